/* A tall matrix by rows, full or sparse. H^T is one: its row at a place has entries only for the dense rows
 * that touch the subtree below that place. */
#ifndef RM_ROWWISE_H
#define RM_ROWWISE_H

#include "solve/tall.h"

typedef struct {
    int64_t rows;
    int32_t columns;
    int64_t *start;  /* rows + 1 offsets; NULL if it is full, and row-major */
    int32_t *column; /* per entry; if it is full, the list 0 .. columns - 1 that all rows share */
    double *value;
} rm_rowwise;

typedef struct {
    int32_t count;
    const int32_t *column;
    double *value;
} rm_entries;

static inline rm_entries rm_rowwise_row(const rm_rowwise *h, int64_t i)
{
    if (!h->start)
        return (rm_entries){h->columns, h->column, h->value + i * h->columns};
    return (rm_entries){(int32_t)(h->start[i + 1] - h->start[i]), h->column + h->start[i],
                        h->value + h->start[i]};
}

/* Writes the entries of row i to x, which the caller has zeroed. */
static inline void rm_rowwise_scatter(const rm_rowwise *h, int64_t i, double *x)
{
    const rm_entries row = rm_rowwise_row(h, i);
    for (int32_t k = 0; k < row.count; k++)
        x[row.column[k]] = row.value[k];
}

/* A full matrix of zeros. */
int rm_rowwise_init(const rm_context *context, int64_t rows, int32_t columns, rm_rowwise *h);
void rm_rowwise_release(const rm_context *context, rm_rowwise *h);

/* Moves column j to column to[j] of `columns`, or drops it if that is negative. A full matrix must keep their
 * order. A sparse one drops its zeros too. */
void rm_rowwise_select(rm_rowwise *h, const int32_t *to, int32_t columns);

/* x += alpha H small, and small = H^T x; both are row-major with `sides` columns. The first reads only the
 * first `columns` columns of H, and `small` has that many rows. */
int rm_rowwise_expand(const rm_context *context, const rm_rowwise *h, int32_t columns, int32_t sides,
                      double alpha, const double *small, double *x);
int rm_rowwise_reduce(const rm_context *context, const rm_rowwise *h, int32_t sides, const double *x,
                      double *small);

/* Adds the upper triangle of H^T H to `gram`, for a sparse H whose rows have ascending columns. */
int rm_rowwise_gram(const rm_context *context, const rm_rowwise *h, double *gram);

#endif
