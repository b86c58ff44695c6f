/* Matrix Market: what the header hands to the reader of the entries. Octave's entries look the same. */
#ifndef RM_MARKET_H
#define RM_MARKET_H

#include "io/text/shape.h"
#include "io/triplets.h"

typedef struct {
    rm_shape shape;
    int indices;   /* on each line: 0 in an array, 1 in a sparse vector, else 2 */
    bool pattern;  /* lines have no value, and every entry is 1 */
    bool diagonal; /* an array that holds the diagonal alone */
    bool octave;   /* the header is Octave's, and has no banner or size line */
} rm_market_header;

static inline bool rm_market_starts_comment(char c)
{
    return c == '%' || c == '#';
}

/* Reads all lines after the size line, on the context's threads. */
int rm_market_read_entries(rm_text *text, const rm_market_header *header, rm_triplets *entries);

#endif
