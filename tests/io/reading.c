#include "io/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/messages.h"
#include "io/bytes/descriptor.h"

rm_context context;
rm_matrix_file file;
rm_reading reading;
static int64_t bytes_at_start;

static void set_up(void)
{
    ck_assert_int_eq(rm_context_init_small(&context, NULL), 0);
    context.options.threads = 3;
    context.options.index_base = 1;
    ck_assert_int_eq(rm_context_configure(&context), 0);
    file = rm_matrix_file_empty(&context);
    reading = (rm_reading){0};
    bytes_at_start = rm_memory_usage(&context).current;
}

static void tear_down(void)
{
    rm_matrix_file_release(&file);
    ck_assert_int_eq(rm_memory_usage(&context).current, bytes_at_start);
    rm_context_release(&context);
}

TCase *reading_case(Suite *suite, const char *name)
{
    TCase *const tests = tcase_create(name);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    suite_add_tcase(suite, tests);
    return tests;
}

int open_bytes(const rm_context *owner, const void *bytes, size_t count, rm_source *source)
{
    char path[] = P_tmpdir "/rowmerge-sample-XXXXXX";
    const int descriptor = mkstemp(path);
    ck_assert_int_eq(rm_descriptor_write(descriptor, bytes, count), 0);
    close(descriptor);
    const int status = rm_source_open(owner, path, source);
    unlink(path);
    source->name = "sample";
    return status;
}

int read_bytes(const void *bytes, size_t count, int expect)
{
    rm_matrix_file_release(&file);
    reading.expect = expect;
    rm_source source;
    int status = open_bytes(&context, bytes, count, &source);
    if (!status)
        status = rm_matrix_file_read(&source, &reading, &file);
    rm_source_close(&source);
    return status;
}

int read_text(const char *text, int expect)
{
    return read_bytes(text, strlen(text), expect);
}

void assert_matrix(const rm_matrix *matrix, int rows, int columns, const double *by_rows)
{
    ck_assert_int_eq(matrix->rows, rows);
    ck_assert_int_eq(matrix->columns, columns);
    double *const values = rm_allocate(&context, (int64_t)rows * columns, sizeof *values);
    rm_matrix_to_dense(matrix, values);
    for (int k = 0; k < rows * columns; k++) {
        const double got = values[k / columns + k % columns * rows];
        if (isnan(by_rows[k]) ? !isnan(got) : got != by_rows[k] || !signbit(got) != !signbit(by_rows[k]))
            ck_abort_msg("row %d, column %d is %.17g, not %.17g", k / columns + 1, k % columns + 1, got,
                         by_rows[k]);
    }
    rm_free(&context, values);
}

void assert_reads(const sample *good, int expect)
{
    const int status = read_text(good->text, expect);
    ck_assert_msg(status == 0, "%s", rm_message(&context));
    assert_matrix(&file.matrix, good->rows, good->columns, good->values);
}

void assert_mentions(const char *text, const char *words)
{
    ck_assert_msg(strstr(text, words), "'%s' does not mention '%s'", text, words);
}

void assert_refused(const refusal *bad, int expect)
{
    ck_assert_int_eq(read_text(bad->text, expect), ROWMERGE_BAD_INPUT);
    ck_assert_int_eq(file.matrix.rows, 0);
    char place[40] = "sample: ";
    if (bad->line)
        (void)snprintf(place, sizeof place, "sample, line %d: ", bad->line);
    assert_mentions(rm_message(&context), place);
    assert_mentions(rm_message(&context), bad->cause);
}
