/* A solve: a first solution, then corrections. The first correction is the check that every answer gets: its
 * size is the error of the answer before it. Where that is not small, corrections go on with residuals in
 * extended precision for as long as they shrink. */

#include "solve/check.h"
#include "solve/misfit.h"

typedef struct {
    rm_misfit misfit;
    int64_t length;
    double *x, *step;
    double *before;       /* x without the last step, once there is a second */
    const double *beside; /* see rm_sides; or NULL */
    rm_projector projector;
} iteration;

static int project(const iteration *it, double *x)
{
    const rm_projector p = it->projector;
    return p.apply ? p.apply(it->misfit.context, p.data, it->misfit.sides, x) : 0;
}

static int find_step(iteration *it, bool through_q, const double *from, double *step)
{
    const rm_misfit *m = &it->misfit;
    const int status = rm_correct(m, through_q, from, step);
    return status ? status : project(it, step);
}

static double least_size(const iteration *it, int64_t side)
{
    const rm_misfit *m = &it->misfit;
    double size = RM_LEAST_SOLUTION * m->size[side];
    for (int64_t j = 0; it->beside && j < m->rows->columns; j++)
        size = rm_larger(size, fabs(it->beside[j * m->sides + side]) / m->basic->factor->scale[j]);
    return size;
}

/* The largest relative size of the step over the sides; infinite if anything is not finite. */
static double relative_size(const iteration *it)
{
    const int64_t sides = it->misfit.sides;
    double worst = 0;
    for (int64_t k = 0; k < sides; k++) {
        double solution = least_size(it, k), step = 0, poison = 0;
        for (int64_t at = k; at < it->length; at += sides) {
            solution = rm_larger(solution, fabs(it->x[at]));
            step = rm_larger(step, fabs(it->step[at]));
            poison += 0 * (it->x[at] + it->step[at]);
        }
        if (isnan(poison))
            return INFINITY;
        worst = step > 0 ? rm_larger(worst, step / rm_larger(solution, step)) : worst;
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
            (status = find_step(it, through_q, it->x, it->step)))
            return status;
        const double size = quality->error = relative_size(it);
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

static int start(iteration *it, bool rode_along)
{
    const rm_misfit *m = &it->misfit;
    if (!rode_along)
        return find_step(it, m->basic->factor->stored_q != NULL, NULL, it->x);
    const int status = rm_substitute(m, it->x);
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
    if (!it.x || !it.step)
        status = ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = start(&it, !given.rhs);
    if (!status)
        status = iterate(&it, quality);
    if (basic->fragile)
        quality->error = rm_larger(quality->error, pow(DBL_EPSILON * basic->facts.condition, 2));
    if (!status && !deliver(&it, x))
        quality->error = INFINITY;
    quality->verdict = quality->error <= RM_DOUBTFUL_ERROR  ? RM_ANSWER_GOOD
                       : quality->error <= RM_USELESS_ERROR ? RM_ANSWER_DOUBTFUL
                                                            : RM_ANSWER_UNTRUSTWORTHY;
    rm_misfit_release(&it.misfit);
    rm_free(context, it.x);
    rm_free(context, it.step);
    rm_free(context, it.before);
    return status;
}
