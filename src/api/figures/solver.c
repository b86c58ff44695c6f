/* Figures of the factor and the solver. */
#include "api/figures.h"

const rm_subject_figure rm_solver_figures[] = {
    {NULL},
};
