#include "problem/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/messages.h"
#include "base/portable.h"

/* A row is its values followed by its columns. */
enum { ENTRY_BYTES = sizeof(double) + sizeof(int32_t) };

/* Short rows are read through a small cache, since a system call per row would cost more than the solution.
 * A page holds every short row that begins in its part of the file. */
enum { PAGES = 64, PAGE_BYTES = 4096, SHORT_ROW_BYTES = 1024 };

typedef struct {
    atomic_bool busy;
    int64_t start, length; /* in the file */
    char bytes[PAGE_BYTES + SHORT_ROW_BYTES];
} cached_page;

struct rm_spool {
    cached_page *cache; /* [PAGES], or NULL while the file is small */
    int file;
    atomic_int read_error;
    char folder[];
};

static int open_nameless(const char *folder)
{
#ifdef O_TMPFILE
    const int nameless = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (nameless >= 0)
        return nameless;
#endif
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/rowmerge-XXXXXX", folder) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    const int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

int rm_spool_create(const rm_context *context, const char *folder, rm_spool **spool)
{
    const size_t length = strlen(folder) + 1;
    rm_spool *made = rm_allocate_zeroed(context, 1, sizeof *made + length);
    *spool = NULL;
    if (!made)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(made->folder, folder, length);
    made->file = open_nameless(folder);
    if (made->file < 0) {
        const int status = rm_fail_file(context, errno, "create a spool file in", folder);
        rm_free(context, made);
        return status;
    }
    *spool = made;
    return 0;
}

void rm_spool_free(const rm_context *context, rm_spool *spool)
{
    if (!spool)
        return;
    close(spool->file);
    rm_free(context, spool->cache);
    rm_free(context, spool);
}

const char *rm_spool_folder(const rm_spool *spool)
{
    return spool->folder;
}

int rm_spool_put(const rm_context *context, rm_spool *spool, int64_t offset, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        const ssize_t count =
            pwrite(spool->file, (const char *)data + done, bytes - done, offset + (off_t)done);
        if (count < 0 && errno != EINTR)
            return rm_fail_file(context, errno, "write the spool file in", spool->folder);
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

/* 0 or an errno value. */
static int read_fully(const rm_spool *spool, int64_t offset, void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        const ssize_t count = pread(spool->file, (char *)data + done, bytes - done, offset + (off_t)done);
        if (count == 0 || (count < 0 && errno != EINTR))
            return count == 0 ? EIO : errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

static int read_status(const rm_context *context, const rm_spool *spool, int error)
{
    return error ? rm_fail_file(context, error, "read the spool file in", spool->folder) : 0;
}

int rm_spool_get(const rm_context *context, rm_spool *spool, int64_t offset, void *data, size_t bytes)
{
    return read_status(context, spool, read_fully(spool, offset, data, bytes));
}

/* False when the page is in another thread's hands or cannot be read. */
static bool read_cached(const rm_spool *spool, int64_t offset, void *data, size_t bytes)
{
    cached_page *page = &spool->cache[offset / PAGE_BYTES % PAGES];
    if (atomic_exchange_explicit(&page->busy, true, memory_order_acquire))
        return false;
    const int64_t within = offset % PAGE_BYTES;
    if (page->start != offset - within || page->length < within + (int64_t)bytes) {
        page->start = offset - within;
        page->length = pread(spool->file, page->bytes, sizeof page->bytes, page->start);
    }
    const bool held = page->length >= within + (int64_t)bytes;
    if (held)
        memcpy(data, page->bytes + within, bytes);
    atomic_store_explicit(&page->busy, false, memory_order_release);
    return held;
}

static int read_row(const rm_spool *spool, int64_t offset, void *data, size_t bytes)
{
    if (spool->cache && bytes <= SHORT_ROW_BYTES && read_cached(spool, offset, data, bytes))
        return 0;
    return read_fully(spool, offset, data, bytes);
}

rm_row rm_spool_read(const rm_rows *rows, int32_t i, void *buffer)
{
    int64_t count = rows->start[i + 1] - rows->start[i];
    const int error =
        read_row(rows->spool, rows->start[i] * ENTRY_BYTES, buffer, (size_t)count * ENTRY_BYTES);
    if (error) {
        rows->spool->read_error = error;
        count = 0;
    }
    const double *value = buffer;
    return (rm_row){(int32_t)count, (const void *)(value + count), value};
}

int rm_rows_status(const rm_context *context, const rm_rows *rows)
{
    return rows->spool ? read_status(context, rows->spool, rows->spool->read_error) : 0;
}

int32_t rm_piece_end(const int64_t *start, int32_t first, int32_t rows, int64_t entries)
{
    int32_t end = first + 1;
    while (end < rows && end - first < entries && start[end + 1] - start[first] <= entries)
        end++;
    return end;
}

static int put_piece(const rm_context *context, rm_spool *spool, int64_t first_entry, const rm_batch *batch,
                     int32_t first, int32_t end)
{
    char *bytes = rm_allocate(context, batch->start[end] - batch->start[first], ENTRY_BYTES);
    if (!bytes)
        return ROWMERGE_OUT_OF_MEMORY;
    size_t used = 0;
    for (int32_t i = first; i < end; i++) {
        const rm_row row = rm_batch_row(batch, i);
        const size_t count = (size_t)row.count;
        memcpy(bytes + used, row.value, count * sizeof *row.value);
        memcpy(bytes + used + count * sizeof *row.value, row.column, count * sizeof *row.column);
        used += count * ENTRY_BYTES;
    }
    const int status =
        rm_spool_put(context, spool, (first_entry + batch->start[first]) * ENTRY_BYTES, bytes, used);
    rm_free(context, bytes);
    return status;
}

/* New rows may overwrite what a failed addition left, so the cache is emptied. */
static int renew_cache(const rm_context *context, rm_spool *spool, int64_t entries)
{
    if (!spool->cache && entries * ENTRY_BYTES < (int64_t)PAGES * PAGE_BYTES / 4)
        return 0;
    if (!spool->cache)
        spool->cache = rm_allocate_zeroed(context, PAGES, sizeof *spool->cache);
    for (int k = 0; spool->cache && k < PAGES; k++)
        spool->cache[k].length = 0;
    return spool->cache ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_spool_put_rows(const rm_context *context, rm_spool *spool, int64_t first_entry, const rm_batch *batch)
{
    int status = renew_cache(context, spool, first_entry + batch->start[batch->rows]);
    for (int32_t first = 0; status == 0 && first < batch->rows;) {
        const int32_t end = rm_piece_end(batch->start, first, batch->rows, RM_PIECE_ENTRIES);
        status = put_piece(context, spool, first_entry, batch, first, end);
        first = end;
    }
    return status;
}
