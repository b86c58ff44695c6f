#include "base/memory.h"
#include "io/reading.h"

/* Three entries of a 3 by 2 matrix: (1, 1), (3, 1) and (2, 2). */
#define START(counts, type, formats) "A title\n" counts "\n" type " 3 2 3 0\n(3I2) (3I1) " formats "\n"
#define PATTERN " 1 3 4\n132\n"
#define REAL(format) START("3 1 1 1 0", "RRA", format) PATTERN
#define WITH_RHS(type) START("5 1 1 1 2", "RRA", "(3F4.1) (2F4.1)") type "\n" PATTERN " 1.0 2.0 3.0\n"

static const sample samples[] = {
    {"Title\nrhsrd case 1   r 3 2 6\n(3F4.1)\n 1.0-2.0 3.0\n 4.0 5.0 6.0\n", 3, 2, {1, 4, -2, 5, 3, 6}},
    {"\nRHSRS          R 3 2 2\n(3I2) (2I1) (2F4.1)\n 1 2 3\n31\n 1.5-2.0\n", 3, 2, {0, -2, 0, 0, 1.5, 0}},
    {REAL("(3E8.2)") "-.15E+010.20E+00-.30E-01\n", 3, 2, {-1.5, 0, 0, -0.03, 0.2, 0}},
    {REAL("(1P,2D10.2)") "  1.50D+01 -2.00-100\n  3.00d+00", 3, 2, {15, 0, 0, 3, -2e-100, 0}},
    {REAL("(1P3E9.2)") " 1.50E 01-2.00E 00 3.00E-01      17\n", 3, 2, {15, 0, 0, 0.3, -2, 0}},
    {REAL("(3E8.1)") " 1.5E+01-2.0E+00 3.0E 00\n", 3, 2, {15, 0, 0, 3, -2, 0}},
    {REAL("(3E10.1)") "  1.5E+01-2.0E-100  3.0E+00\n", 3, 2, {15, 0, 0, 3, -2e-100, 0}},
    {REAL("(2P,3F6.1)") " 110.0 200.0 3.0E0\n", 3, 2, {1.1, 0, 0, 3, 2, 0}},
    {REAL("( 3(1X, ES8.1E2) )") "  1.0E+00 -2.0E+00  3.0E+00\n", 3, 2, {1, 0, 0, 3, -2, 0}},
    {REAL("(3E25.16)") "1. 2. 3.", 3, 2, {1, 0, 0, 3, 2, 0}},
    {START("3 1 1 1", "ira", "(3i2)") PATTERN "-1-2-3\n", 3, 2, {-1, 0, 0, -3, -2, 0}},
    {START("2 1 1 0", "pra", "") PATTERN, 3, 2, {1, 0, 0, 1, 1, 0}},
    {"\n3 1 1 1\nrsa 2 2 2 0\n(3I2) (2I2) (2F4.1)\n 1 3 3\n 1 2\n 4.0 5.0\n", 2, 2, {4, 5, 5, 0}},
    {"1\n3 1 1 1\nrza 2 2 1 0\n(3I2) (2I2) (2F4.1)\n 1 2 2\n 2\n 5.0\n", 2, 2, {0, -5, 5, 0}},
};

