#include "base/names.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

void rm_names_release(const rm_context *context, rm_names *names)
{
    rm_free(context, names->text);
    *names = (rm_names){0};
}

int rm_names_reserve(const rm_context *context, rm_names *names, int64_t bytes)
{
    char *const text = rm_grow(context, names->text, &names->capacity, names->bytes + bytes + 1, 1);
    if (text)
        names->text = text;
    return text ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* The bytes of the first character, or 0 if it is a control character or no UTF-8. */
static size_t character_bytes(const char *text, size_t length)
{
    static const uint32_t least[] = {0, ' ', 0xA0, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)*text;
    const size_t bytes = lead < 0x7F                   ? 1
                         : lead < 0xC0 || lead >= 0xF8 ? 0
                         : lead < 0xE0                 ? 2
                         : lead < 0xF0                 ? 3
                                                       : 4;
    if (bytes == 0 || bytes > length)
        return 0;
    uint32_t code = bytes == 1 ? lead : lead & (0x7FU >> bytes);
    for (size_t k = 1; k < bytes; k++) {
        if ((text[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3F);
    }
    return code >= least[bytes] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? bytes : 0;
}

/* The longest beginning of at most `most` bytes that splits no character. */
static size_t cut(const char *name, size_t length, size_t most)
{
    while (length > most && most > 0 && (name[most] & 0xC0) == 0x80)
        most--;
    return length < most ? length : most;
}

int rm_names_add(const rm_context *context, rm_names *names, const char *name, size_t length)
{
    length = cut(name, length, RM_MOST_NAME_BYTES);
    const int status = rm_names_reserve(context, names, (int64_t)length + 1);
    if (status)
        return status;
    char *const line = memcpy(names->text + names->bytes, name, length);
    for (size_t k = 0, bytes; k < length; k += bytes ? bytes : 1) {
        bytes = character_bytes(line + k, length - k);
        if (bytes == 0)
            line[k] = line[k] == '\n' || line[k] == '\t' ? ' ' : '?';
    }
    memcpy(line + length, "\n", sizeof "\n");
    names->bytes += (int64_t)length + 1;
    names->count++;
    return 0;
}

static int check_name(const rm_context *context, const char *name, size_t length, int64_t index)
{
    const int64_t number = index + context->options.index_base;
    if (length > RM_MOST_NAME_BYTES)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "name %" PRId64 " is longer than the limit of %d bytes",
                       number, RM_MOST_NAME_BYTES);
    for (size_t k = 0, bytes; k < length; k += bytes)
        if ((bytes = character_bytes(name + k, length - k)) == 0)
            return rm_fail(context, ROWMERGE_BAD_INPUT,
                           "name %" PRId64 " has a control character or is not UTF-8", number);
    return 0;
}

int rm_names_from_lines(const rm_context *context, const char *lines, size_t length, rm_names *names)
{
    *names = (rm_names){0};
    int status = length > 0 ? rm_names_reserve(context, names, (int64_t)length + 1) : 0;
    for (size_t at = 0; !status && at < length;) {
        const char *const end = memchr(lines + at, '\n', length - at);
        const size_t line = end ? (size_t)(end - lines) - at : length - at;
        const size_t name = line - (end && line > 0 && end[-1] == '\r');
        status = check_name(context, lines + at, name, names->count);
        status = status ? status : rm_names_add(context, names, lines + at, name);
        at += line + 1;
    }
    if (status)
        rm_names_release(context, names);
    return status;
}

rm_label rm_label_of(const rm_context *context, int kind, int64_t index)
{
    enum { MOST_SHOWN = 36 };
    const rm_names *const names = &context->names[rm_names_place(kind)];
    const int64_t number = index + context->options.index_base;
    const char *name = index < names->count ? names->text : "";
    for (int64_t k = 0; k < index && *name; k++)
        name = strchr(name, '\n') + 1;
    const size_t length = strcspn(name, "\n"), shown = cut(name, length, MOST_SHOWN);
    rm_label label;
    if (length == 0)
        (void)snprintf(label.text, sizeof label.text, "%" PRId64, number);
    else
        (void)snprintf(label.text, sizeof label.text, "%" PRId64 " (%.*s%s)", number, (int)shown, name,
                       shown < length ? "..." : "");
    return label;
}
