/* Every layout gives the bits of the plain functions, and complex problems come back in complex terms. */
#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"
#include "problem/spool.h"

/* A sample's equations in one layout. The arrays are large enough for any. */
typedef struct {
    int layout;
    int64_t count;
    void *first, *second;
    double *value;
} laid_out;

static void put(const laid_out *a, void *array, int64_t place, int64_t index)
{
    if (a->layout & ROWMERGE_INT32)
        ((int32_t *)array)[place] = (int32_t)index;
    else
        ((int64_t *)array)[place] = index;
}

/* Row i of a complex sample is that of the real one times this, and so is its right-hand side. */
static double complex turn_of_row(int64_t i)
{
    return cexp(I * (double)i);
}

/* Column j is divided by this, so x_j is multiplied. */
static double complex turn_of_column(int64_t j)
{
    return cexp(I * 0.3 * (double)j);
}

static void put_entry(laid_out *a, const sample_rows *rows, int64_t k, int base)
{
    const int form = a->layout % ROWMERGE_INT32;
    const double complex z = rows->value[k] * turn_of_row(rows->row[k]) / turn_of_column(rows->column[k]);
    if (form == ROWMERGE_TRIPLETS)
        put(a, a->first, a->count, rows->row[k] + base);
    put(a, a->second, a->count, (form == ROWMERGE_CSC ? rows->row : rows->column)[k] + base);
    if (a->layout & ROWMERGE_COMPLEX)
        memcpy(a->value + 2 * a->count, &z, sizeof z);
    else
        a->value[a->count] = rows->value[k];
    a->count++;
}

static laid_out lay_out(const sample *s, int layout, int base)
{
    const sample_rows *rows = &s->kind[ROWMERGE_EQUATION];
    const int form = layout % ROWMERGE_INT32;
    const int64_t room = 2 * rows->entries + 1, lines = form == ROWMERGE_CSC ? s->columns : rows->rows;
    laid_out a = {layout, 0, new_reals(room), new_reals(room), new_reals(room)};
    put(&a, a.first, 0, base);
    for (int64_t line = 0; line < lines; line++) {
        const int64_t first = form == ROWMERGE_CSC ? 0 : rows->start[line];
        const int64_t end = form == ROWMERGE_CSC ? rows->entries : rows->start[line + 1];
        for (int64_t k = first; k < end; k++)
            if (form != ROWMERGE_CSC || rows->column[k] == line)
                put_entry(&a, rows, k, base);
        if (form != ROWMERGE_TRIPLETS)
            put(&a, a.first, line + 1, a.count + base);
    }
    return a;
}

static void release(const laid_out *a)
{
    free(a->first);
    free(a->second);
    free(a->value);
}

static const int layouts[] = {ROWMERGE_CSR,
                              ROWMERGE_CSC,
                              ROWMERGE_TRIPLETS,
                              ROWMERGE_CSR + ROWMERGE_INT32,
                              ROWMERGE_CSC + ROWMERGE_INT32,
                              ROWMERGE_TRIPLETS + ROWMERGE_INT32};
enum { LAYOUTS = sizeof layouts / sizeof *layouts };

/* The rows are added with zeros, and get their values afterwards. */
static void check_real(const sample *s, int layout, int base, const char *spool)
{
    const sample_rows *rows = &s->kind[ROWMERGE_EQUATION];
    const laid_out a = lay_out(s, layout, base);
    double *zeros = calloc((size_t)a.count, sizeof *zeros);
    for (int later = 0; later < 2; later++) {
        rowmerge_problem *problem = NULL;
        ck_assert_int_eq(rowmerge_create(s->columns, SIDES, &problem), 0);
        assert_ok(problem, rowmerge_set_integer(problem, "index_base", base));
        if (spool)
            assert_ok(problem, rowmerge_set_text(problem, "spool", spool));
        assert_ok(problem,
                  rowmerge_add_entries(problem, ROWMERGE_EQUATION, layout, rows->rows, a.count, a.first,
                                       a.second, later ? zeros : a.value, rows->rhs, rows->weight));
        if (later)
            assert_ok(problem, rowmerge_set_entries(problem, ROWMERGE_EQUATION, layout, a.count, a.first,
                                                    a.second, a.value));
        assert_same_solution(problem, sample_problem(s, NULL, NULL), 0);
        rowmerge_destroy(problem);
    }
    free(zeros);
    release(&a);
}

START_TEST(real_layouts_give_the_same_bits)
{
    sample s = sample_create(7, PLAIN, 1);
    for (int k = 0; k < 2 * LAYOUTS; k++)
        check_real(&s, layouts[k / 2], k % 2, NULL);
    sample_free(&s);
}
END_TEST

/* A spool takes so many entries in pieces. */
START_TEST(narrow_indices_reach_a_spool)
{
    sample s = sample_create(150, PLAIN, 2);
    const folder place = folder_create();
    ck_assert_int_gt(s.kind[ROWMERGE_EQUATION].entries, RM_PIECE_ENTRIES);
    check_real(&s, ROWMERGE_CSR + ROWMERGE_INT32, 0, place.path);
    check_real(&s, ROWMERGE_TRIPLETS + ROWMERGE_INT32, 1, place.path);
    folder_remove(&place);
    sample_free(&s);
}
END_TEST

