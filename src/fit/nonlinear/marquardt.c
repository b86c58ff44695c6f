/* Levenberg-Marquardt. A step s minimises |J s + r|^2 + mu |D s|^2 within the bounds and the constraints,
 * which is a damped linear fit: J'J is never formed. The ratio of its gain to the predicted one decides
 * whether it is taken, and steers mu as in Nielsen's rule (Madsen, Nielsen and Tingleff, Methods for
 * Non-Linear Least Squares Problems). Here mu may fall faster, since a network is nearly linear and wants
 * Gauss-Newton steps. */
#include "base/numbers.h"
#include "fit/nonlinear/search.h"

/* The caller's damping pulls x to zero and Marquardt's the step. On one unknown they act as one spring. */
static void set_springs(const rm_search *search)
{
    const rm_side *side = &search->side;
    const double *own = side->fit->source.terms->damping;
    const double root = sqrt(search->damping);
    for (int32_t j = 0; j < side->rows->columns; j++) {
        const double spring = root * search->norm[j], damping = own ? own[j] : 0;
        search->spring[j] = damping > 0 ? hypot(spring, damping) : spring;
        const double share = damping > 0 ? damping / search->spring[j] : 0;
        search->target[j] = -share * share * side->x[j];
    }
}

/* Leaves side->step, side->point at its end, and the whitened change of the misfit. */
static int find_step(rm_search *search)
{
    rm_side *side = &search->side;
    const rm_rows *rows = side->rows;
    int status = rows->constraints
                     ? rm_subtract_product(side->context, rows, search->goal, side->x, search->change)
                     : 0;
    rm_loss_linearize(&search->loss, search->best.z, search->best.misfit, search->caution, side->root_weight,
                      search->rhs);
    for (int32_t i = 0; rows->constraints && i < rows->count; i++)
        search->rhs[i] = rm_rows_is_constraint(rows, i) ? search->change[i] : search->rhs[i];
    set_springs(search);
    rm_inner_trust(side->fit->linear.problem,
                   rows->constraints == 0 && search->damping >= RM_NEGLIGIBLE_DAMPING);
    const rm_system system = {side->root_weight, search->rhs, search->spring, search->target, NULL};
    rm_bounded bounded = {
        &side->fit->linear, side->fit->source.terms, system, side->x, side->x, true, side->step, side->point,
        side->multiplier,   .firm = side->firm};
    if (status == 0 && !(status = rm_bounded_solve(&bounded)) &&
        !(status = rm_subtract_product(side->context, rows, NULL, side->step, search->change)))
        rm_view_whiten(&search->loss.view, search->change);
    return status;
}

/* What the step gains if the model is linear. */
static double predict(const rm_search *search)
{
    const rm_side *side = &search->side;
    const double *own = side->fit->source.terms->damping;
    double gain = -rm_loss_slope(&search->loss, search->best.z, search->change);
    for (int32_t i = 0; i < side->rows->count; i++) {
        const double given = search->loss.root_weight[i];
        const double change = given > 0 ? search->change[i] * (side->root_weight[i] / given) : 0;
        gain -= 0.5 * change * change;
    }
    for (int32_t j = 0; own && j < side->rows->columns; j++)
        gain -= own[j] * (side->x[j] + 0.5 * side->step[j]) * (own[j] * side->step[j]);
    return gain;
}

/* The largest cosine between the residuals and a column of the Jacobian that no bound blocks. Under
 * constraints it need not vanish, and the other tests serve. */
static int measure_gradient(const rm_search *search, double *cosine)
{
    const rm_side *side = &search->side;
    const rm_fit_terms *terms = side->fit->source.terms;
    double *descent = search->target;
    rm_loss_pull(&search->loss, search->best.z, search->change);
    const double length = rm_norm(side->rows->count, NULL, search->change);
    const int status = rm_view_gradient(&search->loss.view, search->change, descent);
    *cosine = 0;
    for (int32_t j = 0; status == 0 && j < side->rows->columns; j++) {
        if (terms->damping)
            descent[j] -= terms->damping[j] * (terms->damping[j] * side->x[j]);
        const bool blocked =
            terms->lower && side->x[j] == (descent[j] < 0 ? terms->lower[j] : terms->upper[j]);
        if (!blocked && descent[j] != 0)
            *cosine = rm_larger(*cosine, fabs(descent[j]) / (search->norm[j] * length));
    }
    return status;
}

