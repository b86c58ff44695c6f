/* Which dense rows take part, and how much their entries at each place are worth. */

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

/* What is left of a unit row at a place has rounding errors in proportion to the growth there, which the
 * probes give; the solve has divided both by the pivot. */
static void weigh_places(const rm_factor *factor, const double *probes, double *worth)
{
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++) {
            const double pivot =
                i < supernode->pivots ? fabs(supernode->r[rm_packed_offset(i, supernode->width)]) : 1;
            const double *probe = probes + (int64_t)(supernode->first + i) * RM_PROBES;
            double sum = 0;
            for (int k = 0; k < RM_PROBES; k++)
                sum += (probe[k] * pivot) * (probe[k] * pivot);
            worth[supernode->first + i] =
                i < supernode->hard ? 0 : pivot / sqrt(rm_larger(sum / RM_PROBES, 1));
        }
    }
}

int rm_dense_rows_weigh_places(const rm_context *context, const rm_basic *basic, double *worth)
{
    if (basic->dense.constraints == 0 && basic->dead == 0)
        return 0;
    const int64_t count = (int64_t)basic->factor->columns * RM_PROBES;
    double *probes = rm_allocate(context, count, sizeof *probes);
    if (!probes)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t at = 0; at < count; at++)
        probes[at] = rm_scatter((uint64_t)at);
    const int status = rm_solve_forward(context, &basic->r, RM_PROBES, probes);
    if (!status)
        weigh_places(basic->factor, probes, worth);
    rm_free(context, probes);
    return status;
}

double rm_dense_rows_tolerance(const rm_basic *basic)
{
    return rm_larger(basic->factor->tolerance, RM_ECHELON_NOISE * basic->dense.count);
}
