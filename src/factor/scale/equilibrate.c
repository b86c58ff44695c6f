/* Column sizes for rows of very different sizes.
 *
 * Taking each column's largest entry undoes any choice of units, but is misled by a heavy row. Dividing each
 * row by its largest entry first undoes any sizes of rows, but is misled by units. Geometric means over rows
 * and columns (Curtis and Reid's scaling) undo both, but are misled by tiny entries. So each is tried, and
 * judged by how many entries it leaves negligible beside their rows. All sizes are binary exponents. */
#include <limits.h>

#include "factor/scale.h"
#include "problem/pass.h"

enum { NO_SIZE = INT_MIN / 2 };

typedef struct {
    const rm_rows *rows;
    const int32_t *size; /* per column: the choice that a pass judges */
    int32_t *largest;    /* per chunk and column, or NULL */
    int64_t harm[RM_FEW_CHUNKS];
} judgement;

static int judge_rows(void *data, rm_chunk chunk)
{
    judgement *j = data;
    const int32_t *size = j->size;
    int32_t *largest = j->largest ? j->largest + chunk.number * j->rows->columns : NULL;
    for (int32_t c = 0; largest && c < j->rows->columns; c++)
        largest[c] = NO_SIZE;
    int64_t harm = 0;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_active_row(j->rows, i, chunk.scratch);
        int top = NO_SIZE, bottom = -NO_SIZE;
        for (int32_t k = 0; k < row.count; k++) {
            const int e = rm_exponent(row.value[k]) - size[row.column[k]];
            top = row.value[k] != 0 && e > top ? e : top;
            bottom = e < bottom ? e : bottom;
        }
        for (int32_t k = 0; largest && k < row.count; k++) {
            const int e = row.value[k] != 0 ? rm_exponent(row.value[k]) - top : NO_SIZE;
            largest[row.column[k]] = e > largest[row.column[k]] ? e : largest[row.column[k]];
        }
        for (int32_t k = 0; !largest && top - RM_HARMLESS_GAP > bottom && k < row.count; k++) {
            const int excess = top - RM_HARMLESS_GAP - (rm_exponent(row.value[k]) - size[row.column[k]]);
            harm += (row.value[k] != 0) * (excess > 0 ? excess : 0);
        }
    }
    j->harm[chunk.number] = harm;
    return 0;
}

/* By how many powers of two in all the entries are negligible under these column sizes. */
static int find_harm(const rm_context *context, const rm_rows *rows, const int32_t *size, int64_t *harm)
{
    judgement j = {rows, .size = size};
    const int status = rm_pass_run(context, rows, rm_pass_chunks(rows), judge_rows, &j);
    *harm = 0;
    for (int chunk = 0; chunk < RM_FEW_CHUNKS; chunk++)
        *harm += j.harm[chunk];
    return status;
}

/* Replaces the sizes by each column's largest entry, once the rows are of size 1 under them. */
static int size_columns(const rm_context *context, const rm_rows *rows, int32_t *size)
{
    const int64_t n = rows->columns, chunks = rm_pass_chunks(rows);
    judgement j = {rows, size, .largest = rm_allocate(context, chunks * n, sizeof *j.largest)};
    const int status =
        j.largest ? rm_pass_run(context, rows, (int32_t)chunks, judge_rows, &j) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t c = 0; c < n && !status; c++) {
        int32_t largest = NO_SIZE;
        for (int64_t at = c; at < chunks * n; at += n)
            largest = j.largest[at] > largest ? j.largest[at] : largest;
        size[c] = largest == NO_SIZE ? 0 : largest;
    }
    rm_free(context, j.largest);
    return status;
}

/* Takes the sizes that follow from `seed` if their harm is below `limit`, and then updates *harm. */
static int try_seed(const rm_context *context, const rm_rows *rows, int32_t *seed, int64_t limit,
                    int64_t *harm, int32_t *exponent)
{
    int64_t found;
    int status;
    if ((status = size_columns(context, rows, seed)) || (status = find_harm(context, rows, seed, &found)) ||
        found >= limit)
        return status;
    memcpy(exponent, seed, (size_t)rows->columns * sizeof *exponent);
    *harm = found;
    return 0;
}

int rm_equilibrate(const rm_context *context, const rm_rows *rows, int32_t *exponent)
{
    int32_t *seed = rm_allocate_zeroed(context, rows->columns, sizeof *seed);
    int64_t harm = 0;
    int status = seed ? find_harm(context, rows, exponent, &harm) : ROWMERGE_OUT_OF_MEMORY;
    if (!status && harm > 0)
        status = try_seed(context, rows, seed, harm, &harm, exponent);
    if (!status && harm > RM_HARMLESS_GAP &&
        !(status = rm_geometric_means(context, rows, exponent, RM_TRIFLING_GAIN * (double)harm, seed)))
        status = try_seed(context, rows, seed, (harm + 1) / 2, &harm, exponent);
    rm_free(context, seed);
    return status;
}
