#include <blis.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/blas.h"
#include "base/blas_blis.h"
#include "kernels/variants.h"
#include "support/context.h"
#include "support/suite.h"

static rm_context context;
static test_random source = {11};

static void start(void)
{
    ck_assert_int_eq(rm_context_init(&context), 0);
}

static void stop(void)
{
    rm_context_release(&context);
}

typedef struct {
    double *values;
    int64_t ld, size;
} matrix;

/* The array ends with the last entry, so that the sanitizer sees a step outside. */
static matrix random_matrix(bool transpose, int64_t rows, int64_t columns)
{
    int64_t lines = transpose ? columns : rows, length = transpose ? rows : columns;
    matrix m = {NULL, length + 2 * test_random_below(&source, 2), 0};
    m.size = lines > 0 ? (lines - 1) * m.ld + length : 0;
    m.values = calloc((size_t)(m.size > 0 ? m.size : 1), sizeof(double));
    for (int64_t i = 0; i < m.size; i++)
        m.values[i] = test_random_uniform(&source, -1, 1);
    return m;
}

static double *copy_of(const matrix *m)
{
    return memcpy(malloc((size_t)(m->size + 1) * sizeof(double)), m->values,
                  (size_t)m->size * sizeof(double));
}

/* Checks one product against the definition, and its parallel form for equal bits on any thread count. */
static void check_product(int64_t m, int64_t n, int64_t k, int form)
{
    bool ta = form & 1, tb = form & 2;
    double alpha = -0.75, beta = form & 4 ? 0 : 0.5;
    matrix a = random_matrix(ta, m, k), b = random_matrix(tb, k, n), c = random_matrix(false, m, n);
    double *expected = copy_of(&c), tolerance = 4 * (double)(k + 1) * DBL_EPSILON;
    for (int64_t i = 0; i < m; i++)
        for (int64_t j = 0; j < n; j++) {
            double sum = 0, *entry = &c.values[i * c.ld + j];
            for (int64_t l = 0; l < k; l++)
                sum +=
                    a.values[ta ? l * a.ld + i : i * a.ld + l] * b.values[tb ? j * b.ld + l : l * b.ld + j];
            expected[i * c.ld + j] = alpha * sum + beta * *entry;
            *entry = beta == 0 ? NAN : *entry;
        }
    double *result[2] = {copy_of(&c), copy_of(&c)};
    for (int run = 0; run < 2; run++) {
        context.threads = 1 + 2 * run;
        ck_assert_int_eq(rm_multiply_parallel(&context, ta, tb, m, n, k, alpha, a.values, a.ld, b.values,
                                              b.ld, beta, result[run], c.ld),
                         0);
    }
    rm_multiply(&context, ta, tb, m, n, k, alpha, a.values, a.ld, b.values, b.ld, beta, c.values, c.ld);
    assert_all_close(c.size, c.values, expected, tolerance);
    assert_all_close(c.size, result[0], expected, tolerance);
    assert_all_close(c.size, result[0], result[1], 0);
    void *blocks[] = {a.values, b.values, c.values, expected, result[0], result[1]};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
}

static int64_t random_size(void)
{
    static const int64_t limits[] = {3, 3, 12, 60, 60};
    return test_random_below(&source, limits[test_random_below(&source, 5)]);
}

START_TEST(small_products_follow_the_definition)
{
    context.kernels = test_variant(_i);
    for (int trial = 0; trial < 1600; trial++)
        check_product(random_size(), random_size(), random_size(), trial);
    for (int form = 0; form < 8; form++)
        check_product(201, 29, 131, form);
}
END_TEST

START_TEST(large_and_long_products_follow_the_definition)
{
    static const int64_t shapes[][3] = {{260, 257, 259}, {9, 7, 40000}, {1, 1, 120000},
                                        {70000, 1, 7},   {2, 60000, 9}, {400, 3, 4100}};
    const int64_t *shape = shapes[_i];
    for (int form = 0; form < 4; form++)
        check_product(shape[0], shape[1], shape[2], form + 4 * ((form + _i) % 2));
}
END_TEST

