/* From text as it was saved to text as the readers want it: UTF-8 without byte-order marks, lines that end in
 * '\n' alone, and the typographic forms of digits and signs made plain. */
#ifndef RM_ENCODING_H
#define RM_ENCODING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    bool after_return; /* the last character was a carriage return */
    bool after_digit;  /* the last character was a digit */
} rm_encoding;

enum {
    RM_ENCODING_GROWTH = 2,   /* the most bytes that one byte becomes */
    RM_ENCODING_LOOKAHEAD = 8 /* the most bytes that a conversion leaves for the next */
};

/* Judges by a file's first bytes. */
rm_encoding rm_encoding_detect(const unsigned char *bytes, size_t count);

/* What kind of file this is and what to do with it, if its first bytes show that it is not text; else NULL.
 */
const char *rm_encoding_binary_kind(const unsigned char *bytes, size_t count);

/* Whether the bytes need no conversion. If so, they count as converted. */
bool rm_encoding_pass(rm_encoding *encoding, const unsigned char *bytes, size_t count);

/* Returns the length of `text`, and sets `used` to the bytes consumed: all of them if they are the `last`. */
size_t rm_encoding_convert(rm_encoding *encoding, const unsigned char *bytes, size_t count, bool last,
                           char *text, size_t *used);

#endif
