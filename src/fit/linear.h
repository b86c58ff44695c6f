/* The plain problem on which every fit runs. It holds a copy of the caller's rows, and after them
 *
 *   - a constraint for each equation of infinite weight, whose own row keeps the weight zero;
 *   - the diagonal: an equation on each unknown alone, which carries damping and penalties;
 *   - the holds: a constraint on each unknown alone, which fixes it on a bound.
 *
 * A row that is not needed has the weight zero. So one analysis serves all the systems of a fit, which differ
 * only in weights and right-hand sides. A vector "per row" follows the caller's list, in which equations and
 * constraints are mixed. */
#ifndef RM_LINEAR_H
#define RM_LINEAR_H

#include <math.h>

#include "fit/inner.h"

typedef struct {
    int32_t sides;
    bool diagonal, holds;
} rm_extras;

/* Minimise |root_weight (A x - rhs)|^2 + |damping (x - target)|^2, once the constraints, the equations of
 * infinite weight and the holds are met. */
typedef struct {
    const double *root_weight;      /* per row */
    const double *rhs;              /* per row, laid out like rm_rows.rhs; NaN counts as zero */
    const double *damping, *target; /* per unknown, or NULL for zeros */
    const double *held;             /* per unknown: its value, or NaN if it is free; or NULL */
} rm_system;

typedef struct {
    const rm_context *context;
    const rm_input *input;
    const double *damping;     /* the caller's, or NULL */
    rowmerge_problem *problem; /* NULL until the first load */
    rm_extras extras;
    int32_t rows;  /* of the input, at the load */
    int32_t *slot; /* per row: its number among the problem's rows of its kind */
    uint8_t *kind; /* per row: ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT, in the problem */
    int32_t first_diagonal, first_hold;
    double *unit;               /* per unknown: the size of its column's entries or damping, a power of two */
    double *weight[2], *rhs[2]; /* by kind, as the problem has them; NULL if not known */
    bool grown;                 /* rows that came back have been added again since the load */
    int64_t factorizations;     /* fresh ones, so far */
} rm_linear;

static inline bool rm_row_is_hard(const rm_rows *rows, const double *root_weight, int32_t i)
{
    return rm_rows_is_constraint(rows, i) || isinf(root_weight[i]);
}

/* Copies the rows of linear->input, and analyzes them. With `same_pattern` the caller's rows have the pattern
 * of the last load, and the analysis is kept if the added rows do too. `order` is the given one, or NULL. */
int rm_linear_load(rm_linear *linear, rm_extras extras, const int32_t *order, bool same_pattern);
/* After a load with the same weights, covariance and pattern: takes the new values alone. */
int rm_linear_load_values(rm_linear *linear, const int32_t *order);
void rm_linear_release(rm_linear *linear);

/* Keeps the factor if the weights are the same, and updates it if few rows come or go. */
int rm_linear_factor(rm_linear *linear, const rm_system *system);
/* Factors and solves. A poor answer is no failure here; see rm_inner_quality. x may be NULL. */
int rm_linear_solve(rm_linear *linear, const rm_system *system, double *x);
/* Solves on the present factor, whatever the system's weights. Any number of threads may call it at once. */
int rm_linear_solve_for(const rm_linear *linear, const rm_system *system, int32_t sides, double *x,
                        double *error);

/* A figure of the problem, or NaN. */
double rm_linear_figure(const rm_linear *linear, const char *key);

/* The largest of unit |x|: the norm in which the solver judges x. */
double rm_scaled_norm(int32_t columns, const double *unit, const double *x);
/* Sets the units of these rows' columns. */
int rm_find_units(const rm_context *context, const rm_rows *rows, double *unit);

/* A row of a new list. */
typedef struct {
    int32_t row; /* of the source, or -1 - j for a row with one entry, at unknown j */
    uint8_t flags;
} rm_row_copy;

/* Appends `count` rows of weight 1 and right-hand side 0 to `store`. `unit` gives the single entries. */
int rm_copy_rows(const rm_context *context, const rm_rows *source, const double *unit, int32_t count,
                 const rm_row_copy *copy, rm_store *store);
/* Copies all that the caller has given into a zeroed input, which is to be released whatever the status. */
int rm_copy_input(const rm_context *context, const rm_input *input, rm_input *copy);

#endif
