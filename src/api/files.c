/* Saving and loading a problem, and writing its trace. */
#include <string.h>

#include "api/linear.h"
#include "base/memory.h"
#include "base/progress.h"
#include "io/checkpoint.h"
#include "io/trace_file.h"

static int check_path(const rowmerge_problem *problem, const char *path)
{
    if (!problem)
        return -1;
    return path && *path ? 0 : rm_bad_argument(problem, 2, "path", "is NULL or empty");
}

static rm_checkpoint describe_fit(const rowmerge_problem *problem)
{
    return (rm_checkpoint){.options = problem->context.options,
                           .input = problem->input,
                           .column_order = problem->column_order,
                           .terms = problem->terms,
                           .is_fit = true,
                           .fit_stage = rm_handle_stage(problem),
                           .outcome = problem->fit ? problem->fit->outcome : (rm_outcome){0}};
}

static rm_checkpoint describe(const rowmerge_problem *problem)
{
    const rm_factor *factor = rm_handle_factor(problem);
    rm_checkpoint checkpoint = {.options = problem->context.options,
                                .stage = rm_handle_stage(problem),
                                .updatable = rm_handle_awaits_update(problem),
                                .rhs_changed = factor && factor->rhs_changed,
                                .input = problem->input,
                                .column_order = problem->column_order,
                                .plan = problem->plan,
                                .factor = problem->pending.factor,
                                .waiting = problem->pending.factor != NULL,
                                .late_rows = problem->plan ? problem->late_rows : 0,
                                .pending = problem->pending,
                                .terms = problem->terms};
    if (factor && rm_handle_stage(problem) >= ROWMERGE_STAGE_FACTORED)
        checkpoint.factor = rm_solver_stored_factor(problem->solver);
    checkpoint.updated = checkpoint.waiting || checkpoint.late_rows > 0 ||
                         (checkpoint.factor && checkpoint.factor->history.rows > 0);
    if (problem->solution) {
        checkpoint.x = problem->solution->x;
        checkpoint.norms = problem->solution->norms;
        checkpoint.quality = problem->solution->quality;
    }
    return checkpoint;
}

int rowmerge_save(const rowmerge_problem *problem, const char *path)
{
    RM_PUBLIC_ENTRY();
    int status = check_path(problem, path);
    if (status)
        return status;
    rm_checkpoint checkpoint = rm_handle_is_fit(problem) ? describe_fit(problem) : describe(problem);
    memcpy(checkpoint.names, problem->context.names, sizeof checkpoint.names);
    status = rm_progress_begin(&problem->context, "save");
    return rm_handle_leave(problem,
                           status ? status : rm_checkpoint_save(&problem->context, &checkpoint, path));
}

/* Without a stored factor, the rows and the plan give the same one again. */
static int restore_solver(rowmerge_problem *loaded, rm_checkpoint *checkpoint)
{
    const rm_context context = rm_handle_context(loaded, true);
    const rm_rows *rows = rm_handle_rows(loaded);
    const rm_memory_use use = rm_memory_usage(&context);
    loaded->held_bytes = use.current - checkpoint->factor_bytes;
    loaded->early_peak = use.peak;
    const int64_t budget = rm_handle_budget(loaded, loaded->held_bytes);
    rm_factor *factor = checkpoint->factor;
    checkpoint->factor = NULL;
    if (factor)
        return rm_solver_restore(&context, rows, factor, &loaded->solver);
    const int status = rm_handle_renew_plan(loaded);
    return status ? status
                  : rm_solver_create(&context, (rm_setup){rows, loaded->plan, .budget = budget},
                                     &loaded->solver);
}

static int restore_solution(rowmerge_problem *loaded, rm_checkpoint *checkpoint)
{
    loaded->solution = rm_allocate(&loaded->context, 1, sizeof *loaded->solution);
    if (!loaded->solution)
        return ROWMERGE_OUT_OF_MEMORY;
    *loaded->solution =
        (rm_solution){.x = checkpoint->x, .norms = checkpoint->norms, .quality = checkpoint->quality};
    checkpoint->x = checkpoint->norms = NULL;
    return rm_handle_warn(loaded);
}

