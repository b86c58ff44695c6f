/* How large the rounding errors of the sums are.
 *
 * Each row of R adds to Z and Y an error in proportion to the terms it sums, and hands it down the tree as
 * it would an error of its right-hand side. So a back substitution on a few random vectors of that size shows
 * how the errors add up, and also where they cancel, as they do in the difference of two neighbours. */

#include "base/parallel.h"
#include "statistics/state.h"

typedef struct {
    const rm_statistics *statistics;
    rm_noise *noise;
    double precision; /* a squared size times this is a squared deviation that may be all error */
} survey;

static int find_deviation(void *data, rm_chunk chunk)
{
    const survey *s = data;
    for (int64_t place = chunk.first; place < chunk.end; place++) {
        const rm_tall y = s->statistics->y;
        const bool of_z = s->noise == &s->statistics->z_noise;
        double square = 0;
        if (of_z)
            rm_inverse_entry(&s->statistics->inverse, (int32_t)place, (int32_t)place, &square);
        for (int32_t c = 0; !of_z && c < y.columns; c++)
            square += y.value[place * y.stride + c] * y.value[place * y.stride + c];
        s->noise->deviation[place] = sqrt(fabs(square));
    }
    return 0;
}

static double row_size(int32_t count, const double *r, const double *deviation, double precision)
{
    const double uncertain = RM_ENTRY_ERROR * fabs(r[0]);
    double terms = 0, entries = 0;
    for (int32_t k = 0; k < count; k++) {
        const double term = r[k] * deviation[k], entry = rm_smaller(fabs(r[k]), uncertain) * deviation[k];
        terms += term * term;
        entries += entry * entry;
    }
    return sqrt(terms + entries / precision);
}

static int seed_supernode(void *data, rm_chunk chunk)
{
    const survey *s = data;
    for (int64_t number = chunk.first; number < chunk.end; number++) {
        const rm_supernode *supernode = &s->statistics->basic->factor->supernode[number];
        double *deviation = chunk.scratch;
        for (int32_t k = 0; k < (supernode->pivots ? supernode->width : supernode->dead); k++)
            deviation[k] = s->noise->deviation[supernode->column[k]];
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++) {
            const double size =
                i < supernode->pivots
                    ? row_size(supernode->width - i, supernode->r + rm_packed_offset(i, supernode->width),
                               deviation + i, s->precision)
                    : deviation[i];
            for (int64_t at = (int64_t)(supernode->first + i) * RM_PROBES, p = 0; p < RM_PROBES; p++)
                s->noise->probe[at + p] = size * rm_scatter((uint64_t)(at + p));
        }
    }
    return 0;
}

static int find_noise(const rm_context *context, survey s)
{
    const rm_basic *basic = s.statistics->basic;
    const int64_t n = basic->factor->columns;
    const rm_loop seeding = {basic->factor->supernodes, RM_HEAVY_RUN, seed_supernode, &s,
                             .scratch_bytes = basic->r.widest * (int64_t)sizeof(double)};
    s.noise->deviation = rm_allocate(context, n, sizeof *s.noise->deviation);
    s.noise->probe = rm_allocate(context, n * RM_PROBES, sizeof *s.noise->probe);
    if (!s.noise->deviation || !s.noise->probe)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = rm_parallel_for(context, (rm_loop){n, RM_VECTOR_RUN, find_deviation, .data = &s});
    if (!status)
        status = rm_parallel_for(context, seeding);
    return status ? status : rm_solve_backward(context, &basic->r, RM_PROBES, s.noise->probe);
}

int rm_noise_find(const rm_context *context, rm_statistics *statistics)
{
    const int status = find_noise(context, (survey){statistics, &statistics->z_noise, DBL_EPSILON});
    return status || statistics->y.columns == 0
               ? status
               : find_noise(context,
                            (survey){statistics, &statistics->y_noise, RM_ENTRY_ERROR * RM_ENTRY_ERROR});
}

void rm_noise_release(const rm_context *context, rm_noise *noise)
{
    rm_free(context, noise->deviation);
    rm_free(context, noise->probe);
    *noise = (rm_noise){0};
}

double rm_noise_size(const rm_noise *noise, int32_t count, const int32_t *place, const double *value,
                     int64_t stride)
{
    double square = 0, probe[RM_PROBES] = {0};
    if (!noise->probe)
        return 0;
    for (int32_t k = 0; k < count; k++) {
        const double term = value[k * stride] * noise->deviation[place[k]];
        square += term * term;
        for (int p = 0; p < RM_PROBES; p++)
            probe[p] += value[k * stride] * noise->probe[(int64_t)place[k] * RM_PROBES + p];
    }
    for (int p = 0; p < RM_PROBES; p++)
        square += probe[p] * probe[p] / RM_PROBES;
    return sqrt(square);
}

/* Y's terms cancel before they are squared, which is the gain of keeping them out of Z. */
double rm_sum_error(double z_size, double y_size, double y_square)
{
    const double y_error = RM_ENTRY_ERROR * y_size;
    return DBL_EPSILON * z_size * z_size + y_error * (y_error + 2 * sqrt(y_square));
}
