#include "api/figures.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/linear.h"
#include "base/blas.h"
#include "base/memory.h"
#include "base/topology.h"
#include "base/trace.h"

/* Grouped by what a figure is read from. Each group starts where `read_number` expects it. */
enum {
    ROWS,
    COLUMNS,
    SIDES,
    CONSTRAINTS,
    ENTRIES,
    STAGE,
    THREADS,
    CORES,
    PEAK_BYTES,
    CURRENT_BYTES,
    FRONTS,
    PREDICTED_BYTES,
    DENSE_ROWS,
    NNZ_R,
    FLOPS,
    RANK,
    NULLITY,
    CONSTRAINT_RANK,
    FREEDOM,
    DELAYED_COLUMNS,
    UPDATED_ROWS,
    CONDITION,
    WORK,
    CRITICAL_PATH,
    IDLE,
    WARNINGS,
    REFINEMENT_STEPS,
    ERROR_ESTIMATE,
    RESIDUAL_NORM,
    CONSTRAINT_NORM,
    SIGMA0,
    CHI_SQUARE,
    CHI_SQUARE_TAIL,
    VERSION_TEXT,
    TOPOLOGY,
    ISA,
    BLIS_ARCH,
    ORDERING,
    SECONDS,
    BYTES = SECONDS + RM_STEPS,
    FIGURES = BYTES + RM_STEPS
};

static const struct {
    const char *key;
    int type;
} table[FIGURES] = {
    [ROWS] = {"rows", RM_FIGURE_INTEGER},
    [COLUMNS] = {"columns", RM_FIGURE_INTEGER},
    [SIDES] = {"sides", RM_FIGURE_INTEGER},
    [CONSTRAINTS] = {"constraints", RM_FIGURE_INTEGER},
    [ENTRIES] = {"entries", RM_FIGURE_INTEGER},
    [STAGE] = {"stage", RM_FIGURE_INTEGER},
    [THREADS] = {"threads", RM_FIGURE_INTEGER},
    [CORES] = {"cores", RM_FIGURE_INTEGER},
    [PEAK_BYTES] = {"peak_bytes", RM_FIGURE_INTEGER},
    [CURRENT_BYTES] = {"current_bytes", RM_FIGURE_INTEGER},
    [FRONTS] = {"fronts", RM_FIGURE_INTEGER},
    [PREDICTED_BYTES] = {"predicted_bytes", RM_FIGURE_INTEGER},
    [DENSE_ROWS] = {"dense_rows", RM_FIGURE_INTEGER},
    [NNZ_R] = {"nnz_r", RM_FIGURE_INTEGER},
    [FLOPS] = {"flops", RM_FIGURE_REAL},
    [RANK] = {"rank", RM_FIGURE_INTEGER},
    [NULLITY] = {"nullity", RM_FIGURE_INTEGER},
    [CONSTRAINT_RANK] = {"constraint_rank", RM_FIGURE_INTEGER},
    [FREEDOM] = {"degrees_of_freedom", RM_FIGURE_INTEGER},
    [DELAYED_COLUMNS] = {"delayed_columns", RM_FIGURE_INTEGER},
    [UPDATED_ROWS] = {"updated_rows", RM_FIGURE_INTEGER},
    [CONDITION] = {"condition", RM_FIGURE_REAL},
    [WORK] = {"work_seconds", RM_FIGURE_REAL},
    [CRITICAL_PATH] = {"critical_path_seconds", RM_FIGURE_REAL},
    [IDLE] = {"idle_seconds", RM_FIGURE_REAL},
    [WARNINGS] = {"warnings", RM_FIGURE_INTEGER},
    [REFINEMENT_STEPS] = {"refinement_steps", RM_FIGURE_INTEGER},
    [ERROR_ESTIMATE] = {"error_estimate", RM_FIGURE_REAL},
    [RESIDUAL_NORM] = {"residual_norm", RM_FIGURE_REAL},
    [CONSTRAINT_NORM] = {"constraint_residual_norm", RM_FIGURE_REAL},
    [SIGMA0] = {"sigma0", RM_FIGURE_REAL},
    [CHI_SQUARE] = {"chi_square", RM_FIGURE_REAL},
    [CHI_SQUARE_TAIL] = {"chi_square_probability", RM_FIGURE_REAL},
    [VERSION_TEXT] = {"version", RM_FIGURE_TEXT},
    [TOPOLOGY] = {"topology", RM_FIGURE_TEXT},
    [ISA] = {"isa", RM_FIGURE_TEXT},
    [BLIS_ARCH] = {"blis_arch", RM_FIGURE_TEXT},
    [ORDERING] = {"ordering", RM_FIGURE_TEXT},
    [SECONDS + RM_STEP_ROWS] = {"seconds.rows", RM_FIGURE_REAL},
    [SECONDS + RM_STEP_ANALYZE] = {"seconds.analyze", RM_FIGURE_REAL},
    [SECONDS + RM_STEP_FACTOR] = {"seconds.factor", RM_FIGURE_REAL},
    [SECONDS + RM_STEP_SOLVE] = {"seconds.solve", RM_FIGURE_REAL},
    [SECONDS + RM_STEP_STATISTICS] = {"seconds.statistics", RM_FIGURE_REAL},
    [BYTES + RM_STEP_ROWS] = {"bytes.rows", RM_FIGURE_INTEGER},
    [BYTES + RM_STEP_ANALYZE] = {"bytes.analyze", RM_FIGURE_INTEGER},
    [BYTES + RM_STEP_FACTOR] = {"bytes.factor", RM_FIGURE_INTEGER},
    [BYTES + RM_STEP_SOLVE] = {"bytes.solve", RM_FIGURE_INTEGER},
    [BYTES + RM_STEP_STATISTICS] = {"bytes.statistics", RM_FIGURE_INTEGER},
};

