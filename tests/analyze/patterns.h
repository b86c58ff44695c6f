/* Patterns for the tests of the analysis, and the context that they run in. */
#ifndef ROWMERGE_TESTS_PATTERNS_H
#define ROWMERGE_TESTS_PATTERNS_H

#include "analyze/plan.h"
#include "support/suite.h"

/* Made afresh for each test by the fixture, which also checks that nothing leaked. */
extern rm_context test_context;
void start_context(void);
void stop_context(void);
void use_threads(int threads);

/* Rows live in the system's memory, so that the context counts only what the analysis takes. */
rm_rows no_rows(int32_t columns);
void free_rows(rm_rows *rows);
/* The columns may come in any order, and repeat. */
void add_row(rm_rows *rows, int32_t count, const int32_t *columns);
/* A row of the columns first, first + step, ... */
void add_spaced_row(rm_rows *rows, int32_t first, int32_t step, int32_t count);

/* Up to so many columns, with empty, repeated, nested, long and marked rows, and twin and empty columns. */
rm_rows random_rows(test_random *random, int32_t most_columns);
/* The edges of a grid, `unknowns` columns per point and as many rows per edge. */
rm_rows grid_rows(int32_t x, int32_t y, int32_t z, int32_t unknowns);
/* Points of three columns, each seen twice by several nearby cameras of six. */
rm_rows bundle_rows(test_random *random, int32_t side, int32_t points);
/* Rows in random order, each on a patch of 4 by 4 columns of a square. */
rm_rows patch_rows(test_random *random, int32_t side, int32_t count);

int32_t *random_permutation(test_random *random, int32_t count);

/* Analyzes, and checks that the plan is valid. */
rm_plan *analyze(const rm_rows *rows, const int32_t *given);
void assert_same_plan(const rm_plan *a, const rm_plan *b);

static inline int32_t width_of(const rm_plan *plan, int32_t f)
{
    return (int32_t)(plan->column_start[f + 1] - plan->column_start[f]);
}

static inline int32_t pivots_of(const rm_plan *plan, int32_t f)
{
    return plan->first_pivot[f + 1] - plan->first_pivot[f];
}

#endif
