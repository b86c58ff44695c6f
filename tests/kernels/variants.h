/* The kernel variants that this machine can run. The wide one is the AVX-512 code on any processor. */
#ifndef ROWMERGE_TESTS_VARIANTS_H
#define ROWMERGE_TESTS_VARIANTS_H

#include "base/options.h"
#include "kernels.h"

extern const rm_kernels rm_kernels_wide;

static inline int test_variant_count(void)
{
    return 2 + !!rm_kernels_select(RM_ISA_AVX2) + !!rm_kernels_select(RM_ISA_AVX512);
}

static inline const rm_kernels *test_variant(int index)
{
    const rm_kernels *all[] = {&rm_kernels_generic, &rm_kernels_wide, rm_kernels_select(RM_ISA_AVX2),
                               rm_kernels_select(RM_ISA_AVX512)};
    return all[index];
}

#endif
