/* Figures of fits. A plain problem has them too, as a fit that needed nothing. */
#include "api/figures.h"
#include "api/linear.h"

static const rm_outcome *outcome_of(const rowmerge_problem *problem)
{
    static const rm_outcome plain = {.factorizations = 1, .optimality = NAN, .scale = NAN};
    return problem->fit ? &problem->fit->outcome : &plain;
}

static double active_bounds(const rowmerge_problem *problem)
{
    const rm_rows *rows = &problem->input.given.rows;
    int64_t count = 0;
    for (int64_t side = 0; problem->terms.lower && side < rows->sides; side++)
        for (int32_t j = 0; j < rows->columns; j++)
            count += rm_terms_active(&problem->terms, j, problem->solution->x[side * rows->columns + j]) != 0;
    return (double)count;
}

static double rejected(const rowmerge_problem *problem)
{
    return (double)outcome_of(problem)->rejections;
}

static double iterations(const rowmerge_problem *problem)
{
    return (double)outcome_of(problem)->iterations;
}

static double factorizations(const rowmerge_problem *problem)
{
    return (double)outcome_of(problem)->factorizations;
}

static double evaluations(const rowmerge_problem *problem)
{
    return (double)outcome_of(problem)->evaluations;
}

static double cost(const rowmerge_problem *problem)
{
    double sum = outcome_of(problem)->cost;
    for (int32_t side = 0; !problem->fit && side < problem->input.given.rows.sides; side++)
        sum += 0.5 * problem->solution->norms[side] * problem->solution->norms[side];
    return sum;
}

static double robust_scale(const rowmerge_problem *problem)
{
    return outcome_of(problem)->scale;
}

static double optimality(const rowmerge_problem *problem)
{
    return outcome_of(problem)->optimality;
}

static double effective_freedom(const rowmerge_problem *problem)
{
    double freedom = NAN;
    if (problem->terms.damping)
        return problem->fit->effective_freedom;
    return rowmerge_get_real(problem, "degrees_of_freedom", &freedom) ? NAN : freedom;
}

static const char *convergence(const rowmerge_problem *problem)
{
    static const char *const words[] = {"", "gradient", "cost", "step", "limit", "stalled"};
    return words[outcome_of(problem)->convergence];
}

const rm_subject_figure rm_fit_figures[] = {
    {"active_bounds", RM_FIGURE_INTEGER, ROWMERGE_STAGE_SOLVED, active_bounds, NULL},
    {"rejected", RM_FIGURE_INTEGER, ROWMERGE_STAGE_SOLVED, rejected, NULL},
    {"iterations", RM_FIGURE_INTEGER, ROWMERGE_STAGE_SOLVED, iterations, NULL},
    {"factorizations", RM_FIGURE_INTEGER, ROWMERGE_STAGE_SOLVED, factorizations, NULL},
    {"evaluations", RM_FIGURE_INTEGER, ROWMERGE_STAGE_SOLVED, evaluations, NULL},
    {"cost", RM_FIGURE_REAL, ROWMERGE_STAGE_SOLVED, cost, NULL},
    {"robust_scale", RM_FIGURE_REAL, ROWMERGE_STAGE_SOLVED, robust_scale, NULL},
    {"optimality", RM_FIGURE_REAL, ROWMERGE_STAGE_SOLVED, optimality, NULL},
    {"effective_degrees_of_freedom", RM_FIGURE_REAL, ROWMERGE_STAGE_FACTORED, effective_freedom, NULL},
    {"convergence", RM_FIGURE_TEXT, ROWMERGE_STAGE_SOLVED, NULL, convergence},
    {.key = NULL},
};
