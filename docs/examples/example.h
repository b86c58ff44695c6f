/* Error handling for the examples, which simply stop at the first failure. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <rowmerge.h>
#include <stdio.h>
#include <stdlib.h>

static inline void expect(int holds, const char *otherwise)
{
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise);
        exit(EXIT_FAILURE);
    }
}

static inline void check(const rowmerge_problem *problem, int status)
{
    expect(status == ROWMERGE_SUCCESS, rowmerge_message(problem));
}

static inline rowmerge_problem *create(int64_t columns)
{
    rowmerge_problem *problem;
    int status = rowmerge_create(columns, 1, &problem);
    expect(status == ROWMERGE_SUCCESS, rowmerge_status_text(status));
    return problem;
}

/* A step whose result is still valid returns at once, so this repeats only what a change has undone. */
static inline void solve(rowmerge_problem *problem, double *x)
{
    check(problem, rowmerge_analyze(problem));
    check(problem, rowmerge_factor(problem));
    check(problem, rowmerge_solve(problem, x));
}

static inline double figure(const rowmerge_problem *problem, const char *key)
{
    double value;
    check(problem, rowmerge_get_real(problem, key, &value));
    return value;
}

#endif
