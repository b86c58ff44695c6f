/* The sort on disk is one distribution pass: consecutive rows form buckets that fit in memory, each piece of
 * the arrivals is dealt out to the buckets' regions of a second file, and each bucket then becomes a batch.
 */
#include "problem/stream.h"

#include "base/memory.h"
#include "problem/spool.h"

enum { BUCKET_ENTRIES = 2 * RM_PIECE_ENTRIES };

typedef struct {
    int32_t row, column;
    double value;
} triplet;

struct rm_stream {
    rm_row_span span;
    uint8_t flags;
    int64_t *start; /* until the end, start[i + 1] counts row i's entries */
    triplet *held;
    int64_t held_count, held_capacity;
    rm_spool *arrivals; /* NULL when all are held */
    int64_t written;
};

int rm_stream_create(const rm_context *context, const rm_store *store, uint8_t flags, int32_t rows,
                     rm_stream **stream)
{
    rm_stream *made = rm_allocate_zeroed(context, 1, sizeof *made);
    *stream = NULL;
    if (!made)
        return ROWMERGE_OUT_OF_MEMORY;
    made->span = rm_rows_new_span(&store->rows, flags, rows);
    made->flags = flags;
    made->start = rm_allocate_zeroed(context, (int64_t)rows + 1, sizeof *made->start);
    int status = made->start ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && store->rows.spool)
        status = rm_spool_create(context, rm_store_folder(store), &made->arrivals);
    if (status)
        rm_stream_free(context, made);
    else
        *stream = made;
    return status;
}

void rm_stream_free(const rm_context *context, rm_stream *stream)
{
    if (!stream)
        return;
    rm_free(context, stream->start);
    rm_free(context, stream->held);
    rm_spool_free(context, stream->arrivals);
    rm_free(context, stream);
}

static int put(const rm_context *context, rm_spool *file, int64_t first, const triplet *list, int64_t count)
{
    return rm_spool_put(context, file, first * (int64_t)sizeof *list, list, (size_t)count * sizeof *list);
}

static int get(const rm_context *context, rm_spool *file, int64_t first, triplet *list, int64_t count)
{
    return rm_spool_get(context, file, first * (int64_t)sizeof *list, list, (size_t)count * sizeof *list);
}

static int flush(const rm_context *context, rm_stream *stream)
{
    const int status = put(context, stream->arrivals, stream->written, stream->held, stream->held_count);
    stream->written += stream->held_count;
    stream->held_count = 0;
    return status;
}

static int make_room(const rm_context *context, rm_stream *stream, int64_t count)
{
    triplet *held = rm_grow(context, stream->held, &stream->held_capacity, count, sizeof *held);
    if (held)
        stream->held = held;
    return held ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_stream_add(const rm_context *context, rm_stream *stream, const rm_arrays *entries)
{
    const bool bounded = stream->arrivals && entries->count > RM_PIECE_ENTRIES - stream->held_count;
    int status = make_room(context, stream, bounded ? RM_PIECE_ENTRIES : stream->held_count + entries->count);
    int64_t line = 0;
    for (int64_t k = 0; status == 0 && k < entries->count; k++) {
        while (entries->start && entries->start[line + 1] - entries->start[0] <= k)
            line++;
        const int64_t row = rm_entry_row(context, entries, k, 0);
        const int64_t column = rm_entry_column(context, entries, k, line);
        if (!rm_entry_is_legal(&stream->span, row, column, entries->value[k]))
            return rm_check_entry(context, &stream->span, row, column, entries->value[k]);
        stream->start[row + 1]++;
        stream->held[stream->held_count++] = (triplet){(int32_t)row, (int32_t)column, entries->value[k]};
        if (stream->arrivals && stream->held_count == RM_PIECE_ENTRIES)
            status = flush(context, stream);
    }
    return status;
}

/* Appends the rows first .. end - 1, all of whose entries are held. */
static int fill_from_held(const rm_context *context, const rm_stream *stream, int32_t first, int32_t end,
                          rm_addition *addition)
{
    const int64_t *start = stream->start + first;
    const int64_t count = start[end - first] - start[0];
    rm_batch batch;
    int status = rm_batch_allocate(context, end - first, count, &batch);
    if (status)
        return status;
    for (int32_t i = 0; i < batch.rows; i++)
        batch.start[i + 1] = start[i] - start[0];
    for (int64_t k = 0; k < count; k++) {
        const int64_t place = batch.start[stream->held[k].row - first + 1]++;
        batch.column[place] = stream->held[k].column;
        batch.value[place] = stream->held[k].value;
    }
    rm_row_span span = stream->span;
    span.first += first;
    status = rm_batch_normalize(context, &span, &batch);
    if (status == 0)
        status = rm_store_fill(context, addition, &batch);
    rm_batch_release(context, &batch);
    return status;
}

typedef struct {
    int32_t first_row;
    int64_t cursor; /* in the second file */
    int64_t end;    /* in the piece being dealt */
} bucket;

typedef struct {
    int32_t count;
    bucket *list; /* count + 1 */
    triplet *dealt;
    rm_spool *file;
} buckets;

static int create_buckets(const rm_context *context, const rm_stream *stream, buckets *all)
{
    const int32_t rows = stream->span.rows;
    for (int32_t row = 0; row < rows; row = rm_piece_end(stream->start, row, rows, BUCKET_ENTRIES))
        all->count++;
    all->list = rm_allocate(context, (int64_t)all->count + 1, sizeof *all->list);
    all->dealt = all->list ? rm_allocate(context, RM_PIECE_ENTRIES, sizeof *all->dealt) : NULL;
    if (!all->dealt)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t b = 0, row = 0; b <= all->count; b++) {
        all->list[b] = (bucket){row, stream->start[row], 0};
        row = row < rows ? rm_piece_end(stream->start, row, rows, BUCKET_ENTRIES) : rows;
    }
    return rm_spool_create(context, rm_spool_folder(stream->arrivals), &all->file);
}

