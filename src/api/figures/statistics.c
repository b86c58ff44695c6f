/* Figures of the statistics. */
#include "api/figures.h"

const rm_subject_figure rm_statistics_figures[] = {
    {NULL},
};
