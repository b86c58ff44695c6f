/* A seeded network on a square grid, and the small chores of the tests of the public interface. */
#ifndef ROWMERGE_TESTS_SAMPLE_H
#define ROWMERGE_TESTS_SAMPLE_H

#include <stdbool.h>

#include "rowmerge.h"
#include "support/suite.h"

enum { SIDES = 2 };

/* Features of a sample. */
enum { PLAIN = 0, CONSTRAINED = 1, DENSE = 2, FREE = 4, CORRELATED = 8, STIFF = 16, ALL_FEATURES = 31 };

typedef struct {
    int64_t rows, entries;
    int64_t *start, *row, *column; /* by rows, and as triplets */
    double *value, *rhs, *weight;
} sample_rows;

typedef struct {
    int features;
    int64_t columns;
    sample_rows kind[2];
} sample;

/* With CORRELATED, each three equations from the first on have this covariance. */
extern const double sample_covariance[9];

sample sample_create(int side, int features, uint64_t seed);
void sample_free(sample *s);
/* Adds one kind of row, or the covariance blocks, and returns the status. */
int sample_add(const sample *s, rowmerge_problem *problem, int kind);
int sample_correlate(const sample *s, rowmerge_problem *problem);
/* A problem that holds the sample. `key` and `value` set one option first, unless they are NULL. */
rowmerge_problem *sample_problem(const sample *s, const char *key, const char *value);
/* For a sample with only equations, uncorrelated: max |A' W (A x - b)| over the size of its terms. */
double sample_gradient(const sample *s, const double *x);

/* Runs the steps up to a stage, and returns the first status that is not 0. */
int advance(rowmerge_problem *problem, int stage);
/* Runs all steps, which must succeed, and gives x, to be freed. */
double *solution_of(rowmerge_problem *problem);
/* Solves both and destroys the second. The tolerance is relative to the largest unknown; 0 asks for the same
 * bits. */
void assert_same_solution(rowmerge_problem *problem, rowmerge_problem *other, double tolerance);

int64_t integer_of(const rowmerge_problem *problem, const char *key);
double real_of(const rowmerge_problem *problem, const char *key);
double *new_reals(int64_t count);

/* A new empty folder, and the name of a file in it. Removing it asserts that nothing else is left there. */
typedef struct {
    char path[512], file[600];
} folder;
folder folder_create(void);
void folder_remove(const folder *place);
/* Makes writes beyond this many bytes of any file fail as on a full disk; a negative count lifts that. */
void limit_file_size(int64_t bytes);

#define assert_ok(problem, call)                                                                             \
    do {                                                                                                     \
        const int status_ = (call);                                                                          \
        ck_assert_msg(status_ == 0, "%s gave %d: %s", #call, status_, rowmerge_message(problem));            \
    } while (0)

/* The call must give this status, with a message that holds these words. */
#define assert_fails(problem, call, status, words)                                                           \
    do {                                                                                                     \
        const int status_ = (call);                                                                          \
        ck_assert_msg(status_ == (status) && message_holds(problem, words), "%s gave %d: %s", #call,         \
                      status_, rowmerge_message(problem));                                                   \
    } while (0)

bool message_holds(const rowmerge_problem *problem, const char *words);

/* A suite of one case that holds the listed tests. */
#define SUITE_OF(name, ...) suite_of(name, (const TTest *[]){__VA_ARGS__, NULL})
Suite *suite_of(const char *name, const TTest *const *tests);

#endif
