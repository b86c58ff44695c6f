/* Scales and classes: what makes the rank independent of units, weights and the sizes of rows.
 *
 * The factorization works on the entries  a[i][j] * column[j] * root_weight[i] * unit[kind of row i].
 * All three factors but the weight are powers of two, so they cost no accuracy.
 *
 * Rows of one kind and of about one weighted size form a weight class. Weight classes are merged apart and
 * meet only in pivot rows, so the rounding errors of heavy rows never pass for information beside light ones.
 */
#ifndef RM_SCALE_H
#define RM_SCALE_H

#include "base/numbers.h"
#include "problem/rows.h"

enum { RM_KIND_CLASSES = 8, RM_MOST_CLASSES = 2 * RM_KIND_CLASSES, RM_NO_CLASS = 255 };

typedef struct {
    double *column;
    double unit[2]; /* for equations and for constraints: the heaviest entry comes out near 1 */
    int32_t classes, hard_classes; /* heaviest first; the constraints' classes come before the equations' */
    uint8_t *weight_class;        /* per row, RM_NO_CLASS if it takes no part; NULL when all are of class 0 */
    double size[RM_MOST_CLASSES]; /* the largest entry of each class, within a factor of two */
    int spread;                   /* powers of two spanned by the widest class */
    bool hasty;                   /* see rm_scales_guess */
} rm_scales;

int rm_scales_find(const rm_context *context, const rm_rows *rows, int class_spread, rm_scales *scales);
/* The same, but it skips rm_equilibrate if the rows make one class without it, and then sets `hasty`. Any scales
 * will do for a factor that turns out to have full rank and a modest condition. */
int rm_scales_guess(const rm_context *context, const rm_rows *rows, int class_spread, rm_scales *scales);
void rm_scales_release(const rm_context *context, rm_scales *scales);

/* Rows of one kind differ so much in size that only Q can serve a new right-hand side. */
static inline bool rm_scales_are_stiff(const rm_scales *scales)
{
    return scales->hard_classes > 1 || scales->classes - scales->hard_classes > 1;
}

/* The largest entry of a row, once its columns are scaled. */
static inline double rm_scaled_size(rm_row row, const double *scale)
{
    double largest = 0;
    for (int32_t k = 0; k < row.count; k++)
        largest = rm_larger(largest, fabs(row.value[k]) * scale[row.column[k]]);
    return largest;
}

static inline double rm_row_multiplier(const rm_rows *rows, const double unit[2], int32_t i)
{
    return rm_rows_root_weight(rows, i) * unit[rows->constraints && rm_rows_is_constraint(rows, i)];
}

/* The entries by which row i counts for the column sizes: none at weight zero. */
static inline rm_row rm_active_row(const rm_rows *rows, int32_t i, void *buffer)
{
    return rm_rows_root_weight(rows, i) > 0 ? rm_rows_gauge(rows, i, buffer) : (rm_row){0};
}

/* The binary exponents of the column sizes in Curtis and Reid's scaling, roughly, from those in `start`.
 * The search ends with a step that lowers the sum of the entries' squared exponents by less than `trifle`. */
int rm_geometric_means(const rm_context *context, const rm_rows *rows, const int32_t *start, double trifle,
                       int32_t *size);

/* Replaces `exponent`, the binary exponent of each column's largest entry, if another choice of column sizes
 * leaves clearly fewer entries negligible beside their rows. */
int rm_equilibrate(const rm_context *context, const rm_rows *rows, int32_t *exponent);

#endif
