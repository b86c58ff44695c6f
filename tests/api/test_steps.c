/* The steps, their results, and the reuse of each. */
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"

/* A straight line through (0, 1), (1, 3), (2, 4) and (3, 8): x = (0.7, 2.2), with 1.8 as the sum of squares.
 */
static const int64_t line_start[] = {0, 1, 3, 5, 7};
static const int64_t line_column[] = {0, 0, 1, 0, 1, 0, 1};
static const double line_value[] = {1, 1, 1, 1, 2, 1, 3};
static const double line_b[] = {1, 3, 4, 8};

static rowmerge_problem *line_problem(const double *b)
{
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(2, 1, &problem));
    assert_ok(problem,
              rowmerge_add_csr(problem, ROWMERGE_EQUATION, 4, line_start, line_column, line_value, b, NULL));
    return problem;
}

START_TEST(one_call_fits_a_line)
{
    double x[2];
    char message[ROWMERGE_MESSAGE_SIZE] = "old";
    ck_assert_int_eq(rowmerge_lstsq(4, 2, 1, line_start, line_column, line_value, line_b, NULL, x, message),
                     0);
    assert_all_close(2, x, ((double[]){0.7, 2.2}), 1e-14);
    ck_assert_str_eq(message, "");
    ck_assert_int_eq(rowmerge_lstsq(4, 1, 1, line_start, line_column, line_value, line_b, NULL, x, message),
                     ROWMERGE_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(message, "equation 1 has the column 1"));
    ck_assert_int_eq(rowmerge_lstsq(4, -2, 1, line_start, line_column, line_value, line_b, NULL, x, NULL),
                     -2);
    ck_assert_int_eq(rowmerge_lstsq(4, 2, 1, line_start, line_column, NULL, line_b, NULL, x, NULL), -6);
}
END_TEST

START_TEST(figures_of_a_line_at_any_scale)
{
    static const double scales[] = {1, 1e200, 1e-200};
    for (int k = 0; k < 3; k++) {
        double b[4];
        double residuals[4];
        double norm = 0;
        for (int i = 0; i < 4; i++)
            b[i] = line_b[i] * scales[k];
        rowmerge_problem *problem = line_problem(b);
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        assert_ok(problem, rowmerge_residuals(problem, ROWMERGE_EQUATION, residuals));
        assert_ok(problem, rowmerge_residual_norms(problem, ROWMERGE_EQUATION, &norm));
        assert_close(residuals[2] / scales[k], 1.1, 1e-14);
        assert_close(norm / scales[k], sqrt(1.8), 1e-14);
        assert_close(real_of(problem, "sigma0") / scales[k], sqrt(0.9), 1e-14);
        assert_close(real_of(problem, "chi_square_probability"), exp(-0.9 * scales[k] * scales[k]), 1e-14);
        ck_assert_int_eq(integer_of(problem, "degrees_of_freedom"), 2);
        ck_assert_ptr_null(rowmerge_warning(problem, 0));
        rowmerge_destroy(problem);
    }
}
END_TEST

START_TEST(any_size_may_be_zero)
{
    for (int sizes = 0; sizes < 8; sizes++) {
        rowmerge_problem *problem = NULL;
        const int64_t columns = sizes & 1 ? 2 : 0;
        const int64_t rows = sizes & 2 ? 2 : 0;
        assert_ok(problem, rowmerge_create(columns, sizes / 4, &problem));
        assert_ok(problem, rowmerge_add_triplets(problem, ROWMERGE_EQUATION, rows, 0, NULL, NULL, NULL,
                                                 (double[]){3, 4}, NULL));
        double *x = solution_of(problem);
        assert_at_most(test_max_magnitude(columns * (sizes / 4), x), 0);
        assert_close(real_of(problem, "residual_norm"), sizes >= 6 ? 5 : 0, 1e-15);
        ck_assert_int_eq(integer_of(problem, "nullity"), columns);
        free(x);
        rowmerge_destroy(problem);
    }
}
END_TEST

