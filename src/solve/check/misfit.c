#include "solve/misfit.h"

#include "base/twofold.h"
#include "problem/pass.h"

static inline rm_twofold residual(const rm_misfit *m, rm_row row, double b, int32_t side)
{
    const int64_t stride = m->sides + 1;
    rm_twofold sum = {b, 0};
    if (!m->extended) {
        for (int32_t k = 0; k < row.count; k++) {
            const double *point = m->point + row.column[k] * stride;
            sum.high -= row.value[k] * point[0] * point[1 + side];
        }
        return sum;
    }
    for (int32_t k = 0; k < row.count; k++) {
        const double *point = m->point + row.column[k] * stride;
        rm_twofold_add(&sum, -row.value[k] * point[0], point[1 + side], 0);
    }
    const double high = sum.high + sum.low, part = high - sum.high;
    return (rm_twofold){high, (sum.high - (high - part)) + (sum.low - part)};
}

/* sums += the row times r, each with the multiplier, where `sums` is one side of a vector by column, of
 * doubles or of twofolds. The row takes the multiplier's power of two, which is exact and keeps all in range.
 */
static inline void add_row(const rm_misfit *m, rm_row row, rm_twofold r, double multiplier, double *sums,
                           int32_t side)
{
    const int64_t sides = m->sides;
    const double power = rm_power_of_two(rm_exponent(multiplier));
    rm_twofold once = {0, 0}, factor = {r.high * multiplier * (multiplier / power), 0};
    if (m->extended) {
        factor.high = 0;
        rm_twofold_add(&once, multiplier, r.high, r.low);
        rm_twofold_add(&factor, multiplier / power, once.high, once.low);
    }
    for (int32_t k = 0; k < row.count; k++) {
        const double entry = row.value[k] * m->point[row.column[k] * (sides + 1)] * power;
        if (m->extended)
            rm_twofold_add((rm_twofold *)sums + row.column[k] * sides + side, entry, factor.high, factor.low);
        else
            sums[row.column[k] * sides + side] += entry * factor.high;
    }
}

typedef struct {
    const rm_misfit *misfit;
    bool constraints;
    double *values; /* or NULL */
    double *sums;   /* per chunk, a vector of `length`; or NULL */
    double *sizes;  /* per chunk and side, a cache line apart */
    int64_t length;
    int32_t chunks;
    double *gradient;
} pass;

static int64_t size_stride(const rm_misfit *m)
{
    return (m->sides + 15) & -8;
}

/* The usual check, of one side in working precision, is worth a loop of its own. It is bound by the misses in
 * `point` and `sums`, so it asks for them some entries ahead. */
static double add_plain_rows(const rm_misfit *m, int32_t first, int32_t end, double *restrict sums)
{
    const rm_rows *rows = m->rows;
    const int32_t *restrict column = rows->column;
    const double *restrict value = rows->value, *restrict point = m->point, unit = m->basic->factor->unit[0];
    const int64_t last = rows->start[rows->count] - 1;
    double size = 0;
    for (int32_t i = first; i < end; i++) {
        const double multiplier = rm_rows_root_weight(rows, i) * unit;
        if (multiplier == 0 || rm_rows_is_constraint(rows, i) || rows->start[i] == rows->start[i + 1])
            continue;
        double r = m->rhs ? m->rhs[i] : 0;
        size = rm_larger(size, fabs(r) * multiplier);
        for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const int64_t ahead = column[k + RM_ENTRIES_AHEAD < last ? k + RM_ENTRIES_AHEAD : last],
                          j = column[k];
            __builtin_prefetch(point + 2 * ahead);
            __builtin_prefetch(sums + ahead, 1);
            r -= value[k] * point[2 * j] * point[2 * j + 1];
        }
        const double power = rm_power_of_two(rm_exponent(multiplier));
        r = r * multiplier * (multiplier * rm_power_of_two(-rm_exponent(multiplier)));
        for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++)
            sums[column[k]] += value[k] * point[2 * (int64_t)column[k]] * power * r;
    }
    return size;
}

