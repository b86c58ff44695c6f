/* Supernodes move to storage of their new size. Fresh memory costs far more than a copy, so the largest
 * supernode goes first, and each later one into the holes that the others left. A supernode that finds none
 * gets an allocation of its own, which never becomes a hole, so the waste is bounded by the first storage. */
#include "update/rotate/visit.h"

#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"

static int64_t size_of(rm_hole h)
{
    return h.end - h.start;
}

/* A supernode that has moved is one piece: its R, then its list. */
static int64_t piece_bytes(const rm_supernode *supernode)
{
    return (rm_supernode_entries(supernode) + (supernode->width + 1) / 2) * (int64_t)sizeof(double);
}

/* Neighbours merge. When the list is full, the smallest hole is forgotten. */
static void give_back(struct rm_holes *holes, void *start, int64_t bytes)
{
    const int64_t skipped = (int64_t)(-(uintptr_t)start % sizeof(double));
    if (bytes - skipped < (int64_t)sizeof(double))
        return;
    rm_hole given = {(char *)start + skipped,
                     (char *)start + skipped + ((bytes - skipped) & -(int64_t)sizeof(double))};
    for (int k = holes->count - 1; k >= 0; k--) {
        if (holes->hole[k].end == given.start)
            given.start = holes->hole[k].start;
        else if (holes->hole[k].start == given.end)
            given.end = holes->hole[k].end;
        else
            continue;
        holes->hole[k] = holes->hole[--holes->count];
    }
    if (holes->count < RM_MOST_HOLES) {
        holes->hole[holes->count++] = given;
        return;
    }
    rm_hole *smallest = &given;
    for (rm_hole *h = holes->hole; h < holes->hole + RM_MOST_HOLES; h++)
        smallest = size_of(*h) < size_of(*smallest) ? h : smallest;
    *smallest = given;
}

static void *take_best_fit(struct rm_holes *holes, int64_t bytes)
{
    rm_hole *best = NULL;
    for (rm_hole *h = holes->hole; h < holes->hole + holes->count; h++)
        if (size_of(*h) >= bytes && (!best || size_of(*h) < size_of(*best)))
            best = h;
    if (!best)
        return NULL;
    char *start = best->start;
    best->start += bytes;
    if (best->start == best->end)
        *best = holes->hole[--holes->count];
    return start;
}

static void vacate(const rm_context *context, const rm_factor *factor, int32_t b)
{
    const rm_supernode *supernode = &factor->supernode[b];
    if (factor->holes->lodging[b] == RM_ON_ITS_OWN) {
        rm_free(context, supernode->r);
    } else if (factor->holes->lodging[b] == RM_IN_A_HOLE) {
        give_back(factor->holes, supernode->r, piece_bytes(supernode));
    } else {
        give_back(factor->holes, supernode->r,
                  rm_supernode_entries(supernode) * (int64_t)sizeof *supernode->r);
        give_back(factor->holes, supernode->column, supernode->width * (int64_t)sizeof *supernode->column);
    }
}

/* Row i of a supernode, indexed by the columns of its list. */
static double *row_of(const rm_supernode *supernode, int32_t i)
{
    return supernode->r + rm_packed_offset(i, supernode->width) - i;
}

/* Writes old row i on the new list, from its column `lead` on. */
static void copy_row(const rm_supernode *old, const rm_visit *visit, int32_t i, int32_t lead, double *to)
{
    const double *from = row_of(old, i);
    int32_t j = i, k = i;
    if (visit->own_slot) {
        j = rm_own_places(old);
        k = rm_own_places(&visit->shape);
        memset(to + lead, 0, (size_t)(k - lead) * sizeof *to);
    }
    memcpy(to + k, from + j, (size_t)(old->width - j) * sizeof *to);
    k += old->width - j;
    memset(to + k, 0, (size_t)(visit->shape.width - k) * sizeof *to);
    for (int32_t own = i; own < j; own++)
        to[visit->own_slot[own]] = from[own];
}

typedef struct {
    const rm_supernode *old;
    const rm_visit *visit;
    int64_t chunks;
} copy;

