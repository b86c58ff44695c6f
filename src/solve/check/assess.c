/* How far the factor can be trusted: its condition, and a second opinion on its rank. */
#include "base/trace.h"
#include "problem/pass.h"
#include "solve/check.h"
#include "solve/misfit.h"

static int fill_randomly(void *data, rm_chunk chunk)
{
    double *y = data;
    for (int64_t j = chunk.first; j < chunk.end; j++)
        y[j] = rm_scatter((uint64_t)j);
    return 0;
}

/* For a run of x times `unit`, a power of two that keeps them in range: its square, and its product with y.
 */
typedef struct {
    double unit, square, product;
} moments;

typedef struct {
    const double *x;
    moments *of_run;
} moment_sums;

static int sum_moments(void *data, rm_chunk chunk)
{
    const moment_sums *s = data;
    moments m = {rm_power_of_two(-rm_exponent(rm_largest(chunk.end - chunk.first, s->x + chunk.first))), 0,
                 0};
    for (int64_t j = chunk.first; j < chunk.end; j++) {
        m.square += (s->x[j] * m.unit) * (s->x[j] * m.unit);
        m.product += (s->x[j] * m.unit) * rm_scatter((uint64_t)j);
    }
    s->of_run[chunk.first / RM_VECTOR_RUN] = m;
    return 0;
}

/* One step of inverse iteration from a random y: with x = Qxx y, |x|^2 / (y^T x) is at most Qxx's largest
 * eigenvalue, and close to it when that stands out. Returns the square root. */
static double inverse_norm(const rm_context *context, int64_t n, moment_sums s)
{
    rm_parallel_for(context, (rm_loop){n, RM_VECTOR_RUN, sum_moments, .data = &s});
    const int64_t runs = rm_divide_up(n, RM_VECTOR_RUN);
    moments all = {INFINITY, 0, 0};
    for (int64_t k = 0; k < runs; k++)
        all.unit = rm_smaller(all.unit, s.of_run[k].unit);
    for (int64_t k = 0; k < runs; k++) {
        const double share = all.unit / s.of_run[k].unit;
        all.square += s.of_run[k].square * share * share;
        all.product += s.of_run[k].product * share;
    }
    if (all.square == 0)
        return 0;
    return all.product > 0 && isfinite(all.square) ? sqrt(all.square / all.product) / sqrt(all.unit)
                                                   : INFINITY;
}

static int invert_hard_rows(const rm_context *context, const rm_basic *basic, double *x)
{
    const int status = rm_solve_forward(context, &basic->r, 1, x);
    for (int32_t j = 0; j < basic->factor->columns; j++)
        x[j] = basic->kind[j] == RM_HARD ? x[j] : 0;
    return status ? status : rm_solve_backward(context, &basic->r, 1, x);
}

static int iterate_once(const rm_context *context, rm_basic *basic)
{
    basic->facts.condition = basic->factor->history.condition;
    if (basic->facts.condition > 0)
        return 0;
    const int32_t n = basic->factor->columns;
    double *x = rm_allocate(context, n, sizeof *x);
    moments *of_run = rm_allocate(context, rm_divide_up(n, RM_VECTOR_RUN), sizeof *of_run);
    double norm = basic->factor->largest, condition = 1;
    for (int32_t d = basic->dense.constraints; d < basic->dense.count; d++)
        norm = rm_larger(norm, basic->dense.length[d]);
    int status = x && of_run ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int hard = 0; hard < 2 && !status; hard++) {
        if (hard ? basic->hard == 0 : basic->facts.rank == basic->facts.constraint_rank)
            continue;
        rm_parallel_for(context, (rm_loop){n, RM_VECTOR_RUN, fill_randomly, .data = x});
        status = hard ? invert_hard_rows(context, basic, x) : rm_apply_qxx(context, basic, 1, x);
        if (!status)
            condition =
                rm_larger(condition, (hard ? 1 : norm) * inverse_norm(context, n, (moment_sums){x, of_run}));
    }
    basic->facts.condition = basic->facts.rank > 0 ? condition : NAN;
    rm_free(context, x);
    rm_free(context, of_run);
    return status;
}

typedef struct {
    const rm_rows *rows;
    const double *scale;
    double *rhs;
} drawing;

