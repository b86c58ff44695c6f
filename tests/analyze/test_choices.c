/* What the analysis decides: dense rows, orderings, groups and the order of rows. */
#include <stdlib.h>

#include "base/memory.h"
#include "patterns.h"

static int32_t count_dense(const rm_rows *rows)
{
    rm_plan *plan = analyze(rows, NULL);
    const int32_t count = plan->dense_count;
    rm_plan_free(&test_context, plan);
    return count;
}

static rm_rows full_rows(int32_t m, int32_t n)
{
    rm_rows rows = no_rows(n);
    while (rows.count < m)
        add_spaced_row(&rows, 0, 1, n);
    return rows;
}

START_TEST(options_and_marks_decide_dense_rows)
{
    rm_rows rows = no_rows(10);
    for (int32_t length = 0; length <= 10; length++)
        add_spaced_row(&rows, 0, 1, length);
    rows.flags[2] = RM_ROW_DENSE | RM_ROW_CONSTRAINT;
    const int64_t option[] = {RM_DENSE_AUTO, RM_DENSE_NONE, 10, 7, 0, INT64_MAX};
    const int32_t expected[] = {1, 1, 1, 4, 10, 1};
    test_context.options.dense_rows = option[_i];
    ck_assert_int_eq(count_dense(&rows), expected[_i]);
    free_rows(&rows);
}
END_TEST

START_TEST(full_rows_are_dense_only_where_a_clique_is_dear)
{
    rm_rows problems[] = {full_rows(10, 20000), full_rows(1600, 1500), grid_rows(10, 10, 1, 1),
                          grid_rows(100, 100, 1, 1)};
    const int32_t expected[] = {10, 0, 0, 3};
    for (int k = 0; k < 4; k++) {
        for (int added = 0; k >= 2 && added < 3; added++)
            add_spaced_row(&problems[k], 0, 1, problems[k].columns);
        ck_assert_int_eq(count_dense(&problems[k]), expected[k]);
        free_rows(&problems[k]);
    }
}
END_TEST

/* Rows of the same length: cheap cliques in one case, in the other a web over the whole grid. */
START_TEST(long_rows_are_dense_only_if_they_tie_distant_parts)
{
    rm_rows rows = grid_rows(100, 100, 1, 1);
    for (int32_t k = 0; k < 40; k++)
        add_spaced_row(&rows, _i ? 2 * k : 200 * k, _i ? 97 : 1, 100);
    ck_assert_int_eq(count_dense(&rows), _i ? 40 : 0);
    free_rows(&rows);
}
END_TEST

/* The sums along the rows and the columns of a table, whose entries are observed singly. */
START_TEST(the_graph_of_plainly_dense_rows_is_never_built)
{
    enum { SIDE = 200, N = SIDE * SIDE };
    rm_rows rows = no_rows(N);
    for (int32_t j = 0; j < N; j++)
        add_spaced_row(&rows, j, 1, 1);
    for (int32_t k = 0; k < SIDE; k++) {
        add_spaced_row(&rows, k, SIDE, SIDE);
        add_spaced_row(&rows, k * SIDE, 1, SIDE);
    }
    rm_memory_begin_stage(&test_context);
    ck_assert_int_eq(count_dense(&rows), 2 * SIDE);
    ck_assert_int_lt(rm_memory_usage(&test_context).stage_peak, (int64_t)N * SIDE * (int64_t)sizeof(int32_t));
    free_rows(&rows);
}
END_TEST

static double flops_of(const rm_rows *rows, int ordering, int row_order, int *used)
{
    test_context.options.ordering = ordering;
    test_context.options.row_order = row_order;
    rm_plan *plan = analyze(rows, NULL);
    const double flops = plan->total_flops;
    *used = plan->ordering;
    rm_plan_free(&test_context, plan);
    return flops;
}

START_TEST(a_solid_grid_is_dissected)
{
    rm_rows rows = grid_rows(24, 24, 24 + 16 * _i, 1);
    int used;
    const double by_degree = flops_of(&rows, RM_ORDERING_AMD, RM_ROW_ORDER_AUTO, &used);
    assert_at_most(flops_of(&rows, RM_ORDERING_AUTO, RM_ROW_ORDER_AUTO, &used), 0.7 * by_degree);
    ck_assert_int_eq(used, RM_ORDERING_ND);
    free_rows(&rows);
}
END_TEST

START_TEST(a_graph_without_geometry_is_ordered_no_worse_than_by_degree)
{
    test_random random = {5};
    rm_rows rows = no_rows(24000);
    while (rows.count < 30000)
        add_row(&rows, 2,
                (int32_t[]){(int32_t)test_random_below(&random, 24000),
                            (int32_t)test_random_below(&random, 24000)});
    int used;
    const double by_degree = flops_of(&rows, RM_ORDERING_AMD, RM_ROW_ORDER_AUTO, &used);
    assert_at_most(flops_of(&rows, RM_ORDERING_AUTO, RM_ROW_ORDER_AUTO, &used), 1.1 * by_degree);
    free_rows(&rows);
}
END_TEST

START_TEST(a_long_band_is_left_whole)
{
    enum { N = 30000, WIDTH = 20 };
    rm_rows rows = no_rows(N);
    while (rows.count <= N - WIDTH)
        add_spaced_row(&rows, rows.count, 1, WIDTH);
    test_context.options.amalgamation = 1;
    rm_plan *plan = analyze(&rows, NULL);
    ck_assert_int_eq(plan->ordering, RM_ORDERING_AMD);
    ck_assert_int_le(plan->nnz_r, N * WIDTH);
    rm_plan_free(&test_context, plan);
    free_rows(&rows);
}
END_TEST

