#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "io/reading.h"

#define MATRIX "%%MatrixMarket matrix "

static const sample samples[] = {
    {BANNER "2 3 3\n2 3 -1.5\n1 1 2e1\n2 1 .25\n", 2, 3, {20, 0, 0, 0.25, 0, -1.5}},
    {BANNER "1 2 4\n1 2 1\n1 1 5\n1 2 2\n1 2 4", 1, 2, {5, 7}},
    {BANNER "% note\n\n 1\t1  1 % sizes\n\n% note\n  1 1\t+1.5D-1  % note\n\n", 1, 1, {0.15}},
    {BANNER "2 1 1\n2.000e+00 1.0 3\n", 2, 1, {0, 3}},
    {BANNER "2 1 2\n1 1 1,250\n2 1 0,5\n", 2, 1, {1.25, 0.5}},
    {BANNER "0 3 0\n", 0, 3, {0}},
    {"Levelling\n %matrixmarket MATRIX Coordinate INTEGER General\n1 1 1\n1 1 -7\n", 1, 1, {-7}},
    {MATRIX "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", 2, 2, {0, 1, 1, 1}},
    {MATRIX "coordinate real hermitian\n2 2 1\n1 2 4\n", 2, 2, {0, 4, 4, 0}},
    {MATRIX "coordinate real skew-symmetric\n2 2 1\n2 1 4\n", 2, 2, {0, -4, 4, 0}},
    {MATRIX "array real general\n2 3\n1\n2\n0\n-0\n5\n6\n", 2, 3, {1, 0, 5, 2, -0.0, 6}},
    {MATRIX "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", 3, 3, {1, 2, 3, 2, 4, 5, 3, 5, 6}},
    {MATRIX "array real skew-symmetric\n3 3\n1\n2\n3\n", 3, 3, {0, -1, -2, 1, 0, -3, 2, 3, 0}},
    {MATRIX "array real general\n3 0\n", 3, 0, {0}},
    {"%%MatrixMarket vector array real general\n2\n1\n2\n", 2, 1, {1, 2}},
    {"%%MatrixMarket vector coordinate real general\n3 1\n2 8\n", 3, 1, {0, 8, 0}},
};

static const refusal refusals[] = {
    {MATRIX "coordinate complex general\n1 1 1\n1 1 1 0\n", 1, "complex"},
    {MATRIX "coordinate real\n1 1 0\n", 1, "general, symmetric"},
    {MATRIX "array pattern general\n1 1\n", 1, "pattern"},
    {BANNER "% note\n", 2, "cut off"},
    {BANNER "2 2\n", 2, "size line"},
    {BANNER "2 -2 0\n", 2, "size line"},
    {BANNER "2 2 2\n1 1 1\n", 3, "after 1 of the 2"},
    {BANNER "2 2 2\n1 1 1\n2 2", 4, "lacks its value"},
    {BANNER "2 2 1\n1 1 1\n\n2 2 2\n", 5, "more entries"},
    {BANNER "2 2 1\n3 1 1\n", 3, "row index \"3\" is out of range"},
    {BANNER "2 2 1\n1 0 1\n", 3, "column index \"0\" is out of range"},
    {BANNER "2 2 1\n1.5 1 1\n", 3, "row index"},
    {BANNER "2 2 1\n1 18446744073709551617 1\n", 3, "column index"},
    {BANNER "2 2 1\n1 1 NaN\n", 3, "finite"},
    {BANNER "2 2 1\n1 1 -inf\n", 3, "finite"},
    {BANNER "2 2 1\n1 1 1e999\n", 3, "too large"},
    {BANNER "2 2 1\n1 1 1e\n", 3, "not a number"},
    {BANNER "2 2 1\n1 1 5%\n", 3, "not a number"},
    {BANNER "2 2 1\n1 1 \033[2J\n", 3, "\"?[2J\""},
    {BANNER "2 2 1\n1 1 1+2j\n", 3, "complex"},
    {BANNER "2 2 1\n1 1 1 0\n", 3, "more than the 3 fields"},
    {BANNER "2 2 1\n1 1 1,234\n", 3, "ambiguous comma"},
    {BANNER "2 2 2\n1 1 1.5\n2 2 1,5\n", 4, "line 3"},
    {BANNER "2 2 2\n2 1 1e308\n2 1 1e308\n", 0, "row 2"},
    {MATRIX "array real general\n2 2\n1 2\n3 4\n", 3, "more than the 1 field"},
    {MATRIX "coordinate real symmetric\n2 3 0\n", 2, "square"},
    {MATRIX "coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5\n", 4, "one triangle"},
    {BANNER "3000000000 3 1\n1 1 1\n", 2, "limit"},
    {BANNER "3 99999999999999999999999 1\n1 1 1\n", 2, "limit"},
    {BANNER "900000000 3 1\n1 1 1\n", 2, "more rows than entries"},
    {BANNER "3 3 9000000000000\n1 1 1\n", 2, "limit"},
    {BANNER "900000000 3 9000000000\n1 1 1\n", 3, "cut off"},
    {MATRIX "array real general\n100000 100000\n1\n", 3, "cut off"},
};

