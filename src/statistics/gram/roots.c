/* Selected inversion in square-root form. On a supernode's columns R^-1 D R^-T is F F^T, where
 *
 *         R              F
 *     [ U  S ]     [ -U^-1 S L   U^-1 D ]      its pivots
 *                  [      L         0   ]      its other columns
 *
 * and L holds those columns' rows of the parent's F, made triangular when they have grown long. A vector's
 * square is then |F^T a|^2, in which the terms cancel before they are squared. An F lives until its children
 * have taken their rows, and only the supernodes above some waiting item are visited. */
#include <stdatomic.h>

#include "base/keys.h"
#include "base/scratch.h"
#include "statistics/gram/gram.h"

enum { PANEL = 64, SPARE_COLUMNS = 8 };

typedef struct {
    double *f;          /* a row for each of R's columns, in its order */
    int32_t *row;       /* per live column in ascending order: its row of f */
    int32_t columns;    /* of f */
    int32_t above;      /* the nearest ancestor that has pivots, or -1 */
    atomic_int users;   /* children that will read it, and 1 for its own visit; 0 if it is not needed */
    int64_t first, end; /* its items */
} root;

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
    const rm_gram_source *source;
    rm_waiting *waiting;
    root *root;
    char *scratch; /* per worker */
    double progress_per_cost;
} descent;

/* The flops of F and of making L triangular, most of which run in products. */
static double visit_cost(const rm_supernode *supernode)
{
    const double width = supernode->width;
    return 3 * width * width * (width + RM_STACKED_COST) + RM_ASSEMBLY_COST;
}

/* Marks the supernodes that are needed. Returns their cost, and gives that of the sweeps instead. */
static double plan(const descent *d, int64_t count, double *path, double *sweeps)
{
    const rm_factor *factor = d->statistics->basic->factor;
    for (int32_t b = factor->supernodes - 1; b >= 0; b--) {
        const rm_supernode *supernode = &factor->supernode[b];
        const int32_t parent = factor->parent[b];
        d->root[b].above =
            parent < 0 || factor->supernode[parent].pivots > 0 ? parent : d->root[parent].above;
        path[b] = (parent < 0 ? 0 : path[parent]) + RM_VISIT_COST +
                  (double)RM_GATHER_COST * supernode->width +
                  (double)RM_SOLVE_COST * (double)rm_packed_offset(supernode->pivots, supernode->width);
    }
    for (int64_t k = count - 1; k >= 0 && d->waiting[k].home >= 0; k--) {
        root *home = &d->root[d->waiting[k].home];
        home->end = home->users ? home->end : k + 1;
        home->first = k;
        home->users = 1;
        *sweeps += path[d->waiting[k].home] * d->waiting[k].vectors;
    }
    double cost = 0;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        root *above = d->root[b].users && d->root[b].above >= 0 ? &d->root[d->root[b].above] : NULL;
        cost += d->root[b].users ? visit_cost(&factor->supernode[b]) : 0;
        if (above)
            above->users += above->users ? 1 : 2;
    }
    return cost;
}

static void leave(const rm_context *context, root *r)
{
    if (atomic_fetch_sub(&r->users, 1) == 1) {
        rm_free(context, r->f);
        r->f = NULL;
    }
}

/* The rows of a supernode's F at some of its live places, from the last place to the first or in order. */
static double *gather(const descent *d, rm_room *room, int32_t b, int32_t count, const int32_t *place,
                      bool reversed)
{
    const root *r = &d->root[b];
    int32_t *position = rm_room_take(room, count, sizeof *position);
    double *rows = rm_room_take(room, (int64_t)count * r->columns, sizeof *rows);
    if (!position || !rows)
        return NULL;
    const bool found = rm_inverse_locate(&d->statistics->inverse.supernode[b], count, place, position);
    RM_ASSERT(found);
    for (int64_t i = 0; i < count && found; i++)
        memcpy(rows + (reversed ? count - 1 - i : i) * r->columns,
               r->f + (int64_t)r->row[position[i]] * r->columns, (size_t)r->columns * sizeof *rows);
    return rows;
}

