/* Null spaces, large nullities, and the diagnosis of what is undetermined or dependent. */
#include "cases.h"
#include "oracle.h"

static void check_basis(const random_problem *p, int64_t nullity, const double *basis,
                        const int64_t *undetermined)
{
    const int n = p->columns;
    for (const double *v = basis; v < basis + nullity * n; v += n) {
        double worst = 0;
        for (const double *other = basis; other <= v; other += n) {
            double product = other == v ? -1 : 0;
            for (int j = 0; j < n; j++)
                product += v[j] * other[j];
            worst += fabs(product);
        }
        for (const random_row *row = p->row; row < p->row + p->rows; row++) {
            double product = 0;
            for (int j = 0; j < n && row->weight > 0; j++)
                product += row->a[j] * p->unit[j] * v[j];
            worst += fabs(product);
        }
        assert_at_most(worst, 1e-9);
    }
    for (int j = 0; j < n; j++) {
        double moved = 0;
        for (int64_t k = 0; k < nullity; k++)
            moved += fabs(basis[k * n + j]);
        if (moved < 1e-12 || moved > 1e-6)
            ck_assert_int_eq(undetermined[j], moved > 1e-6);
    }
}

/* A constraint is dependent exactly when the rank stays the same without it. */
static void check_constraints(const random_problem *p, const rowmerge_problem *problem, int rank)
{
    int64_t *state = calloc((size_t)p->rows + 1, sizeof *state), *next = state;
    ck_assert_ptr_nonnull(state);
    ck_assert_int_eq(rowmerge_dependent_constraints(problem, state, NULL), 0);
    for (random_row *row = p->row; row < p->row + p->rows; row++) {
        if (!(row->kind & ROWMERGE_CONSTRAINT))
            continue;
        const double weight = row->weight;
        row->weight = 0;
        const oracle_answer without = oracle_solve(p);
        row->weight = weight;
        free(without.x);
        ck_assert_int_eq(*next++ != ROWMERGE_INDEPENDENT, weight > 0 && without.constraint_rank == rank);
    }
    free(state);
}

START_TEST(the_diagnosis_agrees_with_the_definition)
{
    enum { MOST = 14 };
    for (uint64_t seed = 0; seed < 200; seed++) {
        test_random random = {seed};
        random_problem p =
            random_problem_create(&random, 1 + (int)test_random_below(&random, MOST),
                                  WITH_CONSTRAINTS | WITH_DENSE_ROWS | WITH_ANY_RANK | WITH_UNITS);
        rowmerge_problem *problem = random_problem_pose(&p);
        double basis[MOST * MOST];
        int64_t undetermined[MOST];
        random_options(&random, problem);
        solve(problem, NULL);
        ck_assert_int_eq(rowmerge_null_space(problem, basis), 0);
        ck_assert_int_eq(rowmerge_undetermined(problem, undetermined), 0);
        check_basis(&p, figure(problem, "nullity"), basis, undetermined);
        check_constraints(&p, problem, (int)figure(problem, "constraint_rank"));
        rowmerge_destroy(problem);
        random_problem_free(&p);
    }
}
END_TEST

