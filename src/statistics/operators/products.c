/* Products with Qxx, and the transposed problem. Vectors here are row-major and have the solver's unknowns.
 */
#include "base/scratch.h"
#include "factor/stored_q.h"
#include "statistics/gram/room.h"
#include "statistics/operators.h"
#include "statistics/state.h"

typedef struct {
    const rm_context *context;
    rm_statistics *statistics;
    int64_t sides;
    const double *y; /* by unknown */
    double *x;       /* the result, likewise */
    double *u;       /* by place */
} product;

/* Where the solver has no basis of the null space, the cofactors may have one, and know its errors. */
static int choose_null_space(const product *p, const rm_null_space **null)
{
    rm_statistics *statistics = p->statistics;
    const bool wild =
        statistics->null->second && rm_spread_of_units(statistics->basic->factor) > RM_SAFE_UNIT_RATIO;
    const int status = wild ? rm_variances_prepare(p->context, statistics) : 0;
    *null = wild && statistics->projection.parts > 0 ? &statistics->projection.own : statistics->null;
    return status;
}

/* u = S T^T y */
static int project(const product *p, const rm_null_space *null)
{
    const rm_basic *basic = null->basic;
    for (int64_t j = 0; j < basic->factor->columns; j++)
        for (int64_t s = 0; s < p->sides; s++)
            p->u[j * p->sides + s] = p->y[basic->factor->order[j] * p->sides + s] * rm_unit_at(basic, j);
    return rm_least_norm_apply_transposed(p->context, null, (int32_t)p->sides, p->u);
}

static void add_response(void *data, const double *g)
{
    const product *p = data;
    const int64_t n = p->statistics->rows->columns;
    for (int64_t s = 0; s < p->sides; s++) {
        double share = 0;
        for (int64_t j = 0; j < n; j++)
            share += g[j] * p->y[j * p->sides + s];
        for (int64_t j = 0; j < n; j++)
            p->x[j * p->sides + s] += share * g[j];
    }
}

/* x holds the projected vectors, and u their products with Q0. */
static bool is_blurred(const product *p)
{
    bool blurred = false;
    for (int64_t s = 0; s < p->sides && p->statistics->projection.blur > 0; s++) {
        double variance = 0, largest = 0;
        for (int64_t at = s; at < p->statistics->rows->columns * p->sides; at += p->sides) {
            variance += p->x[at] * p->u[at];
            largest = rm_larger(largest, fabs(p->y[at]));
        }
        blurred |= rm_is_blurred(p->statistics, largest, variance);
    }
    return blurred;
}

/* x = Qxx y */
static int multiply(product *p)
{
    const rm_basic *basic = p->statistics->basic;
    const size_t bytes = (size_t)(basic->factor->columns * p->sides) * sizeof *p->x;
    const rm_null_space *null;
    int status;
    if ((status = choose_null_space(p, &null)) || (status = project(p, null)))
        return status;
    memcpy(p->x, p->u, bytes);
    if ((status = rm_apply_qxx(p->context, basic, (int32_t)p->sides, p->u)))
        return status;
    if (is_blurred(p)) {
        memset(p->x, 0, bytes);
        return rm_responses_visit(p->context, p->statistics, add_response, p);
    }
    status = rm_least_norm_apply(p->context, null, (int32_t)p->sides, p->u);
    for (int64_t j = 0; j < basic->factor->columns; j++)
        for (int64_t s = 0; s < p->sides; s++)
            p->x[basic->factor->order[j] * p->sides + s] = p->u[j * p->sides + s] * rm_unit_at(basic, j);
    return status;
}

static double *open_product(rm_scratch *scratch, rm_statistics *statistics, rm_operands operands, product *p)
{
    const int64_t n = statistics->input->given.rows.columns, sides = operands.sides;
    const int64_t count = statistics->rows->columns * sides;
    double *y = rm_scratch_zeroed(scratch, count, sizeof *y);
    *p = (product){scratch->context, statistics, sides, .y = y};
    p->x = rm_scratch_take(scratch, count, sizeof *p->x);
    p->u = rm_scratch_take(scratch, count, sizeof *p->u);
    for (int64_t j = 0; j < n && y; j++)
        for (int64_t s = 0; s < sides; s++)
            y[j * sides + s] = operands.in[s * n + j];
    return y;
}

int rm_operate_cofactors(const rm_context *context, rm_statistics *statistics, rm_operands operands)
{
    const int64_t n = statistics->input->given.rows.columns;
    rm_scratch scratch = {.context = context};
    product p;
    open_product(&scratch, statistics, operands, &p);
    const int status = scratch.status ? scratch.status : multiply(&p);
    for (int64_t j = 0; j < n && !status; j++)
        for (int64_t s = 0; s < p.sides; s++)
            operands.out[s * n + j] = p.x[j * p.sides + s];
    rm_scratch_release(&scratch);
    return status;
}

