/* The Gram matrices B^T Q0 B of many bundles B of sparse vectors: a weighted row and its leverage, the rows
 * of a correlated block, a function of the unknowns. There are three ways, each safer and slower than the one
 * before.
 *
 *   sums    of entries of Z and Y. Their error grows with the square of their terms, so they fail for a heavy
 *           row, or for a well-known difference of poorly known unknowns.
 *   roots   of Z, carried down the tree, whose error grows with the terms themselves. Taken if that costs
 *           less than the sweeps would, as in a stiff smoother or a long chain.
 *   sweeps  one forward solve for the bundle, along its paths to the root. It fails for a row that is heavier
 *           than its neighbours by some 10^10, since their pivots then divide its rounding errors. */
#ifndef RM_GRAM_H
#define RM_GRAM_H

#include "statistics/gram/room.h"
#include "statistics/state.h"

/* Vectors on one pattern, scaled. The first `live` places ascend; the others are dead. */
typedef struct {
    int32_t vectors, width, live;
    int32_t *place;
    double *value; /* width by vectors */
} rm_bundle;

/* From vectors in the caller's columns and units, each times its weight. */
rm_bundle rm_bundle_make(const rm_statistics *statistics, rm_room *room, int32_t vectors, const rm_row *row,
                         const double *weight);
/* From these of the solver's rows, with their weights. */
rm_bundle rm_bundle_of_rows(const rm_statistics *statistics, rm_room *room, int32_t vectors,
                            const int32_t *row);
/* One of the solver's rows, valid as long as the room. */
rm_row rm_room_row(rm_room *room, const rm_rows *rows, int32_t i);

/* project.c: the parts of the null space that hold some of the places, inner ones first. */
const rm_null_part **rm_bundle_parts(const rm_projection *projection, rm_room *room, const rm_bundle *bundle,
                                     int32_t *count);
/* S T^T S^-1 times a bundle. Its places come in any order, so it serves sweeps alone. */
rm_bundle rm_bundle_project(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle);
/* The same for the vectors of one part alone, which holds the bundle. The result serves every way. */
rm_bundle rm_bundle_project_part(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle,
                                 const rm_null_part *part);

typedef struct {
    int32_t vectors;
    double *value; /* vectors by vectors */
    double *error; /* of each diagonal entry; the others are within the geometric mean of two */
    bool last;     /* no better way follows */
} rm_gram;

/* Both callbacks may run on any thread, and leave failures in the room. */
typedef struct {
    int32_t count;
    void *data;
    rm_bundle (*load)(void *data, int32_t item, rm_room *room);
    /* Returns whether the matrix is good enough. It may spoil it. */
    bool (*take)(void *data, int32_t item, rm_gram gram, rm_room *room);
    unsigned ways;  /* RM_SWEEPS, RM_SUMS_AND_ROOTS or both; the second needs rm_statistics_invert */
    bool leverages; /* the vectors are rows of the problem */
    double share;   /* of the stage's progress */
} rm_gram_source;

int rm_grams_find(const rm_context *context, const rm_statistics *statistics, rm_gram_source source);

/* ---- The three ways. Each adds to a zeroed matrix. ---- */

rm_gram rm_gram_open(rm_room *room, int32_t vectors);
/* Adds the error that dense rows leak, and asks the source. */
bool rm_gram_offer(const rm_statistics *statistics, const rm_gram_source *source, int32_t item,
                   const rm_bundle *bundle, rm_gram gram, rm_room *room);

/* sums.c. False if the bundle does not lie in R's pattern. */
bool rm_gram_by_sums(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle, rm_gram gram);
/* B^T Y for Y's first columns, vectors by columns; and `sign` times the signed squares of such a product. */
double *rm_bundle_times(rm_tall y, rm_room *room, const rm_bundle *bundle, int64_t columns);
void rm_gram_add_signed(const rm_statistics *statistics, rm_room *room, int64_t columns, double sign,
                        const double *product, rm_gram gram);
/* The terms of Y's first columns alone. */
void rm_gram_add_low_rank(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle,
                          int32_t columns, rm_gram gram);
/* As rm_noise_size, for one of the vectors. */
double rm_bundle_noise(const rm_noise *noise, const rm_bundle *bundle, int32_t vector);

/* An item that still waits. `home` is the supernode that has all its live places, or -1. */
typedef struct {
    int32_t item, home, vectors;
    bool done;
} rm_waiting;

/* roots.c: serves the items that have a home, if that pays. They come sorted by it. */
int rm_grams_by_roots(const rm_context *context, const rm_statistics *statistics,
                      const rm_gram_source *source, int64_t count, rm_waiting *waiting);

/* sweep.c */
void rm_gram_by_sweep(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle, rm_gram gram);

#endif
