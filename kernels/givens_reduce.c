/* Makes the scaled rotations of one vector's worth of columns. givens.h has the formulas.
 *
 * A column's rotations depend on each other only through running sums. So the rows are transposed into tiles,
 * in which each lane has a run of consecutive rows:
 *
 *               lane 0   1   2   3
 *     tile 0     row 0   3   6   9
 *     tile 1         1   4   7  10
 *     tile 2         2   5   8  11
 *
 * Once the sum of p_i a_i over each run is known, every lane can tell what S it starts from, and all run at
 * once, with one vector division per tile. The pass for one column gathers those sums for the next. */
#include <stdlib.h>

#include "givens.h"

/* A column is brought to a sum of squares within these limits, by steps of 2^SCALE_STEP. Its entries whose
 * squares are then NEGLIGIBLE are at most 1e-26 of its norm, and are dropped. Rounding errors of rounding
 * errors are common in a sparse front, and a rotation that began with them would ruin a weight. What is kept
 * can meet any other column of size 1e-260 to 1e120 without losing a digit. */
#define LEAST_SQUARES 0x1p-128
#define MOST_SQUARES 0x1p200
#define NEGLIGIBLE 0x1p-300
enum { SCALE_STEP = 100, MOST_EXPONENT = 1700 };

/* A row whose weight falls below the first is rescaled after the transform. Below the second, which takes
 * several tiny pivots in a row, its entries might overflow, and plain rotations take over. */
#define LOW_WEIGHT 0x1p-200
#define LEAST_WEIGHT 0x1p-1000

typedef struct {
    double pivot[LANES][LANES]; /* S, per column */
    double squares[LANES];      /* r^2 */
    int exponent[LANES];        /* taken out of each column */
    bool scaled;
} pivot_rows;

static const double no_row[LANES];

/* p, or zero for a negligible entry. */
INLINE vector weighted(vector weight, vector x)
{
    vector p = weight * x;
    return zero_if_below(p * x, splat(NEGLIGIBLE), p);
}

/* Prepares column k of a tile: its p waits in the place of its q. */
INLINE void add_to_sums(vector *sum, int k, row_tile *tile, vector weight, const vector *entry)
{
    vector p = tile->q[k] = weighted(weight, entry[k]);
    UNROLL
    for (int j = k; j < LANES; j++)
        sum[j] = add_product(sum[j], p, entry[j]);
}

INLINE void clear_sums(vector *sum)
{
    UNROLL
    for (int j = 0; j < LANES; j++)
        sum[j] = zeros();
}

/* Fills the tiles, and sums for column 0. */
INLINE void gather_tiles(row_tile *tile, int64_t tiles, double *const *row, const double *weight,
                         int64_t rows, int64_t column, vector *sum)
{
    clear_sums(sum);
    for (int64_t t = 0; t < tiles; t++) {
        vector entry[LANES], d = zeros();
        UNROLL
        for (int lane = 0; lane < LANES; lane++) {
            int64_t i = lane * tiles + t;
            entry[lane] = load(i < rows ? row[i] + column : no_row);
            d[lane] = weight[i];
        }
        transpose(entry);
        UNROLL
        for (int j = 0; j < LANES; j++)
            tile[t].entry[j] = entry[j];
        tile[t].weight = d;
        add_to_sums(sum, 0, tile + t, d, entry);
    }
}