static void list_rows(const rm_basic *basic, const rm_supernode *supernode, int64_t *key, int32_t *row)
{
    int32_t live = 0;
    for (int32_t k = 0; k < supernode->width; k++)
        if (basic->kind[supernode->column[k]] != RM_DEAD)
            key[live++] = rm_key(supernode->column[k], k);
    rm_keys_sort(live - supernode->pivots, key + supernode->pivots);
    for (int32_t k = 0; k < live; k++)
        row[k] = rm_key_index(key[k]);
}

static void solve_pivots(const descent *d, rm_room *room, const rm_supernode *supernode, const root *r)
{
    const int64_t columns = r->columns, inherited = columns - supernode->pivots;
    for (int32_t i = 0; i < supernode->pivots; i++)
        r->f[i * columns + inherited + i] = d->statistics->counted[supernode->first + i];
    for (int32_t top = (supernode->pivots - 1) / PANEL * PANEL; top >= 0 && rm_room_goes_on(room);
         top -= PANEL)
        d->context->kernels->solve_backward(
            (int32_t)rm_least(PANEL, supernode->pivots - top), supernode->width - top,
            supernode->r + rm_packed_offset(top, supernode->width), r->columns, r->f + top * columns);
}

/* L begins with the topmost unknown, so that the large, smooth terms stay in its first columns. */
static void fill(const descent *d, rm_room *room, int32_t b)
{
    const rm_supernode *supernode = &d->statistics->basic->factor->supernode[b];
    const rm_inverse_supernode *live = &d->statistics->inverse.supernode[b];
    root *r = &d->root[b];
    const int32_t rest = live->width - live->pivots, length = rest > 0 ? d->root[r->above].columns : 0;
    double *l = rest > 0 ? gather(d, room, r->above, rest, live->column + live->pivots, true) : NULL;
    const int32_t kept = length > rest + rest / 4 + SPARE_COLUMNS ? rest : length;
    if (l && kept < length)
        rm_room_triangularize(room, rest, length, l);
    r->columns = kept + supernode->pivots;
    int64_t *key = rm_room_take(room, live->width, sizeof *key);
    r->f = key ? rm_allocate_zeroed(d->context, (int64_t)supernode->width * (r->columns + 1), sizeof *r->f)
               : NULL;
    if (!r->f) {
        room->status = room->status ? room->status : ROWMERGE_OUT_OF_MEMORY;
        return;
    }
    r->row = (int32_t *)(r->f + (int64_t)supernode->width * r->columns);
    list_rows(d->statistics->basic, supernode, key, r->row);
    for (int64_t i = 0; l && i < rest; i++)
        memcpy(r->f + (int64_t)r->row[live->width - 1 - i] * r->columns, l + i * length,
               (size_t)kept * sizeof *l);
    solve_pivots(d, room, supernode, r);
}

/* Each entry of F^T a is in error by the rounding of its own terms. What F has inherited is as large as the
 * noise, but a row of the problem has little of its square in the columns that hold it. */
static void add_errors(const descent *d, rm_room *room, const rm_bundle *bundle, int64_t columns,
                       double *rows, const double *image, rm_gram gram)
{
    const int64_t k = bundle->vectors;
    double *sizes = rm_room_take(room, bundle->live * k, sizeof *sizes),
           *terms = rm_room_zeros(room, k * columns);
    if (!sizes || !terms)
        return;
    for (int64_t at = 0; at < bundle->live * k; at++)
        sizes[at] = fabs(bundle->value[at]);
    for (int64_t at = 0; at < bundle->live * columns; at++)
        rows[at] = fabs(rows[at]);
    rm_room_multiply(room, true, false, k, columns, bundle->live, RM_SOLVE_ERROR, sizes, k, rows, columns, 0,
                     terms, columns);
    for (int32_t v = 0; v < k; v++) {
        const double noise = RM_SOLVE_ERROR * (rm_bundle_noise(&d->statistics->z_noise, bundle, v) +
                                               rm_bundle_noise(&d->statistics->y_noise, bundle, v));
        gram.error[v] += noise * (noise + (d->source->leverages ? 0 : 2 * sqrt(gram.value[v * k + v])));
        for (int64_t j = v * columns; j < (v + 1) * columns; j++)
            gram.error[v] += terms[j] * (terms[j] + 2 * fabs(image[j]));
    }
}

