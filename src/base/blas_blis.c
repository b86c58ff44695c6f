#include "base/blas_blis.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/blis_library.h"

/* configure names the file and the version that it found to match blis.h, where it can run programs. */
#ifndef RM_BLIS_LIBRARY
#define RM_BLIS_LIBRARY "libblis.so"
#endif
#ifndef RM_BLIS_VERSION
#define RM_BLIS_VERSION NULL
#endif

/* One for the process, as BLIS's own state is. */
static pthread_once_t once = PTHREAD_ONCE_INIT;
static rm_blis_library blis;
static atomic_int callers;
static bool abandoned;

/* A thread that was inside BLIS at the fork may have held its locks, and does not exist in the child. */
static void after_fork_in_child(void)
{
    abandoned = callers > 0;
}

static void load(void)
{
    const int vector_bits = rm_kernels_select(RM_ISA_AVX512) ? 512 : rm_kernels_select(RM_ISA_AVX2) ? 256 : 0;
    pthread_atfork(NULL, NULL, after_fork_in_child);
    blis = rm_blis_load(RM_BLIS_LIBRARY, RM_BLIS_VERSION, vector_bits);
}

static rm_blis_library enter(void)
{
    callers++;
    if (abandoned)
        return (rm_blis_library){.architecture = "none"};
    pthread_once(&once, load);
    return blis;
}

static void leave(void)
{
    callers--;
}

const char *rm_blas_architecture(void)
{
    const char *name = enter().architecture;
    leave();
    return name;
}

/* BLIS computes offsets in its own integers, which may have 32 bits. */
static bool is_addressable(int64_t rows, int64_t row_step, int64_t columns, int64_t column_step)
{
    return sizeof(inc_t) >= sizeof(int64_t) ||
           rows * row_step + columns * column_step < INT32_MAX / (int64_t)sizeof(double);
}

static bool is_within_reach(const rm_product *p)
{
    return is_addressable(p->m, p->a.row_step, p->k, p->a.column_step) &&
           is_addressable(p->k, p->b.row_step, p->n, p->b.column_step) &&
           is_addressable(p->m, p->ldc, p->n, 1);
}

/* Settings of our own keep the host's thread counts out. From BLIS 1.0 on, the setter is not inline. */
static rntm_t one_thread(void)
{
    rntm_t settings = BLIS_RNTM_INITIALIZER;
    settings.num_threads = 1;
    return settings;
}

bool rm_blis_takes_thin_products(void)
{
    const bool unpacked = enter().unpacked;
    leave();
    return unpacked;
}

bool rm_blis_multiply(const rm_product *product)
{
    rm_product p = *product;
    rntm_t settings = one_thread();
    const rm_blis_library library = enter();
    const bool able = library.dgemm && is_within_reach(&p);
    if (able)
        library.dgemm(BLIS_NO_TRANSPOSE, BLIS_NO_TRANSPOSE, (dim_t)p.m, (dim_t)p.n, (dim_t)p.k, &p.alpha,
                      (double *)p.a.values, (inc_t)p.a.row_step, (inc_t)p.a.column_step, (double *)p.b.values,
                      (inc_t)p.b.row_step, (inc_t)p.b.column_step, &p.beta, p.c, (inc_t)p.ldc, 1, NULL,
                      &settings);
    leave();
    return able;
}

bool rm_blis_multiply_upper(const rm_product *product)
{
    rm_product p = *product;
    rntm_t settings = one_thread();
    const rm_blis_library library = enter();
    const bool able = library.dsyrk && is_within_reach(&p);
    if (able)
        library.dsyrk(BLIS_UPPER, BLIS_NO_TRANSPOSE, (dim_t)p.m, (dim_t)p.k, &p.alpha, (double *)p.a.values,
                      (inc_t)p.a.row_step, (inc_t)p.a.column_step, &p.beta, p.c, (inc_t)p.ldc, 1, NULL,
                      &settings);
    leave();
    return able;
}

bool rm_blis_divide(const rm_division *d)
{
    double one = 1;
    rntm_t settings = one_thread();
    const rm_blis_library library = enter();
    const bool able =
        library.dtrsm && is_addressable(d->n, d->ldt, d->n, 1) && is_addressable(d->m, d->ldx, d->n, 1);
    if (able)
        library.dtrsm(BLIS_RIGHT, BLIS_UPPER, d->transpose ? BLIS_TRANSPOSE : BLIS_NO_TRANSPOSE,
                      BLIS_NONUNIT_DIAG, (dim_t)d->m, (dim_t)d->n, &one, (double *)d->t, (inc_t)d->ldt, 1,
                      d->x, (inc_t)d->ldx, 1, NULL, &settings);
    leave();
    return able;
}
