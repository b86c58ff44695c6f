/* BLIS picks its kernels once per process, from a list of processor models, and on a newer model falls back
 * to generic ones that are several times slower. Its only switch is the variable BLIS_ARCH_TYPE. So unless
 * the user has set that, BLIS is shown an environment that names kernels by the processor's features. */
#include "base/blas_blis.h"

#include <blis.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/blas.h"

#define SWITCH "BLIS_ARCH_TYPE"

/* Written once, as BLIS's own choice is. */
static pthread_once_t once = PTHREAD_ONCE_INIT;
static struct {
    bool usable;
    const char *name;
    char setting[sizeof SWITCH + 16];
    char **environment;
} door;

/* BLIS aborts when asked for kernels that it was built without. */
static arch_t best_architecture(void)
{
#if defined(BLIS_CONFIG_SKX) && defined(HAVE_AVX512)
    if (rm_kernels_select(RM_ISA_AVX512) && __builtin_cpu_supports("avx512bw"))
        return BLIS_ARCH_SKX;
#endif
#if defined(BLIS_CONFIG_ZEN3) && defined(HAVE_AVX2)
    if (rm_kernels_select(RM_ISA_AVX2) && __builtin_cpu_is("amd") && __builtin_cpu_supports("vpclmulqdq"))
        return BLIS_ARCH_ZEN3;
#endif
#if defined(BLIS_CONFIG_HASWELL) && defined(HAVE_AVX2)
    if (rm_kernels_select(RM_ISA_AVX2) && __builtin_cpu_is("intel"))
        return BLIS_ARCH_HASWELL;
#endif
    return BLIS_ARCH_GENERIC;
}

/* A copy of the environment with the switch set, or NULL. setenv could free the array under another thread's
 * getenv; for the same reason the copy is never freed. */
static char **environment_with(arch_t architecture)
{
    size_t count = 0;
    while (environ && environ[count])
        count++;
    char **copy = calloc(count + 2, sizeof *copy);
    if (!copy)
        return NULL;
    snprintf(door.setting, sizeof door.setting, SWITCH "=%d", (int)architecture);
    copy[0] = door.setting;
    if (count > 0)
        memcpy(copy + 1, environ, count * sizeof *copy);
    return copy;
}

static void open_door(void)
{
    bool user_chose = getenv(SWITCH) != NULL;
    arch_t best = best_architecture();
    char **original = environ;
    if (!user_chose && best != BLIS_ARCH_GENERIC)
        door.environment = environment_with(best);
    if (door.environment)
        __atomic_store_n(&environ, door.environment, __ATOMIC_RELEASE);
    bli_init();
    arch_t chosen = bli_arch_query_id();
    if (door.environment && environ == door.environment)
        environ = original;
    door.name = bli_arch_string(chosen);
    door.usable = user_chose || chosen != BLIS_ARCH_GENERIC;
}

const char *rm_blas_architecture(void)
{
    pthread_once(&once, open_door);
    return door.name;
}

/* BLIS computes offsets in its own integers, which may have 32 bits. */
static bool is_addressable(int64_t rows, int64_t row_step, int64_t columns, int64_t column_step)
{
    return sizeof(inc_t) >= sizeof(int64_t) ||
           rows * row_step + columns * column_step < INT32_MAX / (int64_t)sizeof(double);
}

bool rm_blis_multiply(const rm_product *product)
{
    rm_product p = *product;
    if (!is_addressable(p.m, p.a.row_step, p.k, p.a.column_step) ||
        !is_addressable(p.k, p.b.row_step, p.n, p.b.column_step) || !is_addressable(p.m, p.ldc, p.n, 1))
        return false;
    pthread_once(&once, open_door);
    if (!door.usable)
        return false;
    rntm_t one_thread = BLIS_RNTM_INITIALIZER;
    bli_rntm_set_num_threads(1, &one_thread);
    bli_dgemm_ex(BLIS_NO_TRANSPOSE, BLIS_NO_TRANSPOSE, (dim_t)p.m, (dim_t)p.n, (dim_t)p.k, &p.alpha,
                 (double *)p.a.values, (inc_t)p.a.row_step, (inc_t)p.a.column_step, (double *)p.b.values,
                 (inc_t)p.b.row_step, (inc_t)p.b.column_step, &p.beta, p.c, (inc_t)p.ldc, 1, NULL,
                 &one_thread);
    return true;
}
