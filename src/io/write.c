/* A file is a header and a sequence of items, each a number with what goes around it. The threads spell a
 * round of pieces into buffers, which are then written in order. */
#include "io/write.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/messages.h"
#include "base/parallel.h"
#include "io/bytes/descriptor.h"
#include "io/text/decimal.h"

enum {
    PIECE_ITEMS = 1 << 12,
    ROUND_PIECES = 16,
    ITEM_BYTES = 2 * (RM_DECIMAL_INDEX_WIDTH + 1) + RM_DECIMAL_WIDTH + 1
};

typedef struct writer {
    /* Spells the items from `first` to before `end`, and returns the end of the text. */
    char *(*spell)(const struct writer *job, int64_t first, int64_t end, char *at);
    int64_t items;
    int64_t rows, columns;
    const double *values;    /* either this */
    const rm_matrix *matrix; /* or this */

    int64_t round_start;
    char *buffer;
    size_t length[ROUND_PIECES];
} writer;

static char *spell_array(const writer *job, int64_t first, int64_t end, char *at)
{
    for (int64_t k = first; k < end; k++) {
        at = rm_decimal_print(at, job->values[k]);
        *at++ = '\n';
    }
    return at;
}

/* The row that holds entry k. */
static int64_t find_row(const rm_matrix *matrix, int64_t k)
{
    int64_t low = 0;
    for (int64_t high = matrix->rows; high - low > 1;) {
        const int64_t middle = (low + high) / 2;
        *(matrix->start[middle] <= k ? &low : &high) = middle;
    }
    return low;
}

static char *spell_coordinates(const writer *job, int64_t first, int64_t end, char *at)
{
    const rm_matrix *const matrix = job->matrix;
    for (int64_t k = first, i = find_row(matrix, first); k < end; k++) {
        while (matrix->start[i + 1] <= k)
            i++;
        at = rm_decimal_print_index(at, (uint32_t)i + 1);
        *at++ = ' ';
        at = rm_decimal_print_index(at, (uint32_t)matrix->entries.column[k] + 1);
        *at++ = ' ';
        at = rm_decimal_print(at, matrix->entries.value[k]);
        *at++ = '\n';
    }
    return at;
}

static double value_at(const writer *job, int64_t i, int64_t j)
{
    if (!job->matrix)
        return job->values[i + j * job->rows];
    const rm_triplets *const entries = &job->matrix->entries;
    for (int64_t low = job->matrix->start[i], high = job->matrix->start[i + 1]; low < high;) {
        const int64_t middle = (low + high) / 2;
        if (entries->column[middle] == j)
            return entries->value[middle];
        if (entries->column[middle] < j)
            low = middle + 1;
        else
            high = middle;
    }
    return 0;
}

/* Whether a whole number in the first row needs its ".0" to read back. 1,5 and 1.234,5 could each be one
 * number, and 0,1,2 a header. */
static bool needs_point(const writer *job, int64_t k, double value)
{
    return job->columns == 2 ? k < 2 : job->columns > 2 && k == 0 && value == 0;
}

static char *spell_cells(const writer *job, int64_t first, int64_t end, char *at)
{
    for (int64_t k = first; k < end; k++) {
        const int64_t j = k % job->columns;
        const double value = value_at(job, k / job->columns, j);
        char *const number = at;
        at = rm_decimal_print(at, value);
        if (needs_point(job, k, value) && rm_is_digit(at[-1]) &&
            !memchr(number, '.', (size_t)(at - number)) && !memchr(number, 'e', (size_t)(at - number)))
            at = stpcpy(at, ".0");
        *at++ = j + 1 < job->columns ? ',' : '\n';
    }
    return at;
}

static char *piece_buffer(const writer *job, int64_t piece)
{
    return job->buffer + piece * PIECE_ITEMS * ITEM_BYTES;
}

static int spell_piece(void *data, rm_chunk chunk)
{
    writer *const job = data;
    const int64_t first = job->round_start + chunk.number * PIECE_ITEMS;
    const int64_t end = first + PIECE_ITEMS < job->items ? first + PIECE_ITEMS : job->items;
    char *const text = piece_buffer(job, chunk.number);
    job->length[chunk.number] = (size_t)(job->spell(job, first, end, text) - text);
    return 0;
}

static int write_items(const rm_context *context, int descriptor, const char *header, writer *job)
{
    const int64_t round = (int64_t)ROUND_PIECES * PIECE_ITEMS;
    job->buffer = rm_allocate(context, job->items < round ? job->items : round, ITEM_BYTES);
    if (!job->buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    int error = rm_descriptor_write(descriptor, header, strlen(header));
    for (; !error && job->round_start < job->items; job->round_start += round) {
        const int64_t left = job->items - job->round_start;
        const int64_t pieces = left < round ? (left + PIECE_ITEMS - 1) / PIECE_ITEMS : ROUND_PIECES;
        rm_parallel_for(context, (rm_loop){pieces, 1, spell_piece, .data = job});
        for (int64_t piece = 0; !error && piece < pieces; piece++)
            error = rm_descriptor_write(descriptor, piece_buffer(job, piece), job->length[piece]);
    }
    rm_free(context, job->buffer);
    return error ? rm_fail_file(context, error, "write", "the matrix") : 0;
}

static int write_any(const rm_context *context, int descriptor, int format, writer job)
{
    char header[128] = "";
    job.items = job.rows * job.columns;
    if (format == ROWMERGE_CSV) {
        job.spell = spell_cells;
    } else if (job.matrix) {
        job.spell = spell_coordinates;
        job.items = job.matrix->entries.count;
        (void)snprintf(header, sizeof header,
                       "%%%%MatrixMarket matrix coordinate real general\n%" PRId64 " %" PRId64 " %" PRId64
                       "\n",
                       job.rows, job.columns, job.items);
    } else {
        job.spell = spell_array;
        (void)snprintf(header, sizeof header,
                       "%%%%MatrixMarket matrix array real general\n%" PRId64 " %" PRId64 "\n", job.rows,
                       job.columns);
    }
    return write_items(context, descriptor, header, &job);
}

int rm_write_array(const rm_context *context, int descriptor, int format, int64_t rows, int64_t columns,
                   const double *values)
{
    return write_any(context, descriptor, format,
                     (writer){.rows = rows, .columns = columns, .values = values});
}

int rm_write_matrix(const rm_context *context, int descriptor, int format, const rm_matrix *matrix)
{
    return write_any(context, descriptor, format,
                     (writer){.rows = matrix->rows, .columns = matrix->columns, .matrix = matrix});
}
