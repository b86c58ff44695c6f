/* Chooses the pivots of a span in the caller's units, by Gauss-Jordan steps that each enlarge the volume of
 * the pivot rows. A vector that touches a marked unknown gets its pivot there. An entry that does not stand
 * clear of its own uncertainty is never a pivot. */
#include "base/blas.h"
#include "solve/nullspace/basis.h"

int rm_span_eliminate(const rm_context *context, const rm_span *span, rm_tall x)
{
    const rm_tall v = span->v;
    double *share = rm_allocate(context, (int64_t)v.columns * x.columns, sizeof *share);
    if (!share)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t e = 0; e < v.columns; e++)
        memcpy(share + e * x.columns, x.value + span->pivot[e] * x.stride, (size_t)x.columns * sizeof *share);
    const int status = rm_multiply_parallel(context, false, false, v.rows, x.columns, v.columns, -1, v.value,
                                            v.stride, share, x.columns, 1, x.value, x.stride);
    rm_free(context, share);
    return status;
}

static bool is_marked(const rm_null_space *null, const rm_span *span, int64_t i)
{
    return null->marked && null->marked[span->first + i];
}

typedef struct {
    int64_t row;
    int32_t column;
    bool marks; /* it gives its vector the first marked pivot */
    double gain;
} candidate;

typedef struct {
    const rm_null_space *null;
    rm_span *span;
    double *noise;
    double *row, *row_noise; /* of the last pivot, over that pivot */
    double *inverse_unit;    /* per vector, of its pivot */
    uint8_t *held;           /* per vector: its pivot is marked */
} exchange;

static void consider_row(const exchange *x, int64_t i, candidate *best)
{
    const rm_tall v = x->span->v;
    const double *entry = v.value + i * v.stride, *noise = x->noise + i * v.stride;
    const double unit = rm_scale_at(x->null->basic, x->span->first + i);
    const bool marked = is_marked(x->null, x->span, i);
    for (int32_t e = 0; e < v.columns; e++) {
        if (x->held[e] > marked || !(fabs(entry[e]) > RM_SIGNIFICANCE * noise[e]))
            continue;
        const candidate c = {i, e, marked > x->held[e], fabs(entry[e]) * unit * x->inverse_unit[e]};
        if (c.marks == best->marks ? c.gain > best->gain : c.marks)
            *best = c;
    }
}

static void eliminate_in_row(const exchange *x, int64_t i, int32_t column)
{
    const rm_tall v = x->span->v;
    double *entry = v.value + i * v.stride, *noise = x->noise + i * v.stride;
    const double own = entry[column], own_noise = noise[column] + DBL_EPSILON * fabs(own);
    if (own_noise == 0)
        return;
    entry[column] = noise[column] = 0;
    for (int32_t e = 0; e < v.columns; e++) {
        entry[e] -= own * x->row[e];
        noise[e] = rm_larger(noise[e], rm_larger(own_noise * fabs(x->row[e]), fabs(own) * x->row_noise[e]));
    }
}

static void note_pivot(const exchange *x, int32_t e)
{
    x->inverse_unit[e] = 1 / rm_scale_at(x->null->basic, x->span->first + x->span->pivot[e]);
    x->held[e] = is_marked(x->null, x->span, x->span->pivot[e]);
}

/* The pivot's row becomes a row of the identity. Its own column is divided by it, which the -1 brings about.
 */
static void take_pivot(const exchange *x, candidate c)
{
    const rm_tall v = x->span->v;
    double *entry = v.value + c.row * v.stride, *noise = x->noise + c.row * v.stride;
    const double pivot = entry[c.column], pivot_noise = noise[c.column] / fabs(pivot);
    entry[c.column] = -1;
    noise[c.column] = 0;
    for (int32_t e = 0; e < v.columns; e++) {
        x->row[e] = entry[e] / pivot;
        x->row_noise[e] = rm_larger(noise[e] / fabs(pivot), fabs(x->row[e]) * pivot_noise);
        entry[e] = e == c.column;
        noise[e] = 0;
    }
    x->span->pivot[c.column] = (int32_t)c.row;
    note_pivot(x, c.column);
}

int rm_span_exchange(const rm_context *context, const rm_null_space *null, rm_span *span, double *noise,
                     bool *moved)
{
    const int64_t k = span->v.columns;
    double *work = rm_allocate(context, 4 * k, sizeof *work);
    if (!work)
        return ROWMERGE_OUT_OF_MEMORY;
    const exchange x = {null, span, noise, work, work + k, work + 2 * k, (uint8_t *)(work + 3 * k)};
    for (int32_t e = 0; e < k; e++)
        note_pivot(&x, e);
    int status = 0;
    candidate last = {.row = -1};
    for (int64_t step = 0; step < RM_EXCHANGES_PER_VECTOR * k && !status; step++) {
        candidate best = {.row = -1, .gain = RM_EXCHANGE_GAIN};
        for (int64_t i = 0; i < span->v.rows; i++) {
            if (last.row >= 0 && i != last.row)
                eliminate_in_row(&x, i, last.column);
            consider_row(&x, i, &best);
        }
        if (best.row < 0 || step + 1 == RM_EXCHANGES_PER_VECTOR * k)
            break;
        take_pivot(&x, last = best);
        *moved = true;
        status = rm_progress_advance(context, 0);
    }
    rm_free(context, work);
    return status;
}

/* Gives the first row of `noise` the largest entry of each vector so far. */
static void raise_to_largest(rm_tall v, double *noise)
{
    for (int64_t i = 0; i < v.rows; i++)
        for (int32_t e = 0; e < v.columns; e++)
            noise[e] = rm_larger(noise[e], fabs(v.value[i * v.stride + e]));
}

int rm_span_grade(const rm_context *context, const rm_null_space *null, rm_span *span)
{
    const rm_tall v = span->v;
    const rm_basic *basic = null->basic;
    double *noise = rm_allocate_zeroed(context, v.rows * v.columns, sizeof *noise);
    if (!noise)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = 0;
    raise_to_largest(v, noise);
    for (const rm_span *inner = rm_first_within(&null->basis, span); inner < span && !status; inner++)
        status = rm_span_eliminate(
            context, inner,
            (rm_tall){inner->v.rows, v.columns, v.stride, v.value + (inner->first - span->first) * v.stride});
    raise_to_largest(v, noise);
    const double share = rm_larger(RM_UNCHECKED_NOISE, DBL_EPSILON * basic->facts.sensitivity);
    for (int64_t at = v.rows * v.columns - 1; at >= 0; at--)
        noise[at] = share * noise[at % v.columns];
    bool moved;
    if (!status)
        status = rm_span_exchange(context, null, span, noise, &moved);
    rm_free(context, noise);
    return status;
}

bool rm_span_has_stray_touch(const rm_null_space *null, const rm_span *span)
{
    const rm_tall v = span->v;
    for (int32_t e = 0; e < v.columns; e++)
        for (int64_t i = 0; i < v.rows && !is_marked(null, span, span->pivot[e]); i++)
            if (is_marked(null, span, i) && v.value[i * v.stride + e] != 0)
                return true;
    return false;
}
