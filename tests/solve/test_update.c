/* Random sequences of additions and withdrawals on every mix of problem, against the dense oracle and a fresh
 * factorization. ROWMERGE_TEST_SEED chooses others. */
#include <stdlib.h>

#include "api/sample.h"
#include "oracle.h"

enum { GENERAL = WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_ANY_RANK, STEPS = 6, MOST_ROWS = 4 };

/* `updated` is the least percentage of the steps that keep the rank which must avoid a factorization. */
static const struct {
    unsigned features;
    int problems, most_columns, updated;
} mixes[] = {
    {0, 80, 40, 70},
    {WITH_UNITS, 40, 40, 60},
    {WITH_ANY_RANK, 120, 40, 70},
    {WITH_CONSTRAINTS, 80, 40, 50},
    {WITH_CONSTRAINTS | WITH_ANY_RANK, 100, 40, 50},
    {WITH_DENSE_ROWS | WITH_ANY_RANK, 100, 40, 60},
    {GENERAL, 200, 8, 50},
    {GENERAL | WITH_DATUM | WITH_UNITS, 100, 30, 50},
    {GENERAL | WITH_ROW_SCALES, 60, 30, 20},
    {GENERAL | WITH_TIERS, 40, 20, 0},
    {0, 3, 150, 0},
    {GENERAL, 4, 150, 0},
};

/* A problem with a weaker pivot is too ill conditioned for its answer to be checked. */
static const double weakest_checked = 1e-6;
/* The error allowed, times the weakest pivot. */
static const double tolerance = 2e-11;

typedef struct {
    test_random random;
    unsigned long seed;
    random_problem p; /* p.rows counts those given so far */
    int all_rows;
    rowmerge_problem *problem;
    folder place;
    int steady, updated; /* steps that kept the rank, and those of them that kept the factor */
} sequence;

static int below(sequence *s, int limit)
{
    return (int)test_random_below(&s->random, limit);
}

/* Half of the rows also tie two unknowns from anywhere, in a way that leaves a network free. */
static int add_rows(sequence *s)
{
    const int first = s->p.rows;
    for (int count = below(s, MOST_ROWS + 1); count > 0 && s->p.rows < s->all_rows; count--) {
        double *a = s->p.row[s->p.rows++].a;
        if (below(s, 2)) {
            a[below(s, s->p.columns)] += 1;
            a[below(s, s->p.columns)] -= 1;
        }
    }
    random_problem_add(&s->p, first, s->problem);
    return s->p.rows - first;
}

static int withdraw_row(sequence *s)
{
    const int i = below(s, s->p.rows), kind = s->p.row[i].kind & ROWMERGE_CONSTRAINT;
    int64_t number = 0;
    for (int k = 0; k < i; k++)
        number += (s->p.row[k].kind & ROWMERGE_CONSTRAINT) == kind;
    assert_ok(s->problem, rowmerge_withdraw_rows(s->problem, kind, 1, &number));
    const bool took_part = s->p.row[i].weight > 0;
    s->p.row[i].weight = 0;
    return took_part;
}

/* Loading also checks that the blocks fit the tree. */
static void save_and_load(sequence *s)
{
    assert_ok(s->problem, rowmerge_save(s->problem, s->place.file));
    assert_ok(s->problem, rowmerge_load(s->problem, s->place.file));
}

/* In the units of the whole numbers, each entry having `power` of them. */
static double relative_error(const random_problem *p, int count, int power, const double *actual,
                             const double *expected)
{
    double error = 0, size = 1;
    for (int at = 0; at < count && !isnan(error); at++) {
        const double unit = pow(p->unit[at % p->columns], power),
                     miss = fabs(actual[at] - expected[at]) * unit;
        error = miss <= error ? error : miss;
        size = fmax(size, fabs(expected[at]) * unit);
    }
    return error / size;
}

