#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/variants.h"
#include "support/suite.h"
#include "wide_sum.h"

static test_random source = {7};

/* Exactly `count` doubles, so that the sanitizer sees a step outside. */
static double *random_values(int64_t count)
{
    double *x = calloc((size_t)(count > 0 ? count : 1), sizeof *x);
    for (int64_t i = 0; i < count; i++)
        x[i] = test_random_uniform(&source, -1, 1);
    return x;
}

static double *copy_of(int64_t count, const double *x)
{
    return memcpy(random_values(count), x, (size_t)count * sizeof *x);
}

START_TEST(rotation_and_multiple_follow_their_formulas)
{
    const rm_kernels *kernels = test_variant(_i);
    for (int n = 0; n < 40; n++) {
        double *x = random_values(n), *y = random_values(n), *u = copy_of(n, x), *v = copy_of(n, y);
        kernels->rotate(n, 0.6, -0.8, u, v);
        for (int j = 0; j < n; j++) {
            assert_close(u[j], 0.6 * x[j] - 0.8 * y[j], 2 * DBL_EPSILON);
            assert_close(v[j], 0.6 * y[j] + 0.8 * x[j], 2 * DBL_EPSILON);
            v[j] = y[j];
        }
        kernels->add_multiple(n, 0.3, x, v);
        for (int j = 0; j < n; j++)
            assert_close(v[j], y[j] + 0.3 * x[j], 2 * DBL_EPSILON);
        free(x);
        free(y);
        free(u);
        free(v);
    }
}
END_TEST

START_TEST(probe_step_follows_its_formula)
{
    for (int n = 0; n < 40; n++) {
        int stride = n + 3, size = RM_PROBES * stride;
        double *row = random_values(n), *z = random_values(RM_PROBES), *probe = random_values(size);
        double *expected = copy_of(size, probe);
        for (int p = 0; p < RM_PROBES; p++)
            for (int j = 0; j < n; j++)
                expected[p * stride + j] -= z[p] * row[j];
        ck_assert(test_variant(_i)->probe_step(n, row, z, probe, stride) == test_max_magnitude(n, row));
        assert_all_close(size, probe, expected, 2 * DBL_EPSILON);
        free(row);
        free(z);
        free(probe);
        free(expected);
    }
}
END_TEST

/* T x or T^T x, where T is the trapezoid with rows of the identity below it. Each solve undoes one. */
static double *trapezoid_times(bool transpose, int pivots, int width, const double *r, int sides,
                               const double *x)
{
    double *y = copy_of(width * sides, x);
    memset(y, 0, (size_t)(pivots * sides) * sizeof *y);
    for (int i = 0; i < pivots; i++)
        for (int j = i; j < width; j++, r++)
            for (int s = 0; s < sides; s++)
                y[(transpose ? j : i) * sides + s] += *r * x[(transpose ? i : j) * sides + s];
    return y;
}

static void check_solve(const rm_kernels *kernels, bool forward, int pivots, int width, int sides)
{
    double *r = random_values(rm_packed_offset(pivots, width)), *x = random_values(width * sides);
    for (int i = 0; i < pivots; i++)
        r[rm_packed_offset(i, width)] += i % 2 ? width + 1 : -width - 1;
    double *y = trapezoid_times(forward, pivots, width, r, sides, x), *generic = copy_of(width * sides, y);
    (forward ? kernels->solve_forward : kernels->solve_backward)(pivots, width, r, sides, y);
    (forward ? rm_kernels_generic.solve_forward : rm_kernels_generic.solve_backward)(pivots, width, r, sides,
                                                                                     generic);
    assert_all_close(width * sides, y, x, 4 * (width + 1) * DBL_EPSILON);
    assert_all_close(width * sides, y, generic, 4 * (width + 1) * DBL_EPSILON);
    free(r);
    free(x);
    free(y);
    free(generic);
}

START_TEST(solves_undo_products)
{
    for (int trial = 0; trial < 1500; trial++) {
        int pivots = trial % 23, width = pivots + (int)test_random_below(&source, 20);
        int sides = trial % 3 == 0 ? 1 : (int)test_random_below(&source, 60);
        check_solve(test_variant(_i), trial % 2, pivots, width, sides);
    }
}
END_TEST

START_TEST(selection_is_consistent)
{
    ck_assert_ptr_eq(rm_kernels_select(RM_ISA_GENERIC), &rm_kernels_generic);
    ck_assert_ptr_eq(rm_kernels_select(RM_ISA_AUTO), test_variant(test_variant_count() - 1));
    ck_assert_ptr_null(rm_kernels_select(-1));
}
END_TEST

/* No vendor's name takes part, so a Hygon is served like the Zen that it is. */
START_TEST(features_alone_choose_the_instruction_set)
{
    const rm_x86_features zen = {0x7ed8320b, 0x209c01a9, 0x07}, skylake = {0x7ffefbff, 0xd39ffffb, 0xe7};
    ck_assert_int_eq(rm_x86_widest_isa(zen), RM_ISA_AVX2);
    ck_assert_int_eq(rm_x86_widest_isa(skylake), RM_ISA_AVX512);
    const rm_x86_features zmm_not_saved = {skylake.basic, skylake.extended, 0x07};
    const rm_x86_features no_avx512vl = {skylake.basic, skylake.extended & ~(1U << 31), 0xe7};
    const rm_x86_features ymm_not_saved = {zen.basic, zen.extended, 0x03};
    const rm_x86_features no_fma = {zen.basic & ~(1U << 12), zen.extended, 0x07};
    ck_assert_int_eq(rm_x86_widest_isa(zmm_not_saved), RM_ISA_AVX2);
    ck_assert_int_eq(rm_x86_widest_isa(no_avx512vl), RM_ISA_AVX2);
    ck_assert_int_eq(rm_x86_widest_isa(ymm_not_saved), RM_ISA_GENERIC);
    ck_assert_int_eq(rm_x86_widest_isa(no_fma), RM_ISA_GENERIC);
#if defined(HAVE_NEON)
    ck_assert_str_eq(rm_kernels_select(RM_ISA_AUTO)->name, "neon");
#elif defined(HAVE_AVX2)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        ck_assert_ptr_nonnull(rm_kernels_select(RM_ISA_AVX2));
#endif
}
END_TEST

START_TEST(wide_sum_keeps_64_bits)
{
    const double a = 1 + 0x1p-31, b = 1 + 0x1p-32;
    const rm_wide_sum product_lost = rm_wide_add_product(rm_wide_start(-(a * b)), a, b);
    ck_assert(rm_wide_round(product_lost) == 0x1p-63);
    const rm_wide_sum term_lost = rm_wide_add_product(rm_wide_start(0x1p-63), 1, 1);
    ck_assert(rm_wide_round(rm_wide_add_product(term_lost, -1, 1)) == 0x1p-63);
    ck_assert(rm_wide_round(rm_wide_add_product(rm_wide_start(1), DBL_MAX, -4)) == -INFINITY);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("kernels");
    TCase *tests = tcase_create("kernels");
    tcase_add_loop_test(tests, rotation_and_multiple_follow_their_formulas, 0, test_variant_count());
    tcase_add_loop_test(tests, probe_step_follows_its_formula, 0, test_variant_count());
    tcase_add_loop_test(tests, solves_undo_products, 0, test_variant_count());
    tcase_add_test(tests, selection_is_consistent);
    tcase_add_test(tests, features_alone_choose_the_instruction_set);
    tcase_add_test(tests, wide_sum_keeps_64_bits);
    suite_add_tcase(suite, tests);
    return suite;
}
