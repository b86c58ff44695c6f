/* Variance components, and the warnings of groups that have none. */
#include "fit/variance_factors.h"

#include <inttypes.h>
#include <stdio.h>

#include "api/questions.h"
#include "base/scratch.h"

static void warn_of_groups(const rowmerge_problem *problem, rm_components c, int state, const char *what)
{
    rm_solution *solution = problem->solution;
    int64_t count = 0, first = 0;
    for (int32_t g = c.groups - 1; g >= 0; g--) {
        count += c.state[g] == state;
        first = c.state[g] == state ? g + problem->context.options.index_base : first;
    }
    if (count == 0 || solution->warnings == RM_MOST_WARNINGS)
        return;
    char others[64] = "";
    if (count > 1)
        (void)snprintf(others, sizeof others, "; so it is with %" PRId64 " more", count - 1);
    (void)snprintf(solution->warning[solution->warnings++], ROWMERGE_MESSAGE_SIZE, "group %" PRId64 " %s%s",
                   first, what, others);
}

int rowmerge_variance_factors(rowmerge_problem *problem, int64_t groups, const int64_t *group,
                              double *factors, double *redundancy)
{
    RM_PUBLIC_ENTRY();
    int status = problem ? rm_check_groups(problem, groups, group) : -1;
    if (status || (status = rm_check_array(problem, 4, "factors", factors, groups)))
        return status;
    const rm_context *context = &problem->context;
    if (problem->input.given.rows.sides == 0)
        return rm_bad_argument(problem, 1, "problem", "has no right-hand side");
    if (context->options.robust != RM_LOSS_NONE || context->options.snoop > 0)
        return rm_fail(context, ROWMERGE_BAD_INPUT,
                       "variance factors need fixed weights: take those of rowmerge_final_weights, without "
                       "the options robust and snoop");
    rm_scratch scratch = {.context = context};
    rm_components c = {(int32_t)groups, group, factors,
                       .state = rm_scratch_take(&scratch, groups, sizeof *c.state)};
    c.redundancy = redundancy ? redundancy : rm_scratch_take(&scratch, groups, sizeof *c.redundancy);
    status = scratch.status ? scratch.status : rm_variance_factors_find(context, problem, &problem->input, c);
    if (status == 0) {
        warn_of_groups(
            problem, c, RM_UNCHECKED,
            "has no redundancy or no residuals, so it gets no variance factor and keeps its weights");
        warn_of_groups(problem, c, RM_VANISHING,
                       "has a variance that tends to zero: the others explain all of its residuals");
        warn_of_groups(problem, c, RM_UNSETTLED,
                       "has a variance factor that has not converged within max_iterations");
    }
    rm_scratch_release(&scratch);
    return rm_handle_leave(problem, status);
}
