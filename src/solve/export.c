#include "solve/export.h"

#include <stdlib.h>

#include "kernels.h"
#include "solve/basic.h"

static int by_place(const void *a, const void *b)
{
    return ((const rm_sorted_column *)a)->place - ((const rm_sorted_column *)b)->place;
}

void rm_sort_columns(const rm_supernode *supernode, rm_sorted_column *sorted)
{
    bool ascending = true;
    for (int32_t j = 0; j < supernode->width; j++) {
        sorted[j] = (rm_sorted_column){supernode->column[j], j};
        ascending = ascending && (j == 0 || supernode->column[j - 1] < supernode->column[j]);
    }
    if (!ascending)
        qsort(sorted, (size_t)supernode->width, sizeof *sorted, by_place);
}

static void export_supernode(const rm_basic *basic, const rm_supernode *supernode,
                             const rm_sorted_column *sorted, int64_t *column, double *value)
{
    for (int32_t i = 0; i < supernode->pivots; i++) {
        const double *r = supernode->r + rm_packed_offset(i, supernode->width);
        const double unit = basic->factor->unit[i < supernode->hard];
        for (int32_t j = i; j < supernode->width; j++) {
            *column++ = sorted[j].place;
            *value++ = r[sorted[j].index - i] / unit / rm_scale_at(basic, sorted[j].place);
        }
    }
}

int rm_basic_export(const rm_context *context, const rm_basic *basic, int64_t *start, int64_t *column,
                    double *value, int64_t *order)
{
    const rm_factor *factor = basic->factor;
    rm_sorted_column *sorted = rm_allocate(context, basic->r.widest, sizeof *sorted);
    if (!sorted)
        return ROWMERGE_OUT_OF_MEMORY;
    start[0] = 0;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        int64_t *own = start + supernode->first;
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++)
            own[i + 1] = own[i] + (i < supernode->pivots ? supernode->width - i : 0);
        if (column && value && supernode->pivots > 0) {
            rm_sort_columns(supernode, sorted);
            export_supernode(basic, supernode, sorted, column + own[0], value + own[0]);
        }
    }
    for (int32_t j = 0; order && j < factor->columns; j++)
        order[j] = factor->order[j];
    rm_free(context, sorted);
    return 0;
}
