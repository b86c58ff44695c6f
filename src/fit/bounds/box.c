#include "fit/bounds/box.h"

#include "base/numbers.h"
#include "fit/view.h"

int rm_box_measure(rm_box *box)
{
    const rm_bounded *problem = box->problem;
    for (int32_t j = 0; j < box->columns; j++) {
        const double base = problem->base ? problem->base[j] : 0;
        box->to_lower[j] = problem->terms->lower[j] - base - problem->step[j];
        box->to_upper[j] = problem->terms->upper[j] - base - problem->step[j];
    }
    return rm_subtract_product(box->context, &problem->linear->input->given.rows, box->rhs, problem->step,
                               box->misfit);
}

/* Two springs on one unknown act as one, anchored at their weighted mean. */
static void add_damping(rm_box *box, double share)
{
    const rm_system *system = &box->problem->system;
    for (int32_t j = 0; j < box->columns; j++) {
        if (system->damping[j] == 0)
            continue;
        const double both = hypot(box->spring[j], system->damping[j]);
        const double own = box->spring[j] / both, other = system->damping[j] / both;
        const double target = (system->target ? system->target[j] : 0) - box->problem->step[j];
        box->anchor[j] = own * own * box->anchor[j] + other * other * share * target;
        box->spring[j] = both;
    }
}

int rm_box_newton(rm_box *box, double share)
{
    const rm_bounded *problem = box->problem;
    if (problem->system.damping)
        add_damping(box, share);
    for (int32_t i = 0; i < box->rows; i++)
        box->scaled[i] = share * box->misfit[i];
    const rm_system system = {problem->system.root_weight, box->scaled, box->spring, box->anchor, NULL};
    return rm_linear_solve(problem->linear, &system, box->move);
}

int rm_box_advance(rm_box *box, double length)
{
    for (int32_t j = 0; j < box->columns; j++) {
        box->move[j] *= length;
        box->problem->step[j] += box->move[j];
        box->to_lower[j] -= box->move[j];
        box->to_upper[j] -= box->move[j];
    }
    return rm_subtract_product(box->context, &box->problem->linear->input->given.rows, box->misfit, box->move,
                               box->misfit);
}

double rm_box_size(const rm_box *box)
{
    const double *unit = box->problem->linear->unit;
    return rm_larger(rm_larger(box->base_size, rm_scaled_norm(box->columns, unit, box->problem->step)),
                     rm_scaled_norm(box->columns, unit, box->stretch));
}
