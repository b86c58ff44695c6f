/* Rows given in every form, in memory and spooled. */
#include <stdlib.h>
#include <string.h>

#include "api/handle.h"
#include "api/sample.h"

enum { SINGLY, CSR, CSC, TRIPLETS, STREAM, FORMS };

/* The sample's equations as triplets sorted by column, each split into two halves, counted from `base`. */
static sample_rows split_by_columns(const sample *s, int64_t base)
{
    const sample_rows *a = &s->kind[ROWMERGE_EQUATION];
    const size_t count = 2 * (size_t)a->entries;
    sample_rows t = {a->rows,
                     (int64_t)count,
                     calloc((size_t)s->columns + 2, sizeof(int64_t)),
                     calloc(count, sizeof(int64_t)),
                     calloc(count, sizeof(int64_t)),
                     new_reals((int64_t)count),
                     NULL,
                     NULL};
    for (int64_t k = 0; k < a->entries; k++)
        t.start[a->column[k] + 2] += 2;
    for (int64_t j = 0; j < s->columns; j++)
        t.start[j + 2] += t.start[j + 1];
    for (int64_t half = 0; half < t.entries; half++) {
        const int64_t k = half % a->entries;
        const int64_t place = t.start[a->column[k] + 1]++;
        t.row[place] = a->row[k] + base;
        t.column[place] = a->column[k] + base;
        t.value[place] = a->value[k] / 2;
    }
    for (int64_t j = 0; j <= s->columns; j++)
        t.start[j] += base;
    return t;
}

static int add_singly(rowmerge_problem *problem, const sample_rows *a)
{
    int status = 0;
    for (int64_t i = 0; status == 0 && i < a->rows; i++)
        status = rowmerge_add_row(problem, ROWMERGE_EQUATION, a->start[i + 1] - a->start[i],
                                  a->column + a->start[i], a->value + a->start[i],
                                  (double[]){a->rhs[i], a->rhs[a->rows + i]}, a->weight[i], 0);
    return status;
}

static int add_stream(rowmerge_problem *problem, const sample_rows *t, const sample_rows *a)
{
    int status = rowmerge_stream_begin(problem, ROWMERGE_EQUATION, a->rows);
    for (int64_t k = 0; status == 0 && k < t->entries; k += 1000)
        status = rowmerge_stream_triplets(problem, t->entries - k < 1000 ? t->entries - k : 1000, t->row + k,
                                          t->column + k, t->value + k);
    return status ? status : rowmerge_stream_end(problem, a->rhs, a->weight);
}

static int add(rowmerge_problem *problem, const sample *s, int form)
{
    const sample_rows *a = &s->kind[ROWMERGE_EQUATION];
    if (form == SINGLY || form == CSR)
        return form == CSR ? sample_add(s, problem, ROWMERGE_EQUATION) : add_singly(problem, a);
    sample split = {0};
    split.kind[0] = split_by_columns(s, 1);
    const sample_rows *t = split.kind;
    int status = rowmerge_set_integer(problem, "index_base", 1);
    if (status == 0 && form == CSC)
        status = rowmerge_add_csc(problem, ROWMERGE_EQUATION, a->rows, t->start, t->row, t->value, a->rhs,
                                  a->weight);
    else if (status == 0 && form == TRIPLETS)
        status = rowmerge_add_triplets(problem, ROWMERGE_EQUATION, a->rows, t->entries, t->row, t->column,
                                       t->value, a->rhs, a->weight);
    else if (status == 0)
        status = add_stream(problem, t, a);
    sample_free(&split);
    return status;
}

static bool holds_row(const rm_rows *rows, int32_t place, const sample_rows *a, int64_t i, void *buffer)
{
    const rm_row row = rm_rows_get(rows, place, buffer);
    bool same = row.count == a->start[i + 1] - a->start[i] &&
                rm_rows_root_weight(rows, place) == sqrt(a->weight[i]) &&
                rows->rhs[(int64_t)place * SIDES + 1] == a->rhs[a->rows + i];
    for (int64_t k = a->start[i]; same && k < a->start[i + 1]; k++) {
        int32_t rank = 0;
        for (int64_t other = a->start[i]; other < a->start[i + 1]; other++)
            rank += a->column[other] < a->column[k];
        same = row.column[rank] == a->column[k] && row.value[rank] == a->value[k];
    }
    return same;
}

static void assert_holds(const rowmerge_problem *problem, const sample *s, int copies)
{
    const rm_rows *rows = &problem->input.given.rows;
    const sample_rows *a = &s->kind[ROWMERGE_EQUATION];
    void *buffer = malloc(rm_rows_buffer_size(rows) + 1);
    ck_assert_int_eq(rows->count, copies * a->rows);
    int32_t place = 0;
    while (place < rows->count && holds_row(rows, place, a, place % a->rows, buffer))
        place++;
    ck_assert_int_eq(place, rows->count);
    free(buffer);
}

static void check_forms(const sample *s, const char *spool)
{
    for (int form = 0; form < FORMS; form++) {
        rowmerge_problem *problem = NULL;
        assert_ok(problem, rowmerge_create(s->columns, SIDES, &problem));
        assert_ok(problem, rowmerge_set_text(problem, "spool", spool));
        assert_ok(problem, rowmerge_set_integer(problem, "threads", 3));
        assert_ok(problem, add(problem, s, form));
        assert_ok(problem, add(problem, s, form));
        assert_holds(problem, s, 2);
        rowmerge_destroy(problem);
    }
}

START_TEST(every_form_gives_the_same_rows)
{
    folder place = folder_create();
    for (int large = 0; large < 2; large++) {
        sample s = sample_create(large ? 100 : 9, large ? PLAIN : DENSE, 1);
        check_forms(&s, "");
        check_forms(&s, place.path);
        sample_free(&s);
    }
    folder_remove(&place);
}
END_TEST

