/* A linear fit under a loss. Reweighting always descends, but may crawl; Newton's method ends in a few steps,
 * but only from nearby. So the steps go from the one to the other as they succeed (see rm_loss_linearize),
 * each with a line search. Cauchy's and Tukey's losses have many minima, and start from Huber's unless a
 * start is given. */
#include <inttypes.h>

#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/loss.h"

typedef struct {
    rm_side *side;
    rm_loss loss;
    double caution, freedom;
    /* Per row. The misfit, rhs - A x, is kept by recurrence, so that large unknowns do not drown small steps.
     */
    double *misfit, *change; /* the second is what the step adds to the first */
    double *z, *dz, *trial;  /* both whitened, and z + length dz */
    double *rhs;
    double *target; /* per unknown: -x, where the damping pulls a step */
} descent;

static void whiten(const descent *d, const double *from, double *to)
{
    memcpy(to, from, (size_t)d->side->rows->count * sizeof *to);
    rm_view_whiten(&d->loss.view, to);
}

static int measure(descent *d)
{
    const rm_side *side = d->side;
    const int status = rm_subtract_product(side->context, side->rows, side->rhs, side->x, d->misfit);
    if (status == 0)
        whiten(d, d->misfit, d->z);
    return status;
}

/* Leaves side->step, and side->point at its end. The hard rows are already as near as they can be. */
static int find_step(descent *d)
{
    rm_side *side = d->side;
    const rm_fit_terms *terms = side->fit->source.terms;
    rm_loss_linearize(&d->loss, d->z, d->misfit, d->caution, side->root_weight, d->rhs);
    for (int32_t i = 0; i < side->rows->count; i++)
        d->rhs[i] = rm_row_is_hard(side->rows, side->root_weight, i) ? 0 : d->rhs[i];
    for (int32_t j = 0; j < side->rows->columns; j++)
        d->target[j] = -side->x[j];
    const rm_system system = {side->root_weight, d->rhs, terms->damping, terms->damping ? d->target : NULL,
                              NULL};
    rm_bounded bounded = {&side->fit->linear, terms,       system,           side->x,           side->x, true,
                          side->step,         side->point, side->multiplier, .firm = side->firm};
    int status = rm_bounded_solve(&bounded);
    side->confirmed = bounded.confirmed;
    if (status == 0 &&
        !(status = rm_subtract_product(side->context, side->rows, NULL, side->step, d->change)))
        whiten(d, d->change, d->dz);
    return status;
}

/* The cost at so much of the step, less a constant, or its derivative. */
static double along(const descent *d, double length, bool derivative)
{
    const rm_side *side = d->side;
    const double *damping = side->fit->source.terms->damping;
    for (int32_t i = 0; i < side->rows->count; i++)
        d->trial[i] = d->z[i] + length * d->dz[i];
    double sum = derivative ? rm_loss_slope(&d->loss, d->trial, d->dz) : rm_loss_cost(&d->loss, d->trial);
    for (int32_t j = 0; damping && j < side->rows->columns; j++) {
        const double x = damping[j] * side->x[j], step = damping[j] * side->step[j];
        sum += derivative ? (x + length * step) * step : (x + 0.5 * length * step) * length * step;
    }
    return sum;
}

/* A zero of the derivative within the step, by the Illinois method; or 0 if that is no descent. A step of
 * reweighting needs no search. */
static double search_line(const descent *d)
{
    double end[2] = {0, 1}, slope[2] = {along(d, 0, true), along(d, 1, true)}, length = 1;
    const double flat = -RM_FLAT_SLOPE * slope[0];
    if (d->caution == 1)
        return 1;
    for (int step = 0, last = -1; step < RM_LINE_SEARCH_STEPS && slope[0] < 0 && slope[1] > flat; step++) {
        length = (end[0] * slope[1] - end[1] * slope[0]) / (slope[1] - slope[0]);
        const double now = along(d, length, true);
        if (fabs(now) <= flat)
            break;
        const int moved = now > 0;
        end[moved] = length;
        slope[moved] = now;
        slope[!moved] *= moved == last ? 0.5 : 1;
        last = moved;
    }
    return along(d, length, false) <= along(d, 0, false) * (1 + 4 * DBL_EPSILON) ? length : 0;
}

static void advance(descent *d, double length)
{
    const rm_side *side = d->side;
    const rm_fit_terms *terms = side->fit->source.terms;
    for (int32_t j = 0; j < side->rows->columns; j++)
        side->x[j] =
            length == 1 ? side->point[j] : rm_terms_clamp(terms, j, side->x[j] + length * side->step[j]);
    for (int32_t i = 0; i < side->rows->count; i++) {
        d->misfit[i] += length * d->change[i];
        d->z[i] += length * d->dz[i];
    }
    const double factor = length > 0.5 ? 0.1 : length > 0.1 ? 1 : length > 0 ? 10 : INFINITY;
    d->caution = rm_smaller(1, rm_larger(RM_LEAST_CAUTION, factor * d->caution));
}

/* Whether the step changes no residual by more than `tolerance` times the threshold, or x only in its last
 * bits. */
static bool is_small(const descent *d, double tolerance)
{
    const rm_side *side = d->side;
    const double *unit = side->fit->linear.unit;
    const int32_t n = side->rows->columns;
    return rm_largest(side->rows->count, d->dz) <= tolerance * d->loss.threshold * d->loss.scale ||
           rm_scaled_norm(n, unit, side->step) <= RM_BOUND_MARGIN * rm_scaled_norm(n, unit, side->x);
}

