/* Shapes for which the driver takes another way. Each is held to a twin that gives the same answer by the
 * usual one, and to the twin's counted work. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cases.h"

enum { EQUATION = ROWMERGE_EQUATION, CONSTRAINT = ROWMERGE_CONSTRAINT };
enum { ROWS = 60, COLUMNS = 600, LENGTH = 25, DETERMINED = 17 };
enum {
    INDEPENDENT,
    MIXED,
    DEPENDENT,
    DEPENDENT_CONSTRAINTS,
    DEPENDENT_MIX,
    CONTRADICTED_MIX,
    TOLERANT,
    ILL_CONDITIONED,
    VARIANTS
};

/* Row 0 fixes one unknown, row 1 has weight zero, and the last row or two may repeat the one before. */
static rowmerge_problem *wide_problem(int variant, const char *ordering)
{
    test_random random = {7};
    rowmerge_problem *problem = create(COLUMNS);
    ck_assert_int_eq(rowmerge_set_text(problem, "ordering", ordering), 0);
    if (variant == TOLERANT)
        ck_assert_int_eq(rowmerge_set_real(problem, "tolerance", 1e-9), 0);
    double a[COLUMNS] = {[DETERMINED] = 3};
    for (int i = 0; i < ROWS; i++) {
        if (i > 0 && (i < ROWS - 1 - (variant == CONTRADICTED_MIX) || variant < DEPENDENT)) {
            memset(a, 0, sizeof a);
            for (int k = 0; k < LENGTH; k++)
                a[test_random_below(&random, COLUMNS)] = test_random_normal(&random);
        }
        a[0] += variant == ILL_CONDITIONED && i == ROWS - 1 ? 0x1p-30 : 0;
        const bool mixed = variant == MIXED || variant == DEPENDENT_MIX || variant == CONTRADICTED_MIX;
        const int kind = variant == DEPENDENT_CONSTRAINTS || (mixed && i % 2) ? CONSTRAINT : EQUATION;
        add_run(problem, kind, 0, COLUMNS, a, test_random_normal(&random), i == 1 ? 0 : 1 + i % 5);
    }
    return problem;
}

static void assert_same_diagnosis(const rowmerge_problem *problem, const rowmerge_problem *twin)
{
    int64_t flags[2][COLUMNS] = {{0}}, state[2][ROWS] = {{0}};
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(rowmerge_undetermined(k ? twin : problem, flags[k]), 0);
        ck_assert_int_eq(rowmerge_dependent_constraints(k ? twin : problem, state[k], NULL), 0);
    }
    ck_assert_int_eq(flags[0][DETERMINED], 0);
    ck_assert_mem_eq(flags[0], flags[1], sizeof flags[0]);
    ck_assert_mem_eq(state[0], state[1], sizeof state[0]);
    ck_assert_int_eq(figure(problem, "rank"), figure(twin, "rank"));
    ck_assert_int_eq(figure(problem, "constraint_rank"), figure(twin, "constraint_rank"));
}

START_TEST(a_wide_problem_costs_its_transpose)
{
    rowmerge_problem *problem = wide_problem(_i, "auto"), *twin = wide_problem(_i, "natural");
    double x[COLUMNS], y[COLUMNS];
    solve(problem, x);
    solve(twin, y);
    assert_all_close(COLUMNS, x, y, (_i == ILL_CONDITIONED ? 1e-5 : 1e-12) * test_max_magnitude(COLUMNS, y));
    assert_same_diagnosis(problem, twin);
    ck_assert_int_le(figure(twin, "bytes.factor"), figure(twin, "predicted_most_bytes"));
    ck_assert_int_eq(figure(problem, "nnz_r") <= ROWS * (ROWS + 1) / 2, _i < ILL_CONDITIONED);
    ck_assert_int_eq(rowmerge_variances(problem, x), 0);
    ck_assert_int_eq(rowmerge_variances(twin, y), 0);
    assert_all_close(COLUMNS, x, y, (_i == ILL_CONDITIONED ? 1e-5 : 1e-10) * test_max_magnitude(COLUMNS, y));
    rowmerge_destroy(problem);
    rowmerge_destroy(twin);
}
END_TEST

