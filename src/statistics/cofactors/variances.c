/* The diagonal of Qxx, whose errors also decide how the rest of each unknown's cofactors are found. */
#include "base/parallel.h"
#include "base/scratch.h"
#include "statistics/state.h"

/* An entry of T S Y. */
static double carried(const rm_statistics *statistics, int32_t j, int32_t column)
{
    const rm_tall y = statistics->y;
    double entry = rm_unit_at(statistics->basic, j) * y.value[j * y.stride + column];
    for (const rm_null_part *part = rm_part_of(&statistics->projection, j); part; part = part->outer)
        for (int64_t e = 0; e < part->vectors; e++)
            entry -= part->v[rm_part_row(part, j) + e] * part->ky[e * y.columns + column];
    return entry;
}

/* A part's correction is not kept outside it. This is its term -V M / 2 at i, times the part's V at j. */
static double outside_correction(const rm_null_part *inner, const rm_null_part *shared, int32_t i, int32_t j)
{
    const double *v = inner->v + rm_part_row(inner, j);
    double sum = 0;
    for (const rm_null_part *part = shared; part; part = part->outer) {
        const int64_t between = inner->outer_vectors - part->outer_vectors - part->vectors;
        const double *m = inner->m + (inner->vectors + between) * inner->vectors;
        for (int32_t e = 0; e < inner->vectors; e++)
            for (int32_t f = 0; f < part->vectors; f++)
                sum += v[e] * *m++ * part->v[rm_part_row(part, i) + f];
    }
    return -sum / 2;
}

double rm_cofactor_sum(const rm_statistics *statistics, int32_t i, int32_t j, double z)
{
    const rm_projection *projection = &statistics->projection;
    const rm_null_part *shared = rm_part_of(projection, i), *inner = rm_part_of(projection, j);
    double sum = z * rm_unit_at(statistics->basic, i);
    if (shared == inner || !projection->nested) {
        sum *= rm_unit_at(statistics->basic, j);
        inner = shared = shared == inner ? shared : NULL;
    }
    for (; inner != shared; inner = inner->outer)
        sum -= outside_correction(inner, shared, i, j);
    for (const rm_null_part *part = shared; part; part = part->outer) {
        const int64_t at_i = rm_part_row(part, i), at_j = rm_part_row(part, j);
        for (int32_t e = 0; e < part->vectors; e++)
            sum -= part->v[at_i + e] * part->correction[at_j + e] +
                   part->correction[at_i + e] * part->v[at_j + e];
    }
    for (int32_t c = 0; c < statistics->y.columns; c++)
        sum += rm_sign_of(statistics, c) * carried(statistics, i, c) * carried(statistics, j, c);
    return sum;
}

static double variance_error(const rm_statistics *statistics, int32_t j)
{
    const double unit = rm_unit_at(statistics->basic, j);
    double z_size = rm_noise_size(&statistics->z_noise, 1, &j, &unit, 1);
    double y_size = rm_noise_size(&statistics->y_noise, 1, &j, &unit, 1), y_square = 0;
    for (const rm_null_part *part = rm_part_of(&statistics->projection, j); part; part = part->outer) {
        for (int32_t e = 0; e < part->vectors; e++) {
            z_size += fabs(part->v[rm_part_row(part, j) + e]) * part->z_spread[e];
            y_size += fabs(part->v[rm_part_row(part, j) + e]) * part->y_spread[e];
        }
    }
    for (int32_t c = 0; c < statistics->y.columns; c++) {
        const double entry = carried(statistics, j, c);
        y_square += entry * entry;
    }
    return rm_sum_error(z_size, y_size, y_square);
}

static int sum_variance(void *data, rm_chunk chunk)
{
    const rm_statistics *statistics = data;
    for (int64_t index = chunk.first; index < chunk.end; index++) {
        const int32_t j = (int32_t)index;
        double z;
        rm_inverse_entry(&statistics->inverse, j, j, &z);
        const double variance = rm_cofactor_sum(statistics, j, j, z), error = variance_error(statistics, j);
        const bool good = isfinite(variance) && error <= statistics->tolerance * variance;
        statistics->method[j] = good ? RM_BY_SUMS : RM_BY_SOLVES;
        statistics->variance[j] = good ? fabs(variance) : -1;
    }
    return 0;
}

static rm_row unit_function(const void *data, int32_t i)
{
    static const double one = 1;
    return (rm_row){1, (const int32_t *)data + i, &one};
}

