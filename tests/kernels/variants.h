/* The kernel variants that this machine can run. The wide one is the AVX-512 code on any processor. */
#ifndef ROWMERGE_TESTS_VARIANTS_H
#define ROWMERGE_TESTS_VARIANTS_H

#include <stddef.h>

#include "base/options.h"
#include "kernels.h"

extern const rm_kernels rm_kernels_wide;

/* The fastest is the last. NULL beyond it. */
static inline const rm_kernels *test_variant(int index)
{
    if (index == 0)
        return &rm_kernels_wide;
    for (int isa = RM_ISA_GENERIC; isa <= RM_ISA_LAST; isa++)
        if (rm_kernels_select(isa) && --index == 0)
            return rm_kernels_select(isa);
    return NULL;
}

static inline int test_variant_count(void)
{
    int count = 0;
    while (test_variant(count))
        count++;
    return count;
}

#endif
