/* Stretches of text, and the ways to cut them up. */
#ifndef RM_SLICE_H
#define RM_SLICE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *begin, *end;
} rm_slice;

static inline bool rm_is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool rm_slice_is_empty(rm_slice slice)
{
    return slice.begin == slice.end;
}

static inline size_t rm_slice_length(rm_slice slice)
{
    return (size_t)(slice.end - slice.begin);
}

/* Without the blanks at either end. */
rm_slice rm_slice_trim(rm_slice slice);
/* These take the first line, or the first run of non-blanks, off `rest`. They give an empty slice at its end.
 */
rm_slice rm_slice_take_line(rm_slice *rest);
rm_slice rm_slice_take_word(rm_slice *rest);

/* These ignore the case of the slice's letters. `lower` is in lower case. */
bool rm_slice_starts_with(rm_slice slice, const char *lower);
bool rm_slice_is(rm_slice slice, const char *lower);

/* A slice made fit for a message: in quotes, short, and free of control characters. */
typedef struct {
    char text[56];
} rm_quotation;
rm_quotation rm_slice_quote(rm_slice slice);

#endif
