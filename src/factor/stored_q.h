/* Q, kept as the list of row operations of each front.
 *
 * Rows are only ever combined, never created, so each row of each contribution block occupies the slot of one
 * of the problem's rows. Applying the list on one value per slot does to a new right-hand side what the
 * factorization did to those that rode along. */
#ifndef RM_STORED_Q_H
#define RM_STORED_Q_H

#include "base/arena.h"
#include "base/tasks.h"

/* (x[a], x[b]) = (c x[a] + s x[b], c x[b] - s x[a]); or, with c = RM_ELIMINATION, x[b] -= s x[a]. */
typedef struct {
    int32_t a, b;
    double c, s;
} rm_q_step;

enum { RM_ELIMINATION = 2 };

typedef struct rm_q_entry {
    struct rm_q_entry *next;
    int32_t count;   /* of slots or steps */
    int32_t *slot;   /* the rows of a merge, or NULL */
    double *record;  /* see rm_merge */
    rm_q_step *step; /* when not a merge */
} rm_q_entry;

typedef struct rm_stored_q {
    int32_t fronts, columns;
    rm_q_entry **entry;  /* the first of each front, or NULL */
    int32_t *pivot_slot; /* per place; -1 if dead */
} rm_stored_q;

/* Appends to the list of one front. The memory comes from `arena`, which must outlive the stored Q. */
typedef struct {
    rm_arena *arena;
    rm_q_entry **end;
    rm_q_entry *steps; /* the entry that is being filled with steps, or NULL */
    int32_t capacity;
} rm_recorder;

int rm_stored_q_create(const rm_context *context, int32_t fronts, int32_t columns, rm_stored_q **stored_q);
void rm_stored_q_free(const rm_context *context, rm_stored_q *stored_q);

/* Room for the record of a merge of the rows in `slot`, or NULL. */
double *rm_record_merge(const rm_context *context, rm_recorder *recorder, int32_t rows, const int32_t *slot,
                        int64_t doubles);
int rm_record_step(const rm_context *context, rm_recorder *recorder, rm_q_step step);

/* What the records of one merge, and so many steps in one front, take from the arena. */
int64_t rm_q_merge_bytes(int32_t rows, int64_t doubles);
int64_t rm_q_step_bytes(int64_t steps);

/* Applies the list, or its transpose, to one row of `sides` per slot. `tasks` cut the tree of the fronts. */
int rm_stored_q_transform(const rm_context *context, const rm_stored_q *stored_q, const rm_tasks *tasks,
                          bool transposed, int32_t sides, double *values);
/* c = what would have ridden along from `values`, which is one row of `sides` per slot and is destroyed. */
int rm_stored_q_apply(const rm_context *context, const rm_stored_q *stored_q, const rm_tasks *tasks,
                      int32_t sides, double *values, double *c);

#endif
