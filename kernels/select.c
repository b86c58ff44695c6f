/* Chooses kernels by what the processor and the operating system can do, whoever made them. The compiler's
 * __builtin_cpu_supports would not serve: it reports no feature for a vendor that it does not know. */
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#include "kernels.h"

#if defined(HAVE_AVX2) || defined(HAVE_AVX512)
#include <cpuid.h>

static rm_x86_features read_features(void)
{
    rm_x86_features features = {0};
    unsigned a, b, c, d;
    if (__get_cpuid(1, &a, &b, &c, &d))
        features.basic = c;
    if (__get_cpuid_count(7, 0, &a, &b, &c, &d))
        features.extended = b;
    if (features.basic & bit_OSXSAVE)
        __asm__ volatile("xgetbv" : "=a"(features.saved_state), "=d"(d) : "c"(0));
    return features;
}

/* A hypervisor takes microseconds to answer cpuid, so the answer, which never changes, is kept. */
static int widest_isa(void)
{
    static atomic_int known = RM_ISA_AUTO;
    int isa = atomic_load_explicit(&known, memory_order_relaxed);
    if (isa == RM_ISA_AUTO) {
        isa = rm_x86_widest_isa(read_features());
        atomic_store_explicit(&known, isa, memory_order_relaxed);
    }
    return isa;
}
#endif

static bool has_all(uint32_t bits, uint32_t wanted)
{
    return (bits & wanted) == wanted;
}

int rm_x86_widest_isa(rm_x86_features features)
{
    const uint32_t fma = 1U << 12, osxsave = 1U << 27, avx = 1U << 28;
    const uint32_t avx2 = 1U << 5, avx512f = 1U << 16, avx512dq = 1U << 17, avx512vl = 1U << 31;
    const uint32_t ymm_state = 0x06, zmm_state = 0xe0;
    if (!has_all(features.basic, fma | osxsave | avx) || !has_all(features.extended, avx2) ||
        !has_all(features.saved_state, ymm_state))
        return RM_ISA_GENERIC;
    if (!has_all(features.extended, avx512f | avx512dq | avx512vl) ||
        !has_all(features.saved_state, zmm_state))
        return RM_ISA_AVX2;
    return RM_ISA_AVX512;
}

static const rm_kernels *table_of(int isa)
{
    switch (isa) {
    case RM_ISA_GENERIC:
        return &rm_kernels_generic;
#ifdef HAVE_AVX2
    case RM_ISA_AVX2:
        return widest_isa() != RM_ISA_GENERIC ? &rm_kernels_avx2 : NULL;
#endif
#ifdef HAVE_AVX512
    case RM_ISA_AVX512:
        return widest_isa() == RM_ISA_AVX512 ? &rm_kernels_avx512 : NULL;
#endif
#ifdef HAVE_NEON
    case RM_ISA_NEON: /* part of every aarch64 processor */
        return &rm_kernels_neon;
#endif
    default:
        return NULL;
    }
}

const rm_kernels *rm_kernels_select(int isa)
{
    if (isa != RM_ISA_AUTO)
        return table_of(isa);
    isa = RM_ISA_LAST;
    while (!table_of(isa))
        isa--;
    return table_of(isa);
}