static const rm_subject_figure *subject_figure(int64_t index)
{
    static const rm_subject_figure *const lists[] = {rm_solver_figures, rm_statistics_figures, rm_fit_figures,
                                                     rm_block_figures};
    for (size_t k = 0; k < sizeof lists / sizeof lists[0]; k++)
        for (const rm_subject_figure *figure = lists[k]; figure->key; figure++)
            if (index-- == FIGURES)
                return figure;
    return NULL;
}

const char *rowmerge_figure_key(int64_t index)
{
    RM_PUBLIC_ENTRY();
    if (index < FIGURES)
        return index >= 0 ? table[index].key : NULL;
    return subject_figure(index) ? subject_figure(index)->key : NULL;
}

static bool is_factored(const rowmerge_problem *problem)
{
    return rm_handle_stage(problem) >= ROWMERGE_STAGE_FACTORED;
}

/* Before the analysis, the count that a large problem would get. */
static int threads_of(const rowmerge_problem *problem)
{
    problem = rm_handle_linear(problem);
    if (is_factored(problem))
        return rm_solver_describe(problem->solver).threads;
    rm_context context = problem->context;
    context.small = context.small && problem->plan;
    return rm_context_threads(&context);
}

static double of_input(const rowmerge_problem *problem, int figure)
{
    const rm_rows *rows = &problem->input.given.rows;
    switch (figure) {
    case ROWS:
        return rows->count - rows->constraints;
    case COLUMNS:
        return rows->columns;
    case SIDES:
        return rows->sides;
    case CONSTRAINTS:
        return rows->constraints;
    case ENTRIES:
        return (double)rows->start[rows->count];
    case STAGE:
        return rm_handle_stage(problem);
    case THREADS:
        return threads_of(problem);
    case CORES:
        return rm_topology_cores(&problem->context);
    case PEAK_BYTES:
        return (double)rm_memory_usage(&problem->context).peak;
    default:
        return (double)rm_memory_usage(&problem->context).current;
    }
}

