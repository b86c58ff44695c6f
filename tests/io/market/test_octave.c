#include "io/reading.h"

#define HEAD(type) "# Created by Octave 7.3.0, Thu Dec 24 11:00:00 2026 UTC\n# name: A\n# type: " type "\n"
#define SIZE "# rows: 3\n# columns: 2\n"
#define SPARSE HEAD("sparse matrix") "# nnz: 2\n" SIZE "1 1 1.5\n2 1 -2\n\n\n"
#define FULL HEAD("matrix") SIZE " 0 1\n 1 2\n 2 3\n\n\n"

static const sample samples[] = {
    {SPARSE, 3, 2, {1.5, 0, -2, 0, 0, 0}},
    {FULL, 3, 2, {0, 1, 1, 2, 2, 3}},
    {HEAD("global sparse bool matrix") "# nnz: 0\n" SIZE, 3, 2, {0}},
    {HEAD("float diagonal matrix") SIZE "1.5\n-2\n", 3, 2, {1.5, 0, 0, -2, 0, 0}},
    {HEAD("scalar") "7\n", 1, 1, {7}},
    {HEAD("matrix") "# rows: 0\n# columns: 2\n", 0, 2, {0}},
    {"# name: Levelling\n# type: heights\n1.5\n2\n", 2, 1, {1.5, 2}},
};

static const refusal refusals[] = {
    {SPARSE SPARSE, 17, "one variable"},
    {FULL FULL, 5, "one variable"},
    {HEAD("matrix") SIZE " 1 2\n", 5, "cut off"},
    {HEAD("sparse matrix") "# nnz: 900000000\n" SIZE "1 1 1\n", 7, "cut off"},
    {HEAD("sparse matrix") "# nnz: 1\n" SIZE "4 1 1\n", 7, "from 1 to 3"},
    {HEAD("permutation matrix") "# size: 2\n# orient: c\n2\n1\n", 3, "not supported"},
    {HEAD("double_range") "# base, limit, increment\n1 5 1\n", 3, "not supported"},
    {HEAD("matrix") "# ndims: 3\n 1 1 2\n 1\n 2\n", 4, "two dimensions"},
};

START_TEST(reads)
{
    assert_reads(&samples[_i], ROWMERGE_EXPECT_MATRIX);
    ck_assert_str_eq(file.remark, "");
}
END_TEST

START_TEST(refuses)
{
    assert_refused(&refusals[_i], ROWMERGE_EXPECT_MATRIX);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("Octave");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_loop_test(tests, reads, 0, COUNT(samples));
    tcase_add_loop_test(tests, refuses, 0, COUNT(refusals));
    return suite;
}
