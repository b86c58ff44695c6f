/* What the caller should know about a solution that was nevertheless found. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "api/handle.h"
#include "base/messages.h"
#include "base/names.h"
#include "solve/diagnose.h"

/* The first few of some rows or unknowns, as "3, 8, 9 and 12 more", with their names if they have any. */
enum { LISTED = 8, LIST_SIZE = 180 };

typedef struct {
    int kind;
    int64_t count, listed;
    int used;
    char text[LIST_SIZE];
} list;

static void add_to_list(const rowmerge_problem *problem, list *numbers, int64_t index)
{
    if (numbers->count++ > numbers->listed || numbers->listed == LISTED)
        return;
    const rm_label label = rm_label_of(&problem->context, numbers->kind, index);
    if ((size_t)numbers->used + strlen(label.text) + sizeof ",  and 2147483647 more" > LIST_SIZE)
        return;
    numbers->used += snprintf(numbers->text + numbers->used, (size_t)(LIST_SIZE - numbers->used), "%s%s",
                              numbers->listed++ ? ", " : "", label.text);
}

static const char *close_list(list *numbers)
{
    if (numbers->count > numbers->listed)
        (void)snprintf(numbers->text + numbers->used, (size_t)(LIST_SIZE - numbers->used),
                       " and %" PRId64 " more", numbers->count - numbers->listed);
    return numbers->text;
}

