/* Solves with R along the tree. Vectors are columns by sides, row-major, by place, and change in place. */
#ifndef RM_TRIANGULAR_H
#define RM_TRIANGULAR_H

#include "base/tasks.h"
#include "factor/factor.h"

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

#endif