static void assert_turned(int64_t length, const double complex *found, const double *real,
                          double complex (*turn)(int64_t))
{
    for (int64_t k = 0; k < length * SIDES; k++)
        assert_at_most(cabs(found[k] - real[k] * turn(k % length)), 1e-10);
}

/* Turning rows and columns in the complex plane keeps the rank, the least norm and the sizes of residuals. */
static void check_complex(const sample *s, rowmerge_problem *real, int layout, int base)
{
    const sample_rows *rows = &s->kind[ROWMERGE_EQUATION];
    const int64_t m = rows->rows, n = s->columns;
    const laid_out a = lay_out(s, layout + ROWMERGE_COMPLEX, base);
    double *real_x = solution_of(real), *real_residuals = new_reals(m * SIDES);
    double complex *b = calloc((size_t)((2 * m + n) * SIDES), sizeof *b), *residuals = b + m * SIDES;
    double complex *x = residuals + m * SIDES;
    for (int64_t k = 0; k < m * SIDES; k++)
        b[k] = rows->rhs[k] * turn_of_row(k % m);
    int64_t rank = 0;
    ck_assert_int_eq(rowmerge_lstsq_entries(a.layout + base * ROWMERGE_FROM_ONE, m, n, SIDES, a.count,
                                            a.first, a.second, a.value, b, rows->weight, x, residuals, &rank,
                                            NULL),
                     0);
    assert_ok(real, rowmerge_residuals(real, ROWMERGE_EQUATION, real_residuals));
    ck_assert_int_eq(rank, integer_of(real, "rank"));
    assert_turned(n, x, real_x, turn_of_column);
    assert_turned(m, residuals, real_residuals, turn_of_row);
    free(b);
    free(real_x);
    free(real_residuals);
    release(&a);
}

START_TEST(complex_problems_come_back_in_complex_terms)
{
    for (int features = PLAIN; features <= FREE; features += FREE) {
        sample s = sample_create(9, features, 3);
        rowmerge_problem *real = sample_problem(&s, NULL, NULL);
        for (int k = 0; k < 2 * LAYOUTS; k++)
            check_complex(&s, real, layouts[k / 2], k % 2);
        ck_assert_int_eq(integer_of(real, "nullity") > 0, features == FREE);
        rowmerge_destroy(real);
        sample_free(&s);
    }
}
END_TEST

START_TEST(faults_are_named_in_the_callers_terms)
{
    enum { LAYOUT = ROWMERGE_CSR + ROWMERGE_INT32 + ROWMERGE_COMPLEX };
    const int32_t start[] = {0, 1, 2}, column[] = {0, 1}, beyond[] = {0, 2};
    const double good[] = {1, 2, 3, 4}, bad[] = {1, 2, 3, NAN}, negative[] = {1, -1};
    rowmerge_problem *p = NULL;
    ck_assert_int_eq(rowmerge_create(4, 1, &p), 0);
    assert_fails(p, rowmerge_add_entries(p, 0, 3, 2, 2, start, column, good, NULL, NULL), -3, "layout");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, INT32_MAX / 2 + 1, 2, start, column, good, NULL, NULL),
                 -4, "rows");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 1, start, column, good, NULL, NULL), -5, "cover 2");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, NULL, good, NULL, NULL), -7, "second");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, beyond, good, NULL, NULL),
                 ROWMERGE_BAD_INPUT, "equation 1 has the column 2, outside 0 .. 1");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, column, good, bad, NULL),
                 ROWMERGE_BAD_INPUT, "equation 1: right-hand side 0 is NaN");
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, column, good, NULL, negative),
                 ROWMERGE_BAD_INPUT, "equation 1");
    ck_assert(integer_of(p, "rows") == 0 && integer_of(p, "option.complex") == 0);
    assert_ok(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, column, good, NULL, NULL));
    assert_fails(p, rowmerge_add_entries(p, 0, LAYOUT, 2, 2, start, column, bad, NULL, NULL),
                 ROWMERGE_BAD_INPUT, "equation 3, column 1: the value is NaN");
    assert_ok(p, rowmerge_set_entries(p, 0, LAYOUT, 2, start, column, good));
    assert_ok(p, rowmerge_add_row(p, 0, 0, NULL, NULL, NULL, 1, 0));
    assert_fails(p, rowmerge_set_entries(p, 0, LAYOUT, 2, start, column, good), -3, "odd in number");
    rowmerge_destroy(p);
    double x[4];
    ck_assert_int_eq(rowmerge_lstsq_entries(LAYOUT, 2, INT64_MAX, 1, 2, start, column, good, good, NULL, x,
                                            NULL, NULL, NULL),
                     -3);
    ck_assert_int_eq(
        rowmerge_lstsq_entries(LAYOUT, 2, 2, 1, 2, start, column, good, good, NULL, NULL, NULL, NULL, NULL),
        -11);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("layouts", real_layouts_give_the_same_bits, narrow_indices_reach_a_spool,
                    complex_problems_come_back_in_complex_terms, faults_are_named_in_the_callers_terms);
}
