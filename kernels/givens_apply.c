/* Applies scaled rotations to a strip in one pass over its rows. The pivot rows S stay in registers while the
 * other rows stream past, so each row takes LANES rotations for one load and one store. */
#include "givens.h"

/* A loop of its own for the rows that begin in the right half pays only when half a transform is much. */
enum { TAIL_LANE = LANES == 8 ? LANES / 2 : 0 };

typedef vector tile[LANES][ROTATED_VECTORS];

/* The transform's rows. From `tail` on, the left half has no rotations. */
typedef struct {
    double *const *row;
    const int32_t *top;
    int64_t tail, end;
} parts;

/* Takes a row through columns from .. to - 1. */
INLINE void rotate_row(tile s, int vectors, const row_rotations *g, int from, int to, vector *a)
{
    UNROLL
    for (int k = from; k < to; k++) {
        vector p = splat(g->p[k]), q = splat(g->q[k]);
        UNROLL
        for (int v = 0; v < vectors; v++)
            shear(&s[k][v], &a[v], p, q);
    }
}

INLINE void rotate_rows(tile s, int vectors, const rotations *g, int from, double *const *row, int64_t first,
                        int64_t end, int64_t offset)
{
    for (int64_t i = first; i < end; i++) {
        vector a[ROTATED_VECTORS];
        double *entries = row[i] + offset;
        load_vectors(a, vectors, LANES, entries);
        rotate_row(s, vectors, g->row + i, from, LANES, a);
        store_vectors(a, vectors, LANES, entries);
    }
}

/* The first rows of a transform IN_ORDER need only a triangle of rotations. */
INLINE void absorb_head(tile s, int vectors, const rotations *g, double *const *row, int64_t offset)
{
    UNROLL
    for (int i = 0; i < LANES; i++) {
        load_vectors(s[i], vectors, LANES, row[i] + offset);
        rotate_row(s, vectors, g->row + i, 0, i, s[i]);
        UNROLL
        for (int v = 0; v < vectors; v++)
            s[i][v] *= g->row[i].p[i];
    }
}

/* The rows that stand in the pivots' places go to those of the absorbed rows. */
INLINE void clear_places(int vectors, const rotations *g, parts p, int64_t offset)
{
    for (int k = 0; k < LANES; k++)
        if (p.top[k + 1] > p.top[k]) {
            const double *place = p.row[p.top[k] - p.top[0]] + offset;
            double *partner = p.row[g->partner[k]] + offset;
            UNROLL
            for (int v = 0; v < vectors; v++)
                store(partner + v * LANES, load(place + v * LANES));
        }
}

INLINE void store_pivots(bool in_order, tile s, int vectors, const rotations *g, parts p, int64_t offset)
{
    UNROLL
    for (int k = 0; k < LANES; k++)
        if (in_order || p.top[k + 1] > p.top[k]) {
            double *place = p.row[in_order ? k : p.top[k] - p.top[0]] + offset, factor = g->factor[k];
            UNROLL
            for (int v = 0; v < vectors; v++)
                store(place + v * LANES, factor * s[k][v]);
        }
}

INLINE void rotate_strip(bool in_order, int vectors, const rotations *g, parts p, int64_t offset)
{
    tile s = {{{0}}};
    if (in_order)
        absorb_head(s, vectors, g, p.row, offset);
    rotate_rows(s, vectors, g, 0, p.row, in_order ? LANES : 0, p.tail, offset);
    if (TAIL_LANE > 0)
        rotate_rows(s, vectors, g, TAIL_LANE, p.row, p.tail, p.end, offset);
    if (!in_order)
        clear_places(vectors, g, p, offset);
    store_pivots(in_order, s, vectors, g, p, offset);
}

INLINE void rotate_strips(bool in_order, const rotations *g, parts p, const rm_strip *strip)
{
    int64_t offset = strip->offset;
    int32_t left = strip->columns / LANES;
    for (; ROTATED_VECTORS == 3 && (left == 3 || left > 4); left -= 3, offset += 3 * LANES)
        rotate_strip(in_order, ROTATED_VECTORS, g, p, offset);
    for (; left >= 2; left -= 2, offset += 2 * LANES)
        rotate_strip(in_order, 2, g, p, offset);
    if (left > 0)
        rotate_strip(in_order, 1, g, p, offset);
}

static void rescale_rows(const rotations *g, parts p, const rm_strip *strip)
{
    const rescaling *list = (const rescaling *)(g->row + p.end);
    for (const rescaling *r = list; r < list + g->rescalings; r++) {
        double *entries = p.row[r->row] + strip->offset, factor = ldexp(1, r->exponent);
        for (int32_t j = 0; j < strip->columns; j += LANES)
            store(entries + j, factor * load(entries + j));
    }
}

void VARIANT(givens_apply)(const rm_band *band, int32_t column, const double *transform,
                           const rm_strip *strip)
{
    const rotations *g = (const rotations *)transform;
    if (g->form == PLAIN) {
        VARIANT(plain_apply)(band, column, g, strip);
        return;
    }
    const int32_t *top = band->top + column, *end = band->end + column;
    parts p = {strip->row + top[0], top, end[(TAIL_LANE + LANES - 1) % LANES] - top[0],
               rows_of(band, column)};
    if (g->form == IN_ORDER) {
        p.tail = p.tail > LANES ? p.tail : LANES;
        rotate_strips(true, g, p, strip);
    } else {
        rotate_strips(false, g, p, strip);
    }
    if (g->rescalings > 0)
        rescale_rows(g, p, strip);
}
