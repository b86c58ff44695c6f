/* The merge: an orthogonal reduction of stacked rows to an upper trapezoid.
 *
 *     x x x x x | b          x x x x x | b
 *     x x x x x | b          . x x x x | b
 *     . x x x x | b    ->    . . x x x | b
 *     . . . x x | b          . . . x x | b
 *     . . . x x | b          . . . . x | b
 *     . . . x x | b                        (spent)
 *
 * Column j takes as its pivot the first unfinished row, if that row's lead is at most j; otherwise the
 * column gets no row. The shape of the result thus follows from the leads alone, never from the values. */
#ifndef RM_MERGE_H
#define RM_MERGE_H

#include "base/context.h"

/* With L = kernels->lanes: row[i] is aligned to L doubles, and row[i][j] exists from lead[i] rounded down
 * to `width` rounded up to a multiple of L. The caller zeroes the padding on both sides. */
typedef struct {
    int32_t rows;
    int32_t columns; /* the columns to reduce */
    int32_t width;   /* those and the right-hand sides */
    double **row;
    int32_t *lead; /* the first column of each row: nondecreasing, below `columns` */
} rm_staircase;

typedef struct {
    double *scratch; /* rm_merge_scratch doubles, aligned to 64 bytes */
    double *record;  /* rm_merge_record_size doubles that receive Q, or NULL */
    bool tasks;      /* the caller is inside a team, so a large merge may create OpenMP tasks */
    int32_t front;   /* for the trace */
    int32_t event;   /* in: the trace event that the merge follows; out, when tiled: its last event */
    double flops;    /* out: the useful flops, the staircase's zeros not counted */
    bool rotated;    /* out: they were done by Givens rotations */
} rm_merge_job;

/* Whether a merge of this many flops (as rm_merge_flops counts them) runs as tile tasks, which it traces. */
bool rm_merge_is_tiled(const rm_context *context, double flops);
double rm_merge_flops(const rm_staircase *stack);

/* Scratch for any staircase of at most this size. */
int64_t rm_merge_scratch(const rm_context *context, int32_t rows, int32_t width);
int64_t rm_merge_record_size(const rm_staircase *stack);
/* The share of that for a column in which `depth` rows meet. */
int64_t rm_merge_column_record(int64_t depth);

/* Merges in place and returns the number of rows left. They are the first ones, and their leads now ascend
 * strictly; what lies left of a lead, and in the spent rows, is undefined. The bits depend on the values,
 * leads, options and instruction set alone, and those of the trapezoid not on the right-hand sides.
 * Entries are at most about 1e100; a column may be zero or tiny. Raises no floating-point exception
 * but underflow and inexact. Cannot fail, but a large merge that is cancelled leaves all undefined. */
int32_t rm_merge(const rm_context *context, rm_staircase *stack, rm_merge_job *job);

/* Applies a recorded merge to `sides` new right-hand sides: rows by sides, row-major, in place. */
void rm_merge_replay(const double *record, double *values, int32_t sides);
/* The inverse of that. */
void rm_merge_replay_transposed(const double *record, double *values, int32_t sides);

#endif
