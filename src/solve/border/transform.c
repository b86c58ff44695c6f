/* H^T = R^-T D^T for the dense rows D. */
#include <stdatomic.h>

#include "analyze/dense.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "solve/basic.h"

/* The entries of H^T for one slice of the dense rows, by ascending place. */
typedef struct {
    int32_t place, column;
    double value;
} entry;

typedef struct {
    int64_t count;
    entry *entry;
} piece;

typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const rm_basic *basic;
    int32_t *place; /* per column */
    rm_rowwise *h;
    piece *piece;
    _Atomic int64_t allowed; /* further entries, before H^T is better kept full */
} transformation;

/* Of an entry in a row of length 1. */
static double shake(int64_t key, int64_t entries)
{
    return 4 * DBL_EPSILON / sqrt((double)entries) * rm_scatter((uint64_t)key);
}

/* Puts the dense rows from `first` on, scaled and of length 1, in the columns of x. */
static void load(const transformation *t, int64_t first, rm_tall x, void *buffer)
{
    const rm_factor *factor = t->basic->factor;
    const rm_dense_rows *dense = &t->basic->dense;
    for (int32_t d = 0; d < x.columns; d++) {
        const int32_t i = dense->row[first + d];
        const rm_row row = rm_rows_get(t->rows, i, buffer);
        const double multiplier = rm_row_multiplier(t->rows, factor->unit, i) / dense->length[first + d];
        for (int32_t k = 0; k < row.count; k++)
            x.value[t->place[row.column[k]] * x.stride + d] =
                row.value[k] * factor->scale[row.column[k]] * multiplier;
    }
}

static int load_chunk(void *data, rm_chunk chunk)
{
    const transformation *t = data;
    const rm_rowwise *h = t->h;
    load(t, chunk.first,
         (rm_tall){h->rows, (int32_t)(chunk.end - chunk.first), h->columns, h->value + chunk.first},
         chunk.scratch);
    return rm_progress_advance(t->context, 0);
}

static int transform_full(transformation *t)
{
    const rm_dense_rows *dense = &t->basic->dense;
    const int64_t n = t->basic->factor->columns, buffer = (int64_t)rm_rows_buffer_size(t->rows);
    int status = rm_rowwise_init(t->context, n, dense->count, t->h);
    if (status || (status = rm_parallel_for(
                       t->context, (rm_loop){dense->count, RM_SPARSE_SLICE / 2, load_chunk, t, buffer, 0})))
        return status;
    for (int64_t at = 0; dense->shaken && at < n * dense->count; at++)
        t->h->value[at] += shake(at, n);
    return rm_solve_forward(t->context, &t->basic->r, dense->count, t->h->value);
}

/* Moves the entries of x to the slice's piece, unless there are too many. */
static int compress(transformation *t, rm_chunk chunk, rm_tall x)
{
    piece *p = &t->piece[chunk.number];
    int64_t capacity = 0;
    for (int64_t j = 0; j < x.rows && p->count <= t->allowed; j++) {
        double *row = x.value + j * x.stride;
        if (!rm_has_entries(x.columns, row))
            continue;
        entry *grown = rm_grow(t->context, p->entry, &capacity, p->count + x.columns, sizeof *grown);
        if (!grown)
            return ROWMERGE_OUT_OF_MEMORY;
        p->entry = grown;
        for (int32_t d = 0; d < x.columns; d++) {
            p->entry[p->count] = (entry){(int32_t)j, (int32_t)chunk.first + d, row[d]};
            p->count += row[d] != 0;
            row[d] = 0;
        }
    }
    t->allowed -= p->count;
    return 0;
}

