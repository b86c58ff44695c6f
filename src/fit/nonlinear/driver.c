/* The whole nonlinear fit: onto the constraints, down to a minimum, along a free network's motions to its
 * datum, and at last the undamped linearization, which carries the statistics. */
#include <inttypes.h>

#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/nonlinear/search.h"

/* Moves to the nearest point, by D, that meets the constraints as well as the bounds allow. */
static int meet_constraints(rm_search *search)
{
    rm_side *side = &search->side;
    const rm_rows *rows = side->rows;
    int status = rm_subtract_product(side->context, rows, side->rhs, side->x, search->rhs);
    bool met = true;
    for (int32_t i = 0; i < rows->count; i++) {
        side->root_weight[i] = rm_rows_is_constraint(rows, i) ? search->loss.root_weight[i] : 0;
        search->rhs[i] = side->root_weight[i] > 0 ? search->rhs[i] : 0;
        met = met && search->rhs[i] == 0;
    }
    const rm_system system = {side->root_weight, search->rhs, .damping = search->norm};
    rm_bounded bounded = {
        &side->fit->linear, side->fit->source.terms, system, side->x, side->x, false, side->step, side->point,
        side->multiplier,   .firm = side->firm};
    if (status == 0 && !met && !(status = rm_bounded_solve(&bounded))) {
        memcpy(side->x, side->point, (size_t)rows->columns * sizeof *side->x);
        status = rm_search_start(search);
    }
    if (status == 0)
        status = rm_subtract_product(side->context, rows, NULL, side->x, search->goal);
    for (int32_t i = 0; status == 0 && i < rows->count; i++)
        search->goal[i] = -search->goal[i];
    return status;
}

static int descend_anew(rm_search *search, double cost_tolerance)
{
    search->best.cost = rm_search_cost(search, search->side.x, search->best.z);
    return rm_search_descend(search, cost_tolerance);
}

/* An estimated scale is found first, by rough fits. So is a start for Tukey's loss, which far from the
 * solution would drop every row. Huber's loss serves for both. */
static int minimise(rm_search *search)
{
    const rm_side *side = &search->side;
    const rm_options *options = &side->context->options;
    const rm_loss wanted = search->loss;
    const bool rescaling = wanted.kind != RM_LOSS_NONE && options->robust_scale == RM_SCALE_ESTIMATE;
    double freedom = side->rows->constraints - side->rows->columns;
    for (int32_t i = 0; i < side->rows->count; i++)
        freedom += search->loss.view.size[i] > 0;
    int status = 0;
    search->loss.kind = RM_LOSS_HUBER;
    search->loss.threshold = rm_smaller(RM_HUBER_THRESHOLD, wanted.threshold);
    for (int round = 0; status == 0 && rescaling && round < RM_SCALE_ITERATIONS; round++) {
        if (rm_loss_estimate_scale(&search->loss, search->best.z, freedom) <= RM_ROUGH_TOLERANCE && round > 0)
            break;
        status = descend_anew(search, RM_ROUGH_TOLERANCE * RM_ROUGH_TOLERANCE);
    }
    if (!rescaling && wanted.kind == RM_LOSS_TUKEY)
        status = descend_anew(search, RM_ROUGH_TOLERANCE);
    search->loss.kind = wanted.kind;
    search->loss.threshold = wanted.threshold;
    return status ? status : descend_anew(search, options->cost_tolerance);
}

/* Makes the side the linear problem J y = J x - r at the final weights, and solves it into side->point. */
static int linearize(rm_search *search)
{
    rm_side *side = &search->side;
    const int status = rm_subtract_product(side->context, side->rows, NULL, side->x, search->change);
    for (int32_t i = 0; status == 0 && i < side->rows->count; i++)
        if (!rm_rows_is_constraint(side->rows, i))
            side->rhs[i] = search->best.misfit[i] - search->change[i];
    rm_loss_linearize(&search->loss, search->best.z, NULL, 1, side->root_weight, NULL);
    rm_inner_trust(side->fit->linear.problem, false);
    return status ? status : rm_side_settle(side, true);
}

/* The length of the undamped step: by so much x is in doubt, however the iteration ended. */
static int measure_doubt(rm_search *search, double *length)
{
    rm_side *side = &search->side;
    const int status = rm_linear_solve_for(&side->fit->linear, &(rm_system){.rhs = search->best.misfit}, 1,
                                           side->step, NULL);
    *length = status ? INFINITY : rm_norm(side->rows->columns, NULL, side->step);
    return status == ROWMERGE_UNTRUSTWORTHY ? 0 : status;
}

