/* What a factorization leaves when it stops at a junction (rm_rows.junction): the merged rows on the
 * junction's unknowns, in the caller's units, and the norms of the right-hand sides that no unknown can
 * explain.
 *
 * No rank is decided on these rows, since other blocks have yet to add theirs. The junction's places are dead
 * in the factor, so that the triangular solves take their values as given. */
#ifndef RM_REMAINDER_H
#define RM_REMAINDER_H

#include "base/context.h"

/* Rows of one kind, weight and pattern, in one piece of memory: the gauge (see rm_rows_gauge), the rows, each
 * followed by its right-hand sides, and the columns. */
typedef struct rm_panel {
    struct rm_panel *next;
    int32_t rows, columns, sides;
    int32_t constraints; /* 0 or 1 */
    double root_weight;
    double gauge[];
} rm_panel;

/* A trapezoid is cut into panels of this many rows. Few patterns keep the analysis above quick, and the zeros
 * that fill up each panel's corner cost little. */
enum { RM_PANEL_ROWS = 48 };

static inline double *rm_panel_row(const rm_panel *panel, int64_t i)
{
    return (double *)panel->gauge + panel->columns + i * ((int64_t)panel->columns + panel->sides);
}

static inline int32_t *rm_panel_columns(const rm_panel *panel)
{
    return (int32_t *)rm_panel_row(panel, panel->rows);
}

static inline int64_t rm_panel_reals(const rm_panel *panel)
{
    return panel->columns + panel->rows * ((int64_t)panel->columns + panel->sides);
}

static inline int64_t rm_panel_bytes(const rm_panel *panel)
{
    return (int64_t)sizeof *panel + rm_panel_reals(panel) * (int64_t)sizeof(double) +
           panel->columns * (int64_t)sizeof(int32_t);
}

/* A panel of the given shape, with its arrays zeroed, or NULL. */
rm_panel *rm_panel_create(const rm_context *context, const rm_panel *shape);
/* Frees a list of them. */
void rm_panels_free(const rm_context *context, rm_panel *first);

typedef struct rm_remainder {
    int32_t fronts;
    rm_panel **panel; /* per front: a list */
    double *spent;  /* per front, kind and side: the norm of the scaled sides in the rows that became zero */
    double *growth; /* per front: by how much a pivot that could not be delayed has magnified errors */
} rm_remainder;

int rm_remainder_create(const rm_context *context, int32_t fronts, int32_t sides, rm_remainder **remainder);
void rm_remainder_free(const rm_context *context, rm_remainder *remainder);

#endif
