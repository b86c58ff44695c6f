#include "io/boeing/fortran.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "io/text/field.h"

enum { MOST_FORMAT_LENGTH = 40, MOST_COUNT = 9999, MOST_WIDTH = 100 };

/* Copies a format in lower case, without blanks and its outer parentheses. */
static bool take_parenthesised(rm_slice *rest, char *copy)
{
    const char *at = rm_slice_trim(*rest).begin;
    if (at == rest->end || *at != '(')
        return false;
    int length = 0;
    for (int depth = 1; ++at < rest->end && length < MOST_FORMAT_LENGTH;) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0) {
            copy[length] = 0;
            rest->begin = at + 1;
            return true;
        }
        if (!rm_is_blank(*at))
            copy[length++] = (char)(*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
    }
    return false;
}

static int take_count(const char **at, int otherwise)
{
    if (!rm_is_digit(**at))
        return otherwise;
    int count = 0;
    for (; rm_is_digit(**at) && count <= MOST_COUNT; ++*at)
        count = 10 * count + (**at - '0');
    return count;
}

/* Takes any kP and nX, and returns the columns that they skip. */
static int take_controls(const char **at, int *scale)
{
    for (int skipped = 0;;) {
        const char *next = *at;
        const bool negative = *next == '-';
        next += negative || *next == '+';
        const int count = take_count(&next, 1);
        if (*next == 'p')
            *scale = negative ? -count : count;
        else if (*next == 'x')
            skipped += count;
        else
            return skipped;
        *at = next + 1 + (next[1] == ',');
    }
}

/* Takes one descriptor such as I5, E16.8, ES24.15 or E25.16E3, and returns its width, or 0. */
static int take_descriptor(const char **at, int *places)
{
    if (!**at || !strchr("ifedg", **at))
        return 0;
    const bool whole = **at == 'i';
    *at += 1 + (**at == 'e' && ((*at)[1] == 's' || (*at)[1] == 'n'));
    const int width = take_count(at, 0);
    for (const char *mark = ".e"; *mark && **at == *mark; mark++) {
        ++*at;
        const int count = take_count(at, 0);
        *places = *mark == '.' && !whole ? count : *places;
    }
    return width;
}

bool rm_fortran_take_format(rm_slice *rest, rm_fortran_format *format)
{
    char copy[MOST_FORMAT_LENGTH + 1] = "";
    if (!take_parenthesised(rest, copy))
        return false;
    const char *at = copy;
    *format = (rm_fortran_format){0};
    format->indent = take_controls(&at, &format->scale);
    format->per_line = take_count(&at, 1);
    const bool group = *at == '(';
    at += group;
    const int before = take_controls(&at, &format->scale);
    const int repeats = take_count(&at, 1);
    const int width = take_descriptor(&at, &format->places);
    at += group && *at == ',';
    const int after = take_controls(&at, &format->scale);
    if (repeats > MOST_COUNT || format->per_line > MOST_COUNT || (repeats > 1 && before + after > 0))
        return false;
    format->per_line *= repeats;
    format->width = before + width + after;
    return width > 0 && format->width <= MOST_WIDTH && format->per_line > 0 &&
           strcmp(at, group ? ")" : "") == 0;
}

static bool is_exponent_letter(char c)
{
    return (c | 0x20) == 'e' || (c | 0x20) == 'd';
}

/* Takes a word, but only up to a minus sign that follows an exponent's digits: that starts the next number.
 */
static rm_slice take_number(rm_slice *rest)
{
    const rm_slice word = rm_slice_take_word(rest);
    bool in_exponent = false;
    for (const char *at = word.begin; at < word.end; at++) {
        if (in_exponent && *at == '-' && rm_is_digit(at[-1])) {
            rest->begin = at;
            return (rm_slice){word.begin, at};
        }
        in_exponent |= is_exponent_letter(*at);
    }
    return word;
}

/* The words of a line, or -1 if an exponent stands apart from its letter. */
static int count_numbers(rm_slice line)
{
    int words = 0;
    for (rm_slice word; !rm_slice_is_empty(word = take_number(&line)); words++)
        if (is_exponent_letter(word.end[-1]))
            return -1;
    return words;
}

/* Many programs write fields of another width than they declare. So a line that has exactly the right number
 * of words is read by its words, and only one whose numbers touch is read by its columns. */
