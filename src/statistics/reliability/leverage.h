/* Blocks of the hat matrix H = B Qxx B^T, where B holds the solver's weighted rows. Their errors are
 * independent and of variance 1, so H is a projector, and does not depend on the datum. */
#ifndef RM_LEVERAGE_H
#define RM_LEVERAGE_H

#include "statistics/gram/gram.h"

/* Unit vectors over some rows of B. */
typedef struct {
    int32_t rows, vectors;
    const int32_t *row;
    const double *weight; /* rows by vectors, or NULL for the identity */
} rm_combination;

/* As an rm_gram_source. Where the Gram matrix fails in all three ways, it comes from fits to the vectors as
 * right-hand sides, by the whole solver. */
typedef struct {
    int32_t count;
    void *data;
    rm_combination (*describe)(void *data, int32_t item, rm_room *room);
    bool (*take)(void *data, int32_t item, rm_gram gram, rm_room *room);
    unsigned ways;
} rm_leverage_source;

int rm_leverages_find(const rm_context *context, const rm_statistics *statistics, rm_leverage_source source);

/* Whether 1 minus a leverage is known well enough, for itself and for its square root as a divisor. */
bool rm_leverage_is_accurate(const rm_statistics *statistics, rm_estimate leverage);
/* That complement, which is exactly zero if it cannot be told from that. */
double rm_leverage_complement(rm_estimate leverage);

/* locality.c: sorts equations roughly by the first places of their rows, so that neighbours in the list read
 * the same part of Z. `row` is per equation. */
int rm_order_by_place(const rm_context *context, const rm_statistics *statistics, const int32_t *row,
                      int32_t count, int32_t *equation);

#endif
