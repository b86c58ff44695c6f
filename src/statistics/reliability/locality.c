#include "statistics/reliability/leverage.h"

#include "statistics/inverse/path.h"

enum { REGIONS = 256 };

typedef struct {
    const rm_statistics *statistics;
    const rm_rows *rows;
    const int32_t *row;
    uint8_t *region;
} sorting;

static int find_region(void *data, rm_chunk chunk)
{
    const sorting *s = data;
    for (int64_t index = chunk.first; index < chunk.end; index++) {
        const rm_row row = rm_rows_get(s->rows, s->row[index], chunk.scratch);
        int64_t first = s->rows->columns;
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t place = s->statistics->place[row.column[k]];
            first = place < first ? place : first;
        }
        s->region[index] = (uint8_t)(first * REGIONS / ((int64_t)s->rows->columns + 1));
    }
    return 0;
}

int rm_order_by_place(const rm_context *context, const rm_statistics *statistics, const rm_rows *rows,
                      int32_t count, const int32_t *row, int32_t *order)
{
    sorting s = {statistics, rows, row, rm_allocate(context, count, sizeof *s.region)};
    const rm_loop loop = {count, RM_ITEM_RUN, find_region, &s,
                          .scratch_bytes = (int64_t)rm_rows_buffer_size(rows)};
    const int status = s.region ? rm_parallel_for(context, loop) : ROWMERGE_OUT_OF_MEMORY;
    int32_t next[REGIONS + 1] = {0};
    for (int32_t i = 0; i < count && !status; i++)
        next[s.region[i] + 1]++;
    for (int r = 0; r < REGIONS; r++)
        next[r + 1] += next[r];
    for (int32_t i = 0; i < count && !status; i++)
        order[next[s.region[i]]++] = i;
    rm_free(context, s.region);
    return status;
}
