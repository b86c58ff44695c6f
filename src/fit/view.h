/* The caller's rows under some weights, for the products that a fit takes itself. Constraints and equations
 * of infinite weight take no part here. Vectors are per row or per unknown, as in linear.h. */
#ifndef RM_VIEW_H
#define RM_VIEW_H

#include "problem/input.h"

/* Starts zeroed but for the context. */
typedef struct rm_view {
    const rm_context *context;
    rm_input input; /* borrows all but its root weights and what rm_input_prepare makes */
    double *size;   /* per row: the root of W's diagonal; an estimate under a covariance */
} rm_view;

/* To be called again whenever the rows have changed. */
int rm_view_set(rm_view *view, const rm_input *input, const double *root_weight);
void rm_view_release(rm_view *view);

/* Decorrelates and weights residuals, so that their squares sum to v' W v. Rows that take no part get 0. */
void rm_view_whiten(const rm_view *view, double *residual);
/* From whitened residuals: A' W v. */
int rm_view_gradient(const rm_view *view, const double *whitened, double *gradient);
/* The norms of the weighted columns. No row counts as more than `cap` times as large as a typical one. An
 * empty column gets `empty` times the size of a typical row's entry. */
int rm_view_column_norms(const rm_view *view, const double *unit, double cap, double empty, double *norm);

/* result = rhs - A x, for all rows. `rhs` is NULL for zeros, and may be `result`. */
int rm_subtract_product(const rm_context *context, const rm_rows *rows, const double *rhs, const double *x,
                        double *result);
/* result = the sum of |a_ij| / unit_j over each row. */
int rm_row_sums(const rm_context *context, const rm_rows *rows, const double *unit, double *result);
/* Adds A' y to `sum`, or |A|' y. Rows with y = 0 are not read. */
int rm_add_transposed(const rm_context *context, const rm_rows *rows, const double *y, bool absolute,
                      double *sum);

/* The Euclidean norm of scale * x, whose squares do not overflow. `scale` is NULL for ones. */
double rm_norm(int64_t count, const double *scale, const double *x);

#endif
