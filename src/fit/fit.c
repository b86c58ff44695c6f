/* The linear fits. There are three ways through, by how the factor depends on the right-hand sides:
 *
 *   not at all, or through gaps that all sides share    one factorization, with all sides riding along;
 *   through their gaps alone                            one factor, or an update, for each set of gaps;
 *   through bounds, a loss or snooping                  an iteration for each side. */
#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/side.h"
#include "fit/view.h"

static bool rides_along(const rm_fit *fit)
{
    const rm_rows *rows = &fit->source.input->given.rows;
    bool same = !rm_fit_is_iterated(fit->source) || rows->sides == 0;
    for (int32_t side = 1; same && fit->context.options.missing && side < rows->sides; side++)
        same = rm_same_gaps(rows, 0, side);
    return same;
}

int rm_fit_analyze(rm_fit *fit)
{
    const rm_fit_terms *terms = fit->source.terms;
    rm_linear *linear = &fit->linear;
    const rm_extras extras = {rides_along(fit) ? fit->source.input->given.rows.sides : 1,
                              terms->damping || terms->lower, terms->lower != NULL};
    if (linear->problem && !fit->stale && !linear->grown && linear->extras.sides == extras.sides)
        return 0;
    const int status = rm_linear_load(linear, extras, fit->source.order, true);
    fit->stale = status != 0;
    return status;
}

/* Factors for all sides at once, which have the gaps of the first, and solves if x is given. */
static int take_all_sides(rm_fit *fit, double *x)
{
    const rm_rows *rows = &fit->source.input->given.rows;
    double *root_weight = rm_allocate(&fit->context, rows->count, sizeof *root_weight);
    if (!root_weight)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count; i++) {
        const bool gap = rows->sides > 0 && isnan(rows->rhs[(int64_t)i * rows->sides]);
        root_weight[i] = gap ? 0 : rm_rows_root_weight(rows, i);
    }
    const rm_system system = {root_weight, rows->rhs, .damping = fit->source.terms->damping};
    const int status =
        x ? rm_linear_solve(&fit->linear, &system, x) : rm_linear_factor(&fit->linear, &system);
    rm_free(&fit->context, root_weight);
    return status;
}

static int prepare(rm_fit *fit)
{
    if (fit->context.options.robust != RM_LOSS_NONE && fit->context.options.snoop > 0)
        return rm_fail(&fit->context, ROWMERGE_BAD_INPUT,
                       "the options robust and snoop are two cures for blunders; set only one");
    const int status = rm_check_gaps(&fit->context, &fit->source.input->given.rows);
    return status ? status : rm_fit_analyze(fit);
}

int rm_fit_factor(rm_fit *fit)
{
    const int status = prepare(fit);
    return status || rm_fit_factors_late(fit->source) ? status : take_all_sides(fit, NULL);
}

/* Records the solutions of the `count` sides in `list`, or of the first so many, which share a factor. */
static int record_group(rm_side *side, const int32_t *list, int32_t count)
{
    rm_view view = {.context = side->context};
    int status = rm_side_record_factor(side, count);
    for (int32_t k = 0; status == 0 && k < count; k++) {
        rm_side_select(side, list ? list[k] : k);
        if (k == 0)
            status = rm_view_set(&view, side->fit->source.input, side->root_weight);
        if (status == 0)
            status = rm_side_record_solution(side, &view);
    }
    rm_view_release(&view);
    return status;
}

static int solve_together(rm_side *side)
{
    const int status = take_all_sides(side->fit, side->fit->outcome.x);
    return status ? status : record_group(side, NULL, side->rows->sides);
}

/* Solves further sides on the present factor. */
static int solve_others(rm_side *side, const int32_t *list, int64_t count)
{
    const rm_rows *rows = side->rows;
    rm_scratch scratch = {.context = side->context};
    double *rhs = rm_scratch_take(&scratch, rows->count * count, sizeof *rhs);
    double *x = rm_scratch_take(&scratch, rows->columns * count, sizeof *x);
    int status = scratch.status;
    for (int64_t i = 0; status == 0 && i < rows->count; i++)
        for (int64_t k = 0; k < count; k++)
            rhs[i * count + k] = rows->rhs[i * rows->sides + list[k]];
    rm_quality quality = {.error = NAN};
    if (status == 0)
        status = rm_linear_solve_for(&side->fit->linear, &(rm_system){.rhs = rhs}, (int32_t)count, x,
                                     &quality.error);
    quality.verdict = status ? RM_ANSWER_UNTRUSTWORTHY : quality.error > RM_DOUBTFUL_ERROR;
    status = status == ROWMERGE_UNTRUSTWORTHY && !isnan(quality.error) ? 0 : status;
    for (int64_t k = 0; status == 0 && k < count; k++)
        memcpy(side->fit->outcome.x + (int64_t)list[k] * rows->columns, x + k * rows->columns,
               (size_t)rows->columns * sizeof *x);
    if (status == 0 && quality.verdict != RM_ANSWER_GOOD)
        rm_side_warn(side,
                     "a solution with the same gaps is doubtful: its relative error is estimated at %.1e",
                     quality.error);
    rm_side_record_error(side, quality);
    rm_scratch_release(&scratch);
    return status;
}

