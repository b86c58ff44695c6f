/* All that a fit needs of a problem beyond the public steps. src/api/inner.c provides it.
 *
 * An inner problem is a plain one that shares the memory, the messages, the trace and the progress of a
 * context, and copies its options. Its solves leave no warnings until they are asked for. */
#ifndef RM_INNER_H
#define RM_INNER_H

#include "problem/input.h"
#include "solve/basic.h"

/* `order` is as for rm_analyze, and is copied. */
int rm_inner_create(const rm_context *context, int32_t columns, int32_t sides, const int32_t *order,
                    rowmerge_problem **inner);
void rm_inner_destroy(rowmerge_problem *inner);
/* Takes the context's options and progress again. */
void rm_inner_follow(rowmerge_problem *inner, const rm_context *context);

const rm_input *rm_inner_input(const rowmerge_problem *inner);
/* Drops the factor, and gives the input to be filled or changed. After an analysis the pattern must stay. */
rm_input *rm_inner_change(rowmerge_problem *inner);
/* So many constraints, the last ones, are not the user's. If there are any, no warning names a constraint. */
void rm_inner_hide(rowmerge_problem *inner, int32_t constraints);

/* Sets rm_context.damped for the steps to come. A factor made under the other setting is dropped. */
void rm_inner_trust(rowmerge_problem *inner, bool damped);

/* After rowmerge_solve. The second makes the warnings that rowmerge_warning gives. */
rm_quality rm_inner_quality(const rowmerge_problem *inner);
int rm_inner_warn(rowmerge_problem *inner);

/* What a model has done with the problem that takes its Jacobian. */
typedef struct {
    bool awaited, given, grown; /* the last, of the pattern */
    int status;                 /* of its latest call */
} rm_jacobian_report;

/* From now on new values may widen the pattern, and are reported. */
void rm_inner_await_jacobian(rowmerge_problem *inner);
rm_jacobian_report rm_inner_jacobian(const rowmerge_problem *inner);

#endif
