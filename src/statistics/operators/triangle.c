/* Solves with R, products with Q, and R's determinant. */
#include "base/scratch.h"
#include "factor/stored_q.h"
#include "statistics/operators.h"
#include "statistics/state.h"

int rm_operate_triangle(const rm_context *context, const rm_basic *basic, bool transposed,
                        rm_operands operands)
{
    const rm_factor *factor = basic->factor;
    const int64_t n = factor->columns, sides = operands.sides;
    double *x = rm_allocate(context, n * sides, sizeof *x);
    if (!x)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t j = 0; j < n; j++)
        for (int64_t s = 0; s < sides; s++)
            x[j * sides + s] = transposed ? operands.in[s * n + factor->order[j]] * rm_unit_at(basic, j)
                               : basic->kind[j] == RM_DEAD ? 0
                                                           : operands.in[s * n + j];
    const int status =
        (transposed ? rm_solve_forward : rm_solve_backward)(context, &basic->r, operands.sides, x);
    for (int64_t j = 0; j < n && !status; j++) {
        for (int64_t s = 0; s < sides; s++) {
            if (transposed)
                operands.out[s * n + j] = basic->kind[j] == RM_DEAD ? 0 : x[j * sides + s];
            else
                operands.out[s * n + factor->order[j]] = x[j * sides + s] * rm_unit_at(basic, j);
        }
    }
    rm_free(context, x);
    return status;
}

/* The slots of the pivots in their order, and then all others. `taken` is zeroed scratch. */
static void list_slots(const rm_stored_q *q, int32_t m, uint8_t *taken, int32_t *slot)
{
    for (int32_t j = 0; j < q->columns; j++)
        if (q->pivot_slot[j] >= 0)
            taken[ *slot++ = q->pivot_slot[j]] = 1;
    for (int32_t i = 0; i < m; i++)
        if (!taken[i])
            *slot++ = i;
}

int rm_operate_orthogonal(const rm_context *context, const rm_input *input, const rm_basic *basic,
                          bool transposed, rm_operands operands)
{
    const int64_t m = input->given.rows.count, sides = operands.sides;
    rm_scratch scratch = {.context = context};
    double *v = rm_scratch_take(&scratch, m * sides, sizeof *v);
    int32_t *slot = rm_scratch_indices(&scratch, m);
    uint8_t *taken = rm_scratch_zeroed(&scratch, m, sizeof *taken);
    int status = scratch.status;
    if (!status)
        list_slots(basic->factor->stored_q, (int32_t)m, taken, slot);
    for (int64_t i = 0; i < m && !status; i++)
        for (int64_t s = 0; s < sides; s++)
            v[(transposed ? i : slot[i]) * sides + s] = operands.in[s * m + i];
    if (!status && transposed)
        rm_input_decorrelate(input, operands.sides, v);
    if (!status)
        status = rm_stored_q_transform(context, basic->factor->stored_q, &basic->r.tasks, !transposed,
                                       operands.sides, v);
    if (!status && !transposed)
        rm_input_correlate(input, operands.sides, v);
    for (int64_t i = 0; i < m && !status; i++)
        for (int64_t s = 0; s < sides; s++)
            operands.out[s * m + i] = v[(transposed ? slot[i] : i) * sides + s];
    rm_scratch_release(&scratch);
    return status;
}

double rm_log_determinant(const rm_input *input, const rm_basic *basic)
{
    const rm_factor *factor = basic->factor;
    double product = 1, exponent = -(double)factor->columns * rm_exponent(factor->unit[0]);
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++) {
            int own;
            product = frexp(product * rm_pivot_size(supernode, i), &own);
            exponent += own - rm_exponent(rm_scale_at(basic, supernode->first + i));
        }
    }
    return 2 * (log(product) + exponent * log(2)) + basic->border.log_determinant -
           rm_input_band_log_determinant(input);
}
