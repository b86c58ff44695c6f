/* Correlated equations, judged by the normal equations with the inverse covariance written out. */
#include <stdlib.h>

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
    assert_fails(problem, rowmerge_set_covariance(problem, 3, row, column, (double[]){1, 1, 1}), bad,
                 "rows 3 to 3 is not positive definite");
    assert_fails(problem, rowmerge_set_covariance_block(problem, 0, 2, (double[]){0.1, 0.3, 0.3, 0.9}), bad,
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
    return SUITE_OF("covariance", the_solution_meets_the_normal_equations,
                    triplets_of_either_triangle_equal_blocks_even_between_constraints,
                    a_bad_block_is_named_by_its_rows);
}
