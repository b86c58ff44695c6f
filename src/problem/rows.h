/* The problem as the solver sees it: one list of equations and constraints, in memory or spooled.
 * Correlated equations are already whitened. Read-only, so any number of threads may share it. */
#ifndef RM_ROWS_H
#define RM_ROWS_H

#include "base/context.h"

enum {
    RM_ROW_CONSTRAINT = 1,
    RM_ROW_DENSE = 2,  /* marked so by the caller */
    RM_ROW_REDUCED = 4 /* left by a Helmert block: never dense, and measured by its gauge */
};

/* Columns ascend strictly. Values are finite, and may be zero. */
typedef struct {
    int32_t count;
    const int32_t *column;
    const double *value;
} rm_row;

typedef struct {
    int32_t count, columns, sides; /* rows, unknowns, right-hand sides */
    int32_t constraints;           /* how many of the rows are constraints */
    int32_t hidden;                /* the last so many unknowns are not the caller's; see band.h */
    int32_t longest;               /* entries in the longest row */
    int64_t *start;                /* count + 1 offsets of the rows' entries */
    int32_t *column;               /* NULL when spooled */
    double *value;                 /* NULL when spooled */
    struct rm_spool *spool;        /* NULL when in memory */
    uint8_t *flags;                /* RM_ROW_* per row */
    double *root_weight;           /* square root of each weight; NULL when all are 1 */
    double *rhs;                   /* count by sides, row-major */
    int64_t *label;                /* NULL when none was given */
    uint8_t *datum;                /* 0 or 1 per unknown; NULL when none was given */
    const int32_t *junction_place; /* per column of the junction: its place among the block's unknowns */
    const uint8_t *junction;       /* 1 per unknown that is not to be eliminated; NULL but in src/blocks */
} rm_rows;

/* Reads row i from the spool into `buffer`. A failed read gives an empty row and sets rm_rows_status. */
rm_row rm_spool_read(const rm_rows *rows, int32_t i, void *buffer);
/* 0, or the status of a failed spool read, with its message. */
int rm_rows_status(const rm_context *context, const rm_rows *rows);

/* The size of the buffer that each reader of rows needs: a multiple of 64 bytes, 0 for rows in memory. */
static inline size_t rm_rows_buffer_size(const rm_rows *rows)
{
    return rows->spool ? ((size_t)rows->longest * (sizeof(double) + sizeof(int32_t)) / 64 + 1) * 64 : 0;
}

/* Row i, valid until `buffer` is used again. */
static inline rm_row rm_rows_get(const rm_rows *rows, int32_t i, void *buffer)
{
    if (rows->spool)
        return rm_spool_read(rows, i, buffer);
    const int64_t start = rows->start[i];
    return (rm_row){(int32_t)(rows->start[i + 1] - start), rows->column + start, rows->value + start};
}

/* The row that tells how large row i's entries count as, for scales and rank: itself, unless it is reduced.
 * What a block leaves may be mere rounding, so a run of reduced rows follows a row of weight zero, its gauge,
 * that has their columns and the size of the entries from which they came. */
static inline rm_row rm_rows_gauge(const rm_rows *rows, int32_t i, void *buffer)
{
    while (rows->flags[i] & RM_ROW_REDUCED && i > 0 && rows->root_weight && rows->root_weight[i] > 0)
        i--;
    return rm_rows_get(rows, i, buffer);
}

/* The least place of a row's columns, or `limit` if that is less. */
static inline int32_t rm_row_lead(rm_row row, const int32_t *place, int32_t limit)
{
    int32_t lead = limit;
    for (int32_t k = 0; k < row.count; k++)
        lead = place[row.column[k]] < lead ? place[row.column[k]] : lead;
    return lead;
}

/* In a pass over the rows, fetches the elements of an array by column that the rows just after `row` need.
 * Unless inlined, the call is dropped as having no effect. */
__attribute__((always_inline)) static inline void rm_rows_fetch_ahead(const rm_rows *rows, rm_row row,
                                                                      const void *array, size_t size)
{
    enum { CACHED_BYTES = 1 << 20 };
    if (rows->spool || (size_t)rows->columns * size < CACHED_BYTES ||
        row.column - rows->column + row.count + RM_ENTRIES_AHEAD > rows->start[rows->count])
        return;
    for (int32_t k = 0; k < row.count; k++)
        __builtin_prefetch((const char *)array + (size_t)row.column[k + RM_ENTRIES_AHEAD] * size);
}

static inline double rm_rows_root_weight(const rm_rows *rows, int32_t i)
{
    return rows->root_weight ? rows->root_weight[i] : 1.0;
}

static inline bool rm_rows_is_constraint(const rm_rows *rows, int32_t i)
{
    return rows->flags[i] & RM_ROW_CONSTRAINT;
}

#endif
