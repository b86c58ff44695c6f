#include "io/text/field.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

bool rm_field_number(rm_slice field, unsigned spellings, rm_decimal *number)
{
    return !rm_slice_is_empty(field) &&
           rm_decimal_scan(field.begin, field.end, spellings, number) == field.end && isfinite(number->value);
}

bool rm_field_count(rm_slice field, int64_t *count)
{
    rm_decimal number;
    if (!rm_field_number(field, 0, &number) || number.value < 0 || number.value != floor(number.value) ||
        number.like_grouped)
        return false;
    *count = number.value < 0x1p62 ? (int64_t)number.value : INT64_MAX;
    return true;
}

static rm_slice without_sign(rm_slice field)
{
    field.begin += field.begin < field.end && (*field.begin == '-' || *field.begin == '+');
    return field;
}

static bool is_not_finite(rm_slice field)
{
    field = without_sign(field);
    return rm_slice_is(field, "nan") || rm_slice_starts_with(field, "nan(") || rm_slice_is(field, "inf") ||
           rm_slice_is(field, "infinity") || rm_slice_starts_with(field, "1.#") ||
           rm_slice_is(field, "\xE2\x88\x9E");
}

/* As #DIV/0!, #NAME? and #N/A, which spreadsheets translate. A comment has a blank or small letters. */
static bool is_spreadsheet_error(rm_slice field)
{
    if (rm_slice_length(field) < 3 || *field.begin != '#')
        return false;
    for (const char *at = field.begin; at < field.end; at++)
        if (rm_is_blank(*at) || (*at >= 'a' && *at <= 'z'))
            return false;
    return field.end[-1] == '!' || field.end[-1] == '?' || memchr(field.begin, '/', rm_slice_length(field));
}

static bool is_missing(rm_slice field)
{
    static const char *const words[] = {"na", "n/a", "n.a.", "null", "none", "missing",
                                        "-",  "?",   ".",    "#n/a", "#nv"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (rm_slice_is(field, words[k]))
            return true;
    return is_spreadsheet_error(field);
}

bool rm_field_special(rm_slice field, const rm_reading *reading, rm_decimal *number)
{
    const rm_slice word = without_sign(field);
    *number = (rm_decimal){.value = NAN};
    if (rm_slice_is(word, "inf") || rm_slice_is(word, "infinity") || rm_slice_is(word, "\xE2\x88\x9E"))
        number->value = *field.begin == '-' ? -INFINITY : INFINITY;
    else if (!rm_slice_is(word, "nan"))
        return reading->missing && (rm_slice_is_empty(field) || is_missing(field));
    return rm_reading_accepts(reading, number->value);
}

bool rm_field_is_value(rm_slice field)
{
    rm_slice rest = field;
    while (rest.begin < rest.end && *rest.begin && strchr("([$'<>=~", *rest.begin))
        rest.begin++;
    rm_decimal number;
    return rm_decimal_scan(rest.begin, rest.end, RM_DECIMAL_COMMA, &number) || is_not_finite(field) ||
           is_missing(field);
}

static size_t take_digits(rm_slice *rest)
{
    const char *const first = rest->begin;
    while (rest->begin < rest->end && rm_is_digit(*rest->begin))
        rest->begin++;
    return (size_t)(rest->begin - first);
}

bool rm_field_is_grouped(rm_slice field)
{
    rm_slice rest = without_sign(field);
    const char *const first = rest.begin;
    const size_t leading = take_digits(&rest);
    if (leading < 1 || leading > 3 || *first == '0' || rm_slice_is_empty(rest))
        return false;
    const char separator = *rest.begin;
    if (separator != ',' && separator != '.' && separator != ' ')
        return false;
    while (!rm_slice_is_empty(rest) && *rest.begin == separator) {
        rest.begin++;
        if (take_digits(&rest) != 3)
            return false;
    }
    if (rm_slice_is_empty(rest))
        return true;
    const char mark = *rest.begin++;
    return (mark == ',' || mark == '.') && take_digits(&rest) > 0 && rm_slice_is_empty(rest);
}

static bool has_grouped_digits(rm_slice field)
{
    int marks = 0;
    for (const char *at = without_sign(field).begin; at < field.end; at++) {
        const bool space = *at == ' ' || *at == '\'' || *at == '\xC2' || *at == '\xE2';
        if (!space && !rm_is_digit(*at) && *at != '.' && *at != ',' && (unsigned char)*at < 0x80)
            return false;
        marks += space ? 2 : *at == '.' || *at == ',';
    }
    return marks > 1;
}

const char *rm_field_fault(rm_slice field)
{
    if (rm_slice_is_empty(field))
        return "is empty; write 0 for a zero";
    if (is_not_finite(field))
        return (*without_sign(field).begin | 0x20) == 'n' ? "is NaN, where a finite number is needed"
                                                          : "is infinite, where a finite number is needed";
    if (is_missing(field))
        return "is a missing value, not a number";
    rm_decimal number;
    const char *const end = rm_decimal_scan(field.begin, field.end, RM_DECIMAL_COMMA, &number);
    if (end == field.end)
        return isfinite(number.value)
                   ? "has a comma that could be a decimal mark or group thousands; use a decimal point"
                   : "is too large for double precision, and every value must be finite";
    const char last = field.end[field.end[-1] == ')' && rm_slice_length(field) > 1 ? -2 : -1];
    if ((end || *field.begin == '(') && (last == 'i' || last == 'j'))
        return "is complex, and only real matrices are supported";
    if (end && has_grouped_digits(field))
        return "is not a plain number; save the file without thousands separators";
    return "is not a number";
}

void rm_marks_join(rm_marks *marks, const rm_marks *later)
{
    marks->point_line = marks->point_line ? marks->point_line : later->point_line;
    marks->comma_line = marks->comma_line ? marks->comma_line : later->comma_line;
    marks->comma_is_decimal |= later->comma_is_decimal;
}

int rm_marks_check(const rm_marks *marks, const rm_text *text)
{
    if (marks->comma_line && marks->point_line)
        return rm_text_fail(text, marks->comma_line,
                            "a number has a comma, and one on line %" PRId64
                            " a point; use one decimal mark and no thousands separators",
                            marks->point_line);
    if (marks->comma_line && !marks->comma_is_decimal)
        return rm_text_fail(
            text, marks->comma_line,
            "ambiguous comma: it could be a decimal mark or separate thousands; use a decimal "
            "point and no thousands separators");
    return 0;
}