START_TEST(a_full_disk_adds_nothing)
{
    folder place = folder_create();
    sample s = sample_create(100, PLAIN, 2);
    for (int form = CSR; form < FORMS; form++) {
        rowmerge_problem *problem = sample_problem(&s, "spool", place.path);
        const sample_rows *a = &s.kind[ROWMERGE_EQUATION];
        double *zeros = new_reals(a->entries);
        limit_file_size(1 << 19);
        assert_fails(problem, rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, a->start, a->column, zeros),
                     ROWMERGE_DISK_FULL, place.path);
        assert_fails(problem, add(problem, &s, form), ROWMERGE_DISK_FULL, place.path);
        limit_file_size(-1);
        assert_holds(problem, &s, 1);
        assert_ok(problem, add(problem, &s, form));
        assert_holds(problem, &s, 2);
        rowmerge_destroy(problem);
        free(zeros);
    }
    sample_free(&s);
    folder_remove(&place);
}
END_TEST

static void assert_refused(rowmerge_problem *problem, const sample *s, const char *words)
{
    assert_fails(problem, sample_add(s, problem, ROWMERGE_EQUATION), ROWMERGE_BAD_INPUT, words);
    ck_assert_int_eq(integer_of(problem, "stage"), ROWMERGE_STAGE_SOLVED);
}

START_TEST(bad_numbers_are_named_and_change_nothing)
{
    sample s = sample_create(3, PLAIN, 3);
    sample_rows *a = &s.kind[ROWMERGE_EQUATION];
    rowmerge_problem *problem = sample_problem(&s, NULL, NULL);
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    a->value[6] = a->value[7] = 1e308;
    a->column[6] = a->column[7] = 4;
    assert_refused(problem, &s, "equation 15, column 4: the sum");
    a->value[6] = INFINITY;
    assert_refused(problem, &s, "equation 15, column 4: the value is infinite");
    a->column[4] = 9;
    assert_refused(problem, &s, "equation 14 has the column 9, outside 0 .. 8");
    a->column[0] = INT64_MIN;
    assert_refused(problem, &s, "equation 13 has the column -9223372036854775808");
    a->weight[2] = -1;
    assert_refused(problem, &s, "equation 15 has the weight -1");
    a->rhs[a->rows + 1] = NAN;
    assert_refused(problem, &s, "equation 14: right-hand side 1 is NaN");
    a->start[2] = 0;
    assert_refused(problem, &s, "start decreases at element 2");

    const int64_t far[] = {8};
    const int64_t first[] = {0};
    const double one[] = {1};
    const int bad = ROWMERGE_BAD_INPUT;
    assert_fails(problem,
                 rowmerge_add_triplets(problem, ROWMERGE_CONSTRAINT, 8, 1, far, first, one, NULL, NULL), bad,
                 "the row 8");
    assert_fails(problem, rowmerge_set_values_triplets(problem, ROWMERGE_EQUATION, 1, first, far, one), bad,
                 "equation 0 has no entry in column 8");
    assert_fails(problem, rowmerge_set_weights(problem, ROWMERGE_EQUATION, a->weight), bad, "equation 2");
    assert_fails(problem, rowmerge_set_rhs(problem, ROWMERGE_EQUATION, a->rhs), bad, "equation 1");
    assert_fails(problem, rowmerge_set_datum(problem, (int64_t[9]){0, 2}), bad, "unknown 1");
    assert_fails(problem, rowmerge_withdraw_rows(problem, ROWMERGE_CONSTRAINT, 1, first), bad, "element 0");
    sample_free(&s);
    s = sample_create(3, PLAIN, 3);
    assert_holds(problem, &s, 1);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

START_TEST(an_illegal_argument_gives_its_position)
{
    rowmerge_problem *problem = NULL;
    const int64_t start[] = {0, 1};
    const double one[] = {1};
    ck_assert_int_eq(rowmerge_create(-1, 1, &problem), -1);
    ck_assert_int_eq(rowmerge_create(1, INT32_MAX, &problem), -2);
    ck_assert_int_eq(rowmerge_create(1, 1, NULL), -3);
    ck_assert_int_eq(rowmerge_create_with_allocator(1, 1, NULL, NULL, NULL, &problem), -3);
    ck_assert_int_eq(rowmerge_add_csr(NULL, 0, 1, start, start, one, NULL, NULL), -1);
    assert_ok(problem, rowmerge_create(1, 1, &problem));
    assert_fails(problem, rowmerge_add_csr(problem, 4, 1, start, start, one, NULL, NULL), -2, "kind");
    assert_fails(problem, rowmerge_add_csr(problem, 0, -1, start, start, one, NULL, NULL), -3, "rows");
    assert_fails(problem, rowmerge_add_csr(problem, 0, 1, NULL, start, one, NULL, NULL), -4, "start");
    assert_fails(problem, rowmerge_add_csc(problem, 0, 1, start, NULL, one, NULL, NULL), -5, "row");
    assert_fails(problem, rowmerge_add_csr(problem, 0, 1, start, start, NULL, NULL, NULL), -6, "value");
    assert_fails(problem, rowmerge_add_row(problem, 0, 1, start, one, NULL, NAN, 0), -7, "weight");
    ck_assert_int_eq(integer_of(problem, "rows"), 0);
    rowmerge_destroy(problem);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("rows", every_form_gives_the_same_rows, a_full_disk_adds_nothing,
                    bad_numbers_are_named_and_change_nothing, an_illegal_argument_gives_its_position);
}
