#include "io/text/slice.h"

#include <string.h>

rm_slice rm_slice_trim(rm_slice slice)
{
    while (slice.begin < slice.end && rm_is_blank(*slice.begin))
        slice.begin++;
    while (slice.begin < slice.end && rm_is_blank(slice.end[-1]))
        slice.end--;
    return slice;
}

rm_slice rm_slice_take_line(rm_slice *rest)
{
    const char *const end = memchr(rest->begin, '\n', rm_slice_length(*rest));
    const rm_slice line = {rest->begin, end ? end : rest->end};
    rest->begin = end ? end + 1 : rest->end;
    return line;
}

rm_slice rm_slice_take_word(rm_slice *rest)
{
    const char *at = rest->begin;
    while (at < rest->end && rm_is_blank(*at))
        at++;
    const char *const begin = at;
    while (at < rest->end && !rm_is_blank(*at))
        at++;
    rest->begin = at;
    return (rm_slice){begin, at};
}

bool rm_slice_starts_with(rm_slice slice, const char *lower)
{
    for (const char *at = slice.begin; *lower; at++, lower++)
        if (at == slice.end || (*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at) != *lower)
            return false;
    return true;
}

bool rm_slice_is(rm_slice slice, const char *lower)
{
    return rm_slice_length(slice) == strlen(lower) && rm_slice_starts_with(slice, lower);
}

/* The C1 controls are the two bytes C2 80 to C2 9F. */
static bool is_control(const unsigned char *at, size_t k, size_t count)
{
    return at[k] < ' ' || at[k] == 0x7F || (at[k] == 0xC2 && k + 1 < count && at[k + 1] < 0xA0) ||
           (k > 0 && at[k - 1] == 0xC2 && at[k] < 0xA0);
}

rm_quotation rm_slice_quote(rm_slice slice)
{
    enum { MOST = sizeof(rm_quotation) - sizeof "\"...\"" };
    slice = rm_slice_trim(slice);
    const unsigned char *const bytes = (const unsigned char *)slice.begin;
    const bool cut = rm_slice_length(slice) > MOST;
    size_t count = cut ? MOST : rm_slice_length(slice);
    while (cut && count > 0 && (bytes[count] & 0xC0) == 0x80) /* not within a character */
        count--;
    rm_quotation quotation = {"\""};
    for (size_t k = 0; k < count; k++)
        quotation.text[k + 1] = (char)(bytes[k] == '\t' ? ' ' : is_control(bytes, k, count) ? '?' : bytes[k]);
    memcpy(quotation.text + count + 1, cut ? "...\"" : "\"", cut ? 4 : 1);
    return quotation;
}
