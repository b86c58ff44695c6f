/* Dense arithmetic on raw arrays, one table per instruction set. Nothing here allocates or fails. */
#ifndef RM_KERNELS_H
#define RM_KERNELS_H

#include <stdint.h>

static inline int64_t rm_least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t rm_divide_up(int64_t count, int64_t size)
{
    return (count + size - 1) / size;
}

/* A packed trapezoid of `pivots` rows and `width` columns holds row i from column i on, row after row. */
static inline int64_t rm_packed_offset(int64_t i, int64_t width)
{
    return i * width - i * (i - 1) / 2;
}

enum { RM_PROBES = 4, RM_MOST_LANES = 8 };

/* Entry (i, j) is values[i * row_step + j * column_step]. */
typedef struct {
    const double *values;
    int64_t row_step, column_step;
} rm_operand;

/* C = alpha A B + beta C, with C row-major and m by n. With beta = 0, C is not read. */
typedef struct {
    int64_t m, n, k;
    double alpha, beta;
    rm_operand a, b;
    double *c;
    int64_t ldc;
} rm_product;

/* At most m rows from i, n columns from j and k terms from l. Terms after the first are added to C. */
static inline rm_product rm_product_part(const rm_product *whole, int64_t i, int64_t m, int64_t j, int64_t n,
                                         int64_t l, int64_t k)
{
    rm_product p = *whole;
    p.m = rm_least(m, p.m - i);
    p.n = rm_least(n, p.n - j);
    p.k = rm_least(k, p.k - l);
    p.beta = l > 0 ? 1 : p.beta;
    p.a.values += i * p.a.row_step + l * p.a.column_step;
    p.b.values += l * p.b.row_step + j * p.b.column_step;
    p.c += i * p.ldc + j;
    return p;
}

struct rm_strip;

typedef struct rm_kernels {
    const char *name;
    int32_t lanes; /* doubles in a vector */

    const struct rm_method *householder, *givens; /* see method.h */
    /* Copies rows first .. last - 1 of a strip of at most four vectors. */
    void (*copy_strip)(int32_t first, int32_t last, const struct rm_strip *from, const struct rm_strip *to);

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

    /* For sizes above zero; unaligned. */
    void (*multiply)(const rm_product *product);

    /* Multiplies and adds in registers, for measuring the peak, and returns the flops done. */
    double (*spin)(int64_t rounds);
} rm_kernels;

extern const rm_kernels rm_kernels_generic, rm_kernels_avx2, rm_kernels_avx512, rm_kernels_neon;

/* Checkpoints hold these numbers. Of those that a processor has, the last is the fastest. */
enum { RM_ISA_AUTO, RM_ISA_GENERIC, RM_ISA_AVX2, RM_ISA_AVX512, RM_ISA_NEON, RM_ISA_LAST = RM_ISA_NEON };

/* The table for an RM_ISA_* choice, or NULL when this processor or build lacks it. */
const rm_kernels *rm_kernels_select(int isa);

typedef struct {
    uint32_t basic;       /* ecx of cpuid's leaf 1 */
    uint32_t extended;    /* ebx of its leaf 7 */
    uint32_t saved_state; /* XCR0: the registers that the operating system preserves */
} rm_x86_features;

int rm_x86_widest_isa(rm_x86_features features);

#endif
