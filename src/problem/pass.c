#include "problem/pass.h"

#include "base/parallel.h"

/* A chunk has at least this many entries, and this many for each column. */
enum { LEAST_ENTRIES = 100000, LEAST_PER_COLUMN = 2 };

typedef struct {
    const rm_rows *rows;
    int32_t chunks;
    bool by_worker;
    char *buffers;
    rm_pass_body *body;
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
    p->body(p->data, p->by_worker ? worker : (int32_t)chunk, chunk_start(p, chunk), chunk_start(p, chunk + 1),
            p->buffers + worker * rm_rows_buffer_size(p->rows));
}

static int run(const rm_context *context, pass p)
{
    const int64_t workers = p.chunks < context->threads ? p.chunks : context->threads;
    p.buffers = rm_allocate(context, workers * (int64_t)rm_rows_buffer_size(p.rows), 1);
    if (!p.buffers)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_parallel_for(context, p.chunks, run_chunk, &p);
    rm_free(context, p.buffers);
    return rm_rows_status(context, p.rows);
}

int rm_pass_run(const rm_context *context, const rm_rows *rows, rm_pass_body *body, void *data)
{
    return run(context, (pass){rows, rm_pass_chunks(rows), false, .body = body, .data = data});
}

static int32_t survey_chunks(const rm_rows *rows)
{
    const int32_t chunks = rm_pass_chunks(rows);
    return chunks > 1 ? chunks * (RM_MOST_SURVEYORS / RM_MOST_CHUNKS) : 1;
}

int32_t rm_pass_surveyors(const rm_context *context, const rm_rows *rows)
{
    return survey_chunks(rows) < context->threads ? survey_chunks(rows) : context->threads;
}

int rm_pass_survey(const rm_context *context, const rm_rows *rows, rm_pass_body *body, void *data)
{
    return run(context, (pass){rows, survey_chunks(rows), true, .body = body, .data = data});
}
