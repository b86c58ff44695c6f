/* The tests that a pivot must pass, shared by the in-order path and the one with interchanges.
 *
 * Let v be the vector with 1 in a candidate's column that all finished rows of R map to zero; its length is
 * the column's reach. What remains of the column has the norm |A v|. So a column is dependent when that norm
 * is below the tolerance times the reach: this tests the null vector itself, where a test of the diagonal
 * alone misses dependencies. Taking the pivot r adds reach * |r_j / r| to the reach of each later column j.
 * A pivot that would make a reach large is refused, and its column is delayed. */
#ifndef RM_PIVOT_H
#define RM_PIVOT_H

#include "factor/front/front.h"
#include "base/numbers.h"

static inline bool rm_is_lightest(const rm_front *front, int32_t level)
{
    const rm_scales *scales = front->worker->job->scales;
    return level == scales->levels - 1 && level >= scales->hard_levels;
}

/* The reach that a pivot may cause. A network of n stations has a natural reach of the square root of n, so
 * less would delay pivots for no gain. A heavy pivot also multiplies the rounding errors of lighter rows. */
static inline double rm_reach_limit(const rm_front *front, int32_t level)
{
    return rm_is_lightest(front, level) ? 1e4 : 1e3;
}

static inline double rm_reach(const rm_front *front, int32_t j)
{
    double sum = 0;
    for (int64_t p = 0; p < RM_PROBES; p++)
        sum += front->probe[p * front->width + j] * front->probe[p * front->width + j];
    return sqrt(rm_larger(sum / RM_PROBES, 1));
}

/* The norm up to which column j counts as zero in this level. */
static inline double rm_threshold(const rm_front *front, int32_t level, int32_t j, double reach)
{
    const rm_job *job = front->worker->job;
    /* Reach beyond the limit comes from lighter pivots, which do not touch this level's rows. */
    if (!rm_is_lightest(front, level))
        reach = rm_smaller(reach, rm_reach_limit(front, level));
    const double relative = job->factor->tolerance * front->stack[level].size * reach;
    const double absolute = job->context->options.absolute_tolerance;
    if (!(absolute > 0))
        return relative;
    const double scale = job->scales->column[job->plan->order[front->column[j]]];
    return rm_larger(relative, absolute * scale * job->scales->unit[level < job->scales->hard_levels]);
}

/* Takes the probes through columns from .. end - 1 of the row of pivot j, with `sign` -1 to undo that.
 * Returns the row's largest entry there. */
static inline double rm_advance_probes(const rm_front *front, const double *row, int32_t j, int32_t from,
                                       int32_t end, double sign)
{
    double z[RM_PROBES];
    const double inverse = sign / row[j];
    for (int64_t p = 0; p < RM_PROBES; p++)
        z[p] = front->probe[p * front->width + j] * inverse;
    return front->worker->job->context->kernels->probe_step(end - from, row + from, z, front->probe + from,
                                                            front->width);
}

static inline void rm_count_pivot(rm_front *front, int32_t level, double pivot, double threshold,
                                  double largest)
{
    rm_worker *worker = front->worker;
    const bool hard = level < worker->job->scales->hard_levels;
    largest = rm_larger(largest, pivot);
    front->pivots++;
    front->hard += hard;
    front->stack[level].top++;
    front->stack[level].size = rm_larger(front->stack[level].size, largest);
    worker->largest[hard] = rm_larger(worker->largest[hard], largest);
    if (pivot < worker->margin * threshold)
        worker->margin = pivot / threshold;
}

/* Settles the candidates from front->pivots on, with interchanges and in all levels. */
int rm_front_interchange(rm_front *front);

#endif
