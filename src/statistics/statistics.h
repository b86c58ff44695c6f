/* Precision and reliability from a solver's factor. Qxx is the cofactor matrix of x in the caller's units.
 *
 * What is costly is computed when first needed and then kept. Each result has one way of being computed,
 * whatever was asked before it or with it, and a failed call leaves all that is kept valid. One thread at a
 * time may use an rm_statistics. */
#ifndef RM_STATISTICS_H
#define RM_STATISTICS_H

#include "problem/input.h"
#include "solve/null_space.h"

typedef struct rm_statistics rm_statistics;

/* Inverts R on its own pattern. The solver must outlive the result, unchanged. */
int rm_statistics_create(const rm_context *context, const rm_rows *rows, const rm_null_space *null,
                         rm_statistics **statistics);
void rm_statistics_free(const rm_context *context, rm_statistics *statistics);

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

/* The diagonal of I - A Qxx A^T W, by equation. `input` is the prepared one that the solver was made from. */
int rm_statistics_redundancy(const rm_context *context, rm_statistics *statistics, const rm_input *input,
                             double *redundancy);

/* Baarda's w for the solution x, equations by sides and column-major. `uncontrolled` may be NULL. */
int rm_statistics_standardize(const rm_context *context, rm_statistics *statistics, const rm_input *input,
                              const double *x, double *standardized, int64_t *uncontrolled);

#endif
