#include "io/checkpoint/checkpoint_bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/messages.h"

/* The high bit, line ends and end-of-file mark show up a transfer as text. */
const rm_file_kind rm_checkpoint_file = {"\x89RMC\r\n\x1a\n", "checkpoint", 2};
enum { WORD = 8, OPENING_BYTES = 2 * WORD, PIECE_BYTES = 1 << 12, BUFFER_BYTES = 1 << 15 };

/* Between this machine's byte order and the file's. */
static void reorder(char *bytes, size_t length, size_t size)
{
    for (size_t first = 0; __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && first < length; first += size)
        for (size_t low = first, high = first + size - 1; low < high; low++, high--) {
            const char byte = bytes[low];
            bytes[low] = bytes[high];
            bytes[high] = byte;
        }
}

static int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

void rm_put_array(rm_encoder *encoder, const void *data, int64_t count, size_t size)
{
    const int64_t bytes = count * (int64_t)size;
    encoder->bytes += bytes;
    for (int64_t done = 0; !encoder->measuring && encoder->output.status == 0 && done < bytes;
         done += PIECE_BYTES) {
        char piece[PIECE_BYTES];
        const size_t length = (size_t)smaller(bytes - done, PIECE_BYTES);
        memcpy(piece, (const char *)data + done, length);
        reorder(piece, length, size);
        encoder->checksum = crc32(encoder->checksum, (const Bytef *)piece, (uInt)length);
        rm_replacement_write(&encoder->output, piece, length);
        encoder->unreported += (int64_t)length;
        if (encoder->unreported >= BUFFER_BYTES && encoder->output.status == 0) {
            encoder->output.status =
                rm_progress_advance(encoder->context, (double)encoder->unreported / (double)encoder->total);
            encoder->unreported = 0;
        }
    }
}

void rm_put_integer(rm_encoder *encoder, int64_t value)
{
    rm_put_array(encoder, &value, 1, sizeof value);
}

void rm_put_real(rm_encoder *encoder, double value)
{
    rm_put_array(encoder, &value, 1, sizeof value);
}

void rm_put_optional(rm_encoder *encoder, const void *data, int64_t count, size_t size)
{
    rm_put_integer(encoder, data != NULL);
    rm_put_array(encoder, data, data ? count : 0, size);
}

void rm_put_opening(rm_encoder *encoder, const rm_file_kind *kind)
{
    rm_put_array(encoder, kind->signature, WORD, 1);
    rm_put_integer(encoder, kind->version);
}

void rm_put_closing(rm_encoder *encoder)
{
    rm_put_integer(encoder, (int64_t)encoder->checksum);
}

bool rm_note_status(rm_decoder *decoder, int status)
{
    if (status == ROWMERGE_BAD_INPUT)
        return rm_require(decoder, false, rm_message(decoder->context));
    if (decoder->status == 0)
        decoder->status = status;
    return decoder->status == 0;
}

bool rm_require(rm_decoder *decoder, bool condition, const char *fault)
{
    if (!condition && decoder->status == 0)
        decoder->status = rm_fail(decoder->context, ROWMERGE_BAD_INPUT, "%.200s is not a good %s: %.250s",
                                  decoder->path, decoder->kind->noun, fault);
    return decoder->status == 0;
}

/* The file is read twice, first for its checksum, so each byte is half a share of the progress. */
static bool refill(rm_decoder *decoder)
{
    const ssize_t count = pread(decoder->file, decoder->buffer, BUFFER_BYTES, decoder->offset);
    if (count < 0)
        return errno == EINTR ||
               rm_note_status(decoder, rm_fail_file(decoder->context, errno, "read", decoder->path));
    decoder->buffer_start = decoder->offset;
    decoder->buffer_end = decoder->offset + count;
    return rm_require(decoder, count > 0, "it is cut off") &&
           rm_note_status(decoder,
                          rm_progress_advance(decoder->context, 0.5 * (double)count / (double)decoder->size));
}

bool rm_require_room(rm_decoder *decoder, int64_t count, size_t size)
{
    return rm_require(decoder, count >= 0 && count <= (decoder->end - decoder->offset) / (int64_t)size,
                      "a section is too short for its content");
}

bool rm_get_array(rm_decoder *decoder, void *data, int64_t count, size_t size)
{
    if (!rm_require_room(decoder, count, size))
        return false;
    const int64_t bytes = count * (int64_t)size;
    for (int64_t done = 0; done < bytes;) {
        if (decoder->offset < decoder->buffer_start || decoder->offset >= decoder->buffer_end) {
            if (!refill(decoder))
                return false;
            continue;
        }
        const int64_t length = smaller(bytes - done, decoder->buffer_end - decoder->offset);
        memcpy((char *)data + done, decoder->buffer + (decoder->offset - decoder->buffer_start),
               (size_t)length);
        decoder->offset += length;
        done += length;
    }
    reorder(data, (size_t)bytes, size);
    return true;
}