/* A wide band. With x = A^T y by design, x is the solution of least norm. */
START_TEST(a_large_nullity_needs_no_basis)
{
    enum { M = 6000, N = 2 * M + 2 };
    static double a[M][4], x[N], expected[N];
    test_random random = {7};
    for (int i = 0; i < M; i++) {
        const double y = test_random_normal(&random);
        for (int k = 0; k < 4; k++)
            expected[2 * i + k] += y * (a[i][k] = test_random_normal(&random));
    }
    rowmerge_problem *problem = create(N);
    for (int i = 0; i < M; i++) {
        double b = 0;
        for (int k = 0; k < 4; k++)
            b += a[i][k] * expected[2 * i + k];
        add_run(problem, i % 3 ? ROWMERGE_EQUATION : ROWMERGE_CONSTRAINT, 2 * (int64_t)i, 4, a[i], b, 1);
    }
    solve(problem, x);
    ck_assert_int_eq(figure(problem, "rank"), M);
    assert_all_close(N, x, expected, 1e-10);
    ck_assert_int_lt(figure(problem, "peak_bytes"), (int64_t)N * (N - M) * (int64_t)sizeof(double) / 10);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(each_island_gets_its_own_mean_of_zero)
{
    enum { ISLANDS = 2000, N = 3 * ISLANDS };
    static double x[N];
    rowmerge_problem *problem = create(N);
    for (int64_t k = 0; k < ISLANDS; k++) {
        add_difference(problem, ROWMERGE_EQUATION, k, ISLANDS + k, (double)k, 1);
        add_difference(problem, ROWMERGE_EQUATION, ISLANDS + k, N - ISLANDS + k, (double)k, 2);
    }
    solve(problem, x);
    ck_assert_int_eq(figure(problem, "nullity"), ISLANDS);
    for (int k = 0; k < ISLANDS; k++)
        assert_at_most(fabs(x[k] + k) + fabs(x[ISLANDS + k]) + fabs(x[N - ISLANDS + k] - k), 1e-11);
    rowmerge_destroy(problem);
}
END_TEST

/* A free levelling network with a tilt, which is the last unknown and in far larger units. Either a weak
 * observation holds the tilt, or the rows determine it. The null vector moves all heights alike. */
enum { HEIGHTS = 12 };

static rowmerge_problem *tilted_network(uint64_t seed, double unit, bool weakly_held)
{
    test_random random = {seed};
    double position[HEIGHTS];
    rowmerge_problem *problem = create(HEIGHTS + 1);
    for (int j = 0; j < HEIGHTS; j++)
        position[j] = test_random_normal(&random);
    if (weakly_held)
        add_run(problem, ROWMERGE_EQUATION, HEIGHTS, 1, (double[]){1 / unit}, 1, 1e-7);
    for (int64_t k = 0; k < 3 * (int64_t)HEIGHTS; k++) {
        const int64_t i = k % HEIGHTS, j = (i + 1 + k / HEIGHTS) % HEIGHTS;
        const double size = test_random_uniform(&random, 0.5, 2), b = test_random_normal(&random);
        const double tilt = weakly_held ? position[j] - position[i] : test_random_normal(&random);
        ck_assert_int_eq(rowmerge_add_row(problem, ROWMERGE_EQUATION, 3, (int64_t[]){i, j, HEIGHTS},
                                          (double[]){-size, size, size * tilt / unit}, &b, 1, 0),
                         0);
    }
    ck_assert_int_eq(rowmerge_set_text(problem, "merge", "householder"), 0);
    int64_t order[HEIGHTS + 1];
    for (int j = 0; j <= HEIGHTS; j++)
        order[j] = HEIGHTS - j;
    ck_assert_int_eq(rowmerge_set_column_order(problem, order), 0);
    return problem;
}

/* Its rounding errors on the tilt must not pass for a way to make the tilt smaller. */
START_TEST(a_datum_that_no_null_vector_touches_changes_nothing)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        double x[2][HEIGHTS + 1];
        for (int k = 0; k < 2; k++) {
            rowmerge_problem *problem = tilted_network(seed, 1e5, true);
            const int64_t marked[HEIGHTS + 1] = {[HEIGHTS] = 1};
            ck_assert_int_eq(rowmerge_set_datum(problem, k ? marked : NULL), 0);
            solve(problem, x[k]);
            rowmerge_destroy(problem);
        }
        assert_all_close(HEIGHTS + 1, x[1], x[0], 1e-9);
    }
}
END_TEST

START_TEST(a_datum_is_met_beside_an_unknown_of_large_units)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        double x[HEIGHTS + 1];
        const int64_t marked[HEIGHTS + 1] = {1, 1, [HEIGHTS] = 1};
        rowmerge_problem *problem = tilted_network(seed, 1e7, false);
        ck_assert_int_eq(rowmerge_set_datum(problem, marked), 0);
        solve(problem, x);
        assert_at_most(fabs(x[0] + x[1]), 1e-12);
        rowmerge_destroy(problem);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("null space");
    TCase *cases = tcase_create("null space");
    tcase_add_test(cases, the_diagnosis_agrees_with_the_definition);
    tcase_add_test(cases, a_large_nullity_needs_no_basis);
    tcase_add_test(cases, each_island_gets_its_own_mean_of_zero);
    tcase_add_test(cases, a_datum_that_no_null_vector_touches_changes_nothing);
    tcase_add_test(cases, a_datum_is_met_beside_an_unknown_of_large_units);
    suite_add_tcase(suite, cases);
    return suite;
}