START_TEST(calls_out_of_sequence_name_the_next_step)
{
    rowmerge_problem *problem = line_problem(line_b);
    double reals[4];
    int64_t integers[4];
    const int refused = ROWMERGE_OUT_OF_SEQUENCE;
    assert_fails(problem, rowmerge_factor(problem), refused, "rowmerge_analyze");
    assert_fails(problem, rowmerge_memory_needed(problem, integers), refused, "rowmerge_analyze");
    assert_fails(problem, rowmerge_update(problem), refused, "rowmerge_analyze");
    assert_fails(problem, rowmerge_stream_end(problem, NULL, NULL), refused, "rowmerge_stream_begin");
    assert_fails(problem, rowmerge_set_text(problem, "spool", "."), refused, "before any row");
    assert_ok(problem, rowmerge_analyze(problem));
    assert_fails(problem, rowmerge_solve(problem, reals), refused, "rowmerge_factor");
    assert_fails(problem, rowmerge_undetermined(problem, integers), refused, "rowmerge_factor");
    assert_ok(problem, rowmerge_factor(problem));
    assert_fails(problem, rowmerge_residuals(problem, ROWMERGE_EQUATION, reals), refused, "rowmerge_solve");
    assert_fails(problem, rowmerge_write_trace(problem, "unused"), refused, "option trace");
    assert_ok(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, (int64_t[]){2}));
    assert_fails(problem, rowmerge_solve(problem, reals), refused, "rowmerge_update");
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(new_numbers_reuse_the_analysis)
{
    for (int features = 0; features <= ALL_FEATURES; features++) {
        sample old = sample_create(7, features, 1);
        sample s = sample_create(7, features, 2);
        folder place = folder_create();
        rowmerge_problem *problem = sample_problem(&old, "spool", features % 3 ? "" : place.path);
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
        const sample_rows *c = &s.kind[ROWMERGE_CONSTRAINT];
        assert_ok(problem,
                  rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, a->start, a->column, a->value));
        assert_ok(problem, rowmerge_set_values_triplets(problem, ROWMERGE_CONSTRAINT, c->entries, c->row,
                                                        c->column, c->value));
        for (int kind = 0; kind < 2; kind++) {
            assert_ok(problem, rowmerge_set_weights(problem, kind, s.kind[kind].weight));
            assert_ok(problem, rowmerge_set_rhs(problem, kind, s.kind[kind].rhs));
        }
        assert_ok(problem, sample_correlate(&s, problem));
        ck_assert_int_eq(integer_of(problem, "stage"), ROWMERGE_STAGE_ANALYZED);
        assert_same_solution(problem, sample_problem(&s, NULL, NULL), 0);
        rowmerge_destroy(problem);
        folder_remove(&place);
        sample_free(&old);
        sample_free(&s);
    }
}
END_TEST

START_TEST(new_right_hand_sides_reuse_the_factor)
{
    for (int features = 0; features <= ALL_FEATURES; features++) {
        sample s = sample_create(7, features, 3);
        rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
        assert_ok(problem, rowmerge_set_rhs(problem, ROWMERGE_EQUATION, NULL));
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        double *x = new_reals(s.columns * SIDES);
        double error = NAN;
        assert_ok(problem, rowmerge_solve_for(problem, SIDES, s.kind[0].rhs, s.kind[1].rhs, x, &error));
        assert_at_most(error, 1e-8);
        assert_ok(problem, rowmerge_set_rhs(problem, ROWMERGE_EQUATION, s.kind[0].rhs));
        ck_assert_int_eq(integer_of(problem, "stage"), ROWMERGE_STAGE_FACTORED);
        double *own = solution_of(problem);
        assert_all_close(s.columns * SIDES, x, own, 0);
        assert_same_solution(problem, sample_problem(&s, NULL, NULL), 1e-11);
        free(x);
        free(own);
        rowmerge_destroy(problem);
        sample_free(&s);
    }
}
END_TEST

