/* The solution of least norm through the transpose, with its corrections and its error.
 *
 * Every step is a combination of the rows. Corrections do not show how far their last bits move that span, nor
 * what errors do by way of the residuals of dependent rows. Both are measured by putting errors of their size
 * through the same solves. */
#include "base/scratch.h"
#include "base/twofold.h"
#include "problem/pass.h"
#include "solve/transposed.h"
#include "wide_sum.h"

/* Vectors of unknowns are column-major. Those of rows are by B's places, row-major, in B's scaled units. */
typedef struct {
    const rm_context *context;
    const rm_transposed *t;
    const rm_rows *rows;
    int32_t sides;
    int32_t *place; /* per row */
    double *v;      /* a vector of rows */
    double *step;
} solving;

typedef struct {
    const solving *s;
    const double *rhs, *x; /* either may be NULL for zero */
} residuals;

static double scale_of_row(const solving *s, int32_t i)
{
    return s->t->basic->factor->scale[i] * s->t->basic->factor->unit[0];
}

static int subtract_products(void *data, rm_chunk chunk)
{
    const residuals *r = data;
    const solving *s = r->s;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(s->rows, i, NULL);
        const double weight = rm_rows_root_weight(s->rows, i);
        for (int64_t side = 0; side < s->sides; side++) {
            rm_wide_sum sum = rm_wide_start(r->rhs ? r->rhs[i * (int64_t)s->sides + side] : 0);
            for (int32_t k = 0; r->x && k < row.count; k++)
                sum = rm_wide_add_product(sum, -row.value[k], r->x[side * s->rows->columns + row.column[k]]);
            s->v[s->place[i] * (int64_t)s->sides + side] =
                weight > 0 ? rm_wide_round(sum) * (weight * scale_of_row(s, i)) : 0;
        }
    }
    return 0;
}

/* v = W^1/2 (b - A x) */
static int find_residuals(const solving *s, const double *rhs, const double *x)
{
    return rm_pass_run(s->context, s->rows, rm_survey_chunks(s->rows), subtract_products,
                       &(residuals){s, rhs, x});
}

/* v = (B^T B)^+ v */
static int invert(const solving *s)
{
    int status = rm_least_norm_apply_transposed(s->context, &s->t->null, s->sides, s->v);
    if (!status)
        status = rm_apply_qxx(s->context, s->t->basic, s->sides, s->v);
    return status ? status : rm_least_norm_apply(s->context, &s->t->null, s->sides, s->v);
}

typedef struct {
    const solving *s;
    double *x, *noise; /* the second may be NULL */
} combination;

static int combine_rows(void *data, rm_chunk chunk)
{
    const combination *c = data;
    const solving *s = c->s;
    for (int32_t j = (int32_t)chunk.first; j < chunk.end; j++) {
        const rm_row column = rm_rows_get(&s->t->rows, j, NULL);
        for (int64_t side = 0, at = j; side < s->sides; side++, at += s->rows->columns) {
            rm_twofold sum = {0, 0};
            double size = 0;
            for (int32_t k = 0; k < column.count; k++) {
                const int32_t i = column.column[k];
                const double entry = column.value[k] * scale_of_row(s, i),
                             factor = s->v[s->place[i] * (int64_t)s->sides + side];
                rm_twofold_add(&sum, entry, factor, 0);
                size += fabs(entry * factor);
            }
            c->x[at] = sum.high + sum.low + 0.0;
            if (c->noise)
                c->noise[at] = DBL_EPSILON * rm_scatter((uint64_t)j) * size;
        }
    }
    return 0;
}

/* x = B v, which may cancel, and what random changes in the last bits of B would add to it. */
static int combine(const solving *s, double *x, double *noise)
{
    return rm_pass_run(s->context, &s->t->rows, rm_survey_chunks(&s->t->rows), combine_rows,
                       &(combination){s, x, noise});
}

static int find_step(const solving *s, const double *rhs, const double *x, double *noise)
{
    int status = rm_progress_advance(s->context, 0);
    if (!status && !(status = find_residuals(s, rhs, x)) && !(status = invert(s)))
        status = combine(s, s->step, noise);
    return status;
}

