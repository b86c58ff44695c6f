/* A spreadsheet takes a cell that starts with certain characters for a formula, quoted or not. An apostrophe
 * before them keeps it text: the writer adds one, and the reader takes it away again. Where the semicolon is
 * the separator, a cell can also start after one. */
#ifndef RM_FORMULA_H
#define RM_FORMULA_H

#include "io/text/slice.h"

static inline bool rm_starts_formula(rm_slice text)
{
    /* The second four are the full-width forms of the first. */
    static const char *const signs[] = {
        "=", "+", "-", "@", "\xEF\xBC\x9D", "\xEF\xBC\x8B", "\xEF\xBC\x8D", "\xEF\xBC\xA0"};
    while (text.begin < text.end && (rm_is_blank(*text.begin) || *text.begin == '"' || *text.begin == '\''))
        text.begin++;
    for (size_t k = 0; k < sizeof signs / sizeof *signs; k++)
        if (rm_slice_starts_with(text, signs[k]))
            return true;
    return false;
}

#endif
