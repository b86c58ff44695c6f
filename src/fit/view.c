#include "fit/view.h"

#include "base/numbers.h"
#include "base/scratch.h"
#include "problem/pass.h"
#include "wide_sum.h"

void rm_view_release(rm_view *view)
{
    rm_input_unprepare(view->context, &view->input);
    rm_free(view->context, view->input.given.rows.root_weight);
    rm_free(view->context, view->size);
    *view = (rm_view){.context = view->context};
}

/* W's diagonal is the variance of its root applied to random vectors. */
static int estimate_sizes(const rm_view *view)
{
    enum { PROBES = 4 };
    const int32_t count = view->input.given.rows.count;
    double *probe = rm_allocate(view->context, (int64_t)count * PROBES, sizeof *probe);
    if (!probe)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < (int64_t)count * PROBES; k++)
        probe[k] = rm_scatter((uint64_t)k);
    rm_input_decorrelate_transposed(&view->input, PROBES, probe);
    for (int64_t i = 0; i < count; i++)
        view->size[i] = rm_norm(PROBES, NULL, probe + i * PROBES) / sqrt(PROBES);
    rm_free(view->context, probe);
    return 0;
}

int rm_view_set(rm_view *view, const rm_input *input, const double *root_weight)
{
    rm_view_release(view);
    view->input = (rm_input){.given = input->given, .covariance = input->covariance};
    rm_rows *rows = &view->input.given.rows;
    rows->sides = 0;
    rows->root_weight = rm_allocate(view->context, rows->count, sizeof *rows->root_weight);
    view->size = rows->root_weight ? rm_allocate(view->context, rows->count, sizeof *view->size) : NULL;
    if (!view->size)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count; i++) {
        const bool hard = isinf(root_weight[i]) || rm_rows_is_constraint(rows, i);
        view->size[i] = rows->root_weight[i] = hard ? 0 : root_weight[i];
    }
    const int status = rm_input_prepare(view->context, &view->input);
    return status || input->covariance.count == 0 ? status : estimate_sizes(view);
}

void rm_view_whiten(const rm_view *view, double *residual)
{
    const rm_rows *rows = &view->input.given.rows;
    for (int32_t i = 0; i < rows->count; i++)
        residual[i] = rows->root_weight[i] > 0 ? residual[i] : 0;
    rm_input_decorrelate(&view->input, 1, residual);
}

int rm_view_gradient(const rm_view *view, const double *whitened, double *gradient)
{
    const rm_rows *rows = &view->input.given.rows;
    double *weighted = rm_allocate(view->context, rows->count, sizeof *weighted);
    if (!weighted)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(weighted, whitened, (size_t)rows->count * sizeof *weighted);
    rm_input_decorrelate_transposed(&view->input, 1, weighted);
    memset(gradient, 0, (size_t)rows->columns * sizeof *gradient);
    const int status = rm_add_transposed(view->context, rows, weighted, false, gradient);
    rm_free(view->context, weighted);
    return status;
}

/* Sums down the columns: of y_i a_ij, of y_i |a_ij|, or with `scale` of (y_i a_ij scale_j)^2. */
typedef struct {
    const rm_rows *rows;
    const double *y, *scale;
    bool absolute;
    double *sums; /* per chunk and column */
} column_sums;

static int add_chunk(void *data, rm_chunk chunk)
{
    const column_sums c = *(const column_sums *)data;
    double *sum = memset(c.sums + chunk.number * c.rows->columns, 0, (size_t)c.rows->columns * sizeof *sum);
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const double y = c.y[i];
        const rm_row row = y != 0 ? rm_rows_get(c.rows, i, chunk.scratch) : (rm_row){0};
        for (int32_t k = 0; c.scale && k < row.count; k++) {
            const double entry = row.value[k] * c.scale[row.column[k]] * y;
            sum[row.column[k]] += entry * entry;
        }
        for (int32_t k = 0; !c.scale && k < row.count; k++)
            sum[row.column[k]] += (c.absolute ? fabs(row.value[k]) : row.value[k]) * y;
    }
    return 0;
}

