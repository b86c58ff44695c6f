/* What a fit adds to the rows, and what it leaves beside x. */
#ifndef RM_TERMS_H
#define RM_TERMS_H

#include "base/context.h"

/* Each has a value per unknown, or is NULL. The bounds come together, and lower <= upper. */
typedef struct {
    double *damping;
    double *lower, *upper;
    double *start; /* for each right-hand side */
} rm_fit_terms;

/* `count` is 0 for none, 1 for one value that serves all unknowns, or `columns`. A failed call changes
 * nothing. */
int rm_terms_set_damping(const rm_context *context, rm_fit_terms *terms, int32_t columns, int64_t count,
                         const double *damping);
int rm_terms_set_bounds(const rm_context *context, rm_fit_terms *terms, int32_t columns, int64_t count,
                        const double *lower, const double *upper);
int rm_terms_set_start(const rm_context *context, rm_fit_terms *terms, int32_t columns, int32_t sides,
                       const double *start);
void rm_terms_release(const rm_context *context, rm_fit_terms *terms);

/* -1 on the lower bound, else 1 on the upper, else 0. */
static inline int rm_terms_active(const rm_fit_terms *terms, int32_t j, double x)
{
    return !terms->lower ? 0 : x == terms->lower[j] ? -1 : x == terms->upper[j];
}

static inline double rm_terms_clamp(const rm_fit_terms *terms, int32_t j, double x)
{
    if (!terms->lower)
        return x;
    return x < terms->lower[j] ? terms->lower[j] : x > terms->upper[j] ? terms->upper[j] : x;
}

/* Why an iteration ended. From RM_AT_LIMIT on it has not converged. */
enum { RM_NOT_ITERATED, RM_SMALL_GRADIENT, RM_SMALL_GAIN, RM_SMALL_STEP, RM_AT_LIMIT, RM_STALLED };

enum { RM_FIT_WARNINGS = 6 };

typedef struct {
    int64_t equation, side; /* from 0 */
    double standardized;
} rm_rejection;

/* Counts and costs are summed over the right-hand sides. Of the rest the worst is kept: the least rank and
 * degrees of freedom, and the largest condition, error and scale. */
typedef struct {
    double *x;           /* unknowns by sides */
    double *norms;       /* as rm_rows_residual_norms gives them, at the final weights */
    double *multiplier;  /* of the bounds, unknowns by sides; NULL without bounds */
    double *root_weight; /* rows by sides, column-major; NULL unless a loss or snooping may change them */
    uint8_t *missed;     /* per row: a hard row that some side misses; NULL if there are none */
    rm_rejection *rejection;

    int64_t rejections, iterations, factorizations, evaluations, convergence;
    int64_t verdict, steps; /* as in rm_quality */
    int64_t shared;         /* 1 if one factor serves all sides */
    double error, condition, optimality, rank, constraint_rank, least_freedom, total_freedom;
    double cost, damping_norm, scale;

    int64_t warnings;
    char warning[RM_FIT_WARNINGS][ROWMERGE_MESSAGE_SIZE];
} rm_outcome;

void rm_outcome_release(const rm_context *context, rm_outcome *outcome);

#endif
