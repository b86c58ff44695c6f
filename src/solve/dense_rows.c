/* The dense rows as vectors by place. */
#include "factor/numbers.h"
#include "kernels.h"
#include "solve/state.h"

/* The norm of a scaled, unweighted row. */
static double scaled_norm(const rm_factor *factor, rm_row row)
{
    double largest = 0, sum = 0;
    for (int32_t k = 0; k < row.count; k++)
        largest = rm_larger(largest, fabs(row.value[k]) * factor->scale[row.column[k]]);
    if (largest == 0)
        return 0;
    const double inverse = rm_power_of_two(-rm_exponent(largest));
    for (int32_t k = 0; k < row.count; k++) {
        const double entry = row.value[k] * factor->scale[row.column[k]] * inverse;
        sum += entry * entry;
    }
    return sqrt(sum) / inverse;
}

static void list_kind(const rm_rows *rows, rm_solver *solver, bool constraints, void *buffer)
{
    const rm_factor *factor = solver->factor;
    rm_dense_rows *dense = &solver->dense;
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

int rm_dense_rows_find(const rm_context *context, const rm_rows *rows, rm_solver *solver)
{
    const rm_factor *factor = solver->factor;
    rm_dense_rows *dense = &solver->dense;
    if (factor->dense_count == 0)
        return 0;
    dense->row = rm_allocate(context, factor->dense_count, sizeof *dense->row);
    dense->length = rm_allocate(context, factor->dense_count, sizeof *dense->length);
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const bool allocated = dense->row && dense->length && buffer;
    if (allocated) {
        list_kind(rows, solver, true, buffer);
        dense->constraints = dense->count;
        list_kind(rows, solver, false, buffer);
    }
    rm_free(context, buffer);
    return allocated ? rm_rows_status(context, rows) : ROWMERGE_OUT_OF_MEMORY;
}

static int load(const rm_context *context, const rm_rows *rows, const rm_solver *solver, const int32_t *dense,
                rm_tall h)
{
    const rm_factor *factor = solver->factor;
    int32_t *place = rm_allocate(context, h.rows, sizeof *place);
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const bool allocated = place && buffer;
    for (int32_t j = 0; allocated && j < h.rows; j++) {
        place[factor->order[j]] = j;
        for (int64_t p = h.columns; p < h.stride; p++)
            h.value[j * h.stride + p] = rm_scatter((uint64_t)(j * h.stride + p));
    }
    for (int32_t d = 0; allocated && d < h.columns; d++) {
        const int32_t number = dense ? dense[d] : d, i = solver->dense.row[number];
        const rm_row row = rm_rows_get(rows, i, buffer);
        const double multiplier = rm_row_multiplier(rows, factor->unit, i) / solver->dense.length[number];
        for (int32_t k = 0; k < row.count; k++)
            h.value[place[row.column[k]] * h.stride + d] =
                row.value[k] * factor->scale[row.column[k]] * multiplier;
    }
    rm_free(context, place);
    rm_free(context, buffer);
    return allocated ? rm_rows_status(context, rows) : ROWMERGE_OUT_OF_MEMORY;
}

int rm_dense_rows_transform(const rm_context *context, const rm_rows *rows, const rm_solver *solver, int part,
                            int32_t count, const int32_t *dense, rm_tall *h, double *worth)
{
    const int32_t probes = part == RM_HARD_ROWS || solver->dead ? RM_PROBES : 0;
    *h = (rm_tall){solver->factor->columns, count, (int64_t)count + probes, NULL};
    h->value = rm_allocate_zeroed(context, h->rows * h->stride, sizeof *h->value);
    int status = h->value ? load(context, rows, solver, dense, *h) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_solve_forward(context, &solver->r, part, (int32_t)h->stride, h->value);
    for (int64_t j = 0; j < h->rows && !status; j++) {
        const bool has_row = part == RM_HARD_ROWS ? solver->kind[j] == RM_HARD : solver->kind[j] != RM_DEAD;
        double sum = 0;
        for (int64_t p = count; p < h->stride && !has_row; p++)
            sum += h->value[j * h->stride + p] * h->value[j * h->stride + p];
        worth[j] = has_row ? 0 : 1 / sqrt(rm_larger(sum / RM_PROBES, 1));
    }
    return status;
}
