#include "factor/scale.h"

#include <limits.h>

#include "factor/numbers.h"
#include "factor/pass.h"

/* When the rows' largest entries span more powers of two than this, the largest entry of a column may say
 * more about one heavy row than about the unknown's unit. */
enum { TRUSTED_SPREAD = 12 };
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
    int16_t *column_size; /* chunks by columns: exponent + EXPONENT_RANGE, 0 for none */
    const double *scale;
    int16_t *row_size;
    range sizes[RM_MOST_CHUNKS][2]; /* by kind */
    bool idle[RM_MOST_CHUNKS];      /* some row with entries takes no part */
} survey;

static void survey_columns(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer)
{
    survey *s = data;
    int16_t *size = s->column_size + (int64_t)chunk * s->rows->columns;
    range sizes = empty_range;
    for (int32_t i = first; i < end; i++) {
        if (rm_rows_root_weight(s->rows, i) == 0)
            continue;
        const rm_row row = rm_rows_get(s->rows, i, buffer);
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
    s->sizes[chunk][0] = sizes;
}

static void survey_rows(void *data, int32_t chunk, int32_t first, int32_t end, void *buffer)
{
    survey *s = data;
    range sizes[2] = {empty_range, empty_range};
    for (int32_t i = first; i < end; i++) {
        const rm_row row = rm_rows_get(s->rows, i, buffer);
        const double weight = rm_rows_root_weight(s->rows, i);
        const double largest = rm_scaled_size(row, s->scale);
        if (largest == 0 || weight == 0) {
            s->row_size[i] = NO_SIZE;
            if (row.count > 0)
                s->idle[chunk] = true;
            continue;
        }
        const int e = rm_exponent(largest) + rm_exponent(weight);
        s->row_size[i] = (int16_t)e;
        widen(&sizes[rm_rows_is_constraint(s->rows, i)], (range){e, e});
    }
    memcpy(s->sizes[chunk], sizes, sizeof sizes);
}

static range sizes_of(const survey *s, int kind)
{
    range all = empty_range;
    for (int32_t chunk = 0; chunk < rm_pass_chunks(s->rows); chunk++)
        widen(&all, s->sizes[chunk][kind]);
    return all;
}

static int scale_columns(const rm_context *context, survey *s, double *scale)
{
    const int32_t n = s->rows->columns, chunks = rm_pass_chunks(s->rows);
    s->column_size = rm_allocate_zeroed(context, (int64_t)chunks * n, sizeof *s->column_size);
    int32_t *exponent = rm_allocate(context, n, sizeof *exponent);
    int status = s->column_size && exponent ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_pass_run(context, s->rows, survey_columns, s);
    for (int32_t j = 0; j < n && !status; j++) {
        int e = 0;
        for (int64_t at = j; at < (int64_t)chunks * n; at += n)
            e = s->column_size[at] > e ? s->column_size[at] : e;
        exponent[j] = e ? e - EXPONENT_RANGE : 0;
    }
    if (!status && spread_of(sizes_of(s, 0)) > TRUSTED_SPREAD)
        status = rm_equilibrate(context, s->rows, exponent);
    for (int32_t j = 0; j < n && !status; j++)
        scale[j] = rm_power_of_two(-exponent[j]);
    rm_free(context, s->column_size);
    rm_free(context, exponent);
    return status;
}

/* Cuts the occupied sizes, given as depths below the largest, into levels of at most `spread`. Each ends at
 * the widest gap that it reaches, so that rows of like size stay together. Returns how many it needs. */
static int32_t cut_levels(const bool *occupied, int depths, int spread, int *top, int *bottom)
{
    int32_t count = 0;
    for (int depth = 0; depth < depths; count++) {
        if (count == RM_KIND_LEVELS)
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

/* Appends the levels of one kind of row. `level` is NULL only if there is one level in all. */
static void add_levels(const survey *s, int kind, int spread, rm_scales *scales)
{
    const rm_rows *rows = s->rows;
    const range sizes = sizes_of(s, kind);
    scales->unit[kind] = 1;
    if (sizes.high < sizes.low)
        return;
    scales->unit[kind] = rm_power_of_two(-sizes.high);
    int top[RM_KIND_LEVELS] = {0}, bottom[RM_KIND_LEVELS] = {spread_of(sizes)};
    int32_t count = 1;
    if (spread_of(sizes) > spread) {
        bool occupied[2 * EXPONENT_RANGE] = {0};
        for (int32_t i = 0; i < rows->count; i++)
            if (s->row_size[i] != NO_SIZE && rm_rows_is_constraint(rows, i) == kind)
                occupied[sizes.high - s->row_size[i]] = true;
        while ((count = cut_levels(occupied, spread_of(sizes) + 1, spread, top, bottom)) > RM_KIND_LEVELS)
            spread += 1 + spread / 4;
    }
    for (int32_t i = 0; scales->level && i < rows->count; i++) {
        if (s->row_size[i] == NO_SIZE || rm_rows_is_constraint(rows, i) != kind)
            continue;
        int32_t level = 0;
        while (level + 1 < count && sizes.high - s->row_size[i] > bottom[level])
            level++;
        scales->level[i] = (uint8_t)(scales->levels + level);
    }
    for (int32_t level = 0; level < count; level++) {
        scales->size[scales->levels++] = 2 * ldexp(scales->unit[kind], sizes.high - top[level]);
        if (bottom[level] - top[level] > scales->spread)
            scales->spread = bottom[level] - top[level];
    }
}

static int find_levels(const rm_context *context, survey *s, int spread, rm_scales *scales)
{
    const rm_rows *rows = s->rows;
    s->scale = scales->column;
    s->row_size = rm_allocate(context, rows->count, sizeof *s->row_size);
    int status = s->row_size ? rm_pass_run(context, rows, survey_rows, s) : ROWMERGE_OUT_OF_MEMORY;
    if (status)
        goto done;
    bool uniform = !rows->constraints && spread_of(sizes_of(s, 0)) <= spread;
    for (int32_t chunk = 0; chunk < RM_MOST_CHUNKS; chunk++)
        uniform = uniform && !s->idle[chunk];
    if (!uniform) {
        scales->level = rm_allocate(context, rows->count, sizeof *scales->level);
        if (!scales->level) {
            status = ROWMERGE_OUT_OF_MEMORY;
            goto done;
        }
        memset(scales->level, RM_NO_LEVEL, (size_t)rows->count);
    }
    add_levels(s, 1, spread, scales);
    scales->hard_levels = scales->levels;
    add_levels(s, 0, spread, scales);
done:
    rm_free(context, s->row_size);
    return status;
}

int rm_scales_find(const rm_context *context, const rm_rows *rows, int level_spread, rm_scales *scales)
{
    survey s = {.rows = rows};
    *scales = (rm_scales){.column = rm_allocate(context, rows->columns, sizeof *scales->column)};
    int status = scales->column ? scale_columns(context, &s, scales->column) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = find_levels(context, &s, level_spread, scales);
    if (status)
        rm_scales_release(context, scales);
    return status;
}

void rm_scales_release(const rm_context *context, rm_scales *scales)
{
    rm_free(context, scales->column);
    rm_free(context, scales->level);
    *scales = (rm_scales){0};
}
