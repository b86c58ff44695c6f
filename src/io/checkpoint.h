/* A problem at any stage, in the file that docs/checkpoint-format.md describes. */
#ifndef RM_CHECKPOINT_H
#define RM_CHECKPOINT_H

#include "base/names.h"
#include "factor/factor.h"
#include "problem/input.h"
#include "problem/terms.h"
#include "update/update.h"

typedef struct {
    rm_options options;
    int stage; /* ROWMERGE_STAGE_* */
    bool updatable, rhs_changed;
    rm_input input;
    rm_names names[RM_NAMED_KINDS];
    int32_t *column_order; /* or NULL */
    rm_plan *plan;         /* from ROWMERGE_STAGE_ANALYZED on */
    rm_factor *factor;     /* may be NULL at any stage: the rows and the plan determine it */
    int64_t factor_bytes;  /* that a loaded factor holds */
    double *x, *norms;     /* at ROWMERGE_STAGE_SOLVED */
    rm_quality quality;

    bool updated;       /* the factor has a history, or one of the next two is not zero */
    bool waiting;       /* for an update: the plan and the factor are there before their stages */
    int32_t late_rows;  /* the last rows, which the plan does not know */
    rm_pending pending; /* when waiting; its factor is not used */

    rm_fit_terms terms;
    bool is_fit; /* then `stage` is ROWMERGE_STAGE_ROWS */
    int fit_stage;
    rm_outcome outcome; /* of a solved fit */
} rm_checkpoint;

/* Only reads what the checkpoint points to. */
int rm_checkpoint_save(const rm_context *context, const rm_checkpoint *checkpoint, const char *path);

/* Reads and validates a file; the rows go to a spool in `folder` unless that is NULL. Options that are not
 * saved are the context's. With a plan, the input comes prepared. The checkpoint owns what it points to, and
 * is to be released whatever the status. */
int rm_checkpoint_load(const rm_context *context, const char *path, const char *folder,
                       rm_checkpoint *checkpoint);
void rm_checkpoint_release(const rm_context *context, rm_checkpoint *checkpoint);

#endif
