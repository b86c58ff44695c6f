/* Applies a block of rotations to a strip. A few pivot rows stay in registers while the rows below stream
 * past, so each row takes several rotations for one load and one store. */
#include "variant.h"

enum { HELD_PIVOTS = REGISTERS / 8 };

typedef vector tile[HELD_PIVOTS][RM_STRIP_VECTORS];

/* Rotates x with the first `pivots` rows of the tile. */
INLINE void rotate_row(tile pivot, int pivots, int vectors, const double *rotation, vector *x)
{
    UNROLL
    for (int k = 0; k < pivots; k++) {
        vector c = splat(rotation[k]), s = splat(rotation[LANES + k]);
        UNROLL
        for (int v = 0; v < vectors; v++) {
            vector gained = s * x[v];
            x[v] = subtract_product(c * x[v], s, pivot[k][v]);
            pivot[k][v] = add_product(gained, c, pivot[k][v]);
        }
    }
}

/* The first `pivots` of the rows are the pivot rows. */
INLINE void rotate_rows(int pivots, int vectors, double *const *row, int64_t rows, const double *rotation,
                        int64_t offset)
{
    tile pivot;
    UNROLL
    for (int i = 0; i < pivots; i++) {
        load_vectors(pivot[i], vectors, LANES, row[i] + offset);
        rotate_row(pivot, i, vectors, rotation + 2 * LANES * i, pivot[i]);
    }
    for (int64_t i = pivots; i < rows; i++) {
        vector x[RM_STRIP_VECTORS];
        double *entries = row[i] + offset;
        load_vectors(x, vectors, LANES, entries);
        rotate_row(pivot, pivots, vectors, rotation + 2 * LANES * i, x);
        store_vectors(x, vectors, LANES, entries);
    }
    UNROLL
    for (int i = 0; i < pivots; i++)
        store_vectors(pivot[i], vectors, LANES, row[i] + offset);
}

INLINE void rotate_strip(int vectors, const int32_t *top, const int32_t *end, const double *block,
                         double *const *row, int64_t offset)
{
    int pivots = top[LANES] - top[0];
    for (int k = 0; k < pivots;) {
        int held = pivots - k >= HELD_PIVOTS ? HELD_PIVOTS : 1;
        /* Pivot k lies in column k unless some column of the block has none. */
        int64_t first = top[0] + k, rows = end[pivots == LANES ? k + held - 1 : LANES - 1] - first;
        const double *rotation = block + 2 * LANES * k + k;
        if (held == HELD_PIVOTS)
            rotate_rows(HELD_PIVOTS, vectors, row + first, rows, rotation, offset);
        else
            rotate_rows(1, vectors, row + first, rows, rotation, offset);
        k += held;
    }
}

void VARIANT(givens_apply)(const rm_band *band, int32_t column, const double *block, const rm_strip *strip)
{
    const int32_t *top = band->top + column, *end = band->end + column;
    int64_t offset = strip->offset;
    int32_t left = strip->columns / LANES;
    for (; left >= RM_STRIP_VECTORS; left -= RM_STRIP_VECTORS, offset += RM_STRIP_VECTORS * LANES)
        rotate_strip(RM_STRIP_VECTORS, top, end, block, strip->row, offset);
    if (left == 2)
        rotate_strip(2, top, end, block, strip->row, offset);
    if (left == 1)
        rotate_strip(1, top, end, block, strip->row, offset);
}
