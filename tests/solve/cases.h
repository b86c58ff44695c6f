/* Problems written out in a test, row by row. */
#ifndef ROWMERGE_TESTS_CASES_H
#define ROWMERGE_TESTS_CASES_H

#include <stdlib.h>

#include "rowmerge.h"
#include "support/suite.h"

static inline rowmerge_problem *create(int64_t columns)
{
    rowmerge_problem *problem = NULL;
    ck_assert_int_eq(rowmerge_create(columns, 1, &problem), 0);
    return problem;
}

/* Adds the row with these entries in the columns from `first` on; zeros are not stored. */
static inline void add_run(rowmerge_problem *problem, int kind, int64_t first, int64_t count, const double *a,
                           double rhs, double weight)
{
    int64_t *column = malloc((size_t)count * sizeof *column), stored = 0;
    double *value = malloc((size_t)count * sizeof *value);
    for (int64_t j = 0; column && value && j < count; j++) {
        column[stored] = first + j;
        value[stored] = a[j];
        stored += a[j] != 0;
    }
    const int status = rowmerge_add_row(problem, kind, stored, column, value, &rhs, weight, 0);
    free(column);
    free(value);
    ck_assert_int_eq(status, 0);
}

/* Adds x[to] - x[from] = rhs. */
static inline void add_difference(rowmerge_problem *problem, int kind, int64_t from, int64_t to, double rhs,
                                  double weight)
{
    const int status =
        rowmerge_add_row(problem, kind, 2, (int64_t[]){from, to}, (double[]){-1, 1}, &rhs, weight, 0);
    if (status)
        ck_abort_msg("%s", rowmerge_message(problem));
}

static inline void solve(rowmerge_problem *problem, double *x)
{
    ck_assert_msg(!rowmerge_analyze(problem) && !rowmerge_factor(problem) && !rowmerge_solve(problem, x),
                  "%s", rowmerge_message(problem));
}

static inline int64_t figure(const rowmerge_problem *problem, const char *key)
{
    int64_t value = -1;
    ck_assert_int_eq(rowmerge_get_integer(problem, key, &value), 0);
    return value;
}

static inline double real_figure(const rowmerge_problem *problem, const char *key)
{
    double value = NAN;
    ck_assert_int_eq(rowmerge_get_real(problem, key, &value), 0);
    return value;
}

#endif
