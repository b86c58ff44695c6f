/* Takes the items through the three ways. */
#include "statistics/gram/gram.h"

#include <stdlib.h>

#include "base/parallel.h"

/* A bundle of so many entries waits until the others are done, and then has all threads for its products. */
enum { LARGE_BUNDLE = 1 << 15 };
/* Of the progress, for each way. */
static const double sums_share = 0.6, roots_share = 0.2, sweeps_share = 0.2;

enum { DONE = -3, LARGE = -2, NO_HOME = -1 };

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
    const rm_gram_source *source;
    int32_t *home; /* per item, after the sums */
    int32_t *vectors;
    rm_waiting *waiting;
} survey;

rm_gram rm_gram_open(rm_room *room, int32_t vectors)
{
    double *value = rm_room_zeros(room, (int64_t)vectors * (vectors + 1));
    return (rm_gram){vectors, value, value ? value + (int64_t)vectors * vectors : NULL, false};
}

bool rm_gram_offer(const rm_statistics *statistics, const rm_gram_source *source, int32_t item,
                   const rm_bundle *bundle, rm_gram gram, rm_room *room)
{
    for (int64_t j = 0; j < bundle->width && statistics->leak != 0; j++) {
        for (int32_t v = 0; v < bundle->vectors; v++) {
            const double leaked = statistics->leak * bundle->value[j * bundle->vectors + v];
            gram.error[v] += leaked * leaked;
        }
    }
    return !room->status && source->take(source->data, item, gram, room);
}

static int sum_item(const survey *s, int64_t index, char *scratch)
{
    rm_room room = rm_room_open(s->context, scratch);
    const int32_t item = (int32_t)index;
    const rm_bundle bundle = s->source->load(s->source->data, item, &room);
    const bool large = bundle.vectors > 1 && (int64_t)bundle.vectors * bundle.width >= LARGE_BUNDLE;
    const rm_gram gram = large && scratch ? (rm_gram){0} : rm_gram_open(&room, bundle.vectors);
    s->vectors[index] = bundle.vectors;
    if (room.status || !gram.value)
        s->home[index] = LARGE;
    else if (!rm_gram_by_sums(s->statistics, &room, &bundle, gram))
        s->home[index] = NO_HOME;
    else if (rm_gram_offer(s->statistics, s->source, item, &bundle, gram, &room))
        s->home[index] = DONE;
    else
        s->home[index] = bundle.live > 0 && !large ? s->statistics->owner[bundle.place[0]] : NO_HOME;
    return rm_room_close(&room);
}

static int sum_items(void *data, rm_chunk chunk)
{
    const survey *s = data;
    int status = 0;
    for (int64_t index = chunk.first; index < chunk.end && !status; index++) {
        status = sum_item(s, index, chunk.scratch);
        status = status || s->vectors[index] < RM_SIDES_AT_ONCE ? status : rm_progress_advance(s->context, 0);
    }
    return status;
}

static int sweep_item(void *data, rm_chunk chunk)
{
    const survey *s = data;
    const rm_waiting *waiting = &s->waiting[chunk.number];
    if (waiting->done)
        return 0;
    rm_room room = rm_room_open(s->context, chunk.scratch);
    const rm_bundle bundle = s->source->load(s->source->data, waiting->item, &room);
    rm_gram gram = rm_gram_open(&room, bundle.vectors);
    gram.last = true;
    if (!room.status)
        rm_gram_by_sweep(s->statistics, &room, &bundle, gram);
    if (!room.status)
        rm_gram_offer(s->statistics, s->source, waiting->item, &bundle, gram, &room);
    return rm_room_close(&room);
}

static int compare_homes(const void *a, const void *b)
{
    const rm_waiting *x = a, *y = b;
    return x->home != y->home ? x->home - y->home : x->item - y->item;
}

static int serve_the_rest(survey *s)
{
    const rm_gram_source *source = s->source;
    int64_t count = 0;
    for (int64_t index = 0; index < source->count; index++)
        count += s->home[index] != DONE;
    if (count == 0)
        return rm_progress_advance(s->context, (roots_share + sweeps_share) * source->share);
    if (!(s->waiting = rm_allocate(s->context, count, sizeof *s->waiting)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t index = 0, k = 0; index < source->count; index++)
        if (s->home[index] != DONE)
            s->waiting[k++] = (rm_waiting){(int32_t)index, s->home[index], s->vectors[index], false};
    qsort(s->waiting, (size_t)count, sizeof *s->waiting, compare_homes);
    rm_gram_source rooted = *source;
    rooted.share *= roots_share;
    int status = s->waiting[count - 1].home >= 0
                     ? rm_grams_by_roots(s->context, s->statistics, &rooted, count, s->waiting)
                     : rm_progress_advance(s->context, rooted.share);
    if (!status && (source->ways & RM_SWEEPS))
        status = rm_parallel_for(
            s->context, (rm_loop){count, 1, sweep_item, s, RM_ROOM_BYTES, sweeps_share * source->share});
    rm_free(s->context, s->waiting);
    return status;
}

int rm_grams_find(const rm_context *context, const rm_statistics *statistics, rm_gram_source source)
{
    survey s = {context, statistics, &source,
                .home = rm_allocate(context, 2 * (int64_t)source.count, sizeof *s.home)};
    if (!s.home)
        return ROWMERGE_OUT_OF_MEMORY;
    s.vectors = s.home + source.count;
    for (int32_t index = 0; index < source.count; index++) {
        s.home[index] = NO_HOME;
        s.vectors[index] = 0;
    }
    const rm_loop summing = {source.count, RM_HEAVY_RUN,  sum_items,
                             &s,           RM_ROOM_BYTES, sums_share * source.share};
    int status = source.ways & RM_SUMS_AND_ROOTS ? rm_parallel_for(context, summing)
                                                 : rm_progress_advance(context, summing.share);
    for (int64_t index = 0; index < source.count && !status; index++)
        if (s.home[index] == LARGE)
            status = sum_item(&s, index, NULL);
    if (!status)
        status = serve_the_rest(&s);
    rm_free(context, s.home);
    return status ? status : rm_rows_status(context, statistics->rows);
}
