/* Hands out the steps of a large merge, leftmost first, so that the next panel never waits behind far tiles.
 *
 * OpenMP's own dependencies would not do: libgomp ignores priorities, runs a task inside its creator once
 * the queue is long, and does not wake a waiting parent for new work. So the merge's own thread takes steps
 * until none is left, and whenever more are ready than it can take, it creates helper tasks. A helper takes
 * steps while any is ready and then ends, which frees its thread for other fronts. */
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"
#include "factor/merge/tiles.h"

enum { OWNER = 0, NONE = -1, NEVER = INT32_MAX - 1, BUSY = INT32_MAX };

typedef struct {
    rm_tiling *tiling;
    int32_t workers;
    atomic_int_fast64_t steps_done;

    omp_lock_t lock; /* guards the rest */
    int32_t panels_done;
    int32_t *received;     /* per tile: the number of panels applied to it */
    int32_t *awaited;      /* per tile: where its next update ends, NEVER or BUSY */
    int32_t *holder;       /* per tile: the worker that had it last, or NONE */
    int32_t *place;        /* per worker: the tile that it had last, or NONE while it is not running */
    int32_t *idle, idlers; /* the workers that no task stands for */
} schedule;

/* A panel is written as an update by no panels. */
static bool is_panel(const rm_step *step)
{
    return step->first_panel == step->last_panel;
}

/* Where a tile's next update ends. It takes a whole group, a half, a quarter and so on: the most that it can
 * work off before its own turn comes. */
static int32_t update_end(const schedule *s, int32_t tile, int32_t next)
{
    int32_t group = s->tiling->sizes.group, start = next - next % group;
    int32_t group_end = start + group < s->tiling->panels ? start + group : s->tiling->panels;
    for (int32_t size = group; size > 1; size = (size + 1) / 2) {
        int32_t end = next - (next - start) % size + size;
        end = end < group_end ? end : group_end;
        if (tile >= end + size - 1)
            return end;
    }
    return next + 1;
}

static void set_received(schedule *s, int32_t tile, int32_t panels)
{
    s->received[tile] = panels;
    int32_t updates = tile < s->tiling->panels ? tile - 1 : s->tiling->panels;
    s->awaited[tile] = panels < updates ? update_end(s, tile, panels) : NEVER;
}

static bool can_reduce(const schedule *s)
{
    int32_t panel = s->panels_done, group = s->tiling->sizes.group;
    if (panel == s->tiling->panels || s->awaited[panel] != NEVER)
        return false;
    if (panel % group != 0)
        return true;
    /* A new group takes the place of an old one, which every tile must have received. */
    int64_t needed = panel - (int64_t)(RM_GROUPS_KEPT - 1) * group;
    for (int32_t tile = panel; tile < s->tiling->sizes.tiles; tile++)
        if (s->received[tile] < needed)
            return false;
    return true;
}

static bool is_finished(const schedule *s)
{
    if (s->panels_done < s->tiling->panels)
        return false;
    for (int32_t tile = s->panels_done; tile < s->tiling->sizes.tiles; tile++)
        if (s->received[tile] < s->panels_done)
            return false;
    return true;
}

static bool is_ready(const schedule *s, int32_t tile)
{
    return s->awaited[tile] <= s->panels_done || (tile == s->panels_done && can_reduce(s));
}

static bool is_held_by_other(const schedule *s, int32_t tile, int32_t worker)
{
    int32_t holder = tile >= s->panels_done && tile < s->tiling->sizes.tiles ? s->holder[tile] : NONE;
    return holder != NONE && holder != worker && s->place[holder] != NONE;
}

/* The leftmost ready tile that is not in another running worker's cache. Failing that, the ready tile
 * nearest to the worker's last one, so that each worker's tiles stay together. Counts the ready tiles. */
static int32_t choose_tile(const schedule *s, int32_t worker, int32_t *ready)
{
    int32_t leftmost = NONE, nearest = NONE, place = s->place[worker];
    *ready = 0;
    for (int32_t tile = s->tiling->sizes.tiles - 1; tile >= s->panels_done; tile--) {
        if (!is_ready(s, tile))
            continue;
        ++*ready;
        if (!is_held_by_other(s, tile, worker))
            leftmost = tile;
        if (nearest == NONE || abs(tile - place) < abs(nearest - place))
            nearest = tile;
    }
    return leftmost != NONE ? leftmost : nearest;
}

static bool can_join(const schedule *s, const rm_step *step, int32_t tile, int32_t holder)
{
    return tile >= s->panels_done && tile < s->tiling->sizes.tiles && s->holder[tile] == holder &&
           s->received[tile] == step->first_panel && s->awaited[tile] == step->last_panel;
}

