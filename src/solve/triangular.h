/* Solves with R along the tree. Vectors are columns by sides, row-major, by place, and change in place. */
#ifndef RM_TRIANGULAR_H
#define RM_TRIANGULAR_H

#include "base/tasks.h"
#include "factor/factor.h"
#include "solve/tall.h"

/* The tasks depend on the factor alone, so the order of sums does not depend on the threads. */
typedef struct {
    const rm_factor *factor;
    rm_tasks tasks;
    int64_t *outbox; /* tasks + 1: where a task leaves its sums for the places above it */
    int32_t widest;
    int64_t entries; /* of R */
} rm_triangular;

int rm_triangular_init(const rm_context *context, const rm_factor *factor, rm_triangular *r);
void rm_triangular_release(const rm_context *context, rm_triangular *r);

/* x = R^-1 x */
int rm_solve_backward(const rm_context *context, const rm_triangular *r, int32_t sides, double *x);
/* x = R^-T x */
int rm_solve_forward(const rm_context *context, const rm_triangular *r, int32_t sides, double *x);

/* dense/slices.c: both solves hand so many sides or more to the first of these. */
enum { RM_SLICED_SIDES = 64 };
int rm_solve_in_slices(const rm_context *context, const rm_triangular *r, bool backward, int32_t sides,
                       double *x);
int64_t rm_slice_width(int64_t sides);
/* One slice on the calling thread, with rm_slice_room doubles for R's widest supernode. */
int rm_solve_slice(const rm_context *context, const rm_triangular *r, bool backward, rm_tall x, double *room);
int64_t rm_slice_room(int64_t widest, int64_t sides);

#endif