/* Comparable with peak_bytes, and so never below the peak of the steps before the factorization. */
static int read_prediction(const rowmerge_problem *problem, double *number)
{
    const rowmerge_problem *linear = rm_handle_linear(problem);
    const int64_t early = linear->solver ? linear->early_peak : rm_memory_usage(&problem->context).peak;
    int64_t bytes = 0;
    const int status = rm_handle_predict(problem, &bytes);
    *number = (double)(bytes > early ? bytes : early);
    return status;
}

static double of_plan(const rm_plan *plan, int figure)
{
    switch (figure) {
    case FRONTS:
        return plan->fronts;
    case DENSE_ROWS:
        return plan->dense_count;
    case NNZ_R:
        return (double)plan->nnz_r;
    case FLOPS:
        return plan->total_flops;
    default:
        return NAN;
    }
}

static double degrees_of_freedom(const rowmerge_problem *problem)
{
    const rm_rows *rows = &problem->input.given.rows;
    const rm_solver_facts facts = rm_handle_facts(problem);
    int64_t freedom =
        facts.constraint_rank - facts.rank + rm_added_eliminated(&problem->input.added, -1).freedom;
    for (int32_t i = 0; i < rows->count; i++)
        freedom += !rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
    return (double)freedom;
}

static double of_factor(const rowmerge_problem *problem, int figure)
{
    const rm_solver_facts facts = rm_handle_facts(problem);
    switch (figure) {
    case DENSE_ROWS:
        return (double)facts.dense_rows;
    case NNZ_R:
        return (double)facts.nnz_r;
    case FLOPS:
        return facts.flops;
    case RANK:
        return (double)facts.rank;
    case NULLITY:
        return (double)(problem->input.given.rows.columns - facts.rank);
    case CONSTRAINT_RANK:
        return (double)facts.constraint_rank;
    case FREEDOM:
        return degrees_of_freedom(problem);
    case DELAYED_COLUMNS:
        return (double)facts.delayed_columns;
    case UPDATED_ROWS:
        return rm_handle_factor(problem) ? (double)rm_handle_factor(problem)->history.rows : 0;
    default:
        return facts.condition;
    }
}

static double of_trace(const rowmerge_problem *problem, int figure)
{
    const rm_trace_summary trace = rm_trace_summarize(problem->context.trace);
    if (!trace.complete || trace.last_end < trace.first_start)
        return NAN;
    if (figure == IDLE)
        return fmax(0, threads_of(problem) * (trace.last_end - trace.first_start) - trace.work);
    return figure == WORK ? trace.work : trace.critical_path;
}

static double pooled_norm(const double *norms, int32_t sides)
{
    double norm = 0;
    for (int32_t side = 0; side < sides; side++)
        norm = hypot(norm, norms[side]);
    return norm;
}

static double of_solution(const rowmerge_problem *problem, int figure)
{
    const rm_solution *solution = problem->solution;
    const int32_t sides = problem->input.given.rows.sides;
    const double norm = pooled_norm(solution->norms, sides);
    const rm_outcome *fit = problem->fit ? &problem->fit->outcome : NULL;
    const double freedom = figure < SIGMA0 ? 0
                           : fit           ? fit->total_freedom
                                           : degrees_of_freedom(problem) * sides;
    const double tested = fit ? hypot(norm, fit->damping_norm) : norm;
    switch (figure) {
    case WARNINGS:
        return solution->warnings;
    case REFINEMENT_STEPS:
        return solution->quality.steps;
    case ERROR_ESTIMATE:
        return solution->quality.error;
    case RESIDUAL_NORM:
        return norm;
    case CONSTRAINT_NORM:
        return pooled_norm(solution->norms + sides, sides);
    case SIGMA0:
        return freedom > 0 ? tested / sqrt(freedom) : NAN;
    case CHI_SQUARE:
        return freedom > 0 ? tested * tested : NAN;
    default:
        return freedom > 0 ? rm_chi_square_tail(tested * tested, freedom) : NAN;
    }
}

static double of_steps(const rowmerge_problem *problem, int figure)
{
    if (figure >= DENSE_ROWS && is_factored(problem))
        return figure >= WORK ? of_trace(problem, figure) : of_factor(problem, figure);
    return rm_handle_stage(problem) >= ROWMERGE_STAGE_ANALYZED ? of_plan(problem->plan, figure) : NAN;
}

