#include "io/bytes/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/messages.h"
#include "io/bytes/descriptor.h"

enum { BUFFER_BYTES = 1 << 16, GZIP_WINDOW_BITS = 16 + MAX_WBITS };

struct rm_inflater {
    z_stream stream;
    bool between_members; /* a gzip file is any number of members, and may end after each */
};

static int read_stored(rm_source *source, void *bytes, size_t room, size_t *count)
{
    *count = 0;
    if (source->descriptor < 0)
        return 0;
    const int error = rm_descriptor_read(source->descriptor, bytes, room, count);
    if (error)
        return rm_fail_file(source->context, error, "read", source->name);
    if (*count < room) {
        if (source->owns_descriptor)
            close(source->descriptor);
        source->descriptor = -1;
    }
    return rm_progress_advance(source->context, source->size > 0 ? (double)*count / (double)source->size : 0);
}

static int refill(rm_source *source)
{
    source->waiting = source->buffer;
    return read_stored(source, source->buffer, BUFFER_BYTES, &source->waiting_count);
}

void *rm_source_allocate_for_zlib(void *source, unsigned count, unsigned size)
{
    return rm_allocate(((rm_source *)source)->context, count, size);
}

void rm_source_free_for_zlib(void *source, void *block)
{
    rm_free(((rm_source *)source)->context, block);
}

static int detect_gzip(rm_source *source)
{
    if (source->waiting_count < 2 || source->waiting[0] != 0x1f || source->waiting[1] != 0x8b)
        return 0;
    source->inflater = rm_allocate_zeroed(source->context, 1, sizeof *source->inflater);
    if (!source->inflater)
        return ROWMERGE_OUT_OF_MEMORY;
    source->inflater->stream =
        (z_stream){.zalloc = rm_source_allocate_for_zlib, .zfree = rm_source_free_for_zlib, .opaque = source};
    return inflateInit2(&source->inflater->stream, GZIP_WINDOW_BITS) == Z_OK ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int read_unpacked(rm_source *source, void *bytes, size_t room, size_t *count);

int rm_source_open(const rm_context *context, const char *path, rm_source *source)
{
    *source = (rm_source){.context = context, .name = "standard input", .descriptor = STDIN_FILENO};
    if (strcmp(path, "-") != 0) {
        source->name = path;
        source->owns_descriptor = true;
        source->descriptor = open(path, O_RDONLY | O_CLOEXEC);
        if (source->descriptor < 0)
            return rm_fail_file(context, errno, "open", path);
    }
    struct stat facts;
    if (fstat(source->descriptor, &facts) == 0 && S_ISREG(facts.st_mode))
        source->size = facts.st_size;
    source->buffer = rm_allocate(context, BUFFER_BYTES, 1);
    if (!source->buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = refill(source);
    status = status ? status : detect_gzip(source);
    return status ? status : read_unpacked(source, source->head, sizeof source->head, &source->head_count);
}

void rm_source_close(rm_source *source)
{
    if (source->owns_descriptor && source->descriptor >= 0)
        close(source->descriptor);
    if (source->inflater)
        inflateEnd(&source->inflater->stream);
    rm_free(source->context, source->inflater);
    rm_free(source->context, source->buffer);
}

/* Unpacks as much of the waiting bytes as there is room for. */
static int inflate_waiting(rm_source *source)
{
    struct rm_inflater *const inflater = source->inflater;
    z_stream *const stream = &inflater->stream;
    if (inflater->between_members && *source->waiting == 0) { /* padding, as on tapes */
        source->waiting++;
        source->waiting_count--;
        return 0;
    }
    if (inflater->between_members)
        inflateReset(stream);
    stream->next_in = source->waiting;
    stream->avail_in = source->waiting_count < BUFFER_BYTES ? (uInt)source->waiting_count : BUFFER_BYTES;
    const int result = inflate(stream, Z_NO_FLUSH);
    source->waiting_count -= (size_t)(stream->next_in - source->waiting);
    source->waiting = stream->next_in;
    inflater->between_members = result == Z_STREAM_END;
    if (result == Z_MEM_ERROR)
        return ROWMERGE_OUT_OF_MEMORY;
    if (result != Z_OK && result != Z_STREAM_END)
        return rm_fail(source->context, ROWMERGE_BAD_INPUT, "%s: the gzip data are damaged (%s)",
                       source->name, stream->msg ? stream->msg : "no progress");
    return 0;
}

static int read_gzip(rm_source *source, void *bytes, size_t room, size_t *count)
{
    z_stream *const stream = &source->inflater->stream;
    stream->next_out = bytes;
    stream->avail_out = (uInt)room;
    int status = 0;
    while (!status && stream->avail_out > 0) {
        if (source->waiting_count > 0)
            status = inflate_waiting(source);
        else if (source->descriptor >= 0)
            status = refill(source);
        else if (source->inflater->between_members)
            break;
        else
            status =
                rm_fail(source->context, ROWMERGE_BAD_INPUT, "%s: the gzip data are cut off", source->name);
    }
    *count = room - stream->avail_out;
    return status ? status : rm_progress_advance(source->context, 0);
}

static int read_unpacked(rm_source *source, void *bytes, size_t room, size_t *count)
{
    if (source->inflater)
        return read_gzip(source, bytes, room, count);
    const size_t taken = source->waiting_count < room ? source->waiting_count : room;
    if (taken > 0) {
        memcpy(bytes, source->waiting, taken);
        source->waiting += taken;
        source->waiting_count -= taken;
    }
    const int status = read_stored(source, (char *)bytes + taken, room - taken, count);
    *count += taken;
    return status;
}

bool rm_source_starts_with(const rm_source *source, const char *mark)
{
    return source->head_count >= strlen(mark) && memcmp(source->head, mark, strlen(mark)) == 0;
}

int rm_source_read(rm_source *source, void *bytes, size_t room, size_t *count)
{
    size_t taken = 0;
    for (; taken < room && source->head_taken < source->head_count; taken++)
        ((unsigned char *)bytes)[taken] = source->head[source->head_taken++];
    const int status = read_unpacked(source, (char *)bytes + taken, room - taken, count);
    *count += taken;
    return status;
}
