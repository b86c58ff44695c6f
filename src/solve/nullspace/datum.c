/* The null vectors that take a least-norm solution to the datum, span by span from the innermost. So a local
 * defect costs only its own unknowns here too. */
#include "solve/datum.h"

#include <string.h>

#include "solve/misfit.h"

/* Copies the columns that have a pivot, or those that have none. */
static void copy_columns(rm_tall from, const int32_t *pivot, bool with_pivot, rm_tall to)
{
    for (int64_t i = 0; i < from.rows; i++)
        for (int32_t j = 0, k = 0; j < from.columns; j++)
            if ((pivot[j] >= 0) == with_pivot)
                to.value[i * to.stride + k++] = from.value[i * from.stride + j];
}

static void clear_rows(rm_tall x, const uint8_t *marked, bool which)
{
    for (int64_t i = 0; i < x.rows; i++)
        if (marked[i] == which)
            memset(x.value + i * x.stride, 0, (size_t)x.columns * sizeof *x.value);
}

static rm_tall idle_of(const rm_span *span)
{
    const rm_tall v = span->v;
    return (rm_tall){v.rows, (int32_t)v.stride - v.columns, v.stride, v.value + v.columns};
}

/* The spans within a span come just before it. Gives the first of them, from `from` on, or else the span. */
static const rm_span *first_within(const rm_span *from, const rm_span *span)
{
    const rm_span *inner = span;
    while (inner > from && inner[-1].first >= span->first)
        inner--;
    return inner;
}

/* sum += D D^T x over the spans from .. end - 1. x and sum have the places of `range`. */
static int add_images(const rm_context *context, const rm_span *from, const rm_span *end, rm_span range,
                      double *sum)
{
    const int32_t sides = (int32_t)range.v.stride;
    int64_t most = 0;
    for (const rm_span *span = from; span < end; span++)
        most = span->v.columns > most ? span->v.columns : most;
    double *small = rm_allocate(context, most * sides, sizeof *small);
    int status = small ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (const rm_span *span = from; span < end && !status; span++) {
        const int64_t at = (int64_t)(span->first - range.first) * sides;
        status = rm_tall_reduce(context, span->v, sides, range.v.value + at, small);
        if (!status)
            status = rm_tall_expand(context, span->v, sides, 1, small, sum + at);
    }
    rm_free(context, small);
    return status;
}

/* Applies the T of the spans from .. end - 1 to vectors that are orthogonal to their N. Only the step is
 * projected, so its rounding errors are in proportion to the step. */
static int move(const rm_context *context, const uint8_t *marked, const rm_span *from, const rm_span *end,
                rm_span x)
{
    const int64_t sides = x.v.stride, length = x.v.rows * sides;
    double *step = rm_allocate_zeroed(context, 2 * length, sizeof *step);
    if (!step)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_span seen = x;
    seen.v.value = memcpy(step + length, x.v.value, (size_t)length * sizeof *step);
    clear_rows(seen.v, marked + x.first, false);
    int status = add_images(context, from, end, seen, step);
    for (const rm_span *span = from; span < end && !status; span++)
        if (first_within(from, span) < span)
            status = rm_tall_project_out(context, idle_of(span), (int32_t)sides,
                                         step + (span->first - x.first) * sides);
    for (int64_t at = 0; at < length; at++)
        x.v.value[at] -= step[at];
    rm_free(context, step);
    return status;
}

static void copy_into(rm_tall from, double *to, int64_t stride)
{
    for (int64_t i = 0; i < from.rows; i++)
        memcpy(to + i * stride, from.value + i * from.stride, (size_t)from.columns * sizeof *to);
}

/* `v` is in echelon form on the marked rows, and becomes `rank` columns of D and the rest of N. */
static int split(const rm_context *context, rm_tall *v, const uint8_t *marked, const int32_t *pivot,
                 int32_t rank)
{
    double *storage = rm_allocate(context, v->rows * v->columns + (int64_t)rank * rank, sizeof *storage);
    if (!storage)
        return ROWMERGE_OUT_OF_MEMORY;
    const rm_tall moving = {v->rows, rank, rank, storage};
    const rm_tall idle = {v->rows, v->columns - rank, v->columns - rank, storage + v->rows * rank};
    double *t = storage + v->rows * v->columns;
    copy_columns(*v, pivot, true, moving);
    copy_columns(*v, pivot, false, idle);
    clear_rows(idle, marked, true);
    int status = rm_orthonormalize(context, idle, 0, NULL);
    for (int pass = 0; pass < 2 && !status; pass++)
        status = rm_tall_project_out(context, idle, rank, moving.value);
    v->columns = rank;
    copy_into(moving, v->value, v->stride);
    copy_into(idle, v->value + rank, v->stride);
    clear_rows(moving, marked, false);
    if (!status)
        status = rm_orthonormalize(context, moving, 0, t);
    if (!status)
        rm_divide_by_triangle(context, *v, t);
    rm_free(context, storage);
    return status;
}

