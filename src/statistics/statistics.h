/* Precision and reliability from a solver's factor. Qxx is the cofactor matrix of x in the caller's units.
 *
 * What is costly is computed when first needed and then kept. Each result has one way of being computed,
 * whatever was asked before it or with it, and a failed call leaves all that is kept valid. One thread at a
 * time may use an rm_statistics. */
#ifndef RM_STATISTICS_H
#define RM_STATISTICS_H

#include "problem/input.h"
#include "solve/solver.h"
#include "update/factor_update.h"

typedef struct rm_statistics rm_statistics;

/* `input` is the prepared one that the solver was made from. Both must outlive the result, unchanged. */
int rm_statistics_create(const rm_context *context, const rm_input *input, const rm_null_space *null,
                         rm_statistics **statistics);
void rm_statistics_free(const rm_context *context, rm_statistics *statistics);

/* The variances and the equations' reliability, while the factor waits for an update. */
typedef struct rm_carried rm_carried;

/* Takes what was asked for out of statistics that are about to be freed, or gives NULL. */
rm_carried *rm_statistics_yield(const rm_context *context, rm_statistics *statistics);
/* As rm_statistics_create after the update, with those brought up to date by a solve for each row that
 * changed. Gives NULL where that is not safe, not quick or not possible. `carried` can then only be freed. */
rm_statistics *rm_statistics_carry(const rm_context *context, rm_carried *carried, const rm_input *input,
                                   const rm_null_space *null, const rm_changes *changes);
void rm_carried_free(const rm_context *context, rm_carried *carried);

/* The diagonal of Qxx, by unknown. */
int rm_statistics_variances(const rm_context *context, rm_statistics *statistics, double *variances);

/* Entries of Qxx, by the caller's indices. Without `column` they are the square block on row[0 .. count - 1].
 */
typedef struct {
    int64_t count;
    const int64_t *row, *column;
} rm_cofactor_query;

int rm_statistics_cofactors(const rm_context *context, rm_statistics *statistics, rm_cofactor_query query,
                            double *cofactors);

/* Linear functions F of the unknowns, and the diagonal blocks of F Qxx F^T. The last bits of a block may
 * depend on what is asked with it. */
typedef struct {
    int32_t count, size; /* the second divides the first */
    const void *data;
    rm_row (*row)(const void *data, int32_t i);
    double *cofactors;     /* size by count */
    uint8_t *undetermined; /* per function */
} rm_functions;

int rm_statistics_functions(const rm_context *context, rm_statistics *statistics, const rm_functions *f);

/* By equation: the diagonals of I - A Qxx A^T W and of Qv, and `shift` over the root of that of W Qv W. */
int rm_statistics_redundancy(const rm_context *context, rm_statistics *statistics, double *redundancy);
int rm_statistics_residual_variances(const rm_context *context, rm_statistics *statistics, double *variances);
int rm_statistics_detectable_bias(const rm_context *context, rm_statistics *statistics, double shift,
                                  double *bias);

/* The weighted residuals of the solver's rows, laid out like their right-hand sides, for a solution x of the
 * caller's `columns` unknowns. They are those of the exact solution, which a heavy row can tell from the
 * rounded x. `doubt`, unless NULL, receives their error beside the larger of 1 and their norm. */
int rm_weighted_residuals(const rm_context *context, const rm_solver *solver, rm_setup setup, const double *x,
                          int32_t columns, double *residuals, double *doubt);

/* Baarda's w from those residuals, which it spoils; equations by sides and column-major. `uncontrolled` may
 * be NULL. */
int rm_statistics_standardize(const rm_context *context, rm_statistics *statistics, double *residuals,
                              double *standardized, int64_t *uncontrolled);

typedef struct {
    int32_t groups, equations;
    const int64_t *group; /* for the first so many equations, from the index base; less for none */
    double *statistic;    /* groups by sides, column-major */
    int64_t *freedom;
} rm_group_query;

int rm_statistics_test_groups(const rm_context *context, rm_statistics *statistics, const double *residuals,
                              rm_group_query query);

#endif
