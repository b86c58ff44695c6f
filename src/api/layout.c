/* Indices of 32 bits are read where they are; only their offsets are widened.
 *
 * A complex entry a + ib in row i and column j becomes the block
 *
 *              2j  2j + 1
 *     2i     [  a    -b  ]
 *     2i + 1 [  b     a  ]
 *
 * This map keeps sums, products and norms, and turns A^H into a transpose. So the real problem has the same
 * solution of least norm, and each singular value twice. Zeros in a block are kept: the two columns of an
 * unknown then have one pattern, and are ordered and eliminated together. */
#include "api/layout.h"

#include <inttypes.h>

enum { FORMS = ROWMERGE_CSR | ROWMERGE_CSC | ROWMERGE_TRIPLETS };

int rm_check_layout(const rowmerge_problem *problem, int position, int layout)
{
    const int form = layout & ~(ROWMERGE_INT32 | ROWMERGE_COMPLEX);
    if (form != ROWMERGE_CSR && form != ROWMERGE_CSC && form != ROWMERGE_TRIPLETS)
        return rm_bad_argument(problem, position, "layout",
                               "is none of ROWMERGE_CSR, ROWMERGE_CSC and ROWMERGE_TRIPLETS");
    if (problem->input.given.rows.columns % rm_layout_parts(layout) != 0)
        return rm_bad_argument(problem, position, "layout", "is complex, but the unknowns are odd in number");
    return 0;
}

static int check_arguments(const rowmerge_problem *problem, int position, const rm_given_entries *given)
{
    const bool triplets = (given->layout & FORMS) == ROWMERGE_TRIPLETS;
    int status = rm_check_count(problem, position, "count", given->count, INT64_MAX / 16);
    if (status == 0)
        status = rm_check_array(problem, position + 1, "first", given->first, triplets ? given->count : 1);
    if (status == 0)
        status = rm_check_array(problem, position + 2, "second", given->second, given->count);
    return status ? status : rm_check_array(problem, position + 3, "value", given->value, given->count);
}

static rm_arrays view(const rm_given_entries *given)
{
    const int form = given->layout & FORMS;
    const void *row = form == ROWMERGE_CSR ? NULL : form == ROWMERGE_CSC ? given->second : given->first;
    const void *column = form == ROWMERGE_CSC ? NULL : given->second;
    if (given->layout & ROWMERGE_INT32)
        return (rm_arrays){.count = given->count, .row32 = row, .column32 = column, .value = given->value};
    return (rm_arrays){.count = given->count, .row = row, .column = column, .value = given->value};
}

static int take_offsets(const rowmerge_problem *problem, int position, int64_t lines,
                        const rm_given_entries *given, rm_real_entries *real)
{
    if (given->layout & ROWMERGE_INT32) {
        real->offsets = rm_allocate(&problem->context, lines + 1, sizeof *real->offsets);
        if (!real->offsets)
            return ROWMERGE_OUT_OF_MEMORY;
        for (int64_t i = 0; i <= lines; i++)
            real->offsets[i] = ((const int32_t *)given->first)[i];
    }
    real->arrays.start = real->offsets ? real->offsets : given->first;
    int64_t covered = 0;
    const int status = rm_check_offsets(&problem->context, real->arrays.start, lines, &covered);
    if (status || covered == given->count)
        return status;
    return rm_fail(&problem->context, -position,
                   "argument %d (count) is %" PRId64 ", but the offsets cover %" PRId64 " entries", position,
                   given->count, covered);
}

/* Writes the blocks of the entries first .. end - 1, which are those of one line or all the triplets. The two
 * real lines follow each other, so the halves of a block lie 2 (end - first) places apart. */
static int write_blocks(const rm_context *context, const rm_row_span *span, const rm_arrays *entries,
                        int form, int64_t line, rm_real_entries *real)
{
    const int64_t base = context->options.index_base;
    const int64_t first = entries->start ? entries->start[line] - base : 0;
    const int64_t end = entries->start ? entries->start[line + 1] - base : entries->count;
    int32_t *rows = form == ROWMERGE_CSR ? NULL : real->indices;
    int32_t *columns = form == ROWMERGE_CSC ? NULL : real->indices + (rows ? 4 * entries->count : 0);
    for (int64_t k = first; k < end; k++) {
        const int64_t i = rm_entry_row(context, entries, k, line);
        const int64_t j = rm_entry_column(context, entries, k, line);
        const double a = entries->value[2 * k], b = entries->value[2 * k + 1];
        if (!rm_entry_is_legal(span, i, j, a) || !rm_entry_is_legal(span, i, j, b))
            return rm_check_entry(context, span, i, j, a - a == 0 ? b : a);
        for (int part = 0; part < 4; part++) {
            const int half = part / 2, within = part % 2;
            const int down = form == ROWMERGE_CSC ? within : half, across = half + within - down;
            const int64_t place = 2 * (first + k) + 2 * (end - first) * half + within;
            real->values[place] = down == across ? a : down ? b : -b;
            if (rows)
                rows[place] = (int32_t)(2 * i + down + base);
            if (columns)
                columns[place] = (int32_t)(2 * j + across + base);
        }
    }
    return 0;
}

static int expand(const rm_context *context, const rm_row_span *span, const rm_arrays *entries, int form,
                  rm_real_entries *real)
{
    const int64_t count = 4 * entries->count, base = context->options.index_base;
    const bool triplets = form == ROWMERGE_TRIPLETS;
    const int64_t lines = triplets ? 1 : form == ROWMERGE_CSC ? span->columns : span->rows;
    real->offsets = rm_allocate(context, 2 * lines + 1, sizeof *real->offsets);
    real->indices = rm_allocate(context, triplets ? 2 * count : count, sizeof *real->indices);
    real->values = rm_allocate(context, count, sizeof *real->values);
    if (!real->offsets || !real->indices || !real->values)
        return ROWMERGE_OUT_OF_MEMORY;
    real->arrays = view(&(rm_given_entries){form + ROWMERGE_INT32, count, real->indices,
                                            real->indices + (triplets ? count : 0), real->values});
    real->arrays.start = triplets ? NULL : real->offsets;
    for (int64_t i = 0; !triplets && i <= 2 * lines; i++)
        real->offsets[i] = 2 * (entries->start[i / 2] + entries->start[(i + 1) / 2]) - 3 * base;
    int status = 0;
    for (int64_t line = 0; status == 0 && line < lines; line++)
        status = write_blocks(context, span, entries, form, line, real);
    return status;
}

int rm_real_entries_from(const rowmerge_problem *problem, int position, const rm_row_span *span,
                         const rm_given_entries *given, rm_real_entries *real)
{
    const int form = given->layout & FORMS;
    *real = (rm_real_entries){.arrays = view(given)};
    int status = check_arguments(problem, position, given);
    if (status == 0 && form != ROWMERGE_TRIPLETS)
        status =
            take_offsets(problem, position, form == ROWMERGE_CSC ? span->columns : span->rows, given, real);
    if (status || !(given->layout & ROWMERGE_COMPLEX))
        return status;
    rm_real_entries pairs = *real;
    status = expand(&problem->context, span, &pairs.arrays, form, real);
    rm_real_entries_release(&problem->context, &pairs);
    return status;
}

void rm_real_entries_release(const rm_context *context, rm_real_entries *real)
{
    rm_free(context, real->offsets);
    rm_free(context, real->indices);
    rm_free(context, real->values);
}