static void add_step(const solving *s, double *x)
{
    for (int64_t at = 0; at < (int64_t)s->rows->columns * s->sides; at++)
        x[at] += s->step[at];
}

/* The worst over the sides, in the caller's units and in scaled ones. */
static double relative_size(const solving *s, const double *error, const double *x)
{
    const int64_t n = s->rows->columns;
    double worst = 0, poison = 0;
    for (int64_t side = 0; side < s->sides; side++, error += n, x += n) {
        double of_error = 0, of_x = 0;
        for (int64_t j = 0; j < n; j++) {
            of_error = rm_larger(of_error, fabs(error[j]) / s->t->scale[j]);
            of_x = rm_larger(of_x, fabs(x[j]) / s->t->scale[j]);
            poison += 0 * error[j] + 0 * x[j];
        }
        if (of_error > 0)
            worst = rm_larger(worst, rm_larger(of_error / of_x, rm_largest(n, error) / rm_largest(n, x)));
    }
    return isnan(poison) ? INFINITY : worst;
}

/* Takes the rows' span out of x, and again while the errors of that may be most of what is left. */
static int project(const solving *s, double *x)
{
    const double inexactness = RM_SIGNIFICANCE * DBL_EPSILON * s->t->basic->facts.condition;
    for (int round = 0; round < RM_MOST_CORRECTIONS; round++) {
        const int status = find_step(s, NULL, x, NULL);
        if (status)
            return status;
        add_step(s, x);
        if (!(inexactness * relative_size(s, s->step, x) > 1))
            break;
    }
    return 0;
}

static int correct(const solving *s, const double *rhs, double *x, rm_quality *quality)
{
    const double goal = s->context->options.refine ? RM_REFINED_ERROR : RM_ACCEPTED_ERROR;
    for (double previous = INFINITY; quality->steps < RM_MOST_CORRECTIONS; previous = quality->error) {
        const int status = find_step(s, rhs, x, NULL);
        if (status)
            return status;
        quality->error = relative_size(s, s->step, x);
        quality->steps++;
        add_step(s, x);
        if (quality->error <= goal || quality->error >= RM_CONTRACTION * previous)
            break;
    }
    return 0;
}

/* Multiplies v by a power of the rows' scales, which are taken beside the least so as to stay in range. */
static void weigh(const solving *s, int power)
{
    const double *scale = s->t->basic->factor->scale;
    double least = INFINITY;
    for (int32_t i = 0; i < s->rows->count; i++)
        least = rm_smaller(least, scale[i]);
    for (int32_t i = 0; i < s->rows->count; i++) {
        const double factor = pow(scale[i] / least, power);
        for (int64_t side = 0; side < s->sides; side++)
            s->v[s->place[i] * (int64_t)s->sides + side] *= factor;
    }
}

/* v = v - T v: the null vector of B that has the residuals of the equations, and so the multipliers of the
 * constraints. */
static int keep_null_part(const solving *s)
{
    const int64_t length = (int64_t)s->rows->count * s->sides;
    memcpy(s->step, s->v, (size_t)length * sizeof *s->v);
    const int status = rm_least_norm_apply(s->context, &s->t->null, s->sides, s->step);
    s->context->kernels->add_multiple(length, -1, s->step, s->v);
    return status;
}

/* A gradient g that should be zero moves x by A^+ (A^+)^T g. It has the error of B's null vectors, and E^T r
 * for an error E in the rows. */
static int shake_residuals(const solving *s, const double *rhs, const double *x, double *noise)
{
    int status = find_residuals(s, rhs, x);
    weigh(s, -2);
    if (status || (status = keep_null_part(s)) || (status = combine(s, s->step, noise)))
        return status;
    add_step(s, noise);
    if (!(status = find_residuals(s, NULL, noise)))
        status = invert(s);
    weigh(s, 2);
    if (!status && !(status = invert(s)))
        status = combine(s, noise, NULL);
    return status;
}

