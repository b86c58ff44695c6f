/* Tables: what else the same text could mean. Each doubt lasts until a row rules it out. One that would give
 * a wrong answer in silence refuses the table, and a far-fetched one leaves a remark. */
#include "io/table/table.h"

#include <inttypes.h>
#include <math.h>

#include "io/text/field.h"

rm_table_doubts rm_table_doubts_start(const rm_table_layout *layout)
{
    const int64_t columns = layout->cells - layout->names_first;
    const bool by_blanks = layout->separator == RM_SEPARATOR_BLANKS;
    return (rm_table_doubts){
        .market = columns == 3 && (by_blanks || (layout->separator == '\t' && !layout->named)),
        .triplets = columns == 3,
        .numbered = columns > 1 && layout->separator == ',' && !layout->named,
        .all_marked = true,
        .one_number = columns > 1 && (by_blanks || layout->separator == ',') && !layout->named,
        .points_group = layout->separator == ';'};
}

void rm_table_doubts_note_row(rm_table_doubts *doubts, rm_slice line)
{
    doubts->one_number = doubts->one_number && rm_field_is_grouped(rm_slice_trim(line));
}

void rm_table_doubts_note_cell(rm_table_doubts *doubts, int64_t i, int64_t j, const rm_decimal *number)
{
    const double value = number->value;
    const bool marked = number->mark || number->has_exponent;
    if (i == 0 && j < 3)
        doubts->first_row[j] = value;
    if (j < 2) {
        const bool index = value >= 0 && value == floor(value);
        doubts->triplets &= index && !marked;
        doubts->market &= index && (i == 0 || (value >= 1 && value <= doubts->first_row[j]));
        doubts->first_column_varies |= j == 0 && value != doubts->first_row[0];
    }
    if (i == 0)
        doubts->numbered &= !marked && value == (double)j;
    else
        doubts->all_marked &= marked;
    if (number->mark == '.') {
        doubts->has_point = true;
        doubts->points_group &= number->like_grouped;
    }
}

int rm_table_doubts_check(const rm_table_doubts *doubts, int64_t rows, int64_t line, int expect,
                          rm_text *text)
{
    if (doubts->points_group && doubts->has_point)
        rm_text_remark(text, "points were read as decimal marks, though each could separate thousands");
    if (rows < 2)
        return 0;
    if (doubts->market && doubts->first_row[2] == (double)(rows - 1))
        return rm_text_fail(
            text, line,
            "ambiguous: this could be a table, or the size line of a sparse matrix; for that, put "
            "\"%%%%MatrixMarket matrix coordinate real general\" above it, and for a table use commas");
    if (doubts->numbered && doubts->all_marked)
        return rm_text_fail(
            text, line,
            "ambiguous: these could be values, or the numbers of the columns as pandas writes "
            "them; remove the line, or write its first value as 0.0");
    if (doubts->one_number && expect != ROWMERGE_EXPECT_MATRIX)
        return rm_text_fail(text, line,
                            "ambiguous: each row could be one number with thousands separators; leave those "
                            "out, or add a header row that names each column");
    if (doubts->numbered)
        rm_text_remark(text, "line %" PRId64 " was read as values, though it could number the columns", line);
    if (doubts->one_number)
        rm_text_remark(text, "each row was read as several numbers, not as one with thousands separators");
    if (doubts->triplets && doubts->first_column_varies)
        rm_text_remark(text, "the three columns were read as a dense matrix; a list of row, column and value "
                             "needs a Matrix Market banner and size line");
    return 0;
}
