/* Calls of the user's model. */
#include <inttypes.h>

#include "base/numbers.h"
#include "fit/nonlinear/search.h"

static int call(const rm_search *search, const double *x, rowmerge_problem *jacobian)
{
    RM_USER_CALLBACK();
    return search->model->function(search->model->data, x, search->residual, jacobian);
}

double rm_search_cost(const rm_search *search, const double *x, const double *z)
{
    const double *damping = search->side.fit->source.terms->damping;
    const double damped = damping ? rm_norm(search->side.rows->columns, damping, x) : 0;
    const double cost = rm_loss_cost(&search->loss, z) + 0.5 * damped * damped;
    return isnan(cost) ? INFINITY : cost;
}

/* The first equation that takes part and whose residual is not finite, or -1. */
static int32_t take_residuals(const rm_search *search, rm_sample *sample)
{
    const rm_rows *rows = search->side.rows;
    for (int32_t i = 0, equation = 0; i < rows->count; i++) {
        const double residual = rm_rows_is_constraint(rows, i) ? 0 : search->residual[equation++];
        if (!isfinite(residual) && search->loss.root_weight[i] > 0)
            return equation - 1;
        sample->z[i] = sample->misfit[i] = isfinite(residual) ? -residual : 0;
    }
    return -1;
}

/* *answer is what the model returned. */
static int ask(rm_search *search, const double *x, rowmerge_problem *jacobian, int *answer)
{
    const rm_side *side = &search->side;
    side->fit->outcome.evaluations++;
    *answer = call(search, x, jacobian);
    if (*answer < 0)
        return rm_fail(side->context, ROWMERGE_CANCELLED, "cancelled by the model");
    if (side->rows->count != search->rows || side->rows->columns != search->columns)
        return rm_fail(side->context, ROWMERGE_BAD_INPUT,
                       "the model may only set the values of its Jacobian");
    return rm_progress_advance(side->context, 0);
}

int rm_search_evaluate(rm_search *search, const double *x, rm_sample *sample)
{
    int answer = 0;
    const int status = ask(search, x, NULL, &answer);
    sample->cost = INFINITY;
    if (status || answer || take_residuals(search, sample) >= 0)
        return status;
    rm_view_whiten(&search->loss.view, sample->z);
    sample->cost = rm_search_cost(search, x, sample->z);
    return 0;
}

/* Brings the inner problem and the norms up to the new Jacobian. `norm` has them if they are known. */
static int load_jacobian(rm_search *search, bool grown, const double *norm)
{
    rm_fit *fit = search->side.fit;
    int status = grown || !fit->linear.problem
                     ? rm_linear_load(&fit->linear, (rm_extras){1, true, search->side.multiplier != NULL},
                                      fit->source.order, false)
                     : rm_linear_load_values(&fit->linear, fit->source.order);
    if (status == 0 && norm)
        memcpy(search->norm, norm, (size_t)search->columns * sizeof *norm);
    else if (status == 0)
        status = rm_view_column_norms(&search->loss.view, fit->linear.unit, INFINITY, 0, search->norm);
    return status;
}

static int explain(const rm_search *search, int answer, rm_jacobian_report report, int32_t equation)
{
    const rm_context *context = search->side.context;
    if (report.status)
        return ROWMERGE_BAD_INPUT; /* with the message of the call that was refused */
    if (answer || !report.given)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "the model %s",
                       answer ? "fails at the start" : "has set no Jacobian");
    if (equation < 0)
        return rm_fail(context, ROWMERGE_BAD_INPUT, "the cost at the start overflows");
    return rm_fail(context, ROWMERGE_BAD_INPUT,
                   "equation %" PRId64 ": the residual at the start is not finite",
                   equation + context->options.index_base);
}

/* Into search->trial. A failure of the model leaves *usable false, and is an error if `needed`. */
static int linearize(rm_search *search, const double *x, bool needed, bool *usable)
{
    rm_fit *fit = search->side.fit;
    int answer = 0;
    rm_inner_await_jacobian(search->model->jacobian);
    int status = ask(search, x, search->model->jacobian, &answer);
    const rm_jacobian_report report = rm_inner_jacobian(search->model->jacobian);
    if (status == 0 && report.status > 0 && report.status != ROWMERGE_BAD_INPUT)
        status = report.status;
    search->grown = search->grown || report.grown;
    if (status || (status = rm_view_set(&search->loss.view, fit->source.input, search->loss.root_weight)))
        return status;
    const int32_t equation = answer ? -1 : take_residuals(search, &search->trial);
    *usable = !answer && equation < 0 && report.given && report.status == 0;
    if (*usable) {
        rm_view_whiten(&search->loss.view, search->trial.z);
        search->trial.cost = rm_search_cost(search, x, search->trial.z);
        *usable = search->trial.cost < INFINITY;
    }
    return !*usable && needed ? explain(search, answer, report, equation) : 0;
}

static int adopt(rm_search *search, const double *x, const double *norm)
{
    const rm_sample former = search->best;
    search->best = search->trial;
    search->trial = former;
    memmove(search->side.x, x, (size_t)search->side.rows->columns * sizeof *x);
    const bool grown = search->grown;
    search->grown = false;
    return load_jacobian(search, grown, norm);
}

int rm_search_start(rm_search *search)
{
    bool usable = false;
    const int status = linearize(search, search->side.x, true, &usable);
    return status ? status : adopt(search, search->side.x, NULL);
}

/* Whether some unknown has all but lost its effect at x, as the rate of an exponential does after a wild
 * step. The cost may be lower there, but no later step could bring the unknown back. On a bound, an amplitude
 * of zero does that rightly. Leaves the columns' norms in search->spring. */
static int find_fading(const rm_search *search, const double *x, bool *fades)
{
    const rm_side *side = &search->side;
    const rm_fit_terms *terms = side->fit->source.terms;
    double *norm = search->spring;
    const int status = rm_view_column_norms(&search->loss.view, side->fit->linear.unit, INFINITY, 0, norm);
    bool arrives = false;
    for (int32_t j = 0; status == 0 && j < search->columns; j++) {
        *fades = *fades || norm[j] < RM_FADING_SHARE * search->norm[j];
        arrives = arrives || (rm_terms_active(terms, j, x[j]) && x[j] != side->x[j]);
    }
    *fades = *fades && !arrives;
    return status;
}

int rm_search_move(rm_search *search, const double *x, bool *moved)
{
    bool fades = false;
    int status = linearize(search, x, false, moved);
    const bool watchful = search->refusals < RM_MOST_FADINGS;
    if (status == 0 && *moved && watchful)
        status = find_fading(search, x, &fades);
    search->refusals += fades;
    *moved = *moved && !fades;
    if (status)
        return status;
    return *moved ? adopt(search, x, watchful ? search->spring : NULL) : rm_search_start(search);
}
