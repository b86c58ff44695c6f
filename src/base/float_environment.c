#include "base/float_environment.h"

#include <stddef.h>

static _Thread_local const rm_float_state *current_caller;

#if defined(__x86_64__)
/* <fenv.h> would add 200 ns to each call that adds a row. The registers are quick to
 * read, and seldom need writing. The x87 unit matters too: the C library rounds decimals by its mode. */
enum { FLAGS = 0x3f, DEFAULT_MXCSR = 0x1f80, DEFAULT_X87_CONTROL = 0x37f, X87_FLAGS_AND_SUMMARY = 0x80ff };

static void get_state(rm_float_state *state)
{
    __asm__ volatile("stmxcsr %0; fnstcw %1; fnstsw %2"
                     : "=m"(state->mxcsr), "=m"(state->x87_control), "=m"(state->x87_flags));
    state->x87_flags &= X87_FLAGS_AND_SUMMARY;
}

/* The x87 flags can be written only as part of this image. */
static void set_x87_state(const rm_float_state *state)
{
    struct {
        uint16_t control, unused, status, rest[11];
    } image;
    __asm__ volatile("fnstenv %0" : "=m"(image));
    image.control = state->x87_control;
    image.status = (uint16_t)((image.status & ~X87_FLAGS_AND_SUMMARY) | state->x87_flags);
    __asm__ volatile("fldenv %0" : : "m"(image) : "memory");
}

static void change_state(const rm_float_state *from, const rm_float_state *to)
{
    if (to->mxcsr != from->mxcsr)
        __asm__ volatile("ldmxcsr %0" : : "m"(to->mxcsr) : "memory");
    if (to->x87_control != from->x87_control || to->x87_flags != from->x87_flags)
        set_x87_state(to);
}

/* Flags that are up stay so, since they do no harm with every trap masked. */
static void change_to_default(const rm_float_state *from)
{
    change_state(from, &(rm_float_state){DEFAULT_MXCSR | (from->mxcsr & FLAGS), DEFAULT_X87_CONTROL,
                                         from->x87_flags & FLAGS});
}
#else
static void get_state(rm_float_state *state)
{
    fegetenv(state);
}

static void change_state(const rm_float_state *from, const rm_float_state *to)
{
    (void)from;
    fesetenv(to);
}

static void change_to_default(const rm_float_state *from)
{
    (void)from;
    fesetenv(FE_DFL_ENV);
}
#endif

const rm_float_state *rm_float_caller(void)
{
    return current_caller;
}

void rm_float_enter(rm_float_scope *scope, const rm_float_state *caller)
{
    get_state(&scope->state);
    change_to_default(&scope->state);
    scope->caller = current_caller;
    current_caller = caller ? caller : &scope->state;
}

void rm_float_enter_caller(rm_float_scope *scope, const rm_float_state *caller)
{
    get_state(&scope->state);
    if (caller)
        change_state(&scope->state, caller);
    scope->caller = current_caller;
    current_caller = NULL;
}

void rm_float_leave(const rm_float_scope *scope)
{
    rm_float_state now;
    get_state(&now);
    change_state(&now, &scope->state);
    current_caller = scope->caller;
}