/* The correction that the rows ask of a null vector with random entries of size 1 at the dead places. */
static int find_noise(const rm_context *context, const rm_rows *rows, const rm_basic *basic, double *noise)
{
    rm_misfit misfit = {.context = context};
    double *v = rm_allocate_zeroed(context, (int64_t)rows->columns + rows->count, sizeof *v);
    for (int32_t k = 0; v && k < basic->dead; k++)
        v[basic->dead_place[k]] = rm_scatter((uint64_t)k);
    int status = v ? rm_complete_null_vectors(context, basic, 1, v) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_misfit_init(context, basic, rows, v + rows->columns, 1, &misfit);
    if (!status)
        status = rm_correct(&misfit, basic->factor->stiff, v, noise);
    rm_misfit_release(&misfit);
    rm_free(context, v);
    return status;
}

static double touch_threshold(const rm_null_space *null, const rm_span *span, const double *noise)
{
    double largest_seed = 0, largest_noise = 0;
    for (int64_t i = 0, j = span->first; i < span->v.rows; i++, j++) {
        const double scale = rm_scale_at(null->basic, j), *entry = span->v.value + i * span->v.stride;
        if (null->basic->kind[j] == RM_DEAD)
            largest_seed = rm_larger(largest_seed, rm_largest(span->v.columns, entry) / scale);
        if (null->marked[j])
            largest_noise = rm_larger(largest_noise, fabs(noise[j]) * scale);
    }
    const double error = RM_TOUCH_MARGIN * largest_seed * largest_noise;
    return error > RM_LEAST_TOUCH ? rm_smaller(error, RM_CLEAR_TOUCH) : RM_LEAST_TOUCH;
}

static int fit_part(const rm_context *context, rm_tall *v, const uint8_t *marked, double threshold)
{
    double *worth = rm_allocate(context, v->rows, sizeof *worth);
    int32_t *pivot = rm_allocate(context, v->columns, sizeof *pivot);
    for (int64_t i = 0; worth && i < v->rows; i++)
        worth[i] = marked[i];
    const int32_t rank = worth && pivot ? rm_echelon(context, *v, worth, threshold, pivot) : -1;
    const int status = rank < 0 ? ROWMERGE_OUT_OF_MEMORY : split(context, v, marked, pivot, rank);
    rm_free(context, worth);
    rm_free(context, pivot);
    return status;
}

/* The inner spans first take their share of the marked unknowns out of this one. */
static int fit_span(const rm_context *context, const rm_null_space *null, const double *noise, rm_span *span)
{
    const rm_span *inner = first_within(null->datum.part, span);
    int status = 0;
    for (int round = 0; round < 2 && inner < span && !status; round++) {
        status = move(context, null->marked, inner, span, *span);
        if (!status)
            status = rm_orthonormalize(context, span->v, 0, NULL);
    }
    return status
               ? status
               : fit_part(context, &span->v, null->marked + span->first, touch_threshold(null, span, noise));
}

static int build_null_vectors(const rm_context *context, const rm_null_space *null, rm_basis *basis)
{
    if (!rm_datum_is_nested(null))
        return rm_basis_build(context, null->basic, true, basis);
    double entries, flops;
    const int status = rm_nested_list(context, null->basic, basis, &entries, &flops);
    return status ? status : rm_nested_build(context, null->basic, basis);
}

int rm_datum_build(const rm_context *context, const rm_rows *rows, rm_null_space *null)
{
    null->marked = rm_allocate(context, rows->columns, sizeof *null->marked);
    if (!null->marked)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < rows->columns; j++)
        null->marked[j] = rows->datum[null->basic->factor->order[j]] != 0;
    double *noise = rm_allocate(context, rows->columns, sizeof *noise);
    int status = noise ? find_noise(context, rows, null->basic, noise) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = build_null_vectors(context, null, &null->datum);
    for (int32_t k = 0; k < null->datum.parts && !status; k++)
        status = fit_span(context, null, noise, &null->datum.part[k]);
    rm_free(context, noise);
    return status;
}

int rm_datum_apply(const rm_context *context, const rm_null_space *null, int32_t sides, double *x)
{
    const rm_basis *datum = &null->datum;
    return move(context, null->marked, datum->part, datum->part + datum->parts,
                (rm_span){.v = {null->basic->factor->columns, sides, sides, x}});
}

/* K = [S D, N - S D D^T N] */
int rm_datum_dual(const rm_context *context, const rm_null_space *null, const rm_span *span, double *k)
{
    const uint8_t *marked = null->marked + span->first;
    const rm_tall v = span->v;
    const int status = add_images(context, first_within(null->datum.part, span), span, *span, k);
    for (int64_t i = 0; i < v.rows; i++)
        for (int64_t e = 0, at = i * v.stride; e < v.stride; e++, at++)
            k[at] = e < v.columns ? marked[i] * v.value[at] : v.value[at] - marked[i] * k[at];
    return status;
}