static int run_rows(void *data, rm_chunk chunk)
{
    const pass *p = data;
    const rm_misfit m = *p->misfit;
    const rm_factor *factor = m.basic->factor;
    double *sums = p->sums ? p->sums + chunk.number * p->length : NULL,
           *size = p->sizes + chunk.number * size_stride(&m);
    if (sums)
        memset(sums, 0, (size_t)p->length * sizeof *sums);
    const bool skips_dense = p->constraints || (factor->dense_count > 0 && m.basic->dense.count == 0);
    if (sums && m.sides == 1 && !m.extended && !skips_dense && !m.rows->spool) {
        *size = add_plain_rows(&m, chunk.first, chunk.end, sums);
        return 0;
    }
    for (int32_t i = (int32_t)chunk.first, dense = 0; i < chunk.end; i++) {
        if (rm_rows_is_constraint(m.rows, i) != p->constraints)
            continue;
        while (skips_dense && dense < factor->dense_count && factor->dense_row[dense] < i)
            dense++;
        const double multiplier = rm_row_multiplier(m.rows, factor->unit, i);
        if (multiplier == 0 || (skips_dense && dense < factor->dense_count && factor->dense_row[dense] == i))
            continue;
        const rm_row row = rm_rows_get(m.rows, i, chunk.scratch);
        rm_rows_fetch_ahead(m.rows, row, m.point, ((size_t)m.sides + 1) * sizeof *m.point);
        if (sums)
            rm_rows_fetch_ahead(m.rows, row, sums, ((size_t)m.sides << m.extended) * sizeof *sums);
        for (int32_t side = 0; side < m.sides && row.count > 0; side++) {
            const double b = m.rhs ? m.rhs[(int64_t)i * m.sides + side] : 0;
            const rm_twofold r = residual(&m, row, b, side);
            size[side] = rm_larger(size[side], fabs(b) * multiplier);
            if (sums)
                add_row(&m, row, r, multiplier, sums, side);
            else
                p->values[(int64_t)i * m.sides + side] = r.high * multiplier;
        }
    }
    return 0;
}

static int run(pass *p)
{
    const rm_misfit *m = p->misfit;
    p->sizes = rm_allocate_zeroed(m->context, p->chunks * size_stride(m), sizeof *p->sizes);
    const int status = p->sizes ? rm_pass_run(m->context, m->rows, rm_pass_chunks(m->rows), run_rows, p)
                                : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t chunk = 0; chunk < p->chunks && !status; chunk++)
        for (int32_t side = 0; side < m->sides; side++)
            m->size[side] = rm_larger(m->size[side], p->sizes[chunk * size_stride(m) + side]);
    rm_free(m->context, p->sizes);
    return status;
}

int rm_misfit_values(const rm_misfit *misfit, bool constraints, double *values)
{
    memset(values, 0, (size_t)misfit->rows->count * misfit->sides * sizeof *values);
    return run(&(pass){misfit, constraints, values, .chunks = rm_pass_chunks(misfit->rows)});
}

/* Leaves the total in the first chunk's vector. */
static int add_chunks(void *data, rm_chunk chunk)
{
    const pass *p = data;
    for (const double *sums = p->sums + p->length; sums < p->sums + p->chunks * p->length;
         sums += p->length) {
        for (int64_t at = chunk.first; at < chunk.end && p->misfit->extended; at++)
            rm_twofold_add((rm_twofold *)p->sums + at, 1, sums[2 * at], sums[2 * at + 1]);
        for (int64_t at = chunk.first; at < chunk.end && !p->misfit->extended; at++)
            p->sums[at] += sums[at];
    }
    return 0;
}

static int place_gradient(void *data, rm_chunk chunk)
{
    const pass *p = data;
    const int32_t *order = p->misfit->basic->factor->order;
    const int64_t sides = p->misfit->sides;
    const bool extended = p->misfit->extended;
    for (int64_t side = 0; side < sides; side++) {
        for (int64_t j = chunk.first; j < chunk.end; j++) {
            const int64_t at = order[j] * sides + side;
            p->gradient[j * sides + side] = extended ? p->sums[2 * at] + p->sums[2 * at + 1] : p->sums[at];
        }
    }
    return 0;
}

