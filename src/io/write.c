/* A file is a header and a sequence of items, each a number with what goes around it. The threads spell a
 * round of pieces into buffers, which are then written in order. */
#include "io/write.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/messages.h"
#include "base/names.h"
#include "base/parallel.h"
#include "io/bytes/descriptor.h"
#include "io/table/formula.h"
#include "io/text/decimal.h"

enum {
    PIECE_ITEMS = 1 << 12,
    ROUND_PIECES = 16,
    ITEM_BYTES = 2 * (RM_DECIMAL_INDEX_WIDTH + 1) + RM_DECIMAL_WIDTH + 1,
    NAME_BYTES = 2 * RM_MOST_NAME_BYTES + sizeof "\"'\","
};

typedef struct writer {
    /* Spells the items from `first` to before `end`, and returns the end of the text. */
    char *(*spell)(const struct writer *job, int64_t first, int64_t end, char *at);
    int64_t items;
    int64_t rows, columns;
    const double *values;    /* either this */
    const rm_matrix *matrix; /* or this */
    bool headed;             /* by a line of names */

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
    return job->headed ? false : job->columns == 2 ? k < 2 : job->columns > 2 && k == 0 && value == 0;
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

static int put(const rm_context *context, int descriptor, const char *bytes, size_t count, double share)
{
    const int error = rm_descriptor_write(descriptor, bytes, count);
    return error ? rm_fail_file(context, error, "write", "the matrix") : rm_progress_advance(context, share);
}

static int write_items(const rm_context *context, int descriptor, const char *header, writer *job)
{
    const int64_t round = (int64_t)ROUND_PIECES * PIECE_ITEMS;
    job->buffer = rm_allocate(context, job->items < round ? job->items : round, ITEM_BYTES);
    if (!job->buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = put(context, descriptor, header, strlen(header), 0);
    for (; !status && job->round_start < job->items; job->round_start += round) {
        const int64_t left = job->items - job->round_start;
        const int64_t pieces = left < round ? (left + PIECE_ITEMS - 1) / PIECE_ITEMS : ROUND_PIECES;
        rm_parallel_for(context, (rm_loop){pieces, 1, spell_piece, .data = job});
        for (int64_t piece = 0; !status && piece < pieces; piece++)
            status = put(context, descriptor, piece_buffer(job, piece), job->length[piece],
                         PIECE_ITEMS / (double)job->items);
    }
    rm_free(context, job->buffer);
    return status;
}

/* Takes the next of `names`, and spells it as a quoted cell. Without one it spells the number, from 1. */
static char *spell_name(rm_slice *names, int64_t index, char *at)
{
    const rm_slice name = rm_slice_take_line(names);
    *at++ = '"';
    if (rm_slice_is_empty(name))
        at = rm_decimal_print_index(at, (uint32_t)index + 1);
    for (const char *from = name.begin; from < name.end; from++) {
        if ((from == name.begin || from[-1] == ';') && rm_starts_formula((rm_slice){from, name.end}))
            *at++ = '\'';
        if (*from == '"')
            *at++ = '"';
        *at++ = *from;
    }
    *at++ = '"';
    return at;
}

static rm_slice lines_of(const rm_names *names)
{
    const char *const text = names ? rm_names_text(names) : "";
    return (rm_slice){text, text + (names ? names->bytes : 0)};
}

/* Spells one cell of a table with names, whose row and column -1 hold them. */
static char *spell_named_cell(const writer *job, rm_slice names[2], int64_t i, int64_t j, char *at)
{
    if (i >= 0 && j >= 0)
        return spell_cells(job, i * job->columns + j, i * job->columns + j + 1, at);
    at = i < 0 && j < 0 ? stpcpy(at, "\"\"") : spell_name(&names[i < 0], i < 0 ? j : i, at);
    *at++ = j + 1 < job->columns ? ',' : '\n';
    return at;
}

/* As R's write.csv has it. The names' lengths vary, so one thread spells it all. */
static int write_named(const rm_context *context, rm_writing to, writer *job)
{
    enum { FULL = 1 << 16 };
    rm_slice names[2] = {lines_of(to.row_names), lines_of(to.column_names)};
    const int64_t first_column = rm_slice_is_empty(names[0]) ? 0 : -1;
    char *const buffer = rm_allocate(context, FULL + NAME_BYTES, 1);
    if (!buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    char *at = buffer;
    int status = 0;
    for (int64_t i = -1, reported = -1; !status && i < job->rows; i++) {
        for (int64_t j = first_column; !status && j < job->columns; j++) {
            at = spell_named_cell(job, names, i, j, at);
            if (at - buffer < FULL)
                continue;
            status = put(context, to.descriptor, buffer, (size_t)(at - buffer),
                         (double)(i - reported) / (double)(job->rows + 1));
            reported = i;
            at = buffer;
        }
    }
    status = status ? status : put(context, to.descriptor, buffer, (size_t)(at - buffer), 0);
    rm_free(context, buffer);
    return status;
}

static int write_any(const rm_context *context, rm_writing to, writer job)
{
    char header[128] = "";
    job.items = job.rows * job.columns;
    job.headed = !rm_slice_is_empty(lines_of(to.row_names)) || !rm_slice_is_empty(lines_of(to.column_names));
    if (to.format == ROWMERGE_CSV && job.headed)
        return write_named(context, to, &job);
    if (to.format == ROWMERGE_CSV) {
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
    return write_items(context, to.descriptor, header, &job);
}

int rm_write_array(const rm_context *context, rm_writing to, int64_t rows, int64_t columns,
                   const double *values)
{
    return write_any(context, to, (writer){.rows = rows, .columns = columns, .values = values});
}

int rm_write_matrix(const rm_context *context, rm_writing to, const rm_matrix *matrix)
{
    return write_any(context, to,
                     (writer){.rows = matrix->rows, .columns = matrix->columns, .matrix = matrix});
}