/* Replaces column k by its p and q, and its sums by those of column k + 1. Returns the least new weight. */
INLINE vector rotate_column(row_tile *tile, int64_t tiles, int k, vector *sum, pivot_rows *pivots,
                            vector least)
{
    vector s[LANES] = {0};
    UNROLL
    for (int j = k; j < LANES; j++)
        s[j] = sums_before(sum[j]);
    clear_sums(sum);
    vector inverse = 1.0 / larger(s[k], splat(NEGLIGIBLE));
    for (row_tile *t = tile; t < tile + tiles; t++) {
        vector entry[LANES], d = t->weight, x = t->entry[k], p = t->q[k], before = s[k];
        vector q = where_zero(p, zeros(), x) * inverse;
        s[k] = add_product(before, p, x);
        inverse = 1.0 / larger(s[k], splat(NEGLIGIBLE));
        d = where_zero(p, d, d * (before * inverse));
        least = where_zero(p * before, least, smaller(least, d));
        t->entry[k] = p;
        t->q[k] = q;
        t->weight = d;
        UNROLL
        for (int j = k + 1; j < LANES; j++) {
            entry[j] = t->entry[j];
            shear(&s[j], &entry[j], p, q);
            t->entry[j] = entry[j];
        }
        if (k + 1 < LANES)
            add_to_sums(sum, k + 1, t, d, entry);
    }
    UNROLL
    for (int j = k; j < LANES; j++)
        pivots->pivot[k][j] = s[j][LANES - 1];
    pivots->squares[k] = s[k][LANES - 1];
    return least;
}

INLINE bool is_in_range(vector squares)
{
    return any_below(splat(LEAST_SQUARES), squares) && !any_below(splat(MOST_SQUARES), squares);
}

/* A column of zeros must finish a row all the same, so the first that is left gets a 1 there. */
static void plant_pivot(row_tile *tile, int64_t tiles, int k)
{
    for (int lane = 0; lane < LANES; lane++)
        for (int64_t t = 0; t < tiles; t++)
            if (tile[t].weight[lane] > 0) {
                tile[t].entry[k][lane] = 1 / sqrt(tile[t].weight[lane]);
                return;
            }
}

/* Scales column k exactly. Returns false if it is not finite. */
static __attribute__((noinline)) bool bring_into_range(row_tile *tile, int64_t tiles, int k,
                                                       pivot_rows *pivots)
{
    pivots->scaled = true;
    for (double factor = 1; abs(pivots->exponent[k]) < MOST_EXPONENT;) {
        vector squares = zeros(), largest = zeros();
        for (row_tile *t = tile; t < tile + tiles; t++) {
            vector x = t->entry[k] = where_zero(t->weight, zeros(), t->entry[k]) * factor;
            squares = add_product(squares, weighted(t->weight, x), x);
            largest = larger(largest, magnitude(x));
        }
        if (is_in_range(squares))
            return true;
        if (sum_of_lanes(largest + squares) == 0) {
            plant_pivot(tile, tiles, k);
            pivots->exponent[k] = -MOST_EXPONENT;
            return true;
        }
        bool huge = any_below(splat(1), squares);
        factor = huge ? ldexp(1, -SCALE_STEP) : ldexp(1, SCALE_STEP);
        pivots->exponent[k] += huge ? SCALE_STEP : -SCALE_STEP;
    }
    return false;
}

/* `sum` holds the sums of column 0. Returns the least weight but those of absorbed rows, or 0 on failure. */
INLINE vector rotate_columns(row_tile *tile, int64_t tiles, const int32_t *top, vector *sum,
                             pivot_rows *pivots)
{
    vector least = splat(1);
    UNROLL
    for (int k = 0; k < LANES; k++) {
        if (top[k + 1] == top[k]) {
            for (int64_t t = 0; t < tiles; t++)
                tile[t].entry[k] = tile[t].q[k] = zeros();
            clear_sums(sum);
            continue;
        }
        if (__builtin_expect(!is_in_range(sum[k]), 0)) {
            if (!bring_into_range(tile, tiles, k, pivots))
                return zeros();
            clear_sums(sum);
            for (int64_t t = 0; t < tiles; t++)
                add_to_sums(sum, k, tile + t, tile[t].weight, tile[t].entry);
        }
        least = rotate_column(tile, tiles, k, sum, pivots, least);
        if (any_below(least, splat(LEAST_WEIGHT)))
            return zeros();
    }
    return least;
}