/* Keeps a run of a vector with many sides within the cache. */
static int64_t places_per_run(const rm_misfit *m)
{
    return 1 + RM_VECTOR_RUN / m->sides;
}

int rm_misfit_gradient(const rm_misfit *misfit, bool constraints, double *gradient)
{
    pass p = {misfit, constraints, .chunks = rm_pass_chunks(misfit->rows), .gradient = gradient};
    p.length = (int64_t)misfit->rows->columns * misfit->sides * (misfit->extended ? 2 : 1);
    p.sums = rm_allocate(misfit->context, p.chunks * p.length, sizeof *p.sums);
    const int status = p.sums ? run(&p) : ROWMERGE_OUT_OF_MEMORY;
    if (!status) {
        rm_parallel_for(misfit->context, (rm_loop){(int64_t)misfit->rows->columns * misfit->sides,
                                                   RM_VECTOR_RUN, add_chunks, .data = &p});
        rm_parallel_for(misfit->context,
                        (rm_loop){misfit->rows->columns, places_per_run(misfit), place_gradient, .data = &p});
    }
    rm_free(misfit->context, p.sums);
    return status;
}

int rm_misfit_dense(const rm_misfit *misfit, int32_t count, double *values)
{
    const rm_rows *rows = misfit->rows;
    const int64_t sides = misfit->sides;
    void *buffer = rm_allocate(misfit->context, (int64_t)rm_rows_buffer_size(rows), 1);
    if (!buffer)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t d = 0; d < count; d++) {
        const int32_t i = misfit->basic->dense.row[d];
        const rm_row row = rm_rows_get(rows, i, buffer);
        const double multiplier = rm_row_multiplier(rows, misfit->basic->factor->unit, i);
        for (int32_t side = 0; side < sides; side++) {
            const double b = misfit->rhs ? misfit->rhs[i * sides + side] : 0;
            values[d * sides + side] = residual(misfit, row, b, side).high * multiplier;
            misfit->size[side] = rm_larger(misfit->size[side], fabs(b) * multiplier);
        }
    }
    rm_free(misfit->context, buffer);
    return rm_rows_status(misfit->context, rows);
}

typedef struct {
    const rm_misfit *misfit;
    const double *x, *step;
} move;

static int move_run(void *data, rm_chunk chunk)
{
    const move *to = data;
    const rm_misfit *m = to->misfit;
    const rm_factor *factor = m->basic->factor;
    const int64_t sides = m->sides;
    for (int64_t j = chunk.first; j < chunk.end; j++) {
        const int64_t ahead = factor->order[j + RM_ENTRIES_AHEAD < chunk.end ? j + RM_ENTRIES_AHEAD : j];
        __builtin_prefetch(m->point + ahead * (sides + 1), 1);
        double *point = m->point + factor->order[j] * (sides + 1);
        point[0] = m->basic->scale[j];
        for (int64_t k = 0; k < sides; k++)
            point[1 + k] = (to->x ? to->x[j * sides + k] : 0) + (to->step ? to->step[j * sides + k] : 0);
    }
    return 0;
}

void rm_misfit_move_to(const rm_misfit *misfit, const double *x, const double *step)
{
    rm_parallel_for(misfit->context, (rm_loop){misfit->rows->columns, places_per_run(misfit), move_run,
                                               .data = &(move){misfit, x, step}});
}

int rm_misfit_init(const rm_context *context, const rm_basic *basic, const rm_rows *rows, const double *rhs,
                   int32_t sides, rm_misfit *misfit)
{
    *misfit = (rm_misfit){context, basic, rows, rhs, .sides = sides};
    misfit->point = rm_allocate(context, rows->columns * ((int64_t)sides + 1), sizeof *misfit->point);
    misfit->size = rm_allocate_zeroed(context, sides, sizeof *misfit->size);
    return misfit->point && misfit->size ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

void rm_misfit_release(rm_misfit *misfit)
{
    rm_free(misfit->context, misfit->point);
    rm_free(misfit->context, misfit->size);
}
