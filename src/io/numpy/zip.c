#include "io/numpy/zip.h"

#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

enum { BUFFER_BYTES = 1 << 16 }; /* it also holds any name or extra field */
enum { ENCRYPTED = 1, SIZES_FOLLOW = 8, STORED = 0, DEFLATED = 8, ZIP64_FIELD = 1 };

struct rm_zip {
    rm_npy_input input; /* first, so that it leads to the archive */
    z_stream stream;    /* its input is what the buffer still holds, whether the member is packed or not */
    bool packed, ended, sizes_follow, wide_sizes;
    unsigned long announced, checksum;
    unsigned char buffer[BUFFER_BYTES], name[BUFFER_BYTES], extra[BUFFER_BYTES];
};

static int fail_damaged(const rm_zip *zip, const char *how)
{
    return rm_text_fail(zip->input.text, 0, "the zip archive is damaged: %s", how);
}

static int refill(rm_zip *zip)
{
    if (zip->stream.avail_in > 0)
        return 0;
    size_t count = 0;
    const int status = rm_source_read(zip->input.text->source, zip->buffer, BUFFER_BYTES, &count);
    zip->stream.next_in = zip->buffer;
    zip->stream.avail_in = (uInt)count;
    return status || count > 0 ? status : rm_text_fail(zip->input.text, 0, "the zip archive is cut off");
}

static int take_stored(rm_zip *zip, unsigned char *bytes, size_t count)
{
    while (count > 0) {
        const int status = refill(zip);
        if (status)
            return status;
        const uInt part = count < zip->stream.avail_in ? (uInt)count : zip->stream.avail_in;
        memcpy(bytes, zip->stream.next_in, part);
        zip->stream.next_in += part;
        zip->stream.avail_in -= part;
        bytes += part;
        count -= part;
    }
    return 0;
}

static int take_packed(rm_zip *zip, unsigned char *bytes, size_t room, size_t *count)
{
    zip->stream.next_out = bytes;
    zip->stream.avail_out = (uInt)room;
    while (!zip->ended && zip->stream.avail_out > 0) {
        const int status = refill(zip);
        if (status)
            return status;
        const int result = inflate(&zip->stream, Z_NO_FLUSH);
        zip->ended = result == Z_STREAM_END;
        if (result != Z_OK && !zip->ended)
            return result == Z_MEM_ERROR ? ROWMERGE_OUT_OF_MEMORY
                                         : fail_damaged(zip, "a member cannot be unpacked");
    }
    *count = room - zip->stream.avail_out;
    return rm_progress_advance(zip->input.text->context, 0);
}

static int read_member(rm_npy_input *input, void *bytes, size_t room, size_t *count)
{
    rm_zip *const zip = (rm_zip *)input;
    *count = room;
    const int status = zip->packed ? take_packed(zip, bytes, room, count) : take_stored(zip, bytes, room);
    if (!status)
        zip->checksum = crc32(zip->checksum, bytes, (uInt)*count);
    return status;
}

rm_zip *rm_zip_open(rm_text *text)
{
    rm_zip *const zip = rm_allocate(text->context, 1, sizeof *zip);
    if (!zip)
        return NULL;
    zip->input = (rm_npy_input){text, read_member};
    zip->stream = (z_stream){
        .zalloc = rm_source_allocate_for_zlib, .zfree = rm_source_free_for_zlib, .opaque = text->source};
    if (inflateInit2(&zip->stream, -MAX_WBITS) == Z_OK)
        return zip;
    rm_free(text->context, zip);
    return NULL;
}

void rm_zip_close(rm_zip *zip)
{
    if (!zip)
        return;
    inflateEnd(&zip->stream);
    rm_free(zip->input.text->context, zip);
}

static size_t number_at(const unsigned char *bytes, int size)
{
    return rm_npy_unsigned(bytes, size, false);
}

/* Each field has two bytes for its kind and two for its length. */
static bool has_zip64_field(const unsigned char *extra, size_t count)
{
    for (size_t at = 0; at + 4 <= count; at += 4 + number_at(extra + at + 2, 2))
        if (number_at(extra + at, 2) == ZIP64_FIELD)
            return true;
    return false;
}

static int read_member_header(rm_zip *zip, rm_slice *name)
{
    enum { FLAGS = 2, METHOD = 4, CHECKSUM = 10, NAME_BYTES = 22, EXTRA_BYTES = 24, HEADER_BYTES = 26 };
    unsigned char header[HEADER_BYTES];
    int status = take_stored(zip, header, sizeof header);
    status = status ? status : take_stored(zip, zip->name, number_at(header + NAME_BYTES, 2));
    status = status ? status : take_stored(zip, zip->extra, number_at(header + EXTRA_BYTES, 2));
    if (status)
        return status;
    const size_t flags = number_at(header + FLAGS, 2), method = number_at(header + METHOD, 2);
    if (flags & ENCRYPTED || (method != STORED && method != DEFLATED))
        return rm_text_fail(zip->input.text, 0,
                            "the zip archive is encrypted, or packed otherwise than by deflate");
    *name = (rm_slice){(char *)zip->name, (char *)zip->name + number_at(header + NAME_BYTES, 2)};
    zip->packed = method == DEFLATED;
    zip->ended = false;
    zip->sizes_follow = flags & SIZES_FOLLOW;
    zip->wide_sizes = has_zip64_field(zip->extra, number_at(header + EXTRA_BYTES, 2));
    zip->announced = number_at(header + CHECKSUM, 4);
    zip->checksum = 0;
    inflateReset(&zip->stream);
    return 0;
}

/* Reading on to the end lets gzip check its sum, and spares the writer of a pipe an error. */
static int pass_directory(rm_zip *zip)
{
    int status = 0;
    for (size_t count = BUFFER_BYTES; !status && count == BUFFER_BYTES;)
        status = rm_source_read(zip->input.text->source, zip->buffer, BUFFER_BYTES, &count);
    return status;
}

int rm_zip_next(rm_zip *zip, rm_slice *name, rm_npy_input **input)
{
    unsigned char mark[4];
    *input = NULL;
    int status = take_stored(zip, mark, sizeof mark);
    if (status)
        return status;
    if (memcmp(mark, "PK\x01\x02", sizeof mark) == 0)
        return pass_directory(zip);
    if (memcmp(mark, "PK\x03\x04", sizeof mark) != 0)
        return fail_damaged(zip, "a member has no header");
    status = read_member_header(zip, name);
    *input = status ? NULL : &zip->input;
    return status;
}

/* What a writer adds when it cannot go back to the header: perhaps a mark, the checksum, and two sizes. */
static int read_descriptor(rm_zip *zip)
{
    unsigned char bytes[16];
    int status = take_stored(zip, bytes, 4);
    if (!status && memcmp(bytes, "PK\x07\x08", 4) == 0)
        status = take_stored(zip, bytes, 4);
    if (status)
        return status;
    zip->announced = number_at(bytes, 4);
    return take_stored(zip, bytes, zip->wide_sizes ? 16 : 8);
}

int rm_zip_end_member(rm_zip *zip)
{
    unsigned char more;
    size_t count = 0;
    int status = zip->packed ? take_packed(zip, &more, 1, &count) : 0;
    if (!status && count > 0)
        return fail_damaged(zip, "a member is longer than its array");
    if (!status && zip->sizes_follow)
        status = read_descriptor(zip);
    return status || zip->checksum == zip->announced ? status : fail_damaged(zip, "a checksum is wrong");
}
