/* Random problems of every mix against the dense reference. ROWMERGE_TEST_SEED chooses others. */
#include <stdlib.h>

#include "api/sample.h"
#include "reference.h"

enum { GENERAL = WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_ANY_RANK, MOST_BLOCK = 4 };

static const struct {
    unsigned features;
    int problems, most_columns, most_block;
} mixes[] = {
    {0, 80, 40, 1},
    {WITH_ANY_RANK, 120, 30, 1},
    {WITH_CONSTRAINTS | WITH_ANY_RANK, 120, 30, 1},
    {WITH_DENSE_ROWS | WITH_ANY_RANK, 120, 30, 1},
    {GENERAL, 400, 8, 1},
    {GENERAL, 120, 30, 1},
    {GENERAL | WITH_DATUM, 150, 24, 1},
    {GENERAL | WITH_UNITS | WITH_DATUM, 100, 24, 1},
    {WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_UNITS | WITH_ROW_SCALES, 100, 24, 1},
    {GENERAL | WITH_ROW_SCALES, 100, 24, 1},
    {WITH_TIERS, 100, 24, 1},
    {WITH_TIERS | WITH_CONSTRAINTS | WITH_ANY_RANK, 120, 24, 1},
    {WITH_TIERS | GENERAL, 120, 24, 1},
    {GENERAL | WITH_DATUM, 6, 120, 1},
    {0, 80, 24, MOST_BLOCK},
    {WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_UNITS, 120, 24, MOST_BLOCK},
    {GENERAL | WITH_DATUM, 120, 24, MOST_BLOCK},
};

/* The error allowed, times the weakest pivot. */
static const double tolerance = 1e-10;
/* A weaker pivot earns no more, so that every problem is held to several digits. */
static const double weakest_excused = 1e-3;
/* A standard deviation below this share of the largest is allowed that one's rounding errors. */
static const double least_deviation = 1e-4;

/* The solver is given L A and L b, with the covariance L W^-1 L^T, which is the same problem. */
typedef struct {
    int first, size;
    long double lower[MOST_BLOCK][MOST_BLOCK], inverse[MOST_BLOCK][MOST_BLOCK]; /* the second by columns */
} block;

typedef struct {
    unsigned long seed;
    const random_problem *p;
    reference expected;
    double allowed;
    int blocks;
    block *block;
    rowmerge_problem *problem;
} trial;

static void choose_block(test_random *random, const reference *r, int most, block *b)
{
    const int wanted = 1 + (int)test_random_below(random, most);
    b->size = 1;
    while (b->size < wanted && b->first + b->size < r->equations && r->weight[b->first] > 0 &&
           r->weight[b->first + b->size] > 0)
        b->size++;
    for (int i = 0; i < b->size; i++) {
        b->lower[i][i] = b->inverse[i][i] = 1;
        for (int j = 0; j < i; j++)
            b->lower[i][j] = (long double)(test_random_below(random, 5) - 2) / 2;
        for (int j = 0; j < i; j++)
            for (int k = j; k < i; k++)
                b->inverse[j][i] -= b->lower[i][k] * b->inverse[j][k];
    }
}

static void mix_rows(const trial *t, const block *b, const random_problem *mixed)
{
    const random_row **equation = t->expected.equation + b->first;
    for (int i = b->size - 1; i >= 0 && b->size > 1; i--) {
        random_row *row = &mixed->row[equation[i] - t->p->row];
        row->weight = 1;
        for (int k = 0; k < i; k++) {
            for (int j = 0; j < mixed->columns; j++)
                row->a[j] += (double)b->lower[i][k] * equation[k]->a[j];
            for (int side = 0; side < mixed->sides; side++)
                row->rhs[side] += (double)b->lower[i][k] * equation[k]->rhs[side];
        }
    }
}

