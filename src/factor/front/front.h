/* The life of one front: assemble, merge, choose pivots, keep the rows of R, hand up the rest.
 *
 * Its columns are the candidates for pivots (those its children delayed, then the plan's) and the boundary.
 * Each class has a stack of its own.
 *
 *                candidates | boundary | sides
 *     constraints   x x x x | x x x x  | d
 *                   . . x x | x x x x  | d
 *     equations     x x x x | x x x x  | b
 *                   . x x x | x x x x  | b
 *                   . . . . | . x x x  | b */
#ifndef RM_FRONT_H
#define RM_FRONT_H

#include "base/trace.h"
#include "factor/factor.h"
#include "factor/stored_q.h"

/* One class's share of a contribution block. */
typedef struct {
    int32_t first, rows;
    double size;   /* the largest entry met so far in this subtree and class: the measure of its rounding */
    double *value; /* each row from its lead to its last side, row after row */
} rm_class_rows;

/* What a front hands to its parent, in one block of memory. */
typedef struct {
    int32_t width, delayed;
    bool on_heap;
    const int32_t *column; /* positions, the delayed ones first */
    int32_t *lead, *slot;  /* per row; `slot` only when Q is kept */
    double *probe;         /* RM_PROBES by width */
    rm_class_rows part[];
} rm_contribution_block;

/* The rows top .. rows - 1 are unfinished, and their leads never decrease. */
typedef struct {
    int32_t top, rows;
    double size;
    double **row;
    int32_t *lead, *slot;
} rm_stack;

/* One past the last row whose lead is at most j. */
static inline int32_t rm_rows_to(const rm_stack *stack, int32_t j)
{
    int32_t i = stack->top;
    while (i < stack->rows && stack->lead[i] <= j)
        i++;
    return i;
}

/* A column's position and the exponent of its scale, side by side so that one cache miss serves both. */
typedef struct {
    int32_t position, exponent;
} rm_column;

/* What all workers share. */
typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const rm_plan *plan;
    const rm_scales *scales;
    rm_column *column;
    const int32_t *sibling;         /* per front: the previous child of its parent, or -1 */
    rm_contribution_block **handed; /* per front, until its parent has assembled it */
    rm_factor *factor;
    double leniency;
    _Atomic int64_t *allowance; /* the cost that delayed columns may still have, or NULL for any */
    bool in_team;
} rm_job;

enum { RM_MOST_WAITS = 64 };

typedef struct {
    _Alignas(64) const rm_job *job;
    int32_t *local; /* position -> column of the current front */
    void *buffer;   /* for a row */
    rm_arena work;  /* lives as long as a front */
    rm_arena kept;  /* lives as long as the factor */
    rm_recorder recorder;
    char *stack, *stack_top, *stack_end; /* contribution blocks within the task */
    double *r, *r_end;                   /* what is left of the task's region of R */
    double merge_flops[2];               /* by reflectors and by rotations */
    double flops;                        /* all others */
    double margin, largest[2];
    int64_t delayed;

    rm_event event; /* the stretch of work under way */
    int32_t waits, waited_for[RM_MOST_WAITS];
} rm_worker;

typedef struct {
    rm_worker *worker;
    int32_t number, candidates, width;
    const int32_t *column; /* positions */
    bool large;            /* worth several tasks */
    bool last_chance;      /* no candidate may be delayed: at a root, or at the junction */
    rm_stack stack[RM_MOST_CLASSES];

    /* RM_PROBES by width. Each is a random vector y taken through the forward solve R^T z = y as the rows of
     * R arrive. What is left in column j estimates the length of the vector v that has 1 at j and that all
     * finished rows map to zero. */
    double *probe;

    /* The outcome. */
    int32_t pivots, hard, dead;
    double **pivot_row;
    int32_t *pivot_slot;
    int32_t *sequence; /* the candidates as pivots, dead, delayed; NULL if all are pivots, in order */
} rm_front;

static inline int32_t rm_last_child(const rm_job *job, int32_t front)
{
    return front > 0 && job->plan->parent[front - 1] == front ? front - 1 : -1;
}

static inline void *rm_front_take(const rm_front *front, int64_t count, size_t size)
{
    return rm_arena_take(front->worker->job->context, &front->worker->work, count, size);
}

/* Stacks the front's own rows and its children's contribution blocks, which it then releases. */
int rm_front_assemble(rm_front *front);
/* Decides what becomes of each candidate, once the stacks are merged. */
int rm_front_choose_pivots(rm_front *front);
/* The same for rows with a junction (factor/remainder.h), which also takes note of each row that is spent. */
int rm_front_choose_before_junction(rm_front *front);
void rm_front_spend(const rm_front *front, const rm_stack *stack, int32_t i);
int rm_front_keep(rm_front *front);
/* The contribution block goes to `room` if it fits there, to the worker's stack if `room` is NULL, else to
 * the heap. */
int rm_front_hand_up(rm_front *front, char *room, int64_t room_bytes);
int64_t rm_contribution_bytes(int32_t classes, int32_t width, int32_t rows, int64_t entries);

/* Calls body(data, first, end) on runs that cover 0 .. count - 1, where each unit stands for `entries_each`
 * entries of the front. In a large front these are tasks. */
void rm_front_spread(const rm_front *front, const char *kind, int64_t count, int64_t entries_each,
                     void (*body)(void *data, int64_t first, int64_t end), void *data);

/* The worker's place in the trace: it waits for events, then works until the stretch is closed. */
void rm_stretch_wait_for(rm_worker *worker, int32_t event);
int32_t rm_stretch_close(rm_worker *worker);
void rm_stretch_resume(rm_worker *worker, int32_t after);

#endif
