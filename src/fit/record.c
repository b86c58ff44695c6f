/* What each side adds to the outcome: figures, checks and warnings. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/names.h"
#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/side.h"
#include "fit/view.h"

void rm_side_warn(const rm_side *side, const char *format, ...)
{
    rm_outcome *outcome = &side->fit->outcome;
    if (outcome->warnings == RM_FIT_WARNINGS)
        return;
    char *text = outcome->warning[outcome->warnings];
    const int used = outcome->shared ? 0
                                     : snprintf(text, ROWMERGE_MESSAGE_SIZE, "right-hand side %" PRId64 ": ",
                                                side->number + side->context->options.index_base);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + used, (size_t)(ROWMERGE_MESSAGE_SIZE - used), format, arguments);
    va_end(arguments);
    bool given = false;
    for (int64_t k = 0; k < outcome->warnings; k++)
        given = given || strstr(outcome->warning[k], text + used);
    outcome->warnings += !given;
}

void rm_side_record_error(const rm_side *side, rm_quality quality)
{
    rm_outcome *outcome = &side->fit->outcome;
    outcome->verdict = quality.verdict > outcome->verdict ? quality.verdict : outcome->verdict;
    outcome->steps = quality.steps > outcome->steps ? quality.steps : outcome->steps;
    outcome->error = quality.error <= outcome->error ? outcome->error : quality.error;
}

int rm_side_record_factor(rm_side *side, int32_t sides)
{
    const rm_linear *linear = &side->fit->linear;
    rm_outcome *outcome = &side->fit->outcome;
    const double freedom = rm_linear_figure(linear, "degrees_of_freedom");
    outcome->rank = fmin(outcome->rank, rm_linear_figure(linear, "rank"));
    outcome->constraint_rank = fmin(outcome->constraint_rank, rm_linear_figure(linear, "constraint_rank"));
    outcome->condition = fmax(outcome->condition, rm_linear_figure(linear, "condition"));
    outcome->least_freedom = fmin(outcome->least_freedom, freedom);
    outcome->total_freedom += freedom * sides;
    rm_side_record_error(side, rm_inner_quality(linear->problem));
    const int status = rm_inner_warn(linear->problem);
    for (int64_t k = 0; status == 0 && rowmerge_warning(linear->problem, k); k++)
        rm_side_warn(side, "%s", rowmerge_warning(linear->problem, k));
    return status;
}

static bool binds(const rm_side *side, int32_t i)
{
    return rm_row_is_hard(side->rows, side->root_weight, i) && side->root_weight[i] > 0;
}

int rm_side_find_missed(rm_side *side, uint8_t *missed, int32_t *count)
{
    const rm_rows *rows = side->rows;
    const double *unit = side->fit->linear.unit;
    const double margin = RM_MISSED_ROW * rm_scaled_norm(rows->columns, unit, side->x);
    double *sum = rm_allocate(side->context, rows->count, sizeof *sum);
    int status = sum ? rm_row_sums(side->context, rows, unit, sum) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0)
        status = rm_subtract_product(side->context, rows, side->rhs, side->x, side->misfit);
    *count = 0;
    for (int32_t i = 0; status == 0 && i < rows->count; i++)
        if (binds(side, i) && fabs(side->misfit[i]) > margin * sum[i]) {
            ++*count;
            if (missed)
                missed[i] = 1;
        }
    rm_free(side->context, sum);
    return status;
}

static void warn_of_missed(const rm_side *side, int32_t count)
{
    int64_t number[2] = {0}, worst_number = 0;
    int32_t worst = -1;
    for (int32_t i = 0; i < side->rows->count; i++) {
        const int64_t own = number[rm_rows_is_constraint(side->rows, i)]++;
        if (binds(side, i) && (worst < 0 || fabs(side->misfit[i]) > fabs(side->misfit[worst]))) {
            worst = i;
            worst_number = own;
        }
    }
    rm_side_warn(side,
                 "contradictory constraints, met in the least-squares sense%s: %" PRId32
                 " missed, and %s %s most, by %.6g",
                 side->multiplier ? " within the bounds" : "", count,
                 rm_rows_span(side->rows, rm_rows_is_constraint(side->rows, worst)).noun,
                 rm_label_of(side->context, rm_rows_is_constraint(side->rows, worst), worst_number).text,
                 fabs(side->misfit[worst]));
}

/* The inner problem names no constraint once it has some that are not the caller's. Leaves side->misfit. */
static int check_hard_rows(rm_side *side)
{
    rm_outcome *outcome = &side->fit->outcome;
    const rm_rows *rows = side->rows;
    if (rm_linear_figure(&side->fit->linear, "constraints") == rows->constraints)
        return rm_subtract_product(side->context, rows, side->rhs, side->x, side->misfit);
    if (!outcome->missed)
        outcome->missed = rm_allocate_zeroed(side->context, rows->count, sizeof *outcome->missed);
    int32_t count = 0;
    const int status =
        outcome->missed ? rm_side_find_missed(side, outcome->missed, &count) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && count > 0)
        warn_of_missed(side, count);
    return status;
}

