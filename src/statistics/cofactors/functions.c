/* F Qxx F^T for sparse functions F of the unknowns.
 *
 * A function that the rows determine has T^T f = f, and so the Gram matrix of Q0. For another, T's terms are
 * added to that where the corrections of state.h are at hand, and do not cancel. Where they do, it is mostly
 * those of a local defect, so that is projected out of f first. Failing that, T^T f is written out, and takes a
 * sweep over the parts that it touches. */
#include "base/scratch.h"
#include "statistics/gram/gram.h"

typedef struct {
    const rm_statistics *statistics;
    const rm_functions *f;
    uint8_t *free; /* per item: some of its functions are undetermined */
    uint8_t *done;
    int32_t *open; /* the items that are written out */
} request;

static rm_bundle load(void *data, int32_t item, rm_room *room)
{
    const request *r = data;
    const int32_t k = r->f->size;
    rm_row *row = rm_room_take(room, k, sizeof *row);
    double *weight = rm_room_take(room, k, sizeof *weight);
    if (!weight)
        return (rm_bundle){0};
    for (int32_t v = 0; v < k; v++) {
        row[v] = r->f->row(r->f->data, item * k + v);
        weight[v] = 1;
    }
    return rm_bundle_make(r->statistics, room, k, row, weight);
}

/* The parts' terms, side by side: F V, F correction, and the sizes behind them. */
typedef struct {
    double *v, *correction; /* functions by null vectors */
    double *ky, *y;         /* functions by Y's columns: F V K^T S Y, and F S Y */
    double *z_size, *y_size;
} datum_terms;

static void add_part(const rm_statistics *statistics, const rm_null_part *part, const rm_bundle *bundle,
                     rm_room *room, datum_terms t, rm_gram gram)
{
    const int64_t k = bundle->vectors, d = part->vectors, columns = statistics->y.columns;
    memset(t.v, 0, (size_t)(k * d) * sizeof *t.v);
    memset(t.correction, 0, (size_t)(k * d) * sizeof *t.v);
    for (int64_t j = 0; j < bundle->width; j++) {
        const int32_t place = bundle->place[j];
        for (int64_t v = 0; v < k && rm_part_holds(part, place); v++) {
            const double entry = bundle->value[j * k + v] / rm_unit_at(statistics->basic, place);
            room->context->kernels->add_multiple(d, entry, part->v + rm_part_row(part, place), t.v + v * d);
            room->context->kernels->add_multiple(d, entry, part->correction + rm_part_row(part, place),
                                                 t.correction + v * d);
        }
    }
    rm_room_multiply(room, false, true, k, k, d, -1, t.v, d, t.correction, d, 1, gram.value, k);
    rm_room_multiply(room, false, true, k, k, d, -1, t.correction, d, t.v, d, 1, gram.value, k);
    rm_room_multiply(room, false, false, k, columns, d, 1, t.v, d, part->ky, columns, 1, t.ky, columns);
    for (int64_t v = 0; v < k; v++)
        for (int64_t e = 0; e < d; e++) {
            t.z_size[v] += fabs(t.v[v * d + e]) * part->z_spread[e];
            t.y_size[v] += fabs(t.v[v * d + e]) * part->y_spread[e];
        }
}

/* The terms of Y become those of T S Y. */
static void exchange_low_rank(const rm_statistics *statistics, const rm_bundle *bundle, rm_room *room,
                              datum_terms t, rm_gram gram)
{
    const int64_t k = bundle->vectors, columns = statistics->y.columns;
    double *y = rm_bundle_times(statistics->y, room, bundle, columns);
    if (!y)
        return;
    rm_gram_add_signed(statistics, room, columns, -1, y, gram);
    for (int64_t v = 0; v < k; v++) {
        double *own = y + v * columns;
        const double before = rm_dot(columns, own, own);
        room->context->kernels->add_multiple(columns, -1, t.ky + v * columns, own);
        gram.error[v] += rm_sum_error(sqrt(before), t.y_size[v], rm_dot(columns, own, own));
    }
    rm_gram_add_signed(statistics, room, columns, 1, y, gram);
}

/* Whether the corrections serve: among nested parts, all places must lie in the same ones. */
static bool has_corrections(const rm_projection *projection, const rm_bundle *bundle)
{
    bool same = projection->parts > 0;
    for (int32_t j = 1; j < bundle->width && projection->nested; j++)
        same = same && rm_part_of(projection, bundle->place[j]) == rm_part_of(projection, bundle->place[0]);
    return same;
}

