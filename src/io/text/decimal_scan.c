/* Decimal text to the nearest double. */
#include "io/text/decimal.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD_DIGITS = 19,        /* so many digits always fit in 64 bits */
    DECIDING_DIGITS = 780,   /* no midpoint between two doubles has more */
    HUGE_EXPONENT = 99999999 /* out of range whatever digits a line can hold */
};

#ifdef __SIZEOF_INT128__
const uint64_t rm_five_power[RM_FIVE_POWERS] = {1,
                                                5,
                                                25,
                                                125,
                                                625,
                                                3125,
                                                15625,
                                                78125,
                                                390625,
                                                1953125,
                                                9765625,
                                                48828125,
                                                244140625,
                                                1220703125,
                                                6103515625,
                                                30517578125,
                                                152587890625,
                                                762939453125,
                                                3814697265625,
                                                19073486328125,
                                                95367431640625,
                                                476837158203125,
                                                2384185791015625,
                                                11920928955078125,
                                                59604644775390625,
                                                298023223876953125,
                                                1490116119384765625,
                                                7450580596923828125};

static double two_power(int exponent)
{
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* digits / 10^places. The quotient has 62 or 63 bits, and its lowest records whether anything was left over,
 * so the one conversion to double rounds as the exact value would. */
static double divide_exactly(uint64_t digits, int places)
{
    const uint64_t divisor = rm_five_power[places];
    const int shift = 62 + __builtin_clzll(digits) - __builtin_clzll(divisor);
    const rm_wide dividend = (rm_wide)digits << shift;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    const bool inexact = (rm_wide)quotient * divisor != dividend;
    return (double)(int64_t)(quotient | inexact) * two_power(-shift - places);
}
#endif

double rm_decimal_value(uint64_t digits, int exponent)
{
    if (digits == 0 || exponent == 0)
        return (double)digits;
#ifdef __SIZEOF_INT128__
    if (exponent < 0 && -exponent < RM_FIVE_POWERS)
        return divide_exactly(digits, -exponent);
    if (exponent > 0 && exponent < RM_FIVE_POWERS)
        return (double)((rm_wide)digits * rm_five_power[exponent]) * two_power(exponent);
#endif
    /* Text without a decimal mark means the same to strtod in every locale. */
    char text[48];
    (void)snprintf(text, sizeof text, "%" PRIu64 "e%d", digits, exponent);
    return strtod(text, NULL);
}

/* The digits between `at` and `end`, any mark left out, times 10^exponent. */
static double long_value(const char *at, const char *end, int64_t exponent)
{
    char text[DECIDING_DIGITS + 32];
    size_t count = 0;
    bool beyond = false;
    for (; at < end; at++) {
        if (!rm_is_digit(*at) || (count == 0 && *at == '0'))
            continue;
        if (count < DECIDING_DIGITS) {
            text[count++] = *at;
        } else {
            beyond |= *at != '0';
            exponent++;
        }
    }
    (void)snprintf(text + count, sizeof text - count, "%de%" PRId64, beyond, exponent - 1);
    return strtod(text, NULL);
}

/* The sum wraps around after WORD_DIGITS digits; the caller then does not use it. */
static inline const char *scan_digits(const char *at, const char *end, uint64_t *digits)
{
    uint64_t sum = *digits;
    for (; at < end && rm_is_digit(*at); at++)
        sum = 10 * sum + (uint64_t)(*at - '0');
    *digits = sum;
    return at;
}

/* The same eight digits at a time, for fractions, which tend to be long. Neighbouring lanes of a word are
 * joined three times: digits to pairs, pairs to fours, and fours to one number. */
static inline const char *scan_many_digits(const char *at, const char *end, uint64_t *digits)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    const uint64_t ones = UINT64_C(0x0101010101010101);
    for (uint64_t word; end - at >= 8; at += 8) {
        memcpy(&word, at, sizeof word);
        word ^= '0' * ones;
        if ((word | (word + (0x80 - 10) * ones)) & 0x80 * ones) /* some lane holds 10 or more */
            break;
        word = (10 * word + (word >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
        word = (100 * word + (word >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
        *digits = 100000000 * *digits + (uint32_t)(10000 * word + (word >> 32));
    }
#endif
    return scan_digits(at, end, digits);
}

/* Returns `start` when no exponent stands there. */
static const char *scan_exponent(const char *start, const char *end, unsigned spellings, int64_t *exponent)
{
    const char *at = start;
    if (at == end)
        return start;
    const int letter = *at | 0x20;
    if (letter == 'e' || letter == 'd' || letter == 'q')
        at++;
    else if (!(spellings & RM_DECIMAL_BARE_EXPONENT))
        return start;
    const bool negative = at < end && *at == '-';
    at += negative || (at < end && *at == '+');
    if (at == end || !rm_is_digit(*at))
        return start;
    int64_t size = 0;
    for (; at < end && rm_is_digit(*at); at++)
        size = size < HUGE_EXPONENT ? 10 * size + (*at - '0') : size;
    *exponent = negative ? -size : size;
    return at;
}

static bool fits_in_word(const char *at, const char *end, int64_t count)
{
    for (; count > WORD_DIGITS && at < end && (*at == '0' || !rm_is_digit(*at)); at++)
        count -= *at == '0';
    return count <= WORD_DIGITS;
}

const char *rm_decimal_scan(const char *at, const char *end, unsigned spellings, rm_decimal *number)
{
    const bool negative = at < end && *at == '-';
    at += negative || (at < end && *at == '+');
    const char *const first = at;
    uint64_t digits = 0;
    at = scan_digits(at, end, &digits);
    const int64_t whole = at - first;
    int64_t places = 0;
    number->mark = 0;
    if (at < end && (*at == '.' || (*at == ',' && (spellings & RM_DECIMAL_COMMA)))) {
        number->mark = *at++;
        const char *const fraction = at;
        at = scan_many_digits(at, end, &digits);
        places = at - fraction;
    }
    if (whole + places == 0 || (number->mark == ',' && places == 0))
        return NULL;

    int64_t exponent = 0;
    const char *const after = scan_exponent(at, end, number->mark ? spellings : 0, &exponent);
    number->has_exponent = after != at;
    number->like_grouped = places == 3 && whole >= 1 && whole <= 3 && *first != '0' && after == at;
    const double size = fits_in_word(first, at, whole + places)
                            ? rm_decimal_value(digits, (int)(exponent - places))
                            : long_value(first, at, exponent - places);
    number->value = negative ? -size : size;
    return after;
}
