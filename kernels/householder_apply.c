/* Applies the reflectors of a transform to a strip C in two passes over its rows, with LANES by
 * REFLECTED_VECTORS vectors in registers throughout:
 *
 *     W = U^T C,     y_k = gamma_k (w_k + sum over j < k of (u_k . u_j) y_j),     C += U Y.
 *
 * This is the compact WY form with its triangle solved rather than inverted. U is a piece of the staircase:
 *
 *     u . . .      the head: a triangle when every column has a pivot
 *     u u . .
 *     u u u .
 *     u u u u      the body
 *     u u u u
 *     . u u u
 *     . . u u      the tail: rows that begin in the right half
 *     . . . u
 */
#include "variant.h"

typedef vector tile[LANES][REFLECTED_VECTORS];

/* A loop of its own for the tail pays only when half a transform is much. */
enum { TAIL_LANE = LANES == 8 ? LANES / 2 : 0 };

INLINE void gather_row(tile w, int vectors, const double *u, int from, int to, const double *row)
{
    vector c[REFLECTED_VECTORS];
    load_vectors(c, vectors, LANES, row);
    UNROLL
    for (int k = from; k < to; k++) {
        vector factor = splat(u[k]);
        UNROLL
        for (int v = 0; v < vectors; v++)
            w[k][v] = add_product(w[k][v], factor, c[v]);
    }
}

INLINE void update_row(tile y, int vectors, const double *u, int from, int to, double *row)
{
    vector c[REFLECTED_VECTORS];
    load_vectors(c, vectors, LANES, row);
    UNROLL
    for (int k = from; k < to; k++) {
        vector factor = splat(u[k]);
        UNROLL
        for (int v = 0; v < vectors; v++)
            c[v] = add_product(c[v], factor, y[k][v]);
    }
    store_vectors(c, vectors, LANES, row);
}

INLINE void solve_couplings(tile w, int vectors, const double *couplings)
{
    UNROLL
    for (int k = 0; k < LANES; k++) {
        UNROLL
        for (int v = 0; v < vectors; v++)
            w[k][v] *= couplings[k * LANES + k];
        UNROLL
        for (int j = 0; j < k; j++) {
            UNROLL
            for (int v = 0; v < vectors; v++)
                w[k][v] = add_product(w[k][v], splat(couplings[k * LANES + j]), w[j][v]);
        }
    }
}

typedef struct {
    double *const *row;
    int64_t body, tail, end; /* where the parts of U begin and end */
} parts;

INLINE void visit_row(bool updating, tile w, int vectors, const double *u, int from, int to, double *row)
{
    if (updating)
        update_row(w, vectors, u, from, to, row);
    else
        gather_row(w, vectors, u, from, to, row);
}

INLINE void pass_over_rows(bool updating, tile w, int vectors, parts p, const double *u, int64_t offset)
{
    if (p.body > 0) {
        UNROLL
        for (int i = 0; i < LANES; i++)
            visit_row(updating, w, vectors, u + i * LANES, 0, i + 1, p.row[i] + offset);
    }
    for (int64_t i = p.body; i < p.tail; i++)
        visit_row(updating, w, vectors, u + i * LANES, 0, LANES, p.row[i] + offset);
    for (int64_t i = p.tail; i < (TAIL_LANE > 0 ? p.end : p.tail); i++)
        visit_row(updating, w, vectors, u + i * LANES, TAIL_LANE, LANES, p.row[i] + offset);
}

INLINE void reflect_strip(int vectors, parts p, const double *transform, int64_t offset)
{
    tile w = {{{0}}};
    pass_over_rows(false, w, vectors, p, transform + LANES * LANES, offset);
    solve_couplings(w, vectors, transform);
    pass_over_rows(true, w, vectors, p, transform + LANES * LANES, offset);
}

void VARIANT(householder_apply)(const rm_band *band, int32_t column, const double *transform,
                                const rm_strip *strip)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    parts p = {strip->row + top[0], top[LANES] - top[0] == LANES ? LANES : 0, 0, end[LANES - 1] - top[0]};
    p.tail = end[(TAIL_LANE + LANES - 1) % LANES] - top[0];
    p.tail = p.tail > p.body ? p.tail : p.body;

    int64_t offset = strip->offset;
    int32_t left = strip->columns / LANES;
    for (; left == 3 || left > 4; left -= 3, offset += 3 * LANES)
        reflect_strip(3, p, transform, offset);
    for (; left >= 2; left -= 2, offset += 2 * LANES)
        reflect_strip(2, p, transform, offset);
    if (left > 0)
        reflect_strip(1, p, transform, offset);
}
