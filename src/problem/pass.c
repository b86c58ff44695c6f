#include "problem/pass.h"

typedef struct {
    const rm_rows *rows;
    int32_t chunks;
    rm_loop_body *body;
    void *data;
} pass;

int32_t rm_pass_chunks(const rm_rows *rows)
{
    const int64_t entries = rows->start[rows->count];
    const int64_t least = RM_CHUNK_STEPS + (int64_t)rows->columns;
    int32_t chunks = entries >= least ? 2 : 1;
    while (chunks < RM_FEW_CHUNKS && entries >= 2 * least * chunks)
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

static int serve_rows(void *data, rm_chunk chunk)
{
    const pass *p = data;
    chunk.first = chunk_start(p, chunk.number);
    chunk.end = chunk_start(p, chunk.number + 1);
    return p->body(p->data, chunk);
}

int rm_pass_run(const rm_context *context, const rm_rows *rows, int32_t chunks, rm_loop_body *body,
                void *data)
{
    const int status =
        rm_parallel_for(context, (rm_loop){chunks, 1, serve_rows, &(pass){rows, chunks, body, data},
                                           .scratch_bytes = (int64_t)rm_rows_buffer_size(rows)});
    return status ? status : rm_rows_status(context, rows);
}