static int copy_staying_rows(void *data, rm_chunk chunk)
{
    const copy *job = data;
    const rm_visit *visit = job->visit;
    const int64_t pivots = job->old->pivots;
    for (int32_t i = (int32_t)(pivots * chunk.number / job->chunks);
         i < pivots * (chunk.number + 1) / job->chunks; i++) {
        const int32_t k = visit->own_slot ? visit->own_slot[i] : i;
        if (k < visit->shape.pivots)
            copy_row(job->old, visit, i, k, row_of(&visit->shape, k));
    }
    return 0;
}

static int take_spikes(rm_update *update, const rm_supernode *old, rm_visit *visit)
{
    const int64_t stride = rm_work_stride(update, visit), sides = update->factor->sides;
    double *spike = visit->spike = rm_update_take(update, visit->spikes * stride, sizeof *spike);
    for (int32_t i = 0; spike && i < old->pivots; i++) {
        if (visit->own_slot[i] < visit->shape.pivots)
            continue;
        double *c = update->factor->c + (old->first + i) * sides;
        copy_row(old, visit, i, 0, spike);
        memcpy(spike + visit->shape.width, c, (size_t)sides * sizeof *c);
        memset(c, 0, (size_t)sides * sizeof *c);
        spike[stride - 1] = 1;
        spike += stride;
    }
    return visit->spike ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* The pivots that were lifted here start with rows of zeros. */
static void clear_lifted_rows(const rm_visit *visit)
{
    int32_t k = visit->shape.hard;
    for (const rm_lift *lift = visit->lifts; lift; lift = lift->next)
        if (!lift->dead) {
            memset(row_of(&visit->shape, k) + k, 0, (size_t)(visit->shape.width - k) * sizeof(double));
            k++;
        }
}

static int move_supernode(rm_update *update, rm_visit *visit)
{
    rm_factor *factor = update->factor;
    rm_supernode *old = &factor->supernode[visit->number], *shape = &visit->shape;
    if (visit->spikes > 0 && take_spikes(update, old, visit))
        return ROWMERGE_OUT_OF_MEMORY;
    double *reused = take_best_fit(factor->holes, piece_bytes(shape));
    shape->r = reused ? reused : rm_allocate(update->context, piece_bytes(shape), 1);
    if (!shape->r)
        return ROWMERGE_OUT_OF_MEMORY;
    shape->column = memcpy(shape->r + rm_supernode_entries(shape), shape->column,
                           (size_t)shape->width * sizeof *shape->column);
    copy job = {old, visit, 1 + rm_supernode_entries(old) / RM_VECTOR_RUN};
    rm_parallel_for(update->context, (rm_loop){job.chunks, 1, copy_staying_rows, .data = &job});
    clear_lifted_rows(visit);
    vacate(update->context, factor, visit->number);
    factor->holes->lodging[visit->number] = reused ? RM_IN_A_HOLE : RM_ON_ITS_OWN;
    *old = *shape;
    return 0;
}

typedef struct {
    int64_t entries;
    int32_t visit;
} mover;

static int larger_first(const void *a, const void *b)
{
    const mover *x = a, *y = b;
    return x->entries != y->entries ? (x->entries < y->entries) - (x->entries > y->entries)
                                    : x->visit - y->visit;
}

int rm_update_reshape(rm_update *update)
{
    rm_factor *factor = update->factor;
    if (!factor->holes)
        factor->holes =
            rm_allocate_zeroed(update->context, 1, sizeof *factor->holes + (size_t)factor->supernodes);
    mover *movers = rm_update_take(update, update->visits, sizeof *movers);
    if (!factor->holes || !movers)
        return ROWMERGE_OUT_OF_MEMORY;
    size_t count = 0;
    for (int32_t v = 0; v < update->visits; v++)
        if (update->visit[v].reshaped)
            movers[count++] = (mover){rm_supernode_entries(&update->visit[v].shape), v};
    qsort(movers, count, sizeof *movers, larger_first);
    int status = 0;
    for (size_t k = 0; !status && k < count; k++)
        status = move_supernode(update, &update->visit[movers[k].visit]);
    return status;
}
