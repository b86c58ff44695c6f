#include <fenv.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/trace.h"
#include "factor/merge/merge.h"
#include "kernels/variants.h"
#include "support/context.h"
#include "support/suite.h"

/* Errors in a smaller column are judged against this. */
#define FAINTEST 1e-260

enum { TRAPPED = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

static rm_context context;
static test_random source;

/* A staircase as a dense matrix, before or after its merge. */
typedef struct {
    int32_t rows, columns, width;
    int32_t *lead;
    double *a;
    double *record; /* after */
    double flops;
    int32_t event;
} matrix;

/* Each loop index is one variant and one method. */
static void start(int index)
{
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.kernels = test_variant(index / 2);
    context.options.merge = index % 2 ? RM_MERGE_GIVENS : RM_MERGE_HOUSEHOLDER;
    source = (test_random){(uint64_t)index + 1};
}

static void *filled(int64_t count)
{
    double *block;
    ck_assert_int_eq(posix_memalign((void **)&block, 64, (size_t)count * sizeof(double)), 0);
    for (int64_t i = 0; i < count; i++)
        block[i] = NAN;
    return block;
}

static void release(matrix *m)
{
    free(m->lead);
    free(m->a);
    free(m->record);
}

static int32_t below(int32_t limit)
{
    return (int32_t)test_random_below(&source, limit);
}

static int compare_leads(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

static matrix random_matrix(int32_t rows, int32_t columns, int32_t sides)
{
    matrix m = {rows, columns, columns + sides, filled(rows), filled((int64_t)rows * (columns + sides)), NULL,
                0,    0};
    int32_t reach = below(2) ? columns : 1 + below(columns), sparse = below(3) == 0;
    for (int32_t i = 0; i < rows; i++)
        m.lead[i] = below(reach);
    qsort(m.lead, (size_t)rows, sizeof *m.lead, compare_leads);
    for (int32_t i = 0; i < rows; i++)
        for (int32_t j = 0; j < m.width; j++)
            m.a[i * m.width + j] = j < m.lead[i] || (sparse && below(4)) ? 0 : test_random_normal(&source);
    return m;
}

typedef struct {
    rm_staircase stack;
    rm_merge_job job;
    int32_t rows;
    int raised;
} call;

static void call_merge(void *data)
{
    call *c = data;
    feclearexcept(FE_ALL_EXCEPT);
    c->rows = rm_merge(&context, &c->stack, &c->job);
    c->raised = fetestexcept(TRAPPED);
}

/* Merges the first `width` columns of m. Every array has exactly the promised size, for the sanitizer. */
static matrix merged(const matrix *m, int32_t width, int threads)
{
    int32_t lanes = context.kernels->lanes, padded = (width + lanes - 1) / lanes * lanes;
    matrix r = {m->rows, m->columns, m->width, filled(m->rows), filled((int64_t)m->rows * m->width),
                NULL,    0,          0};
    double **row = filled(m->rows);
    for (int32_t i = 0; i < m->rows; i++) {
        int32_t first = m->lead[i] / lanes * lanes;
        r.lead[i] = m->lead[i];
        row[i] = (double *)filled(padded - first) - first;
        for (int32_t j = first; j < padded; j++)
            row[i][j] = j < width ? m->a[i * m->width + j] : 0;
    }
    context.threads = threads;
    call c = {{m->rows, m->columns, width, row, r.lead}, {.tasks = threads > 1, .event = RM_NO_EVENT}, 0, 0};
    double flops = rm_merge_flops(&c.stack);
    c.job.scratch = filled(rm_merge_scratch(&context, m->rows, width));
    c.job.record = r.record = filled(rm_merge_record_size(&c.stack));
    rm_parallel_tasks(&context, threads, call_merge, &c);
    ck_assert(c.job.flops == flops);
    ck_assert_int_eq(c.raised, 0);
    r.rows = c.rows;
    r.flops = flops;
    r.event = c.job.event;
    for (int32_t i = 0; i < m->rows; i++) {
        for (int32_t j = 0; j < m->width; j++)
            r.a[i * m->width + j] = i < r.rows && j >= r.lead[i] && j < width ? row[i][j] : 0;
        free(row[i] + m->lead[i] / lanes * lanes);
    }
    free(row);
    free(c.job.scratch);
    return r;
}

static double *copy_of(const matrix *m)
{
    int64_t count = (int64_t)m->rows * m->width;
    return memcpy(filled(count), m->a, (size_t)count * sizeof(double));
}

static double column_norm(const double *a, int32_t rows, int32_t width, int32_t j)
{
    double norm = 0;
    for (int32_t i = 0; i < rows; i++)
        norm = hypot(norm, a[i * width + j]);
    return norm;
}

static void check_leads(const matrix *m, const matrix *r)
{
    int32_t finished = 0;
    for (int32_t j = 0; j < m->columns && finished < m->rows; j++)
        if (m->lead[finished] <= j)
            ck_assert_int_eq(r->lead[finished++], j);
    ck_assert_int_eq(r->rows, finished);
}

/* The record is orthogonal and takes A to R, each column to within rounding of its own size. */
static void check_merge(const matrix *m, int threads)
{
    matrix r = merged(m, m->width, threads);
    check_leads(m, &r);
    double *b = copy_of(m), tolerance = 4 * (m->rows + 4) * DBL_EPSILON;
    feclearexcept(FE_ALL_EXCEPT);
    rm_merge_replay(r.record, b, m->width);
    ck_assert_int_eq(fetestexcept(TRAPPED), 0);
    for (int32_t j = 0; j < m->width; j++) {
        double norm = column_norm(m->a, m->rows, m->width, j), error = 0;
        norm = fmax(norm, FAINTEST);
        assert_close(column_norm(b, m->rows, m->width, j), column_norm(m->a, m->rows, m->width, j),
                     tolerance * norm);
        for (int32_t i = 0; i < (j < m->columns ? m->rows : r.rows); i++)
            error = hypot(error, b[i * m->width + j] - r.a[i * m->width + j]);
        assert_at_most(error, tolerance * norm);
    }
    rm_merge_replay_transposed(r.record, b, m->width);
    for (int64_t i = 0; i < (int64_t)m->rows * m->width; i++)
        b[i] -= m->a[i];
    for (int32_t j = 0; j < m->width; j++)
        assert_at_most(column_norm(b, m->rows, m->width, j),
                       tolerance * fmax(column_norm(m->a, m->rows, m->width, j), FAINTEST));
    free(b);
    release(&r);
}

START_TEST(small_merges_are_orthogonal_reductions)
{
    start(_i);
    for (int trial = 0; trial < 300; trial++) {
        matrix m = random_matrix(below(trial % 3 ? 30 : 120), 1 + below(trial % 2 ? 12 : 70), below(6));
        check_merge(&m, 1);
        release(&m);
    }
    rm_context_release(&context);
}
END_TEST

START_TEST(large_merge_is_an_orthogonal_reduction)
{
    start(_i);
    matrix m = random_matrix(470, 215, 3);
    check_merge(&m, 2);
    release(&m);
    rm_context_release(&context);
}
END_TEST

START_TEST(columns_may_be_huge_tiny_or_zero)
{
    static const double scales[] = {1, 0, 1e-200, 1e100, 1e-160, 1e-31, 1e29, 1e-260};
    start(_i);
    for (int trial = 0; trial < 100; trial++) {
        matrix m = random_matrix(1 + below(40), 1 + below(20), 2);
        for (int32_t j = 0; j < m.width; j++) {
            double scale = scales[below(sizeof scales / sizeof *scales)];
            int32_t faint_rows = scale >= 1 && below(2) ? below(m.rows) : 0;
            for (int32_t i = 0; i < m.rows; i++)
                m.a[i * m.width + j] *= i < faint_rows ? 1e-161 : scale;
        }
        check_merge(&m, 1);
        release(&m);
    }
    rm_context_release(&context);
}
END_TEST

/* A tiny entry ahead of a large one lowers a row's weight. Here that happens again and again to the same
 * rows, by anything from 2^-2 to the whole range, which calls for rescalings and for plain rotations. */
START_TEST(entries_may_be_of_any_size)
{
    start(_i);
    for (int trial = 0; trial < 200; trial++) {
        matrix m = random_matrix(1 + below(40), 1 + below(24), 2);
        const int32_t step = 1 + below(150), period = 2 + below(9);
        for (int32_t i = 0; i < m.rows; i++)
            for (int32_t j = 0; j < m.width; j++) {
                const int exponent[] = {i % period == period - 1 ? 0 : -step,
                                        step * (i % period - period) / 2, i < j + 1 + trial % 3 ? -step : 0,
                                        below(1400) - 1074};
                m.a[i * m.width + j] = ldexp(m.a[i * m.width + j], exponent[trial % 4]);
            }
        check_merge(&m, 1);
        release(&m);
    }
    rm_context_release(&context);
}
END_TEST

/* The rows are in no order and are scaled over 1e-8 to 1e8; reflectors lose half the digits there. */
START_TEST(rotations_are_accurate_row_by_row)
{
    enum { ROWS = 60, COLUMNS = 24, WIDTH = COLUMNS + 1 };
    start(2 * _i + 1);
    for (int trial = 0; trial < 30; trial++) {
        int32_t lead[ROWS] = {0};
        double a[ROWS][WIDTH], x[COLUMNS];
        for (int32_t i = 0; i < ROWS; i++) {
            const double scale = ldexp(1, below(55) - 27);
            a[i][COLUMNS] = 0;
            for (int32_t j = 0; j < COLUMNS; j++) {
                a[i][j] = scale * (below(2001) - 1000);
                a[i][COLUMNS] += a[i][j];
            }
        }
        matrix m = {ROWS, COLUMNS, WIDTH, lead, (double *)a, NULL, 0, 0}, r = merged(&m, WIDTH, 1);
        for (int32_t i = COLUMNS - 1; i >= 0; i--) {
            x[i] = r.a[i * WIDTH + COLUMNS];
            for (int32_t j = i + 1; j < COLUMNS; j++)
                x[i] -= r.a[i * WIDTH + j] * x[j];
            x[i] /= r.a[i * WIDTH + i];
            assert_close(x[i], 1, 1e-12);
        }
        release(&r);
    }
    rm_context_release(&context);
}
END_TEST

START_TEST(subnormal_column_leaves_the_others_sound)
{
    start(_i);
    int32_t lead[] = {0, 0};
    double a[] = {3 * DBL_TRUE_MIN, 1, 4 * DBL_TRUE_MIN, 2};
    matrix m = {2, 2, 2, lead, a, NULL, 0, 0}, r = merged(&m, 2, 1);
    ck_assert(fabs(r.a[0]) == 5 * DBL_TRUE_MIN);
    assert_close(fabs(r.a[1]), 2.2, 8 * DBL_EPSILON);
    assert_close(fabs(r.a[3]), 0.4, 8 * DBL_EPSILON);
    release(&r);
    rm_context_release(&context);
}
END_TEST

/* Apart from the record: R^T R = A^T A, and R is the generic Householder one up to the signs of its rows. */
START_TEST(trapezoid_matches_the_generic_one)
{
    start(_i);
    matrix m = random_matrix(90, 37, 0);
    for (int32_t i = 0; i < m.rows; i++)
        for (int32_t j = m.lead[i] = i / 3; j < m.width; j++)
            m.a[i * m.width + j] = test_random_normal(&source) + (j == i / 3 ? 4 : 0);
    for (int32_t i = 0; i < m.rows; i++)
        memset(m.a + i * m.width, 0, (size_t)m.lead[i] * sizeof(double));
    matrix r = merged(&m, m.width, 1);
    context.kernels = &rm_kernels_generic;
    context.options.merge = RM_MERGE_HOUSEHOLDER;
    matrix expected = merged(&m, m.width, 1);
    for (int32_t j = 0; j < m.width; j++)
        for (int32_t k = j; k < m.width; k++) {
            double difference = 0, sign = copysign(1, r.a[j * m.width + j] * expected.a[j * m.width + j]);
            for (int32_t i = 0; i < m.rows; i++)
                difference +=
                    m.a[i * m.width + j] * m.a[i * m.width + k] - r.a[i * m.width + j] * r.a[i * m.width + k];
            assert_close(difference, 0, 1e-12);
            assert_close(sign * r.a[j * m.width + k], expected.a[j * m.width + k], 1e-12);
        }
    release(&m);
    release(&r);
    release(&expected);
    rm_context_release(&context);
}
END_TEST

START_TEST(bits_depend_on_no_size_thread_or_side)
{
    static const int threads[] = {1, 2, 3, 7};
    start(_i);
    for (int trial = 0; trial < 24; trial++) {
        matrix m = random_matrix(1 + below(trial % 4 ? 80 : 300), 1 + below(130), below(30));
        context.options.tile_flops = context.options.disturb = 0;
        matrix expected = merged(&m, m.width, 1);
        context.options.tile_flops = 1;
        context.options.disturb = trial % 2;
        context.options.tile_columns = trial % 3 ? below(40) : 1;
        context.options.panel_columns = trial % 5 ? below(70) : 1;
        int32_t width = m.columns + below(m.width - m.columns + 1);
        matrix r = merged(&m, width, threads[below(4)]);
        int differing = 0;
        for (int32_t i = 0; i < r.rows; i++)
            differing += memcmp((char *)(r.a + i * m.width), (char *)(expected.a + i * m.width),
                                (size_t)width * sizeof(double)) != 0;
        ck_assert_int_eq(differing, 0);
        check_merge(&m, 1);
        release(&m);
        release(&r);
        release(&expected);
    }
    rm_context_release(&context);
}
END_TEST

/* The events account for every flop, start after those they wait for, and all lead to the last one. */
START_TEST(trace_is_a_complete_graph)
{
    start(_i);
    context.options.trace = context.options.tile_flops = 1;
    context.options.panel_columns = 16;
    context.options.tile_columns = 8;
    const rm_kernels *kernels = context.kernels;
    ck_assert_int_eq(rm_context_configure(&context), 0);
    context.kernels = kernels;
    matrix m = random_matrix(200, 100, 20), r = merged(&m, m.width, 1 + _i % 3);
    rm_trace_summary trace = rm_trace_summarize(context.trace);
    ck_assert_int_eq(r.event, trace.count - 1);
    bool *awaited = calloc((size_t)trace.count, sizeof *awaited);
    double flops = 0;
    for (int32_t e = trace.count - 1; e >= 0; e--) {
        const rm_trace_record *record = &trace.record[e];
        ck_assert(awaited[e] || e == r.event);
        ck_assert(record->after_count > 0 || e == 0);
        flops += record->event.flops;
        for (int32_t k = 0; k < record->after_count; k++) {
            int32_t earlier = trace.after[record->first_after + k];
            awaited[earlier] = true;
            assert_at_most(trace.record[earlier].event.end, record->event.start);
        }
    }
    ck_assert(flops == r.flops);
    free(awaited);
    release(&m);
    release(&r);
    rm_context_release(&context);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("merge");
    TCase *tests = tcase_create("merge");
    const TTest *all[] = {small_merges_are_orthogonal_reductions,   large_merge_is_an_orthogonal_reduction,
                          columns_may_be_huge_tiny_or_zero,         entries_may_be_of_any_size,
                          subnormal_column_leaves_the_others_sound, trapezoid_matches_the_generic_one,
                          bits_depend_on_no_size_thread_or_side,    trace_is_a_complete_graph};
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++)
        tcase_add_loop_test(tests, all[i], 0, 2 * test_variant_count());
    tcase_add_loop_test(tests, rotations_are_accurate_row_by_row, 0, test_variant_count());
    suite_add_tcase(suite, tests);
    return suite;
}
