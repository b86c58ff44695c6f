/* The null vectors that take a least-norm solution to the datum.
 *
 * The null space splits into the vectors that vanish on the marked unknowns and their orthogonal complement
 * V. Moving along V makes the marked unknowns least and leaves x orthogonal to the former, as it must be. */
#include <string.h>

#include "solve/state.h"

/* A unit null vector that is below this on every marked unknown does not touch them. Null vectors carry
 * rounding errors of the machine precision times their reach. */
static const double least_touch = 1e-10;

/* Copies the columns that have a pivot, or those that have none. */
static void copy_columns(rm_tall from, const int32_t *pivot, bool with_pivot, rm_tall to)
{
    for (int64_t i = 0; i < from.rows; i++)
        for (int32_t j = 0, k = 0; j < from.columns; j++)
            if ((pivot[j] >= 0) == with_pivot)
                to.value[i * to.stride + k++] = from.value[i * from.stride + j];
}

static void clear_rows(rm_tall x, const uint8_t *marked, bool which)
{
    for (int64_t i = 0; i < x.rows; i++)
        if (marked[i] == which)
            memset(x.value + i * x.stride, 0, (size_t)x.columns * sizeof *x.value);
}

/* `v` is in echelon form on the marked rows, and becomes the `rank` vectors of the datum. */
static int split(const rm_context *context, rm_tall *v, const uint8_t *marked, const int32_t *pivot,
                 int32_t rank)
{
    double *storage = rm_allocate(context, v->rows * v->columns + (int64_t)rank * rank, sizeof *storage);
    if (!storage)
        return ROWMERGE_OUT_OF_MEMORY;
    const rm_tall moving = {v->rows, rank, rank, storage};
    const rm_tall idle = {v->rows, v->columns - rank, v->columns - rank, storage + v->rows * rank};
    double *t = storage + v->rows * v->columns;
    copy_columns(*v, pivot, true, moving);
    copy_columns(*v, pivot, false, idle);
    clear_rows(idle, marked, true);
    int status = rm_orthonormalize(context, idle, 0, NULL);
    for (int pass = 0; pass < 2 && !status; pass++)
        status = rm_tall_project_out(context, idle, rank, moving.value);
    v->stride = v->columns = rank;
    memcpy(v->value, moving.value, (size_t)(v->rows * rank) * sizeof *storage);
    clear_rows(moving, marked, false);
    if (!status)
        status = rm_orthonormalize(context, moving, 0, t);
    if (!status)
        rm_divide_by_triangle(context, *v, t);
    rm_free(context, storage);
    return status;
}

static int fit_part(const rm_context *context, rm_tall *v, const uint8_t *marked)
{
    double *worth = rm_allocate(context, v->rows, sizeof *worth);
    int32_t *pivot = rm_allocate(context, v->columns, sizeof *pivot);
    for (int64_t i = 0; worth && i < v->rows; i++)
        worth[i] = marked[i];
    const int32_t rank = worth && pivot ? rm_echelon(context, *v, worth, least_touch, pivot) : -1;
    const int status = rank < 0 ? ROWMERGE_OUT_OF_MEMORY : split(context, v, marked, pivot, rank);
    rm_free(context, worth);
    rm_free(context, pivot);
    return status;
}

int rm_datum_build(const rm_context *context, const rm_rows *rows, rm_solver *solver)
{
    rm_least_norm *least_norm = &solver->least_norm;
    least_norm->marked = rm_allocate(context, rows->columns, sizeof *least_norm->marked);
    if (!least_norm->marked)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < rows->columns; j++)
        least_norm->marked[j] = rows->datum[solver->factor->order[j]] != 0;
    int status = rm_basis_build(context, solver, true, &least_norm->datum);
    for (int32_t k = 0; k < least_norm->datum.parts && !status; k++) {
        rm_span *span = &least_norm->datum.part[k];
        status = fit_part(context, &span->v, least_norm->marked + span->first);
    }
    return status;
}
