/* Builds the small problem of the dense rows; border.h describes it. */
#include "analyze/dense.h"
#include "solve/basic.h"

int rm_border_select(const rm_context *context, const rm_border *border, rm_rowwise *h)
{
    int32_t *to = rm_allocate(context, h->columns, sizeof *to);
    if (!to)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t d = 0, kept = 0; d < h->columns; d++)
        to[d] = kept < border->rows && border->dense[kept] == d ? kept++ : -1;
    rm_rowwise_select(h, to, border->rows);
    rm_free(context, to);
    return 0;
}

static int exponent_at(const rm_basic *basic, const rm_rowwise *h, int64_t j)
{
    const rm_entries row = rm_rowwise_row(h, j);
    return rm_exponent(basic->kind[j] == RM_SOFT ? rm_largest(row.count, row.value) : 0);
}

/* p dense rows can make up for at most p weak pivots; if there are more, the whole problem is that weak. So a
 * place is weak if its column of H stands out from the one that is next after the p largest. */
static int choose_weak(const rm_context *context, const rm_basic *basic, const rm_rowwise *h,
                       rm_border *border)
{
    enum { LEAST = -1023, EXPONENTS = 2048 };
    int32_t *count = rm_allocate_zeroed(context, EXPONENTS + h->rows, sizeof *count);
    if (!count)
        return ROWMERGE_OUT_OF_MEMORY;
    int32_t *level = count + EXPONENTS, next = EXPONENTS - 1;
    for (int64_t j = 0; j < h->rows; j++)
        count[level[j] = exponent_at(basic, h, j) - LEAST]++;
    for (int64_t above = 0; next > 0 && above + count[next] <= h->columns; next--)
        above += count[next];
    for (int32_t j = 0; j < h->rows; j++)
        if (level[j] > next + RM_WEAK_EXPONENT)
            border->place[border->weak++] = j;
    rm_free(context, count);
    return 0;
}

/* Keeps the columns of the echelon form that have a pivot. */
static int keep_coupling(const rm_context *context, const rm_basic *basic, rm_tall g, const int32_t *pivot,
                         rm_border *border)
{
    double *kept = rm_allocate(context, g.rows * border->revived, sizeof *kept);
    border->coupling = (rm_tall){g.rows, border->revived, border->revived, kept};
    if (!kept)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < g.rows; k++)
        for (int32_t d = 0; d < g.columns; d++)
            if (pivot[d] >= 0)
                *kept++ = g.value[k * g.stride + d];
    for (int32_t d = 0, e = border->weak; d < g.columns; d++)
        if (pivot[d] >= 0)
            border->place[e++] = basic->dead_place[pivot[d]];
    return 0;
}

static int choose_revived(const rm_context *context, const rm_basic *basic, const rm_rowwise *h,
                          double *worth, rm_border *border)
{
    const rm_tall g = {basic->dead, h->columns, h->columns,
                       rm_allocate_zeroed(context, (int64_t)basic->dead * h->columns, sizeof(double))};
    int32_t *pivot = rm_allocate(context, h->columns, sizeof *pivot), rank = -ROWMERGE_OUT_OF_MEMORY;
    if (g.value && pivot) {
        for (int64_t k = 0; k < g.rows; k++) {
            rm_rowwise_scatter(h, basic->dead_place[k], g.value + k * g.stride);
            worth[k] = worth[basic->dead_place[k]];
        }
        rank = rm_echelon(context, g, worth, rm_dense_rows_tolerance(basic), pivot);
    }
    border->revived = rank > 0 ? rank : 0;
    const int status = rank < 0 ? -rank : keep_coupling(context, basic, g, pivot, border);
    rm_free(context, g.value);
    rm_free(context, pivot);
    return status;
}

static void clear_row(const rm_rowwise *h, int64_t j)
{
    const rm_entries row = rm_rowwise_row(h, j);
    memset(row.value, 0, (size_t)row.count * sizeof *row.value);
}

/* Moves the listed places' columns of H into M, and leaves in h only the other soft places. */
static void move_listed(const rm_basic *basic, const rm_border *border, const rm_rowwise *h)
{
    const rm_tall v = border->small.v;
    for (int64_t e = 0; e < border->weak + border->revived; e++) {
        rm_rowwise_scatter(h, border->place[e], v.value + (border->rows + e) * v.stride);
        clear_row(h, border->place[e]);
    }
    for (int64_t j = 0; j < h->rows; j++)
        if (basic->kind[j] != RM_SOFT)
            clear_row(h, j);
}

/* Shrinks each large column to the size of a dense row, which makes its own row u = c as light as the pivot
 * behind it is weak. Then gives the dense equations their weights. */
static void balance(const rm_basic *basic, const rm_border *border)
{
    const rm_small *small = &border->small;
    for (int64_t j = 0; j < border->unknowns; j++) {
        double *column = small->v.value + j * small->v.stride;
        small->scale[j] = rm_power_of_two(-rm_exponent(rm_larger(1, rm_largest(border->rows, column))));
        for (int64_t d = 0; d < border->rows; d++)
            column[d] *= small->scale[j] * (d < border->hard ? 1 : basic->dense.length[border->dense[d]]);
    }
}

int rm_border_factor(const rm_context *context, const rm_basic *basic, rm_rowwise *h, rm_border *border)
{
    rm_small *small = &border->small;
    int status = rm_small_init(context, border->rows, border->hard, border->unknowns,
                               border->unknowns - border->revived, small);
    if (status)
        return status;
    move_listed(basic, border, h);
    if ((status = rm_directions_find(context, h, &border->directions, small->v)))
        return status;
    balance(basic, border);
    if (!(status = rm_small_factor(context, small)))
        border->log_determinant = rm_small_log_determinant(small);
    return status;
}

static int build(const rm_context *context, const rm_rows *rows, rm_basic *basic, rm_rowwise *h,
                 double *worth)
{
    rm_border *border = &basic->border;
    int status;
    if ((status = rm_dense_rows_transform(context, rows, basic, false, h)) ||
        (status = rm_dense_rows_weigh_places(context, basic, worth)) ||
        (status = rm_conflict_find(context, basic, h, worth)))
        return status;
    border->hard = basic->conflict.independent;
    for (int32_t d = 0; d < basic->dense.count; d++)
        if (d >= basic->dense.constraints || basic->conflict.pivot[d] >= 0)
            border->dense[border->rows++] = d;
    if (border->rows == 0 || (status = rm_border_select(context, border, h)) ||
        (status = choose_weak(context, basic, h, border)) ||
        (status = choose_revived(context, basic, h, worth, border)))
        return status;
    border->unknowns = border->rows + border->weak + border->revived;
    return rm_border_factor(context, basic, h, border);
}

int rm_border_build(const rm_context *context, const rm_rows *rows, rm_basic *basic)
{
    rm_border *border = &basic->border;
    const int64_t count = basic->dense.count, n = basic->factor->columns;
    if (count == 0)
        return 0;
    rm_rowwise h = {0};
    double *worth = rm_allocate(context, n + count, sizeof *worth);
    border->dense = rm_allocate(context, count, sizeof *border->dense);
    border->place = rm_allocate(context, 2 * count, sizeof *border->place);
    const int status = worth && border->dense && border->place ? build(context, rows, basic, &h, worth)
                                                               : ROWMERGE_OUT_OF_MEMORY;
    rm_rowwise_release(context, &h);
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
    rm_free(context, border->place);
    rm_free(context, border->coupling.value);
    rm_directions_release(context, &border->directions);
    rm_small_release(context, &border->small);
    *border = (rm_border){0};
}
