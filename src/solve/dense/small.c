/* The factorization of the small problem. A panel takes the columns with the largest entries, and pivots
 * among them for as long as its best entry is near the best outside it. Two products then bring the rest up
 * to date.
 */
#include "solve/dense/small.h"

#include "base/blas.h"
#include "base/numbers.h"
#include "base/parallel.h"

enum { CHUNK_COLUMNS = 48 };

int rm_small_init(const rm_context *context, int32_t rows, int32_t hard, int32_t unknowns, int32_t held,
                  rm_small *small)
{
    const int64_t k = unknowns;
    RM_ASSERT(hard <= rows && hard <= unknowns && unknowns <= rows + held);
    *small = (rm_small){rows, hard, unknowns, held, .v = {k, rows + held, rows + held, NULL}};
    small->v.value = rm_allocate_zeroed(context, k * small->v.stride, sizeof *small->v.value);
    small->r = rm_allocate_zeroed(context, k * (k + RM_SMALL_PANEL + 1), sizeof *small->r);
    small->unknown = rm_allocate(context, 3 * k, sizeof *small->unknown);
    small->block = rm_allocate(context, k, sizeof *small->block);
    if (!small->v.value || !small->r || !small->unknown || !small->block)
        return ROWMERGE_OUT_OF_MEMORY;
    small->s = small->r + k * k;
    small->scale = small->s + k * RM_SMALL_PANEL;
    small->swap = small->unknown + k;
    small->entered = small->swap + k;
    return 0;
}

int64_t rm_small_bytes(int64_t rows, int64_t unknowns, int64_t held)
{
    return unknowns * (rows + held + unknowns + RM_SMALL_PANEL + 6) * (int64_t)sizeof(double);
}