void *rm_get_new_array(rm_decoder *decoder, int64_t count, size_t size)
{
    void *data = rm_require_room(decoder, count, size) ? rm_allocate(decoder->context, count, size) : NULL;
    if (rm_note_status(decoder, data ? 0 : ROWMERGE_OUT_OF_MEMORY) &&
        rm_get_array(decoder, data, count, size))
        return data;
    rm_free(decoder->context, data);
    return NULL;
}

void *rm_get_optional(rm_decoder *decoder, int64_t count, size_t size)
{
    return rm_get_integer(decoder, 0, 1) ? rm_get_new_array(decoder, count, size) : NULL;
}

int64_t rm_get_integer(rm_decoder *decoder, int64_t least, int64_t most)
{
    int64_t value = least;
    rm_get_array(decoder, &value, 1, sizeof value);
    return rm_require(decoder, value >= least && value <= most, "a number is out of range") ? value : least;
}

double rm_get_real(rm_decoder *decoder)
{
    double value = 0;
    return rm_get_array(decoder, &value, 1, sizeof value) ? value : 0;
}

bool rm_require_finite(rm_decoder *decoder, const double *value, int64_t count)
{
    for (int64_t k = 0; decoder->status == 0 && k < count; k++)
        if (!isfinite(value[k]))
            return rm_require(decoder, false, "it holds NaN or infinity");
    return decoder->status == 0;
}

bool rm_require_permutation(rm_decoder *decoder, const int32_t *order, int32_t count)
{
    uint8_t *seen = decoder->status ? NULL : rm_allocate_zeroed(decoder->context, count, sizeof *seen);
    if (!seen)
        return rm_note_status(decoder, ROWMERGE_OUT_OF_MEMORY);
    int32_t k = 0;
    while (k < count && order[k] >= 0 && order[k] < count && !seen[order[k]])
        seen[order[k++]] = 1;
    rm_free(decoder->context, seen);
    return rm_require(decoder, k == count, "an order is not a permutation");
}

static void check_opening(rm_decoder *decoder)
{
    char opening[WORD] = "";
    if (decoder->size >= OPENING_BYTES + WORD)
        rm_get_array(decoder, opening, WORD, 1);
    rm_require(decoder, memcmp(opening, decoder->kind->signature, WORD) == 0,
               "it is too short, or another kind of file");
    decoder->version = rm_get_integer(decoder, INT64_MIN, INT64_MAX);
    rm_require(decoder, decoder->version >= 1 && decoder->version <= decoder->kind->version,
               "it is damaged, or of a later format than this release knows");
}

static void check_sum(rm_decoder *decoder)
{
    const int64_t covered = decoder->size - WORD;
    unsigned long checksum = 0;
    for (decoder->offset = 0; decoder->status == 0 && decoder->offset < covered;) {
        Bytef piece[PIECE_BYTES];
        const int64_t length = smaller(covered - decoder->offset, PIECE_BYTES);
        if (rm_get_array(decoder, piece, length, 1))
            checksum = crc32(checksum, piece, (uInt)length);
    }
    rm_require(decoder, rm_get_integer(decoder, INT64_MIN, INT64_MAX) == (int64_t)checksum,
               "its checksum is wrong, so it is damaged or cut off");
}

void rm_decoder_open(const rm_context *context, const rm_file_kind *kind, const char *path,
                     rm_decoder *decoder)
{
    /* Without O_NONBLOCK, opening a pipe would wait for a writer. */
    *decoder = (rm_decoder){.context = context,
                            .kind = kind,
                            .path = path,
                            .file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    struct stat facts;
    if (decoder->file < 0 || fstat(decoder->file, &facts) != 0) {
        decoder->status = rm_fail_file(context, errno, "read", path);
        return;
    }
    if (!S_ISREG(facts.st_mode)) {
        decoder->status =
            rm_fail(context, ROWMERGE_FILE_ERROR, "cannot read %.300s: it is not a regular file", path);
        return;
    }
    decoder->size = decoder->end = facts.st_size;
    decoder->buffer = rm_allocate(context, BUFFER_BYTES, 1);
    rm_note_status(decoder, decoder->buffer ? 0 : ROWMERGE_OUT_OF_MEMORY);
    check_opening(decoder);
    check_sum(decoder);
    decoder->end = OPENING_BYTES;
}

bool rm_next_section(rm_decoder *decoder, char tag[RM_TAG_BYTES])
{
    decoder->offset = decoder->end;
    decoder->end = decoder->size - WORD;
    if (decoder->offset == decoder->end || !rm_get_array(decoder, tag, RM_TAG_BYTES, 1))
        return false;
    const int64_t length = rm_get_integer(decoder, 0, decoder->end - decoder->offset - WORD);
    decoder->end = decoder->offset + length;
    return decoder->status == 0;
}

int rm_decoder_close(rm_decoder *decoder)
{
    if (decoder->file >= 0)
        close(decoder->file);
    rm_free(decoder->context, decoder->buffer);
    return decoder->status;
}
