#include "api/sample.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

const double sample_covariance[9] = {4, 1, -0.5, 1, 2, 0.25, -0.5, 0.25, 1};

double *new_reals(int64_t count)
{
    return calloc((size_t)count + 1, sizeof(double));
}

static sample_rows new_rows(int64_t rows, int64_t entries)
{
    return (sample_rows){.start = calloc((size_t)rows + 1, sizeof(int64_t)),
                         .row = calloc((size_t)entries, sizeof(int64_t)),
                         .column = calloc((size_t)entries, sizeof(int64_t)),
                         .value = new_reals(entries),
                         .rhs = new_reals(rows * SIDES),
                         .weight = new_reals(rows)};
}

static void put(sample_rows *rows, int64_t column, double value)
{
    rows->row[rows->entries] = rows->rows;
    rows->column[rows->entries] = column;
    rows->value[rows->entries++] = value;
}

static void end_row(sample_rows *rows)
{
    rows->start[++rows->rows] = rows->entries;
}

/* The entries sum to zero, so that a network of such rows alone is free. */
static void tie(sample_rows *rows, test_random *random, int64_t a, int64_t b, int64_t c)
{
    const double first = (double)(1 + test_random_below(random, 64)) / 32;
    const double second = (double)(1 + test_random_below(random, 64)) / 32;
    put(rows, a, first);
    put(rows, b, -first - second);
    put(rows, c, second);
    end_row(rows);
}

static void observe(sample_rows *rows, test_random *random, bool stiff)
{
    for (int64_t k = 0; k < rows->rows * SIDES; k++)
        rows->rhs[k] = test_random_normal(random);
    for (int64_t i = 0; i < rows->rows; i++)
        rows->weight[i] = test_random_uniform(random, 0.5, 2) * (stiff && i % 7 == 0 ? 1e16 : 1);
}

sample sample_create(int side, int features, uint64_t seed)
{
    test_random random = {seed};
    const int64_t n = (int64_t)side * side;
    sample s = {features, n, {new_rows(3 * n + 2, 10 * n + 1), new_rows(side, 3 * (int64_t)side)}};
    sample_rows *equations = &s.kind[ROWMERGE_EQUATION];
    for (int64_t j = 0; j + side < n; j++) {
        if (j % side == side - 1)
            continue;
        tie(equations, &random, j, j + 1, j + side);
        tie(equations, &random, j + side + 1, j, j + 1);
        tie(equations, &random, j + side, j + side + 1, j);
    }
    if (!(features & FREE)) {
        put(equations, 0, 1);
        end_row(equations);
    }
    if (features & DENSE) {
        for (int64_t j = 0; j < n - n % 2; j++)
            put(equations, j, j % 2 ? 1 : -1);
        end_row(equations);
    }
    for (int64_t k = 0; features & CONSTRAINED && k + 1 < side; k++)
        tie(&s.kind[ROWMERGE_CONSTRAINT], &random, k * side, k * side + 1, k * side + side);
    observe(equations, &random, features & STIFF);
    observe(&s.kind[ROWMERGE_CONSTRAINT], &random, false);
    return s;
}

void sample_free(sample *s)
{
    for (const sample_rows *rows = s->kind; rows < s->kind + 2; rows++) {
        void *arrays[] = {rows->start, rows->row, rows->column, rows->value, rows->rhs, rows->weight};
        for (size_t k = 0; k < sizeof arrays / sizeof arrays[0]; k++)
            free(arrays[k]);
    }
}

int sample_add(const sample *s, rowmerge_problem *problem, int kind)
{
    const sample_rows *rows = &s->kind[kind];
    const int status = s->features & DENSE ? rowmerge_set_integer(problem, "dense_rows", 12) : 0;
    return status ? status
                  : rowmerge_add_csr(problem, kind, rows->rows, rows->start, rows->column, rows->value,
                                     rows->rhs, rows->weight);
}

int sample_correlate(const sample *s, rowmerge_problem *problem)
{
    int status = 0;
    for (int64_t first = 0; status == 0 && s->features & CORRELATED && first + 3 <= s->kind[0].rows;
         first += 3)
        status = rowmerge_set_covariance_block(problem, first, 3, sample_covariance);
    return status;
}

