/* A double to decimal text that reads back to the same bits. */
#include "io/text/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAFE_DIGITS = 17, /* so many digits tell any two doubles apart */
    MOST_ZEROS = 4    /* 0.0001 is written out, and 1e-05 is not */
};

typedef struct {
    uint64_t digits;
    int exponent; /* of the last digit */
} scaled;

/* Rounds a positive value to SAFE_DIGITS digits. */
static scaled round_by_printf(double value)
{
    char text[64];
    (void)snprintf(text, sizeof text, "%.*e", SAFE_DIGITS - 1, value);
    const char *const letter = strrchr(text, 'e');
    scaled result = {0, (int)strtol(letter + 1, NULL, 10) - (SAFE_DIGITS - 1)};
    /* The locale's decimal mark is passed over, whatever it is. */
    for (const char *at = text; at < letter; at++)
        if (rm_is_digit(*at))
            result.digits = 10 * result.digits + (uint64_t)(*at - '0');
    return result;
}

static scaled round_to_safe_digits(double value)
{
#ifdef __SIZEOF_INT128__
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const int binary_exponent = (int)(bits >> 52) - 1023;
    const uint64_t mantissa = (bits & ((UINT64_C(1) << 52) - 1)) | UINT64_C(1) << 52;
    /* The value's decimal exponent is this estimate or one more, so at most two rounds are needed. */
    int places = SAFE_DIGITS - 1 - (int)floor(binary_exponent * 0.30102999566398120);
    for (; places >= 0 && places < RM_FIVE_POWERS; places--) {
        const rm_wide product = (rm_wide)mantissa * rm_five_power[places];
        const int shift = 52 - binary_exponent - places;
        const uint64_t digits =
            (uint64_t)(shift <= 0 ? product << -shift : ((product >> (shift - 1)) + 1) >> 1);
        if (digits < UINT64_C(100000000000000000))
            return (scaled){digits, -places};
    }
#endif
    return round_by_printf(value);
}

/* Gives up the last two digits where they only record that the value is binary. */
static scaled shorten(scaled number, double value)
{
    enum { REACH = 12 }; /* half the gap between normal doubles is below so many units of the last digit */
    const scaled shorter = {(number.digits + 50) / 100, number.exponent + 2};
    if ((number.digits + REACH) % 100 <= 2 * (uint64_t)REACH &&
        rm_decimal_value(shorter.digits, shorter.exponent) == value)
        number = shorter;
    for (; number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    return number;
}

/* Writes backwards from `end`, and returns the first digit's place. */
static char *spell(char *end, uint64_t digits)
{
    for (; digits >= 100; digits /= 100) {
        const unsigned pair = (unsigned)(digits % 100);
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    *--end = (char)('0' + digits % 10);
    if (digits >= 10)
        *--end = (char)('0' + digits / 10);
    return end;
}

static char *copy(char *at, const char *text, int count)
{
    memcpy(at, text, (size_t)count);
    return at + count;
}

/* The digits with a point after the first `whole` of them, and zeros wherever these run out. */
static char *place_point(char *at, const char *digits, int count, int whole)
{
    static const char zeros[] = "0.0000000000000000";
    if (whole <= 0)
        return copy(copy(at, zeros, 2 - whole), digits, count);
    if (whole >= count)
        return copy(copy(at, digits, count), zeros + 2, whole - count);
    at = copy(at, digits, whole);
    *at++ = '.';
    return copy(at, digits + whole, count - whole);
}

char *rm_decimal_print(char *at, double value)
{
    if (isnan(value))
        return copy(at, "nan", 3);
    if (signbit(value))
        *at++ = '-';
    if (isinf(value))
        return copy(at, "inf", 3);
    if (value == 0)
        return copy(at, "0", 1);

    const scaled number = shorten(round_to_safe_digits(fabs(value)), fabs(value));
    char text[SAFE_DIGITS];
    const char *const digits = spell(text + SAFE_DIGITS, number.digits);
    const int count = (int)(text + SAFE_DIGITS - digits);
    const int whole = count + number.exponent;
    if (whole > -MOST_ZEROS && whole <= SAFE_DIGITS)
        return place_point(at, digits, count, whole);
    at = copy(place_point(at, digits, count, 1), whole > 0 ? "e+" : "e-", 2);
    if (abs(whole - 1) < 10)
        *at++ = '0';
    return rm_decimal_print_index(at, (uint32_t)abs(whole - 1));
}

char *rm_decimal_print_index(char *at, uint32_t index)
{
    char text[RM_DECIMAL_INDEX_WIDTH];
    const char *const digits = spell(text + sizeof text, index);
    return copy(at, digits, (int)(text + sizeof text - digits));
}
