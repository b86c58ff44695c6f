/* A solve: a first solution, then corrections. The first correction is the check that every answer gets: its
 * size is the error of the answer before it. Where that is not small, corrections go on with residuals in
 * extended precision for as long as they shrink. With a null space, a step leads to the projection of the
 * corrected x, so the check covers the least norm and the datum too. */

#include "solve/check.h"
#include "solve/misfit.h"

typedef struct {
    rm_misfit misfit;
    int64_t length;
    double *x, *step;
    double (*size)[RM_NORMS]; /* per side: of x, when it was last measured */
    double *before;           /* x without the last step, once there is a second */
    const double *beside;     /* see rm_sides; or NULL */
    rm_projector projector;
} iteration;

static int project(const iteration *it, double *x)
{
    const rm_projector p = it->projector;
    return p.apply ? p.apply(it->misfit.context, p.data, it->misfit.sides, x) : 0;
}

static bool has_null_space(const iteration *it)
{
    return it->projector.apply && rm_nullity(it->misfit.basic) > 0;
}

static double least_size(const iteration *it, int64_t side)
{
    const rm_misfit *m = &it->misfit;
    double size = RM_LEAST_SOLUTION * m->size[side];
    for (int64_t j = 0; it->beside && j < m->rows->columns; j++)
        size = rm_larger(size, fabs(it->beside[j * m->sides + side]) / m->basic->factor->scale[j]);
    return size;
}

/* The largest entry of one side of x or of the step, in each norm; NaN if anything is not finite. */
static void measure(const iteration *it, const double *x, int64_t side, double size[RM_NORMS])
{
    const int64_t sides = it->misfit.sides;
    const double *scale = it->misfit.basic->scale;
    double scaled = 0, callers = 0, poison = 0;
    for (int64_t j = 0; j < it->misfit.rows->columns; j++) {
        const double entry = fabs(x[j * sides + side]);
        scaled = entry > scaled ? entry : scaled;
        callers = entry * scale[j] > callers ? entry * scale[j] : callers;
        poison += 0 * entry;
    }
    size[RM_SCALED_NORM] = scaled + poison;
    size[RM_CALLERS_NORM] = has_null_space(it) ? callers : 0;
}

static void measure_x(const iteration *it)
{
    for (int64_t side = 0; side < it->misfit.sides; side++)
        measure(it, it->x, side, it->size[side]);
}

/* An x that is zero but for rounding, or only a correction, has no size of its own in the caller's units. */
static double relative_error(const iteration *it, int64_t side, const double error[RM_NORMS])
{
    const double least = least_size(it, side);
    double size[RM_NORMS], worst = 0;
    memcpy(size, it->size[side], sizeof size);
    if (isnan(size[RM_SCALED_NORM] + error[RM_SCALED_NORM]))
        return INFINITY;
    size[RM_CALLERS_NORM] = size[RM_SCALED_NORM] > least && !it->beside ? size[RM_CALLERS_NORM] : INFINITY;
    size[RM_SCALED_NORM] = rm_larger(size[RM_SCALED_NORM], least);
    for (int norm = 0; norm < RM_NORMS; norm++)
        worst = error[norm] > 0 ? rm_larger(worst, error[norm] / rm_larger(size[norm], error[norm])) : worst;
    return worst;
}

static double size_of_step(const iteration *it, bool projected)
{
    double worst = 0, error[RM_NORMS];
    for (int64_t side = 0; side < it->misfit.sides; side++) {
        measure(it, it->step, side, error);
        error[RM_CALLERS_NORM] = projected ? error[RM_CALLERS_NORM] : 0;
        worst = rm_larger(worst, relative_error(it, side, error));
    }
    return worst;
}

/* A wrong projection could take back a correction, so *size is that of the larger. */
static int find_step(iteration *it, bool through_q, double *size)
{
    int status = rm_correct(&it->misfit, through_q, it->x, it->step);
    measure_x(it);
    *size = status ? 0 : size_of_step(it, false);
    if (status || !has_null_space(it))
        return status;
    for (int64_t at = 0; at < it->length; at++)
        it->step[at] += it->x[at];
    status = project(it, it->step);
    for (int64_t at = 0; at < it->length; at++)
        it->step[at] -= it->x[at];
    *size = rm_larger(*size, size_of_step(it, true));
    return status;
}

/* A product with a probe may be small by chance; the length of its terms is not. */
static double size_of_doubt(const iteration *it)
{
    const int64_t sides = it->misfit.sides;
    double worst = 0, error[RM_NORMS];
    for (int64_t side = 0; side < sides; side++) {
        for (int norm = 0; norm < RM_NORMS; norm++) {
            const double unit = rm_power_of_two(rm_exponent(it->size[side][norm])), inverse = 1 / unit;
            double sum = 0, square = 0;
            for (int64_t j = 0; j < it->misfit.rows->columns; j++) {
                const double term =
                    it->projector.doubt->probe[j * RM_NORMS + norm] * (it->x[j * sides + side] * inverse);
                sum += term;
                square += term * term;
            }
            error[norm] = rm_larger(fabs(sum), sqrt(square)) * unit;
        }
        worst = rm_larger(worst, relative_error(it, side, error));
    }
    return worst;
}

