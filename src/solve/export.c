#include "solve/basic.h"

void rm_sort_columns(const rm_supernode *supernode, int64_t *sorted)
{
    for (int32_t j = 0; j < supernode->width; j++)
        sorted[j] = rm_key(supernode->column[j], j);
    rm_keys_sort(supernode->width, sorted);
}

static void export_supernode(const rm_basic *basic, const rm_supernode *supernode, const int64_t *sorted,
                             int64_t *column, double *value)
{
    for (int32_t i = 0; i < supernode->pivots; i++) {
        const double *r = supernode->r + rm_packed_offset(i, supernode->width);
        const double unit = basic->factor->unit[i < supernode->hard];
        for (int32_t j = i; j < supernode->width; j++) {
            *column++ = rm_key_place(sorted[j]);
            *value++ = r[rm_key_index(sorted[j]) - i] / unit / rm_scale_at(basic, rm_key_place(sorted[j]));
        }
    }
}

int rm_basic_export(const rm_context *context, const rm_basic *basic, int64_t *start, int64_t *column,
                    double *value, int64_t *order)
{
    const rm_factor *factor = basic->factor;
    int64_t *sorted = rm_allocate(context, basic->r.widest, sizeof *sorted);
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
