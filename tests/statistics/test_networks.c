/* Networks whose statistics are known in closed form, at sizes and scales that strain the sums. */
#include <float.h>
#include <stdlib.h>

#include "api/sample.h"

static rowmerge_problem *create(int64_t columns)
{
    rowmerge_problem *problem;
    ck_assert_int_eq(rowmerge_create(columns, 1, &problem), 0);
    return problem;
}

/* Observes size * (x[to] - x[from]), or size * x[to] if `from` is negative. */
static void observe(rowmerge_problem *problem, int64_t from, int64_t to, double size, double value,
                    double weight)
{
    if (rowmerge_add_row(problem, ROWMERGE_EQUATION, from < 0 ? 1 : 2, (int64_t[]){to, from},
                         (double[]){size, -size}, &value, weight, 0))
        ck_abort_msg("%s", rowmerge_message(problem));
}

static void add_ring(rowmerge_problem *problem, int64_t first, int64_t n, double size, double weight)
{
    for (int64_t j = 0; j < n; j++)
        observe(problem, first + j, first + (j + 1) % n, size, j == 0 ? size : 0, weight);
}

typedef struct {
    double *variance, *redundancy, *w;
    int64_t *uncontrolled;
} results;

static results results_of(rowmerge_problem *problem)
{
    const int64_t m = integer_of(problem, "rows");
    const results r = {new_reals(integer_of(problem, "columns")), new_reals(m), new_reals(m),
                       calloc((size_t)m + 1, sizeof(int64_t))};
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    assert_ok(problem, rowmerge_variances(problem, r.variance));
    assert_ok(problem, rowmerge_redundancy(problem, r.redundancy));
    assert_ok(problem, rowmerge_standardized_residuals(problem, r.w, r.uncontrolled));
    return r;
}

static void finish(rowmerge_problem *problem, results *r)
{
    free(r->variance);
    free(r->redundancy);
    free(r->w);
    free(r->uncontrolled);
    rowmerge_destroy(problem);
}

/* Unlike Check's assertions, this costs nothing while it holds. */
static void expect(double found, double expected, double tolerance)
{
    if (!(fabs(found - expected) <= tolerance * fabs(expected)))
        ck_abort_msg("%.17g is not %.17g within %.1e of itself", found, expected, tolerance);
}

START_TEST(a_free_ring_at_any_scale)
{
    enum { N = 12 };
    static const double scales[][2] = {{1, 1},     {1e-200, 1e200}, {1e200, 1e-200}, {1, 1e-300},
                                       {1, 1e300}, {1e150, 1},      {1e-150, 1}};
    const double size = scales[_i][0], weight = scales[_i][1], root = size * sqrt(weight);
    rowmerge_problem *problem = create(N);
    add_ring(problem, 0, N, size, weight);
    results r = results_of(problem);
    for (int64_t j = 0; j < N; j++) {
        double cofactor;
        assert_ok(problem, rowmerge_cofactors(problem, 1, (int64_t[]){0}, &j, &cofactor));
        expect(cofactor * root * root, (N * N - 1 - 6.0 * (double)(j * (N - j))) / (12 * N), 1e-12);
        expect(r.variance[j] * root * root, (N * N - 1.0) / (12 * N), 1e-13);
        expect(r.redundancy[j], 1.0 / N, 1e-13);
        expect(r.w[j], -root / sqrt(N), 1e-12);
    }
    finish(problem, &r);
}
END_TEST

/* Their variances are further apart than the range of a double. */
START_TEST(parts_of_opposite_weights)
{
    enum { N = 5 };
    const double weight[] = {1e200, 1e-200};
    rowmerge_problem *problem = create(2 * N);
    add_ring(problem, 0, N, 1, weight[0]);
    add_ring(problem, N, N, 1, weight[1]);
    results r = results_of(problem);
    for (int j = 0; j < 2 * N; j++) {
        expect(r.variance[j] * weight[j / N], (N * N - 1.0) / (12 * N), 1e-13);
        expect(r.redundancy[j], 1.0 / N, 1e-13);
    }
    finish(problem, &r);
}
END_TEST

