/* The conversions are compared with the C library's, which round correctly. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/reading.h"
#include "io/text/decimal.h"

static void assert_scans_as(const char *text, double expected)
{
    rm_decimal number;
    const char *const end = text + strlen(text);
    if (rm_decimal_scan(text, end, 0, &number) != end || number.value != expected ||
        !signbit(number.value) != !signbit(expected))
        ck_abort_msg("%s is not read as %.17g", text, expected);
}

static void assert_round_trip(double value)
{
    char text[2 * RM_DECIMAL_WIDTH] = "";
    if (rm_decimal_print(text, value) - text > RM_DECIMAL_WIDTH || strtod(text, NULL) != value)
        ck_abort_msg("%.17g is written as %s", value, text);
    assert_scans_as(text, value);
}

START_TEST(doubles_come_back)
{
    test_random random = {1};
    for (int k = 0; k < 200000; k++) {
        const int range = k % 4 ? 70 : 1070;
        const double value =
            ldexp(test_random_normal(&random), (int)test_random_below(&random, 2 * range) - range);
        assert_round_trip(isfinite(value) ? value : -0.0);
    }
    for (int power = -323; power <= 308; power++) {
        assert_round_trip(pow(10, power));
        assert_round_trip(nextafter(pow(10, power), 0));
        assert_round_trip(nextafter(pow(10, power), INFINITY));
    }
    for (int power = -1074; power <= 1023; power++) {
        assert_round_trip(ldexp(1, power));
        assert_round_trip(-nextafter(ldexp(1, power), 0));
    }
    assert_round_trip(DBL_MAX);
}
END_TEST

START_TEST(any_digits_are_rounded_correctly)
{
    test_random random = {2};
    for (int k = 0; k < 200000; k++) {
        char text[64];
        const int count = 1 + (int)test_random_below(&random, 24);
        for (int j = 0; j <= count; j++)
            text[j] = (char)('0' + test_random_below(&random, 10));
        text[test_random_below(&random, count + 1)] = '.';
        (void)snprintf(text + count + 1, 16, "e%d", (int)test_random_below(&random, 80) - 40);
        assert_scans_as(text, strtod(text, NULL));
    }
}
END_TEST

START_TEST(ties_go_to_even)
{
    assert_scans_as("9007199254740993", 0x1p53);
    assert_scans_as("9007199254740993.0", 0x1p53);
    assert_scans_as("9007199254740995.00", 0x1p53 + 4);
    assert_scans_as("9007199254740993.001", 0x1p53 + 2);
    assert_scans_as("4503599627370496.5", 0x1p52);
    char text[2000] = "9007199254740993.";
    memset(text + strlen(text), '0', 1500);
    assert_scans_as(text, 0x1p53);
    text[strlen(text)] = '1';
    assert_scans_as(text, 0x1p53 + 2);
    assert_scans_as("1e-99999999999999999999", 0);
    assert_scans_as("1e99999999999999999999", INFINITY);
    assert_scans_as("0.000000000000000000000000000000", 0);
}
END_TEST

static const struct {
    double value;
    const char *text;
} spellings[] = {
    {0.1, "0.1"},         {-2, "-2"},      {1200, "1200"},        {-0.0, "-0"},
    {0.00025, "0.00025"}, {1e-5, "1e-05"}, {1.5e100, "1.5e+100"}, {1.0 / 3, "0.33333333333333331"},
    {-INFINITY, "-inf"},  {NAN, "nan"}};

START_TEST(short_numbers_stay_short)
{
    char text[RM_DECIMAL_WIDTH + 1] = "";
    rm_decimal_print(text, spellings[_i].value);
    ck_assert_str_eq(text, spellings[_i].text);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("decimal");
    TCase *const tests = reading_case(suite, "conversions");
    tcase_add_test(tests, doubles_come_back);
    tcase_add_test(tests, any_digits_are_rounded_correctly);
    tcase_add_test(tests, ties_go_to_even);
    tcase_add_loop_test(tests, short_numbers_stay_short, 0, COUNT(spellings));
    return suite;
}
