/* Figures of the factor and the solver. */
#include "api/figures.h"

static double datum_defect(const rowmerge_problem *problem)
{
    const int64_t defect = rm_solver_describe(problem->solver).datum_defect;
    return defect < 0 ? NAN : (double)defect;
}

static double givens_share(const rowmerge_problem *problem)
{
    return rm_solver_describe(problem->solver).givens_share;
}

static double predicted_most_bytes(const rowmerge_problem *problem)
{
    int64_t bytes = -1;
    if (!problem->plan || rowmerge_get_integer(problem, "predicted_bytes", &bytes) || bytes < 0)
        return NAN;
    return (double)(bytes + rm_rank_defect_bytes(problem->plan));
}

const rm_subject_figure rm_solver_figures[] = {
    {"datum_defect", RM_FIGURE_INTEGER, ROWMERGE_STAGE_FACTORED, datum_defect, NULL},
    {"givens_share", RM_FIGURE_REAL, ROWMERGE_STAGE_FACTORED, givens_share, NULL},
    {"predicted_most_bytes", RM_FIGURE_INTEGER, ROWMERGE_STAGE_ANALYZED, predicted_most_bytes, NULL},
    {.key = NULL},
};