/* In a loop each observation's redundancy is its share of the loop's variance. */
START_TEST(a_heavy_row_in_a_loop)
{
    enum { N = 9 };
    const double heavy = pow(10, 4 + 4 * _i), loop = N - 1 + 1 / heavy;
    rowmerge_problem *problem = create(N);
    for (int j = 0; j < N; j++)
        observe(problem, j, (j + 1) % N, 0.3, j == 0, j == 4 ? heavy : 1);
    observe(problem, -1, 0, 1, 0, 1);
    /* Reflectors would leave errors of the heavy row's size in R, wherever it shares a level with the rest.
     */
    assert_ok(problem, rowmerge_set_text(problem, "merge", "givens"));
    results r = results_of(problem);
    for (int j = 0; j < N; j++)
        assert_close(r.redundancy[j], (j == 4 ? 1 / heavy : 1) / loop, j == 4 ? 4e-15 : 1e-12);
    ck_assert_int_eq(r.uncontrolled[4], _i > 0);
    expect(r.w[4], _i > 0 ? 0 : -1 / sqrt(loop), 1e-9);
    ck_assert(r.uncontrolled[N] && r.redundancy[N] == 0 && r.w[N] == 0);
    finish(problem, &r);
}
END_TEST

/* x2 = x1 - x0 is well known, though x0 and x1 are hardly known at all. */
START_TEST(a_constraint_cancels_large_variances)
{
    rowmerge_problem *problem = create(3);
    const int kind = _i % 2 ? ROWMERGE_CONSTRAINT + ROWMERGE_DENSE : ROWMERGE_CONSTRAINT;
    observe(problem, -1, 0, 0.7, 0, 1e-12);
    observe(problem, 0, 1, 1, 0, 3);
    assert_ok(problem, rowmerge_add_row(problem, kind, 3, (int64_t[]){0, 1, 2}, (double[]){0.1, -0.1, 0.1},
                                        NULL, 1, 0));
    assert_ok(problem,
              rowmerge_set_column_order(problem, (int64_t[]){(_i / 2 + 2) % 3, _i / 2, (_i / 2 + 1) % 3}));
    results r = results_of(problem);
    expect(r.variance[0], 1e12 / 0.49, 1e-9);
    expect(r.variance[2], 1.0 / 3, 1e-12);
    finish(problem, &r);
}
END_TEST

/* One weak observation holds the ring, and must not change its redundancy. */
START_TEST(a_loosely_held_ring)
{
    enum { N = 3000 };
    const double weight = pow(10, -4 - 4 * _i), promised = 1024 * DBL_EPSILON * N;
    rowmerge_problem *problem = create(N);
    add_ring(problem, 0, N, 0.7, 1);
    observe(problem, -1, 0, 1, 0, weight);
    results r = results_of(problem);
    for (int64_t j = 0; j < N; j++) {
        expect(r.variance[j], 1 / weight + (double)(j * (N - j)) / (N * 0.7 * 0.7), promised);
        expect(1 - r.redundancy[j], 1 - 1.0 / N, promised);
    }
    double distant;
    assert_ok(problem, rowmerge_cofactors(problem, 1, (int64_t[]){N / 3}, (int64_t[]){2 * N / 3}, &distant));
    expect(distant, 1 / weight + N / (9 * 0.7 * 0.7), promised);
    finish(problem, &r);
}
END_TEST

START_TEST(a_long_open_traverse_is_uncontrolled)
{
    enum { N = 100000 };
    rowmerge_problem *problem = create(N);
    for (int j = 0; j < N; j++)
        observe(problem, j - 1, j, 0.7, 1, 3);
    assert_ok(problem, rowmerge_set_text(problem, "ordering", _i ? "natural" : "auto"));
    results r = results_of(problem);
    for (int j = 0; j < N; j++) {
        expect(r.variance[j], (j + 1) / (3 * 0.7 * 0.7), 3e-8);
        expect(r.redundancy[j], 0, 0);
        expect((double)r.uncontrolled[j], 1, 0);
    }
    finish(problem, &r);
}
END_TEST

