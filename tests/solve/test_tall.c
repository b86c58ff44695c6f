/* Column operations on tall matrices, by their defining identities. */
#include <string.h>

#include "solve/tall.h"
#include "support/context.h"
#include "support/suite.h"

enum { MOST_ROWS = 60, MOST_COLUMNS = 20, STRIDE = MOST_COLUMNS + 1 };

/* Of the given rank, with rows over ten orders of magnitude. */
static void fill(test_random *random, rm_tall x, int rank)
{
    double mix[MOST_COLUMNS][MOST_COLUMNS];
    for (int k = 0; k < rank; k++)
        for (int j = 0; j < x.columns; j++)
            mix[k][j] = test_random_normal(random);
    memset(x.value, 0, (size_t)(x.rows * x.stride) * sizeof *x.value);
    for (int64_t i = 0; i < x.rows; i++) {
        const double size = pow(10, -test_random_uniform(random, 0, 10));
        for (int k = 0; k < rank; k++) {
            const double part = size * test_random_normal(random);
            for (int j = 0; j < x.columns; j++)
                x.value[i * x.stride + j] += part * mix[k][j];
        }
    }
}

static void check_orthonormal(rm_tall u, const double *t, const double *x)
{
    double gram_error = 0, product_error = 0;
    for (int j = 0; j < u.columns; j++) {
        for (int k = 0; k <= j; k++) {
            double product = k == j && t[j * u.columns + j] != 0 ? -1 : 0;
            for (int64_t i = 0; i < u.rows; i++)
                product += u.value[i * STRIDE + j] * u.value[i * STRIDE + k];
            gram_error += fabs(product);
        }
        for (int64_t i = 0; i < u.rows; i++) {
            double entry = -x[i * STRIDE + j];
            for (int k = 0; k <= j; k++)
                entry += u.value[i * STRIDE + k] * t[k * u.columns + j];
            product_error += fabs(entry);
        }
    }
    assert_at_most(gram_error, 1e-12);
    assert_at_most(product_error, 1e-12 * test_max_magnitude(u.rows * STRIDE, x));
}

START_TEST(columns_become_orthonormal_at_any_rank)
{
    static double value[MOST_ROWS * STRIDE], x[MOST_ROWS * STRIDE], t[MOST_COLUMNS * MOST_COLUMNS];
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    for (uint64_t seed = 0; seed < 500; seed++) {
        test_random random = {seed};
        const rm_tall u = {1 + test_random_below(&random, seed % 2 ? MOST_ROWS : 4),
                           1 + (int32_t)test_random_below(&random, MOST_COLUMNS), STRIDE, value};
        fill(&random, u, (int)test_random_below(&random, u.columns + 1));
        memcpy(x, value, sizeof x);
        ck_assert_int_eq(rm_orthonormalize(&context, u, 1e-17, t), 0);
        check_orthonormal(u, t, x);
    }
    rm_context_release(&context);
}
END_TEST

START_TEST(the_echelon_form_finds_the_rank_and_rebuilds_the_rows)
{
    static double value[MOST_ROWS * STRIDE], x[MOST_ROWS * STRIDE];
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    for (uint64_t seed = 0; seed < 200; seed++) {
        test_random random = {seed};
        const rm_tall e = {MOST_ROWS, 1 + (int32_t)test_random_below(&random, MOST_COLUMNS), STRIDE, value};
        const int rank = (int)test_random_below(&random, e.columns + 1);
        int32_t pivot[MOST_COLUMNS];
        double error = 0;
        fill(&random, e, rank);
        memcpy(x, value, sizeof x);
        ck_assert_int_eq(rm_echelon(&context, e, NULL, 1e-12, pivot), rank);
        for (int at = 0; at < MOST_ROWS * e.columns; at++) {
            const int i = at / e.columns, j = at % e.columns;
            double entry = -x[i * STRIDE + j];
            for (int k = 0; k < e.columns; k++)
                entry += pivot[k] < 0 ? 0 : value[i * STRIDE + k] * x[pivot[k] * STRIDE + j];
            error += fabs(entry);
        }
        assert_at_most(error, 1e-11);
    }
    rm_context_release(&context);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("tall");
    TCase *cases = tcase_create("tall");
    tcase_add_test(cases, columns_become_orthonormal_at_any_rank);
    tcase_add_test(cases, the_echelon_form_finds_the_rank_and_rebuilds_the_rows);
    suite_add_tcase(suite, cases);
    return suite;
}