static void steer(rm_search *search, double ratio)
{
    if (search->failed) {
        search->damping =
            rm_larger(search->damping, search->troubled ? RM_LEAST_DAMPING : RM_NEGLIGIBLE_DAMPING);
        search->damping *= search->growth;
        search->growth *= 2;
        search->caution = rm_smaller(1, 10 * search->caution);
        search->troubled = true;
        return;
    }
    const double centred = 2 * ratio - 1, factor = 1 - centred * centred * centred;
    search->damping *= rm_larger(factor, rm_larger(rm_smaller(fabs(factor), 1.0 / 3), RM_FASTEST_FALL));
    if (search->damping < (search->troubled ? RM_LEAST_DAMPING : RM_NEGLIGIBLE_DAMPING))
        search->damping = 0;
    search->growth = 2;
    search->caution = rm_larger(RM_LEAST_CAUTION, (ratio > 0.75 ? 0.3 : 1) * search->caution);
}

/* A step may be small only because it is damped. That is no sign of convergence, unless a longer one has
 * failed. */
static bool is_held_back(const rm_search *search, double predicted)
{
    const rm_side *side = &search->side;
    const double length = rm_norm(side->rows->columns, search->norm, side->step);
    return !search->troubled && search->damping > 0 &&
           search->damping * length * length > RM_HELD_BACK * predicted;
}

/* Tries one step. *reason stays RM_NOT_ITERATED unless a test is met. */
static int take_step(rm_search *search, double cost_tolerance, int64_t *reason)
{
    rm_side *side = &search->side;
    const int32_t n = side->rows->columns;
    int status = find_step(search);
    if (status || (status = rm_search_evaluate(search, side->point, &search->trial)))
        return status;
    const double predicted = predict(search), gain = search->best.cost - search->trial.cost;
    const double negligible = cost_tolerance * search->best.cost;
    const bool flat = predicted <= negligible && fabs(gain) <= negligible;
    const bool small = rm_norm(n, search->norm, side->step) <=
                       side->context->options.step_tolerance * rm_norm(n, search->norm, side->x);
    const bool held_back = (flat || small) && is_held_back(search, predicted);
    bool moved = flat || (gain > 0 && gain >= RM_LEAST_GAIN * predicted);
    if (moved && (status = rm_search_move(search, side->point, &moved)))
        return status;
    if (predicted > RM_WIDEST_MARGIN * search->best.cost)
        search->ratio = moved ? gain / predicted : 0;
    search->failed = !moved && !held_back;
    steer(search, held_back ? 1 : gain / predicted);
    if ((flat || small || search->damping > RM_MOST_DAMPING) && !held_back)
        *reason = flat ? RM_SMALL_GAIN : RM_SMALL_STEP;
    return 0;
}

int rm_search_descend(rm_search *search, double cost_tolerance)
{
    const rm_options *options = &search->side.context->options;
    rm_outcome *outcome = &search->side.fit->outcome;
    int status = 0;
    search->failed = false;
    search->growth = 2;
    search->damping = rm_smaller(search->damping, RM_FIRST_DAMPING);
    for (outcome->convergence = RM_NOT_ITERATED; status == 0 && outcome->convergence == RM_NOT_ITERATED;) {
        double cosine = INFINITY;
        if (!search->failed && (status = measure_gradient(search, &cosine)))
            break;
        if (cosine <= options->gradient_tolerance) {
            outcome->convergence = RM_SMALL_GRADIENT;
        } else if (outcome->iterations >= options->max_iterations) {
            outcome->convergence = RM_AT_LIMIT;
        } else {
            outcome->iterations++;
            status = take_step(search, cost_tolerance, &outcome->convergence);
        }
    }
    return status;
}