/* Puts into side->step the free motion after which x - origin has the least norm, over the datum if there is
 * one. *worthwhile tells whether it is above the tolerances, and above the doubt in x. */
static int find_motion(rm_search *search, const double *origin, bool *worthwhile)
{
    rm_side *side = &search->side;
    const rm_linear *linear = &side->fit->linear;
    const rm_options *options = &side->context->options;
    const int32_t n = side->rows->columns;
    double *back = search->target;
    for (int32_t j = 0; j < n; j++)
        back[j] = origin[j] - side->x[j];
    double doubt = 0;
    int status = side->fit->source.terms->damping ? 0 : measure_doubt(search, &doubt);
    if (status || doubt >= rm_norm(n, NULL, back))
        return status;
    status = rm_subtract_product(side->context, side->rows, NULL, back, search->rhs);
    for (int32_t j = 0; j < n; j++)
        search->spring[j] = -back[j];
    const rm_system system = {
        .rhs = search->rhs, .target = search->spring, .held = side->multiplier ? search->spring : NULL};
    if (status == 0)
        status = rm_linear_solve_for(linear, &system, 1, side->step, NULL);
    for (int32_t j = 0; status == 0 && j < n; j++)
        side->step[j] += back[j];
    const double least =
        rm_larger(sqrt(options->cost_tolerance) * rm_norm(n, NULL, back),
                  rm_larger(options->step_tolerance, RM_BOUND_MARGIN) * rm_norm(n, NULL, side->x));
    *worthwhile = status == 0 && rm_norm(n, NULL, side->step) > rm_larger(least, doubt);
    return status == ROWMERGE_UNTRUSTWORTHY ? 0 : status;
}

/* Follows side->step and descends again. If that ends higher, it goes back and clears *kept. */
static int try_motion(rm_search *search, double *former, bool *kept)
{
    rm_side *side = &search->side;
    const rm_fit_terms *terms = side->fit->source.terms;
    const rm_options *options = &side->context->options;
    const int32_t n = side->rows->columns;
    const int64_t convergence = side->fit->outcome.convergence;
    const double rounding =
        rm_larger(options->step_tolerance, RM_BOUND_MARGIN) * rm_norm(n, search->norm, side->x);
    const double highest = search->best.cost * (1 + sqrt(options->cost_tolerance)) +
                           rounding * (rounding + sqrt(search->best.cost));
    memcpy(former, side->x, (size_t)n * sizeof *former);
    for (int32_t j = 0; j < n; j++)
        side->point[j] = rm_terms_active(terms, j, side->x[j])
                             ? side->x[j]
                             : rm_terms_clamp(terms, j, side->x[j] + side->step[j]);
    int status = rm_search_move(search, side->point, kept);
    if (status || !*kept || (status = rm_search_descend(search, options->cost_tolerance)))
        return status;
    *kept = search->best.cost <= highest && side->fit->outcome.convergence < RM_AT_LIMIT;
    if (*kept)
        return 0;
    side->fit->outcome.convergence = convergence;
    memcpy(side->x, former, (size_t)n * sizeof *former);
    return rm_search_start(search);
}

/* Damped steps drift along the motions of a free network. Leaves the side linearized. */
static int reach_datum(rm_search *search, const double *origin, double *former)
{
    rm_side *side = &search->side;
    bool going = true;
    for (int round = 0;; round++) {
        int status = linearize(search);
        if (status || side->fit->outcome.convergence >= RM_AT_LIMIT ||
            rm_linear_figure(&side->fit->linear, "nullity") == 0)
            return status;
        bool worthwhile = false;
        if ((status = find_motion(search, origin, &worthwhile)) || !worthwhile)
            return status;
        if (!going || round == RM_DATUM_ROUNDS)
            break;
        if ((status = try_motion(search, former, &going)))
            return status;
    }
    rm_side_warn(side, "x is a minimiser, but not the one nearest to the start: the Jacobian's rank defect "
                       "is no free motion, or the start is far away");
    return 0;
}

/* Failed steps end a search at a minimum, but also where the Jacobian is wrong or the model fails all around.
 * The solution of the linearization, in side->point, tells which. */
