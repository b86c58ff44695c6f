/* The features of the command. request/program.h says what one is. */
#ifndef CLI_FEATURES_H
#define CLI_FEATURES_H

#include "cli/request/program.h"

extern const cli_feature cli_rows_feature;
extern const cli_feature cli_unknowns_feature;
extern const cli_feature cli_names_feature;
extern const cli_feature cli_files_feature;
extern const cli_feature cli_solution_feature;
extern const cli_feature cli_statistics_feature;
extern const cli_feature cli_fitting_feature;
extern const cli_feature cli_adjustment_feature;
extern const cli_feature cli_variance_factors_feature;
extern const cli_feature cli_operators_feature;
extern const cli_feature cli_blocks_feature, cli_method_feature;
extern const cli_feature cli_run_feature;

/* All of them, in the order of the help, of the hooks and of the outputs, ended by NULL. */
extern const cli_feature *const cli_features[];

#endif
