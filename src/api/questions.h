/* The way from a public function to the statistics. */
#ifndef RM_QUESTIONS_H
#define RM_QUESTIONS_H

#include "api/linear.h"

/* `problem` is the one that has the factor, and has its statistics. */
typedef int rm_question(const rm_context *context, const rowmerge_problem *problem, void *data);

/* Runs a question as the stage "statistics". */
int rm_handle_ask(rowmerge_problem *problem, rm_question *question, void *data);

/* A result with a value for each equation. */
typedef struct {
    double *values;
    double exact;     /* the value of an equation of infinite weight */
    double parameter; /* for the question */
} rm_table;

/* The same for a question that fills an rm_table. */
int rm_handle_tabulate(rowmerge_problem *problem, rm_question *question, rm_table table);

static inline int64_t rm_handle_equations(const rowmerge_problem *problem)
{
    return rm_rows_span(&problem->input.given.rows, false).rows;
}

/* Checks arguments 2 and 3: a number of groups, and each equation's group or none. */
int rm_check_groups(const rowmerge_problem *problem, int64_t groups, const int64_t *group);

/* operators.c: why the log-determinant does not exist, or NULL; and its value if it does. */
const char *rm_handle_lacks_determinant(const rowmerge_problem *problem);
int rm_handle_log_determinant(const rowmerge_problem *problem, double *value);

#endif
