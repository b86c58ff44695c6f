/* One supernode of Z, by Takahashi's recurrence. With R's rows divided by their pivots into N, N Z is lower
 * triangular with the diagonal D / pivot^2. The supernode is filled as a square, a panel at a time, upwards:
 *
 *                 N                 Z
 *     panel    [ U  S ]       [ Z11  Z12 ]       Z12 = -U^-1 S Z22, in tiles of columns
 *     known                   [ Z21  Z22 ]       Z11 from U Z11 + S Z21, row by row
 *
 * The first Z22 is gathered from the ancestors. Tiles depend on the sizes alone, and so do the bits. */
#include <string.h>

#include "base/blas.h"
#include "base/keys.h"
#include "statistics/inverse/inverse.h"

enum { PANEL_ROWS = 32, TILE_COLUMNS = 96 };
enum { LINE = 8 /* doubles in a cache line */ };

typedef struct {
    const rm_context *context;
    const rm_inverse *inverse;
    const rm_inverse_supernode *supernode;
    int64_t width, stride, panel, tile;
    int64_t top, rows; /* the current panel; what is known begins at top + rows */

    double *square;    /* width by stride */
    double *n;         /* the panel's rows of N, `stride` apart and in the square's columns */
    double *triangle;  /* U, packed */
    double *product;   /* each tile's Z12 */
    double *corner;    /* each tile's share of -S Z21 */
    int64_t *key;      /* the columns, with their indices in R's supernode */
    int32_t *position; /* `width` per tile */
} job;

static void *take(char *workspace, int64_t *used, int64_t bytes)
{
    void *start = workspace ? workspace + *used : NULL;
    *used += (bytes + 63) & -64;
    return start;
}

/* Returns the bytes needed. `workspace` may be NULL. */
static int64_t carve(job *j, char *workspace)
{
    const rm_options *options = &j->context->options;
    const int64_t width = j->width = j->supernode->width, real = sizeof(double);
    /* An odd number of lines keeps the rows of a tile in different sets of the cache. */
    j->stride = ((width + LINE - 1) / LINE | 1) * LINE;
    j->panel = rm_least(options->panel_columns ? options->panel_columns : PANEL_ROWS, j->supernode->pivots);
    j->tile = options->tile_columns ? options->tile_columns : TILE_COLUMNS;
    const int64_t tiles = width / j->tile + 1;
    int64_t used = 0;
    j->square = take(workspace, &used, width * j->stride * real);
    j->n = take(workspace, &used, j->panel * j->stride * real);
    j->triangle = take(workspace, &used, j->panel * j->panel * real);
    j->product = take(workspace, &used, j->panel * width * real);
    j->corner = take(workspace, &used, tiles * j->panel * j->panel * real);
    j->key = take(workspace, &used, width * (int64_t)sizeof *j->key);
    j->position = take(workspace, &used, tiles * width * (int64_t)sizeof *j->position);
    return used;
}

int64_t rm_inverse_supernode_bytes(const rm_context *context, const rm_inverse_supernode *supernode)
{
    return carve(&(job){context, .supernode = supernode}, NULL);
}

static void list_columns(const job *j, const rm_supernode *r)
{
    const uint8_t *kind = j->inverse->basic->kind;
    for (int32_t k = 0, live = 0; k < r->width; k++)
        if (kind[r->column[k]] != RM_DEAD)
            j->key[live++] = rm_key(r->column[k], k);
    rm_keys_sort(j->supernode->width - r->pivots, j->key + r->pivots);
    for (int64_t k = 0; k < j->width; k++)
        j->supernode->column[k] = rm_key_place(j->key[k]);
}

/* Copies some rows of the square, in some columns beyond their diagonal, to the other side of it. */
static void mirror(const job *j, int64_t top, int64_t bottom, int64_t from, int64_t to)
{
    for (int64_t first = top; first < bottom; first += LINE) {
        const int64_t end = rm_least(first + LINE, bottom);
        for (int64_t k = from > first ? from : first; k < to; k++) {
            double *row = j->square + k * j->stride;
            const double *column = j->square + k;
            for (int64_t i = first, last = rm_least(end, k); i < last; i++)
                row[i] = column[i * j->stride];
        }
    }
}

static void gather_tile(const job *j, int64_t tile, int64_t from, int64_t to)
{
    const int32_t *place = j->supernode->column;
    int32_t *position = j->position + tile * j->width;
    const rm_inverse_supernode *above = NULL;
    for (int64_t i = from; i < to; i++) {
        if (!above || place[i] >= above->first + above->pivots) {
            above = &j->inverse->supernode[j->inverse->owner[place[i]]];
            rm_inverse_locate(above, (int32_t)(j->width - i), place + i, position + i);
        }
        const double *z = rm_inverse_row(above, place[i]);
        double *row = j->square + i * j->stride;
        for (int64_t k = i; k < j->width; k++)
            row[k] = z[position[k]];
    }
    mirror(j, from, to, from, j->width);
}