static int descend(descent *d, double tolerance, bool rescaling, bool *converged)
{
    const rm_side *side = d->side;
    d->caution = 1;
    *converged = false;
    for (int64_t step = 0, futile = 0; !*converged && step < side->context->options.max_iterations; step++) {
        if (rescaling)
            rescaling = rm_loss_estimate_scale(&d->loss, d->z, d->freedom) > RM_ROUGH_TOLERANCE &&
                        step < RM_SCALE_ITERATIONS;
        const int status = find_step(d);
        if (status)
            return status;
        side->fit->outcome.iterations++;
        const bool small = is_small(d, tolerance);
        futile += -along(d, 0, true) <= RM_FUTILE_GAIN * along(d, 0, false);
        *converged = (small || futile >= RM_FUTILE_STEPS) && !rescaling;
        advance(d, small ? 1 : search_line(d));
    }
    return 0;
}

/* The plain fit, or one step of reweighting from the caller's start: either meets the hard rows. */
static int start(descent *d)
{
    rm_side *side = d->side;
    int status = side->started ? measure(d) : 0;
    if (status == 0 && side->started) {
        if (side->context->options.robust_scale == RM_SCALE_ESTIMATE)
            rm_loss_estimate_scale(&d->loss, d->z, INFINITY);
        rm_loss_linearize(&d->loss, d->z, NULL, 1, side->root_weight, NULL);
    }
    if (status || (status = rm_side_minimise(side)))
        return status;
    int64_t equations = 0;
    for (int32_t i = 0; i < side->rows->count; i++)
        equations += d->loss.view.size[i] > 0;
    const rm_linear *linear = &side->fit->linear;
    const double fitted = rm_linear_figure(linear, "rank") - rm_linear_figure(linear, "constraint_rank");
    d->freedom = (double)equations - (fitted < (double)equations ? fitted : 0);
    return measure(d);
}

/* One more step of reweighting gives the factor for the statistics, and the least norm. It is not taken where
 * that would change the residuals: a loss may have dropped all the rows of an unknown. */
static int settle(descent *d, bool converged)
{
    rm_side *side = d->side;
    const size_t bytes = (size_t)side->rows->columns * sizeof *side->x;
    rm_loss_linearize(&d->loss, d->z, NULL, 1, side->root_weight, NULL);
    side->fit->outcome.cost += rm_loss_cost(&d->loss, d->z);
    memcpy(d->target, side->x, bytes);
    int status = rm_side_settle(side, !converged);
    for (int32_t j = 0; j < side->rows->columns; j++)
        side->step[j] = side->x[j] - d->target[j];
    if (status || (status = rm_subtract_product(side->context, side->rows, NULL, side->step, d->dz)))
        return status;
    rm_view_whiten(&d->loss.view, d->dz);
    if (is_small(d, RM_ROUGH_TOLERANCE))
        return 0;
    memcpy(side->x, d->target, bytes);
    rm_side_warn(side,
                 "unknowns that the final weights leave undetermined keep their values from the iteration");
    return side->multiplier ? rm_side_settle(side, true) : 0;
}

static int resist(descent *d)
{
    rm_side *side = d->side;
    rm_outcome *outcome = &side->fit->outcome;
    const rm_loss wanted = d->loss;
    const bool staged = wanted.kind != RM_LOSS_HUBER && !side->started;
    const bool rescaling = side->context->options.robust_scale == RM_SCALE_ESTIMATE;
    bool converged = false;
    int status = start(d);
    if (status == 0 && staged) {
        d->loss.kind = RM_LOSS_HUBER;
        d->loss.threshold = rm_smaller(RM_HUBER_THRESHOLD, wanted.threshold);
        status = descend(d, RM_ROUGH_TOLERANCE, rescaling, &converged);
        d->loss.kind = wanted.kind;
        d->loss.threshold = wanted.threshold;
    }
    if (status || (status = descend(d, RM_ROBUST_TOLERANCE, rescaling && !staged, &converged)))
        return status;
    if (!converged)
        rm_side_warn(side, "the robust fit has not converged in %" PRId64 " iterations",
                     side->context->options.max_iterations);
    outcome->convergence = converged && outcome->convergence < RM_AT_LIMIT ? RM_SMALL_STEP : RM_AT_LIMIT;
    outcome->scale = fmax(outcome->scale, d->loss.scale);
    return settle(d, converged);
}

int rm_side_resist(rm_side *side)
{
    descent d = {.side = side};
    rm_scratch scratch = {.context = side->context};
    double **per_row[] = {&d.misfit, &d.change, &d.z, &d.dz, &d.trial, &d.rhs};
    for (size_t k = 0; k < sizeof per_row / sizeof *per_row; k++)
        *per_row[k] = rm_scratch_take(&scratch, side->rows->count, sizeof(double));
    d.target = rm_scratch_take(&scratch, side->rows->columns, sizeof *d.target);
    int status = scratch.status ? scratch.status : rm_loss_init(side, &d.loss);
    if (status == 0)
        status = resist(&d);
    rm_loss_release(&d.loss);
    rm_scratch_release(&scratch);
    return status;
}
