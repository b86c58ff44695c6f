#include "io/text/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/portable.h"
#include "io/file_limits.h"

enum { STEP_BYTES = 1 << 16 }; /* read at once, so that they are converted while still in the cache */

int rm_text_open(rm_source *source, const rm_reading *reading, rm_text *text)
{
    *text = (rm_text){.context = source->context, .source = source, .reading = *reading};
    text->stored = rm_allocate(text->context, STEP_BYTES + RM_ENCODING_LOOKAHEAD, 1);
    return text->stored ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_text_close(rm_text *text)
{
    rm_free(text->context, text->stored);
    rm_free(text->context, text->window);
}

static int make_room(rm_text *text)
{
    const size_t needed =
        text->filled + (size_t)RM_ENCODING_GROWTH * (STEP_BYTES + RM_ENCODING_LOOKAHEAD) + 1;
    if (needed <= text->capacity)
        return 0;
    const size_t capacity = needed + text->filled;
    char *const window = rm_reallocate(text->context, text->window, (int64_t)capacity, 1);
    if (!window)
        return ROWMERGE_OUT_OF_MEMORY;
    text->window = window;
    text->capacity = capacity;
    return 0;
}

static int recognise(rm_text *text, const unsigned char *bytes, size_t count)
{
    const char *const kind = rm_encoding_binary_kind(bytes, count);
    text->encoding = rm_encoding_detect(bytes, count);
    return kind ? rm_text_fail(text, 0, "the file is %s", kind) : 0;
}

/* Bytes are read straight into the window, and leave it again only if they need converting. */
static int read_step(rm_text *text)
{
    unsigned char *const fresh = (unsigned char *)text->window + text->filled;
    size_t count = 0;
    int status = rm_source_read(text->source, fresh, STEP_BYTES, &count);
    if (!status && !text->encoding.unit)
        status = recognise(text, fresh, count);
    if (status)
        return status;
    text->ended = count < STEP_BYTES;
    if (text->stored_count == 0 && rm_encoding_pass(&text->encoding, fresh, count)) {
        text->filled += count;
        return 0;
    }
    memcpy(text->stored + text->stored_count, fresh, count);
    count += text->stored_count;
    size_t used = 0;
    text->filled +=
        rm_encoding_convert(&text->encoding, text->stored, count, text->ended, (char *)fresh, &used);
    text->stored_count = count - used;
    memmove(text->stored, text->stored + used, text->stored_count);
    return 0;
}

/* Only the window's first line can be long: once it has ended, the window stops growing. */
static int extend(rm_text *text)
{
    const size_t before = text->filled;
    int status = make_room(text);
    if (!status)
        status = read_step(text);
    if (status)
        return status;
    if (text->ended && text->filled > 0 && text->window[text->filled - 1] != '\n') {
        text->window[text->filled++] = '\n';
        text->unterminated = true;
    }
    const char *const last = memrchr(text->window + before, '\n', text->filled - before);
    if (last)
        text->complete = (size_t)(last + 1 - text->window);
    if (text->filled > RM_MOST_LINE_BYTES && !memchr(text->window, '\n', RM_MOST_LINE_BYTES + 1))
        return rm_text_fail(text, text->line + 1, "the line is longer than the limit of %d bytes",
                            RM_MOST_LINE_BYTES);
    return 0;
}

int rm_text_peek_ahead(rm_text *text, size_t least, rm_slice *lines)
{
    int status = 0;
    if (text->complete - text->taken < least && !text->ended) {
        text->filled -= text->taken;
        text->complete -= text->taken;
        if (text->taken > 0)
            memmove(text->window, text->window + text->taken, text->filled);
        text->taken = 0;
        while (!status && !text->ended && (text->complete == 0 || text->filled < RM_TEXT_WINDOW))
            status = extend(text);
    }
    *lines = status ? (rm_slice){NULL, NULL}
                    : (rm_slice){text->window + text->taken, text->window + text->complete};
    return status;
}

int rm_text_peek(rm_text *text, rm_slice *lines)
{
    return rm_text_peek_ahead(text, 1, lines);
}

void rm_text_take(rm_text *text, const char *end, int64_t count)
{
    text->taken = (size_t)(end - text->window);
    text->line += count;
}

int rm_text_line(rm_text *text, rm_slice *line)
{
    do {
        rm_slice rest;
        const int status = rm_text_peek(text, &rest);
        if (status || rm_slice_is_empty(rest)) {
            *line = (rm_slice){NULL, NULL};
            return status;
        }
        *line = rm_slice_take_line(&rest);
        rm_text_take(text, rest.begin, 1);
    } while (rm_slice_is_empty(rm_slice_trim(*line)));
    return 0;
}

int rm_text_fail(const rm_text *text, int64_t line, const char *format, ...)
{
    enum { MOST_NAME = 200 }; /* leaves room for the cause; the end of a path says the most */
    char cause[ROWMERGE_MESSAGE_SIZE], place[32] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line > 0)
        (void)snprintf(place, sizeof place, ", line %" PRId64, line);
    const char *const name = text->source->name;
    const size_t skipped = strlen(name) > MOST_NAME ? strlen(name) - MOST_NAME : 0;
    rm_fail(text->context, ROWMERGE_BAD_INPUT, "%s%s%s: %s", skipped ? "..." : "", name + skipped, place,
            cause);
    return ROWMERGE_BAD_INPUT;
}

void rm_text_remark(rm_text *text, const char *format, ...)
{
    size_t length = strlen(text->remark);
    if (length > 0 && length + sizeof "; " < sizeof text->remark)
        length = (size_t)(stpcpy(text->remark + length, "; ") - text->remark);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text->remark + length, sizeof text->remark - length, format, arguments);
    va_end(arguments);
}