START_TEST(a_gram_matrix_is_the_upper_triangle_of_the_product)
{
    static const int64_t shapes[][2] = {{0, 3}, {5, 0}, {30, 5000}, {420, 150}};
    const int64_t n = shapes[_i][0], k = shapes[_i][1];
    matrix a = random_matrix(false, k, n), c = random_matrix(false, n, n);
    double *expected = copy_of(&c);
    rm_multiply(&context, true, false, n, n, k, -2, a.values, a.ld, a.values, a.ld, 0.5, expected, c.ld);
    context.threads = 3;
    ck_assert_int_eq(rm_gram_parallel(&context, n, k, -2, a.values, a.ld, 0.5, c.values, c.ld), 0);
    for (int64_t i = 0; i < n; i++)
        assert_all_close(n - i, c.values + i * (c.ld + 1), expected + i * (c.ld + 1), 1e-14 * (double)k);
    free(a.values);
    free(c.values);
    free(expected);
}
END_TEST

START_TEST(division_by_a_triangle_undoes_the_product)
{
    static const int64_t shapes[][2] = {{3, 1}, {11, 16}, {9, 45}, {600, 130}, {2, 1100}};
    const int64_t m = shapes[_i / 2][0], n = shapes[_i / 2][1];
    matrix t = random_matrix(false, n, n), x = random_matrix(false, m, n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j++)
            t.values[i * t.ld + j] = (j >= i) * t.values[i * t.ld + j] / (double)n + 2 * (i == j);
    double *y = copy_of(&x);
    rm_multiply(&context, false, _i % 2, m, n, n, 1, x.values, x.ld, t.values, t.ld, 0, y, x.ld);
    context.threads = 3;
    ck_assert_int_eq(rm_divide_parallel(&context, (rm_division){m, n, t.values, t.ld, _i % 2, y, x.ld}), 0);
    assert_all_close(x.size, y, x.values, 1e-13);
    free(t.values);
    free(x.values);
    free(y);
}
END_TEST

/* Each test of the door needs a process of its own, which Check gives it. */
START_TEST(door_picks_tuned_kernels_and_leaves_the_environment)
{
    unsetenv("BLIS_ARCH_TYPE");
    char **before = environ;
    const char *name = rm_blas_architecture();
#ifdef BLIS_CONFIG_HASWELL
    if (rm_kernels_select(RM_ISA_AVX2))
        ck_assert_str_ne(name, "generic");
#endif
    if (!rm_kernels_select(RM_ISA_AVX512))
        ck_assert_str_ne(name, "skx");
    ck_assert_ptr_eq(environ, before);
    ck_assert_ptr_null(getenv("BLIS_ARCH_TYPE"));
}
END_TEST

START_TEST(users_setting_wins)
{
#ifdef BLIS_CONFIG_GENERIC
    char setting[16];
    snprintf(setting, sizeof setting, "%d", BLIS_ARCH_GENERIC);
    setenv("BLIS_ARCH_TYPE", setting, 1);
    ck_assert_str_eq(rm_blas_architecture(), "generic");
    ck_assert_str_eq(getenv("BLIS_ARCH_TYPE"), setting);
#endif
    double a = 3, b = 5, c = 0;
    ck_assert(rm_blis_multiply(&(rm_product){1, 1, 1, 1, 0, {&a, 1, 1}, {&b, 1, 1}, &c, 1}));
    ck_assert(c == 15);
}
END_TEST

START_TEST(offsets_beyond_blis_integers_are_refused)
{
    double a = 3, b = 5, c = 0;
    rm_product product = {1, 1, 1, 1, 0, {&a, INT64_C(1) << 32, 1}, {&b, 1, 1}, &c, 1};
    if (rm_blis_multiply(&product))
        ck_assert(sizeof(inc_t) == sizeof(int64_t) && c == 15);
    else
        ck_assert(c == 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("blas");
    TCase *tests = tcase_create("blas");
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, door_picks_tuned_kernels_and_leaves_the_environment);
    tcase_add_test(tests, users_setting_wins);
    tcase_add_test(tests, offsets_beyond_blis_integers_are_refused);
    tcase_add_loop_test(tests, small_products_follow_the_definition, 0, test_variant_count());
    tcase_add_loop_test(tests, large_and_long_products_follow_the_definition, 0, 6);
    tcase_add_loop_test(tests, a_gram_matrix_is_the_upper_triangle_of_the_product, 0, 4);
    tcase_add_loop_test(tests, division_by_a_triangle_undoes_the_product, 0, 10);
    suite_add_tcase(suite, tests);
    return suite;
}