/* The variances at some places, as functions. */
static int serve(const rm_context *context, const rm_statistics *statistics, int32_t count,
                 const int32_t *place, unsigned ways)
{
    rm_scratch scratch = {.context = context};
    int32_t *unknown = rm_scratch_indices(&scratch, count);
    rm_functions f = {count, 1, unknown, .row = unit_function};
    f.cofactors = rm_scratch_take(&scratch, count, sizeof *f.cofactors);
    f.undetermined = rm_scratch_take(&scratch, count, sizeof *f.undetermined);
    int status = scratch.status;
    for (int32_t k = 0; k < count && !status; k++) {
        unknown[k] = statistics->basic->factor->order[place[k]];
        f.cofactors[k] = -1;
        f.undetermined[k] =
            statistics->method[place[k]] == RM_BY_PROJECTION || rm_part_of(&statistics->projection, place[k]);
    }
    if (!status)
        status = rm_functions_serve(context, statistics, &f, ways, rm_solves_share);
    for (int32_t k = 0; k < count && !status; k++)
        if (statistics->variance[place[k]] < 0)
            statistics->variance[place[k]] = f.cofactors[k];
    rm_scratch_release(&scratch);
    return status;
}

/* All that the sums have left go to the roots together, so that no result depends on what was asked. */
static int sum_and_root(const rm_context *context, rm_statistics *statistics)
{
    const rm_projection *projection = &statistics->projection;
    const int32_t n = statistics->basic->factor->columns;
    int32_t *open = rm_allocate(context, n, sizeof *open), count = 0;
    int status =
        open ? rm_parallel_for(context, (rm_loop){n, RM_ITEM_RUN, sum_variance, statistics, 0, rm_sums_share})
             : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t k = 0; k < projection->moved_count && !status; k++) {
        statistics->method[projection->moved[k]] = RM_BY_PROJECTION;
        statistics->variance[projection->moved[k]] = -1;
    }
    if (!status && projection->moved_count > 0)
        status = rm_moved_variances_find(context, statistics);
    for (int32_t j = 0; j < n && !status; j++)
        if (statistics->method[j] == RM_BY_SOLVES)
            open[count++] = j;
    if (!status && count > 0)
        status = serve(context, statistics, count, open, RM_SUMS_AND_ROOTS);
    rm_free(context, open);
    return status;
}

int rm_variances_prepare(const rm_context *context, rm_statistics *statistics)
{
    const int32_t n = statistics->basic->factor->columns;
    int status = rm_statistics_invert(context, statistics);
    if (status || statistics->variance)
        return status;
    statistics->method = rm_allocate(context, n, sizeof *statistics->method);
    statistics->variance = rm_allocate(context, n, sizeof *statistics->variance);
    status = statistics->method && statistics->variance ? rm_projection_build(context, statistics)
                                                        : ROWMERGE_OUT_OF_MEMORY;
    if (status || (status = sum_and_root(context, statistics))) {
        rm_projection_release(context, &statistics->projection);
        rm_free(context, statistics->method);
        rm_free(context, statistics->variance);
        statistics->method = NULL;
        statistics->variance = NULL;
    }
    return status;
}

/* The solver's projection of a vector depends on those beside it, so the moved places go in fixed batches. */
int rm_variances_settle(const rm_context *context, rm_statistics *statistics, int64_t count,
                        const int32_t *place)
{
    const rm_projection *projection = &statistics->projection;
    int32_t *open = rm_allocate(context, count + projection->moved_count, sizeof *open), opened = 0;
    if (!open)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0, next = 0; k < count; k++) {
        if (statistics->variance[place[k]] >= 0)
            continue;
        if (statistics->method[place[k]] != RM_BY_PROJECTION) {
            open[opened++] = place[k];
            continue;
        }
        while (next + RM_SIDES_AT_ONCE < projection->moved_count &&
               projection->moved[next + RM_SIDES_AT_ONCE] <= place[k])
            next += RM_SIDES_AT_ONCE;
        if (next < projection->moved_count && projection->moved[next] <= place[k])
            for (const int64_t end = rm_least(next + RM_SIDES_AT_ONCE, projection->moved_count); next < end;
                 next++)
                open[opened++] = projection->moved[next];
    }
    const int status = opened > 0 ? serve(context, statistics, opened, open, RM_SWEEPS) : 0;
    rm_free(context, open);
    return status;
}

static int settle_all(const rm_context *context, rm_statistics *statistics)
{
    const int32_t n = statistics->basic->factor->columns;
    int32_t *unknown = rm_allocate(context, n, sizeof *unknown), count = 0;
    int status = unknown ? rm_variances_prepare(context, statistics) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n && !status; j++)
        if (statistics->variance[j] < 0)
            unknown[count++] = j;
    if (!status)
        status = rm_variances_settle(context, statistics, count, unknown);
    rm_free(context, unknown);
    return status;
}

int rm_statistics_variances(const rm_context *context, rm_statistics *statistics, double *variances)
{
    const double *known = statistics->known.value;
    const int status = known ? 0 : settle_all(context, statistics);
    for (int32_t j = 0; j < statistics->input->given.rows.columns && !status; j++)
        variances[j] = known ? known[j] : statistics->variance[statistics->place[j]];
    statistics->known.asked = status == 0;
    return status;
}
