/* Tables: what else the same text could mean. Each doubt lasts until a row or an option rules it out. One
 * that is likelier than the plain reading refuses the table, and the others leave a remark. */
#include "io/table/table.h"

#include <inttypes.h>
#include <math.h>

#include "io/text/field.h"

rm_table_doubts rm_table_doubts_start(const rm_table_layout *layout, const rm_reading *reading)
{
    const int64_t columns = layout->cells - layout->names_first;
    const bool by_blanks = layout->separator == RM_SEPARATOR_BLANKS;
    const bool may_be_sparse = columns == 3 && reading->triplets != RM_SAID_NO;
    const bool may_be_header = !layout->named && !layout->triplets && reading->header == RM_SAID_NOTHING;
    const bool may_be_stub =
        !layout->names_first && !layout->triplets && reading->name_column == RM_SAID_NOTHING;
    return (rm_table_doubts){
        .market = may_be_sparse && !layout->names_first &&
                  (by_blanks || (!layout->named && (layout->separator == '\t' || layout->triplets))),
        .triplets = may_be_sparse && !layout->triplets,
        .numbered = may_be_header,
        .ascending = may_be_header,
        .row_numbers = may_be_stub && columns > 1,
        .counting = may_be_stub && (columns > 1 || !reading->separator),
        .marked_below = true,
        .marked_beside = true,
        .one_number = layout->cells > 1 && (by_blanks || layout->separator == ',') && !layout->named &&
                      !reading->separator,
        .points_group = layout->separator == ';'};
}

void rm_table_doubts_note_row(rm_table_doubts *doubts, rm_slice line)
{
    doubts->one_number = doubts->one_number && rm_field_is_grouped(rm_slice_trim(line));
}

static void note_first_column(rm_table_doubts *doubts, int64_t i, const rm_decimal *number, bool plain)
{
    const double value = number->value;
    doubts->first_column_varies |= value != doubts->first_row[0];
    doubts->row_numbers &= plain && (i == 0 || value > doubts->above);
    doubts->counting &= (doubts->row_numbers || number->mark == ',') &&
                        floor(value) == floor(doubts->first_row[0]) + (double)i;
    doubts->above = value;
}

void rm_table_doubts_note_cell(rm_table_doubts *doubts, int64_t i, int64_t j, const rm_decimal *number)
{
    const double value = number->value;
    const bool marked = number->mark || number->has_exponent || !isfinite(value);
    if (i == 0 && j < 3)
        doubts->first_row[j] = value;
    if (j < 2) {
        const bool index = value >= 0 && value == floor(value);
        doubts->triplets &= index;
        doubts->market &= index && (i == 0 || (value >= 1 && value <= doubts->first_row[j]));
    }
    doubts->zeros += j == 2 && value == 0;
    if (j == 0)
        note_first_column(doubts, i, number, !marked && value >= 0);
    else
        doubts->marked_beside &= marked;
    if (i == 0) {
        doubts->numbered &= !marked && value == (double)j;
        doubts->ascending &= !marked && value >= 0 && (j == 0 || value > doubts->left);
        doubts->left = value;
    } else {
        doubts->marked_below &= marked;
    }
    if (number->mark == '.') {
        doubts->has_point = true;
        doubts->points_group &= number->like_grouped;
    }
}

static int check_first_row(const rm_table_doubts *doubts, const rm_table_layout *layout, int64_t rows,
                           rm_text *text)
{
    const int64_t line = layout->first_line, needed = text->reading.rows;
    const bool unlike_rest = doubts->ascending && doubts->marked_below;
    if ((doubts->numbered || unlike_rest) && needed > 0 && rows == needed + 1)
        return rm_text_fail(text, line,
                            "this looks like a header of numbers, as pandas writes it: there are %" PRId64
                            " rows where %" PRId64 " are needed; say so by the option header",
                            rows, needed);
    if (layout->cells == 1 || rows == needed)
        return 0;
    if (unlike_rest && (layout->names_first || (doubts->numbered && layout->separator == ',')))
        return rm_text_fail(
            text, line,
            "ambiguous: these could be values, or the numbers of the columns as pandas writes "
            "them; say which by the option header, or write the first value with a decimal point");
    if (doubts->numbered && layout->separator != RM_SEPARATOR_BLANKS)
        rm_text_doubt(
            text,
            "line %" PRId64
            " was read as values, though it could number the columns; say which by the option header",
            line);
    return 0;
}

/* A matrix may well have a column of years. In right-hand sides, any such column is suspect. */
static void check_first_column(const rm_table_doubts *doubts, const rm_table_layout *layout, int64_t rows,
                               rm_text *text)
{
    const bool counts = doubts->counting && rows > 2, from_start = doubts->first_row[0] < 2;
    const bool any_start =
        text->reading.expect != ROWMERGE_EXPECT_MATRIX && rows > 2 && (counts || doubts->marked_beside);
    if (layout->cells == 1 && counts && from_start)
        rm_text_doubt(text, "the digits before the commas count up, so they could be row numbers; say which "
                            "by the option name_column");
    else if (doubts->row_numbers && (layout->id_first || (counts && from_start) || any_start))
        rm_text_doubt(text, "the first column was read as values, though it could be row numbers; say which "
                            "by the option name_column");
}

int rm_table_doubts_check(const rm_table_doubts *doubts, const rm_table_layout *layout, int64_t rows,
                          rm_text *text)
{
    if (doubts->points_group && doubts->has_point)
        rm_text_remark(text, "points were read as decimal marks, though each could separate thousands");
    if (rows < 2)
        return 0;
    if (doubts->market && doubts->first_row[2] == (double)(rows - 1))
        return rm_text_fail(text, layout->first_line,
                            "ambiguous: this could be a row like the others, or the size line of a sparse "
                            "matrix; for that, put "
                            "\"%%%%MatrixMarket matrix coordinate real general\" above it, and for a table "
                            "use commas and a header");
    if (doubts->one_number && text->reading.expect != ROWMERGE_EXPECT_MATRIX)
        return rm_text_fail(text, layout->first_line,
                            "ambiguous: each row could be one number with thousands separators; leave those "
                            "out, add a header row that names each column, or use the option separator");
    const int status = check_first_row(doubts, layout, rows, text);
    if (doubts->one_number)
        rm_text_doubt(text, "each row was read as several numbers, not as one with thousands separators; "
                            "confirm it by the option separator");
    /* A list has no use for zeros, but for one that gives the size. */
    if (doubts->triplets && doubts->first_column_varies && doubts->zeros < 2)
        rm_text_doubt(text, "the three columns were read as a dense matrix, though they could be triplets of "
                            "row, column and value; say which by the option triplets");
    check_first_column(doubts, layout, rows, text);
    return status;
}
