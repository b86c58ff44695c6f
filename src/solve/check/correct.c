#include "solve/misfit.h"

#include <string.h>

#include "factor/stored_q.h"

static int64_t length_of(const rm_misfit *m)
{
    return (int64_t)m->rows->columns * m->sides;
}

static void keep_hard_places(const rm_misfit *m, double *x)
{
    for (int64_t j = 0; j < m->rows->columns; j++)
        for (int32_t k = 0; k < m->sides && m->basic->kind[j] != RM_HARD; k++)
            x[j * m->sides + k] = 0;
}

static int substitute_with_border(const rm_misfit *m, double *x, double *dense)
{
    const rm_basic *basic = m->basic;
    const size_t bytes = (size_t)length_of(m) * sizeof *x;
    int status = 0;
    /* The dense rows see the hard places' share of x as given. */
    if (basic->hard > 0) {
        keep_hard_places(m, x);
        status = rm_solve_backward(m->context, &basic->r, m->sides, x);
    }
    rm_misfit_move_to(m, basic->hard > 0 ? x : NULL, NULL);
    memcpy(x, basic->factor->c, bytes);
    if (!status)
        status = rm_misfit_dense(m, basic->dense.count, dense);
    if (!status)
        status = rm_border_solve(m->context, basic, m->sides, dense, x);
    for (int32_t k = 0; k < basic->hard; k++) {
        const int64_t at = (int64_t)basic->hard_place[k] * m->sides;
        memcpy(x + at, basic->factor->c + at, (size_t)m->sides * sizeof *x);
    }
    return status;
}

int rm_substitute(const rm_misfit *misfit, double *x)
{
    const rm_basic *basic = misfit->basic;
    int status = 0;
    memcpy(x, basic->factor->c, (size_t)length_of(misfit) * sizeof *x);
    if (basic->border.rows > 0) {
        double *dense =
            rm_allocate(misfit->context, (int64_t)basic->dense.count * misfit->sides, sizeof *dense);
        status = dense ? substitute_with_border(misfit, x, dense) : ROWMERGE_OUT_OF_MEMORY;
        rm_free(misfit->context, dense);
    }
    return status ? status : rm_solve_backward(misfit->context, &basic->r, misfit->sides, x);
}

static int reduce_through_q(const rm_misfit *m, bool constraints, double *c)
{
    double *values = rm_allocate(m->context, (int64_t)m->rows->count * m->sides, sizeof *values);
    int status = values ? rm_misfit_values(m, constraints, values) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_stored_q_apply(m->context, m->basic->factor->stored_q, &m->basic->r.tasks, m->sides,
                                   values, c);
    rm_free(m->context, values);
    return status;
}

/* The residuals of one kind of row, brought to the places: Q^T r, or R^-T A^T r. */
static int reduce(const rm_misfit *m, bool through_q, bool constraints, double *c)
{
    int status = through_q ? reduce_through_q(m, constraints, c) : rm_misfit_gradient(m, constraints, c);
    if (!status && !through_q)
        status = rm_solve_forward(m->context, &m->basic->r, m->sides, c);
    for (int64_t j = 0; m->within && j < m->rows->columns; j++)
        if (!m->within[j])
            memset(c + j * m->sides, 0, (size_t)m->sides * sizeof *c);
    return status;
}

/* A step that gives the sparse constraints their least misfit. It goes through all of R, since the hard rows
 * need not be well conditioned on the hard places alone. `allowed` receives that of the dense ones. */
static int meet_constraints(const rm_misfit *m, bool through_q, double *step, double *allowed)
{
    const rm_basic *basic = m->basic;
    int status = basic->hard > 0 ? reduce(m, through_q, true, step) : 0;
    keep_hard_places(m, step);
    if (!status && basic->conflict.misfit.columns > 0)
        status = rm_misfit_dense(m, basic->dense.constraints, allowed);
    if (!status)
        status = rm_conflict_resolve(m->context, basic, m->sides, step, allowed);
    return status ? status : rm_solve_backward(m->context, &basic->r, m->sides, step);
}

/* A step that leaves the sparse constraints as they are, meets the dense ones, and fits the equations. */
static int fit_equations(const rm_misfit *m, bool through_q, const double *allowed, double *dense,
                         double *step)
{
    const rm_basic *basic = m->basic;
    int status = reduce(m, through_q, false, step);
    if (!status)
        status = rm_misfit_dense(m, through_q ? basic->dense.count : basic->dense.constraints, dense);
    for (int64_t at = 0; at < (int64_t)basic->dense.constraints * m->sides; at++)
        dense[at] += allowed[at];
    if (!status)
        status =
            (through_q ? rm_border_solve : rm_border_solve_normal)(m->context, basic, m->sides, dense, step);
    return status ? status : rm_solve_backward(m->context, &basic->r, m->sides, step);
}

int rm_correct(const rm_misfit *misfit, bool through_q, const double *x, double *step)
{
    const rm_basic *basic = misfit->basic;
    const bool constrained = basic->hard > 0 || basic->dense.constraints > 0;
    const int64_t dense_length = (int64_t)basic->dense.count * misfit->sides, length = length_of(misfit);
    double *dense =
        rm_allocate_zeroed(misfit->context, 2 * dense_length + (constrained ? length : 0), sizeof *dense);
    if (!dense)
        return ROWMERGE_OUT_OF_MEMORY;
    double *allowed = dense + dense_length, *first_step = allowed + dense_length;
    int status = 0;
    rm_misfit_move_to(misfit, x, NULL);
    if (constrained) {
        status = meet_constraints(misfit, through_q, first_step, allowed);
        rm_misfit_move_to(misfit, x, first_step);
    }
    if (!status)
        status = fit_equations(misfit, through_q, allowed, dense, step);
    for (int64_t at = 0; constrained && !status && at < length; at++)
        step[at] += first_step[at];
    rm_free(misfit->context, dense);
    return status;
}
