#include "analyze/tree/group.h"

#include "base/memory.h"

int64_t rm_height_limit(int32_t width)
{
    const int64_t limit = RM_HEIGHT_RATIO * (int64_t)width;
    return limit > RM_LEAST_HEIGHT_LIMIT ? limit : RM_LEAST_HEIGHT_LIMIT;
}

bool rm_is_oversized(int64_t height, int64_t children, int32_t width)
{
    return height > rm_height_limit(width) || children > RM_MOST_CHILDREN;
}

const int32_t *rm_piece_supervariables(rm_workshop *shop, rm_piece piece, int32_t *count)
{
    const rm_draft *draft = shop->draft;
    if (piece.front == RM_OWN_ROWS) {
        *count = rm_row_supervariables(draft->pattern, draft->row[piece.first], shop->buffer,
                                       shop->row_supervariables);
        return shop->row_supervariables;
    }
    if (piece.front >= draft->fronts) {
        const rm_draft_front *front = &shop->added->front[piece.front - draft->fronts];
        *count = front->supervariables;
        return shop->added->supervariable + front->start;
    }
    const rm_draft_front *front = &draft->front[piece.front];
    const int32_t first = rm_pivot_supervariables(draft, front);
    *count = front->supervariables - first;
    return draft->supervariable + front->start + first;
}

void rm_assign_pieces(rm_workshop *shop, const rm_piece *pieces, int32_t count, int32_t f)
{
    rm_draft *draft = shop->draft;
    for (const rm_piece *piece = pieces; piece < pieces + count; piece++) {
        if (piece->front >= draft->fronts)
            shop->added->front[piece->front - draft->fronts].parent = f;
        else if (piece->front != RM_OWN_ROWS)
            draft->front[piece->front].parent = f;
        for (int32_t k = 0; piece->front == RM_OWN_ROWS && k < piece->rows; k++)
            draft->home[piece->first + k] = f;
    }
}

/* Makes room for one more front of at most this width, and starts it with no supervariables. */
static rm_draft_front *open_front(rm_workshop *shop, int32_t width)
{
    rm_additions *added = shop->added;
    if (shop->status)
        return NULL;
    rm_draft_front *front =
        rm_grow(shop->context, added->front, &added->front_room, added->fronts + 1, sizeof *front);
    int32_t *supervariable = NULL;
    if (front) {
        added->front = front;
        supervariable = rm_grow(shop->context, added->supervariable, &added->supervariable_room,
                                added->listed + width, sizeof *supervariable);
    }
    if (!supervariable) {
        shop->status = ROWMERGE_OUT_OF_MEMORY;
        return NULL;
    }
    added->supervariable = supervariable;
    front[added->fronts] = (rm_draft_front){.start = added->listed};
    return &front[added->fronts];
}

static void add_supervariables(rm_workshop *shop, rm_draft_front *front, rm_piece piece)
{
    int32_t count, *list = shop->added->supervariable + front->start;
    const int32_t *supervariables = rm_piece_supervariables(shop, piece, &count);
    for (int32_t k = 0; k < count; k++) {
        if (!shop->mark[supervariables[k]]) {
            shop->mark[supervariables[k]] = 1;
            list[front->supervariables++] = supervariables[k];
            front->width += shop->draft->weight[supervariables[k]];
        }
    }
}

static void drop_supervariables(rm_workshop *shop, rm_draft_front *front, int32_t kept)
{
    while (front->supervariables > kept) {
        const int32_t supervariable = shop->added->supervariable[front->start + --front->supervariables];
        shop->mark[supervariable] = 0;
        front->width -= shop->draft->weight[supervariable];
    }
}

/* Shell's sort: the lists are short, and qsort may allocate. */
static void sort_supervariables(int32_t *list, int32_t count)
{
    for (int32_t gap = count / 3 | 1; gap > 0; gap = gap == 1 ? 0 : gap / 3 | 1) {
        for (int32_t k = gap, j; k < count; k++) {
            const int32_t supervariable = list[k];
            for (j = k; j >= gap && list[j - gap] > supervariable; j -= gap)
                list[j] = list[j - gap];
            list[j] = supervariable;
        }
    }
}

static rm_piece close_front(rm_workshop *shop, rm_draft_front *front, const rm_piece *pieces, int32_t count)
{
    rm_additions *added = shop->added;
    int64_t height = 0;
    for (int32_t k = 0; k < count; k++)
        height += pieces[k].rows;
    for (int32_t k = 0; k < front->supervariables; k++)
        shop->mark[added->supervariable[front->start + k]] = 0;
    sort_supervariables(added->supervariable + front->start, front->supervariables);
    front->handed = rm_handed_rows(height, 0, front->width);
    added->listed += front->supervariables;
    const int32_t f = (int32_t)(shop->draft->fronts + added->fronts++);
    rm_assign_pieces(shop, pieces, count, f);
    return (rm_piece){.front = f, .rows = front->handed};
}

/* Takes pieces for as long as their stack is not oversized at its own width. Returns how many. */
static int32_t fill_front(rm_workshop *shop, rm_draft_front *front, const rm_piece *pieces, int32_t count)
{
    int64_t height = 0, children = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t supervariables = front->supervariables;
        add_supervariables(shop, front, pieces[k]);
        height += pieces[k].rows;
        children += pieces[k].front != RM_OWN_ROWS;
        if (k > 0 && rm_is_oversized(height, children, front->width)) {
            drop_supervariables(shop, front, supervariables);
            return k;
        }
    }
    return count;
}

static bool fits(const rm_piece *pieces, int32_t count, int32_t width)
{
    int64_t height = 0, children = 0;
    for (int32_t k = 0; k < count; k++) {
        height += pieces[k].rows;
        children += pieces[k].front != RM_OWN_ROWS;
    }
    return !rm_is_oversized(height, children, width);
}

/* Every pass makes progress: it turns runs into trapezoids, and any two trapezoids fit together. */
int32_t rm_bound_pieces(rm_workshop *shop, rm_piece *pieces, int32_t count, int32_t width)
{
    while (!shop->status && !fits(pieces, count, width)) {
        int32_t left = 0;
        for (int32_t k = 0, taken; k < count; k += taken) {
            rm_draft_front *front = open_front(shop, width);
            if (!front)
                return 0;
            taken = fill_front(shop, front, pieces + k, count - k);
            if (taken == 1 && pieces[k].front != RM_OWN_ROWS) {
                drop_supervariables(shop, front, 0);
                pieces[left++] = pieces[k];
            } else {
                pieces[left++] = close_front(shop, front, pieces + k, taken);
            }
        }
        count = left;
    }
    return count;
}

rm_piece rm_merge_pieces(rm_workshop *shop, rm_piece *pieces, int32_t count, int32_t width)
{
    count = rm_bound_pieces(shop, pieces, count, width);
    rm_draft_front *front = open_front(shop, width);
    if (!front)
        return (rm_piece){.front = RM_OWN_ROWS};
    for (int32_t k = 0; k < count; k++)
        add_supervariables(shop, front, pieces[k]);
    return close_front(shop, front, pieces, count);
}
