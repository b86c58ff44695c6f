/* From the echelon form to V and K, span by span from the innermost. With the T of the inner spans, a span's
 * vectors become T V and their duals T^T K, so that K^T V = I holds across the spans too. */
#include "solve/nullspace/basis.h"

static void take_units(const rm_basic *basic, const rm_span *span)
{
    for (int64_t i = 0; i < span->v.rows; i++) {
        const double unit = rm_scale_at(basic, span->first + i);
        for (int32_t e = 0; e < span->v.columns; e++)
            span->v.value[i * span->v.stride + e] *= unit;
    }
}

/* Puts the vectors with a marked pivot first. The others are idle, and become zero on the marks. */
static void sort_vectors(const uint8_t *marked, rm_span *span)
{
    const rm_tall v = span->v;
    int32_t held = 0;
    for (int32_t e = 0; e < v.columns; e++) {
        const int32_t pivot = span->pivot[e];
        if (!marked[pivot])
            continue;
        for (double *row = v.value; e > held && row < v.value + v.rows * v.stride; row += v.stride) {
            const double entry = row[e];
            row[e] = row[held];
            row[held] = entry;
        }
        span->pivot[e] = span->pivot[held];
        span->pivot[held++] = pivot;
    }
    span->idle = v.columns - held;
    for (int64_t i = 0; i < v.rows; i++)
        if (marked[i])
            memset(v.value + i * v.stride + held, 0, (size_t)span->idle * sizeof *v.value);
}

static rm_tall some_columns(const rm_span *span, double *value, int32_t from, int32_t count)
{
    return (rm_tall){span->v.rows, count, span->v.stride, value + from};
}

static void copy_rows(rm_tall from, const uint8_t *marked, double *to)
{
    for (int64_t i = 0; i < from.rows; i++)
        for (int64_t at = i * from.stride; at < i * from.stride + from.columns; at++)
            to[at] = !marked || marked[i] ? from.value[at] : 0;
}

/* A second round removes what rounding left of the inner spans, which the first may have magnified. */
static int make_orthonormal(const rm_context *context, const rm_span *inner, const rm_span *span, rm_tall x)
{
    int status = 0;
    for (int round = 0; round < (inner < span ? 2 : 1) && x.columns > 0 && !status; round++) {
        status = rm_spans_project(context, inner, span, false, span->first, x);
        if (!status)
            status = rm_orthonormalize(context, x, 0, NULL);
    }
    return status;
}

/* N becomes orthonormal, and its duals are N - S D D^T N over the inner spans. */
static int settle_idle(const rm_context *context, const rm_span *inner, const rm_span *span)
{
    const int32_t held = span->v.columns - span->idle;
    const rm_tall idle = some_columns(span, span->v.value, held, span->idle);
    const int status = make_orthonormal(context, inner, span, idle);
    copy_rows(idle, NULL, span->k + held);
    return status ? status
                  : rm_spans_project(context, inner, span, true, span->first,
                                     some_columns(span, span->k, held, span->idle));
}

/* D becomes orthogonal to N and orthonormal over the marks, and its duals are S D. */
static int settle_held(const rm_context *context, const uint8_t *marked, const rm_span *inner,
                       const rm_span *span)
{
    const int32_t held = span->v.columns - span->idle;
    const rm_tall d = some_columns(span, span->v.value, 0, held);
    const rm_span idle = {span->first, .v = some_columns(span, span->v.value, held, span->idle),
                          .k = span->k + held};
    double *t = rm_allocate(context, (int64_t)held * held, sizeof *t);
    int status = t ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int round = 0; round < (inner < span || span->idle ? 2 : 1) && held > 0 && !status; round++) {
        status = rm_spans_project(context, inner, span, false, span->first, d);
        if (!status)
            status = rm_spans_project(context, &idle, &idle + 1, false, span->first, d);
        copy_rows(d, marked, span->k);
        if (!status)
            status = rm_orthonormalize(context, some_columns(span, span->k, 0, held), 0, t);
        if (!status)
            rm_divide_by_triangle(context, d, t);
    }
    copy_rows(d, marked, span->k);
    rm_free(context, t);
    return status;
}

static int settle_datum(const rm_context *context, rm_null_space *null, rm_span *span)
{
    rm_basis *basis = &null->basis;
    const rm_span *inner = rm_first_within(basis, span);
    span->k = basis->k + (span->v.value - basis->v);
    sort_vectors(null->marked + span->first, span);
    basis->idle += span->idle;
    const int status = settle_idle(context, inner, span);
    return status ? status : settle_held(context, null->marked + span->first, inner, span);
}

int rm_basis_orthonormalize(const rm_context *context, rm_null_space *null)
{
    rm_basis *basis = &null->basis;
    const rm_tall last = basis->span[basis->spans - 1].v;
    if (null->marked)
        basis->k = rm_allocate(context, last.value - basis->v + last.rows * last.columns, sizeof *basis->k);
    int status = null->marked && !basis->k ? ROWMERGE_OUT_OF_MEMORY : 0;
    for (rm_span *span = basis->span; span < basis->span + basis->spans && !status; span++) {
        take_units(null->basic, span);
        status = null->marked ? settle_datum(context, null, span)
                              : make_orthonormal(context, rm_first_within(basis, span), span, span->v);
        if (!status)
            status = rm_progress_advance(context, 0);
    }
    return status;
}
