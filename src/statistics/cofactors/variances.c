/* The diagonal of Qxx, whose errors also decide how the rest of each unknown's cofactors are found. */
#include "statistics/inverse/path.h"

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
    double z_size = rm_noise_size(&statistics->z_noise, 1, &j, &unit);
    double y_size = rm_noise_size(&statistics->y_noise, 1, &j, &unit), y_square = 0;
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

int rm_variances_prepare(const rm_context *context, rm_statistics *statistics)
{
    rm_projection *projection = &statistics->projection;
    const int32_t n = statistics->basic->factor->columns;
    if (statistics->variance)
        return 0;
    statistics->method = rm_allocate(context, n, sizeof *statistics->method);
    statistics->variance = rm_allocate(context, n, sizeof *statistics->variance);
    int status = statistics->method && statistics->variance ? rm_projection_build(context, statistics)
                                                            : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status =
            rm_parallel_for(context, (rm_loop){n, RM_ITEM_RUN, sum_variance, statistics, 0, rm_sums_share});
    for (int32_t k = 0; k < projection->moved_count && !status; k++) {
        statistics->method[projection->moved[k]] = RM_BY_PROJECTION;
        statistics->variance[projection->moved[k]] = -1;
    }
    if (status) {
        rm_projection_release(context, projection);
        rm_free(context, statistics->method);
        rm_free(context, statistics->variance);
        statistics->method = NULL;
        statistics->variance = NULL;
    }
    return status;
}

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
    const int32_t *place;
    const double *projected; /* S T e_j for these places, side by side; NULL if T is known by parts */
    int32_t count;
} batch;

static int solve_variance(void *data, rm_chunk chunk)
{
    const batch *b = data;
    const rm_statistics *statistics = b->statistics;
    const int32_t j = b->place[chunk.number];
    if (statistics->variance[j] >= 0 || (statistics->method[j] == RM_BY_PROJECTION && !b->projected))
        return 0;
    rm_path *path = rm_path_open(b->context, statistics, chunk.scratch);
    if (!b->projected)
        rm_path_load_unknown(path, j, NULL);
    for (int64_t i = 0; b->projected && i < statistics->basic->factor->columns; i++)
        if (b->projected[i * b->count + chunk.number] != 0)
            *rm_path_at(path, (int32_t)i) = b->projected[i * b->count + chunk.number];
    rm_path_forward(path);
    /* All that went in was finite, so NaN comes of an overflow. */
    const double variance = rm_path_square(path).value;
    statistics->variance[j] = isnan(variance) ? INFINITY : variance;
    return 0;
}

/* Without a datum T is symmetric. */
int rm_project_units(const rm_context *context, const rm_null_space *null, int32_t count,
                     const int32_t *place, double *x)
{
    const int64_t n = null->basic->factor->columns;
    memset(x, 0, (size_t)(n * count) * sizeof *x);
    for (int64_t k = 0; k < count; k++)
        x[(int64_t)place[k] * count + k] = 1 / rm_scale_at(null->basic, place[k]);
    const int status = rm_least_norm_apply(context, null, count, x);
    for (int64_t j = 0; j < n; j++)
        for (int64_t k = 0; k < count; k++)
            x[j * count + k] = x[j * count + k] * rm_scale_at(null->basic, j) * rm_unit_at(null->basic, j);
    return status;
}

static int settle_moved(const rm_context *context, const rm_statistics *statistics, int64_t count,
                        const int32_t *place)
{
    const rm_projection *projection = &statistics->projection;
    double *x = NULL;
    int status = 0;
    for (int64_t k = 0, first = 0; k < count && !status; k++) {
        if (statistics->variance[place[k]] >= 0)
            continue;
        while (first + RM_SIDES_AT_ONCE < projection->moved_count &&
               projection->moved[first + RM_SIDES_AT_ONCE] <= place[k])
            first += RM_SIDES_AT_ONCE;
        x = x ? x
              : rm_allocate(context, (int64_t)statistics->basic->factor->columns * RM_SIDES_AT_ONCE,
                            sizeof *x);
        const int64_t left = projection->moved_count - first;
        batch b = {context, statistics, projection->moved + first, x,
                   left < RM_SIDES_AT_ONCE ? (int32_t)left : RM_SIDES_AT_ONCE};
        status =
            x ? rm_project_units(context, statistics->null, b.count, b.place, x) : ROWMERGE_OUT_OF_MEMORY;
        if (!status)
            status =
                rm_parallel_for(context, (rm_loop){b.count, 1, solve_variance, &b, rm_path_bytes(statistics),
                                                   rm_solves_share * b.count / projection->moved_count});
    }
    rm_free(context, x);
    return status;
}

int rm_variances_settle(const rm_context *context, rm_statistics *statistics, int64_t count,
                        const int32_t *place)
{
    batch b = {context, statistics, .place = place};
    const int status = rm_parallel_for(
        context, (rm_loop){count, 1, solve_variance, &b, rm_path_bytes(statistics), rm_solves_share});
    return status ? status : settle_moved(context, statistics, count, place);
}

int rm_statistics_variances(const rm_context *context, rm_statistics *statistics, double *variances)
{
    const int32_t n = statistics->basic->factor->columns;
    int32_t *unknown = rm_allocate(context, n, sizeof *unknown), count = 0;
    int status = unknown ? rm_variances_prepare(context, statistics) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n && !status; j++)
        if (statistics->variance[j] < 0)
            unknown[count++] = j;
    if (!status)
        status = rm_variances_settle(context, statistics, count, unknown);
    for (int32_t j = 0; j < n && !status; j++)
        variances[j] = statistics->variance[statistics->place[j]];
    rm_free(context, unknown);
    return status;
}
