/* A residual is found from x, whose last bit may be worth many standard deviations of a heavy row. But the
 * residuals are themselves a right-hand side with the same exact residuals and a tiny solution. So they are
 * summed in twice the precision, and fitted again until that solution's last bit no longer shows. */
#include "base/parallel.h"
#include "base/scratch.h"
#include "statistics/state.h"

enum { MOST_ROUNDS = 4 };

/* result = rhs - A x, where x has `columns` of the unknowns. */
typedef struct {
    const rm_rows *rows;
    const double *rhs, *x;
    int32_t columns;
    bool twice; /* the precision */
    double *result;
    double *size; /* per chunk and side: the largest weighted term, and the largest weighted result */
} pass;

static double subtract(const pass *p, rm_row row, const double *x, double sum, double *largest)
{
    double low = 0;
    for (int32_t k = 0; k < row.count && row.column[k] < p->columns; k++) {
        const double term = row.value[k] * x[row.column[k]], next = sum - term, taken = sum - next;
        low += (sum - (next + taken)) + (taken - term);
        low -= p->twice ? fma(row.value[k], x[row.column[k]], -term) : 0;
        *largest = rm_larger(*largest, fabs(term));
        sum = next;
    }
    return sum + low;
}

static int subtract_chunk(void *data, rm_chunk chunk)
{
    const pass *p = data;
    const int64_t sides = p->rows->sides;
    double *size = memset(p->size + 2 * chunk.number * sides, 0, 2 * (size_t)sides * sizeof *size);
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const double weight = rm_rows_root_weight(p->rows, i);
        const rm_row row = rm_rows_get(p->rows, i, chunk.scratch);
        rm_rows_fetch_ahead(p->rows, row, p->x, sizeof *p->x);
        for (int64_t side = 0, at = i * sides; side < sides; side++, at++) {
            double term = 0;
            p->result[at] = weight > 0 ? subtract(p, row, p->x + side * p->columns, p->rhs[at], &term) : 0;
            if (rm_rows_is_constraint(p->rows, i))
                continue;
            size[2 * side] = rm_larger(size[2 * side], weight * term);
            size[2 * side + 1] = rm_larger(size[2 * side + 1], weight * fabs(p->result[at]));
        }
    }
    return 0;
}

/* *noise is the worst side's, beside the larger of `floor` and its largest residual. */
static int run(const rm_context *context, pass *p, double floor, double *noise)
{
    const rm_rows *rows = p->rows;
    const int status =
        rm_parallel_for(context, (rm_loop){rows->count, RM_CHUNK_ROWS, subtract_chunk, p,
                                           .scratch_bytes = (int64_t)rm_rows_buffer_size(rows)});
    *noise = 0;
    for (int64_t side = 0; side < rows->sides && !status; side++) {
        double term = 0, residual = floor;
        for (int64_t chunk = 0; chunk < rm_row_chunks(rows->count); chunk++) {
            term = rm_larger(term, p->size[2 * (chunk * rows->sides + side)]);
            residual = rm_larger(residual, p->size[2 * (chunk * rows->sides + side) + 1]);
        }
        *noise = rm_larger(*noise, DBL_EPSILON * term / residual);
    }
    return status ? status : rm_rows_status(context, rows);
}

static int correct(const rm_context *context, const rm_solver *solver, rm_setup setup, pass *p, double *noise)
{
    const rm_rows *rows = p->rows;
    double *step = rm_allocate(context, (int64_t)rows->columns * rows->sides, sizeof *step),
           before = INFINITY;
    int status = step ? 0 : ROWMERGE_OUT_OF_MEMORY;
    *p = (pass){rows, p->result, step, rows->columns, true, p->result, p->size};
    rm_context quiet = *context;
    quiet.progress = NULL;
    for (int round = 0; round < MOST_ROUNDS && !status && *noise > RM_RESIDUAL_NOISE && *noise < before;
         round++) {
        before = round ? *noise : INFINITY;
        if (!(status = rm_solver_solve(&quiet, solver, setup, p->result, rows->sides, step, NULL)) &&
            !(status = rm_progress_advance(context, 0)))
            status = run(context, p, 1, noise);
    }
    rm_free(context, step);
    return status;
}

int rm_weighted_residuals(const rm_context *context, const rm_solver *solver, rm_setup setup, const double *x,
                          int32_t columns, double *residuals, double *doubt)
{
    const rm_rows *rows = setup.rows;
    const bool stiff = rm_solver_is_stiff(solver), partial = columns < rows->columns;
    pass p = {rows,
              rows->rhs,
              x,
              columns,
              stiff,
              residuals,
              rm_allocate(context, 2 * rm_row_chunks(rows->count) * rows->sides, sizeof *p.size)};
    double noise = 0;
    int status = p.size ? run(context, &p, DBL_MIN, &noise) : ROWMERGE_OUT_OF_MEMORY;
    noise = partial ? 1 : stiff ? noise : 0;
    if (!status && noise > RM_RESIDUAL_NOISE)
        status = correct(context, solver, setup, &p, &noise);
    for (int32_t i = 0; i < rows->count && !status; i++)
        for (int64_t at = (int64_t)i * rows->sides; at < (i + 1L) * rows->sides; at++)
            residuals[at] *= -rm_rows_root_weight(rows, i);
    if (doubt)
        *doubt = noise;
    rm_free(context, p.size);
    return status;
}
