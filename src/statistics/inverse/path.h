/* Solves with one sparse vector, on one thread. They visit only the supernodes on the paths from the vector's
 * places to the roots, and a place's result does not depend on which other supernodes are visited. */
#ifndef RM_PATH_H
#define RM_PATH_H

#include "base/parallel.h"
#include "statistics/state.h"

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
    double *x; /* by place; zero outside the visited supernodes */
    int32_t count;
    int64_t *visit; /* the supernodes, as keys (keys.h) */
    uint8_t *visited;
    double *gathered;
    double *reduced; /* B^T u, then G^T B^T u */
} rm_path;

/* Gives the zero vector, in a loop's scratch of at least so many bytes, a multiple of 64. */
int64_t rm_path_bytes(const rm_statistics *statistics);
rm_path *rm_path_open(const rm_context *context, const rm_statistics *statistics, void *scratch);

/* Includes a place in the solves that follow, and gives its entry. */
double *rm_path_at(rm_path *path, int32_t place);
/* Sets the zero vector to S T^T e_j, where T leaves out the part `stop` and those around it, if not NULL. */
void rm_path_load_unknown(rm_path *path, int32_t j, const rm_null_part *stop);

/* x = R^-T x */
void rm_path_forward(rm_path *path);
/* After that, for the vector a that was loaded: Z a or, with `whole`, Q0 a, at the places included by then.
 */
void rm_path_backward(rm_path *path, bool whole);
/* Both in one, for a vector and a result within the subtree that ends before place `end`. The way to the root
 * and back is a product with Z's entries on the subtree's boundary. False, with x spoiled, if that costs more. */
bool rm_path_multiply_within(rm_path *path, int32_t end);

#endif
