/* The caller's floating-point environment neither reaches the library nor is changed by it. */
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "api/sample.h"
#include "base/parallel.h"
#include "support/context.h"

enum { UPWARD = 1, TRAPPING = 2, FLUSHING = 4, FLAGGED = 8, HOSTILE = 15 };
static const int environments[] = {0, UPWARD, TRAPPING, FLUSHING, FLAGGED, HOSTILE};

static void set_environment(int features)
{
    fesetenv(FE_DFL_ENV);
    if (features & FLAGGED)
        feraiseexcept(FE_UNDERFLOW);
    if (features & UPWARD)
        fesetround(FE_UPWARD);
#ifdef __GLIBC__
    if (features & TRAPPING)
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
#ifdef __SSE2__
    if (features & FLUSHING)
        _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
}

/* All but the flags, as one number. */
static int64_t modes(void)
{
    int64_t all = fegetround();
#ifdef __GLIBC__
    all = all << 16 | fegetexcept();
#endif
#ifdef __SSE2__
    all = all << 16 | (_mm_getcsr() & ~0x3fU);
#endif
    return all;
}

static int64_t whole_environment(void)
{
    return modes() << 8 | fetestexcept(FE_ALL_EXCEPT);
}

typedef struct {
    int64_t expected;
    atomic_int calls, strays;
} witness;

static void testify(witness *w)
{
    w->calls++;
    w->strays += modes() != w->expected;
}

static int spoiling_progress(void *data, const char *stage, double fraction)
{
    (void)stage, (void)fraction;
    testify(data);
    fesetround(FE_DOWNWARD);
    return 0;
}

static void *allocate(void *data, size_t bytes)
{
    testify(data);
    return malloc(bytes);
}

static void release(void *data, void *block, size_t bytes)
{
    (void)bytes;
    testify(data);
    free(block);
}

/* x, the variances, and the tolerance as it was read from its digits. The test itself computes nothing. */
static double *adjust(const sample *s, witness *w)
{
    static const char *const options[][2] = {
        {"threads", "3"}, {"task_flops", "2000"}, {"merge", "givens"}, {"tolerance", "1e-13"}};
    double *results = calloc((size_t)s->columns * (SIDES + 1) + 1, sizeof *results);
    rowmerge_problem *problem = NULL;
    ck_assert_int_eq(rowmerge_create_with_allocator(s->columns, SIDES, allocate, release, w, &problem), 0);
    for (int k = 0; k < 4; k++)
        assert_ok(problem, rowmerge_set_text(problem, options[k][0], options[k][1]));
    assert_ok(problem, rowmerge_set_progress(problem, spoiling_progress, w));
    assert_ok(problem, sample_add(s, problem, ROWMERGE_EQUATION));
    assert_ok(problem, sample_add(s, problem, ROWMERGE_CONSTRAINT));
    assert_ok(problem, sample_correlate(s, problem));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    assert_ok(problem, rowmerge_solve(problem, results + 1));
    assert_ok(problem, rowmerge_variances(problem, results + 1 + s->columns * SIDES));
    assert_ok(problem, rowmerge_get_real(problem, "option.tolerance", results));
    rowmerge_destroy(problem);
    return results;
}

static void set_on_all_threads(int features)
{
#pragma omp parallel num_threads(3)
    set_environment(features);
}

static int threads_outside(int64_t environment)
{
    int count = 0;
#pragma omp parallel num_threads(3) reduction(+ : count)
    count += modes() != environment;
    return count;
}

START_TEST(results_are_the_same_in_any_environment)
{
    sample s = sample_create(16, ALL_FEATURES, 1);
    double *expected = adjust(&s, &(witness){0});
    for (size_t k = 0; k < sizeof environments / sizeof *environments; k++) {
        set_on_all_threads(environments[k]);
        const int64_t before = whole_environment();
        witness w = {.expected = modes()};
        double *results = adjust(&s, &w);
        const int64_t after = whole_environment();
        ck_assert_int_eq(threads_outside(w.expected), 0);
        set_on_all_threads(0);
        ck_assert_int_eq(after, before);
        ck_assert(w.calls > 0 && w.strays == 0);
        ck_assert_int_eq(memcmp(results, expected, ((size_t)s.columns * (SIDES + 1) + 1) * sizeof *results),
                         0);
        free(results);
    }
    free(expected);
    sample_free(&s);
}
END_TEST

START_TEST(an_exact_fit_of_subnormals_neither_traps_nor_flushes)
{
    const int64_t start[] = {0, 1, 2}, column[] = {0, 0};
    const double value[] = {1, 1}, b[] = {DBL_MIN / 4, DBL_MIN / 4}, zeros[] = {0, 0};
    double x = 0, figure = 0;
    set_environment(HOSTILE);
    ck_assert_int_eq(rowmerge_lstsq(2, 1, 1, start, column, value, b, NULL, &x, NULL), 0);
    rowmerge_problem *problem = NULL;
    ck_assert_int_eq(rowmerge_create(1, 1, &problem), 0);
    assert_ok(problem, rowmerge_add_csr(problem, ROWMERGE_EQUATION, 2, start, column, value, zeros, NULL));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    assert_ok(problem, rowmerge_get_real(problem, "chi_square_probability", &figure));
    rowmerge_destroy(problem);
    set_environment(0);
    ck_assert(fabs(x / b[0] - 1) < 1e-12 && figure == 1);
}
END_TEST

static int testify_in_and_out(void *data, rm_chunk chunk)
{
    witness *w = data;
    (void)chunk;
    testify(&w[0]);
    RM_USER_CALLBACK();
    testify(&w[1]);
    return 0;
}

static void run_loop(witness *w)
{
    RM_PUBLIC_ENTRY();
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.threads = 3;
    ck_assert_int_eq(rm_parallel_for(&context, (rm_loop){.count = 50000, .length = 1, testify_in_and_out, w}),
                     0);
    rm_context_release(&context);
}

/* Threads that are born in the library later serve the host's teams, and must be as if it had made them. */
START_TEST(new_threads_know_the_callers_environment)
{
    witness w[2] = {{.expected = modes()}};
    set_environment(HOSTILE);
    w[1].expected = modes();
    run_loop(w);
    ck_assert_int_eq(threads_outside(w[1].expected), 0);
    set_on_all_threads(0);
    ck_assert(w[0].calls == 50000 && w[0].strays == 0 && w[1].strays == 0);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("float environment", results_are_the_same_in_any_environment,
                    an_exact_fit_of_subnormals_neither_traps_nor_flushes,
                    new_threads_know_the_callers_environment);
}