/* *inherent receives the part of the error that the last bits of the rows cause in any method. */
static int solve(const solving *s, const double *rhs, double *x, double *noise, rm_quality *quality,
                 double *inherent)
{
    int status = find_step(s, rhs, NULL, noise);
    memcpy(x, s->step, (size_t)s->rows->columns * (size_t)s->sides * sizeof *x);
    if (status || (status = correct(s, rhs, x, quality)) || (status = project(s, noise)))
        return status;
    *inherent = relative_size(s, noise, x);
    quality->error = rm_larger(quality->error, *inherent);
    if (rm_nullity(s->t->basic) > 0 && !(status = shake_residuals(s, rhs, x, noise)))
        quality->error = rm_larger(quality->error, relative_size(s, noise, x));
    return status;
}

static solving prepare(rm_scratch *scratch, const rm_transposed *t, const rm_rows *rows, int32_t sides)
{
    solving s = {scratch->context, t, rows, .sides = sides};
    s.place = rm_scratch_take(scratch, rows->count, sizeof *s.place);
    s.v = rm_scratch_zeroed(scratch, (int64_t)rows->count * sides, sizeof *s.v);
    s.step = rm_scratch_zeroed(scratch, (int64_t)rows->columns * sides, sizeof *s.step);
    for (int32_t k = 0; s.place && k < rows->count; k++)
        s.place[t->basic->factor->order[k]] = k;
    return s;
}

int rm_transposed_solve(const rm_context *context, const rm_transposed *transposed, rm_sides given, double *x,
                        rm_quality *quality, bool *final)
{
    double inherent = 0;
    *quality = (rm_quality){RM_ANSWER_GOOD, 0, 0};
    *final = true;
    if (given.sides == 0)
        return 0;
    rm_scratch scratch = {.context = context};
    const solving s = prepare(&scratch, transposed, given.rows, given.sides);
    double *noise = rm_scratch_take(&scratch, (int64_t)given.rows->columns * given.sides, sizeof *noise);
    const int status = scratch.status ? scratch.status : solve(&s, given.rhs, x, noise, quality, &inherent);
    const double most = context->options.refine ? RM_ACCEPTED_ERROR : RM_DOUBTFUL_ERROR;
    quality->verdict = rm_verdict_on(quality->error);
    *final = quality->error <= most || (!transposed->could_polish && isfinite(inherent) &&
                                        quality->error <= RM_SIGNIFICANCE * inherent);
    rm_scratch_release(&scratch);
    return status;
}

/* As for stiff weights, each row gets a random error of its own size, and the length of the scaled solution is
 * what those come to. */
int rm_transposed_shake(const rm_context *context, const rm_transposed *transposed, const rm_rows *rows)
{
    rm_solver_facts *facts = &transposed->basic->facts;
    if (!(facts->condition > RM_UNCHECKED_NOISE / DBL_EPSILON))
        return 0;
    rm_scratch scratch = {.context = context};
    const solving s = prepare(&scratch, transposed, rows, 1);
    double *rhs = rm_scratch_take(&scratch, rows->count, sizeof *rhs), square = 0;
    double *x = rm_scratch_zeroed(&scratch, rows->columns, sizeof *x);
    int status = scratch.status ? scratch.status : rm_random_rhs(context, rows, transposed->scale, rhs);
    if (!status)
        status = correct(&s, rhs, x, &(rm_quality){0});
    for (int32_t j = 0; j < rows->columns && !status; j++)
        square += pow(x[j] / transposed->scale[j], 2);
    facts->sensitivity = rm_smaller(facts->condition, sqrt(square));
    rm_scratch_release(&scratch);
    return status;
}

/* An unknown of large entries moves little in the caller's units, and one of small entries in scaled units.
 */
