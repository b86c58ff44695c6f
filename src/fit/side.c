/* A side's arrays, its bounded solve, and its last solve. */
#include "fit/side.h"

#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/view.h"

static void *take(const rm_context *context, int64_t count, size_t size, int *status)
{
    void *block = *status ? NULL : rm_allocate_zeroed(context, count, size);
    *status = block ? 0 : ROWMERGE_OUT_OF_MEMORY;
    return block;
}

static int open_outcome(rm_fit *fit)
{
    const rm_context *context = &fit->context;
    const rm_rows *rows = &fit->source.input->given.rows;
    const int64_t sides = rows->sides;
    rm_outcome *outcome = &fit->outcome;
    rm_outcome_release(context, outcome);
    outcome->rank = outcome->constraint_rank = outcome->least_freedom = INFINITY;
    outcome->condition = outcome->optimality = outcome->scale = NAN;
    int status = 0;
    outcome->x = take(context, rows->columns * sides, sizeof(double), &status);
    outcome->norms = take(context, 2 * sides, sizeof(double), &status);
    if (fit->source.terms->lower)
        outcome->multiplier = take(context, rows->columns * sides, sizeof(double), &status);
    if (context->options.robust != RM_LOSS_NONE || context->options.snoop > 0)
        outcome->root_weight = take(context, rows->count * sides, sizeof(double), &status);
    return status;
}

int rm_side_open(rm_fit *fit, rm_side *side)
{
    const rm_context *context = &fit->context;
    const rm_rows *rows = &fit->source.input->given.rows;
    *side = (rm_side){fit, context, .rows = rows};
    int status = open_outcome(fit);
    side->root_weight = take(context, rows->count, sizeof(double), &status);
    side->rhs = take(context, rows->count, sizeof(double), &status);
    side->misfit = take(context, rows->count, sizeof(double), &status);
    side->step = take(context, rows->columns, sizeof(double), &status);
    side->point = take(context, rows->columns, sizeof(double), &status);
    side->firm = take(context, rows->columns, sizeof(bool), &status);
    return status;
}

void rm_side_close(rm_side *side)
{
    void *arrays[] = {side->root_weight, side->rhs, side->misfit, side->step, side->point, side->firm};
    for (size_t k = 0; side->fit && k < sizeof arrays / sizeof arrays[0]; k++)
        rm_free(side->context, arrays[k]);
}

void rm_side_select(rm_side *side, int32_t number)
{
    const rm_fit_terms *terms = side->fit->source.terms;
    const rm_outcome *outcome = &side->fit->outcome;
    const int64_t offset = (int64_t)number * side->rows->columns;
    side->number = number;
    side->x = outcome->x + offset;
    side->multiplier = outcome->multiplier ? outcome->multiplier + offset : NULL;
    side->confirmed = true;
    side->started = terms->start && rm_fit_is_iterated(side->fit->source);
    for (int32_t j = 0; side->started && j < side->rows->columns; j++)
        side->x[j] = rm_terms_clamp(terms, j, terms->start[offset + j]);
    rm_side_read(side->rows, NULL, number, side->root_weight, side->rhs);
}

rm_system rm_side_system(const rm_side *side)
{
    return (rm_system){side->root_weight, side->rhs, .damping = side->fit->source.terms->damping};
}

/* A start tells which bounds to try first, and no more: far from the solution it would cost digits. */
int rm_side_minimise(rm_side *side)
{
    const rm_fit_terms *terms = side->fit->source.terms;
    memcpy(side->point, side->x, (size_t)side->rows->columns * sizeof *side->point);
    rm_bounded bounded = {&side->fit->linear,
                          terms,
                          rm_side_system(side),
                          .guess = side->started ? side->point : NULL,
                          .step = side->step,
                          .x = side->x,
                          .multiplier = side->multiplier,
                          .firm = side->firm};
    const int status = rm_bounded_solve(&bounded);
    side->started = true;
    side->confirmed = bounded.confirmed;
    return status;
}

/* Holds the active unknowns, or only those that must stay so. Returns whether that is a change. */
static bool choose_holds(const rm_side *side, bool all, double *held)
{
    const rm_fit_terms *terms = side->fit->source.terms;
    bool changed = false;
    for (int32_t j = 0; j < side->rows->columns; j++) {
        const bool needed = all || side->firm[j] || terms->lower[j] == terms->upper[j];
        const bool hold = needed && rm_terms_active(terms, j, side->x[j]);
        changed = changed || hold == (bool)isnan(held[j]);
        held[j] = hold ? side->x[j] : NAN;
    }
    return changed;
}

/* Solves with the holds and, if `wanted`, takes the result for x unless it passes a bound. */
static int solve_on_face(rm_side *side, const rm_system *system, bool wanted, bool *taken)
{
    rm_linear *linear = &side->fit->linear;
    const int status = rm_linear_solve(linear, system, side->point);
    if (status || !wanted)
        return status;
    for (int32_t j = 0; j < side->rows->columns; j++)
        side->point[j] = isnan(system->held[j]) ? side->point[j] : system->held[j];
    *taken = rm_snap_to_bounds(linear, side->fit->source.terms, side->point) <= RM_PASSED_BY_ERROR;
    if (*taken)
        memcpy(side->x, side->point, (size_t)side->rows->columns * sizeof *side->x);
    return 0;
}

/* Bounds come before the hard rows. Where they keep those from being met, the rows get the values they have,
 * so that they do not pull at the holds. */
static int relax_hard_rows(rm_side *side, double *rhs)
{
    int32_t missed = 0;
    const int status = rm_side_find_missed(side, NULL, &missed);
    for (int32_t i = 0; status == 0 && i < side->rows->count; i++)
        rhs[i] = side->rhs[i] -
                 (missed > 0 && rm_row_is_hard(side->rows, side->root_weight, i) ? side->misfit[i] : 0);
    return status;
}

/* Every minimiser lies on the bounds whose multipliers are not zero. So if the solution of least norm on
 * those meets the other bounds, it is the least of all. */
static int settle_on_bounds(rm_side *side, bool fixed, double *held, double *rhs)
{
    const rm_system system = {side->root_weight, rhs, side->fit->source.terms->damping, NULL, held};
    bool taken = false;
    int status = relax_hard_rows(side, rhs);
    choose_holds(side, fixed, held);
    if (status || (status = solve_on_face(side, &system, !fixed, &taken)) || fixed)
        return status;
    if (!taken && rm_linear_figure(&side->fit->linear, "nullity") > 0)
        rm_side_warn(side,
                     "the bounds may leave several minimisers, and x is not assured to have the least norm");
    return choose_holds(side, true, held) ? solve_on_face(side, &system, !taken, &taken) : 0;
}

int rm_side_settle(rm_side *side, bool fixed)
{
    if (!side->multiplier) {
        const rm_system system = rm_side_system(side);
        return rm_linear_solve(&side->fit->linear, &system, fixed ? side->point : side->x);
    }
    rm_scratch scratch = {.context = side->context};
    double *held = rm_scratch_zeroed(&scratch, side->rows->columns, sizeof *held);
    double *rhs = rm_scratch_take(&scratch, side->rows->count, sizeof *rhs);
    const int status = scratch.status ? scratch.status : settle_on_bounds(side, fixed, held, rhs);
    rm_scratch_release(&scratch);
    return status;
}
