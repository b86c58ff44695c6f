/* The dense rows as vectors by place. */

#include "solve/basic.h"

/* The norm of a scaled, unweighted row. */
static double scaled_norm(const rm_factor *factor, rm_row row)
{
    const double largest = rm_scaled_size(row, factor->scale);
    double sum = 0;
    if (largest == 0)
        return 0;
    const double inverse = rm_power_of_two(-rm_exponent(largest));
    for (int32_t k = 0; k < row.count; k++) {
        const double entry = row.value[k] * factor->scale[row.column[k]] * inverse;
        sum += entry * entry;
    }
    return sqrt(sum) / inverse;
}

static void list_kind(const rm_rows *rows, rm_basic *basic, bool constraints, void *buffer)
{
    const rm_factor *factor = basic->factor;
    rm_dense_rows *dense = &basic->dense;
    for (int32_t k = 0; k < factor->dense_count; k++) {
        const int32_t i = factor->dense_row[k];
        if (rm_rows_is_constraint(rows, i) != constraints)
            continue;
        const double length =
            scaled_norm(factor, rm_rows_get(rows, i, buffer)) * rm_row_multiplier(rows, factor->unit, i);
        if (length > 0) {
            dense->row[dense->count] = i;
            dense->length[dense->count++] = length;
        }
    }
}

int rm_dense_rows_find(const rm_context *context, const rm_rows *rows, rm_basic *basic)
{
    const rm_factor *factor = basic->factor;
    rm_dense_rows *dense = &basic->dense;
    if (factor->dense_count == 0)
        return 0;
    dense->row = rm_allocate(context, factor->dense_count, sizeof *dense->row);
    dense->length = rm_allocate(context, factor->dense_count, sizeof *dense->length);
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const bool allocated = dense->row && dense->length && buffer;
    if (allocated) {
        list_kind(rows, basic, true, buffer);
        dense->constraints = dense->count;
        list_kind(rows, basic, false, buffer);
    }
    rm_free(context, buffer);
    return allocated ? rm_rows_status(context, rows) : ROWMERGE_OUT_OF_MEMORY;
}

static int load(const rm_context *context, const rm_rows *rows, const rm_basic *basic, rm_tall h)
{
    const rm_factor *factor = basic->factor;
    const double shake = 4 * DBL_EPSILON / sqrt((double)h.rows);
    int32_t *place = rm_allocate(context, h.rows, sizeof *place);
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const bool allocated = place && buffer;
    for (int32_t j = 0; allocated && j < h.rows; j++) {
        place[factor->order[j]] = j;
        for (int64_t p = h.columns; p < h.stride; p++)
            h.value[j * h.stride + p] = rm_scatter((uint64_t)(j * h.stride + p));
    }
    for (int32_t d = 0; allocated && d < h.columns; d++) {
        const int32_t i = basic->dense.row[d];
        const rm_row row = rm_rows_get(rows, i, buffer);
        const double multiplier = rm_row_multiplier(rows, factor->unit, i) / basic->dense.length[d];
        for (int32_t k = 0; k < row.count; k++)
            h.value[place[row.column[k]] * h.stride + d] =
                row.value[k] * factor->scale[row.column[k]] * multiplier;
    }
    for (int64_t j = 0; allocated && basic->dense.shaken && j < h.rows; j++)
        for (int64_t at = j * h.stride; at < j * h.stride + h.columns; at++)
            h.value[at] += shake * rm_scatter((uint64_t)at);
    rm_free(context, place);
    rm_free(context, buffer);
    return allocated ? rm_rows_status(context, rows) : ROWMERGE_OUT_OF_MEMORY;
}

/* What is left of a unit row at a place has rounding errors in proportion to the growth there, which the
 * probes give; the solve has divided both by the pivot. */
static void weigh_places(const rm_factor *factor, rm_tall h, double *worth)
{
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++) {
            const double pivot =
                i < supernode->pivots ? fabs(supernode->r[rm_packed_offset(i, supernode->width)]) : 1;
            const double *row = h.value + (supernode->first + i) * h.stride;
            double sum = 0;
            for (int64_t p = h.columns; p < h.stride; p++)
                sum += (row[p] * pivot) * (row[p] * pivot);
            worth[supernode->first + i] =
                i < supernode->hard ? 0 : pivot / sqrt(rm_larger(sum / RM_PROBES, 1));
        }
    }
}

int rm_dense_rows_transform(const rm_context *context, const rm_rows *rows, const rm_basic *basic, rm_tall *h,
                            double *worth)
{
    const int32_t count = basic->dense.count,
                  probes = basic->dense.constraints || basic->dead ? RM_PROBES : 0;
    *h = (rm_tall){basic->factor->columns, count, (int64_t)count + probes, NULL};
    h->value = rm_allocate_zeroed(context, h->rows * h->stride, sizeof *h->value);
    int status = h->value ? load(context, rows, basic, *h) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_solve_forward(context, &basic->r, (int32_t)h->stride, h->value);
    if (!status && probes)
        weigh_places(basic->factor, *h, worth);
    return status;
}
