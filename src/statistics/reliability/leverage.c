#include "statistics/reliability/leverage.h"

#include "base/scratch.h"

static const double fits_share = 0.1;

typedef struct {
    const rm_statistics *statistics;
    const rm_leverage_source *source;
    uint8_t *unsolved; /* per item: 1 if it needs fits */
} survey;

bool rm_leverage_is_accurate(const rm_statistics *statistics, rm_estimate leverage)
{
    const double rest = 1 - leverage.value;
    if (!(leverage.error <= statistics->tolerance && isfinite(rest)))
        return false;
    return fabs(rest) <= rm_larger(leverage.error, RM_LEVERAGE_ERROR) ||
           leverage.error <= RM_VISIBLE_TOLERANCE * fabs(rest) ||
           fabs(rest) + leverage.error <= RM_LEAST_VISIBLE;
}

double rm_leverage_complement(rm_estimate leverage)
{
    const double rest = 1 - leverage.value;
    return rest <= rm_larger(leverage.error, RM_LEVERAGE_ERROR) ? 0 : rm_smaller(rest, 1);
}

static rm_bundle load(void *data, int32_t item, rm_room *room)
{
    const survey *s = data;
    const rm_combination c = s->source->describe(s->source->data, item, room);
    rm_bundle bundle = rm_bundle_of_rows(s->statistics, room, c.rows, c.row);
    double *combined =
        c.weight ? rm_room_take(room, (int64_t)bundle.width * c.vectors, sizeof *combined) : NULL;
    if (!combined)
        return bundle;
    rm_room_multiply(room, false, false, bundle.width, c.vectors, c.rows, 1, bundle.value, c.rows, c.weight,
                     c.vectors, 0, combined, c.vectors);
    bundle.vectors = c.vectors;
    bundle.value = combined;
    return bundle;
}

/* Without stiff weights or dense rows, a sweep's error is that of the problem's condition, and a fit would be
 * no better. */
static bool take(void *data, int32_t item, rm_gram gram, rm_room *room)
{
    const survey *s = data;
    const rm_statistics *statistics = s->statistics;
    const bool fit_helps = statistics->basic->factor->stiff || statistics->border.rows > 0;
    for (int64_t v = 0; v < gram.vectors; v++) {
        if (isfinite(gram.value[v * gram.vectors + v]) &&
            (gram.error[v] <= statistics->tolerance || (gram.last && !fit_helps)))
            continue;
        s->unsolved[item] = gram.last;
        return false;
    }
    return s->source->take(s->source->data, item, gram, room);
}

/* One vector of a combination as a right-hand side, and the row of H that its fit gives. */
typedef struct {
    const rm_combination *combination;
    int32_t vector;
    double size;
    double *result;
} side;

static double weight_of(const rm_combination *c, int32_t i, int32_t vector)
{
    return c->weight ? c->weight[(int64_t)i * c->vectors + vector] : i == vector;
}

/* Its size is a power of two that brings the right-hand side to that of its scaled rows, and so the fit to
 * the size of the unknowns' units. */
static void load_side(const rm_statistics *statistics, side *s, int64_t sides, double *rhs, void *buffer)
{
    const rm_rows *rows = statistics->rows;
    const rm_combination *c = s->combination;
    double largest = 0;
    for (int32_t i = 0; i < c->rows; i++) {
        const double weight = fabs(weight_of(c, i, s->vector)) * rm_rows_root_weight(rows, c->row[i]);
        if (weight > 0)
            largest = rm_larger(largest, weight * rm_scaled_size(rm_rows_get(rows, c->row[i], buffer),
                                                                 statistics->basic->factor->scale));
    }
    s->size = largest > 0 ? rm_power_of_two(rm_exponent(largest)) : 1;
    for (int32_t i = 0; i < c->rows; i++)
        if (rm_rows_root_weight(rows, c->row[i]) > 0)
            rhs[c->row[i] * sides] =
                s->size / rm_rows_root_weight(rows, c->row[i]) * weight_of(c, i, s->vector);
}

