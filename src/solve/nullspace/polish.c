/* Refines a basis against the rows, entry by entry, from the innermost spans outwards.
 *
 * A round takes the spans of one depth through three steps. Random changes in the last bits of the rows show
 * how uncertain each entry is. A correction in extended precision brings the vectors within that. Entries
 * that are no larger than their uncertainty then become zero, and the pivots move. Every change of a vector
 * keeps to its span and leaves the pivot rows alone, so it is measured in the echelon form that will be used.
 */
#include "base/scratch.h"
#include "problem/pass.h"
#include "solve/misfit.h"
#include "solve/nullspace/basis.h"

enum { TRIALS = 2, MOST_ROUNDS = 12 };
/* Several vectors share a solve while that has no more entries than this. */
enum { BATCH_ENTRIES = 1 << 19 };

typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    rm_null_space *null;
    rm_basic basic;   /* without the dense rows, unless the basis is joined */
    uint8_t *within;  /* per place: in a span of the depth at hand */
    uint8_t *moving;  /* per span: the last correction was beyond the uncertainty */
    double *noise;    /* laid out like V */
    double *x, *step; /* a batch of layers */
    double *rhs;
    rm_layers layers;
} polisher;

static double *noise_of(const polisher *p, const rm_span *span)
{
    return p->noise + (span->v.value - p->null->basis.v);
}

static void gather(const polisher *p)
{
    const rm_basis *basis = &p->null->basis;
    const int64_t count = p->layers.count;
    memset(p->x, 0, (size_t)(p->rows->columns * count) * sizeof *p->x);
    for (const rm_span *span = basis->span; span < basis->span + basis->spans; span++) {
        const size_t bytes = (size_t)rm_layers_of(span, p->layers) * sizeof *p->x;
        for (int64_t i = 0; i < span->v.rows && bytes > 0; i++)
            memcpy(p->x + (span->first + i) * count, span->v.value + i * span->v.stride + p->layers.from,
                   bytes);
    }
}

typedef struct {
    const rm_misfit *misfit; /* at the vectors */
    double *rhs;
    int trial;
} shaking;

static int shake_rows(void *data, rm_chunk chunk)
{
    const shaking *s = data;
    const int64_t sides = s->misfit->sides;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(s->misfit->rows, i, chunk.scratch);
        const double change = DBL_EPSILON * rm_scatter((uint64_t)i * TRIALS + (uint64_t)s->trial);
        for (int64_t side = 0; side < sides; side++) {
            double size = 0;
            for (int32_t k = 0; k < row.count; k++) {
                const double *point = s->misfit->point + row.column[k] * (sides + 1);
                size += fabs(row.value[k] * point[0] * point[1 + side]);
            }
            s->rhs[i * sides + side] = change * size;
        }
    }
    return 0;
}

/* The correction of the vectors in x or, for a trial from 0 on, what changed rows would add to it. */
static int find_step(const polisher *p, int trial)
{
    const rm_basis *basis = &p->null->basis;
    const int32_t count = p->layers.count;
    rm_misfit misfit;
    int status = rm_misfit_init(p->context, &p->basic, p->rows, trial < 0 ? NULL : p->rhs, count, &misfit);
    misfit.within = p->within;
    misfit.extended = trial < 0;
    if (!status && trial >= 0) {
        rm_misfit_move_to(&misfit, p->x, NULL);
        status = rm_pass_run(p->context, p->rows, rm_survey_chunks(p->rows), shake_rows,
                             &(shaking){&misfit, p->rhs, trial});
    }
    if (!status)
        status = rm_correct(&misfit, p->basic.factor->stiff, trial < 0 ? p->x : NULL, p->step);
    rm_misfit_release(&misfit);
    for (const rm_span *span = basis->span; span < basis->span + basis->spans && !status; span++)
        if (span->depth >= p->layers.depth)
            status = rm_span_eliminate(
                p->context, span,
                (rm_tall){span->v.rows, count, count, p->step + (int64_t)span->first * count});
    return status ? status : rm_progress_advance(p->context, 0);
}

