/* How large the rounding errors of the sums are.
 *
 * Each row of R adds to Z and Y an error in proportion to the terms it sums, and hands it down the tree as
 * it would an error of its right-hand side. So a back substitution on a few random vectors of that size shows
 * how the errors add up, and also where they cancel, as they do in the difference of two neighbours. */
#include <float.h>

#include "factor/numbers.h"
#include "statistics/state.h"
#include "statistics/workers.h"

/* An entry of R may itself be wrong by this share of its pivot. That matters only beside an unknown whose
 * variance is larger by many orders. */
static const double entry_error = 256 * DBL_EPSILON;
enum { BLOCKS_PER_CHUNK = 64, PLACES_PER_CHUNK = 8192 };

static int find_deviation(void *data, int64_t place, rm_statistics_worker *worker)
{
    const rm_statistics *statistics = data;
    const double *y = statistics->y.value + place * statistics->y.stride;
    double size;
    (void)worker;
    rm_inverse_entry(&statistics->inverse, (int32_t)place, (int32_t)place, &size);
    size = fabs(size);
    for (int32_t c = 0; c < statistics->y.columns; c++)
        size += y[c] * y[c];
    statistics->deviation[place] = sqrt(size);
    return 0;
}

static double row_size(int32_t count, const double *r, const double *deviation)
{
    const double uncertain = entry_error * fabs(r[0]);
    double terms = 0, entries = 0;
#pragma omp simd reduction(+ : terms, entries)
    for (int32_t k = 0; k < count; k++) {
        const double term = r[k] * deviation[k], entry = rm_smaller(fabs(r[k]), uncertain) * deviation[k];
        terms += term * term;
        entries += entry * entry;
    }
    return sqrt(terms + entries / DBL_EPSILON);
}

static int seed_block(void *data, int64_t number, rm_statistics_worker *worker)
{
    const rm_statistics *statistics = data;
    const rm_block *block = &statistics->solver->factor->block[number];
    double *deviation = worker->scratch;
    for (int32_t k = 0; k < (block->pivots ? block->width : block->dead); k++)
        deviation[k] = statistics->deviation[block->column[k]];
    for (int32_t i = 0; i < block->pivots + block->dead; i++) {
        const double size =
            i < block->pivots
                ? row_size(block->width - i, block->r + rm_packed_offset(i, block->width), deviation + i)
                : deviation[i];
        for (int64_t at = (int64_t)(block->first + i) * RM_PROBES, p = 0; p < RM_PROBES; p++)
            statistics->noise[at + p] = size * rm_scatter((uint64_t)(at + p));
    }
    return 0;
}

int rm_noise_find(const rm_context *context, rm_statistics *statistics)
{
    const rm_solver *solver = statistics->solver;
    const int64_t n = solver->factor->columns;
    statistics->deviation = rm_allocate(context, n, sizeof *statistics->deviation);
    statistics->noise = rm_allocate(context, n * RM_PROBES, sizeof *statistics->noise);
    if (!statistics->deviation || !statistics->noise)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = rm_loop_run(context, &(rm_loop){n, PLACES_PER_CHUNK, find_deviation, .data = statistics});
    if (!status)
        status =
            rm_loop_run(context, &(rm_loop){solver->factor->blocks, BLOCKS_PER_CHUNK, seed_block, statistics,
                                            .scratch_bytes = solver->r.widest * (int64_t)sizeof(double)});
    return status ? status : rm_solve_backward(context, &solver->r, RM_PROBES, statistics->noise);
}

double rm_noise_of(const rm_statistics *statistics, int32_t count, const int32_t *place, const double *value)
{
    double terms = 0, probe[RM_PROBES] = {0};
    for (int32_t k = 0; k < count; k++) {
        const double term = value[k] * statistics->deviation[place[k]];
        terms += term * term;
        for (int p = 0; p < RM_PROBES; p++)
            probe[p] += value[k] * statistics->noise[(int64_t)place[k] * RM_PROBES + p];
    }
    for (int p = 0; p < RM_PROBES; p++)
        terms += probe[p] * probe[p] / RM_PROBES;
    return DBL_EPSILON * terms;
}
