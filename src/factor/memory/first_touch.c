#include "factor/memory/layout.h"

#include "base/pages.h"
#include "base/parallel.h"
#include "base/trace.h"

enum { SMALL_PAGE = 4096 };

typedef struct {
    const rm_layout *layout;
    char *r, *rooms, *pool;
    int64_t pool_bytes; /* room for the two largest fronts; how much more is used depends on the schedule */
    int64_t r_runs, room_runs; /* of a huge page each */
} regions;

static void touch(char *array, int64_t first, int64_t end)
{
    for (int64_t at = first; at < end; at += SMALL_PAGE)
        array[at] = 0;
}

static int64_t r_bytes_before(const rm_layout *layout, int32_t task)
{
    return layout->memory[task].r_start * (int64_t)sizeof(double);
}

static void touch_r(const regions *all, int64_t first, int64_t end)
{
    const rm_layout *layout = all->layout;
    for (int32_t t = 0; t < layout->tasks.count && r_bytes_before(layout, t) < end; t++)
        if (rm_tasks_last_child(&layout->tasks, t) >= 0)
            touch(all->r, first > r_bytes_before(layout, t) ? first : r_bytes_before(layout, t),
                  rm_least(end, r_bytes_before(layout, t + 1)));
}

static int touch_run(void *data, rm_chunk chunk)
{
    const regions *all = data;
    if (chunk.number < all->r_runs) {
        touch_r(all, chunk.number * RM_HUGE_PAGE, (chunk.number + 1) * RM_HUGE_PAGE);
        return 0;
    }
    const bool in_rooms = chunk.number - all->r_runs < all->room_runs;
    const int64_t first = (chunk.number - all->r_runs - (in_rooms ? 0 : all->room_runs)) * RM_HUGE_PAGE;
    touch(in_rooms ? all->rooms : all->pool, first,
          rm_least(first + RM_HUGE_PAGE, in_rooms ? all->layout->rooms : all->pool_bytes));
    return 0;
}

void rm_touch_shared_pages(const rm_context *context, const rm_layout *layout, double *r, char *rooms,
                           char *pool)
{
    regions all = {layout, .r_runs = rm_divide_up(r_bytes_before(layout, layout->tasks.count), RM_HUGE_PAGE),
                   .room_runs = rm_divide_up(layout->rooms, RM_HUGE_PAGE)};
    if (layout->needs.threads == 1 || all.r_runs == 1)
        return;
    all.r = (char *)r;
    all.rooms = rooms;
    all.pool = pool;
    for (int32_t t = 0; t < layout->tasks.count; t++)
        if (2 * layout->work_bytes[t] > all.pool_bytes)
            all.pool_bytes = rm_least(2 * layout->work_bytes[t], layout->pool);
    rm_trace_phase(context->trace, "first touch");
    rm_parallel_for(context,
                    (rm_loop){all.r_runs + all.room_runs + rm_divide_up(all.pool_bytes, RM_HUGE_PAGE), 1,
                              touch_run, .data = &all});
}