/* Where each right-hand side has had a factor of its own, these are the worst. */
static double of_fit(const rowmerge_problem *problem, int figure)
{
    const rm_outcome *outcome = &problem->fit->outcome;
    const rowmerge_problem *linear = rm_handle_linear(problem);
    if (rm_handle_stage(problem) < ROWMERGE_STAGE_ANALYZED)
        return NAN;
    if (!rm_handle_fit_is_factored(problem))
        return of_plan(linear->plan, figure);
    switch (problem->solution && !outcome->shared ? figure : FIGURES) {
    case RANK:
        return outcome->rank;
    case NULLITY:
        return problem->input.given.rows.columns - outcome->rank;
    case CONSTRAINT_RANK:
        return outcome->constraint_rank;
    case FREEDOM:
        return outcome->least_freedom;
    case CONDITION:
        return outcome->condition;
    default:
        return of_steps(linear, figure);
    }
}

static double read_number(const rowmerge_problem *problem, int figure)
{
    if (figure >= SECONDS)
        return figure >= BYTES ? (double)problem->bytes[figure - BYTES] : problem->seconds[figure - SECONDS];
    if (figure >= WARNINGS)
        return problem->solution ? of_solution(problem, figure) : NAN;
    if (figure >= FRONTS)
        return problem->fit ? of_fit(problem, figure) : of_steps(problem, figure);
    return of_input(problem, figure);
}

static const char *constant_text(const rowmerge_problem *problem, int figure)
{
    switch (figure) {
    case VERSION_TEXT:
        return ROWMERGE_VERSION;
    case ISA:
        return problem->context.kernels->name;
    case BLIS_ARCH:
        return rm_blas_architecture();
    default:
        if (rm_handle_stage(problem) < ROWMERGE_STAGE_ANALYZED)
            return "";
        return rm_option_word(rm_option_find("ordering"), rm_handle_linear(problem)->plan->ordering);
    }
}

/* The other subjects' figures are those of a fit's inner problem. */
static bool is_about_fit(const rm_subject_figure *source)
{
    const rm_subject_figure *own = rm_fit_figures;
    while (own->key && own != source)
        own++;
    return own == source;
}

static void read_subject(const rowmerge_problem *problem, const rm_subject_figure *source, rm_figure *figure)
{
    figure->type = source->type;
    if (rm_handle_stage(problem) < source->stage)
        return;
    if (problem->fit && !is_about_fit(source)) {
        if (source->stage >= ROWMERGE_STAGE_FACTORED && !rm_handle_fit_is_factored(problem))
            return;
        problem = rm_handle_linear(problem);
    }
    if (source->type == RM_FIGURE_TEXT)
        (void)snprintf(figure->text, sizeof figure->text, "%s", source->text(problem));
    else
        figure->number = source->number(problem);
}

int rm_figure_read(const rowmerge_problem *problem, const char *key, rm_figure *figure)
{
    int found = 0;
    while (rowmerge_figure_key(found) && strcmp(rowmerge_figure_key(found), key) != 0)
        found++;
    if (!rowmerge_figure_key(found))
        return rm_fail(&problem->context, -2, "there is no figure \"%.80s\"", key);
    if (found >= FIGURES) {
        read_subject(problem, subject_figure(found), figure);
        return 0;
    }
    figure->type = table[found].type;
    if (found == PREDICTED_BYTES && rm_handle_stage(problem) >= ROWMERGE_STAGE_ANALYZED)
        return rm_handle_leave(problem, read_prediction(problem, &figure->number));
    if (found == TOPOLOGY)
        rm_topology_describe(&problem->context, figure->text, sizeof figure->text);
    else if (figure->type == RM_FIGURE_TEXT)
        (void)snprintf(figure->text, sizeof figure->text, "%s", constant_text(problem, found));
    else
        figure->number = read_number(problem, found);
    return 0;
}