/* No correction hides an error of R from the variances. */
static void compare_variances(const sequence *s, double weakest)
{
    const int n = s->p.columns;
    rowmerge_problem *fresh = random_problem_pose(&s->p);
    double *actual = new_reals(2 * (int64_t)n), *expected = actual + n;
    assert_ok(fresh, advance(fresh, ROWMERGE_STAGE_FACTORED));
    assert_ok(fresh, rowmerge_variances(fresh, expected));
    assert_ok(s->problem, rowmerge_variances(s->problem, actual));
    const double error = relative_error(&s->p, n, 2, actual, expected);
    ck_assert_msg(error <= tolerance / weakest / weakest, "seed %lu: variances are off by %.1e", s->seed,
                  error);
    free(actual);
    rowmerge_destroy(fresh);
}

static void compare(const sequence *s, const oracle_answer *expected, bool with_variances)
{
    const int count = s->p.columns * s->p.sides;
    double *x = new_reals(count);
    ck_assert_msg(rowmerge_solve(s->problem, x) == 0, "seed %lu: %s", s->seed, rowmerge_message(s->problem));
    ck_assert_msg(integer_of(s->problem, "rank") == expected->rank &&
                      integer_of(s->problem, "constraint_rank") == expected->constraint_rank,
                  "seed %lu: wrong rank", s->seed);
    const double error = relative_error(&s->p, count, 1, x, expected->x);
    ck_assert_msg(error <= tolerance / expected->weakest, "seed %lu: x is off by %.1e", s->seed, error);
    free(x);
    if (with_variances && integer_of(s->problem, "updated_rows") > 0)
        compare_variances(s, expected->weakest);
}

static void step(sequence *s, unsigned features)
{
    const int64_t rank = integer_of(s->problem, "rank"), before = integer_of(s->problem, "updated_rows");
    int changes = add_rows(s);
    for (int count = below(s, 3); count > 0 && s->p.rows > 0; count--)
        changes += withdraw_row(s);
    const int moment = below(s, 16);
    if (moment == 0)
        save_and_load(s);
    assert_ok(s->problem, rowmerge_update(s->problem));
    if (moment == 1)
        save_and_load(s);
    if (changes > 0 && integer_of(s->problem, "rank") == rank) {
        s->steady++;
        s->updated += integer_of(s->problem, "updated_rows") > before;
    }
    const oracle_answer expected = oracle_solve(&s->p);
    /* Least norm in wildly different units is ill conditioned too. */
    const bool wild = features & WITH_UNITS && !(features & WITH_ANY_RANK) && expected.rank < s->p.columns;
    if (expected.weakest >= weakest_checked && !wild)
        compare(s, &expected, !(features & WITH_TIERS));
    free(expected.x);
}

static void run_sequence(sequence *s, unsigned features, int most_columns)
{
    s->random = (test_random){s->seed};
    s->p = random_problem_create(&s->random, 1 + below(s, most_columns), features);
    s->all_rows = s->p.rows;
    s->p.rows -= s->p.rows / 2 < 2 * STEPS ? s->p.rows / 2 : 2 * STEPS;
    s->problem = random_problem_pose(&s->p);
    random_options(&s->random, s->problem);
    assert_ok(s->problem, rowmerge_set_integer(s->problem, "keep_q", 0));
    assert_ok(s->problem, advance(s->problem, ROWMERGE_STAGE_FACTORED));
    for (int k = 0; k < STEPS; k++)
        step(s, features);
    rowmerge_destroy(s->problem);
    s->p.rows = s->all_rows;
    random_problem_free(&s->p);
}

START_TEST(sequences_agree_with_the_oracle)
{
    const char *chosen = getenv("ROWMERGE_TEST_SEED");
    const unsigned long base = (chosen ? strtoul(chosen, NULL, 10) : 0) * 100000 + (unsigned long)_i * 1000;
    sequence s = {.place = folder_create()};
    for (s.seed = base; s.seed < base + (unsigned long)mixes[_i].problems; s.seed++)
        run_sequence(&s, mixes[_i].features, mixes[_i].most_columns);
    folder_remove(&s.place);
    ck_assert_int_ge(100 * (int64_t)s.updated, (int64_t)mixes[_i].updated * s.steady);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("update");
    TCase *cases = tcase_create("update");
    tcase_set_timeout(cases, 600);
    tcase_add_loop_test(cases, sequences_agree_with_the_oracle, 0, sizeof mixes / sizeof *mixes);
    suite_add_tcase(suite, cases);
    return suite;
}
