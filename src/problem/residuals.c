#include "problem/residuals.h"

#include <math.h>

#include "base/parallel.h"
#include "problem/store.h"
#include "wide_sum.h"

/* A residual is a small difference of large terms, so it is summed wider. */
static inline double residual(const rm_rows *rows, int64_t i, rm_row row, const double *x, int64_t side)
{
    x += side * rows->columns;
    rm_rows_fetch_ahead(rows, row, x, sizeof *x);
    rm_wide_sum sum = rm_wide_start(-rows->rhs[i * rows->sides + side]);
    for (int32_t k = 0; k < row.count; k++)
        sum = rm_wide_add_product(sum, row.value[k], x[row.column[k]]);
    return rm_wide_round(sum);
}

/* The sum of squares is (scale)^2 * sum, where no term was larger than the scale. */
typedef struct {
    double scale, sum;
} squares;

static void add_square(squares *total, double value)
{
    const double size = fabs(value);
    if (size > total->scale) {
        const double ratio = total->scale / size;
        *total = (squares){size, 1 + total->sum * ratio * ratio};
    } else if (size != 0) {
        total->sum += (size / total->scale) * (size / total->scale);
    }
}

typedef struct {
    const rm_rows *rows;
    const double *x;
    bool constraints;
    const int32_t *place;
    double *residuals;
    double *norms; /* 2 * sides per chunk */
    squares *sums; /* 2 * sides + padding per worker */
} pass;

/* Keeps two workers' sums off one cache line. */
enum { PADDING = 8 };

static int run(const rm_context *context, pass *job, int32_t count, rm_loop_body *body)
{
    const int64_t bytes = (int64_t)rm_rows_buffer_size(job->rows);
    const int status =
        rm_parallel_for(context, (rm_loop){count, RM_CHUNK_ROWS, body, job, .scratch_bytes = bytes});
    return status ? status : rm_rows_status(context, job->rows);
}

static int residual_chunk(void *data, rm_chunk chunk)
{
    const pass *job = data;
    const int32_t count = rm_rows_span(job->rows, job->constraints).rows;
    for (int64_t number = chunk.first; number < chunk.end; number++) {
        const rm_row row = rm_rows_get(job->rows, job->place[number], chunk.scratch);
        for (int64_t side = 0; side < job->rows->sides; side++)
            job->residuals[side * count + number] =
                residual(job->rows, job->place[number], row, job->x, side);
    }
    return 0;
}

int rm_rows_residuals(const rm_context *context, const rm_rows *rows, const double *x, bool constraints,
                      double *residuals)
{
    int32_t *place = rm_rows_places(context, rows, constraints);
    pass job = {.rows = rows, .x = x, .constraints = constraints, .place = place};
    job.residuals = residuals;
    const int status = place ? run(context, &job, rm_rows_span(rows, constraints).rows, residual_chunk)
                             : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, place);
    return status;
}

/* One side of equations in memory is worth a loop of its own. Returns false, with nothing added, if the
 * squares come near the ends of the range. */
static bool add_plain_squares(const pass *job, int32_t first, int32_t end, squares *total)
{
    const rm_rows rows = *job->rows;
    const double *x = job->x;
    const int64_t last = rows.start[rows.count] - 1;
    double sum = 0;
    for (int32_t i = first; i < end; i++) {
        rm_wide_sum r = rm_wide_start(-rows.rhs[i]);
        for (int64_t k = rows.start[i]; k < rows.start[i + 1]; k++) {
            __builtin_prefetch(x + rows.column[k + RM_ENTRIES_AHEAD < last ? k + RM_ENTRIES_AHEAD : last]);
            r = rm_wide_add_product(r, rows.value[k], x[rows.column[k]]);
        }
        const double weighted = rm_rows_root_weight(&rows, i) * rm_wide_round(r);
        sum += weighted * weighted;
    }
    if (!(sum > 0x1p-900 && sum < 0x1p900))
        return false;
    add_square(total, sqrt(sum));
    return true;
}

static int norm_chunk(void *data, rm_chunk chunk)
{
    const pass *job = data;
    const rm_rows *rows = job->rows;
    const int64_t width = 2 * (int64_t)rows->sides;
    squares *sums = job->sums + chunk.worker * (width + PADDING);
    for (int64_t k = 0; k < width; k++)
        sums[k] = (squares){0, 0};
    const int32_t first = (int32_t)chunk.first, end = (int32_t)chunk.end;
    const bool done =
        rows->sides == 1 && !rows->constraints && !rows->spool && add_plain_squares(job, first, end, sums);
    for (int32_t i = first; i < end && !done; i++) {
        const double root_weight = rm_rows_root_weight(rows, i);
        if (root_weight == 0)
            continue;
        const rm_row row = rm_rows_get(job->rows, i, chunk.scratch);
        squares *own = rm_rows_is_constraint(rows, i) ? sums + rows->sides : sums;
        for (int32_t side = 0; side < rows->sides; side++)
            add_square(&own[side], root_weight * residual(rows, i, row, job->x, side));
    }
    for (int64_t k = 0; k < width; k++)
        job->norms[chunk.number * width + k] = sums[k].scale * sqrt(sums[k].sum);
    return 0;
}

int rm_rows_residual_norms(const rm_context *context, const rm_rows *rows, const double *x, double *norms)
{
    const int64_t width = 2 * (int64_t)rows->sides;
    const int64_t chunks = rm_row_chunks(rows->count);
    pass job = {.rows = rows, .x = x};
    job.norms = rm_allocate(context, chunks * width, sizeof *job.norms);
    job.sums =
        job.norms ? rm_allocate(context, context->threads * (width + PADDING), sizeof *job.sums) : NULL;
    const int status = job.sums ? run(context, &job, rows->count, norm_chunk) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; status == 0 && k < width; k++) {
        norms[k] = 0;
        for (int64_t chunk = 0; chunk < chunks; chunk++)
            norms[k] = hypot(norms[k], job.norms[chunk * width + k]);
    }
    rm_free(context, job.sums);
    rm_free(context, job.norms);
    return status;
}