static void set_covariance(const trial *t, const block *b)
{
    double covariance[MOST_BLOCK * MOST_BLOCK] = {0};
    for (int at = 0; at < b->size * b->size; at++)
        for (int k = 0; k < b->size; k++)
            covariance[at] += (double)(b->lower[at / b->size][k] * b->lower[at % b->size][k] /
                                       t->expected.weight[b->first + k]);
    if (b->size > 1)
        assert_ok(t->problem, rowmerge_set_covariance_block(t->problem, b->first, b->size, covariance));
}

/* `twin` is a copy of the problem, and is spoiled. */
static void pose(test_random *random, trial *t, const random_problem *twin, int most_block)
{
    for (int first = 0; first < t->expected.equations; first += t->block[t->blocks++].size) {
        t->block[t->blocks].first = first;
        choose_block(random, &t->expected, most_block, &t->block[t->blocks]);
        mix_rows(t, &t->block[t->blocks], twin);
    }
    t->problem = random_problem_pose(twin);
    for (int b = 0; b < t->blocks; b++)
        set_covariance(t, &t->block[b]);
    random_options(random, t->problem);
    /* Somewhere in this range a nested basis fits and one by parts does not. */
    if (test_random_below(random, 2))
        assert_ok(t->problem,
                  rowmerge_set_integer(t->problem, "basis_entries",
                                       1 + test_random_below(random, 1 + twin->columns * twin->columns / 3)));
    ck_assert_msg(advance(t->problem, ROWMERGE_STAGE_SOLVED) == 0, "seed %lu: %s", t->seed,
                  rowmerge_message(t->problem));
}

static void check_cofactors(const trial *t)
{
    const int n = t->p->columns;
    double *q = new_reals((int64_t)n * n), *variance = new_reals(n), *deviation = new_reals(n), largest = 0,
           mixed = 0;
    int64_t *all = calloc((size_t)n + 1, sizeof *all);
    for (int i = 0; i < t->expected.equations; i++)
        largest =
            t->expected.weight[i] > 0 ? fmax(largest, (double)(1 / sqrtl(t->expected.weight[i]))) : largest;
    for (int j = 0; j < n; j++) {
        all[j] = j;
        deviation[j] = (double)sqrtl(t->expected.cofactor[j * n + j]);
        largest = fmax(largest, deviation[j]);
    }
    /* The least norm mixes the unknowns in the caller's units. */
    for (int j = 0; j < n && integer_of(t->problem, "nullity") > 0; j++)
        mixed = fmax(mixed, largest / t->p->unit[j]);
    for (int j = 0; j < n; j++)
        deviation[j] += least_deviation * fmax(largest, mixed * t->p->unit[j]);
    assert_ok(t->problem, rowmerge_cofactor_block(t->problem, n, all, q));
    assert_ok(t->problem, rowmerge_variances(t->problem, variance));
    for (int at = 0; at < n * n; at++) {
        const int i = at / n, j = at % n;
        const double size = deviation[i] * deviation[j];
        const double error = (double)fabsl(q[at] * t->p->unit[i] * t->p->unit[j] - t->expected.cofactor[at]);
        if (!(error <= t->allowed * size && q[at] == q[j * n + i] &&
              (i != j || (q[at] == variance[j] && q[at] >= 0))))
            ck_abort_msg("seed %lu: cofactor (%d, %d) is off by %.1e; weakest pivot %.1e", t->seed, i, j,
                         error / size, t->expected.weakest);
    }
    free(all);
    free(deviation);
    free(variance);
    free(q);
}

static void check_redundancy(const trial *t)
{
    const int m = t->expected.equations;
    double *redundancy = new_reals(m), sum = 0;
    assert_ok(t->problem, rowmerge_redundancy(t->problem, redundancy));
    for (const block *b = t->block; b < t->block + t->blocks; b++) {
        for (int i = 0; i < b->size; i++) {
            const double found = redundancy[b->first + i];
            long double expected = 0;
            for (int j = 0; j < b->size; j++)
                for (int k = 0; k < b->size; k++)
                    expected += b->lower[i][j] * t->expected.complement[(b->first + j) * m + b->first + k] *
                                b->inverse[i][k];
            if (!(fabsl(found - expected) <= t->allowed && (b->size > 1 || (found >= 0 && found <= 1))))
                ck_abort_msg("seed %lu: redundancy %d is %.17g, not %.17Lg", t->seed, b->first + i, found,
                             expected);
            sum += found;
        }
    }
    assert_close(sum, t->expected.freedom, t->allowed * m);
    free(redundancy);
}

