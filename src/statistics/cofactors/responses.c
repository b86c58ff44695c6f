/* Qxx as G G^T, where a column of G is the solution for an error of one standard deviation in one equation.
 * The solver checks and refines each, so this is right where the projection of single unknowns is not; but it
 * takes a solve for every equation. */
#include "base/scratch.h"
#include "statistics/state.h"

int rm_responses_visit(const rm_context *context, const rm_statistics *statistics,
                       void (*visit)(void *data, const double *x), void *data)
{
    const rm_rows *rows = statistics->rows;
    const int64_t m = rows->count, n = rows->columns;
    rm_scratch scratch = {.context = context};
    double *rhs = rm_scratch_take(&scratch, m * RM_SIDES_AT_ONCE, sizeof *rhs);
    double *x = rm_scratch_take(&scratch, n * RM_SIDES_AT_ONCE, sizeof *x);
    int status = scratch.status;
    rm_context quiet = *context;
    quiet.progress = NULL;
    for (int32_t first = 0; first < m && !status; first += RM_SIDES_AT_ONCE) {
        const int32_t sides = (int32_t)rm_least(RM_SIDES_AT_ONCE, m - first);
        memset(rhs, 0, (size_t)(m * sides) * sizeof *rhs);
        for (int32_t s = 0, i = first; s < sides; s++, i++)
            if (!rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0)
                rhs[(int64_t)i * sides + s] = 1 / rm_rows_root_weight(rows, i);
        rm_quality quality;
        status = rm_checked_solve(&quiet, statistics->basic, rm_projector_of(statistics->null),
                                  (rm_sides){rows, rhs, .sides = sides}, x, &quality);
        if (!status && quality.verdict == RM_ANSWER_UNTRUSTWORTHY)
            status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                             "the cofactors of the undetermined unknowns cannot be found to any accuracy; "
                             "bring their units closer together, or raise the option basis_entries");
        for (int32_t s = 0; s < sides && !status; s++)
            visit(data, x + s * n);
        if (!status)
            status = rm_progress_advance(context, rm_solves_share * sides / (double)m);
    }
    rm_scratch_release(&scratch);
    return status;
}
