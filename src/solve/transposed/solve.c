/* The solution of least norm through the transpose, with its corrections and its error.
 *
 * Every step is a combination of the rows, so x can leave their span by rounding alone. Corrections do not
 * show that, nor what rounding does by way of the residuals of dependent rows. Both are measured by putting
 * random errors of their size through the same solves. */
#include "base/scratch.h"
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
    double *x, *noise; /* either may be NULL */
} combination;

static int combine_rows(void *data, rm_chunk chunk)
{
    const combination *c = data;
    const solving *s = c->s;
    for (int32_t j = (int32_t)chunk.first; j < chunk.end; j++) {
        const rm_row column = rm_rows_get(&s->t->rows, j, NULL);
        for (int64_t side = 0, at = j; side < s->sides; side++, at += s->rows->columns) {
            double sum = 0, size = 0;
            for (int32_t k = 0; k < column.count; k++) {
                const int32_t i = column.column[k];
                const double term =
                    column.value[k] * scale_of_row(s, i) * s->v[s->place[i] * (int64_t)s->sides + side];
                sum += term;
                size += fabs(term);
            }
            if (c->x)
                c->x[at] = sum + 0.0;
            if (c->noise)
                c->noise[at] = DBL_EPSILON * rm_scatter((uint64_t)j) * size;
        }
    }
    return 0;
}

/* x = B v, and a random error of the size of that product's. */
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

/* Takes the rows' span out of x. */
static int project(const solving *s, double *x)
{
    const int status = find_step(s, NULL, x, NULL);
    if (!status)
        add_step(s, x);
    return status;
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

/* An error E in the rows moves x by A^+ (A^+)^T E^T r. */
static int shake_residuals(const solving *s, const double *rhs, const double *x, double *noise)
{
    int status = find_residuals(s, rhs, x);
    weigh(s, -2);
    if (!status && !(status = combine(s, NULL, noise)) && !(status = find_residuals(s, NULL, noise)))
        status = invert(s);
    weigh(s, 2);
    if (!status && !(status = invert(s)))
        status = combine(s, noise, NULL);
    return status;
}

static int solve(const solving *s, const double *rhs, double *x, double *noise, rm_quality *quality)
{
    int status = find_step(s, rhs, NULL, noise);
    memcpy(x, s->step, (size_t)s->rows->columns * (size_t)s->sides * sizeof *x);
    if (status || (status = correct(s, rhs, x, quality)) || (status = project(s, noise)))
        return status;
    quality->error = rm_larger(quality->error, relative_size(s, noise, x));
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
                        rm_quality *quality)
{
    *quality = (rm_quality){RM_ANSWER_GOOD, 0, 0};
    if (given.sides == 0)
        return 0;
    rm_scratch scratch = {.context = context};
    const solving s = prepare(&scratch, transposed, given.rows, given.sides);
    double *noise = rm_scratch_take(&scratch, (int64_t)given.rows->columns * given.sides, sizeof *noise);
    const int status = scratch.status ? scratch.status : solve(&s, given.rhs, x, noise, quality);
    const double most = context->options.refine ? RM_ACCEPTED_ERROR : RM_DOUBTFUL_ERROR;
    quality->verdict = quality->error <= most ? RM_ANSWER_GOOD : RM_ANSWER_DOUBTFUL;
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
