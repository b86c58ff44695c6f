#include "solve/export.h"

#include <stdlib.h>

#include "kernels.h"
#include "solve/state.h"

static int by_place(const void *a, const void *b)
{
    return ((const rm_sorted_column *)a)->place - ((const rm_sorted_column *)b)->place;
}

void rm_sort_columns(const rm_block *block, rm_sorted_column *sorted)
{
    bool ascending = true;
    for (int32_t j = 0; j < block->width; j++) {
        sorted[j] = (rm_sorted_column){block->column[j], j};
        ascending = ascending && (j == 0 || block->column[j - 1] < block->column[j]);
    }
    if (!ascending)
        qsort(sorted, (size_t)block->width, sizeof *sorted, by_place);
}

static void export_block(const rm_solver *solver, const rm_block *block, const rm_sorted_column *sorted,
                         int64_t *column, double *value)
{
    for (int32_t i = 0; i < block->pivots; i++) {
        const double *r = block->r + rm_packed_offset(i, block->width);
        const double unit = solver->factor->unit[i < block->hard];
        for (int32_t j = i; j < block->width; j++) {
            *column++ = sorted[j].place;
            *value++ = r[sorted[j].index - i] / unit / rm_scale_at(solver, sorted[j].place);
        }
    }
}

int rm_solver_export(const rm_context *context, const rm_solver *solver, int64_t *start, int64_t *column,
                     double *value, int64_t *order)
{
    const rm_factor *factor = solver->factor;
    rm_sorted_column *sorted = rm_allocate(context, solver->r.widest, sizeof *sorted);
    if (!sorted)
        return ROWMERGE_OUT_OF_MEMORY;
    start[0] = 0;
    for (const rm_block *block = factor->block; block < factor->block + factor->blocks; block++) {
        int64_t *own = start + block->first;
        for (int32_t i = 0; i < block->pivots + block->dead; i++)
            own[i + 1] = own[i] + (i < block->pivots ? block->width - i : 0);
        if (column && value && block->pivots > 0) {
            rm_sort_columns(block, sorted);
            export_block(solver, block, sorted, column + own[0], value + own[0]);
        }
    }
    for (int32_t j = 0; order && j < factor->columns; j++)
        order[j] = factor->order[j];
    rm_free(context, sorted);
    return 0;
}
