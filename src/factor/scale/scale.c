#include "factor/scale.h"

#include <limits.h>

#include "problem/pass.h"

/* Bounds the exponent of a weighted, scaled row. */
enum { EXPONENT_RANGE = 2048, NO_SIZE = INT16_MIN };

typedef struct {
    int low, high;
} range;

static const range empty_range = {INT_MAX, INT_MIN};

static void widen(range *r, range other)
{
    r->low = other.low < r->low ? other.low : r->low;
    r->high = other.high > r->high ? other.high : r->high;
}

static int spread_of(range r)
{
    return r.high < r.low ? 0 : r.high - r.low;
}

typedef struct {
    const rm_rows *rows;
    int32_t workers;
    int16_t *column_size; /* workers by columns: exponent + EXPONENT_RANGE, 0 for none */
    double *scale;
    int16_t *row_size;
    range sizes[RM_MANY_CHUNKS][2]; /* by kind */
    bool idle[RM_MANY_CHUNKS];      /* some row with entries takes no part */
} survey;

static int run_survey(const rm_context *context, survey *s, rm_loop_body *body)
{
    for (int32_t worker = 0; worker < s->workers; worker++)
        s->sizes[worker][0] = s->sizes[worker][1] = empty_range;
    return rm_pass_run(context, s->rows, rm_survey_chunks(s->rows), body, s);
}

static int survey_columns(void *data, rm_chunk chunk)
{
    survey *s = data;
    int16_t *size = s->column_size + (int64_t)chunk.worker * s->rows->columns;
    range sizes = empty_range;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        if (rm_rows_root_weight(s->rows, i) == 0)
            continue;
        const rm_row row = rm_rows_gauge(s->rows, i, chunk.scratch);
        int largest = 0;
        for (int32_t k = 0; k < row.count; k++) {
            const int e = row.value[k] == 0 ? 0 : rm_exponent(row.value[k]) + EXPONENT_RANGE;
            const int old = size[row.column[k]];
            size[row.column[k]] = (int16_t)(e > old ? e : old);
            largest = e > largest ? e : largest;
        }
        if (largest)
            widen(&sizes, (range){largest, largest});
    }
    widen(&s->sizes[chunk.worker][0], sizes);
    return 0;
}

static int survey_rows(void *data, rm_chunk chunk)
{
    survey *s = data;
    range sizes[2] = {empty_range, empty_range};
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_gauge(s->rows, i, chunk.scratch);
        const double weight = rm_rows_root_weight(s->rows, i);
        rm_rows_fetch_ahead(s->rows, row, s->scale, sizeof *s->scale);
        const double largest = rm_scaled_size(row, s->scale);
        if (largest == 0 || weight == 0) {
            s->row_size[i] = NO_SIZE;
            if (row.count > 0)
                s->idle[chunk.worker] = true;
            continue;
        }
        const int e = rm_exponent(largest) + rm_exponent(weight);
        s->row_size[i] = (int16_t)e;
        widen(&sizes[rm_rows_is_constraint(s->rows, i)], (range){e, e});
    }
    for (int kind = 0; kind < 2; kind++)
        widen(&s->sizes[chunk.worker][kind], sizes[kind]);
    return 0;
}

static range sizes_of(const survey *s, int kind)
{
    range all = empty_range;
    for (int32_t worker = 0; worker < s->workers; worker++)
        widen(&all, s->sizes[worker][kind]);
    return all;
}

static int choose_scales(void *data, rm_chunk chunk)
{
    const survey *s = data;
    int16_t *restrict size = s->column_size;
    for (int64_t worker = 1; worker < s->workers; worker++) {
        const int16_t *restrict other = s->column_size + worker * s->rows->columns;
#pragma omp simd
        for (int64_t j = chunk.first; j < chunk.end; j++)
            size[j] = (int16_t)(other[j] > size[j] ? other[j] : size[j]);
    }
    for (int64_t j = chunk.first; j < chunk.end; j++)
        s->scale[j] = rm_power_of_two(size[j] ? EXPONENT_RANGE - size[j] : 0);
    return 0;
}

static int equilibrate(const rm_context *context, const survey *s)
{
    const int32_t n = s->rows->columns;
    int32_t *exponent = rm_allocate(context, n, sizeof *exponent);
    if (!exponent)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n; j++)
        exponent[j] = s->column_size[j] ? s->column_size[j] - EXPONENT_RANGE : 0;
    const int status = rm_equilibrate(context, s->rows, exponent);
    for (int32_t j = 0; j < n && !status; j++)
        s->scale[j] = rm_power_of_two(-exponent[j]);
    rm_free(context, exponent);
    return status;
}

static int scale_columns(const rm_context *context, survey *s, bool *hasty)
{
    const int64_t n = s->rows->columns;
    s->column_size = rm_allocate_zeroed(context, s->workers * n, sizeof *s->column_size);
    int status = s->column_size ? run_survey(context, s, survey_columns) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        rm_parallel_for(context, (rm_loop){n, RM_VECTOR_RUN, choose_scales, .data = s});
    const bool uneven = !status && !context->damped && spread_of(sizes_of(s, 0)) > RM_TRUSTED_SPREAD;
    *hasty = *hasty && uneven;
    if (uneven && !*hasty)
        status = equilibrate(context, s);
    rm_free(context, s->column_size);
    return status;
}