static int start_line(rm_fortran_list *list)
{
    const int status = rm_text_line(list->text, &list->rest);
    if (status)
        return status;
    if (!list->rest.begin)
        return rm_text_fail(list->text, list->text->line,
                            "the file is cut off: %" PRId64 " of the %s are missing", list->left, list->what);
    list->on_line = list->left < list->format.per_line ? (int)list->left : list->format.per_line;
    list->by_blanks = count_numbers(list->rest) == list->on_line;
    if (!list->by_blanks && (size_t)list->format.indent < rm_slice_length(list->rest))
        list->rest.begin += list->format.indent;
    return 0;
}

static bool is_last_line(const rm_text *text)
{
    return text->unterminated && text->taken == text->complete;
}

/* Fortran ignores blanks within a field, and old files have 1.5E 01 for 1.5E+01. Any other inner blank shows
 * that the columns have slipped. */
static rm_slice take_columns(rm_fortran_list *list, char *copy)
{
    const size_t width = (size_t)list->format.width;
    const rm_slice columns = {
        list->rest.begin, rm_slice_length(list->rest) < width ? list->rest.end : list->rest.begin + width};
    list->rest.begin = columns.end;
    const rm_slice field = rm_slice_trim(columns);
    const size_t length = rm_slice_length(field);
    memcpy(copy, field.begin, length);
    for (size_t k = 1; k < length; k++)
        if (copy[k] == ' ' && is_exponent_letter(copy[k - 1]))
            copy[k] = '+';
    return (rm_slice){copy, copy + length};
}

/* Whether the file ends within a field that the one before it shows to be wider. */
static bool is_cut_short(const rm_fortran_list *list, const char *from)
{
    return list->on_line == 0 && is_last_line(list->text) && rm_slice_is_empty(list->rest) &&
           list->rest.end - from < list->last_width;
}

static int next_field(rm_fortran_list *list, char *copy, rm_slice *field)
{
    const int status = list->on_line ? 0 : start_line(list);
    if (status)
        return status;
    const char *const from = list->rest.begin;
    *field = list->by_blanks ? take_number(&list->rest) : take_columns(list, copy);
    list->on_line--;
    list->left--;
    if (rm_slice_is_empty(*field) || is_cut_short(list, from))
        return rm_text_fail(list->text, list->text->line,
                            "the line has fewer %s than the header calls for; the file may be cut off",
                            list->what);
    list->last_width = list->rest.begin - from == list->format.width ? list->format.width : 0;
    return 0;
}

int rm_fortran_next_integer(rm_fortran_list *list, int64_t least, int64_t most, int64_t *value)
{
    char copy[MOST_WIDTH];
    rm_slice field;
    const int status = next_field(list, copy, &field);
    if (status)
        return status;
    if (!rm_field_count(field, value) || *value < least || *value > most)
        return rm_text_fail(list->text, list->text->line,
                            "%s among the %s is out of range: it must be a whole number from %" PRId64
                            " to %" PRId64,
                            rm_slice_quote(field).text, list->what, least, most);
    return 0;
}

int rm_fortran_next_real(rm_fortran_list *list, double *value)
{
    char copy[MOST_WIDTH], scaled[MOST_WIDTH + 16];
    rm_slice field;
    const int status = next_field(list, copy, &field);
    if (status)
        return status;
    rm_decimal number;
    bool good = rm_field_number(field, RM_DECIMAL_BARE_EXPONENT, &number);
    /* The scale factor applies only to a number without an exponent. */
    if (good && list->format.scale && !number.has_exponent) {
        const int length = snprintf(scaled, sizeof scaled, "%.*se%d", (int)rm_slice_length(field),
                                    field.begin, -list->format.scale);
        good =
            length < (int)sizeof scaled && rm_field_number((rm_slice){scaled, scaled + length}, 0, &number);
    }
    if (!good)
        return rm_text_fail(list->text, list->text->line, "%s among the %s %s", rm_slice_quote(field).text,
                            list->what, rm_field_fault(field));
    if (!number.mark && list->format.places > 0 && number.value != 0 && !list->remarked) {
        rm_text_remark(list->text,
                       "%s with no decimal point, as %s on line %" PRId64
                       ", were read as they stand, where Fortran would put in a point",
                       list->what, rm_slice_quote(field).text, list->text->line);
        list->remarked = true;
    }
    *value = number.value;
    return 0;
}