/* Claims a step, and returns how many tiles are ready besides, or -1 if there is no step.
 * Neighbours share cache lines, so a worker takes a run of them when there are plenty. */
static int32_t claim(schedule *s, int32_t worker, rm_step *step)
{
    int32_t ready, first = choose_tile(s, worker, &ready);
    if (ready == 0)
        return -1;
    *step = (rm_step){.first_tile = first, .last_tile = first + 1};
    if (s->awaited[first] != NEVER) {
        step->first_panel = s->received[first];
        step->last_panel = s->awaited[first];
        for (int32_t more = ready / (2 * s->workers - 1); more > 0; more--)
            if (can_join(s, step, step->last_tile, s->holder[first]))
                step->last_tile++;
            else if (can_join(s, step, step->first_tile - 1, s->holder[first]))
                step->first_tile--;
    }
    for (int32_t tile = step->first_tile; tile < step->last_tile; tile++) {
        s->awaited[tile] = BUSY;
        s->holder[tile] = worker;
    }
    step->crowded_left = is_held_by_other(s, step->first_tile - 1, worker);
    step->crowded_right = is_held_by_other(s, step->last_tile, worker);
    s->place[worker] = step->first_tile;
    return ready - (step->last_tile - step->first_tile);
}

static void complete(schedule *s, const rm_step *step)
{
    if (is_panel(step))
        s->panels_done++;
    else
        for (int32_t tile = step->first_tile; tile < step->last_tile; tile++) {
            set_received(s, tile, step->last_panel);
        }
    atomic_fetch_add(&s->steps_done, 1);
}

static void help(schedule *s, int32_t worker);

/* Called with the lock, which it gives up: the runtime may run the new task on the spot. */
static void call_helpers(schedule *s, int32_t wanted)
{
    for (; wanted > 0 && s->idlers > 0; wanted--) {
        int32_t worker = s->idle[--s->idlers];
        omp_unset_lock(&s->lock);
#pragma omp task default(none) firstprivate(s, worker)
        help(s, worker);
        omp_set_lock(&s->lock);
    }
    omp_unset_lock(&s->lock);
}

/* Takes steps while any is ready. Called with the lock, and returns with it. */
static void take_steps(schedule *s, int32_t worker)
{
    rm_step step;
    for (int32_t others = claim(s, worker, &step); others >= 0; others = claim(s, worker, &step)) {
        call_helpers(s, others);
        rm_parallel_disturb(s->tiling->merge->context);
        /* After a cancellation the steps are only ticked off. */
        if (rm_progress_advance(s->tiling->merge->context, 0) == 0)
            (is_panel(&step) ? rm_tiling_reduce : rm_tiling_update)(s->tiling, &step, worker);
        omp_set_lock(&s->lock);
        complete(s, &step);
    }
}

static void help(schedule *s, int32_t worker)
{
    omp_set_lock(&s->lock);
    take_steps(s, worker);
    s->place[worker] = NONE;
    s->idle[s->idlers++] = worker;
    omp_unset_lock(&s->lock);
}

/* When nothing is ready, some step is running on another thread, so the wait is short. */
static void own(schedule *s)
{
    omp_set_lock(&s->lock);
    for (take_steps(s, OWNER); !is_finished(s); take_steps(s, OWNER)) {
        int64_t seen = atomic_load(&s->steps_done);
        omp_unset_lock(&s->lock);
        while (atomic_load(&s->steps_done) == seen)
            sched_yield();
        omp_set_lock(&s->lock);
    }
    omp_unset_lock(&s->lock);
}

void rm_tiling_run(rm_tiling *tiling, bool tasks)
{
    int32_t tiles = tiling->sizes.tiles, team = tasks ? omp_get_num_threads() : 1;
    schedule s = {
        .tiling = tiling,
        .workers = team < tiling->sizes.workers ? team : tiling->sizes.workers,
        .received = tiling->schedule_space,
        .awaited = tiling->schedule_space + tiles,
        .holder = tiling->schedule_space + 2 * (int64_t)tiles,
        .place = tiling->schedule_space + 3 * (int64_t)tiles,
        .idle = tiling->schedule_space + 3 * (int64_t)tiles + tiling->sizes.workers,
    };
    for (int32_t tile = 0; tile < tiles; tile++) {
        set_received(&s, tile, 0);
        s.holder[tile] = NONE;
    }
    for (int32_t worker = 0; worker < s.workers; worker++)
        s.place[worker] = NONE;
    for (int32_t worker = s.workers - 1; worker > OWNER; worker--)
        s.idle[s.idlers++] = worker;
    omp_init_lock(&s.lock);
    if (s.workers > 1) {
#pragma omp taskgroup
        own(&s);
    } else {
        own(&s);
    }
    omp_destroy_lock(&s.lock);
}