static bucket *bucket_of(const buckets *all, int32_t row)
{
    int32_t low = 0;
    for (int32_t high = all->count; high - low > 1;) {
        const int32_t middle = low + (high - low) / 2;
        if (all->list[middle].first_row <= row)
            low = middle;
        else
            high = middle;
    }
    return &all->list[low];
}

static int deal_piece(const rm_context *context, buckets *all, const triplet *piece, int64_t count)
{
    for (int32_t b = 0; b <= all->count; b++)
        all->list[b].end = 0;
    for (int64_t k = 0; k < count; k++)
        bucket_of(all, piece[k].row)[1].end++;
    for (int32_t b = 0; b < all->count; b++)
        all->list[b + 1].end += all->list[b].end;
    for (int64_t k = 0; k < count; k++)
        all->dealt[bucket_of(all, piece[k].row)->end++] = piece[k];

    int status = 0;
    int64_t done = 0;
    for (bucket *next = all->list; status == 0 && done < count; next++) {
        status = put(context, all->file, next->cursor, all->dealt + done, next->end - done);
        next->cursor += next->end - done;
        done = next->end;
    }
    return status;
}

static int fill_from_disk(const rm_context *context, rm_stream *stream, rm_addition *addition)
{
    buckets all = {0};
    int status = flush(context, stream);
    if (status == 0)
        status = create_buckets(context, stream, &all);
    for (int64_t done = 0; status == 0 && done < stream->written; done += RM_PIECE_ENTRIES) {
        const int64_t count =
            stream->written - done < RM_PIECE_ENTRIES ? stream->written - done : RM_PIECE_ENTRIES;
        status = get(context, stream->arrivals, done, stream->held, count);
        if (status == 0)
            status = deal_piece(context, &all, stream->held, count);
    }
    rm_free(context, all.dealt);
    rm_spool_free(context, stream->arrivals);
    stream->arrivals = NULL;
    for (int32_t b = 0; status == 0 && b < all.count; b++) {
        const int32_t first = all.list[b].first_row;
        const int32_t end = all.list[b + 1].first_row;
        const int64_t count = stream->start[end] - stream->start[first];
        status = make_room(context, stream, count > BUCKET_ENTRIES ? count : BUCKET_ENTRIES);
        if (status == 0)
            status = get(context, all.file, stream->start[first], stream->held, count);
        if (status == 0)
            status = fill_from_held(context, stream, first, end, addition);
    }
    rm_free(context, all.list);
    rm_spool_free(context, all.file);
    return status;
}

static int fill(const rm_context *context, rm_stream *stream, rm_addition *addition)
{
    for (int32_t i = 0; i < stream->span.rows; i++)
        stream->start[i + 1] += stream->start[i];
    if (stream->written > 0)
        return fill_from_disk(context, stream, addition);
    return fill_from_held(context, stream, 0, stream->span.rows, addition);
}

int rm_stream_finish(const rm_context *context, rm_stream *stream, rm_store *store, const double *rhs,
                     const double *weight)
{
    rm_addition addition;
    const rm_attributes attributes = {stream->flags, rhs, weight, NULL};
    const int status = rm_store_open(context, store, stream->span.rows, &attributes, &addition);
    return rm_store_close(&addition, status ? status : fill(context, stream, &addition));
}

static int fill_directly(const rm_context *context, const rm_row_span *span, const rm_arrays *entries,
                         rm_addition *addition)
{
    rm_batch batch;
    const int status = rm_batch_from_entries(context, span, entries, &batch);
    return status ? status : rm_store_fill(context, addition, &batch);
}

static int fill_by_pieces(const rm_context *context, const rm_row_span *span, const rm_arrays *entries,
                          rm_addition *addition)
{
    int status = 0;
    for (int32_t first = 0; status == 0 && first < span->rows;) {
        const int32_t end = rm_piece_end(entries->start, first, span->rows, RM_PIECE_ENTRIES);
        const int64_t skipped = entries->start[first] - entries->start[0];
        const rm_row_span rows = {span->noun, span->first + first, end - first, span->columns};
        const rm_arrays piece = {.count = entries->start[end] - entries->start[first],
                                 .start = entries->start + first,
                                 .column = entries->column ? entries->column + skipped : NULL,
                                 .column32 = entries->column32 ? entries->column32 + skipped : NULL,
                                 .value = entries->value + skipped};
        status = fill_directly(context, &rows, &piece, addition);
        first = end;
    }
    return status;
}

static int fill_through_stream(const rm_context *context, const rm_arrays *entries, rm_addition *addition)
{
    rm_stream *stream = NULL;
    int status = rm_stream_create(context, addition->store, addition->flags, addition->count, &stream);
    if (status == 0)
        status = rm_stream_add(context, stream, entries);
    if (status == 0)
        status = fill(context, stream, addition);
    rm_stream_free(context, stream);
    return status;
}

int rm_store_add_entries(const rm_context *context, rm_store *store, int32_t count, const rm_arrays *entries,
                         const rm_attributes *attributes)
{
    const rm_row_span span = rm_rows_new_span(&store->rows, attributes->flags, count);
    rm_addition addition;
    int status = rm_store_open(context, store, count, attributes, &addition);
    if (status)
        return status;
    if (!store->rows.spool || entries->count <= RM_PIECE_ENTRIES)
        status = fill_directly(context, &span, entries, &addition);
    else if (rm_entries_name_rows(entries))
        status = fill_through_stream(context, entries, &addition);
    else
        status = fill_by_pieces(context, &span, entries, &addition);
    return rm_store_close(&addition, status);
}