/* t += B x and y -= B^T B x, for the weighted equations B. Returns the largest change of a side beside its
 * size, as each equation's share of y. `size` is scratch of two for each side. */
static double take_step(const product *p, double *y, double *t, double *size, void *buffer)
{
    const rm_rows *rows = p->statistics->rows;
    const int64_t sides = p->sides;
    memset(size, 0, 2 * (size_t)sides * sizeof *size);
    for (int32_t i = 0; i < rows->count; i++) {
        const double weight = rm_rows_is_constraint(rows, i) ? 0 : rm_rows_root_weight(rows, i);
        const rm_row row = weight > 0 ? rm_rows_get(rows, i, buffer) : (rm_row){0};
        const double length = weight * rm_scaled_size(row, p->statistics->basic->factor->scale);
        for (int64_t s = 0; s < sides; s++) {
            double step = 0;
            for (int32_t k = 0; k < row.count; k++)
                step += weight * row.value[k] * p->x[row.column[k] * sides + s];
            for (int32_t k = 0; k < row.count; k++)
                y[row.column[k] * sides + s] -= weight * row.value[k] * step;
            t[i * sides + s] += step;
            size[2 * s] = rm_larger(length * fabs(step), size[2 * s]);
            size[2 * s + 1] = rm_larger(size[2 * s + 1], length * fabs(t[i * sides + s]));
        }
    }
    double change = 0;
    for (int64_t s = 0; s < sides; s++) {
        for (int64_t j = 0; j < rows->columns; j++)
            size[2 * s + 1] = rm_larger(size[2 * s + 1], RM_LEAST_SOLUTION * fabs(y[j * sides + s]) *
                                                             p->statistics->basic->factor->scale[j]);
        change = rm_larger(size[2 * s] / rm_larger(size[2 * s + 1], DBL_MIN), change);
    }
    return change;
}

/* The seminormal equations, corrected until they stall. */
static int refine(product *p, rm_scratch *scratch, double *y, double *t, double *error)
{
    double *size = rm_scratch_take(scratch, 2 * p->sides, sizeof *size), before = INFINITY;
    void *buffer = rm_scratch_take(scratch, (int64_t)rm_rows_buffer_size(p->statistics->rows), 1);
    int status = scratch->status;
    for (int round = 0; round < RM_MOST_CORRECTIONS && !status; round++) {
        if ((status = multiply(p)) || (status = rm_progress_advance(p->context, 0)))
            break;
        *error = take_step(p, y, t, size, buffer);
        if (!(*error > RM_ACCEPTED_ERROR) || (*error<RM_USELESS_ERROR && * error> RM_CONTRACTION * before))
            break;
        before = *error;
    }
    return status ? status : rm_rows_status(p->context, p->statistics->rows);
}

/* t = Q R^-T T^T y, which no weights can spoil. */
static int transform(const product *p, double *t)
{
    const rm_basic *basic = p->statistics->basic;
    const rm_stored_q *q = basic->factor->stored_q;
    int status;
    if ((status = project(p, p->statistics->null)) ||
        (status = rm_solve_forward(p->context, &basic->r, (int32_t)p->sides, p->u)))
        return status;
    for (int64_t j = 0; j < q->columns; j++)
        if (q->pivot_slot[j] >= 0)
            memcpy(t + q->pivot_slot[j] * p->sides, p->u + j * p->sides, (size_t)p->sides * sizeof *t);
    return rm_stored_q_transform(p->context, q, &basic->r.tasks, true, (int32_t)p->sides, t);
}

int rm_operate_transposed(const rm_context *context, rm_statistics *statistics, rm_operands operands,
                          double *error)
{
    const rm_rows *given = &statistics->input->given.rows;
    const int64_t m = rm_rows_span(given, false).rows;
    rm_scratch scratch = {.context = context};
    product p;
    double *y = open_product(&scratch, statistics, operands, &p);
    double *t = rm_scratch_zeroed(&scratch, statistics->rows->count * p.sides, sizeof *t);
    const bool by_q =
        statistics->basic->factor->stored_q && statistics->border.rows == 0 && !statistics->null->second;
    *error = 0;
    const int status = scratch.status ? scratch.status
                       : by_q         ? transform(&p, t)
                                      : refine(&p, &scratch, y, t, error);
    if (!status)
        rm_input_blunder_products(statistics->input, operands.sides, t);
    for (int32_t i = 0, equation = 0; i < given->count && !status; i++) {
        for (int64_t s = 0; s < p.sides && !rm_rows_is_constraint(given, i); s++)
            operands.out[s * m + equation] = t[i * p.sides + s];
        equation += !rm_rows_is_constraint(given, i);
    }
    rm_scratch_release(&scratch);
    return status;
}
