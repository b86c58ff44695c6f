#include "solve/border/rowwise.h"

#include <string.h>

#include "base/blas.h"
#include "base/parallel.h"

enum {
    /* A row with more than one in so many entries enters a Gram matrix faster as a full one. */
    FULL_ROW_RATIO = 6,
    PANEL_ROWS = 256,
    CHUNK_SIDES = 64,
};

int rm_rowwise_init(const rm_context *context, int64_t rows, int32_t columns, rm_rowwise *h)
{
    *h = (rm_rowwise){rows, columns, NULL, rm_allocate(context, columns, sizeof *h->column),
                      rm_allocate_zeroed(context, rows * columns, sizeof *h->value)};
    for (int32_t j = 0; h->column && j < columns; j++)
        h->column[j] = j;
    return h->column && h->value ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_rowwise_release(const rm_context *context, rm_rowwise *h)
{
    rm_free(context, h->start);
    rm_free(context, h->column);
    rm_free(context, h->value);
    *h = (rm_rowwise){0};
}

void rm_rowwise_select(rm_rowwise *h, const int32_t *to, int32_t columns)
{
    int64_t kept = 0;
    for (int64_t i = 0; i < h->rows && (h->start || columns < h->columns); i++) {
        const rm_entries row = rm_rowwise_row(h, i);
        if (h->start)
            h->start[i] = kept;
        for (int32_t k = 0; k < row.count; k++) {
            if (to[row.column[k]] < 0 || (h->start && row.value[k] == 0))
                continue;
            if (h->start)
                h->column[kept] = to[row.column[k]];
            h->value[kept++] = row.value[k];
        }
    }
    if (h->start)
        h->start[h->rows] = kept;
    h->columns = columns;
}

typedef struct {
    const rm_context *context;
    const rm_rowwise *h;
    int32_t columns;
    int64_t sides;
    double alpha;
    const double *from;
    double *to;
} product;

static inline void add_multiple(const product *p, int64_t count, double a, const double *x, double *y)
{
    if (count == 1)
        *y += a * *x;
    else
        p->context->kernels->add_multiple(count, a, x, y);
}

static int expand_rows(void *data, rm_chunk chunk)
{
    const product *p = data;
    for (int64_t i = chunk.first; i < chunk.end; i++) {
        const rm_entries row = rm_rowwise_row(p->h, i);
        for (int32_t k = 0; k < row.count; k++)
            if (row.column[k] < p->columns)
                add_multiple(p, p->sides, p->alpha * row.value[k], p->from + row.column[k] * p->sides,
                             p->to + i * p->sides);
    }
    return rm_report_flops(p->context, 0);
}

int rm_rowwise_expand(const rm_context *context, const rm_rowwise *h, int32_t columns, int32_t sides,
                      double alpha, const double *small, double *x)
{
    if (!h->start)
        return rm_tall_expand(context, (rm_tall){h->rows, columns, h->columns, h->value}, sides, alpha, small,
                              x);
    product p = {context, h, columns, sides, alpha, small, x};
    return rm_parallel_for(
        context, (rm_loop){h->rows, RM_HEAVY_RUN + RM_VECTOR_RUN / (sides + 1), expand_rows, .data = &p});
}

static int reduce_sides(void *data, rm_chunk chunk)
{
    const product *p = data;
    int status = 0;
    for (int64_t i = 0; i < p->h->rows && !status; i++) {
        const rm_entries row = rm_rowwise_row(p->h, i);
        for (int32_t k = 0; k < row.count; k++)
            add_multiple(p, chunk.end - chunk.first, row.value[k], p->from + i * p->sides + chunk.first,
                         p->to + row.column[k] * p->sides + chunk.first);
        status = i % RM_ITEM_RUN ? 0 : rm_report_flops(p->context, 0);
    }
    return status;
}

int rm_rowwise_reduce(const rm_context *context, const rm_rowwise *h, int32_t sides, const double *x,
                      double *small)
{
    RM_ASSERT(h->start);
    memset(small, 0, (size_t)h->columns * (size_t)sides * sizeof *small);
    product p = {context, h, h->columns, sides, 1, x, small};
    return rm_parallel_for(context, (rm_loop){sides, CHUNK_SIDES, reduce_sides, .data = &p});
}

static bool is_long(const rm_rowwise *h, rm_entries row)
{
    return (int64_t)row.count * FULL_ROW_RATIO > h->columns;
}

/* A chunk is some rows of the Gram matrix. */
static int add_short_rows(void *data, rm_chunk chunk)
{
    const product *p = data;
    int status = 0;
    for (int64_t i = 0; i < p->h->rows && !status; i++) {
        const rm_entries row = rm_rowwise_row(p->h, i);
        for (int32_t a = 0; !is_long(p->h, row) && a < row.count && row.column[a] < chunk.end; a++) {
            double *restrict sum = p->to + (int64_t)row.column[a] * p->columns;
            const double entry = row.value[a];
            for (int32_t b = row.column[a] >= chunk.first ? a : row.count; b < row.count; b++)
                sum[row.column[b]] += entry * row.value[b];
        }
        status = i % RM_ITEM_RUN ? 0 : rm_report_flops(p->context, 0);
    }
    return status;
}

static int add_long_rows(const rm_context *context, const rm_rowwise *h, double *gram)
{
    const int64_t p = h->columns;
    double *panel = rm_allocate(context, PANEL_ROWS * p, sizeof *panel);
    int status = panel ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; i < h->rows && !status;) {
        int64_t count = 0;
        for (; i < h->rows && count < PANEL_ROWS; i++)
            if (is_long(h, rm_rowwise_row(h, i)))
                rm_rowwise_scatter(h, i, memset(panel + p * count++, 0, (size_t)p * sizeof *panel));
        status = rm_gram_parallel(context, p, count, 1, panel, p, 1, gram, p);
    }
    rm_free(context, panel);
    return status;
}

int rm_rowwise_gram(const rm_context *context, const rm_rowwise *h, double *gram)
{
    RM_ASSERT(h->start);
    product p = {context, h, h->columns, .to = gram};
    const int status =
        rm_parallel_for(context, (rm_loop){h->columns, PANEL_ROWS / 2 + h->columns / RM_MANY_CHUNKS,
                                           add_short_rows, .data = &p});
    return status ? status : add_long_rows(context, h, gram);
}
