/* The floating-point environment: rounding mode, traps, flushing to zero, and exception flags.
 *
 * The library computes in the default one, whatever its caller has set, and so raises no signal and gives the
 * same bits in any program. The caller gets its own back, flags included. Each macro below is a declaration,
 * and holds from there to the end of its block. They nest, and cost some 30 ns on x86-64. */
#ifndef RM_FLOAT_ENVIRONMENT_H
#define RM_FLOAT_ENVIRONMENT_H

#include <fenv.h>
#include <stdint.h>

#if defined(__x86_64__)
typedef struct {
    uint32_t mxcsr;
    uint16_t x87_control, x87_flags;
} rm_float_state;
#else
typedef fenv_t rm_float_state;
#endif

/* What the end of a block restores. */
typedef struct {
    rm_float_state state;
    const rm_float_state *caller;
} rm_float_scope;

/* The first line of every public function. */
#define RM_PUBLIC_ENTRY() RM_FLOAT_SCOPE(rm_float_enter, rm_float_caller())

/* Before a call of a user's function, which thus runs in the environment that the library was called in.
 * What that function changes in it is undone. Nothing but the call belongs in the block. */
#define RM_USER_CALLBACK() RM_FLOAT_SCOPE(rm_float_enter_caller, rm_float_caller())

/* In a thread that works for another, whose rm_float_caller() is `caller`. */
#define RM_WORKER_ENTRY(caller) RM_FLOAT_SCOPE(rm_float_enter, caller)

#define RM_FLOAT_SCOPE(enter, caller)                                                                        \
    __attribute__((cleanup(rm_float_leave))) rm_float_scope rm_scope_;                                       \
    enter(&rm_scope_, caller)

/* The environment of the program on whose behalf this thread is in the library, or NULL when it is not. */
const rm_float_state *rm_float_caller(void);

void rm_float_enter(rm_float_scope *scope, const rm_float_state *caller);
void rm_float_enter_caller(rm_float_scope *scope, const rm_float_state *caller);
void rm_float_leave(const rm_float_scope *scope);

#endif
