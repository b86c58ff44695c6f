/* Figures of the statistics. */
#include <math.h>

#include "api/figures.h"
#include "api/questions.h"

static double log_determinant(const rowmerge_problem *problem)
{
    double value;
    return rm_handle_lacks_determinant(problem) || rm_handle_log_determinant(problem, &value) ? NAN : value;
}

const rm_subject_figure rm_statistics_figures[] = {
    {"log_determinant", RM_FIGURE_REAL, ROWMERGE_STAGE_FACTORED, log_determinant, NULL},
    {.key = NULL},
};
