/* Handing a matrix that was read to a problem. */
#include <inttypes.h>

#include "api/handle.h"
#include "api/matrix.h"
#include "base/messages.h"

/* Triplets as the problem takes them. */
typedef struct {
    rowmerge_problem *problem;
    bool refused; /* the failure is the problem's, and so is its message */
    int64_t row[RM_TRIPLETS_PIECE], column[RM_TRIPLETS_PIECE];
} piece;

static int stream_piece(void *data, int64_t count, const int32_t *row, const int32_t *column,
                        const double *value)
{
    piece *const wide = data;
    const int64_t base = wide->problem->context.options.index_base;
    for (int64_t k = 0; k < count; k++) {
        wide->row[k] = row[k] + base;
        wide->column[k] = column[k] + base;
    }
    const int status = rowmerge_stream_triplets(wide->problem, count, wide->row, wide->column, value);
    wide->refused = status != 0;
    return status;
}

static int add_spooled(rowmerge_problem *problem, int kind, const rowmerge_matrix *matrix, const double *rhs,
                       const double *weight)
{
    piece *const wide = rm_allocate(&problem->context, 1, sizeof *wide);
    if (!wide)
        return rm_precise_status(&problem->context, ROWMERGE_OUT_OF_MEMORY);
    wide->problem = problem;
    int status = rowmerge_stream_begin(problem, kind, matrix->file.matrix.rows);
    wide->refused = status != 0;
    if (!status)
        status = rm_triplets_visit(&matrix->file.matrix.entries, stream_piece, wide);
    if (status && !wide->refused)
        rm_fail(&problem->context, status, "%s", rowmerge_matrix_message(matrix));
    rm_free(&problem->context, wide);
    return status ? status : rowmerge_stream_end(problem, rhs, weight);
}

static int add_compressed(rowmerge_problem *problem, int kind, rowmerge_matrix *matrix, const double *rhs,
                          const double *weight)
{
    rm_matrix *const held = &matrix->file.matrix;
    const rm_row_span span = {"row", 0, (int32_t)held->rows, (int32_t)held->columns};
    for (int64_t i = 0; matrix->file.may_be_infinite && i < held->rows; i++)
        for (int64_t k = held->start[i]; k < held->start[i + 1]; k++)
            if (!rm_entry_is_legal(&span, i, held->entries.column[k], held->entries.value[k]))
                return rm_check_entry(&problem->context, &span, i, held->entries.column[k],
                                      held->entries.value[k]);
    return rm_api_adopt_csr(problem, kind, held->rows, &matrix->context, &held->start, &held->entries.column,
                            &held->entries.value, rhs, weight);
}

int rowmerge_add_matrix(rowmerge_problem *problem, int kind, rowmerge_matrix *matrix, const double *rhs,
                        const double *weight)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    if (!matrix)
        return rm_fail(&problem->context, -3, "argument 3: matrix is NULL");
    rm_matrix *const held = &matrix->file.matrix;
    int64_t columns = 0;
    rowmerge_get_integer(problem, "columns", &columns);
    if (held->columns != columns)
        return rm_fail(&problem->context, -3,
                       "argument 3: the matrix has %" PRId64 " columns, but the problem has %" PRId64,
                       held->columns, columns);
    const int status = held->start ? add_compressed(problem, kind, matrix, rhs, weight)
                                   : add_spooled(problem, kind, matrix, rhs, weight);
    if (status >= 0)
        rm_api_matrix_clear(matrix);
    return status;
}