static rowmerge_problem *copy_through_file(const rowmerge_problem *problem)
{
    char path[64];
    (void)snprintf(path, sizeof path, "test_shapes.%ld.checkpoint", (long)getpid());
    rowmerge_problem *copy = create(0);
    ck_assert_int_eq(rowmerge_save(problem, path), 0);
    ck_assert_msg(rowmerge_load(copy, path) == 0, "%s", rowmerge_message(copy));
    ck_assert_int_eq(remove(path), 0);
    return copy;
}

START_TEST(a_wide_problem_is_saved_and_changed)
{
    rowmerge_problem *problem = wide_problem(_i, "auto"), *twin = wide_problem(_i, "natural");
    double x[COLUMNS], y[COLUMNS];
    solve(problem, x);
    rowmerge_problem *copy = copy_through_file(problem);
    ck_assert_int_eq(rowmerge_set_integer(copy, "threads", 3), 0);
    ck_assert_int_eq(rowmerge_set_rhs(copy, EQUATION, NULL), 0);
    ck_assert_int_eq(rowmerge_set_rhs(problem, EQUATION, NULL), 0);
    solve(problem, x);
    solve(copy, y);
    ck_assert_mem_eq(x, y, sizeof x);

    int64_t datum[COLUMNS];
    for (int j = 0; j < COLUMNS; j++)
        datum[j] = j % 2;
    ck_assert_int_eq(rowmerge_set_rhs(twin, EQUATION, NULL), 0);
    for (int k = 0; k < 2; k++) {
        add_difference(k ? twin : copy, EQUATION, 3, 4, 1, 1);
        ck_assert_int_eq(rowmerge_analyze(k ? twin : copy), 0);
        ck_assert_int_eq(rowmerge_set_datum(k ? twin : copy, datum), 0);
        solve(k ? twin : copy, k ? y : x);
    }
    assert_all_close(COLUMNS, x, y, 1e-10 * test_max_magnitude(COLUMNS, y));
    rowmerge_destroy(copy);
    rowmerge_destroy(problem);
    rowmerge_destroy(twin);
}
END_TEST

/* A common slope, then a level, a slope and a curvature for each unit, then an effect for each year. */
static rowmerge_problem *trends(double first_year)
{
    enum { UNITS = 1000, YEARS = 8 };
    test_random random = {3};
    rowmerge_problem *problem = create(1 + 3 * UNITS + YEARS);
    for (int64_t i = 0; i < (int64_t)UNITS * YEARS; i++) {
        const int64_t unit = i / YEARS, year = i % YEARS;
        const double t = first_year + (double)year, cause = test_random_normal(&random),
                     rhs = cause + test_random_normal(&random);
        const int64_t column[] = {0, 1 + 3 * unit, 2 + 3 * unit, 3 + 3 * unit, 1 + 3 * UNITS + year};
        if (rowmerge_add_row(problem, EQUATION, 5, column, (double[]){cause, 1, t, t * t, 1}, &rhs, 1, 0))
            ck_abort_msg("%s", rowmerge_message(problem));
    }
    return problem;
}

START_TEST(weak_columns_do_not_meet_in_one_front)
{
    rowmerge_problem *problem = trends(2001), *twin = trends(1);
    static double x[4000], y[4000];
    solve(problem, x);
    solve(twin, y);
    assert_close(x[0], y[0], 1e-9);
    ck_assert_int_eq(figure(problem, "rank"), figure(twin, "rank"));
    assert_at_most((double)figure(problem, "nnz_r"), 2.0 * (double)figure(twin, "nnz_r"));
    rowmerge_destroy(problem);
    rowmerge_destroy(twin);
}
END_TEST

enum { SIDE = 150 };

enum { ZERO_WEIGHTS, STORED_ZEROS, NOTHING_IDLE };

