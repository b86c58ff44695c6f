#include <stddef.h>

#include "cli/features/features.h"

const cli_feature *const cli_features[] = {
    &cli_rows_feature,             /* Input */
    &cli_unknowns_feature,         /* and its second half */
    &cli_names_feature,            /* last of the inputs, which are checked against the names in A */
    &cli_files_feature,            /* Tables */
    &cli_solution_feature,         /* Output */
    &cli_statistics_feature,       /* and its second half */
    &cli_fitting_feature,          /* Fitting */
    &cli_adjustment_feature,       /* Analysis of the adjustment */
    &cli_variance_factors_feature, /* its second part */
    &cli_operators_feature,        /* and its third */
    &cli_blocks_feature,           /* Helmert blocks; after all that speaks of the problem's own rows */
    &cli_method_feature,           /* Method */
    &cli_run_feature,              /* last, so that the report has the time of the other outputs */
    NULL,
};