/* Every other island has its datum on its first station, and the rest on none. */
START_TEST(free_islands_with_and_without_a_datum)
{
    enum { ISLANDS = 1000, N = 7 };
    static int64_t marked[ISLANDS * N];
    rowmerge_problem *problem = create(ISLANDS * N);
    for (int64_t k = 0; k < ISLANDS; k++) {
        add_ring(problem, k * N, N, 1, (double)k + 1);
        marked[k * N] = k % 2;
    }
    assert_ok(problem, rowmerge_set_datum(problem, marked));
    results r = results_of(problem);
    for (int k = 0; k < ISLANDS; k++) {
        for (int j = 0; j < N; j++) {
            const double expected = k % 2 ? j * (N - j) / (double)N : (N * N - 1.0) / (12 * N);
            if (expected == 0)
                ck_assert(r.variance[k * N] >= 0 && r.variance[k * N] < 1e-28);
            else
                expect(r.variance[k * N + j] * (k + 1), expected, 1e-12);
            expect(r.redundancy[k * N + j], 1.0 / N, 1e-12);
        }
    }
    double across;
    assert_ok(problem, rowmerge_cofactors(problem, 1, (int64_t[]){1}, (int64_t[]){N + 1}, &across));
    expect(across, 0, 0);
    finish(problem, &r);
}
END_TEST

/* Each unknown of a free ring also enters one sum with two unknowns of its own, so there are many local null
 * vectors within a global one. A datum may mark some spurs alone, and leave the global vector or take it. */
enum { NO_DATUM, DATUM_ON_ALL, DATUM_ON_SPURS, DATUM_ON_BOTH, DENSE_ROW, SPUR_VARIANTS };

static rowmerge_problem *ring_with_spurs(int64_t n, int variant, int64_t basis_entries)
{
    rowmerge_problem *problem = create(3 * n);
    int64_t *marked = calloc(6 * (size_t)n, sizeof *marked), *all = marked + 3 * n;
    double *value = new_reals(3 * n);
    add_ring(problem, 0, n, 1, 1);
    for (int64_t j = 0; j < n; j++)
        assert_ok(problem,
                  rowmerge_add_row(problem, ROWMERGE_EQUATION, 3, (int64_t[]){j, n + j, 2 * n + j},
                                   (double[]){1, 2, (double)(j % 5 + 1)}, (double[]){(double)(j % 7)}, 1, 0));
    for (int64_t j = 0; j < 3 * n; j++) {
        marked[j] = variant == DATUM_ON_ALL || (j % 4 == 0 && (j >= n || variant == DATUM_ON_BOTH));
        all[j] = j;
        value[j] = (double)(j % 3 + 1);
    }
    if (variant == DENSE_ROW)
        assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION + ROWMERGE_DENSE, 3 * n, all, value,
                                            value, 1, 0));
    else if (variant != NO_DATUM)
        assert_ok(problem, rowmerge_set_datum(problem, marked));
    assert_ok(problem, rowmerge_set_integer(problem, "amalgamation", 1));
    assert_ok(problem, rowmerge_set_integer(problem, "basis_entries", basis_entries));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    free(marked);
    free(value);
    return problem;
}

/* Without room for a basis, the solver takes a second factorization and the datum a dense basis. */
START_TEST(local_defects_within_a_free_network)
{
    enum { N = 150, COUNT = 3 * N };
    static double block[2][COUNT * COUNT], x[2][COUNT];
    int64_t all[COUNT];
    for (int j = 0; j < COUNT; j++)
        all[j] = j;
    for (int k = 0; k < 2; k++) {
        rowmerge_problem *problem = ring_with_spurs(N, _i, k);
        assert_ok(problem, rowmerge_solve(problem, x[k]));
        assert_ok(problem, rowmerge_cofactor_block(problem, COUNT, all, block[k]));
        for (int64_t j = 0; j < COUNT; j++) {
            double alone;
            assert_ok(problem, rowmerge_cofactors(problem, 1, &j, &all[7 * j % COUNT], &alone));
            expect(alone, block[k][j * COUNT + 7 * j % COUNT], 0);
        }
        rowmerge_destroy(problem);
    }
    assert_all_close(COUNT, x[0], x[1], 1e-11);
    assert_all_close(COUNT * COUNT, block[0], block[1], 1e-10);
}
END_TEST