static int solve_by_gaps(rm_side *side)
{
    const rm_rows *rows = side->rows;
    int32_t *order = rm_allocate(side->context, rows->sides, sizeof *order);
    int status = order ? rm_sort_by_gaps(side->context, rows, order) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t first = 0, end = 0; status == 0 && first < rows->sides; first = end) {
        for (end = first + 1; end < rows->sides && rm_same_gaps(rows, order[first], order[end]);)
            end++;
        side->fit->relay.share = 0.5 * (end - first) / (rows->sides - first);
        rm_side_select(side, order[first]);
        status = rm_side_settle(side, false);
        if (status == 0 && end - first > 1)
            status = solve_others(side, order + first + 1, end - first - 1);
        if (status == 0)
            status = record_group(side, order + first, end - first);
    }
    rm_free(side->context, order);
    return status;
}

/* The equation with the largest standardised residual, if that passes the level; else `equation` is -1. */
static int find_blunder(const rm_side *side, rm_rejection *blunder)
{
    const rm_linear *linear = &side->fit->linear;
    const rm_options *options = &side->context->options;
    double *w = rm_allocate(side->context, (int64_t)rm_linear_figure(linear, "rows"), sizeof *w);
    const int status = w ? rowmerge_standardized_residuals(linear->problem, w, NULL) : ROWMERGE_OUT_OF_MEMORY;
    const double scale = options->robust_scale == RM_SCALE_ESTIMATE ? rm_linear_figure(linear, "sigma0") : 1;
    *blunder = (rm_rejection){-1, side->number, options->snoop};
    for (int32_t i = 0, equation = 0; status == 0 && i < side->rows->count; i++) {
        if (!rm_row_is_hard(side->rows, side->root_weight, i) && side->root_weight[i] > 0 &&
            fabs(w[linear->slot[i]] / scale) > fabs(blunder->standardized))
            *blunder = (rm_rejection){equation, side->number, w[linear->slot[i]] / scale};
        equation += !rm_rows_is_constraint(side->rows, i);
    }
    rm_free(side->context, w);
    return status;
}

static int reject(rm_side *side, rm_rejection blunder)
{
    rm_outcome *outcome = &side->fit->outcome;
    rm_rejection *list =
        rm_reallocate(side->context, outcome->rejection, outcome->rejections + 1, sizeof *list);
    if (!list)
        return ROWMERGE_OUT_OF_MEMORY;
    outcome->rejection = list;
    list[outcome->rejections++] = blunder;
    for (int32_t i = 0, equation = 0; i < side->rows->count; i++)
        if (!rm_rows_is_constraint(side->rows, i) && equation++ == blunder.equation)
            side->root_weight[i] = 0;
    return 0;
}

/* Baarda's data snooping: one blunder spoils its neighbours' residuals too, so only the worst goes at a time.
 */
static int snoop(rm_side *side)
{
    for (;;) {
        rm_rejection blunder;
        int status = side->multiplier ? rm_side_minimise(side) : 0;
        if (status == 0)
            status = rm_side_settle(side, false);
        if (status || side->context->options.snoop == 0)
            return status;
        if ((status = find_blunder(side, &blunder)) || blunder.equation < 0)
            return status;
        if ((status = reject(side, blunder)))
            return status;
        side->fit->outcome.iterations++;
    }
}

static int solve_one_by_one(rm_side *side)
{
    rm_view view = {.context = side->context};
    int status = 0;
    side->fit->relay.share = RM_STEP_SHARE / side->rows->sides;
    for (int32_t number = 0; status == 0 && number < side->rows->sides; number++) {
        rm_side_select(side, number);
        status = side->context->options.robust != RM_LOSS_NONE ? rm_side_resist(side) : snoop(side);
        if (status == 0 && !(status = rm_side_record_factor(side, 1)) &&
            !(status = rm_view_set(&view, side->fit->source.input, side->root_weight)))
            status = rm_side_record_solution(side, &view);
    }
    rm_view_release(&view);
    return status;
}

int rm_fit_solve(rm_fit *fit)
{
    rm_side side = {0};
    int status = prepare(fit);
    if (status == 0)
        status = rm_side_open(fit, &side);
    const bool together = rides_along(fit);
    if (status == 0 && rm_fit_factors_late(fit->source)) {
        fit->linear.factorizations = 0;
        fit->relay.share = 0.75;
    }
    fit->outcome.shared = together || fit->source.input->given.rows.sides == 1;
    if (status == 0)
        status = together                          ? solve_together(&side)
                 : rm_fit_is_iterated(fit->source) ? solve_one_by_one(&side)
                                                   : solve_by_gaps(&side);
    fit->outcome.factorizations = rm_fit_factors_late(fit->source) ? fit->linear.factorizations : 1;
    rm_side_close(&side);
    return status;
}

int rm_fit_restore(rm_fit *fit)
{
    const rm_rows *rows = &fit->source.input->given.rows;
    int status = prepare(fit);
    if (status)
        return status;
    rm_outcome saved = fit->outcome;
    fit->outcome = (rm_outcome){0};
    rm_side side = {0};
    status = rm_side_open(fit, &side);
    if (status == 0 && rides_along(fit)) {
        status = take_all_sides(fit, fit->outcome.x);
    } else if (status == 0) {
        rm_side_select(&side, rows->sides - 1);
        rm_side_read(rows, &saved, side.number, side.root_weight, side.rhs);
        memcpy(side.x, saved.x + (int64_t)side.number * rows->columns,
               (size_t)rows->columns * sizeof *side.x);
        status = rm_side_settle(&side, true);
    }
    rm_side_close(&side);
    rm_outcome_release(&fit->context, &fit->outcome);
    fit->outcome = saved;
    return status;
}