/* `residual` and `w` are those of the block, on one side. */
static void check_block_tests(const trial *t, const block *b, const double *residual, const double *w,
                              const int64_t *uncontrolled)
{
    double plain[MOST_BLOCK] = {0}, size = 0;
    for (int i = 0; i < b->size; i++) {
        for (int k = 0; k <= i; k++)
            plain[i] += (double)b->inverse[k][i] * residual[k] / t->expected.equation[b->first + k]->scale;
        size += (1 + fabs(plain[i])) * (double)sqrtl(t->expected.weight[b->first + i]);
    }
    for (int i = 0; i < b->size; i++) {
        const reference_test expected =
            reference_blunder(&t->expected, b->first, b->size, b->inverse[i], plain);
        /* Between the two limits, an equation may be marked or be tested. */
        bool good;
        if (t->expected.weight[b->first + i] == 0)
            good = w[i] == 0 && !uncontrolled[i];
        else if (uncontrolled[i])
            good = w[i] == 0 && expected.visible <= 1e-7;
        else
            good = expected.visible >= 1e-9 &&
                   fabs(w[i] - expected.w) <= t->allowed * (size + fabs(expected.w)) / expected.visible;
        if (!good)
            ck_abort_msg("seed %lu: w of %d is %.17g, not %.17g, where %.1e shows", t->seed, b->first + i,
                         w[i], expected.w, expected.visible);
    }
}

static void check_standardized(const trial *t)
{
    const int64_t m = t->expected.equations;
    double *residual = new_reals(m * t->p->sides), *w = new_reals(m * t->p->sides);
    int64_t *uncontrolled = calloc((size_t)m + 1, sizeof *uncontrolled);
    assert_ok(t->problem, rowmerge_residuals(t->problem, ROWMERGE_EQUATION, residual));
    assert_ok(t->problem, rowmerge_standardized_residuals(t->problem, w, uncontrolled));
    for (int side = 0; side < t->p->sides; side++)
        for (const block *b = t->block; b < t->block + t->blocks; b++)
            check_block_tests(t, b, residual + side * m + b->first, w + side * m + b->first,
                              uncontrolled + b->first);
    free(uncontrolled);
    free(w);
    free(residual);
}

static void run_trial(int mix, uint64_t seed)
{
    test_random random = {seed};
    const int columns = (int)test_random_below(&random, mixes[mix].most_columns + 1);
    test_random same = random;
    random_problem p = random_problem_create(&random, columns, mixes[mix].features);
    random_problem twin = random_problem_create(&same, columns, mixes[mix].features);
    trial t = {seed, &p, reference_create(&p), .block = calloc((size_t)p.rows + 1, sizeof(block))};
    t.allowed = tolerance / fmax(t.expected.weakest, weakest_excused);
    pose(&random, &t, &twin, mixes[mix].most_block);
    check_cofactors(&t);
    check_redundancy(&t);
    check_standardized(&t);
    rowmerge_destroy(t.problem);
    free(t.block);
    reference_free(&t.expected);
    random_problem_free(&twin);
    random_problem_free(&p);
}

START_TEST(agrees_with_the_pseudo_inverse)
{
    const char *chosen = getenv("ROWMERGE_TEST_SEED");
    const uint64_t base = (chosen ? strtoull(chosen, NULL, 10) : 0) * 100000 + (uint64_t)_i * 1000;
    for (int k = 0; k < mixes[_i].problems; k++)
        run_trial(_i, base + (uint64_t)k);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("statistics of mixes");
    TCase *cases = tcase_create("mixes");
    tcase_add_loop_test(cases, agrees_with_the_pseudo_inverse, 0, sizeof mixes / sizeof *mixes);
    suite_add_tcase(suite, cases);
    return suite;
}
