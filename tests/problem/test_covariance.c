/* Correlated equations, judged by the normal equations with the inverse covariance written out. */
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"

/* The inverse of the covariance of a block's rows of nonzero weight, by Gauss-Jordan; zero for the others. */
static void invert_block(const double *weight, double inverse[3][3])
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse[i][j] =
                weight[i] * weight[j] > 0 ? sample_covariance[3 * i + j] / sqrt(weight[i] * weight[j]) : 0;
    for (int k = 0; k < 3; k++) {
        const double pivot = weight[k] > 0 ? 1 / inverse[k][k] : 0;
        inverse[k][k] = 1;
        for (int j = 0; j < 3; j++)
            inverse[k][j] *= pivot;
        for (int i = (k + 1) % 3; i != k; i = (i + 1) % 3) {
            const double multiple = inverse[i][k];
            inverse[i][k] = 0;
            for (int j = 0; j < 3; j++)
                inverse[i][j] -= multiple * inverse[k][j];
        }
    }
}

START_TEST(the_solution_meets_the_normal_equations)
{
    sample s = sample_create(6, CORRELATED | FREE, 1);
    sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    a->weight[3] = a->weight[7] = a->weight[11] = 0;
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    double *x = solution_of(problem);
    double *r = new_reals(a->rows * SIDES);
    double *expected = new_reals(a->rows);
    double *gradient = new_reals(s.columns);
    double norms[SIDES];
    assert_ok(problem, rowmerge_residuals(problem, ROWMERGE_EQUATION, r));
    assert_ok(problem, rowmerge_residual_norms(problem, ROWMERGE_EQUATION, norms));
    double squares = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        const int64_t first = i - i % 3;
        double inverse[3][3];
        invert_block(a->weight + first, inverse);
        const double weighted = inverse[i % 3][0] * r[first] + inverse[i % 3][1] * r[first + 1] +
                                inverse[i % 3][2] * r[first + 2];
        squares += weighted * r[i];
        expected[i] = -a->rhs[i];
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            gradient[a->column[k]] += a->value[k] * weighted;
            expected[i] += a->value[k] * x[a->column[k]];
        }
    }
    assert_all_close(a->rows, r, expected, 1e-13);
    assert_at_most(test_max_magnitude(s.columns, gradient), 1e-12);
    assert_close(norms[0], sqrt(squares), 1e-12);
    ck_assert_int_eq(integer_of(problem, "degrees_of_freedom"), a->rows - 3 - (s.columns - 1));
    free(x);
    free(r);
    free(expected);
    free(gradient);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

/* `triangle` is -1 for the lower one, 1 for the upper and 0 for both. */
static int set_triplets(rowmerge_problem *problem, int triangle)
{
    int64_t row[81];
    int64_t column[81];
    double value[81];
    int64_t count = 0;
    for (int64_t k = 0; k < 81; k++) {
        row[count] = k / 3;
        column[count] = k / 9 * 3 + k % 3;
        value[count] = sample_covariance[k % 9];
        count += (column[count] - row[count]) * triangle >= 0;
    }
    return rowmerge_set_covariance(problem, count, row, column, value);
}

START_TEST(triplets_of_either_triangle_equal_blocks_even_between_constraints)
{
    sample s = sample_create(4, CORRELATED | FREE, 2);
    const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    for (int triangle = -1; triangle <= 1; triangle++) {
        rowmerge_problem *problem = NULL;
        assert_ok(problem, rowmerge_create(s.columns, SIDES, &problem));
        for (int64_t i = 0; i < a->rows; i++) {
            const double rhs[] = {a->rhs[i], a->rhs[a->rows + i]};
            assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 3, a->column + 3 * i,
                                                a->value + 3 * i, rhs, a->weight[i], 0));
            assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 0, NULL, NULL, NULL, 1, 0));
        }
        assert_ok(problem, set_triplets(problem, triangle));
        assert_same_solution(problem, sample_problem(&s, NULL, NULL), 1e-13);
        assert_ok(problem, set_triplets(problem, 0));
        ck_assert_int_eq(integer_of(problem, "stage"), ROWMERGE_STAGE_ANALYZED);
        assert_ok(problem, rowmerge_set_covariance(problem, 0, NULL, NULL, NULL));
        ck_assert_int_eq(integer_of(problem, "stage"), ROWMERGE_STAGE_ROWS);
        rowmerge_destroy(problem);
    }
    sample_free(&s);
}
END_TEST

/* The sample with every block's first row first, then the second rows, then the third. */
static int64_t by_component(const sample_rows *a, int64_t i)
{
    return i % 3 * (a->rows / 3) + i / 3;
}

static rowmerge_problem *stacked_by_component(const sample *s)
{
    const sample_rows *a = &s->kind[ROWMERGE_EQUATION];
    int64_t *row = calloc(6 * (size_t)a->rows, sizeof *row), *column = row + 3 * a->rows;
    double *value = new_reals(3 * a->rows);
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(s->columns, SIDES, &problem));
    for (int64_t k = 0; k < a->rows; k++) {
        const int64_t i = k % (a->rows / 3) * 3 + k / (a->rows / 3);
        if (rowmerge_add_row(problem, ROWMERGE_EQUATION, 3, a->column + 3 * i, a->value + 3 * i,
                             (double[]){a->rhs[i], a->rhs[a->rows + i]}, a->weight[i], 0))
            ck_abort_msg("%s", rowmerge_message(problem));
    }
    for (int64_t k = 0; k < 3 * a->rows; k++) {
        row[k] = by_component(a, k / 3);
        column[k] = by_component(a, k / 9 * 3 + k % 3);
        value[k] = sample_covariance[k % 9];
    }
    assert_ok(problem, rowmerge_set_covariance(problem, 3 * a->rows, row, column, value));
    free(row);
    free(value);
    return problem;
}