START_TEST(exported_r_has_the_gram_matrix_of_the_rows)
{
    sample s = sample_create(6, FREE, 4);
    enum { N = 36 };
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    int64_t start[N + 1];
    int64_t order[N];
    int64_t column[N * N];
    double value[N * N];
    double gram[N][N] = {{0}};
    assert_ok(problem, rowmerge_export_r(problem, start, NULL, NULL, NULL));
    ck_assert_int_eq(start[N], integer_of(problem, "nnz_r"));
    assert_ok(problem, rowmerge_export_r(problem, start, column, value, order));
    for (int64_t i = 0; i < N; i++)
        for (int64_t k = start[i]; k < start[i + 1]; k++) {
            ck_assert(k == start[i] ? column[k] == i : column[k] > i);
            for (int64_t l = start[i]; l < start[i + 1]; l++)
                gram[order[column[k]]][order[column[l]]] += value[k] * value[l];
        }
    const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    for (int64_t k = 0; k < a->entries; k++)
        for (int64_t l = a->start[a->row[k]]; l < a->start[a->row[k] + 1]; l++)
            gram[a->column[k]][a->column[l]] -= a->weight[a->row[k]] * a->value[k] * a->value[l];
    assert_at_most(test_max_magnitude((int64_t)N * N, (const double *)gram), 1e-12);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

static void add_unit_row(rowmerge_problem *problem, int kind, int64_t column, double rhs)
{
    assert_ok(problem, rowmerge_add_row(problem, kind, 1, &column, (double[]){1}, &rhs, 1, 0));
}

START_TEST(diagnosis_names_unknowns_and_constraints)
{
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(5, 1, &problem));
    assert_ok(problem, rowmerge_set_integer(problem, "index_base", 1));
    add_unit_row(problem, ROWMERGE_CONSTRAINT, 1, 1);
    add_unit_row(problem, ROWMERGE_EQUATION, 4, 9);
    add_unit_row(problem, ROWMERGE_CONSTRAINT, 1, 2);
    add_unit_row(problem, ROWMERGE_CONSTRAINT, 2, 7);
    add_unit_row(problem, ROWMERGE_CONSTRAINT, 2, 7);
    add_unit_row(problem, ROWMERGE_CONSTRAINT, 3, 0);
    double *x = solution_of(problem);
    assert_all_close(5, x, ((double[]){1.5, 7, 0, 9, 0}), 1e-14);

    int64_t state[5] = {0};
    double reals[5];
    assert_ok(problem, rowmerge_undetermined(problem, state));
    ck_assert(memcmp(state, (int64_t[]){0, 0, 0, 0, 1}, sizeof state) == 0);
    assert_ok(problem, rowmerge_null_space(problem, reals));
    assert_close(fabs(reals[4]), 1, 1e-15);
    assert_ok(problem, rowmerge_dependent_constraints(problem, state, reals));
    assert_all_close(5, reals, ((double[]){0.5, -0.5, 0, 0, 0}), 1e-14);
    ck_assert(state[0] == ROWMERGE_CONTRADICTORY && state[1] == ROWMERGE_CONTRADICTORY);
    ck_assert(state[2] == ROWMERGE_REDUNDANT && state[3] == ROWMERGE_REDUNDANT &&
              state[4] == ROWMERGE_INDEPENDENT);
    assert_close(real_of(problem, "constraint_residual_norm"), sqrt(0.5), 1e-14);

    ck_assert_int_eq(integer_of(problem, "warnings"), 3);
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 0), "undetermined unknowns: 5"));
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 1), "sense: 1, 2;"));
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 2), "redundant"));
    free(x);
    rowmerge_destroy(problem);
}
END_TEST

static void add_difference(rowmerge_problem *problem, int kind, int64_t from, int64_t to, double value)
{
    assert_ok(problem,
              rowmerge_add_row(problem, kind, 2, (int64_t[]){from, to}, (double[]){-1, 1}, &value, 1, 0));
}

/* Two fixed geocentric coordinates and their difference, which is right or a millimetre off. An unknown in
 * other units is far larger still. */
START_TEST(a_millimetre_contradicts_geocentric_coordinates)
{
    for (int off = 0; off < 2; off++) {
        rowmerge_problem *problem = NULL;
        int64_t state[3];
        assert_ok(problem, rowmerge_create(3, 1, &problem));
        add_unit_row(problem, ROWMERGE_CONSTRAINT, 0, 4027893.7531);
        add_unit_row(problem, ROWMERGE_CONSTRAINT, 1, 4027981.1248);
        add_difference(problem, ROWMERGE_CONSTRAINT, 0, 1, off ? 87.3727 : 87.3717);
        assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, (int64_t[]){2}, (double[]){1e-12},
                                            (double[]){5}, 1, 0));
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        assert_ok(problem, rowmerge_dependent_constraints(problem, state, NULL));
        for (int i = 0; i < 3; i++)
            ck_assert_int_eq(state[i], off ? ROWMERGE_CONTRADICTORY : ROWMERGE_REDUNDANT);
        rowmerge_destroy(problem);
    }
}
END_TEST

/* A free ring, and beside it a pair that hangs on one sum, a pair that is cut off, or a second ring. */
START_TEST(a_free_network_names_its_loose_unknowns)
{
    static const char *const words[] = {"from the rest: 0, 1", "from the rest: 0, 1", "2 unconnected parts"};
    for (int k = 0; k < 6; k++) {
        const int64_t ring = k % 2 ? 1000 : 10, first = k / 2 == 2 ? ring : 2;
        rowmerge_problem *problem = NULL;
        assert_ok(problem, rowmerge_create(first + ring, 1, &problem));
        for (int64_t j = 0; j < ring; j++)
            add_difference(problem, ROWMERGE_EQUATION, first + j, first + (j + 1) % ring, 1);
        for (int64_t j = 1; j < first && k / 2 > 0; j++)
            add_difference(problem, ROWMERGE_EQUATION, j - 1, j, 1);
        if (k / 2 == 0)
            assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 3, (int64_t[]){0, 1, 5},
                                                (double[]){0.6, 0.8, -1}, NULL, 1, 0));
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        const char *warning = rowmerge_warning(problem, 0);
        ck_assert_str_eq(warning + strlen(warning) - strlen(words[k / 2]), words[k / 2]);
        rowmerge_destroy(problem);
    }
}
END_TEST

