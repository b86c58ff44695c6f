/* A source as numbered lines of plain text, of which only a window is in memory. */
#ifndef RM_TEXT_H
#define RM_TEXT_H

#include "io/bytes/source.h"
#include "io/read_options.h"
#include "io/text/encoding.h"
#include "io/text/slice.h"

typedef struct {
    const rm_context *context;
    rm_source *source;
    rm_reading reading;
    int64_t line;      /* the number of the last line taken */
    bool unterminated; /* the end was reached, and the last line had no line end */
    bool ended;
    int doubts;
    char remark[ROWMERGE_MESSAGE_SIZE];

    rm_encoding encoding;
    char *window;
    size_t capacity, taken, complete, filled; /* offsets; whole lines end at `complete` */
    unsigned char *stored;                    /* bytes on their way through the conversion */
    size_t stored_count;
} rm_text;

/* Close the text after a failure too. */
int rm_text_open(rm_source *source, const rm_reading *reading, rm_text *text);
void rm_text_close(rm_text *text);

/* Shows whole lines, each with its '\n', without taking them; none at the end. They are valid until the next
 * call of rm_text_peek or rm_text_line. The first call shows at least the lines in the first RM_TEXT_WINDOW
 * bytes. */
enum { RM_TEXT_WINDOW = 1 << 20 };
int rm_text_peek(rm_text *text, rm_slice *lines);
/* The same, but reads on first if fewer than `least` bytes would be shown. */
int rm_text_peek_ahead(rm_text *text, size_t least, rm_slice *lines);
/* Takes the `count` lines that end at `end`, out of those shown. */
void rm_text_take(rm_text *text, const char *end, int64_t count);
/* Takes lines up to one that is not blank, and gives it without its '\n'. Its `begin` is NULL at the end. */
int rm_text_line(rm_text *text, rm_slice *line);

/* Leaves the message "NAME, line LINE: ...", or "NAME: ..." for line 0. Returns ROWMERGE_BAD_INPUT. */
int rm_text_fail(const rm_text *text, int64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Adds to the remark, which tells the user what was assumed. */
void rm_text_remark(rm_text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The same, for a reading that may well be the wrong one. Say how to settle it. */
#define rm_text_doubt(text, ...) ((text)->doubts++, rm_text_remark(text, __VA_ARGS__))

#endif