static void flag_moved(const solving *s, const double *v, uint8_t *flags)
{
    const int32_t n = s->rows->columns;
    const double share =
        rm_larger(RM_MOVED_SHARE, RM_SIGNIFICANCE * DBL_EPSILON * s->t->basic->facts.condition);
    const double largest = rm_largest(n, v);
    double scaled = 0;
    for (int32_t j = 0; j < n; j++)
        scaled = rm_larger(scaled, fabs(v[j]) / s->t->scale[j]);
    for (int32_t j = 0; j < n; j++)
        flags[j] |= fabs(v[j]) > share * largest || fabs(v[j]) / s->t->scale[j] > share * scaled;
}

int rm_transposed_undetermined(const rm_context *context, const rm_transposed *transposed,
                               const rm_rows *rows, uint8_t *flags)
{
    const int64_t n = rows->columns;
    rm_scratch scratch = {.context = context};
    const solving s = prepare(&scratch, transposed, rows, RM_NULL_TRIALS);
    double *v = rm_scratch_take(&scratch, n * RM_NULL_TRIALS, sizeof *v);
    int status = scratch.status;
    for (int64_t at = 0; at < n * RM_NULL_TRIALS && !status; at++)
        v[at] = rm_scatter((uint64_t)at);
    for (int round = 0; round < 2 && !status; round++)
        status = project(&s, v);
    memset(flags, 0, (size_t)n);
    for (int64_t trial = 0; trial < RM_NULL_TRIALS && !status; trial++)
        flag_moved(&s, v + trial * n, flags);
    rm_scratch_release(&scratch);
    return status;
}

/* Two passes over R and one over the rows for each equation, beside the factorization. */
bool rm_transposed_gives_variances(const rm_transposed *transposed)
{
    const rm_solver_facts facts = transposed->basic->facts;
    const rm_rows *b = &transposed->rows;
    const double flops =
        b->columns * (4.0 * (double)facts.nnz_r + RM_SOLVE_COST * (double)b->start[b->count]);
    return facts.condition * facts.condition * DBL_EPSILON <= RM_LARGEST_SUM_ERROR &&
           !transposed->null.second && flops <= RM_NEGLIGIBLE_FLOPS + RM_WIDE_VARIANCE_FACTOR * facts.flops;
}

static int add_squares(void *data, rm_chunk chunk)
{
    const combination *c = data;
    const solving *s = c->s;
    for (int32_t j = (int32_t)chunk.first; j < chunk.end; j++) {
        const rm_row column = rm_rows_get(&s->t->rows, j, NULL);
        double x[RM_SIDES_AT_ONCE] = {0};
        for (int32_t k = 0; k < column.count; k++)
            s->context->kernels->add_multiple(s->sides, column.value[k] * scale_of_row(s, column.column[k]),
                                              s->v + s->place[column.column[k]] * (int64_t)s->sides, x);
        for (int32_t side = 0; side < s->sides; side++)
            c->x[j] += x[side] * x[side];
    }
    return 0;
}

int rm_transposed_variances(const rm_context *context, const rm_transposed *transposed, const rm_rows *rows,
                            double *variances)
{
    rm_scratch scratch = {.context = context};
    const solving s = prepare(&scratch, transposed, rows, RM_SIDES_AT_ONCE);
    double *sum = rm_scratch_zeroed(&scratch, rows->columns, sizeof *sum);
    int status = scratch.status;
    for (int32_t first = 0; first < rows->count && !status; first += s.sides) {
        const int32_t count = (int32_t)rm_least(s.sides, rows->count - first);
        memset(s.v, 0, (size_t)rows->count * (size_t)s.sides * sizeof *s.v);
        for (int32_t side = 0, i = first; side < count; side++, i++)
            if (!rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0)
                s.v[s.place[i] * (int64_t)s.sides + side] = scale_of_row(&s, i);
        if (!(status = invert(&s)) && !(status = rm_progress_advance(context, (double)count / rows->count)))
            status = rm_pass_run(context, &transposed->rows, rm_survey_chunks(&transposed->rows), add_squares,
                                 &(combination){&s, .x = sum});
    }
    if (!status)
        memcpy(variances, sum, (size_t)(rows->columns - rows->hidden) * sizeof *sum);
    rm_scratch_release(&scratch);
    return status;
}