/* Cuts the occupied sizes, given as depths below the largest, into classes of at most `spread`. Each ends at
 * the widest gap that it reaches, so that rows of like size stay together. Returns how many it needs. */
static int32_t cut_classes(const bool *occupied, int depths, int spread, int *top, int *bottom)
{
    int32_t count = 0;
    for (int depth = 0; depth < depths; count++) {
        if (count == RM_KIND_CLASSES)
            return count + 1;
        int next = depth + 1, widest = 0;
        top[count] = bottom[count] = depth;
        for (int at = depth, following = at + 1; at <= depth + spread && at < depths; at = following++) {
            while (following < depths && !occupied[following])
                following++;
            const int gap = following < depths ? following - at : INT_MAX;
            if (gap >= widest) {
                widest = gap;
                bottom[count] = at;
                next = following;
            }
        }
        depth = next;
    }
    return count;
}

/* Appends the classes of one kind of row. `weight_class` is NULL only if there is one class in all. */
static void add_classes(const survey *s, int kind, int spread, rm_scales *scales)
{
    const rm_rows *rows = s->rows;
    const range sizes = sizes_of(s, kind);
    scales->unit[kind] = 1;
    if (sizes.high < sizes.low)
        return;
    scales->unit[kind] = rm_power_of_two(-sizes.high);
    int top[RM_KIND_CLASSES] = {0}, bottom[RM_KIND_CLASSES] = {spread_of(sizes)};
    int32_t count = 1;
    if (spread_of(sizes) > spread) {
        bool occupied[2 * EXPONENT_RANGE] = {0};
        for (int32_t i = 0; i < rows->count; i++)
            if (s->row_size[i] != NO_SIZE && rm_rows_is_constraint(rows, i) == kind)
                occupied[sizes.high - s->row_size[i]] = true;
        while ((count = cut_classes(occupied, spread_of(sizes) + 1, spread, top, bottom)) > RM_KIND_CLASSES)
            spread += 1 + spread / 4;
    }
    for (int32_t i = 0; scales->weight_class && i < rows->count; i++) {
        if (s->row_size[i] == NO_SIZE || rm_rows_is_constraint(rows, i) != kind)
            continue;
        int32_t weight_class = 0;
        while (weight_class + 1 < count && sizes.high - s->row_size[i] > bottom[weight_class])
            weight_class++;
        scales->weight_class[i] = (uint8_t)(scales->classes + weight_class);
    }
    for (int32_t weight_class = 0; weight_class < count; weight_class++) {
        scales->size[scales->classes++] = 2 * ldexp(scales->unit[kind], sizes.high - top[weight_class]);
        if (bottom[weight_class] - top[weight_class] > scales->spread)
            scales->spread = bottom[weight_class] - top[weight_class];
    }
}

static int find_classes(const rm_context *context, survey *s, int spread, rm_scales *scales)
{
    const rm_rows *rows = s->rows;

    s->row_size = rm_allocate(context, rows->count, sizeof *s->row_size);
    int status = s->row_size ? run_survey(context, s, survey_rows) : ROWMERGE_OUT_OF_MEMORY;
    if (status)
        goto done;
    bool uniform = !rows->constraints && spread_of(sizes_of(s, 0)) <= spread;
    for (int32_t worker = 0; worker < s->workers; worker++)
        uniform = uniform && !s->idle[worker];
    if (!uniform) {
        scales->weight_class = rm_allocate(context, rows->count, sizeof *scales->weight_class);
        if (!scales->weight_class) {
            status = ROWMERGE_OUT_OF_MEMORY;
            goto done;
        }
        memset(scales->weight_class, RM_NO_CLASS, (size_t)rows->count);
    }
    add_classes(s, 1, spread, scales);
    scales->hard_classes = scales->classes;
    add_classes(s, 0, spread, scales);
done:
    rm_free(context, s->row_size);
    return status;
}

static int find_scales(const rm_context *context, const rm_rows *rows, int class_spread, bool hasty,
                       rm_scales *scales)
{
    *scales =
        (rm_scales){.column = rm_allocate(context, rows->columns, sizeof *scales->column), .hasty = hasty};
    survey s = {rows, (int32_t)rm_least(rm_survey_chunks(rows), context->threads), .scale = scales->column};
    int status = scales->column ? scale_columns(context, &s, &scales->hasty) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = find_classes(context, &s, class_spread, scales);
    if (status)
        rm_scales_release(context, scales);
    return status;
}

int rm_scales_find(const rm_context *context, const rm_rows *rows, int class_spread, rm_scales *scales)
{
    return find_scales(context, rows, class_spread, false, scales);
}

int rm_scales_guess(const rm_context *context, const rm_rows *rows, int class_spread, rm_scales *scales)
{
    const int status = find_scales(context, rows, class_spread, true, scales);
    if (status || !scales->hasty || scales->classes <= 1)
        return status;
    rm_scales_release(context, scales);
    return rm_scales_find(context, rows, class_spread, scales);
}

void rm_scales_release(const rm_context *context, rm_scales *scales)
{
    rm_free(context, scales->column);
    rm_free(context, scales->weight_class);
    *scales = (rm_scales){0};
}
