/* The names of some rows or unknowns, as one text with a line for each. An empty line is no name. A name is
 * valid UTF-8 without control characters, so it may be printed as it is. */
#ifndef RM_NAMES_H
#define RM_NAMES_H

#include "base/context.h"

enum { RM_MOST_NAME_BYTES = 255, RM_NAMED_KINDS = 3 };

/* Starts as all zeros. */
typedef struct rm_names {
    char *text;           /* each line ends in '\n', and the last is followed by a zero byte; or NULL */
    int64_t count, bytes; /* lines, and their bytes */
    int64_t capacity;
} rm_names;

void rm_names_release(const rm_context *context, rm_names *names);

static inline const char *rm_names_text(const rm_names *names)
{
    return names->count > 0 ? names->text : "";
}

/* Makes room for more bytes. */
int rm_names_reserve(const rm_context *context, rm_names *names, int64_t bytes);
/* Appends one name from any bytes. It is cut to the limit, and what a name cannot hold is replaced. */
int rm_names_add(const rm_context *context, rm_names *names, const char *name, size_t length);

/* Makes names of a caller's lines, which end in LF or CR LF; the last needs no end. An illegal name is bad
 * input, and leaves `names` empty. */
int rm_names_from_lines(const rm_context *context, const char *lines, size_t length, rm_names *names);

/* A row or an unknown for a message: "3", or "3 (BM 17)" with a long name cut short. `kind` is
 * ROWMERGE_EQUATION, _CONSTRAINT or _UNKNOWN, and `index` counts from 0. It takes time in proportion to that.
 */
typedef struct {
    char text[64];
} rm_label;
rm_label rm_label_of(const rm_context *context, int kind, int64_t index);

/* The place of a kind's names in the context. */
static inline int rm_names_place(int kind)
{
    return kind == ROWMERGE_UNKNOWN ? RM_NAMED_KINDS - 1 : kind;
}

#endif