START_TEST(the_automatic_row_order_saves_flops)
{
    test_random random = {2};
    rm_rows rows = _i == 0   ? bundle_rows(&random, 16, 5000)
                   : _i == 1 ? patch_rows(&random, 50, 25000)
                             : grid_rows(60, 60, 1, 3);
    int used;
    const double plain = flops_of(&rows, RM_ORDERING_ND, RM_ROW_ORDER_INPUT, &used);
    assert_at_most(flops_of(&rows, RM_ORDERING_ND, RM_ROW_ORDER_AUTO, &used), (_i < 2 ? 0.75 : 0.95) * plain);
    free_rows(&rows);
}
END_TEST

static void assert_stacks_are_bounded(const rm_plan *plan, int32_t most_depth)
{
    int32_t *children = calloc(2 * (size_t)plan->fronts, sizeof *children), *depth = children + plan->fronts;
    bool bounded = true;
    for (int32_t f = 0; f < plan->fronts; f++) {
        bounded &= (plan->height[f] <= 256 || plan->height[f] <= 4 * width_of(plan, f)) &&
                   children[f] <= 64 && depth[f] <= most_depth;
        if (plan->parent[f] >= 0) {
            children[plan->parent[f]]++;
            depth[plan->parent[f]] =
                depth[f] >= depth[plan->parent[f]] ? depth[f] + 1 : depth[plan->parent[f]];
        }
    }
    ck_assert(bounded);
    free(children);
}

START_TEST(chains_stars_and_loose_parts_stay_sparse)
{
    enum { N = 100000 };
    rm_rows rows = no_rows(N);
    for (int32_t j = 1; j < N; j++) {
        const int32_t other[] = {j - 1, 0, j % 10 ? j - 1 : j, j % 400};
        add_row(&rows, 2, (int32_t[]){j, other[_i]});
        add_row(&rows, 1, &j);
    }
    rm_plan *plan = analyze(&rows, NULL);
    ck_assert_int_le(plan->nnz_r, 12 * N);
    assert_stacks_are_bounded(plan, _i == 0 ? N : 12);
    rm_plan_free(&test_context, plan);
    free_rows(&rows);
}
END_TEST

static double key_of(const rm_rows *rows, int row_order, int32_t i)
{
    const double key[] = {0, 0, (double)rows->label[i], (double)(rows->start[i + 1] - rows->start[i]),
                          -rows->root_weight[i]};
    return key[row_order];
}

/* One tall front: its chunks, in the order in which they are merged, must spell out the sorted rows. */
START_TEST(a_tall_stack_is_merged_in_the_chosen_order)
{
    enum { M = 30000 };
    test_random random = {9};
    rm_rows rows = no_rows(8);
    rows.label = malloc(M * sizeof *rows.label);
    rows.root_weight = malloc(M * sizeof *rows.root_weight);
    for (int32_t i = 0; i < M; i++) {
        add_spaced_row(&rows, 0, 1, 1 + (int32_t)test_random_below(&random, 8));
        rows.label[i] = test_random_below(&random, 1000) - 500;
        rows.root_weight[i] = (double)test_random_below(&random, 100) / 8;
    }
    test_context.options.ordering = RM_ORDERING_NATURAL;
    test_context.options.row_order = _i;
    rm_plan *plan = analyze(&rows, NULL);
    assert_stacks_are_bounded(plan, _i == RM_ROW_ORDER_AUTO ? 10 : 4);
    bool sorted = true;
    for (int32_t k = 1; k < M && _i != RM_ROW_ORDER_AUTO; k++) {
        const double before = key_of(&rows, _i, plan->row[k - 1]), after = key_of(&rows, _i, plan->row[k]);
        sorted &= before < after || (before == after && plan->row[k - 1] < plan->row[k]);
    }
    ck_assert(sorted);
    rm_plan_free(&test_context, plan);
    free_rows(&rows);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("choices");
    TCase *tests = tcase_create("choices");
    tcase_add_checked_fixture(tests, start_context, stop_context);
    tcase_add_loop_test(tests, options_and_marks_decide_dense_rows, 0, 6);
    tcase_add_test(tests, full_rows_are_dense_only_where_a_clique_is_dear);
    tcase_add_loop_test(tests, long_rows_are_dense_only_if_they_tie_distant_parts, 0, 2);
    tcase_add_loop_test(tests, a_solid_grid_is_dissected, 0, 2);
    tcase_add_test(tests, a_graph_without_geometry_is_ordered_no_worse_than_by_degree);
    tcase_add_test(tests, a_long_band_is_left_whole);
    tcase_add_loop_test(tests, the_automatic_row_order_saves_flops, 0, 3);
    tcase_add_loop_test(tests, chains_stars_and_loose_parts_stay_sparse, 0, 4);
    tcase_add_loop_test(tests, a_tall_stack_is_merged_in_the_chosen_order, 0, RM_ROW_ORDER_WEIGHT + 1);
    tcase_add_test(tests, the_graph_of_plainly_dense_rows_is_never_built);
    suite_add_tcase(suite, tests);
    return suite;
}
