/* The states of a problem, and what takes it from one to another. state.c has the table. */
#ifndef RM_STATE_H
#define RM_STATE_H

#include <stdbool.h>

#include "rowmerge.h"

typedef enum {
    RM_HAS_ROWS = ROWMERGE_STAGE_ROWS,
    RM_ANALYZED = ROWMERGE_STAGE_ANALYZED, /* holds a plan */
    RM_FACTORED = ROWMERGE_STAGE_FACTORED, /* and a solver */
    RM_SOLVED = ROWMERGE_STAGE_SOLVED,     /* and a solution */
    /* These two wait for rowmerge_update. They hold the old factor and its plan, if that factor can be
       updated. */
    RM_ROWS_WITHDRAWN,
    RM_ROWS_ADDED,
    RM_STATES
} rm_state;

/* The first three also stand for the options that affect the analysis, the factor and the solution. */
typedef enum {
    RM_NEW_PATTERN,
    RM_NEW_VALUES,
    RM_NEW_RHS,
    RM_WITHDRAW,
    RM_ADD,
    RM_UPDATE_FAILED,
    RM_CHANGES
} rm_change;

/* Takes the problem to its next state, and frees what that does not hold. A step that succeeds sets the state
 * itself. */
void rm_handle_change(rowmerge_problem *problem, rm_change change);

bool rm_handle_awaits_update(const rowmerge_problem *problem);
/* The figure "stage". */
int rm_handle_stage(const rowmerge_problem *problem);

#endif
