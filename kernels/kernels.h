/* Dense arithmetic on raw blocks, one table per instruction set. Nothing here allocates or fails. */
#ifndef RM_KERNELS_H
#define RM_KERNELS_H

#include <stdint.h>

/* A packed trapezoid of `pivots` rows and `width` columns holds row i from column i on, row after row. */
static inline int64_t rm_packed_offset(int64_t i, int64_t width)
{
    return i * width - i * (i - 1) / 2;
}

enum { RM_PROBES = 4 };

typedef struct rm_kernels {
    const char *name;
    int32_t lanes; /* doubles in a vector */

    /* (x, y) = (c x + s y, c y - s x), unaligned. */
    void (*rotate)(int64_t n, double c, double s, double *x, double *y);
    /* y += a x, unaligned. */
    void (*add_multiple)(int64_t n, double a, const double *x, double *y);

    /* With the packed trapezoid [U S], and x = [x1; x2] of `width` rows by `sides`, row-major, unaligned: */
    /* x1 = U^-1 (x1 - S x2) */
    void (*solve_backward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);
    /* x1 = U^-T x1, then x2 -= S^T x1 */
    void (*solve_forward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);

    /* One step of a forward solve on RM_PROBES vectors, `stride` apart, unaligned:
     * probe[p * stride + j] -= z[p] row[j] for j < n. Returns the largest |row[j]|. */
    double (*probe_step)(int32_t n, const double *row, const double *z, double *probe, int64_t stride);
} rm_kernels;

extern const rm_kernels rm_kernels_generic, rm_kernels_avx2, rm_kernels_avx512;

/* The table for an RM_ISA_* choice, or NULL when this processor or build lacks it. */
const rm_kernels *rm_kernels_select(int isa);

#endif
