/* Plans of random patterns against a naive symbolic factorization, and the check of plans from outside. */
#include <stdlib.h>
#include <string.h>

#include "factor/merge/merge.h"
#include "patterns.h"

/* Row k of the n by n result marks the positions in row k of R, by elimination on a dense table. */
static uint8_t *naive_factor(const rm_rows *rows, const rm_plan *plan, const int32_t *position)
{
    const size_t n = (size_t)rows->columns;
    uint8_t *r = calloc(n * n + 1, 1);
    for (int32_t k = 0; k < plan->row_start[plan->fronts]; k++) {
        const rm_row row = rm_rows_get(rows, plan->row[k], NULL);
        for (int32_t a = 0; a < row.count; a++)
            for (int32_t b = 0; b < row.count; b++)
                if (position[row.column[a]] < position[row.column[b]])
                    r[position[row.column[a]] * n + position[row.column[b]]] = 1;
    }
    for (size_t k = 0; k < n; k++) {
        r[k * n + k] = 1;
        for (size_t i = k + 1; i < n; i++)
            for (size_t j = i; r[k * n + i] && j < n; j++)
                r[i * n + j] |= r[k * n + j];
    }
    return r;
}

static int64_t naive_entries(const rm_rows *rows, const rm_plan *plan, const int32_t *position)
{
    uint8_t *r = naive_factor(rows, plan, position);
    int64_t entries = 0;
    for (int64_t k = 0; k < (int64_t)rows->columns * rows->columns; k++)
        entries += r[k];
    free(r);
    return entries;
}

static void assert_fronts_hold_factor(const rm_rows *rows, const rm_plan *plan)
{
    const int64_t n = rows->columns;
    uint8_t *r = naive_factor(rows, plan, plan->position);
    int64_t entries = 0;
    for (int32_t f = 0; f < plan->fronts; f++) {
        for (int32_t k = 0; k < pivots_of(plan, f); k++)
            for (int32_t j = k; j < width_of(plan, f); j++, entries++)
                r[(plan->first_pivot[f] + k) * n + plan->column[plan->column_start[f] + j]] = 0;
    }
    ck_assert_ptr_null(memchr(r, 1, (size_t)(n * n)));
    ck_assert_int_eq(entries, plan->nnz_r);
    free(r);
}

/* Follows every row by its lead. `front` is where each row is, and -1 once it is spent or in R. */
static void assert_shape_of_front(const rm_plan *plan, int32_t f, int32_t *front, int32_t *lead)
{
    const int32_t *column = plan->column + plan->column_start[f], m = plan->row_start[plan->fronts];
    int32_t *sorted = malloc((size_t)(2 * m + 1) * sizeof *sorted), *local = sorted + m;
    rm_staircase stack = {.columns = width_of(plan, f), .width = width_of(plan, f), .lead = local};
    int64_t stacked = 0;
    for (int32_t i = 0; i < m; i++) {
        if (front[i] != f)
            continue;
        int32_t j = 0, k = stack.rows++;
        while (column[j] != lead[i])
            j++;
        for (; k > 0 && local[k - 1] > j; k--) {
            local[k] = local[k - 1];
            sorted[k] = sorted[k - 1];
        }
        local[k] = j;
        sorted[k] = i;
        stacked += stack.width - j;
        front[i] = -1;
    }
    int32_t merged = 0;
    for (int32_t j = 0; j < stack.width && merged < stack.rows; j++) {
        if (local[merged] > j)
            continue;
        front[sorted[merged]] = j < pivots_of(plan, f) ? -1 : plan->parent[f];
        lead[sorted[merged++]] = column[j];
    }
    ck_assert(plan->height[f] == stack.rows && plan->merged[f] == merged && plan->stacked[f] == stacked &&
              plan->flops[f] == rm_merge_flops(&stack));
    free(sorted);
}

static void assert_shapes(const rm_rows *rows, const rm_plan *plan)
{
    const int32_t m = plan->row_start[plan->fronts];
    int32_t *front = calloc(2 * (size_t)m + 1, sizeof *front), *lead = front + m;
    double flops = 0;
    for (int32_t f = 0; f < plan->fronts; f++) {
        for (int32_t k = plan->row_start[f]; k < plan->row_start[f + 1]; k++) {
            const rm_row row = rm_rows_get(rows, plan->row[k], NULL);
            front[k] = f;
            lead[k] = rows->columns;
            for (int32_t j = 0; j < row.count; j++)
                lead[k] = plan->position[row.column[j]] < lead[k] ? plan->position[row.column[j]] : lead[k];
        }
    }
    for (int32_t f = 0; f < plan->fronts; f++) {
        assert_shape_of_front(plan, f, front, lead);
        flops += plan->flops[f];
    }
    ck_assert(plan->total_flops == flops);
    free(front);
}