static bool add_datum(const rm_statistics *statistics, const rm_bundle *bundle, rm_room *room, rm_gram gram)
{
    const rm_projection *projection = &statistics->projection;
    if (!has_corrections(projection, bundle))
        return false;
    const int64_t k = bundle->vectors;
    int32_t count;
    const rm_null_part **part = rm_bundle_parts(projection, room, bundle, &count);
    datum_terms t = {.v = rm_room_take(room, k * projection->most_vectors, sizeof *t.v)};
    t.correction = rm_room_take(room, k * projection->most_vectors, sizeof *t.correction);
    t.ky = rm_room_zeros(room, k * statistics->y.columns);
    t.z_size = rm_room_zeros(room, k);
    t.y_size = rm_room_zeros(room, k);
    double *basic = rm_room_take(room, k, sizeof *basic);
    if (room->status || !t.z_size || !t.y_size)
        return false;
    for (int64_t v = 0; v < k; v++)
        basic[v] = sqrt(fabs(gram.value[v * k + v]));
    for (int32_t p = 0; p < count; p++)
        add_part(statistics, part[p], bundle, room, t, gram);
    for (int64_t v = 0; v < k; v++)
        gram.error[v] += RM_SOLVE_ERROR * (t.z_size[v] + basic[v]) * (t.z_size[v] + basic[v]);
    if (statistics->y.columns > 0)
        exchange_low_rank(statistics, bundle, room, t, gram);
    return true;
}

/* All that went in was finite, so NaN comes of an overflow. */
static void store(const request *r, int32_t item, rm_gram gram)
{
    const int64_t k = gram.vectors;
    double *block = r->f->cofactors + item * k * k;
    for (int64_t i = 0; i < k; i++) {
        const double variance = gram.value[i * k + i];
        block[i * k + i] = isnan(variance) ? INFINITY : fabs(variance);
        for (int64_t j = 0; j < i; j++)
            block[i * k + j] = block[j * k + i] = gram.value[i * k + j];
    }
    r->done[item] = 1;
}

static bool accept(const request *r, int32_t item, rm_bundle bundle, rm_gram gram, rm_room *room)
{
    if (r->free[item]) {
        if (room->status || !has_corrections(&r->statistics->projection, &bundle))
            return true;
        if (!add_datum(r->statistics, &bundle, room, gram))
            return false;
    }
    for (int64_t v = 0; v < gram.vectors && (r->free[item] || !gram.last); v++) {
        const double variance = gram.value[v * gram.vectors + v];
        if (!(isfinite(variance) && gram.error[v] <= r->statistics->tolerance * variance))
            return false;
    }
    store(r, item, gram);
    return true;
}

static bool take(void *data, int32_t item, rm_gram gram, rm_room *room)
{
    const request *r = data;
    return accept(r, item, r->free[item] ? load(data, item, room) : (rm_bundle){0}, gram, room);
}

/* The part that holds all of an item, if that lies within another. */
static const rm_null_part *local_defect(const request *r, int32_t item)
{
    const rm_null_part *found = NULL;
    for (int32_t i = item * r->f->size; i < (item + 1) * r->f->size; i++) {
        const rm_row row = r->f->row(r->f->data, i);
        for (int32_t k = 0; k < row.count; k++) {
            const rm_null_part *part =
                rm_part_of(&r->statistics->projection, r->statistics->place[row.column[k]]);
            if (!part || !part->outer || (found && part != found))
                return NULL;
            found = part;
        }
    }
    return found;
}

static rm_bundle load_less_defect(void *data, int32_t index, rm_room *room)
{
    const request *r = data;
    const rm_bundle bundle = load(data, r->open[index], room);
    return room->status
               ? bundle
               : rm_bundle_project_part(r->statistics, room, &bundle, local_defect(r, r->open[index]));
}

static bool take_less_defect(void *data, int32_t index, rm_gram gram, rm_room *room)
{
    const request *r = data;
    return accept(r, r->open[index], load_less_defect(data, index, room), gram, room);
}

static int serve_local_defects(const rm_context *context, request *r, int32_t items, unsigned ways)
{
    int32_t count = 0;
    for (int32_t item = 0; item < items && r->statistics->null->seen.columns == 0; item++)
        if (r->free[item] && !r->done[item] && local_defect(r, item))
            r->open[count++] = item;
    const rm_gram_source source = {count, r, load_less_defect, take_less_defect, .ways = ways};
    return count > 0 ? rm_grams_find(context, r->statistics, source) : 0;
}