/* A free ring whose coefficients are right to ten digits. */
START_TEST(a_defect_that_rounding_hides_gives_a_warning)
{
    enum { N = 10 };
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(N, 1, &problem));
    for (int64_t j = 0; j < N; j++)
        assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, (int64_t[]){j, (j + 1) % N},
                                            (double[]){-1, 1 + 1e-10}, (double[]){1}, 1, 0));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_ptr_nonnull(strstr(rowmerge_warning(problem, 0), "ill-conditioned"));
    assert_ok(problem, rowmerge_set_real(problem, "tolerance", 1e-8));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    ck_assert_int_eq(integer_of(problem, "rank"), N - 1);
    ck_assert_int_eq(integer_of(problem, "warnings"), 1);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(a_solution_that_overflows_is_untrustworthy)
{
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(1, 1, &problem));
    assert_ok(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 1, (int64_t[]){0}, (double[]){1e-200},
                                        (double[]){1e200}, 1, 0));
    assert_fails(problem, advance(problem, ROWMERGE_STAGE_SOLVED), ROWMERGE_UNTRUSTWORTHY,
                 "cannot be trusted");
    assert_fails(problem, rowmerge_solve(problem, NULL), ROWMERGE_UNTRUSTWORTHY, "cannot be trusted");
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(each_row_order_merges_differently_to_the_same_end)
{
    static const char *const orders[] = {"auto", "input", "label", "count", "weight"};
    sample s = sample_create(8, PLAIN, 5);
    const int64_t rows = s.kind[0].rows;
    int64_t *label = calloc((size_t)rows, sizeof *label);
    for (int64_t i = 0; i < rows; i++)
        label[i] = i * 37 % rows;
    double *x[5];
    for (int k = 0; k < 5; k++) {
        rowmerge_problem *problem = sample_problem(&s, "row_order", orders[k]);
        assert_ok(problem, rowmerge_set_labels(problem, ROWMERGE_EQUATION, label));
        x[k] = solution_of(problem);
        assert_at_most(sample_gradient(&s, x[k]), 1e-13);
        for (int other = 0; other < k; other++)
            ck_assert_msg(test_max_difference(s.columns * SIDES, x[k], x[other]) > 0, "%s rounds as %s does",
                          orders[k], orders[other]);
        rowmerge_destroy(problem);
    }
    for (int k = 0; k < 5; k++)
        free(x[k]);
    free(label);
    sample_free(&s);
}
END_TEST

START_TEST(a_given_column_order_is_used)
{
    rowmerge_problem *problem = line_problem(line_b);
    int64_t start[3];
    int64_t order[2];
    char text[16];
    assert_fails(problem, rowmerge_set_text(problem, "ordering", "given"), -3, "rowmerge_set_column_order");
    assert_fails(problem, rowmerge_set_column_order(problem, (int64_t[]){1, 1}), ROWMERGE_BAD_INPUT,
                 "1 twice");
    assert_fails(problem, rowmerge_set_column_order(problem, (int64_t[]){1, 2}), ROWMERGE_BAD_INPUT,
                 "element 1");
    assert_ok(problem, rowmerge_set_column_order(problem, (int64_t[]){1, 0}));
    assert_same_solution(problem, line_problem(line_b), 1e-14);
    assert_ok(problem, rowmerge_export_r(problem, start, NULL, NULL, order));
    assert_ok(problem, rowmerge_get_text(problem, "ordering", text, sizeof text));
    ck_assert_int_eq(order[0], 1);
    ck_assert_str_eq(text, "given");
    rowmerge_destroy(problem);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("steps", one_call_fits_a_line, figures_of_a_line_at_any_scale, any_size_may_be_zero,
                    calls_out_of_sequence_name_the_next_step, new_numbers_reuse_the_analysis,
                    new_right_hand_sides_reuse_the_factor, exported_r_has_the_gram_matrix_of_the_rows,
                    a_millimetre_contradicts_geocentric_coordinates, a_free_network_names_its_loose_unknowns,
                    a_defect_that_rounding_hides_gives_a_warning, diagnosis_names_unknowns_and_constraints,
                    a_solution_that_overflows_is_untrustworthy,
                    each_row_order_merges_differently_to_the_same_end, a_given_column_order_is_used);
}
