/* Seeded problems of every mix of rows, held densely. Entries are small whole numbers times powers of two, so
 * that ranks are exact. */
#ifndef ROWMERGE_TESTS_RANDOM_PROBLEM_H
#define ROWMERGE_TESTS_RANDOM_PROBLEM_H

#include <stdbool.h>
#include <stdint.h>

#include "rowmerge.h"
#include "support/random.h"

/* Each tier's weights are 2^-TIER_STEP of the tier before: so little that the tiers are met in turn. */
enum { TIERS = 3, TIER_STEP = 84 };

enum {
    WITH_CONSTRAINTS = 1,
    WITH_DENSE_ROWS = 2,
    WITH_ANY_RANK = 4, /* else every unknown has an equation of its own */
    WITH_TIERS = 8,
    WITH_UNITS = 16,
    WITH_ROW_SCALES = 32,
    WITH_DATUM = 64
};

/* The solver is given the entries a[j] * unit[j] * scale, the right-hand sides rhs * scale, and the weight
 * weight / scale^2 in its tier. The scale thus changes nothing. */
typedef struct {
    int kind; /* with ROWMERGE_DENSE */
    int tier;
    double weight, scale;
    double *a, *rhs;
    bool *stored; /* true for every entry that is not zero, and for some that are */
} random_row;

typedef struct {
    int rows, columns, sides;
    random_row *row;
    double *unit;
    int64_t *datum; /* or NULL */
} random_problem;

random_problem random_problem_create(test_random *random, int columns, unsigned features);
void random_problem_free(random_problem *p);

/* Adds the rows from `first` on. */
void random_problem_add(const random_problem *p, int first, rowmerge_problem *problem);
/* A handle that holds the rows, added one by one. */
rowmerge_problem *random_problem_pose(const random_problem *p);
/* Sets orderings, methods and block sizes at random, down to the tiniest. */
void random_options(test_random *random, rowmerge_problem *problem);

#endif