static int take_step(iteration *it, bool last)
{
    if (!last && !it->before) {
        it->before = rm_allocate(it->misfit.context, it->length, sizeof *it->before);
        if (!it->before)
            return ROWMERGE_OUT_OF_MEMORY;
    }
    if (!last)
        memcpy(it->before, it->x, (size_t)it->length * sizeof *it->x);
    for (int64_t at = 0; at < it->length; at++)
        it->x[at] += it->step[at];
    return 0;
}

static int iterate(iteration *it, rm_quality *quality)
{
    const rm_context *context = it->misfit.context;
    const rm_basic *basic = it->misfit.basic;
    const bool through_q = basic->factor->stiff && !basic->fragile;
    it->misfit.extended = context->options.refine || basic->fragile;
    /* Two steps are comparable only in the same precision. */
    double previous = INFINITY;
    for (int status = 0; quality->steps < RM_MOST_CORRECTIONS; it->misfit.extended = true) {
        if ((status = rm_progress_advance(context, 0)) ||
            (status = find_step(it, through_q, &quality->error)))
            return status;
        const double size = quality->error;
        if (size >= previous) {
            if (it->before && size > 2 * previous)
                memcpy(it->x, it->before, (size_t)it->length * sizeof *it->x);
            break;
        }
        const double goal = context->options.refine ? RM_REFINED_ERROR : RM_ACCEPTED_ERROR;
        const bool last = size <= goal || size > RM_CONTRACTION * previous;
        if ((status = take_step(it, last)))
            return status;
        quality->steps++;
        if (last)
            break;
        previous = it->misfit.extended ? size : INFINITY;
    }
    return 0;
}

/* The errors that corrections do not show. */
static int add_unseen_errors(const iteration *it, rm_quality *quality)
{
    const rm_misfit *m = &it->misfit;
    double *size = rm_allocate(m->context, m->sides, sizeof *size), noise = 0;
    if (quality->error > RM_ACCEPTED_ERROR)
        measure_x(it);
    for (int32_t side = 0; size && side < m->sides; side++)
        size[side] = rm_larger(it->size[side][RM_SCALED_NORM], least_size(it, side));
    const int status = size ? rm_residual_noise(m, it->x, size, &noise) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(m->context, size);
    quality->error = rm_larger(quality->error, rm_smaller(noise, 1));
    if (has_null_space(it) && it->projector.doubt)
        quality->error = rm_larger(quality->error, size_of_doubt(it));
    if (m->basic->fragile)
        quality->error = rm_larger(quality->error, pow(DBL_EPSILON * m->basic->facts.condition, 2));
    return status;
}

static int start(iteration *it, bool rode_along)
{
    const rm_misfit *m = &it->misfit;
    const int status =
        rode_along ? rm_substitute(m, it->x) : rm_correct(m, m->basic->factor->stored_q != NULL, NULL, it->x);
    return status ? status : project(it, it->x);
}

/* Returns whether all of x is finite. */
static bool deliver(const iteration *it, double *x)
{
    const rm_factor *factor = it->misfit.basic->factor;
    const int64_t n = factor->columns, sides = it->misfit.sides;
    bool finite = true;
    for (int64_t k = 0; k < sides; k++) {
        for (int64_t j = 0; j < n; j++)
            x[k * n + factor->order[j]] = it->x[j * sides + k];
        for (int64_t j = 0; j < n; j++) {
            x[k * n + j] = x[k * n + j] * factor->scale[j] + 0.0; /* the sum turns -0 into 0 */
            finite = finite && isfinite(x[k * n + j]);
        }
    }
    return finite;
}

int rm_checked_solve(const rm_context *context, const rm_basic *basic, rm_projector projector, rm_sides given,
                     double *x, rm_quality *quality)
{
    iteration it = {
        .length = (int64_t)given.rows->columns * given.sides, .beside = given.beside, .projector = projector};
    *quality = (rm_quality){RM_ANSWER_GOOD, 0, 0};
    if (it.length == 0)
        return 0;
    int status = rm_misfit_init(context, basic, given.rows, given.rhs ? given.rhs : given.rows->rhs,
                                given.sides, &it.misfit);
    it.x = rm_allocate(context, it.length, sizeof *it.x);
    it.step = rm_allocate(context, it.length, sizeof *it.step);
    it.size = rm_allocate(context, given.sides, sizeof *it.size);
    if (!it.x || !it.step || !it.size)
        status = ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = start(&it, !given.rhs);
    const bool checked = given.rhs || !rm_basic_is_trusted(context, basic);
    if (!status && checked)
        status = iterate(&it, quality);
    if (!status && checked && !given.unjudged)
        status = add_unseen_errors(&it, quality);
    if (!status && !deliver(&it, x))
        quality->error = INFINITY;
    quality->verdict = rm_verdict_on(quality->error);
    rm_misfit_release(&it.misfit);
    rm_free(context, it.x);
    rm_free(context, it.step);
    rm_free(context, it.before);
    rm_free(context, it.size);
    return status;
}