rowmerge_problem *sample_problem(const sample *s, const char *key, const char *value)
{
    rowmerge_problem *problem = NULL;
    assert_ok(problem, rowmerge_create(s->columns, SIDES, &problem));
    if (key)
        assert_ok(problem, rowmerge_set_text(problem, key, value));
    assert_ok(problem, sample_add(s, problem, ROWMERGE_EQUATION));
    assert_ok(problem, sample_add(s, problem, ROWMERGE_CONSTRAINT));
    assert_ok(problem, sample_correlate(s, problem));
    return problem;
}

double sample_gradient(const sample *s, const double *x)
{
    const sample_rows *rows = &s->kind[ROWMERGE_EQUATION];
    double *gradient = new_reals(s->columns * SIDES);
    for (int64_t side = 0; side < SIDES; side++)
        for (int64_t i = 0; i < rows->rows; i++) {
            double residual = -rows->rhs[side * rows->rows + i];
            for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++)
                residual += rows->value[k] * x[side * s->columns + rows->column[k]];
            for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++)
                gradient[side * s->columns + rows->column[k]] += rows->value[k] * rows->weight[i] * residual;
        }
    const double largest = test_max_magnitude(s->columns * SIDES, gradient);
    free(gradient);
    const double entry = test_max_magnitude(rows->entries, rows->value);
    return largest / (entry * entry * test_max_magnitude(s->columns * SIDES, x));
}

int advance(rowmerge_problem *problem, int stage)
{
    int status = stage >= ROWMERGE_STAGE_ANALYZED ? rowmerge_analyze(problem) : 0;
    if (status == 0 && stage >= ROWMERGE_STAGE_FACTORED)
        status = rowmerge_factor(problem);
    return status == 0 && stage >= ROWMERGE_STAGE_SOLVED ? rowmerge_solve(problem, NULL) : status;
}

double *solution_of(rowmerge_problem *problem)
{
    double *x = new_reals(integer_of(problem, "columns") * integer_of(problem, "sides"));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_FACTORED));
    assert_ok(problem, rowmerge_solve(problem, x));
    return x;
}

void assert_same_solution(rowmerge_problem *problem, rowmerge_problem *other, double tolerance)
{
    const int64_t count = integer_of(problem, "columns") * integer_of(problem, "sides");
    ck_assert_int_eq(count, integer_of(other, "columns") * integer_of(other, "sides"));
    double *x = solution_of(problem);
    double *y = solution_of(other);
    assert_all_close(count, x, y, tolerance * test_max_magnitude(count, x));
    free(x);
    free(y);
    rowmerge_destroy(other);
}

int64_t integer_of(const rowmerge_problem *problem, const char *key)
{
    int64_t value = 0;
    assert_ok(problem, rowmerge_get_integer(problem, key, &value));
    return value;
}

double real_of(const rowmerge_problem *problem, const char *key)
{
    double value = 0;
    assert_ok(problem, rowmerge_get_real(problem, key, &value));
    return value;
}

bool message_holds(const rowmerge_problem *problem, const char *words)
{
    return strstr(rowmerge_message(problem), words) != NULL;
}

folder folder_create(void)
{
    folder place;
    const char *root = getenv("TMPDIR");
    (void)snprintf(place.path, sizeof place.path, "%s/rowmerge-test-XXXXXX", root ? root : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(place.path));
    (void)snprintf(place.file, sizeof place.file, "%s/file", place.path);
    return place;
}

void folder_remove(const folder *place)
{
    unlink(place->file);
    ck_assert_msg(rmdir(place->path) == 0, "something was left behind in %s", place->path);
}

void limit_file_size(int64_t bytes)
{
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = bytes < 0 ? limit.rlim_max : (rlim_t)bytes;
    (void)signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}

Suite *suite_of(const char *name, const TTest *const *tests)
{
    Suite *suite = suite_create(name);
    TCase *all = tcase_create(name);
    tcase_set_timeout(all, 600);
    for (; *tests; tests++)
        tcase_add_test(all, *tests);
    suite_add_tcase(suite, all);
    return suite;
}