__attribute__((format(printf, 2, 3))) static void warn(rm_solution *solution, const char *format, ...)
{
    if (solution->warnings == RM_MOST_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(solution->warning[solution->warnings++], ROWMERGE_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
}

/* The real unknowns, or rows, that stand for each of the caller's. */
static int32_t width_of(const rowmerge_problem *problem)
{
    const rm_rows *rows = rm_handle_rows(problem);
    return problem->context.options.complex_pairs && rows->columns % 2 == 0 && rows->constraints % 2 == 0 ? 2
                                                                                                          : 1;
}

static int list_unknowns(const rowmerge_problem *problem, bool loose, list *unknowns)
{
    const rm_context context = rm_handle_context(problem, false);
    const int32_t n = rm_handle_rows(problem)->columns;
    uint8_t *flags = rm_allocate(&context, n, sizeof *flags);
    if (!flags)
        return ROWMERGE_OUT_OF_MEMORY;
    const int status =
        loose ? rm_basic_loose_unknowns(&context, problem->solver->basic, flags)
              : rm_solver_undetermined(&context, problem->solver, rm_handle_rows(problem), flags);
    for (int32_t j = 0, width = width_of(problem); status == 0 && j < problem->input.given.rows.columns;
         j += width)
        if (flags[j] || flags[j + width - 1])
            add_to_list(problem, unknowns, j / width);
    rm_free(&context, flags);
    return status;
}

/* Where most unknowns are undetermined, their list would hide the few that are at fault. */
static int describe_free_network(const rowmerge_problem *problem, char *text, size_t size)
{
    list loose = {.kind = ROWMERGE_UNKNOWN};
    const int status = list_unknowns(problem, true, &loose);
    const int32_t parts = rm_basic_parts(problem->solver->basic);
    if (loose.count > 0 && 2 * loose.count < problem->input.given.rows.columns / width_of(problem))
        (void)snprintf(text, size, "; loose or cut off from the rest: %s", close_list(&loose));
    else if (parts > 1)
        (void)snprintf(text, size, "; there are at least %d unconnected parts", parts);
    return status;
}

static int warn_of_undetermined(const rowmerge_problem *problem, int64_t rank)
{
    const rm_rows *rows = &problem->input.given.rows;
    list unknowns = {.kind = ROWMERGE_UNKNOWN};
    char detail[2 * LIST_SIZE] = "";
    int status = list_unknowns(problem, false, &unknowns);
    const int32_t columns = rows->columns / width_of(problem);
    if (status == 0 && problem->solver->basic && columns - rank > 1 && 2 * unknowns.count > columns)
        status = describe_free_network(problem, detail, sizeof detail);
    const bool all = unknowns.count == columns && columns > LISTED;
    warn(problem->solution,
         "the rank is %" PRId64
         " for %d unknowns, so x is the solution of least norm%s; undetermined unknowns: %s%s",
         rank, columns, rows->datum ? " over the datum" : "",
         all ? "all, as in a free network" : close_list(&unknowns), detail);
    return status;
}

/* Leaves one state and one misfit for each of the caller's constraints. */
static void join_pairs(const rowmerge_problem *problem, int64_t *state, double *misfit)
{
    for (int32_t i = 0; width_of(problem) == 2 && i < rm_handle_rows(problem)->constraints; i += 2) {
        state[i / 2] = state[i] > state[i + 1] ? state[i] : state[i + 1];
        misfit[i / 2] = hypot(misfit[i], misfit[i + 1]);
    }
}

static void list_constraints(const rowmerge_problem *problem, const int64_t *state, const double *misfit)
{
    list redundant = {.kind = ROWMERGE_CONSTRAINT};
    list contradictory = {.kind = ROWMERGE_CONSTRAINT};
    int32_t worst = -1;
    for (int32_t i = 0; i < rm_handle_rows(problem)->constraints / width_of(problem); i++) {
        if (state[i] == ROWMERGE_REDUNDANT)
            add_to_list(problem, &redundant, i);
        if (state[i] != ROWMERGE_CONTRADICTORY)
            continue;
        add_to_list(problem, &contradictory, i);
        if (worst < 0 || fabs(misfit[i]) > fabs(misfit[worst]))
            worst = i;
    }
    if (worst >= 0)
        warn(problem->solution,
             "contradictory constraints, met in the least-squares sense: %s; constraint %s is missed most, "
             "by %.6g",
             close_list(&contradictory), rm_label_of(&problem->context, ROWMERGE_CONSTRAINT, worst).text,
             fabs(misfit[worst]));
    if (redundant.count > 0)
        warn(problem->solution, "redundant constraints, each implied by the others: %s",
             close_list(&redundant));
}

/* Naming them takes a factorization of its own, for which a solution is not given up. */
static int warn_of_constraints(const rowmerge_problem *problem)
{
    const rm_context *context = &problem->context;
    const int32_t count = rm_handle_rows(problem)->constraints;
    int64_t *state = rm_allocate(context, count, sizeof *state);
    double *misfit = state ? rm_allocate(context, count, sizeof *misfit) : NULL;
    const int status =
        misfit ? rm_handle_diagnose_constraints(problem, true, state, misfit) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0) {
        join_pairs(problem, state, misfit);
        list_constraints(problem, state, misfit);
    }
    rm_free(context, misfit);
    rm_free(context, state);
    if (rm_precise_status(context, status) != ROWMERGE_MEMORY_LIMIT)
        return status;
    const int64_t sides = rm_handle_rows(problem)->sides;
    double norm = 0;
    for (int64_t side = 0; side < sides; side++)
        norm = hypot(norm, problem->solution->norms[sides + side]);
    warn(problem->solution,
         "the %d constraints have the rank %" PRId64
         " and are missed by a weighted norm of %.6g; the memory limit "
         "leaves no room to name the dependent ones",
         count / width_of(problem), rm_solver_describe(problem->solver).constraint_rank / width_of(problem),
         norm);
    return 0;
}

static void warn_of_block(const rowmerge_problem *problem)
{
    const rm_input *input = &problem->input;
    if (!(input->widest_ratio > RM_SAFE_BLOCK_RATIO))
        return;
    const rm_members members =
        rm_members_of(&input->covariance, &input->covariance.block[input->widest_block]);
    char text[RM_MEMBERS_TEXT];
    warn(
        problem->solution,
        "the correlated %s differ in precision by a factor of %.1e, so the results may be less accurate than "
        "estimated; give nearly exact rows as constraints",
        rm_members_text(&problem->context, members, text), input->widest_ratio);
}

static int warn_of_residuals(const rowmerge_problem *problem)
{
    double doubt;
    const int status = rm_handle_sharpen_norms(problem, &doubt);
    const bool no_room = rm_precise_status(&problem->context, status) == ROWMERGE_MEMORY_LIMIT;
    if (no_room || (status == 0 && !(doubt <= RM_DOUBTFUL_RESIDUALS)))
        warn(problem->solution,
             "rounding may show in the residuals of the heaviest rows, and so in the residual norm, "
             "chi-square and the "
             "standardised residuals; %s",
             no_room ? "the memory limit leaves no room to correct them" : "give exact rows as constraints");
    return no_room ? 0 : status;
}

int rm_handle_warn(const rowmerge_problem *problem)
{
    if (problem->role.driven)
        return 0;
    const rm_solver_facts facts = rm_handle_facts(problem);
    const rm_rows *rows = &problem->input.given.rows;
    rm_solution *solution = problem->solution;
    if (solution->quality.verdict != RM_ANSWER_GOOD)
        warn(solution,
             "the solution is doubtful: its relative error is estimated at %.1e, with a condition number of "
             "%.1e",
             solution->quality.error, facts.condition);
    else if (facts.sensitivity > RM_ILL_CONDITION)
        warn(solution,
             "the problem is ill-conditioned: errors in the data are magnified about %.1e times; if rounded "
             "data "
             "hide a rank defect, raise the tolerance to their relative accuracy",
             facts.sensitivity);
    else if (facts.condition >= RM_ROWWISE_CONDITION && !rows->root_weight &&
             problem->input.covariance.count == 0)
        warn(solution,
             "the condition number is %.1e, since the rows differ widely in size: x holds only if each row's "
             "errors "
             "are small beside that row; weights would confirm it",
             facts.condition);
    const int32_t width = width_of(problem);
    if (facts.rank_doubtful || facts.rank % width)
        warn(solution, "the rank %" PRId64 " is doubtful: a pivot lies close to the tolerance",
             facts.rank / width);
    if (rm_added_eliminated(&problem->input.added, -1).doubtful)
        warn(solution, "a block's interior is doubtful: a pivot lies close to the tolerance, or a constraint "
                       "barely reaches into it; move those unknowns to the junction");
    warn_of_block(problem);
    if (facts.datum_defect > 0)
        warn(solution,
             "the datum is too small: its marked unknowns leave %" PRId64 " of the %" PRId64
             " null directions free, and the least norm over all unknowns settles those",
             facts.datum_defect / width, (rows->columns - facts.rank) / width);
    int status = warn_of_residuals(problem);
    if (status == 0 && facts.rank < rows->columns)
        status = warn_of_undetermined(problem, facts.rank / width);
    const bool dependent = facts.constraint_rank < rows->constraints && !problem->role.hidden_constraints;
    return status == 0 && dependent ? warn_of_constraints(problem) : status;
}

const char *rowmerge_warning(const rowmerge_problem *problem, int64_t index)
{
    RM_PUBLIC_ENTRY();
    const bool exists = problem && problem->solution && index >= 0 && index < problem->solution->warnings;
    return exists ? problem->solution->warning[index] : NULL;
}