void rm_small_release(const rm_context *context, rm_small *small)
{
    rm_free(context, small->v.value);
    rm_free(context, small->r);
    rm_free(context, small->unknown);
    rm_free(context, small->block);
    *small = (rm_small){0};
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

void rm_small_apply(const rm_context *context, const rm_small *small, rm_small_block block, rm_tall x,
                    double *z)
{
    const int64_t first = block.first, steps = block.steps, length = block.end - first,
                  stride = small->v.stride;
    const double *v = small->v.value + first * (stride + 1);
    for (int64_t i = 0; i < x.rows; i++) {
        double *row = x.value + i * x.stride;
        for (int64_t j = first; j < first + steps; j++)
            swap(row + j, row + small->swap[j]);
        memcpy(z + i * steps, row + first, (size_t)steps * sizeof *z);
    }
    if (first >= small->hard)
        rm_multiply(context, false, true, x.rows, steps, length, 1, x.value + first, x.stride, v, stride, 0,
                    z, steps);
    rm_divide(context, (rm_division){x.rows, steps, small->s + first * RM_SMALL_PANEL, RM_SMALL_PANEL, false,
                                     z, steps});
    rm_multiply(context, false, false, x.rows, length, steps, -1, z, steps, v, stride, 1, x.value + first,
                x.stride);
}

typedef struct {
    const rm_context *context;
    rm_small *small;
    rm_small_block block; /* under way */
    int32_t panel_end;
    double *size;    /* per column: its largest entry that may be a pivot */
    double *waiting; /* per column: the entry of its own row y = c, until that has joined */
} reduction;

static double *column_of(const reduction *r, int64_t j)
{
    return r->small->v.value + j * r->small->v.stride;
}

/* The end of the rows that may give the pivot of this step. */
static int32_t pivot_rows_end(const reduction *r, int32_t step)
{
    return step < r->small->hard ? r->small->hard : r->block.end;
}

static void measure(const reduction *r, int64_t first, int64_t end)
{
    const int32_t step = r->block.first + r->block.steps;
    for (int64_t j = first; j < end; j++)
        r->size[j] = rm_larger(rm_largest(pivot_rows_end(r, step) - step, column_of(r, j) + step),
                               step < r->small->hard ? 0 : r->waiting[j]);
}

/* Moves the largest of the columns j .. end - 1 to j. */
static void bring_largest(const reduction *r, int32_t j, int32_t end)
{
    int32_t best = j;
    for (int32_t other = j + 1; other < end; other++)
        best = r->size[other] > r->size[best] ? other : best;
    double *one = column_of(r, j), *other = column_of(r, best);
    for (int32_t i = 0; best != j && i < r->block.end; i++)
        swap(one + i, other + i);
    swap(r->size + j, r->size + best);
    swap(r->waiting + j, r->waiting + best);
    const int32_t unknown = r->small->unknown[best];
    r->small->unknown[best] = r->small->unknown[j];
    r->small->unknown[j] = unknown;
}

static void open_panel(reduction *r)
{
    rm_small *small = r->small;
    r->panel_end = (int32_t)rm_least(r->block.first + RM_SMALL_PANEL, small->unknowns);
    for (int32_t j = r->block.first; j < r->panel_end; j++) {
        bring_largest(r, j, small->unknowns);
        if (r->waiting[j] == 0)
            continue;
        small->entered[r->block.end - small->rows] = small->unknown[j];
        column_of(r, j)[r->block.end++] = r->waiting[j];
        r->waiting[j] = 0;
    }
}

static void bring_pivot_row(const reduction *r, int32_t step)
{
    const double *x = column_of(r, step);
    int32_t best = step;
    for (int32_t i = step + 1, end = pivot_rows_end(r, step); i < end; i++)
        best = fabs(x[i]) > fabs(x[best]) ? i : best;
    r->small->swap[step] = best;
    for (int32_t j = r->block.first; j < r->panel_end; j++)
        swap(column_of(r, j) + step, column_of(r, j) + best);
}

/* Both turn x, whose first entry is the pivot, into the vector of a step. They give the pivot's entry of R,
 * and the step's entry on the diagonal of S. */
static double make_multipliers(int32_t length, double *x, double *diagonal)
{
    const double pivot = x[0];
    for (int32_t i = 1; i < length; i++)
        x[i] = pivot != 0 ? x[i] / pivot : 0;
    x[0] = 0;
    *diagonal = 1;
    return pivot;
}

static double make_reflector(int32_t length, double *x, double *diagonal)
{
    const double pivot = make_multipliers(length, x, diagonal);
    if (pivot == 0)
        return 0;
    double square = 1;
    for (int32_t i = 1; i < length; i++)
        square += x[i] * x[i];
    const double norm = sqrt(square), shrink = 1 / (1 + norm);
    for (int32_t i = 1; i < length; i++)
        x[i] *= shrink;
    x[0] = 1;
    *diagonal = norm * shrink;
    return -pivot * norm;
}

static void take_step(reduction *r, int32_t step)
{
    const rm_small *small = r->small;
    const int32_t first = r->block.first, length = r->block.end - step, own = step - first;
    const int64_t k = small->unknowns, stride = small->v.stride;
    double *x = column_of(r, step), *s = small->s + (int64_t)first * RM_SMALL_PANEL + own;
    double z[RM_SMALL_PANEL] = {0};
    for (int32_t i = 0; i < step; i++) {
        small->r[i * k + step] = x[i];
        x[i] = 0;
    }
    small->r[step * (k + 1)] =
        (step < small->hard ? make_multipliers : make_reflector)(length, x + step, s + own * RM_SMALL_PANEL);
    /* The products of W's new row with the earlier vectors belong to S, and those with the later columns to
     * z. */
    for (int32_t j = first; j < r->panel_end; j++)
        z[j - first] = column_of(r, j)[step];
    if (step >= small->hard)
        rm_multiply(r->context, false, true, r->panel_end - first, 1, length, 1, column_of(r, first) + step,
                    stride, x + step, length, 0, z, 1);
    for (int32_t j = 0; j < own; j++)
        s[j * RM_SMALL_PANEL] = z[j];
    for (int32_t j = step + 1; j < r->panel_end; j++)
        if (z[j - first] != 0)
            r->context->kernels->add_multiple(length, -z[j - first] / s[own * RM_SMALL_PANEL], x + step,
                                              column_of(r, j) + step);
    r->block.steps++;
}

/* Eliminations and reflectors never share a block. */
static void reduce_panel(reduction *r)
{
    const rm_small *small = r->small;
    const int32_t first = r->block.first,
                  end = (int32_t)rm_least(r->panel_end, first < small->hard ? small->hard : small->unknowns);
    const double bar = RM_PIVOT_SHARE * rm_largest(small->unknowns - r->panel_end, r->size + r->panel_end);
    for (int32_t step = first; step < end; step++) {
        bring_largest(r, step, r->panel_end);
        if (step > first && r->size[step] < bar)
            break;
        bring_pivot_row(r, step);
        take_step(r, step);
        measure(r, step + 1, r->panel_end);
    }
}

static int update_chunk(void *data, rm_chunk chunk)
{
    const reduction *r = data;
    const int64_t first = r->panel_end + chunk.first, count = chunk.end - chunk.first;
    double z[CHUNK_COLUMNS * RM_SMALL_PANEL];
    rm_small_apply(r->context, r->small, r->block,
                   (rm_tall){count, r->small->v.columns, r->small->v.stride, column_of(r, first)}, z);
    measure(r, first, first + count);
    return rm_report_flops(r->context,
                           4.0 * (double)count * r->block.steps * (r->block.end - r->block.first));
}

int rm_small_factor(const rm_context *context, rm_small *small)
{
    const int32_t k = small->unknowns;
    reduction r = {
        context, small, {0, 0, small->rows}, .size = rm_allocate(context, 2 * (int64_t)k, sizeof *r.size)};
    if (!r.size)
        return ROWMERGE_OUT_OF_MEMORY;
    r.waiting = r.size + k;
    for (int32_t j = 0; j < k; j++) {
        small->unknown[j] = j;
        r.waiting[j] = j < small->held ? small->scale[j] : 0;
    }
    measure(&r, 0, k);
    int status = 0;
    while (r.block.first < k && !status) {
        open_panel(&r);
        reduce_panel(&r);
        status =
            rm_parallel_for(context, (rm_loop){k - r.panel_end, CHUNK_COLUMNS, update_chunk, .data = &r});
        small->block[small->blocks++] = r.block;
        r.block = (rm_small_block){r.block.first + r.block.steps, 0, r.block.end};
    }
    RM_ASSERT(status || r.block.end == small->v.columns);
    rm_free(context, r.size);
    return status;
}