START_TEST(a_block_need_not_be_consecutive)
{
    sample s = sample_create(60, CORRELATED | FREE, 4);
    const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    rowmerge_problem *problem[] = {sample_problem(&s, NULL, NULL), stacked_by_component(&s)};
    double *found = new_reals(2 * (1 + SIDES) * a->rows), *reordered = new_reals((1 + SIDES) * a->rows);
    folder place = folder_create();
    ck_assert_int_gt(a->rows, 8192);
    for (int k = 0; k < 2; k++) {
        int64_t withdrawn[] = {30, 32, 61};
        double *own = found + k * (1 + SIDES) * a->rows;
        for (int i = 0; i < 3 * k; i++)
            withdrawn[i] = by_component(a, withdrawn[i]);
        assert_ok(problem[k], advance(problem[k], ROWMERGE_STAGE_FACTORED));
        assert_ok(problem[k], rowmerge_save(problem[k], place.file));
        assert_ok(problem[k], rowmerge_load(problem[k], place.file));
        assert_ok(problem[k], rowmerge_withdraw_rows(problem[k], ROWMERGE_EQUATION, 3, withdrawn));
        assert_ok(problem[k], rowmerge_update(problem[k]));
        ck_assert_int_gt(integer_of(problem[k], "updated_rows"), 0);
        assert_ok(problem[k], rowmerge_solve(problem[k], NULL));
        assert_ok(problem[k], rowmerge_redundancy(problem[k], own));
        assert_ok(problem[k], rowmerge_standardized_residuals(problem[k], own + a->rows, NULL));
    }
    for (int64_t k = 0; k < (1 + SIDES) * a->rows; k++)
        reordered[k] = found[(1 + SIDES + k / a->rows) * a->rows + by_component(a, k % a->rows)];
    assert_all_close((1 + SIDES) * a->rows, reordered, found, 1e-11);
    assert_same_solution(problem[0], problem[1], 1e-12);
    rowmerge_destroy(problem[0]);
    folder_remove(&place);
    free(found);
    free(reordered);
    sample_free(&s);
}
END_TEST

START_TEST(correlated_rows_of_very_different_precision_give_a_warning)
{
    sample s = sample_create(2, PLAIN, 3);
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    assert_ok(problem, rowmerge_set_covariance_block(problem, 1, 2, (double[]){1, 5e-6, 5e-6, 1e-10}));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_int_eq(integer_of(problem, "warnings"), 0);
    assert_ok(problem, rowmerge_set_covariance_block(problem, 1, 2, (double[]){1, 5e-11, 5e-11, 1e-20}));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 0), "rows 1 to 2 differ in precision"));
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

START_TEST(a_bad_block_is_named_by_its_rows)
{
    sample s = sample_create(2, PLAIN, 3);
    rowmerge_problem *problem = sample_problem(&s, "index_base", "0");
    const int bad = ROWMERGE_BAD_INPUT;
    const int64_t row[] = {0, 1, 2, 3, 1, 2};
    const int64_t column[] = {0, 1, 2, 3, 2, 1};
    assert_fails(problem, rowmerge_set_covariance(problem, 6, row, column, (double[]){1, 1, 1, 1, 2, 2}), bad,
                 "rows 1 to 2 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance(problem, 6, row, column, (double[]){1, 1, 1, 1, 0.5, 0.25}),
                 bad, "rows 1 to 2 is not symmetric");
    assert_fails(
        problem,
        rowmerge_set_covariance(problem, 5, row, (int64_t[]){0, 1, 2, 3, 3}, (double[]){1, 1, 1, 1, 2}), bad,
        "rows 1, 3 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance(problem, 3, row, column, (double[]){1, 1, -1}), bad,
                 "rows 2 to 2 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance_block(problem, 0, 2, (double[]){0.1, 0.3, 0.3, 0.8999}),
                 bad, "rows 0 to 1 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance_block(problem, 0, 2, (double[]){0, 1e-9, 1e-9, 1}), bad,
                 "rows 0 to 1 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance_block(problem, 0, 2, (double[]){1, NAN, 0, 1}), bad, "NaN");
    assert_fails(problem, rowmerge_set_covariance_block(problem, 2, 3, sample_covariance), -3, "size");
    assert_ok(problem, rowmerge_set_covariance_block(problem, 1, 3, sample_covariance));
    assert_fails(problem, rowmerge_set_covariance_block(problem, 0, 3, sample_covariance), bad, "overlaps");
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF(
        "covariance", the_solution_meets_the_normal_equations,
        triplets_of_either_triangle_equal_blocks_even_between_constraints, a_block_need_not_be_consecutive,
        correlated_rows_of_very_different_precision_give_a_warning, a_bad_block_is_named_by_its_rows);
}
