/* Block principal pivoting (Portugal, Judice and Vicente), also called the primal-dual active-set method:
 * hold the active unknowns, solve, and then release all whose multiplier has the wrong sign and hold all that
 * have passed a bound. It needs a handful of solves on well-conditioned problems and from a good guess, and
 * may wander on others.
 *
 * An unknown is held by a stiff spring whose anchor moves until it lies on its bound: the method of
 * multipliers. Unlike a constraint, a spring cannot contradict others, and its force is a valid multiplier
 * even where those are not unique. Moving the anchors costs a solve but no factorization. */
#include "base/numbers.h"
#include "fit/bounds/box.h"

void rm_box_attach(rm_box *box, int32_t j, int side, double pull, double size)
{
    const double excess = size > 0 ? fabs(pull) * box->problem->linear->unit[j] / size : 0;
    const double ratio = RM_STIFFNESS * sqrt(rm_larger(1, excess));
    box->side[j] = (int8_t)side;
    box->stiffness[j] = ratio * box->column_norm[j];
    box->stretch[j] = side * fabs(pull) / (ratio * ratio);
}

static double to_bound(const rm_box *box, int32_t j)
{
    return box->side[j] < 0 ? box->to_lower[j] : box->to_upper[j];
}

static int solve_on_active_set(rm_box *box)
{
    for (int32_t j = 0; j < box->columns; j++) {
        box->spring[j] = box->side[j] ? box->stiffness[j] : 0;
        box->anchor[j] = box->side[j] ? to_bound(box, j) - box->stretch[j] : 0;
    }
    const int status = rm_box_newton(box, 1);
    return status ? status : rm_box_advance(box, 1);
}

/* Moves the anchors and changes the active set. Returns the changes; *gap is the farthest that a held unknown
 * lies from its bound, scaled. */
static int64_t exchange(rm_box *box, double margin, double *gap)
{
    const rm_fit_terms *terms = box->problem->terms;
    const double *unit = box->problem->linear->unit;
    int64_t changes = 0;
    *gap = 0;
    for (int32_t j = 0; j < box->columns; j++) {
        const int8_t before = box->side[j];
        if (before) {
            *gap = rm_larger(unit[j] * fabs(to_bound(box, j)), *gap);
            box->stretch[j] -= to_bound(box, j);
            if (before * box->stretch[j] < 0 && terms->lower[j] < terms->upper[j])
                box->stretch[j] = box->side[j] = 0;
        } else if (unit[j] * box->to_lower[j] > margin) {
            box->side[j] = -1;
        } else if (unit[j] * box->to_upper[j] < -margin) {
            box->side[j] = 1;
        }
        changes += box->side[j] != before;
    }
    return changes;
}

/* Keeps the forces. */
static void stiffen(rm_box *box, double gap)
{
    for (int32_t j = 0; j < box->columns; j++)
        if (box->side[j] && box->problem->linear->unit[j] * fabs(to_bound(box, j)) > gap) {
            box->stiffness[j] *= RM_STIFFNESS;
            box->stretch[j] /= RM_STIFFNESS * RM_STIFFNESS;
        }
}

int rm_box_pivot(rm_box *box, int patience, int stiffenings)
{
    double fewest = INFINITY, former_gap = INFINITY;
    int status = rm_box_measure(box);
    for (int failures = 0; status == 0 && failures <= patience && stiffenings >= 0;) {
        if ((status = solve_on_active_set(box)))
            break;
        const double margin = box->margin * rm_box_size(box);
        double gap;
        const int64_t changes = exchange(box, margin, &gap);
        if (changes == 0 && gap <= margin) {
            box->problem->confirmed = true;
            break;
        }
        if (changes > 0 && (double)changes <= RM_PIVOT_PROGRESS * fewest) {
            fewest = (double)changes;
        } else if (changes > 0) {
            failures++;
            box->margin = rm_smaller(2 * box->margin, RM_WIDEST_MARGIN);
        } else if (!(RM_LEAST_SPRING_GAIN * gap <= former_gap)) {
            stiffenings--;
            stiffen(box, rm_larger(margin, gap / (RM_LEAST_SPRING_GAIN * RM_LEAST_SPRING_GAIN)));
        }
        former_gap = changes > 0 ? INFINITY : gap;
        if (changes > 0)
            status = rm_box_measure(box);
    }
    return status;
}