/* Moves the checkpoint's content into `loaded`. */
static int restore(rowmerge_problem *loaded, rm_checkpoint *checkpoint, const char *path)
{
    loaded->context.options = checkpoint->options;
    loaded->context.most_threads = 0;
    loaded->context.kernels = rm_kernels_select((int)checkpoint->options.isa);
    loaded->state = !checkpoint->updatable                     ? (rm_state)checkpoint->stage
                    : checkpoint->stage == ROWMERGE_STAGE_ROWS ? RM_ROWS_ADDED
                                                               : RM_ROWS_WITHDRAWN;
    loaded->input = checkpoint->input;
    loaded->column_order = checkpoint->column_order;
    loaded->plan = checkpoint->plan;
    loaded->late_rows = loaded->plan ? checkpoint->late_rows : 0;
    if (checkpoint->waiting) {
        loaded->pending = checkpoint->pending;
        loaded->pending.factor = checkpoint->factor;
        checkpoint->pending = (rm_pending){0};
        checkpoint->factor = NULL;
    }
    checkpoint->input = (rm_input){0};
    checkpoint->column_order = NULL;
    checkpoint->plan = NULL;
    loaded->terms = checkpoint->terms;
    checkpoint->terms = (rm_fit_terms){0};
    rm_handle_size_team(loaded, 0);
    if (checkpoint->is_fit)
        return rm_handle_restore_fit(loaded, (rm_state)checkpoint->fit_stage, &checkpoint->outcome);
    if (rm_handle_is_fit(loaded))
        return rm_fail(&loaded->context, ROWMERGE_BAD_INPUT,
                       "%s is not a good checkpoint: its rows or options call for a fit, but it holds none",
                       path);

    int status = checkpoint->stage >= ROWMERGE_STAGE_FACTORED ? restore_solver(loaded, checkpoint) : 0;
    rm_factor *factor = rm_handle_factor(loaded);
    if (factor)
        factor->rhs_changed = checkpoint->rhs_changed;
    if (status == 0 && checkpoint->stage == ROWMERGE_STAGE_SOLVED)
        status = restore_solution(loaded, checkpoint);
    return status;
}

static void swap_names(rm_names *these, rm_names *those)
{
    for (int place = 0; place < RM_NAMED_KINDS; place++) {
        const rm_names kept = these[place];
        these[place] = those[place];
        those[place] = kept;
    }
}

int rowmerge_load(rowmerge_problem *problem, const char *path)
{
    RM_PUBLIC_ENTRY();
    int status = check_path(problem, path);
    if (status)
        return status;
    /* The new content is built beside the old, which a failure must leave whole. */
    const rm_context *context = &problem->context;
    rowmerge_problem loaded = {.context = rm_handle_context(problem, true)};
    rm_checkpoint checkpoint = {0};
    status = rm_progress_begin(context, "load");
    if (status == 0)
        status = rm_checkpoint_load(context, path, rm_store_folder(&problem->input.given), &checkpoint);
    swap_names(context->names, checkpoint.names); /* the warnings that are restored need them */
    if (status == 0)
        status = restore(&loaded, &checkpoint, path);
    if (status == 0)
        status = rm_progress_end(context);
    if (status)
        swap_names(context->names, checkpoint.names);
    rm_checkpoint_release(context, &checkpoint);
    rm_handle_empty(status ? &loaded : problem);
    if (status == 0) {
        loaded.context.trace = context->trace;
        *problem = loaded;
        rm_handle_refresh_fit(problem);
    }
    return rm_handle_leave(problem, status);
}

int rowmerge_write_trace(const rowmerge_problem *problem, const char *path)
{
    RM_PUBLIC_ENTRY();
    int status = check_path(problem, path);
    if (status == 0)
        status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    const rm_context *context = &problem->context;
    const rm_trace_summary trace = rm_trace_summarize(context->trace);
    if (!trace.complete)
        return rm_fail(context, ROWMERGE_OUT_OF_MEMORY,
                       "the trace is incomplete: memory ran out while it was recorded");
    if (!trace.record && (trace.count > 0 || !context->options.trace))
        return rm_fail(
            context, ROWMERGE_OUT_OF_SEQUENCE,
            "rowmerge_write_trace is out of sequence: set the option trace before rowmerge_factor");
    return rm_handle_leave(problem, rm_trace_write(context, &trace, path));
}