static int add_rows(const rm_context *context, column_sums c, double *sum)
{
    const int32_t chunks = rm_pass_chunks(c.rows);
    const int64_t n = c.rows->columns;
    c.sums = rm_allocate(context, chunks * n, sizeof *c.sums);
    const int status = c.sums ? rm_pass_run(context, c.rows, chunks, add_chunk, &c) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t chunk = 0; chunk < chunks && !status; chunk++)
        context->kernels->add_multiple(n, 1, c.sums + chunk * n, sum);
    rm_free(context, c.sums);
    return status;
}

/* The geometric mean of the weighted sizes, which it leaves in `size`; 1 if all are zero. */
static double typical_size(const rm_view *view, double *size)
{
    int64_t exponents = 0, count = 0;
    for (int32_t i = 0; i < view->input.given.rows.count; i++) {
        size[i] *= view->size[i];
        exponents += size[i] > 0 ? rm_exponent(size[i]) : 0;
        count += size[i] > 0;
    }
    return rm_power_of_two(count > 0 ? (int)(exponents / count) : 0);
}

int rm_view_column_norms(const rm_view *view, const double *unit, double cap, double empty, double *norm)
{
    const rm_rows *rows = &view->input.given.rows;
    rm_scratch scratch = {.context = view->context};
    double *size = rm_scratch_take(&scratch, rows->count, sizeof *size);
    double *scale = rm_scratch_take(&scratch, rows->columns, sizeof *scale);
    int status = scratch.status ? scratch.status : rm_row_sums(view->context, rows, unit, size);
    const double typical = status ? 1 : typical_size(view, size);
    const double reference =
        status ? 1 : rm_larger(rm_smaller(rm_largest(rows->count, size), cap * typical), typical);
    for (int32_t j = 0; status == 0 && j < rows->columns; j++) {
        scale[j] = 1 / unit[j];
        norm[j] = 0;
    }
    for (int32_t i = 0; status == 0 && i < rows->count; i++)
        size[i] = size[i] > 0 ? view->size[i] / rm_larger(reference, size[i]) : 0;
    if (status == 0)
        status = add_rows(view->context, (column_sums){rows, size, .scale = scale}, norm);
    for (int32_t j = 0; status == 0 && j < rows->columns; j++)
        norm[j] = unit[j] * (norm[j] > 0 ? reference * sqrt(norm[j]) : empty * typical);
    rm_scratch_release(&scratch);
    return status;
}

typedef struct {
    const rm_rows *rows;
    const double *rhs, *x;
    double *result;
} product;

static int subtract_chunk(void *data, rm_chunk chunk)
{
    const product *p = data;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(p->rows, i, chunk.scratch);
        rm_wide_sum sum = rm_wide_start(p->rhs ? p->rhs[i] : 0);
        for (int32_t k = 0; k < row.count; k++)
            sum = rm_wide_add_product(sum, -row.value[k], p->x[row.column[k]]);
        p->result[i] = rm_wide_round(sum);
    }
    return 0;
}

int rm_subtract_product(const rm_context *context, const rm_rows *rows, const double *rhs, const double *x,
                        double *result)
{
    return rm_pass_run(context, rows, rm_survey_chunks(rows), subtract_chunk,
                       &(product){rows, rhs, x, result});
}

static int sum_chunk(void *data, rm_chunk chunk)
{
    const product *p = data;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(p->rows, i, chunk.scratch);
        double sum = 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += fabs(row.value[k]) / p->x[row.column[k]];
        p->result[i] = sum;
    }
    return 0;
}

int rm_row_sums(const rm_context *context, const rm_rows *rows, const double *unit, double *result)
{
    return rm_pass_run(context, rows, rm_survey_chunks(rows), sum_chunk,
                       &(product){rows, NULL, unit, result});
}

int rm_add_transposed(const rm_context *context, const rm_rows *rows, const double *y, bool absolute,
                      double *sum)
{
    return add_rows(context, (column_sums){rows, y, .absolute = absolute}, sum);
}

double rm_norm(int64_t count, const double *scale, const double *x)
{
    double largest = 0, sum = 0;
    for (int64_t k = 0; k < count; k++)
        largest = rm_larger(largest, fabs(scale ? scale[k] * x[k] : x[k]));
    const double factor = rm_power_of_two(-rm_exponent(largest));
    for (int64_t k = 0; k < count; k++) {
        const double term = (scale ? scale[k] * x[k] : x[k]) * factor;
        sum += term * term;
    }
    return sqrt(sum) / factor;
}