INLINE void scatter_tiles(const row_tile *tile, int64_t tiles, row_rotations *row, double *weight)
{
    for (int64_t t = 0; t < tiles; t++) {
        vector p[LANES], q[LANES];
        UNROLL
        for (int k = 0; k < LANES; k++) {
            p[k] = tile[t].entry[k];
            q[k] = tile[t].q[k];
        }
        transpose(p);
        transpose(q);
        UNROLL
        for (int lane = 0; lane < LANES; lane++) {
            int64_t i = lane * tiles + t;
            store(row[i].p, p[lane]);
            store(row[i].q, q[lane]);
            weight[i] = ((const double *)&tile[t].weight)[lane];
        }
    }
}

/* Finds the absorbed rows. Each pivot will go to the top, and the row that stands there to its place. */
INLINE void place_pivots(rotations *g, const int32_t *top, double *weight)
{
    bool in_order = top[LANES] - top[0] == LANES;
    for (int k = 0; k < LANES; k++) {
        if (top[k + 1] == top[k])
            continue;
        int32_t place = top[k] - top[0], i = in_order ? k : 0;
        while (g->row[i].p[k] == 0)
            i++;
        g->absorbed[k] = i;
        g->factor[k] = copysign(g->factor[k], g->row[i].p[k]);
        in_order = in_order && i == k;
        for (int earlier = 0; i < place; earlier++)
            if (top[earlier + 1] > top[earlier] && top[earlier] - top[0] == i)
                i = g->partner[earlier];
        g->partner[k] = i;
        weight[i] = weight[place];
    }
    g->form = in_order ? IN_ORDER : OUT_OF_ORDER;
}

static void list_rescalings(rotations *g, double *weight, int64_t first, int64_t rows)
{
    rescaling *list = (rescaling *)(g->row + rows);
    for (int64_t i = first; i < rows; i++)
        if (weight[i] < LOW_WEIGHT) {
            int exponent = ilogb(weight[i]) / 2;
            weight[i] = ldexp(weight[i], -2 * exponent);
            list[g->rescalings++] = (rescaling){(int32_t)i, exponent};
        }
}

INLINE void finish_rows(const rm_band *band, int32_t column, const rotations *g, const pivot_rows *pivots)
{
    const int32_t *top = band->top + column;
    for (int k = 0; k < LANES; k++) {
        if (top[k + 1] == top[k])
            continue;
        double *row = band->row[top[k]] + column;
        store(row, g->factor[k] * load(pivots->pivot[k]));
        if (pivots->scaled && pivots->exponent[k] != 0)
            row[k] = ldexp(row[k], pivots->exponent[k]);
    }
}

void VARIANT(givens_reduce)(const rm_band *band, int32_t column, double *transform)
{
    const int32_t *top = band->top + column;
    int64_t rows = rows_of(band, column), tiles = (rows + LANES - 1) / LANES;
    rotations *g = (rotations *)transform;
    row_tile *tile = (row_tile *)band->work;
    double *weight = band->weight + top[0];
    pivot_rows pivots;
    pivots.scaled = false;
    store(pivots.squares, splat(1));
    UNROLL
    for (int k = 0; k < LANES; k++) {
        store(pivots.pivot[k], zeros());
        pivots.exponent[k] = 0;
    }
    vector sum[LANES];
    gather_tiles(tile, tiles, band->row + top[0], weight, rows, column, sum);
    vector least = rotate_columns(tile, tiles, top, sum, &pivots);
    if (any_below(least, splat(LEAST_WEIGHT))) {
        VARIANT(plain_reduce)(band, column, g);
        return;
    }
    store(g->factor, 1.0 / square_root(load(pivots.squares)));
    scatter_tiles(tile, tiles, g->row, weight);
    place_pivots(g, top, weight);
    g->rescalings = 0;
    if (any_below(least, splat(LOW_WEIGHT)))
        list_rescalings(g, weight, top[LANES] - top[0], rows);
    finish_rows(band, column, g, &pivots);
}

int64_t VARIANT(givens_transform_size)(int64_t rows)
{
    return (int64_t)((sizeof(rotations) + (rows + LANES) * sizeof(row_rotations)) / sizeof(double)) + rows;
}

int64_t VARIANT(givens_work_size)(int64_t rows)
{
    return rm_divide_up(rows, LANES) * (int64_t)(sizeof(row_tile) / sizeof(double));
}
