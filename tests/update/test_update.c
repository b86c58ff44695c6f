/* Random sequences of additions and withdrawals on every mix of problem, against the dense oracle and a fresh
 * factorization. ROWMERGE_TEST_SEED chooses others. */
#include <float.h>
#include <stdlib.h>

#include "api/sample.h"
#include "solve/oracle.h"

enum { GENERAL = WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_ANY_RANK, STEPS = 6, MOST_ROWS = 4 };

/* A step is steady if it changes rows but not the rank, and the weights are not stiff before or after it.
 * `updated` is the least percentage of those that must avoid a factorization. An `anchored` problem has full
 * rank throughout, since each unknown keeps an equation of its own. */
typedef struct {
    unsigned features;
    int problems, most_columns, updated;
    bool anchored;
} mix;

static const mix mixes[] = {
    {0, 80, 40, 75, false},
    {WITH_UNITS, 40, 40, 90, true},
    {WITH_ANY_RANK, 120, 40, 70, false},
    {WITH_CONSTRAINTS, 80, 40, 70, false},
    {WITH_CONSTRAINTS | WITH_ANY_RANK, 100, 40, 65, false},
    {WITH_DENSE_ROWS | WITH_ANY_RANK, 100, 40, 70, false},
    {GENERAL, 200, 8, 65, false},
    {GENERAL | WITH_DATUM | WITH_UNITS, 100, 30, 60, false},
    {GENERAL | WITH_ROW_SCALES, 60, 30, 60, false},
    {GENERAL | WITH_TIERS, 100, 20, 50, false},
    {0, 4, 150, 80, true},
    {GENERAL, 20, 150, 35, false},
};

/* The errors allowed, times the weakest pivot. The variances come from R, whose error updates may let grow
 * to 1e4 times that of a fresh factor. */
static const double tolerance = 2e-11, variance_tolerance = 1e4 * DBL_EPSILON;
/* A weaker pivot earns no more, so that every problem is held to several digits. */
static const double weakest_excused = 1e-4;

typedef struct {
    test_random random;
    unsigned long seed;
    random_problem p; /* p.rows counts those given so far */
    int all_rows;
    int anchors; /* the first rows, which are there from the start and stay */
    rowmerge_problem *problem;
    folder place;
    int steady, updated; /* steady steps, and those of them that kept the factor */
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
    const int i = s->anchors + below(s, s->p.rows - s->anchors),
              kind = s->p.row[i].kind & ROWMERGE_CONSTRAINT;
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
    ck_assert_msg(error <= variance_tolerance / weakest, "seed %lu: variances are off by %.1e", s->seed,
                  error);
    free(actual);
    rowmerge_destroy(fresh);
}

static void compare(const sequence *s, const oracle_answer *expected)
{
    const int count = s->p.columns * s->p.sides;
    double *x = new_reals(count);
    ck_assert_msg(rowmerge_solve(s->problem, x) == 0, "seed %lu: %s", s->seed, rowmerge_message(s->problem));
    ck_assert_msg(integer_of(s->problem, "rank") == expected->rank &&
                      integer_of(s->problem, "constraint_rank") == expected->constraint_rank,
                  "seed %lu: wrong rank", s->seed);
    const double weakest = fmax(expected->weakest, weakest_excused);
    const double error = relative_error(&s->p, count, 1, x, expected->x);
    ck_assert_msg(error <= tolerance / weakest, "seed %lu: x is off by %.1e", s->seed, error);
    free(x);
    if (integer_of(s->problem, "updated_rows") > 0)
        compare_variances(s, weakest);
}

/* Whether the rows of one kind lie in several tiers. */
static bool is_stiff(const random_problem *p)
{
    unsigned tiers[2] = {0, 0};
    for (const random_row *row = p->row; row < p->row + p->rows; row++)
        if (row->weight > 0)
            tiers[row->kind & ROWMERGE_CONSTRAINT] |= 1U << row->tier;
    return __builtin_popcount(tiers[0]) > 1 || __builtin_popcount(tiers[1]) > 1;
}

static void step(sequence *s)
{
    const bool was_stiff = is_stiff(&s->p);
    const int64_t rank = integer_of(s->problem, "rank"), before = integer_of(s->problem, "updated_rows");
    int changes = add_rows(s);
    for (int count = below(s, 3); count > 0 && s->p.rows > s->anchors; count--)
        changes += withdraw_row(s);
    const int moment = below(s, 16);
    if (moment == 0)
        save_and_load(s);
    assert_ok(s->problem, rowmerge_update(s->problem));
    if (moment == 1)
        save_and_load(s);
    if (changes > 0 && integer_of(s->problem, "rank") == rank && !was_stiff && !is_stiff(&s->p)) {
        s->steady++;
        s->updated += integer_of(s->problem, "updated_rows") > before;
    }
    const oracle_answer expected = oracle_solve(&s->p);
    compare(s, &expected);
    free(expected.x);
}

static bool is_anchor(const random_row *row, int columns, int unknown)
{
    for (int j = 0; j < columns; j++)
        if ((row->a[j] != 0) != (j == unknown))
            return false;
    return true;
}

/* Makes row j one that holds unknown j alone. */
static void put_anchors_first(const random_problem *p)
{
    for (int j = 0; j < p->columns; j++) {
        int i = j;
        while (i < p->rows && !is_anchor(&p->row[i], p->columns, j))
            i++;
        ck_assert_int_lt(i, p->rows);
        const random_row anchor = p->row[i];
        p->row[i] = p->row[j];
        p->row[j] = anchor;
    }
}

/* Puts all rows in one tier but a few late ones, so that a factor that has been updated turns stiff. */
static void delay_stiffness(sequence *s)
{
    const int tier = below(s, TIERS);
    for (int i = 0; i < s->all_rows; i++)
        if (i < s->p.rows || below(s, 4))
            s->p.row[i].tier = tier;
}

static void run_sequence(sequence *s, const mix *m)
{
    s->random = (test_random){s->seed};
    s->p = random_problem_create(&s->random, 1 + below(s, m->most_columns), m->features);
    s->all_rows = s->p.rows;
    s->anchors = m->anchored ? s->p.columns : 0;
    if (m->anchored)
        put_anchors_first(&s->p);
    const int half = (s->p.rows - s->anchors) / 2;
    s->p.rows -= half < 2 * STEPS ? half : 2 * STEPS;
    if (m->features & WITH_TIERS && below(s, 5) < 3)
        delay_stiffness(s);
    s->problem = random_problem_pose(&s->p);
    random_options(&s->random, s->problem);
    assert_ok(s->problem, rowmerge_set_integer(s->problem, "keep_q", 0));
    assert_ok(s->problem, advance(s->problem, ROWMERGE_STAGE_FACTORED));
    for (int k = 0; k < STEPS; k++)
        step(s);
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
        run_sequence(&s, &mixes[_i]);
    folder_remove(&s.place);
    ck_assert_int_ge(s.steady, mixes[_i].problems / 3);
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
