/* The public functions for matrix files. */
#include <fcntl.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rowmerge.h"
#include "support/suite.h"

static char folder[32], path[64];
static rowmerge_matrix *matrix;

static void set_up(void)
{
    (void)snprintf(folder, sizeof folder, "matrix-test-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(folder));
    (void)snprintf(path, sizeof path, "%s/file", folder);
    ck_assert_int_eq(rowmerge_matrix_create(&matrix), 0);
    ck_assert_int_eq(rowmerge_matrix_set_text(matrix, "threads", "3"), 0);
}

/* The folder can be removed only if nothing was left in it. */
static void tear_down(void)
{
    rowmerge_matrix_destroy(matrix);
    unlink(path);
    ck_assert_int_eq(rmdir(folder), 0);
}

static void save_array(int format, int64_t rows, int64_t columns, const double *values)
{
    const int descriptor = creat(path, 0600);
    ck_assert_int_eq(rowmerge_matrix_write_array(matrix, descriptor, format, rows, columns, values), 0);
    close(descriptor);
}

static void assert_file_holds(int64_t rows, int64_t columns, const double *values)
{
    int64_t size[2];
    ck_assert_int_eq(rowmerge_matrix_read(matrix, path, ROWMERGE_EXPECT_ANY), 0);
    ck_assert_int_eq(rowmerge_matrix_size(matrix, &size[0], &size[1], NULL, NULL), 0);
    ck_assert(size[0] == rows && size[1] == columns);
    double *const read = malloc((size_t)(rows * columns) * sizeof *read);
    ck_assert_int_eq(rowmerge_matrix_get_dense(matrix, read), 0);
    ck_assert(memcmp((void *)read, (const void *)values, (size_t)(rows * columns) * sizeof *read) == 0);
    free(read);
}

START_TEST(what_is_written_reads_back_to_the_same_bits)
{
    enum { ROWS = 30000, COLUMNS = 3 };
    static double values[ROWS * COLUMNS] = {-0.0, 5e-324};
    const int format = _i % 2 ? ROWMERGE_CSV : ROWMERGE_MATRIX_MARKET;
    test_random random = {7};
    for (int k = 2; k < ROWS * COLUMNS; k++)
        values[k] = k % 7 < 2 ? 0 : ldexp(test_random_normal(&random), k % 300 - 150);
    ck_assert_int_eq(rowmerge_matrix_set_text(matrix, "spool", _i / 2 ? folder : ""), 0);
    save_array(format, ROWS, COLUMNS, values);
    assert_file_holds(ROWS, COLUMNS, values);
    const int descriptor = creat(path, 0600);
    ck_assert_int_eq(rowmerge_matrix_write(matrix, descriptor, format), 0);
    close(descriptor);
    assert_file_holds(ROWS, COLUMNS, values);
}
END_TEST

START_TEST(two_columns_of_whole_numbers_are_not_ambiguous)
{
    const double values[] = {1, 2, 5, 5};
    save_array(ROWMERGE_CSV, 2, 2, values);
    assert_file_holds(2, 2, values);
}
END_TEST

/* Where no locale with a decimal comma is installed, this runs in the C locale. */
START_TEST(the_locale_changes_nothing)
{
    const double values[] = {0.5, 1.2345678901234567e-200, 1.5e300};
    (void)setlocale(LC_ALL, "de_DE.UTF-8");
    save_array(ROWMERGE_CSV, 1, 3, values);
    assert_file_holds(1, 3, values);
    (void)setlocale(LC_ALL, "C");
    assert_file_holds(1, 3, values);
}
END_TEST

START_TEST(rows_come_out_compressed)
{
    save_array(ROWMERGE_MATRIX_MARKET, 2, 3, (double[]){0, 4, 5, 0, 6, 0});
    ck_assert_int_eq(rowmerge_matrix_read(matrix, path, ROWMERGE_EXPECT_ANY), 0);
    int64_t start[3], column[3];
    double value[3];
    ck_assert_int_eq(rowmerge_matrix_get_csr(matrix, start, column, value), 0);
    ck_assert(start[0] == 0 && start[1] == 2 && start[2] == 3);
    ck_assert(column[0] == 1 && column[1] == 2 && column[2] == 0);
    ck_assert(value[0] == 5 && value[1] == 6 && value[2] == 4);
}
END_TEST

/* Fits a line through points that lie on it, with every mix of a spooled matrix and a spooled problem. */
START_TEST(a_matrix_moves_into_a_problem)
{
    enum { ROWS = 50000 };
    static double a[2 * ROWS], b[ROWS];
    for (int i = 0; i < ROWS; i++) {
        a[i] = 1;
        a[ROWS + i] = cos(i);
        b[i] = 3 - 2 * cos(i);
    }
    save_array(ROWMERGE_MATRIX_MARKET, ROWS, 2, a);
    rowmerge_problem *problem;
    ck_assert_int_eq(rowmerge_create(2, 1, &problem), 0);
    ck_assert_int_eq(rowmerge_set_integer(problem, "index_base", 1), 0);
    if (_i % 2)
        ck_assert_int_eq(rowmerge_set_text(problem, "spool", folder), 0);
    ck_assert_int_eq(rowmerge_matrix_set_text(matrix, "spool", _i / 2 ? folder : ""), 0);
    ck_assert_int_eq(rowmerge_add_matrix(problem, ROWMERGE_EQUATION, matrix, b, NULL), -3);
    ck_assert_int_eq(rowmerge_matrix_read(matrix, path, ROWMERGE_EXPECT_ANY), 0);
    ck_assert_int_eq(rowmerge_add_matrix(problem, 9, matrix, b, NULL), -2);
    ck_assert_int_eq(rowmerge_add_matrix(problem, ROWMERGE_EQUATION, matrix, b, NULL), 0);
    int64_t rows;
    ck_assert_int_eq(rowmerge_matrix_size(matrix, &rows, NULL, NULL, NULL), 0);
    ck_assert_int_eq(rows, 0);
    rowmerge_matrix_destroy(matrix);
    matrix = NULL;
    double x[2] = {0};
    ck_assert(!rowmerge_analyze(problem) && !rowmerge_factor(problem) && !rowmerge_solve(problem, x));
    ck_assert(fabs(x[0] - 3) < 1e-11 && fabs(x[1] + 2) < 1e-11);
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(failures_give_a_status_and_a_message)
{
    ck_assert_int_eq(rowmerge_matrix_create(NULL), -1);
    ck_assert_int_eq(rowmerge_matrix_read(NULL, path, 0), -1);
    ck_assert_int_eq(rowmerge_matrix_read(matrix, NULL, 0), -2);
    ck_assert_int_eq(rowmerge_matrix_read(matrix, path, 4), -3);
    ck_assert_int_eq(rowmerge_matrix_set_text(matrix, "merge", "auto"), -2);
    ck_assert_int_eq(rowmerge_matrix_set_text(matrix, "threads", "many"), -3);
    ck_assert_int_eq(rowmerge_matrix_write(matrix, -1, ROWMERGE_CSV), -2);
    ck_assert_int_eq(rowmerge_matrix_write(matrix, 1, 2), -3);
    ck_assert_int_eq(rowmerge_matrix_write_array(matrix, 1, ROWMERGE_CSV, 1, 1, NULL), -6);
    ck_assert_int_eq(rowmerge_matrix_read(matrix, folder, 0), ROWMERGE_FILE_ERROR);
    ck_assert_int_eq(rowmerge_matrix_read(matrix, path, 0), ROWMERGE_FILE_ERROR);
    ck_assert_ptr_nonnull(strstr(rowmerge_matrix_message(matrix), path));
    const int full = open("/dev/full", O_WRONLY);
    if (full >= 0) {
        ck_assert_int_eq(rowmerge_matrix_write(matrix, full, ROWMERGE_MATRIX_MARKET), ROWMERGE_DISK_FULL);
        close(full);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("matrix files");
    TCase *const tests = tcase_create("interface");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, what_is_written_reads_back_to_the_same_bits, 0, 4);
    tcase_add_test(tests, two_columns_of_whole_numbers_are_not_ambiguous);
    tcase_add_test(tests, the_locale_changes_nothing);
    tcase_add_test(tests, rows_come_out_compressed);
    tcase_add_loop_test(tests, a_matrix_moves_into_a_problem, 0, 4);
    tcase_add_test(tests, failures_give_a_status_and_a_message);
    suite_add_tcase(suite, tests);
    return suite;
}