START_TEST(reads)
{
    assert_reads(&samples[_i], ROWMERGE_EXPECT_ANY);
}
END_TEST

START_TEST(refuses_in_little_memory)
{
    assert_refused(&refusals[_i], ROWMERGE_EXPECT_ANY);
    ck_assert_int_lt(rm_memory_usage(&context).peak, 1 << 20);
}
END_TEST

enum { ROWS = 300, COLUMNS = 200, ENTRIES = 200000 };

/* Several windows of scattered entries with duplicates, comments and blank lines. The caller frees the text.
 */
static char *large_text(int announced, int faulty, double *sums, int *faulty_line)
{
    char *text;
    size_t size;
    FILE *const stream = open_memstream(&text, &size);
    (void)fprintf(stream, "%s%d %d %d\n", BANNER, ROWS, COLUMNS, announced);
    test_random random = {3};
    for (int k = 0, line = 3; k < ENTRIES; k++, line++) {
        if (test_random_below(&random, 500) == 0)
            line += fputs(k % 2 ? "\n" : "% note\n", stream) >= 0;
        const int i = (int)test_random_below(&random, ROWS), j = (int)test_random_below(&random, COLUMNS);
        const double value = (double)(1 + test_random_below(&random, 100000)) / 64;
        (void)fprintf(stream, "%d %d %.6f\n", k == faulty ? 0 : i + 1, j + 1, value);
        sums[i * COLUMNS + j] += value;
        if (k == faulty || k == announced)
            *faulty_line = line;
    }
    ck_assert_int_eq(fclose(stream), 0);
    return text;
}

START_TEST(large_files_are_read_in_pieces)
{
    static double sums[ROWS * COLUMNS];
    refusal bad = {.cause = _i == 1 ? "row index" : "more entries"};
    char *const text =
        large_text(_i == 2 ? ENTRIES / 2 : ENTRIES, _i == 1 ? ENTRIES - 777 : -1, sums, &bad.line);
    bad.text = text;
    if (_i == 0) {
        ck_assert_int_eq(read_text(text, ROWMERGE_EXPECT_ANY), 0);
        assert_matrix(&file.matrix, ROWS, COLUMNS, sums);
    } else {
        assert_refused(&bad, ROWMERGE_EXPECT_ANY);
    }
    free(text);
}
END_TEST

START_TEST(a_skew_matrix_with_a_diagonal_gets_a_remark)
{
    assert_reads(&(sample){MATRIX "coordinate real skew-symmetric\n1 1 1\n1 1 4\n", 1, 1, {4}},
                 ROWMERGE_EXPECT_ANY);
    assert_mentions(file.remark, "line 3");
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("Matrix Market");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_loop_test(tests, reads, 0, COUNT(samples));
    tcase_add_loop_test(tests, refuses_in_little_memory, 0, COUNT(refusals));
    tcase_add_loop_test(tests, large_files_are_read_in_pieces, 0, 3);
    tcase_add_test(tests, a_skew_matrix_with_a_diagonal_gets_a_remark);
    return suite;
}