static rm_bundle load_projected(void *data, int32_t index, rm_room *room)
{
    const request *r = data;
    const rm_bundle bundle = load(data, r->open[index], room);
    return room->status || !r->free[r->open[index]] ? bundle
                                                    : rm_bundle_project(r->statistics, room, &bundle);
}

static bool take_projected(void *data, int32_t index, rm_gram gram, rm_room *room)
{
    (void)room;
    store(data, ((const request *)data)->open[index], gram);
    return true;
}

/* Where the solver projects, it does so for a few items at a time, on all places. */
typedef struct {
    const request *request;
    const int32_t *item;
    int64_t sides;
    double *x;
} batch;

static rm_bundle load_from_batch(void *data, int32_t index, rm_room *room)
{
    const batch *b = data;
    const int64_t k = b->request->f->size, n = b->request->statistics->rows->columns;
    rm_bundle bundle = {(int32_t)k, .place = rm_room_take(room, n, sizeof *bundle.place)};
    bundle.value = rm_room_take(room, n * k, sizeof *bundle.value);
    for (int32_t j = 0; j < n && bundle.value; j++) {
        const double *x = b->x + j * b->sides + index * k;
        if (rm_largest(k, x) == 0)
            continue;
        memcpy(bundle.value + bundle.width * k, x, (size_t)k * sizeof *x);
        bundle.place[bundle.width++] = j;
    }
    return bundle;
}

static bool take_from_batch(void *data, int32_t index, rm_gram gram, rm_room *room)
{
    const batch *b = data;
    const rm_statistics *statistics = b->request->statistics;
    (void)room;
    for (int32_t v = 0; v < gram.vectors; v++) {
        const rm_row row = b->request->f->row(b->request->f->data, b->item[index] * gram.vectors + v);
        if (rm_is_blurred(statistics, rm_largest(row.count, row.value),
                          gram.value[(int64_t)v * gram.vectors + v]))
            return false;
    }
    store(b->request, b->item[index], gram);
    return true;
}

static int project_batch(const rm_context *context, batch *b, int32_t count, double share)
{
    const rm_statistics *statistics = b->request->statistics;
    const rm_functions *f = b->request->f;
    b->sides = (int64_t)count * f->size;
    if (!(b->x = rm_allocate_zeroed(context, statistics->rows->columns * b->sides, sizeof *b->x)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t side = 0; side < b->sides; side++) {
        const rm_row row = f->row(f->data, b->item[side / f->size] * f->size + side % f->size);
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t place = statistics->place[row.column[k]];
            b->x[place * b->sides + side] = row.value[k] * rm_unit_at(statistics->basic, place);
        }
    }
    int status = rm_least_norm_apply_transposed(context, statistics->null, (int32_t)b->sides, b->x);
    if (!status)
        status = rm_grams_find(
            context, statistics,
            (rm_gram_source){count, b, load_from_batch, take_from_batch, RM_SWEEPS, .share = share});
    rm_free(context, b->x);
    return status;
}

static int32_t list_open(const request *r, int32_t items, bool by_solver)
{
    int32_t count = 0;
    for (int32_t item = 0; item < items; item++)
        if (!r->done[item] && (r->free[item] && r->statistics->projection.moved_count > 0) == by_solver)
            r->open[count++] = item;
    return count;
}

typedef struct {
    const request *request;
    int32_t count;
    double *image;
} accumulation;

static void add_response(void *data, const double *x)
{
    const accumulation *a = data;
    const rm_functions *f = a->request->f;
    const int64_t k = f->size;
    for (const int32_t *item = a->request->open; item < a->request->open + a->count; item++) {
        for (int32_t v = 0; v < k; v++) {
            const rm_row row = f->row(f->data, *item * f->size + v);
            a->image[v] = 0;
            for (int32_t e = 0; e < row.count; e++)
                a->image[v] += row.value[e] * x[row.column[e]];
        }
        for (int64_t at = 0; at < k * k; at++)
            f->cofactors[*item * k * k + at] += a->image[at / k] * a->image[at % k];
    }
}

