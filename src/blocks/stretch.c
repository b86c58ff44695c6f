#include "blocks/stretch.h"

#include "base/keys.h"
#include "base/numbers.h"
#include "base/scratch.h"
#include "blocks/list.h"
#include "blocks/piece.h"

/* A subtree with no more pivots than this, plus two for each dense row, gives one piece. The links then add
 * about as much to a front as the piece does. */
enum { PIECE_PIVOTS = 24 };

typedef struct {
    const rm_rows *rows;
    const rm_plan *plan;
    rm_stretched *made;
    int32_t *group;   /* per column: the front at the top of its piece */
    int32_t *meeting; /* per link: the first front above both its pieces, or plan->fronts */
    double *largest;  /* per column, of the sparse rows */
    int64_t *key;     /* a row's entries by group */
    void *buffer;
} stretching;

static void note_sizes(rm_row row, double *largest)
{
    for (int32_t k = 0; k < row.count; k++)
        largest[row.column[k]] = rm_larger(largest[row.column[k]], fabs(row.value[k]));
}

static double row_size(rm_row row, const double *largest)
{
    double size = 0;
    for (int32_t k = 0; k < row.count; k++)
        size = rm_larger(size, rm_size_beside(row.value[k], largest[row.column[k]]));
    return size;
}

/* `top` is scratch for each front, and starts zeroed. */
static void group_columns(const stretching *s, int32_t *top)
{
    const rm_plan *plan = s->plan;
    const int64_t most = PIECE_PIVOTS + 2 * (int64_t)plan->dense_count;
    int32_t *pivots = top + plan->fronts;
    for (int32_t f = 0; f < plan->fronts; f++) {
        pivots[f] += rm_plan_pivots(plan, f);
        if (plan->parent[f] >= 0)
            pivots[plan->parent[f]] += pivots[f];
    }
    for (int32_t f = plan->fronts - 1; f >= 0; f--) {
        top[f] = plan->parent[f] >= 0 && pivots[plan->parent[f]] <= most ? top[plan->parent[f]] : f;
        for (int32_t at = plan->first_pivot[f]; at < plan->first_pivot[f + 1]; at++)
            s->group[plan->order[at]] = top[f];
    }
}

/* Sorts the row's entries into s->key, and counts the groups. A row of weight zero has none. */
static int32_t sort_into_pieces(const stretching *s, int32_t i, rm_row *row)
{
    *row = rm_rows_root_weight(s->rows, i) > 0 ? rm_rows_get(s->rows, i, s->buffer) : (rm_row){0};
    for (int32_t k = 0; k < row->count; k++)
        s->key[k] = rm_key(s->group[row->column[k]], k);
    rm_keys_sort(row->count, s->key);
    int32_t pieces = 0;
    for (int32_t k = 0; k < row->count; k++)
        pieces += k == 0 || rm_key_place(s->key[k]) != rm_key_place(s->key[k - 1]);
    return pieces;
}

static int32_t new_link(const stretching *s, int32_t from, int32_t to)
{
    while (from >= 0 && from < to)
        from = s->plan->parent[from];
    s->meeting[s->made->links] = from < 0 ? s->plan->fronts : from;
    return s->rows->columns + s->made->links++;
}

static void cut_row(const stretching *s, int32_t i)
{
    rm_rows *list = &s->made->rows;
    rm_row row;
    const int32_t pieces = sort_into_pieces(s, i, &row);
    const double divisor = rm_piece_divisor(row_size(row, s->largest));
    const double root_weight = rm_rows_root_weight(s->rows, i) * divisor * sqrt(pieces);
    const uint8_t flags = s->rows->flags[i] & RM_ROW_CONSTRAINT;
    double *rhs = list->rhs + (int64_t)list->count * list->sides;
    for (int32_t side = 0; side < list->sides && pieces > 0; side++)
        rhs[side] = s->rows->rhs[(int64_t)i * list->sides + side] / divisor;
    for (int32_t piece = 0, k = 0, link = -1; piece < pieces; piece++) {
        const int32_t group = rm_key_place(s->key[k]);
        for (; k < row.count && rm_key_place(s->key[k]) == group; k++)
            rm_list_put(list, row.column[rm_key_index(s->key[k])],
                        row.value[rm_key_index(s->key[k])] / divisor);
        if (link >= 0)
            rm_list_put(list, link, 1);
        if (k < row.count)
            rm_list_put(list, link = new_link(s, group, rm_key_place(s->key[k])), -1);
        rm_inner_rows_close(list, flags, root_weight);
    }
}

