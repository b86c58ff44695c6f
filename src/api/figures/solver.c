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

const rm_subject_figure rm_solver_figures[] = {
    {"datum_defect", RM_FIGURE_INTEGER, ROWMERGE_STAGE_FACTORED, datum_defect, NULL},
    {"givens_share", RM_FIGURE_REAL, ROWMERGE_STAGE_FACTORED, givens_share, NULL},
    {.key = NULL},
};
