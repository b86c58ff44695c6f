#include <stddef.h>

#include "kernels.h"

static const rm_kernels *avx2(void)
{
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &rm_kernels_avx2;
#endif
    return NULL;
}

static const rm_kernels *avx512(void)
{
#ifdef HAVE_AVX512
    if (avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return &rm_kernels_avx512;
#endif
    return NULL;
}

const rm_kernels *rm_kernels_select(int isa)
{
    switch (isa) {
    case RM_ISA_AUTO:
        if (avx512())
            return avx512();
        return avx2() ? avx2() : &rm_kernels_generic;
    case RM_ISA_GENERIC:
        return &rm_kernels_generic;
    case RM_ISA_AVX2:
        return avx2();
    case RM_ISA_AVX512:
        return avx512();
    default:
        return NULL;
    }
}