/* One vector of a span, with its uncertainty and its step. */
typedef struct {
    int64_t rows, stride, step_stride;
    double *v, *noise;
    const double *step;
} vector;

static vector vector_of(const polisher *p, const rm_span *span, int32_t layer)
{
    const int32_t e = p->layers.from + layer;
    return (vector){span->v.rows,          span->v.stride,
                    p->layers.count,       span->v.value + e,
                    noise_of(p, span) + e, p->step + (int64_t)span->first * p->layers.count + layer};
}

static double largest_of(int64_t rows, int64_t stride, const double *x)
{
    double largest = 0;
    for (int64_t i = 0; i < rows; i++)
        largest = rm_larger(fabs(x[i * stride]), largest);
    return largest;
}

static void take_trial(vector x, bool first)
{
    const double floor = RM_LEAST_NOISE * largest_of(x.rows, x.step_stride, x.step);
    for (int64_t i = 0; i < x.rows; i++)
        x.noise[i * x.stride] =
            rm_larger(first ? 0 : x.noise[i * x.stride], rm_larger(floor, fabs(x.step[i * x.step_stride])));
}

/* Returns whether the correction was beyond the uncertainty, which then grows to it. One that is as large as
 * the vector does not converge, and is left out. */
static bool take_correction(vector x)
{
    const bool sound = largest_of(x.rows, x.step_stride, x.step) < largest_of(x.rows, x.stride, x.v) / 2;
    bool moving = false;
    for (int64_t i = 0; i < x.rows; i++) {
        const double step = x.step[i * x.step_stride];
        double *v = x.v + i * x.stride, *noise = x.noise + i * x.stride;
        *v += sound ? step : 0;
        if (!(fabs(step) <= RM_SETTLED_NOISE * (*noise + DBL_EPSILON * fabs(*v)))) {
            *noise = fabs(step);
            moving = true;
        }
    }
    return moving;
}

static int refine_layers(const polisher *p)
{
    const rm_basis *basis = &p->null->basis;
    int status = 0;
    gather(p);
    for (int trial = TRIALS - 1; trial >= -1 && !status; trial--) {
        status = find_step(p, trial);
        for (int32_t s = 0; s < basis->spans && !status; s++) {
            for (int32_t layer = 0; layer < rm_layers_of(&basis->span[s], p->layers); layer++) {
                const vector x = vector_of(p, &basis->span[s], layer);
                if (trial >= 0)
                    take_trial(x, trial == TRIALS - 1);
                else
                    p->moving[s] |= take_correction(x);
            }
        }
    }
    return status;
}

static void clear_noise(const rm_span *span, double *noise)
{
    const rm_tall v = span->v;
    for (int32_t e = 0; e < v.columns; e++)
        noise[span->pivot[e] * v.stride + e] = 0;
    for (int64_t at = 0; at < v.rows * v.columns; at++)
        v.value[at] = fabs(v.value[at]) > RM_SIGNIFICANCE * noise[at] ? v.value[at] : 0;
}

static int run_round(polisher *p, int32_t depth, int32_t batch, bool may_move, bool *again)
{
    rm_basis *basis = &p->null->basis;
    const int32_t most = rm_basis_layers(basis, depth);
    int status = 0;
    memset(p->moving, 0, (size_t)basis->spans);
    for (int32_t from = 0; from < most && !status; from += batch) {
        p->layers = (rm_layers){depth, from, (int32_t)rm_least(most - from, batch)};
        status = refine_layers(p);
    }
    *again = false;
    for (int32_t s = 0; s < basis->spans && !status && may_move; s++) {
        rm_span *span = &basis->span[s];
        *again = *again || p->moving[s];
        if (span->depth != depth || p->moving[s])
            continue;
        clear_noise(span, noise_of(p, span));
        status = rm_span_exchange(p->context, p->null, span, noise_of(p, span), again);
    }
    return status;
}

