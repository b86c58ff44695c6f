/* Exact conversions between doubles and decimal text. None of them looks at the locale. */
#ifndef RM_DECIMAL_H
#define RM_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

/* Spellings that rm_decimal_scan accepts beyond 1.5, 1.5e3, 1.5D3 and 1.5Q3. */
enum {
    RM_DECIMAL_COMMA = 1,        /* 1,5 */
    RM_DECIMAL_BARE_EXPONENT = 2 /* 1.5+103, as Fortran writes exponents of three digits */
};

typedef struct {
    double value; /* correctly rounded; infinite when too large */
    char mark;    /* the decimal mark, or 0 */
    bool has_exponent;
    bool like_grouped; /* as in 1,234: the mark could be separating thousands */
} rm_decimal;

/* Reads the number that starts at `at`, and returns where it ends, or NULL when none starts there. */
const char *rm_decimal_scan(const char *at, const char *end, unsigned spellings, rm_decimal *number);

/* digits * 10^exponent, correctly rounded. */
double rm_decimal_value(uint64_t digits, int exponent);

/* These write no terminator, and return the end of what they wrote. */
enum { RM_DECIMAL_WIDTH = 24, RM_DECIMAL_INDEX_WIDTH = 10 };
/* At most RM_DECIMAL_WIDTH characters that read back to the same bits; 0.1 stays 0.1. */
char *rm_decimal_print(char *at, double value);
char *rm_decimal_print_index(char *at, uint32_t index);

#ifdef __SIZEOF_INT128__
/* Both directions take a short cut through 128-bit integers, where the power of five fits in 64 bits. */
__extension__ typedef unsigned __int128 rm_wide;
enum { RM_FIVE_POWERS = 28 };
extern const uint64_t rm_five_power[RM_FIVE_POWERS];
#endif

static inline bool rm_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

#endif
