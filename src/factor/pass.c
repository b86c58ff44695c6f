#include "factor/pass.h"

#include "base/parallel.h"

/* A chunk has at least this many entries, and this many for each column. */
enum { LEAST_ENTRIES = 100000, LEAST_PER_COLUMN = 2 };

typedef struct {
    const rm_rows *rows;
    int32_t chunks;
    char *buffers;
    void (*body)(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer);
    void *data;
} pass;

int32_t rm_pass_chunks(const rm_rows *rows)
{
    const int64_t entries = rows->start[rows->count];
    const int64_t least = LEAST_ENTRIES + (int64_t)LEAST_PER_COLUMN * rows->columns;
    int32_t chunks = 1;
    while (chunks < RM_MOST_CHUNKS && entries >= 2 * least * chunks)
        chunks *= 2;
    return chunks;
}

/* The first row of a chunk, so that chunks have about equally many entries. */
static int32_t chunk_start(const pass *p, int64_t chunk)
{
    const rm_rows *rows = p->rows;
    if (chunk == p->chunks)
        return rows->count;
    const int64_t entry = rows->start[rows->count] / p->chunks * chunk;
    int32_t low = 0, high = rows->count;
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (rows->start[middle] < entry)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void run_chunk(void *data, int64_t chunk, int worker)
{
    const pass *p = data;
    p->body(p->data, (int32_t)chunk, chunk_start(p, chunk), chunk_start(p, chunk + 1),
            p->buffers + worker * rm_rows_buffer_size(p->rows));
}

int rm_pass_run(const rm_context *context, const rm_rows *rows,
                void (*body)(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer), void *data)
{
    pass p = {rows, rm_pass_chunks(rows), NULL, body, data};
    p.buffers = rm_allocate(context, p.chunks * (int64_t)rm_rows_buffer_size(rows), 1);
    if (!p.buffers)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_parallel_for(context, p.chunks, run_chunk, &p);
    rm_free(context, p.buffers);
    return rm_rows_status(context, rows);
}