/* The links that meet in a front come before its pivots. `next` is zeroed scratch for fronts + 2. */
static void order_columns(const stretching *s, int32_t *next)
{
    const rm_plan *plan = s->plan;
    for (int32_t link = 0; link < s->made->links; link++)
        next[s->meeting[link] + 1]++;
    for (int32_t f = 0; f < plan->fronts; f++) {
        const int32_t first = next[f] + next[f + 1], pivots = rm_plan_pivots(plan, f);
        memcpy(s->made->order + first, plan->order + plan->first_pivot[f], (size_t)pivots * sizeof(int32_t));
        next[f + 1] = first + pivots;
    }
    for (int32_t link = 0; link < s->made->links; link++)
        s->made->order[next[s->meeting[link]]++] = s->rows->columns + link;
}

static int make_room(const rm_context *context, stretching *s, rm_scratch *scratch)
{
    const rm_rows *rows = s->rows;
    int64_t links = 0;
    for (int32_t k = 0; k < s->plan->dense_count; k++) {
        rm_row row;
        const int32_t pieces = sort_into_pieces(s, s->plan->dense_row[k], &row);
        links += pieces > 0 ? pieces - 1 : 0;
    }
    const rm_room room = {rows->count + links, rows->start[rows->count] + 2 * links, rows->columns + links,
                          rows->sides};
    const int status = rm_list_init(context, room, &s->made->rows);
    if (status || !(s->meeting = rm_scratch_indices(scratch, links)) ||
        !(s->made->order = rm_allocate(context, room.columns, sizeof *s->made->order)) ||
        !(s->made->junction = rm_allocate_zeroed(context, room.columns, 1)))
        return status ? status : ROWMERGE_OUT_OF_MEMORY;
    s->made->rows.junction = memcpy(s->made->junction, rows->junction, (size_t)rows->columns);
    return 0;
}

static void copy_sparse_rows(const stretching *s)
{
    for (int32_t i = 0, dense = 0; i < s->rows->count; i++) {
        if (dense < s->plan->dense_count && s->plan->dense_row[dense] == i) {
            dense++;
            continue;
        }
        rm_list_copy(&s->made->rows, s->rows, i, s->buffer);
        if (rm_rows_root_weight(s->rows, i) > 0)
            note_sizes(rm_rows_gauge(s->rows, i, s->buffer), s->largest);
    }
}

int rm_stretch(const rm_context *context, const rm_rows *rows, const rm_plan *plan, rm_stretched *stretched)
{
    rm_scratch scratch = {.context = context};
    stretching s = {rows, plan, .made = stretched};
    *stretched = (rm_stretched){0};
    s.group = rm_scratch_indices(&scratch, rows->columns);
    s.largest = rm_scratch_zeroed(&scratch, rows->columns, sizeof *s.largest);
    s.key = rm_scratch_take(&scratch, rows->longest, sizeof *s.key);
    s.buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    int32_t *top = rm_scratch_zeroed(&scratch, 2 * (int64_t)plan->fronts, sizeof *top);
    int32_t *next = rm_scratch_zeroed(&scratch, plan->fronts + (int64_t)2, sizeof *next);
    int status = scratch.status;
    if (!status) {
        group_columns(&s, top);
        status = make_room(context, &s, &scratch);
    }
    if (!status && !(status = rm_rows_status(context, rows))) {
        copy_sparse_rows(&s);
        for (int32_t k = 0; k < plan->dense_count; k++)
            cut_row(&s, plan->dense_row[k]);
        order_columns(&s, next);
        status = rm_rows_status(context, rows);
    }
    rm_scratch_release(&scratch);
    return status;
}

void rm_stretched_release(const rm_context *context, rm_stretched *stretched)
{
    rm_inner_rows_release(context, &stretched->rows);
    rm_free(context, stretched->junction);
    rm_free(context, stretched->order);
    *stretched = (rm_stretched){0};
}
