#include "statistics/reliability/leverage.h"

#include "base/parallel.h"
#include "base/scratch.h"

enum { REGIONS = 256 };

typedef struct {
    const rm_statistics *statistics;
    const int32_t *row;
    int32_t *equation;
    uint8_t *region;
} sorting;

static int find_region(void *data, rm_chunk chunk)
{
    const sorting *s = data;
    const rm_rows *rows = s->statistics->rows;
    for (int64_t k = chunk.first; k < chunk.end; k++) {
        const rm_row row = rm_rows_get(rows, s->row[s->equation[k]], chunk.scratch);
        const int64_t first = rm_row_lead(row, s->statistics->place, rows->columns);
        s->region[k] = (uint8_t)(first * REGIONS / ((int64_t)rows->columns + 1));
    }
    return 0;
}

int rm_order_by_place(const rm_context *context, const rm_statistics *statistics, const int32_t *row,
                      int32_t count, int32_t *equation)
{
    rm_scratch scratch = {.context = context};
    sorting s = {statistics, row, .equation = rm_scratch_indices(&scratch, count)};
    s.region = rm_scratch_take(&scratch, count, sizeof *s.region);
    int status = scratch.status;
    if (!status) {
        memcpy(s.equation, equation, (size_t)count * sizeof *equation);
        status = rm_parallel_for(context,
                                 (rm_loop){count, RM_ITEM_RUN, find_region, &s,
                                           .scratch_bytes = (int64_t)rm_rows_buffer_size(statistics->rows)});
    }
    int32_t next[REGIONS + 1] = {0};
    for (int32_t k = 0; k < count && !status; k++)
        next[s.region[k] + 1]++;
    for (int r = 0; r < REGIONS; r++)
        next[r + 1] += next[r];
    for (int32_t k = 0; k < count && !status; k++)
        equation[next[s.region[k]]++] = s.equation[k];
    rm_scratch_release(&scratch);
    return status;
}