static const refusal refusals[] = {
    {"t\nrhsre c r 3 1 4\n(3F4.1)\n", 2, "elemental"},
    {"t\nrhsrd c r 900000 900000 0\n(3F4.1)\n 1.0 2.0 3.0\n", 4, "cut off"},
    {"t\nrhsrs c r 3 1 1\n(3F4.1)\n", 3, "format"},
    {START("3 1 1 1", "CUA", "(3F4.1)"), 3, "complex"},
    {START("3 1 1 1", "RUE", "(3F4.1)"), 3, "elemental"},
    {START("3 1 1 1", "RSA", "(3F4.1)"), 3, "square"},
    {START("three", "RUA", "(3F4.1)"), 2, "counts of lines"},
    {REAL("(3A4)"), 4, "format of the values"},
    {REAL("(0F4.1)"), 4, "format of the values"},
    {REAL("(3F4.1)"), 6, "cut off"},
    {REAL("(3F4.1)") " 1.0 2.0\n", 7, "fewer values"},
    {REAL("(3E8.1)") " 1.0E+00 2.0E+00 3.0E+0", 7, "cut off"},
    {REAL("(3F4.1)") " 1.0 NaN 3.0\n", 7, "finite"},
    {START("3 1 1 1", "pra", "") " 1 5 4\n132\n", 5, "column pointers"},
    {START("3 1 1 1", "pra", "") " 1 3 3\n132\n", 5, "column pointers"},
    {START("3 1 1 1", "pra", "") " 0 2 3\n021\n", 5, "column pointers"},
    {START("3 1 1 1", "pra", "") " 1 3 4\n142\n", 6, "row indices"},
    {WITH_RHS("Z 1 0"), 5, "F or M"},
    {WITH_RHS("F 1 0") " 1.0 2.0\n", 9, "right-hand sides"},
    {WITH_RHS("F 900000000 0") " 1.0 2.0\n", 9, "cut off"},
    {"t\n3 1 1 1\nrua 5000000000 2 3 0\n(3I2) (3I1) (3F4.1)\n", 3, "limit"},
    {"t\n3 1 1 1\nrua 900000000 900000000 9000000000 0\n(3I2) (3I1) (3F4.1)\n 1 2 3\n", 5, "cut off"},
    {"t\n3 1 1 1\nrua 3 2 3 0\n", 3, "cut off"},
};

START_TEST(reads)
{
    assert_reads(&samples[_i], ROWMERGE_EXPECT_ANY);
    ck_assert_int_eq(file.rhs.columns, 0);
    ck_assert_str_eq(file.remark, "");
}
END_TEST

START_TEST(a_missing_point_is_remarked_on)
{
    assert_reads(&(sample){REAL("(3E25.16)") "1 2 3", 3, 2, {1, 0, 0, 3, 2, 0}}, ROWMERGE_EXPECT_ANY);
    assert_mentions(file.remark, "\"1\" on line 7");
}
END_TEST

START_TEST(refuses_in_little_memory)
{
    assert_refused(&refusals[_i], ROWMERGE_EXPECT_ANY);
    ck_assert_int_lt(rm_memory_usage(&context).peak, 1 << 20);
}
END_TEST

START_TEST(right_hand_sides_are_read)
{
    ck_assert_int_eq(read_text(WITH_RHS("FGN 2 0") " 1.0 2.0\n 3.0 4.0\n 5.0 6.0\n 9.0 9.0\n 9.0 9.0\n", 0),
                     0);
    assert_matrix(&file.rhs, 3, 2, (double[]){1, 4, 2, 5, 3, 6});
    ck_assert_str_eq(file.remark, "");
    ck_assert_int_eq(read_text(WITH_RHS("M 1 2") " 1 3\n13\n 7.0 8.0\nmore\n", 0), 0);
    assert_matrix(&file.rhs, 3, 1, (double[]){7, 0, 8});
    assert_mentions(file.remark, "line 12");
    ck_assert_int_eq(read_text(WITH_RHS("M 0 1"), 0), 0);
    assert_matrix(&file.rhs, 3, 0, NULL);
    ck_assert_int_eq(read_text(START("3 1 1 0 1", "PRA", "(3F4.1)") "F 1\n" PATTERN " 1.0 2.0 3.0\n", 0), 0);
    assert_matrix(&file.rhs, 3, 1, (double[]){1, 2, 3});
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("Harwell-Boeing");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_test(tests, right_hand_sides_are_read);
    tcase_add_test(tests, a_missing_point_is_remarked_on);
    tcase_add_loop_test(tests, reads, 0, COUNT(samples));
    tcase_add_loop_test(tests, refuses_in_little_memory, 0, COUNT(refusals));
    return suite;
}
