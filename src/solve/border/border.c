/* Builds the small problem of the dense rows; state.h describes it. */

#include "solve/basic.h"
#include "solve/tall.h"

/* Leaves out the dense constraints that depend on others. */
static void list_rows(const rm_basic *basic, rm_border *border)
{
    for (int32_t d = 0; d < basic->dense.count; d++)
        if (d >= basic->dense.constraints || basic->conflict.pivot[d] >= 0)
            border->dense[border->rows++] = d;
    border->hard = basic->conflict.independent;
    const rm_tall h = border->span;
    for (int64_t j = 0; border->rows < h.columns && j < h.rows; j++)
        for (int32_t d = 0; d < border->rows; d++)
            h.value[j * h.stride + d] = h.value[j * h.stride + border->dense[d]];
    border->span.columns = border->rows;
}

/* p dense rows can make up for at most p weak pivots; if there are more, the whole problem is that weak. */
static void choose_weak(const rm_basic *basic, rm_border *border, double *size)
{
    const rm_tall h = border->span;
    for (int32_t j = 0; j < h.rows; j++) {
        if (basic->kind[j] != RM_SOFT)
            continue;
        const double largest = rm_largest(h.columns, h.value + j * h.stride);
        if (border->weak == h.columns && !(largest > size[border->weak - 1]))
            continue;
        int32_t at = border->weak < h.columns ? border->weak++ : border->weak - 1;
        for (; at > 0 && size[at - 1] < largest; at--) {
            size[at] = size[at - 1];
            border->place[at] = border->place[at - 1];
        }
        size[at] = largest;
        border->place[at] = j;
    }
}

static int choose_revived(const rm_context *context, const rm_basic *basic, rm_border *border, double *worth)
{
    const rm_tall h = border->span;
    rm_tall g = {basic->dead, h.columns, h.columns,
                 rm_allocate(context, (int64_t)basic->dead * h.columns, sizeof(double))};
    int32_t *pivot = rm_allocate(context, h.columns, sizeof *pivot);
    border->coupling = g;
    for (int64_t k = 0; g.value && k < g.rows; k++) {
        memcpy(g.value + k * g.stride, h.value + basic->dead_place[k] * h.stride,
               (size_t)h.columns * sizeof(double));
        worth[k] = worth[basic->dead_place[k]];
    }
    const bool done = g.value && pivot && rm_echelon(context, g, worth, basic->factor->tolerance, pivot) >= 0;
    for (int32_t d = 0; done && d < h.columns; d++) {
        if (pivot[d] < 0)
            continue;
        for (int64_t k = 0; k < g.rows; k++)
            g.value[k * g.stride + border->revived] = g.value[k * g.stride + d];
        border->place[border->weak + border->revived++] = basic->dead_place[pivot[d]];
    }
    border->coupling.columns = border->revived;
    rm_free(context, pivot);
    return done ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* Moves the listed places' columns of H into M, and leaves in `span` an orthonormal basis for the rest. */
static int fill_dense_rows(const rm_context *context, const rm_basic *basic, const rm_border *border,
                           double *m)
{
    const rm_tall h = border->span;
    const int64_t p = h.columns, k = border->unknowns;
    for (int64_t e = 0; e < border->weak + border->revived; e++) {
        for (int64_t d = 0; d < p; d++)
            m[d * k + p + e] = h.value[border->place[e] * h.stride + d];
        memset(h.value + border->place[e] * h.stride, 0, (size_t)p * sizeof *m);
    }
    for (int64_t j = 0; j < h.rows; j++)
        if (basic->kind[j] != RM_SOFT)
            memset(h.value + j * h.stride, 0, (size_t)p * sizeof *m);
    double *t = rm_allocate(context, p * p, sizeof *t);
    const int status = t ? rm_orthonormalize(context, h, DBL_EPSILON / 16, t) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t d = 0; d < p && !status; d++)
        for (int64_t j = 0; j < p; j++)
            m[d * k + j] = t[j * p + d];
    rm_free(context, t);
    return status;
}

/* Shrinks each large column to the size of a dense row, which makes its own row u = c as light as the pivot
 * behind it is weak. Then gives the dense equations their weights. */
static void balance(const rm_basic *basic, const rm_border *border, double *m, double *scale)
{
    const int64_t p = border->rows, k = border->unknowns;
    for (int64_t j = 0; j < k; j++) {
        double largest = 1;
        for (int64_t d = 0; d < p; d++)
            largest = rm_larger(largest, fabs(m[d * k + j]));
        scale[j] = rm_power_of_two(-rm_exponent(largest));
        for (int64_t d = 0; d < p; d++)
            m[d * k + j] *= scale[j] * (d < border->hard ? 1 : basic->dense.length[border->dense[d]]);
        if (j < k - border->revived)
            m[(p + j) * k + j] = scale[j];
    }
}

static int solve_small_problem(const rm_context *context, const rm_basic *basic, rm_border *border)
{
    const int64_t k = border->unknowns, rows = border->rows + k - border->revived, hard = border->hard;
    double *m = rm_allocate_zeroed(context, (rows + 1) * k, sizeof *m);
    border->gain = rm_allocate(context, k * rows, sizeof *border->gain);
    int status = m && border->gain ? fill_dense_rows(context, basic, border, m) : ROWMERGE_OUT_OF_MEMORY;
    if (status)
        goto done;
    double *scale = m + rows * k;
    balance(basic, border, m, scale);
    status = rm_small_gain(context, (int32_t)rows, (int32_t)k, (int32_t)hard, m, border->gain);
    if (status)
        goto done;
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < rows; i++)
            border->gain[j * rows + i] *=
                i < hard ? scale[j] / basic->dense.length[border->dense[i]] : scale[j];
done:
    rm_free(context, m);
    return status;
}

int rm_border_build(const rm_context *context, const rm_rows *rows, rm_basic *basic)
{
    rm_border *border = &basic->border;
    const int64_t count = basic->dense.count, n = basic->factor->columns;
    if (count == 0)
        return 0;
    int status = ROWMERGE_OUT_OF_MEMORY;
    double *worth = rm_allocate(context, n + count, sizeof *worth);
    border->dense = rm_allocate(context, count, sizeof *border->dense);
    border->place = rm_allocate(context, 2 * count, sizeof *border->place);
    if (!worth || !border->dense || !border->place)
        goto done;
    status = rm_dense_rows_transform(context, rows, basic, &border->span, worth);
    if (!status)
        status = rm_conflict_find(context, basic, border->span, worth);
    if (status)
        goto done;
    list_rows(basic, border);
    if (border->rows == 0)
        goto done;
    choose_weak(basic, border, worth + n);
    status = choose_revived(context, basic, border, worth);
    border->unknowns = border->rows + border->weak + border->revived;
    if (!status)
        status = solve_small_problem(context, basic, border);
done:
    rm_free(context, worth);
    return status;
}

void rm_border_release(const rm_context *context, rm_basic *basic)
{
    rm_border *border = &basic->border;
    rm_free(context, basic->conflict.pivot);
    rm_free(context, basic->conflict.misfit.value);
    basic->conflict = (rm_conflict){0};
    rm_free(context, border->dense);
    rm_free(context, border->span.value);
    rm_free(context, border->place);
    rm_free(context, border->gain);
    rm_free(context, border->coupling.value);
    *border = (rm_border){0};
}