static int draw_rhs(void *data, rm_chunk chunk)
{
    const drawing *d = data;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++)
        d->rhs[i] =
            rm_scatter((uint64_t)i) * rm_scaled_size(rm_rows_get(d->rows, i, chunk.scratch), d->scale);
    return 0;
}

int rm_random_rhs(const rm_context *context, const rm_rows *rows, const double *scale, double *rhs)
{
    return rm_pass_run(context, rows, rm_survey_chunks(rows), draw_rhs, &(drawing){rows, scale, rhs});
}

/* Stiff weights make the condition large, though an error in a light row is as light as the row. So each row
 * gets a random error of its own size, and the length of the solution is what those come to. */
static int shake_each_row(const rm_context *context, const rm_rows *rows, rm_basic *basic)
{
    const int64_t n = rows->columns;
    rm_misfit misfit = {.context = context};
    double *x = rm_allocate(context, n + rows->count, sizeof *x), square = 0;
    int status = x ? rm_random_rhs(context, rows, basic->factor->scale, x + n) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_misfit_init(context, basic, rows, x + n, 1, &misfit);
    if (!status)
        status = rm_correct(&misfit, true, NULL, x);
    for (int64_t j = 0; j < n && !status; j++)
        square += x[j] * x[j];
    basic->facts.sensitivity = rm_smaller(basic->facts.condition, sqrt(square));
    rm_misfit_release(&misfit);
    rm_free(context, x);
    return status;
}

int rm_estimate_condition(const rm_context *context, const rm_rows *rows, rm_basic *basic)
{
    rm_trace_phase(context->trace, "condition");
    const int status = iterate_once(context, basic);
    basic->facts.sensitivity = basic->facts.condition;
    const bool matters = basic->facts.condition > RM_UNCHECKED_NOISE / DBL_EPSILON;
    return !status && basic->factor->stiff && matters ? shake_each_row(context, rows, basic) : status;
}

typedef struct {
    const rm_rows *rows;
    const double *scale, *v; /* per column */
    double worst[RM_FEW_CHUNKS];
} confirmation;

static int test_rows(void *data, rm_chunk chunk)
{
    confirmation *c = data;
    double worst = 0;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(c->rows, i, chunk.scratch);
        double sum = 0, size = 0;
        for (int32_t k = 0; k < row.count; k++) {
            const double entry = row.value[k] * c->scale[row.column[k]];
            sum += entry * c->v[row.column[k]];
            size += fabs(entry);
        }
        if (c->rows->flags[i] & RM_ROW_REDUCED)
            size += rm_scaled_size(rm_rows_gauge(c->rows, i, chunk.scratch), c->scale);
        if (rm_rows_root_weight(c->rows, i) > 0 && fabs(sum) > worst * size)
            worst = fabs(sum) / size;
    }
    c->worst[chunk.number] = worst;
    return 0;
}

int rm_confirm_null_space(const rm_context *context, const rm_rows *rows, rm_basic *basic, bool *confirmed)
{
    const rm_factor *factor = basic->factor;
    const int64_t n = factor->columns;
    *confirmed = true;
    /* An absolute tolerance is meant to drop what the rows would not confirm. */
    if (rm_nullity(basic) == 0 || context->options.absolute_tolerance > 0)
        return 0;
    double *v = rm_allocate_zeroed(context, 2 * n, sizeof *v), square = 0;
    if (!v)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < basic->dead; k++)
        v[basic->dead_place[k]] = rm_scatter((uint64_t)k);
    int status = rm_complete_null_vectors(context, basic, 1, v);
    for (int64_t j = 0; j < n; j++) {
        v[n + factor->order[j]] = v[j];
        square += v[j] * v[j];
    }
    confirmation c = {rows, factor->scale, v + n, {0}};
    if (!status)
        status = rm_pass_run(context, rows, rm_pass_chunks(rows), test_rows, &c);
    const double worst = rm_largest(RM_FEW_CHUNKS, c.worst);
    *confirmed = worst <= RM_CONFIRMATION_SLACK * rm_larger(factor->tolerance, DBL_EPSILON) * sqrt(square);
    basic->truncated = worst > RM_NULL_VECTOR_NOISE * rm_largest(n, v);
    rm_free(context, v);
    return status;
}