static int judge(rm_search *search)
{
    rm_side *side = &search->side;
    rm_outcome *outcome = &side->fit->outcome;
    const int32_t n = side->rows->columns;
    for (int32_t j = 0; j < n; j++)
        side->step[j] = side->point[j] - side->x[j];
    const int status = rm_subtract_product(side->context, side->rows, NULL, side->step, search->change);
    if (status)
        return status;
    rm_view_whiten(&search->loss.view, search->change);
    const double promised = -0.5 * rm_loss_slope(&search->loss, search->best.z, search->change);
    const double rounding = rm_larger(side->context->options.step_tolerance, RM_WIDEST_MARGIN) *
                            rm_norm(n, search->norm, side->x);
    const double least = rm_larger(RM_STALLED_GAIN, sqrt(side->context->options.cost_tolerance));
    if (outcome->convergence == RM_AT_LIMIT) {
        rm_side_warn(side, "the nonlinear fit has not converged in %" PRId64 " iterations",
                     outcome->iterations);
    } else if (search->troubled && search->ratio < RM_TRUSTED_GAIN &&
               promised > least * search->best.cost + rounding * rounding) {
        outcome->convergence = RM_STALLED;
        rm_side_warn(side, "the nonlinear fit has stalled: no step gains what the Jacobian promises; it may "
                           "be wrong, or the model may fail or jump nearby");
    }
    return 0;
}

/* The norm and the cost are the model's own, which has more digits than J x - (J x - r). */
static int conclude(rm_search *search)
{
    rm_side *side = &search->side;
    rm_outcome *outcome = &side->fit->outcome;
    int status = judge(search);
    if (status == 0 && !(status = rm_side_record_factor(side, 1)) &&
        !(status = rm_view_set(&search->loss.view, side->fit->source.input, side->root_weight)))
        status = rm_side_record_solution(side, &search->loss.view);
    if (status)
        return status;
    /* x has passed the iteration's own tests. The linearization's error has been warned of. */
    if (outcome->verdict == RM_ANSWER_UNTRUSTWORTHY) {
        outcome->verdict = RM_ANSWER_DOUBTFUL;
        rm_side_warn(side, "the model is nearly singular at x, so other points may fit as well, and the "
                           "statistics cannot be trusted");
    }
    rm_view_whiten(&search->loss.view, search->best.misfit);
    outcome->norms[0] = rm_norm(side->rows->count, NULL, search->best.misfit);
    outcome->cost = search->best.cost;
    outcome->scale = search->loss.kind == RM_LOSS_NONE ? NAN : search->loss.scale;
    outcome->factorizations = side->fit->linear.factorizations;
    double *rhs = rm_inner_change(search->model->jacobian)->given.rows.rhs;
    for (int32_t i = 0; i < side->rows->count; i++)
        rhs[i] = isnan(rhs[i]) ? NAN : side->rhs[i];
    return 0;
}

static int run(rm_search *search, const double *origin, double *former)
{
    int status = rm_loss_init(&search->side, &search->loss);
    if (status == 0)
        status = rm_search_start(search);
    if (status == 0 && search->side.rows->constraints > 0)
        status = meet_constraints(search);
    if (status == 0)
        status = minimise(search);
    if (status == 0)
        status = reach_datum(search, origin, former);
    return status ? status : conclude(search);
}

static void take_arrays(rm_search *search, rm_scratch *scratch)
{
    double **per_row[] = {&search->best.misfit, &search->best.z, &search->trial.misfit, &search->trial.z,
                          &search->residual,    &search->goal,   &search->rhs,          &search->change};
    double **per_unknown[] = {&search->norm, &search->spring, &search->target};
    for (size_t k = 0; k < sizeof per_row / sizeof *per_row; k++)
        *per_row[k] = rm_scratch_zeroed(scratch, search->rows, sizeof(double));
    for (size_t k = 0; k < sizeof per_unknown / sizeof *per_unknown; k++)
        *per_unknown[k] = rm_scratch_zeroed(scratch, search->columns, sizeof(double));
}

int rm_fit_nonlinear(rm_fit *fit, const rm_model *model, double *x)
{
    const rm_rows *rows = &fit->source.input->given.rows;
    rm_search search = {.model = model,
                        .damping = RM_FIRST_DAMPING,
                        .caution = 1,
                        .rows = rows->count,
                        .columns = rows->columns};
    rm_scratch scratch = {.context = &fit->context};
    take_arrays(&search, &scratch);
    double *former = rm_scratch_take(&scratch, rows->columns, sizeof *former);
    int status = scratch.status ? scratch.status : rm_side_open(fit, &search.side);
    if (status == 0) {
        fit->relay.share = RM_STEP_SHARE;
        fit->outcome.shared = true;
        rm_side_select(&search.side, 0);
        for (int32_t j = 0; j < search.columns; j++)
            search.side.x[j] = rm_terms_clamp(fit->source.terms, j, x[j]);
        status = run(&search, x, former);
        memcpy(x, search.side.x, (size_t)search.columns * sizeof *x);
    }
    rm_loss_release(&search.loss);
    rm_side_close(&search.side);
    rm_scratch_release(&scratch);
    return status;
}