static void multiply_tile(const job *j, int64_t tile, int64_t from, int64_t to)
{
    const int64_t rows = j->rows, known = j->top + rows, columns = to - from, stride = j->stride;
    double *product = j->product + (from - known) * rows;
    rm_multiply(j->context, false, false, rows, columns, j->width - known, -1, j->n + known, stride,
                j->square + known * stride + from, stride, 0, product, columns);
    j->context->kernels->solve_backward((int32_t)rows, (int32_t)rows, j->triangle, (int32_t)columns, product);
    for (int64_t i = 0; i < rows; i++)
        memcpy(j->square + (j->top + i) * stride + from, product + i * columns,
               (size_t)columns * sizeof *product);
    mirror(j, j->top, known, from, to);
    rm_multiply(j->context, false, false, rows, rows, columns, -1, j->n + from, stride,
                j->square + from * stride + j->top, stride, 0, j->corner + tile * rows * rows, rows);
}

/* Runs over the known columns, and returns the number of tiles. */
static int64_t for_tiles(const job *j, bool split, void (*work)(const job *, int64_t, int64_t, int64_t))
{
    const int64_t known = j->top + j->rows, rest = j->width - known, tiles = (rest + j->tile - 1) / j->tile;
    const int64_t chosen = j->context->options.tile_flops;
    if (split && tiles > 1 && 2 * j->panel * rest * rest > (chosen ? chosen : RM_THREAD_COST)) {
#pragma omp taskloop grainsize(1) firstprivate(j, work, known, tiles)
        for (uint32_t t = 0; t < (uint32_t)tiles; t++)
            work(j, t, known + t * j->tile, rm_least(known + (t + 1) * j->tile, j->width));
    } else {
        for (int64_t t = 0; t < tiles; t++)
            work(j, t, known + t * j->tile, rm_least(known + (t + 1) * j->tile, j->width));
    }
    return tiles;
}

/* Leaves D / pivot^2 on the square's diagonal. */
static void load_panel(const job *j, const rm_supernode *supernode)
{
    for (int64_t i = 0; i < j->rows; i++) {
        const int64_t at = j->top + i;
        const double *r = supernode->r + (rm_packed_offset(at, supernode->width) - at), inverse = 1 / r[at];
        double *n = j->n + i * j->stride;
        n[at] = 1;
        for (int64_t k = at + 1; k < j->width; k++)
            n[k] = r[rm_key_index(j->key[k])] * inverse;
        memcpy(j->triangle + rm_packed_offset(i, j->rows), n + at, (size_t)(j->rows - i) * sizeof *n);
        j->square[at * j->stride + at] = j->inverse->counted[supernode->first + at] ? inverse * inverse : 0;
    }
}

static void finish_panel(const job *j, int64_t tiles)
{
    const int64_t rows = j->rows, stride = j->stride;
    double *z = j->square + j->top * stride + j->top;
    if (tiles == 0)
        memset(j->corner, 0, (size_t)(rows * rows) * sizeof *j->corner);
    for (int64_t t = 1; t < tiles; t++)
        j->context->kernels->add_multiple(rows * rows, 1, j->corner + t * rows * rows, j->corner);
    for (int64_t i = rows - 1; i >= 0; i--) {
        const double *u = j->n + i * stride + j->top;
        double *sum = j->corner + i * rows;
        rm_multiply(j->context, false, false, 1, rows - i - 1, rows - i - 1, -1, u + i + 1, stride,
                    z + (i + 1) * (stride + 1), stride, 1, sum + i + 1, rows);
        for (int64_t k = i + 1; k < rows; k++) {
            z[i * stride + k] = z[k * stride + i] = sum[k];
            sum[i] -= u[k] * sum[k];
        }
        z[i * stride + i] += sum[i];
        memcpy(j->supernode->z + rm_packed_offset(j->top + i, j->width), z + i * stride + i,
               (size_t)(j->width - j->top - i) * sizeof *z);
    }
}

void rm_inverse_supernode_fill(const rm_context *context, const rm_inverse *inverse, int32_t number,
                               bool split, void *workspace)
{
    const rm_supernode *r = &inverse->basic->factor->supernode[number];
    job j = {context, inverse, &inverse->supernode[number], .top = r->pivots};
    carve(&j, workspace);
    list_columns(&j, r);
    for_tiles(&j, split, gather_tile);
    while (j.top > 0) {
        j.rows = rm_least(j.panel, j.top);
        j.top -= j.rows;
        load_panel(&j, r);
        finish_panel(&j, for_tiles(&j, split, multiply_tile));
    }
}
