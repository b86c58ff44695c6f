/* One field of a file as a number, or the reason why it is none. */
#ifndef RM_FIELD_H
#define RM_FIELD_H

#include "io/text/decimal.h"
#include "io/text/text.h"

/* Whether the whole field is one finite number. */
bool rm_field_number(rm_slice field, unsigned spellings, rm_decimal *number);
/* Whether it is a whole number that is not negative, as in 12 or 1.2e1. Huge ones give INT64_MAX. */
bool rm_field_count(rm_slice field, int64_t *count);

/* Whether it spells NaN, an infinity or a missing value that the caller accepts. */
bool rm_field_special(rm_slice field, const rm_reading *reading, rm_decimal *number);

/* Whether the field stands for a value, good or not, as 12, 12kg, NaN and #N/A do and a name does not. */
bool rm_field_is_value(rm_slice field);
/* Whether it is one number with thousands separators, as 1,234.5 and 1 234 567 are. */
bool rm_field_is_grouped(rm_slice field);
/* Why rm_field_number refused the field, as words that follow its quotation. */
const char *rm_field_fault(rm_slice field);

/* The decimal marks met in a file. 1,234 alone could be a thousand and more, so commas count as decimal marks
 * only when the file has no decimal point, and some number in it could not be grouped thousands. */
typedef struct {
    int64_t point_line, comma_line; /* where each was first met, or 0 */
    bool comma_is_decimal;
} rm_marks;

static inline void rm_marks_note(rm_marks *marks, const rm_decimal *number, int64_t line)
{
    if (number->mark == '.' && !marks->point_line)
        marks->point_line = line;
    if (number->mark == ',' && !marks->comma_line)
        marks->comma_line = line;
    marks->comma_is_decimal |= number->mark == ',' && !number->like_grouped;
}

/* Adds the marks of a later part of the file. */
void rm_marks_join(rm_marks *marks, const rm_marks *later);
/* After the whole file: fails if its marks are mixed or ambiguous. */
int rm_marks_check(const rm_marks *marks, const rm_text *text);

#endif