/* The scratch starts with a slice of zeros, and is left so. */
static int transform_slice(void *data, rm_chunk chunk)
{
    transformation *t = data;
    const rm_triangular *r = &t->basic->r;
    if (t->allowed < 0)
        return 0;
    const rm_tall x = {r->factor->columns, (int32_t)(chunk.end - chunk.first), RM_SPARSE_SLICE,
                       chunk.scratch};
    double *room = x.value + x.rows * RM_SPARSE_SLICE;
    load(t, chunk.first, x, room + rm_slice_room(r->widest, RM_SPARSE_SLICE));
    for (int64_t at = 0; t->basic->dense.shaken && at < x.rows * x.stride; at++)
        x.value[at] += x.value[at] != 0 ? shake(at + chunk.number * x.rows * x.stride, 1) * x.value[at] : 0;
    const int status = rm_solve_slice(t->context, r, false, x, room);
    return status ? status : compress(t, chunk, x);
}

static int join_pieces(const transformation *t, int64_t pieces, int64_t entries)
{
    rm_rowwise *h = t->h;
    *h = (rm_rowwise){t->basic->factor->columns, t->basic->dense.count,
                      .column = rm_allocate(t->context, entries, sizeof *h->column),
                      .value = rm_allocate(t->context, entries, sizeof *h->value)};
    h->start = rm_allocate_zeroed(t->context, h->rows + 2, sizeof *h->start);
    if (!h->start || !h->column || !h->value)
        return ROWMERGE_OUT_OF_MEMORY;
    for (const piece *p = t->piece; p < t->piece + pieces; p++)
        for (int64_t k = 0; k < p->count; k++)
            h->start[p->entry[k].place + 2]++;
    for (int64_t j = 0; j < h->rows; j++)
        h->start[j + 2] += h->start[j + 1];
    for (const piece *p = t->piece; p < t->piece + pieces; p++) {
        for (int64_t k = 0; k < p->count; k++) {
            const int64_t at = h->start[p->entry[k].place + 1]++;
            h->column[at] = p->entry[k].column;
            h->value[at] = p->entry[k].value;
        }
    }
    return 0;
}

/* Leaves h empty if it would have more than `most` entries. */
static int transform_sparse(transformation *t, int64_t most)
{
    const rm_triangular *r = &t->basic->r;
    const int64_t count = t->basic->dense.count, pieces = rm_divide_up(count, RM_SPARSE_SLICE);
    const int64_t room =
        (int64_t)r->factor->columns * RM_SPARSE_SLICE + rm_slice_room(r->widest, RM_SPARSE_SLICE);
    const int64_t bytes = room * (int64_t)sizeof(double) + (int64_t)rm_rows_buffer_size(t->rows);
    if (!(t->piece = rm_allocate_zeroed(t->context, pieces, sizeof *t->piece)))
        return ROWMERGE_OUT_OF_MEMORY;
    t->allowed = most;
    int status = rm_parallel_for(t->context, (rm_loop){count, RM_SPARSE_SLICE, transform_slice, t, bytes, 0});
    if (!status && t->allowed >= 0)
        status = join_pieces(t, pieces, most - t->allowed);
    for (int64_t k = 0; k < pieces; k++)
        rm_free(t->context, t->piece[k].entry);
    rm_free(t->context, t->piece);
    return status;
}

int rm_dense_rows_transform(const rm_context *context, const rm_rows *rows, const rm_basic *basic, bool full,
                            rm_rowwise *h)
{
    const rm_dense_rows *dense = &basic->dense;
    const int32_t n = basic->factor->columns;
    transformation t = {context, rows, basic, rm_allocate(context, n, sizeof *t.place), .h = h};
    *h = (rm_rowwise){0};
    if (!t.place)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n; j++)
        t.place[basic->factor->order[j]] = j;
    int64_t entries = 0;
    for (int32_t d = 0; d < dense->count; d++)
        entries += rows->start[dense->row[d] + 1] - rows->start[dense->row[d]];
    const int64_t most = full ? 0 : rm_dense_sparse_limit(n, dense->count);
    int status = entries <= most ? transform_sparse(&t, most) : 0;
    if (!status && !h->value)
        status = transform_full(&t);
    rm_free(context, t.place);
    return status ? status : rm_rows_status(context, rows);
}