/* A dense basis would take 8 * 3 N * N bytes, which is twelve times the limit. */
START_TEST(local_defects_need_no_dense_basis)
{
    enum { N = 3000 };
    rowmerge_problem *problem = ring_with_spurs(N, _i, 0);
    results r = results_of(problem);
    assert_at_most(real_of(problem, "peak_bytes"), 2.0 * N * N);
    finish(problem, &r);
}
END_TEST

/* As many rows as unknowns, so none has any redundancy. Two dense ones are nearly parallel. */
START_TEST(dense_rows_of_an_ill_conditioned_problem_are_uncontrolled)
{
    enum { N = 8, DENSE_ROWS = 3 };
    for (uint64_t seed = 0; seed < 20; seed++) {
        test_random random = {seed};
        int64_t all[N];
        double value[N] = {0};
        rowmerge_problem *problem = create(N);
        for (int j = 1; j <= N - DENSE_ROWS; j++)
            observe(problem, j - 1, j, test_random_uniform(&random, 0.5, 2), 1, 1);
        for (int i = 0; i < DENSE_ROWS; i++) {
            for (int j = 0; j < N; j++) {
                all[j] = j;
                value[j] += (i == 1 ? 1e-9 : 1) * test_random_normal(&random);
            }
            assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION + ROWMERGE_DENSE, N, all, value,
                                                NULL, 1, 0));
        }
        results r = results_of(problem);
        assert_at_most(test_max_magnitude(N, r.redundancy), 1e-4);
        finish(problem, &r);
    }
}
END_TEST

/* Three readings of x, of which the middle one is withdrawn from its block. The others have the variances 1
 * and 4 and the covariance 1.5, so x = 1.25 b0 - 0.25 b2 and the first redundancy number is negative. */
START_TEST(a_correlated_block_with_a_row_of_weight_zero)
{
    rowmerge_problem *problem = create(1);
    observe(problem, -1, 0, 1, 0, 1);
    observe(problem, -1, 0, 1, 50, 0);
    observe(problem, -1, 0, 1, 2, 0.25);
    assert_ok(problem, rowmerge_set_covariance_block(problem, 0, 3,
                                                     (double[]){1, 0.5, 0.75, 0.5, 1, 0.5, 0.75, 0.5, 1}));
    results r = results_of(problem);
    expect(r.variance[0], 0.875, 1e-14);
    assert_all_close(3, r.redundancy, ((double[]){-0.25, 1, 1.25}), 1e-14);
    assert_all_close(3, r.w, ((double[]){sqrt(2), 0, -sqrt(2)}), 1e-14);
    finish(problem, &r);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("networks");
    TCase *cases = tcase_create("networks");
    tcase_add_loop_test(cases, a_free_ring_at_any_scale, 0, 7);
    tcase_add_test(cases, parts_of_opposite_weights);
    tcase_add_loop_test(cases, a_heavy_row_in_a_loop, 0, 12);
    tcase_add_loop_test(cases, a_constraint_cancels_large_variances, 0, 6);
    tcase_add_loop_test(cases, a_loosely_held_ring, 0, 6);
    tcase_add_loop_test(cases, a_long_open_traverse_is_uncontrolled, 0, 2);
    tcase_add_test(cases, free_islands_with_and_without_a_datum);
    tcase_add_loop_test(cases, local_defects_within_a_free_network, 0, SPUR_VARIANTS);
    tcase_add_loop_test(cases, local_defects_need_no_dense_basis, 0, SPUR_VARIANTS);
    tcase_add_test(cases, a_correlated_block_with_a_row_of_weight_zero);
    tcase_add_test(cases, dense_rows_of_an_ill_conditioned_problem_are_uncontrolled);
    suite_add_tcase(suite, cases);
    return suite;
}
