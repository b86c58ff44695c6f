/* The tests that a pivot must pass, shared by the in-order path and the one with interchanges.
 *
 * Let v be the vector with 1 in a candidate's column that all finished rows of R map to zero; its length is
 * the column's growth. What remains of the column has the norm |A v|. So a column is dependent when that norm
 * is below the tolerance times the growth: this tests the null vector itself, where a test of the diagonal
 * alone misses dependencies. Taking the pivot r adds growth * |r_j / r| to the growth of each later column j.
 * A pivot that would make a growth large is refused, and its column is delayed. */
#ifndef RM_PIVOT_H
#define RM_PIVOT_H

#include "factor/front/front.h"

static inline bool rm_is_lightest(const rm_front *front, int32_t weight_class)
{
    const rm_scales *scales = front->worker->job->scales;
    return weight_class == scales->classes - 1 && weight_class >= scales->hard_classes;
}

static inline double rm_growth_limit(const rm_front *front, int32_t weight_class)
{
    return front->worker->job->leniency *
           (rm_is_lightest(front, weight_class) ? RM_GROWTH_LIMIT : RM_HEAVY_GROWTH_LIMIT);
}

static inline double rm_growth(const rm_front *front, int32_t j)
{
    double sum = 0;
    for (int64_t p = 0; p < RM_PROBES; p++)
        sum += front->probe[p * front->width + j] * front->probe[p * front->width + j];
    return sqrt(rm_larger(sum / RM_PROBES, 1));
}

/* The norm up to which column j counts as zero in this class. */
static inline double rm_threshold(const rm_front *front, int32_t weight_class, int32_t j, double growth)
{
    const rm_job *job = front->worker->job;
    /* Growth beyond the limit comes from lighter pivots, which do not touch this class's rows. */
    if (!rm_is_lightest(front, weight_class))
        growth = rm_smaller(growth, rm_growth_limit(front, weight_class));
    const double relative = job->factor->tolerance * front->stack[weight_class].size * growth;
    const double absolute = job->context->options.absolute_tolerance;
    if (!(absolute > 0))
        return relative;
    const double scale = job->scales->column[job->plan->order[front->column[j]]];
    return rm_larger(relative,
                     absolute * scale * job->scales->unit[weight_class < job->scales->hard_classes]);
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

static inline void rm_count_pivot(rm_front *front, int32_t weight_class, double pivot, double threshold,
                                  double largest)
{
    rm_worker *worker = front->worker;
    const bool hard = weight_class < worker->job->scales->hard_classes;
    largest = rm_larger(largest, pivot);
    front->pivots++;
    front->hard += hard;
    front->stack[weight_class].top++;
    front->stack[weight_class].size = rm_larger(front->stack[weight_class].size, largest);
    worker->largest[hard] = rm_larger(worker->largest[hard], largest);
    if (pivot < worker->margin * threshold)
        worker->margin = pivot / threshold;
}

/* Settles the candidates from front->pivots on, with interchanges and in all classes. */
int rm_front_interchange(rm_front *front);

#endif