static void record_norms(const rm_side *side, const rm_view *view)
{
    const rm_rows *rows = side->rows;
    rm_outcome *outcome = &side->fit->outcome;
    const double *damping = side->fit->source.terms->damping;
    double hard = 0;
    for (int32_t i = 0; rows->constraints > 0 && i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i))
            hard = hypot(hard, side->root_weight[i] * side->misfit[i]);
    rm_view_whiten(view, side->misfit);
    const double norm = rm_norm(rows->count, NULL, side->misfit);
    const double damped = damping ? rm_norm(rows->columns, damping, side->x) : 0;
    outcome->norms[side->number] = norm;
    outcome->norms[rows->sides + side->number] = hard;
    outcome->damping_norm = hypot(outcome->damping_norm, damped);
    outcome->cost +=
        0.5 * damped * damped + (side->context->options.robust == RM_LOSS_NONE ? 0.5 * norm * norm : 0);
}

/* An iteration that has not converged has been warned of, and is not judged again. */
static int check_optimality(const rm_side *side)
{
    rm_outcome *outcome = &side->fit->outcome;
    const rm_fit_source *source = &side->fit->source;
    const rm_stationary_point point = {source->input, side->root_weight, side->rhs,
                                       source->terms, side->x,           side->multiplier};
    double defect = 0;
    const int status = rm_check_optimality(side->context, &point, NULL, &defect);
    outcome->optimality = fmax(outcome->optimality, defect);
    if (status || defect <= RM_DOUBTFUL_ERROR || outcome->evaluations > 0 ||
        outcome->convergence >= RM_AT_LIMIT)
        return status;
    rm_side_warn(side, "the solution is doubtful: it misses the optimality conditions by %.1e of their terms",
                 defect);
    const int verdict = defect <= RM_USELESS_ERROR ? RM_ANSWER_DOUBTFUL : RM_ANSWER_UNTRUSTWORTHY;
    rm_side_record_error(side, (rm_quality){.verdict = verdict, .error = defect});
    return 0;
}

int rm_side_record_solution(rm_side *side, const rm_view *view)
{
    const rm_outcome *outcome = &side->fit->outcome;
    const size_t count = (size_t)side->rows->count;
    const int status = check_hard_rows(side);
    if (status)
        return status;
    record_norms(side, view);
    if (outcome->root_weight)
        memcpy(outcome->root_weight + (size_t)side->number * count, side->root_weight,
               count * sizeof(double));
    if (!side->confirmed)
        rm_side_warn(side,
                     "the active bounds could not be confirmed, so x may be less accurate than estimated");
    return side->multiplier || side->context->options.robust != RM_LOSS_NONE ? check_optimality(side) : 0;
}

int rm_constraint_multipliers(rm_fit_source source, const rm_outcome *outcome, int32_t side, const double *x,
                              double *lambda)
{
    const rm_rows *rows = &source.input->given.rows;
    rm_scratch scratch = {.context = source.context};
    double *root_weight = rm_scratch_take(&scratch, rows->count, sizeof *root_weight);
    double *rhs = rm_scratch_take(&scratch, rows->count, sizeof *rhs);
    double *all = rm_scratch_take(&scratch, rows->count, sizeof *all);
    double *multiplier =
        outcome && outcome->multiplier ? rm_scratch_take(&scratch, rows->columns, sizeof *multiplier) : NULL;
    int status = scratch.status;
    if (status == 0) {
        rm_side_read(rows, outcome, side, root_weight, rhs);
        if (multiplier)
            memcpy(multiplier, outcome->multiplier + (int64_t)side * rows->columns,
                   (size_t)rows->columns * sizeof *multiplier);
        const rm_stationary_point point = {source.input, root_weight, rhs, source.terms, x, multiplier};
        status = rm_check_optimality(source.context, &point, all, &(double){0});
    }
    for (int32_t i = 0, number = 0; status == 0 && i < rows->count; i++)
        if (rm_rows_is_constraint(rows, i))
            lambda[number++] = all[i];
    rm_scratch_release(&scratch);
    return status;
}