/* T takes from x the vector over its length, times their product. The doubt is that product's error, times
 * the vector's largest entry: scaled, and in the caller's units. */
static void add_doubt(const polisher *p, const rm_span *span, int32_t e)
{
    const rm_basic *basic = &p->basic;
    const uint8_t *marked = p->null->marked ? p->null->marked + span->first : NULL;
    const bool held = marked && marked[span->pivot[e]];
    const double *v = span->v.value + e, *noise = noise_of(p, span) + e;
    const double pivot_unit = rm_scale_at(basic, span->first + span->pivot[e]);
    const double scaled = largest_of(span->v.rows, span->v.stride, v);
    double square = 0, largest = 0;
    for (int64_t i = 0; i < span->v.rows; i++) {
        const double entry = v[i * span->v.stride] * (rm_scale_at(basic, span->first + i) / pivot_unit);
        square += !held || marked[i] ? entry * entry : 0;
        largest = rm_larger(largest, fabs(entry));
    }
    for (int64_t i = 0, j = span->first; i < span->v.rows; i++, j++) {
        const double entry = v[i * span->v.stride], ratio = rm_scale_at(basic, j) / pivot_unit;
        const double error = noise[i * span->v.stride] + DBL_EPSILON * fabs(entry);
        if ((held && !marked[i]) || (entry == 0 && error <= RM_TRUSTED_ZERO * scaled))
            continue;
        const double doubt = rm_scatter((uint64_t)(j * span->v.columns + e)) * error * ratio * ratio / square;
        p->null->doubt.probe[j * RM_NORMS + RM_SCALED_NORM] += doubt * scaled;
        p->null->doubt.probe[j * RM_NORMS + RM_CALLERS_NORM] += doubt * largest * pivot_unit;
    }
}

static int polish_depth(polisher *p, int32_t depth, int32_t batch)
{
    rm_basis *basis = &p->null->basis;
    int status = 0;
    memset(p->within, 0, (size_t)p->rows->columns);
    for (rm_span *span = basis->span; span < basis->span + basis->spans && !status; span++) {
        if (span->depth != depth)
            continue;
        memset(p->within + span->first, 1, (size_t)span->v.rows);
        status = rm_span_grade(p->context, p->null, span);
    }
    bool again = true;
    for (int round = 1; round <= MOST_ROUNDS && again && !status; round++)
        status = run_round(p, depth, batch, round < MOST_ROUNDS, &again);
    for (const rm_span *span = basis->span; span < basis->span + basis->spans && !status; span++)
        for (int32_t e = 0; e < span->v.columns && span->depth == depth; e++)
            add_doubt(p, span, e);
    return status;
}

int rm_basis_polish(const rm_context *context, const rm_rows *rows, rm_null_space *null)
{
    const rm_basis *basis = &null->basis;
    const rm_tall last = basis->span[basis->spans - 1].v;
    const int64_t n = rows->columns;
    const int64_t batch =
        rm_least(rm_least(1 + BATCH_ENTRIES / (n + rows->count), RM_SIDES_AT_ONCE), null->basic->dead);
    rm_scratch scratch = {.context = context};
    polisher p = {context, rows, null, .basic = *null->basic};
    if (!basis->joined)
        rm_forget_dense_rows(&p.basic);
    p.within = rm_scratch_take(&scratch, n, sizeof *p.within);
    p.moving = rm_scratch_take(&scratch, basis->spans, sizeof *p.moving);
    p.noise = rm_scratch_take(&scratch, last.value - basis->v + last.rows * last.columns, sizeof *p.noise);
    p.x = rm_scratch_take(&scratch, n * batch, sizeof *p.x);
    p.step = rm_scratch_take(&scratch, n * batch, sizeof *p.step);
    p.rhs = rm_scratch_take(&scratch, rows->count * batch, sizeof *p.rhs);
    int status = scratch.status;
    for (int32_t depth = basis->depths - 1; depth >= 0 && !status; depth--)
        status = polish_depth(&p, depth, (int32_t)batch);
    rm_scratch_release(&scratch);
    return status;
}