static void serve(const descent *d, rm_room *room, rm_waiting *waiting)
{
    const rm_statistics *statistics = d->statistics;
    const rm_bundle bundle = d->source->load(d->source->data, waiting->item, room);
    const int64_t k = bundle.vectors, columns = d->root[waiting->home].columns;
    rm_gram gram = rm_gram_open(room, bundle.vectors);
    double *image = rm_room_take(room, k * columns, sizeof *image);
    double *rows = image ? gather(d, room, waiting->home, bundle.live, bundle.place, false) : NULL;
    if (!rows)
        return;
    rm_room_multiply(room, true, false, k, columns, bundle.live, 1, bundle.value, k, rows, columns, 0, image,
                     columns);
    rm_room_multiply(room, false, true, k, k, columns, 1, image, columns, image, columns, 0, gram.value, k);
    add_errors(d, room, &bundle, columns, rows, image, gram);
    rm_gram_add_low_rank(statistics, room, &bundle, statistics->border.rows + statistics->border.gain.columns,
                         gram);
    gram.last =
        d->source->leverages && rm_largest(k, gram.error) <= rm_smaller(RM_ROOT_ERROR, statistics->tolerance);
    waiting->done = rm_gram_offer(statistics, d->source, waiting->item, &bundle, gram, room);
}

static int visit(const descent *d, int32_t b, char *scratch)
{
    root *r = &d->root[b];
    rm_room room = rm_room_open(d->context, scratch);
    fill(d, &room, b);
    int status = rm_room_close(&room);
    if (r->above >= 0)
        leave(d->context, &d->root[r->above]);
    for (int64_t k = r->first; k < r->end && !status; k++) {
        room = rm_room_open(d->context, scratch);
        serve(d, &room, &d->waiting[k]);
        status = rm_room_close(&room);
    }
    leave(d->context, r);
    const double cost = visit_cost(&d->statistics->basic->factor->supernode[b]);
    return status ? status : rm_progress_advance(d->context, cost * d->progress_per_cost);
}

static int run_task(void *data, int32_t task, int worker, int64_t offset)
{
    const descent *d = data;
    const rm_tasks *tasks = &d->statistics->basic->r.tasks;
    int status = 0;
    (void)offset;
    for (int32_t b = tasks->first[task + 1] - 1; b >= tasks->first[task] && !status; b--)
        if (d->root[b].users)
            status = visit(d, b, d->scratch + (int64_t)worker * RM_ROOM_BYTES);
    return status;
}

int rm_grams_by_roots(const rm_context *context, const rm_statistics *statistics,
                      const rm_gram_source *source, int64_t count, rm_waiting *waiting)
{
    const int32_t supernodes = statistics->basic->factor->supernodes;
    rm_scratch scratch = {.context = context};
    descent d = {context, statistics, source, .waiting = waiting};
    d.root = rm_scratch_zeroed(&scratch, supernodes, sizeof *d.root);
    d.scratch = rm_scratch_take(&scratch, context->threads, RM_ROOM_BYTES);
    double *path = rm_scratch_take(&scratch, supernodes, sizeof *path), sweeps = 0;
    int status = scratch.status;
    const double cost = status ? 0 : plan(&d, count, path, &sweeps);
    if (cost > 0 && (cost < sweeps || context->options.task_flops)) {
        d.progress_per_cost = source->share / cost;
        status = rm_tasks_run(context, &statistics->basic->r.tasks,
                              &(rm_traversal){context->threads, true, run_task, &d, NULL, 0});
        for (int32_t b = 0; b < supernodes; b++)
            rm_free(context, d.root[b].f);
    } else if (!status) {
        status = rm_progress_advance(context, source->share);
    }
    rm_scratch_release(&scratch);
    return status;
}