START_TEST(random_plans_match_a_naive_factorization)
{
    test_random random = {(uint64_t)_i};
    for (int trial = 0; trial < 200; trial++) {
        rm_rows rows = random_rows(&random, trial % 4 ? 12 * (trial % 4) : 200);
        int32_t *given = random_permutation(&random, rows.columns);
        test_context.options.ordering = _i;
        test_context.options.row_order = trial % 3 ? RM_ROW_ORDER_AUTO : test_random_below(&random, 5);
        test_context.options.amalgamation = test_random_below(&random, 2) * test_random_below(&random, 9);
        test_context.options.dissection_leaf = test_random_below(&random, 6);
        test_context.options.dense_rows = trial % 5 ? RM_DENSE_AUTO : test_random_below(&random, 12) - 2;
        rm_plan *plan = analyze(&rows, _i == RM_ORDERING_GIVEN ? given : NULL);
        ck_assert(plan->ordering == _i || _i == RM_ORDERING_AUTO);
        assert_fronts_hold_factor(&rows, plan);
        assert_shapes(&rows, plan);
        rm_plan_free(&test_context, plan);
        free(given);
        free_rows(&rows);
    }
}
END_TEST

START_TEST(a_chosen_order_keeps_its_exact_fill_without_amalgamation)
{
    test_random random = {7};
    test_context.options.amalgamation = 1;
    for (int trial = 0; trial < 200; trial++) {
        rm_rows rows = random_rows(&random, 70);
        int32_t *given = random_permutation(&random, rows.columns), position[70];
        for (int32_t k = 0; k < rows.columns; k++)
            position[trial % 2 ? given[k] : k] = k;
        test_context.options.ordering = trial % 2 ? RM_ORDERING_GIVEN : RM_ORDERING_NATURAL;
        rm_plan *plan = analyze(&rows, trial % 2 ? given : NULL);
        ck_assert_int_eq(plan->nnz_r, naive_entries(&rows, plan, position));
        rm_plan_free(&test_context, plan);
        free(given);
        free_rows(&rows);
    }
}
END_TEST

START_TEST(clustered_plans_match_a_naive_factorization)
{
    test_random random = {3};
    rm_rows rows = _i ? bundle_rows(&random, 7, 200) : patch_rows(&random, 24, 5000);
    rm_plan *plan = analyze(&rows, NULL);
    int32_t pivotless = 0;
    for (int32_t f = 0; f < plan->fronts; f++)
        pivotless += pivots_of(plan, f) == 0;
    ck_assert_int_gt(pivotless, 10);
    assert_fronts_hold_factor(&rows, plan);
    assert_shapes(&rows, plan);
    rm_plan_free(&test_context, plan);
    free_rows(&rows);
}
END_TEST

/* Changes one element at a time. What passes must really be a plan; most changes must not pass. */
START_TEST(damaged_plans_are_refused_or_harmless)
{
    test_random random = {11};
    int trials = 0, refused = 0;
    while (trials < 4000) {
        rm_rows rows = random_rows(&random, 30);
        test_context.options.amalgamation = 1;
        rm_plan *plan = analyze(&rows, NULL);
        const int32_t fronts = plan->fronts, n = plan->columns;
        int32_t *arrays[] = {plan->order,  plan->position,  plan->parent, plan->first_pivot,
                             plan->column, plan->row_start, plan->row,    plan->dense_row};
        const int64_t lengths[] = {n,
                                   n,
                                   fronts,
                                   fronts + 1,
                                   plan->column_start[fronts],
                                   fronts,
                                   plan->row_start[fronts],
                                   plan->dense_count};
        for (int k = 0; k < 80; k++) {
            if (lengths[k % 8] == 0)
                continue;
            int32_t *element = &arrays[k % 8][test_random_below(&random, lengths[k % 8])], old = *element;
            const int32_t values[] = {old + 1, old - 1, old + 2, -1, INT32_MAX, INT32_MIN};
            *element = values[test_random_below(&random, 6)];
            const int status = rm_plan_validate(&test_context, &rows, plan);
            if (status == 0) {
                ck_assert_int_eq(rm_plan_measure(&test_context, &rows, plan), 0);
                assert_fronts_hold_factor(&rows, plan);
                assert_shapes(&rows, plan);
            }
            refused += status == ROWMERGE_BAD_INPUT;
            trials++;
            *element = old;
        }
        for (int32_t f = 0; f < fronts; f++) {
            const int64_t old = plan->column_start[f];
            plan->column_start[f] = f % 2 ? INT64_MAX : INT64_MIN;
            ck_assert_int_eq(rm_plan_validate(&test_context, &rows, plan), ROWMERGE_BAD_INPUT);
            plan->column_start[f] = old;
        }
        rm_plan_free(&test_context, plan);
        free_rows(&rows);
    }
    ck_assert_int_gt(refused, trials * 9 / 10);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("plan");
    TCase *tests = tcase_create("plan");
    tcase_add_checked_fixture(tests, start_context, stop_context);
    tcase_add_loop_test(tests, random_plans_match_a_naive_factorization, 0, RM_ORDERING_GIVEN + 1);
    tcase_add_test(tests, a_chosen_order_keeps_its_exact_fill_without_amalgamation);
    tcase_add_loop_test(tests, clustered_plans_match_a_naive_factorization, 0, 2);
    tcase_add_test(tests, damaged_plans_are_refused_or_harmless);
    suite_add_tcase(suite, tests);
    return suite;
}