static void read_side(const rm_rows *rows, const side *s, const double *x, void *buffer)
{
    const rm_combination *c = s->combination;
    for (int32_t i = 0; i < c->rows; i++) {
        const rm_row row = rm_rows_get(rows, c->row[i], buffer);
        double sum = 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * x[row.column[k]];
        sum = rm_rows_root_weight(rows, c->row[i]) * sum / s->size;
        for (int32_t v = 0; v < c->vectors; v++)
            s->result[v] += weight_of(c, i, v) * sum;
    }
}

/* The solver's verdict is on x relative to itself, which says nothing where the true x is zero. */
static int fit_sides(const rm_context *context, const rm_statistics *statistics, int32_t count, side *sides)
{
    const rm_rows *rows = statistics->rows;
    rm_scratch scratch = {.context = context};
    double *rhs = rm_scratch_zeroed(&scratch, (int64_t)rows->count * count, sizeof *rhs);
    double *x = rm_scratch_take(&scratch, (int64_t)rows->columns * count, sizeof *x);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    int status = scratch.status;
    for (int32_t k = 0; k < count && !status; k++)
        load_side(statistics, &sides[k], count, rhs + k, buffer);
    rm_quality unused;
    rm_context quiet = *context;
    quiet.progress = NULL;
    if (!status)
        status = rm_checked_solve(&quiet, statistics->basic, rm_projector_of(statistics->null),
                                  (rm_sides){rows, rhs, .sides = count}, x, &unused);
    for (int32_t k = 0; k < count && !status; k++)
        read_side(rows, &sides[k], x + (int64_t)k * rows->columns, buffer);
    rm_scratch_release(&scratch);
    return status ? status : rm_progress_advance(context, 0);
}

static int fit_items(const rm_context *context, const survey *s, int count, const int32_t *item)
{
    rm_room room = rm_room_open(context, NULL);
    rm_combination combination[RM_SIDES_AT_ONCE];
    rm_gram gram[RM_SIDES_AT_ONCE];
    side sides[RM_SIDES_AT_ONCE];
    for (int k = 0, used = 0; k < count && !room.status; k++) {
        combination[k] = s->source->describe(s->source->data, item[k], &room);
        gram[k] = rm_gram_open(&room, combination[k].vectors);
        gram[k].last = true;
        for (int32_t v = 0; v < gram[k].vectors && !room.status; v++) {
            sides[used++] =
                (side){&combination[k], v, .result = gram[k].value + (int64_t)v * gram[k].vectors};
            if (used < RM_SIDES_AT_ONCE && (k + 1 < count || v + 1 < gram[k].vectors))
                continue;
            room.status = fit_sides(context, s->statistics, used, sides);
            used = 0;
        }
    }
    for (int k = 0; k < count && !room.status; k++) {
        if (isfinite(rm_dot((int64_t)gram[k].vectors * gram[k].vectors, gram[k].value, gram[k].value)))
            s->source->take(s->source->data, item[k], gram[k], &room);
        else
            room.status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                                  "a redundancy number overflows; rescale the weights");
    }
    return rm_room_close(&room);
}

static int fit_the_rest(const rm_context *context, const survey *s)
{
    const int32_t items = s->source->count;
    int status = 0;
    for (int32_t next = 0; next < items && !status;) {
        const int32_t first = next;
        int32_t item[RM_SIDES_AT_ONCE];
        int count = 0;
        for (; next < items && count < RM_SIDES_AT_ONCE; next++)
            if (s->unsolved[next])
                item[count++] = next;
        status = fit_items(context, s, count, item);
        if (!status)
            status = rm_progress_advance(context, fits_share * (next - first) / items);
    }
    return status ? status : rm_rows_status(context, s->statistics->rows);
}

int rm_leverages_find(const rm_context *context, const rm_statistics *statistics, rm_leverage_source source)
{
    survey s = {statistics, &source, rm_allocate_zeroed(context, source.count, sizeof *s.unsolved)};
    if (!s.unsolved)
        return ROWMERGE_OUT_OF_MEMORY;
    int status = rm_grams_find(context, statistics,
                               (rm_gram_source){source.count, &s, load, take, source.ways, .leverages = true,
                                                .share = 1 - rm_inversion_share - fits_share});
    if (!status)
        status = fit_the_rest(context, &s);
    rm_free(context, s.unsolved);
    return status;
}