static int sum_responses(const rm_context *context, const request *r, int32_t count)
{
    const int64_t k = r->f->size;
    accumulation a = {r, count, rm_allocate(context, k, sizeof *a.image)};
    for (int32_t i = 0; i < count; i++)
        memset(r->f->cofactors + r->open[i] * k * k, 0, (size_t)(k * k) * sizeof *a.image);
    const int status =
        a.image ? rm_responses_visit(context, r->statistics, add_response, &a) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, a.image);
    return status;
}

static int write_out(const rm_context *context, request *r, int32_t items, double share)
{
    int32_t count = list_open(r, items, false);
    int status = rm_grams_find(context, r->statistics,
                               (rm_gram_source){count, r, load_projected, take_projected, RM_SWEEPS,
                                                .share = share * count / (items + 1)});
    count = list_open(r, items, true);
    const int32_t step = (RM_SIDES_AT_ONCE - 1) / r->f->size + 1;
    const bool fewer_rows = r->statistics->rows->count < (int64_t)count * r->f->size / RM_RESPONSE_RATIO;
    for (int32_t first = 0; first < count && !fewer_rows && !status; first += step) {
        const int32_t some = (int32_t)rm_least(step, count - first);
        status = project_batch(context, &(batch){r, .item = r->open + first}, some, share * some / items);
    }
    count = list_open(r, items, true);
    return status || count == 0 ? status : sum_responses(context, r, count);
}

int rm_functions_serve(const rm_context *context, const rm_statistics *statistics, const rm_functions *f,
                       unsigned ways, double share)
{
    const int32_t items = f->count / f->size;
    rm_scratch scratch = {.context = context};
    request r = {statistics, f, .free = rm_scratch_zeroed(&scratch, items, sizeof *r.free)};
    r.done = rm_scratch_zeroed(&scratch, items, sizeof *r.done);
    r.open = rm_scratch_indices(&scratch, items);
    int status = scratch.status;
    for (int32_t i = 0; i < f->count && !status; i++)
        r.free[i / f->size] |= f->undetermined[i];
    if (!status && ways != RM_SWEEPS)
        status = rm_grams_find(context, statistics,
                               (rm_gram_source){items, &r, load, take, ways, .share = share / 2});
    if (!status)
        status = serve_local_defects(context, &r, items, ways);
    if (!status && (ways & RM_SWEEPS))
        status = write_out(context, &r, items, share / 2);
    rm_scratch_release(&scratch);
    return status;
}

/* A function is undetermined if it does not vanish on random null vectors. */
static int mark(const rm_context *context, const rm_statistics *statistics, const rm_functions *f)
{
    enum { TRIALS = 2 };
    const rm_basic *basic = statistics->basic;
    const int64_t n = basic->factor->columns;
    memset(f->undetermined, 0, (size_t)f->count);
    if (rm_nullity(basic) == 0)
        return 0;
    double *v = rm_allocate_zeroed(context, n * TRIALS, sizeof *v);
    if (!v)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < (int64_t)basic->dead * TRIALS; k++)
        v[(int64_t)basic->dead_place[k / TRIALS] * TRIALS + k % TRIALS] = rm_scatter((uint64_t)k);
    const int status = rm_complete_null_vectors(context, basic, TRIALS, v);
    const double noise = RM_MOVED_SHARE * rm_largest(n * TRIALS, v);
    for (int32_t i = 0; i < f->count && !status; i++) {
        const rm_row row = f->row(f->data, i);
        double sum[TRIALS] = {0}, size = 0;
        for (int32_t k = 0; k < row.count; k++) {
            const double *moved = v + (int64_t)statistics->place[row.column[k]] * TRIALS;
            const double entry =
                rm_largest(TRIALS, moved) > noise ? row.value[k] * basic->factor->scale[row.column[k]] : 0;
            size = rm_larger(size, fabs(entry));
            for (int t = 0; t < TRIALS; t++)
                sum[t] += entry * moved[t];
        }
        f->undetermined[i] = rm_largest(TRIALS, sum) > noise * size;
    }
    rm_free(context, v);
    return status;
}

int rm_statistics_functions(const rm_context *context, rm_statistics *statistics, const rm_functions *f)
{
    int status = mark(context, statistics, f);
    if (status)
        return status;
    status = memchr(f->undetermined, 1, (size_t)f->count) ? rm_variances_prepare(context, statistics)
                                                          : rm_statistics_invert(context, statistics);
    return status ? status : rm_functions_serve(context, statistics, f, RM_ALL_WAYS, 1 - rm_inversion_share);
}
