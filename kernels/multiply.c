/* Matrix products that need no workspace, for sizes at which a call to BLIS costs more than it saves.
 *
 * Where the rows of B lie along those of C, a tile of C gathers multiples of them. Otherwise it is made of
 * inner products if it is thin, and a piece of B is transposed on the stack if it is not. */
#include "variant.h"

enum {
    TILE_ROWS = REGISTERS / 4,
    TILE_VECTORS = 3,
    TILE_COLUMNS = TILE_VECTORS * LANES,
    INNER_PIECE = 128, /* a tile's piece of B stays in the first-level cache */
    ROW_PIECE = 192,   /* and the piece of A in the second */
    STREAMS = 8,       /* rows that the processor can fetch ahead at once */
    DOT_ROWS = 4,
    DOT_PIECE = 2048,
};

/* Each vector holds `count` columns. */
INLINE void multiply_tile(int rows, int vectors, int count, const rm_product *p, int64_t first)
{
    vector sum[TILE_ROWS][TILE_VECTORS] = {{{0}}}, x[TILE_VECTORS];
    const double *a = p->a.values + first * p->a.row_step, *b = p->b.values;
    for (int64_t left = p->k; left > 0; left--, a += p->a.column_step, b += p->b.row_step) {
        load_vectors(x, vectors, count, b);
        UNROLL
        for (int i = 0; i < rows; i++) {
            vector factor = splat(a[i * p->a.row_step]);
            UNROLL
            for (int v = 0; v < vectors; v++)
                sum[i][v] = add_product(sum[i][v], factor, x[v]);
        }
    }
    UNROLL
    for (int i = 0; i < rows; i++) {
        double *c = p->c + (first + i) * p->ldc;
        UNROLL
        for (int v = 0; v < vectors; v++) {
            vector old = zeros();
            if (p->beta != 0)
                load_vectors(&old, 1, count, c + v * LANES);
            vector updated = add_product(p->beta * old, splat(p->alpha), sum[i][v]);
            store_vectors(&updated, 1, count, c + v * LANES);
        }
    }
}

INLINE void multiply_tiles(int vectors, int count, rm_product p, int64_t column)
{
    p.b.values += column;
    p.c += column;
    int64_t i = 0;
    for (; i + TILE_ROWS <= p.m; i += TILE_ROWS)
        multiply_tile(TILE_ROWS, vectors, count, &p, i);
    for (; i + 2 <= p.m; i += 2)
        multiply_tile(2, vectors, count, &p, i);
    if (i < p.m)
        multiply_tile(1, vectors, count, &p, i);
}

/* For at most TILE_COLUMNS columns, with B's column step 1. */
static void multiply_strip(const rm_product *p)
{
    if (p->n == 3 * LANES)
        multiply_tiles(3, LANES, *p, 0);
    else if (p->n >= 2 * LANES)
        multiply_tiles(2, LANES, *p, 0);
    else if (p->n >= LANES)
        multiply_tiles(1, LANES, *p, 0);
    if (p->n % LANES > 0)
        multiply_tiles(1, (int)(p->n % LANES), *p, p->n / LANES * LANES);
}

static void multiply_transposed_strip(rm_product p)
{
    _Alignas(vector) double copy[INNER_PIECE * TILE_COLUMNS];
    for (int64_t j = 0; j < p.n; j++)
        for (int64_t l = 0; l < p.k; l++)
            copy[l * TILE_COLUMNS + j] = p.b.values[l * p.b.row_step + j * p.b.column_step];
    p.b = (rm_operand){copy, TILE_COLUMNS, 1};
    multiply_strip(&p);
}

static void multiply_by_rows(const rm_product *whole)
{
    bool streams_b = whole->m <= 2 && whole->n > 2 * TILE_COLUMNS && whole->b.column_step == 1;
    int64_t inner = streams_b ? STREAMS : INNER_PIECE;
    for (int64_t l = 0; l < whole->k; l += inner)
        for (int64_t i = 0; i < whole->m; i += ROW_PIECE)
            for (int64_t j = 0; j < whole->n; j += TILE_COLUMNS) {
                rm_product p = rm_product_part(whole, i, ROW_PIECE, j, TILE_COLUMNS, l, inner);
                if (p.b.column_step == 1 || p.n == 1)
                    multiply_strip(&p);
                else
                    multiply_transposed_strip(p);
            }
}

/* c[i * step] = alpha (row i of a) . x + beta c[i * step] */
INLINE void dot_rows(int rows, const rm_product *p, const double *a, int64_t lda, const double *x, double *c,
                     int64_t step)
{
    vector sum[DOT_ROWS] = {{0}};
    int64_t l = 0;
    for (; l + LANES <= p->k; l += LANES) {
        UNROLL
        for (int i = 0; i < rows; i++)
            sum[i] = add_product(sum[i], load(a + i * lda + l), load(x + l));
    }
    int count = (int)(p->k - l);
    UNROLL
    for (int i = 0; i < rows; i++) {
        sum[i] = add_product(sum[i], load_first(a + i * lda + l, count), load_first(x + l, count));
        c[i * step] = p->alpha * sum_of_lanes(sum[i]) + (p->beta != 0 ? p->beta * c[i * step] : 0);
    }
}

/* The longer of C's two sides is walked once. */
static void multiply_by_dots(const rm_product *p)
{
    bool tall = p->m >= p->n;
    const double *many = tall ? p->a.values : p->b.values, *few = tall ? p->b.values : p->a.values;
    int64_t many_step = tall ? p->a.row_step : p->b.column_step,
            few_step = tall ? p->b.column_step : p->a.row_step;
    int64_t length = tall ? p->m : p->n, along = tall ? p->ldc : 1, across = tall ? 1 : p->ldc;
    for (int64_t i = 0, rows; i < length; i += rows) {
        rows = length - i >= DOT_ROWS ? DOT_ROWS : 1;
        for (int64_t j = 0; j < rm_least(p->m, p->n); j++) {
            double *c = p->c + i * along + j * across;
            if (rows == DOT_ROWS)
                dot_rows(DOT_ROWS, p, many + i * many_step, many_step, few + j * few_step, c, along);
            else
                dot_rows(1, p, many + i * many_step, many_step, few + j * few_step, c, along);
        }
    }
}

void VARIANT(multiply)(const rm_product *p)
{
    bool inner_is_contiguous = p->a.column_step == 1 && p->b.row_step == 1;
    if (inner_is_contiguous && rm_least(p->m, p->n) < LANES + 2 && p->k >= 2 * LANES) {
        for (int64_t l = 0; l < p->k; l += DOT_PIECE) {
            rm_product part = rm_product_part(p, 0, p->m, 0, p->n, l, DOT_PIECE);
            multiply_by_dots(&part);
        }
    } else if (p->n == 1 && p->ldc == 1 && p->a.row_step == 1) {
        /* A column is better made as a row: C^T = B^T A^T. */
        rm_operand a = {p->b.values, 0, p->b.row_step}, b = {p->a.values, p->a.column_step, 1};
        multiply_by_rows(&(rm_product){1, p->m, p->k, p->alpha, p->beta, a, b, p->c, 0});
    } else {
        multiply_by_rows(p);
    }
}