static rowmerge_problem *islands(int idle)
{
    test_random random = {5};
    rowmerge_problem *problem = create((int64_t)SIDE * SIDE);
    for (int j = 0; j < 2 * SIDE * SIDE; j++) {
        const int from = j / 2, to = from + (j % 2 ? SIDE : 1);
        const double rhs = test_random_normal(&random), weight = test_random_below(&random, 2) != 0;
        if (to >= SIDE * SIDE || !(j % 2 || to % SIDE))
            continue;
        if (weight > 0 || idle == ZERO_WEIGHTS)
            add_difference(problem, EQUATION, from, to, rhs, weight);
        else if (idle == STORED_ZEROS &&
                 rowmerge_add_row(problem, EQUATION, 2, (int64_t[]){from, to}, (double[]){0, 0}, &rhs, 1, 0))
            ck_abort_msg("%s", rowmerge_message(problem));
    }
    return problem;
}

START_TEST(idle_entries_do_not_tie_islands_together)
{
    rowmerge_problem *problem = islands(_i), *twin = islands(NOTHING_IDLE);
    static double x[SIDE * SIDE], y[SIDE * SIDE];
    solve(problem, x);
    solve(twin, y);
    assert_all_close((int64_t)SIDE * SIDE, x, y, 1e-11);
    ck_assert_int_le(figure(twin, "peak_bytes"), figure(twin, "predicted_most_bytes"));
    assert_at_most((double)figure(problem, "nnz_r"), 1.5 * (double)figure(twin, "nnz_r"));
    rowmerge_problem *copy = copy_through_file(problem);
    ck_assert_int_eq(rowmerge_variances(copy, x), 0);
    ck_assert_int_eq(rowmerge_variances(twin, y), 0);
    assert_all_close((int64_t)SIDE * SIDE, x, y, 1e-10);
    rowmerge_destroy(copy);
    rowmerge_destroy(problem);
    rowmerge_destroy(twin);
}
END_TEST

/* Each observation comes and goes alone, a thousand times in all. */
START_TEST(a_free_network_takes_many_single_updates)
{
    enum { STATIONS = 40 * 40, STEPS = 500 };
    static double x[STATIONS], y[STATIONS];
    test_random random = {9};
    rowmerge_problem *problem = create(STATIONS);
    for (int j = 0; j < 2 * STATIONS; j++) {
        const int from = j / 2, to = from + (j % 2 ? 40 : 1);
        if (to < STATIONS && (j % 2 || to % 40))
            add_difference(problem, EQUATION, from, to, test_random_normal(&random), 1);
    }
    solve(problem, x);
    int updates = 0;
    for (int step = 0; step < 2 * STEPS; step++) {
        const int from = (int)test_random_below(&random, STATIONS - 41);
        const int64_t last = figure(problem, "rows") - 1;
        if (step % 2)
            ck_assert_int_eq(rowmerge_withdraw_rows(problem, EQUATION, 1, &last), 0);
        else
            add_difference(problem, EQUATION, from, from + 41, test_random_normal(&random), 1);
        ck_assert_int_eq(rowmerge_update(problem), 0);
        updates += figure(problem, "updated_rows") > 0;
    }
    ck_assert_int_eq(rowmerge_solve(problem, y), 0);
    assert_all_close(STATIONS, x, y, 1e-11);
    ck_assert_int_ge(updates, 2 * STEPS - 20);
    rowmerge_destroy(problem);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("shapes");
    TCase *cases = tcase_create("shapes");
    tcase_add_loop_test(cases, a_wide_problem_costs_its_transpose, 0, VARIANTS);
    tcase_add_loop_test(cases, a_wide_problem_is_saved_and_changed, 0, ILL_CONDITIONED);
    tcase_add_test(cases, weak_columns_do_not_meet_in_one_front);
    tcase_add_loop_test(cases, idle_entries_do_not_tie_islands_together, 0, NOTHING_IDLE);
    tcase_add_test(cases, a_free_network_takes_many_single_updates);
    suite_add_tcase(suite, cases);
    return suite;
}
