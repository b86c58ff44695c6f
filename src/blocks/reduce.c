#include "blocks/reduce.h"

#include "base/memory.h"
#include "base/progress.h"
#include "base/scratch.h"

static int make_plan(const rm_context *context, rm_reducible given, rm_reduction *reduction, rm_plan **plan)
{
    rm_context quiet = *context;
    quiet.progress = NULL;
    int status = rm_analyze(context, given.rows, given.order, plan);
    if (status || (*plan)->dense_count == 0)
        return status;
    status = rm_stretch(context, given.rows, *plan, &reduction->stretched);
    rm_plan_free(context, *plan);
    *plan = NULL;
    reduction->rows = &reduction->stretched.rows;
    quiet.options.ordering = RM_ORDERING_GIVEN;
    quiet.options.dense_rows = RM_DENSE_NONE;
    return status ? status : rm_analyze(&quiet, reduction->rows, reduction->stretched.order, plan);
}

static int32_t list_dead(const rm_reduction *reduction, int32_t *place)
{
    const rm_factor *factor = reduction->factor;
    int32_t count = 0;
    for (const rm_supernode *s = factor->supernode; s < factor->supernode + factor->supernodes; s++) {
        for (int32_t at = s->first + s->pivots; at < s->first + s->pivots + s->dead; at++) {
            if (place && !reduction->rows->junction[factor->order[at]])
                place[count] = at;
            count += !reduction->rows->junction[factor->order[at]];
        }
    }
    return count;
}

/* Whether the unweighted rows map v, by column, to zero. */
static bool is_null(const rm_reduction *reduction, const double *v, double length, void *buffer)
{
    const rm_rows *rows = reduction->rows;
    const double slack =
        RM_CONFIRMATION_SLACK * rm_larger(reduction->factor->tolerance, DBL_EPSILON) * length;
    for (int32_t i = 0; i < rows->count; i++) {
        const double size = rm_scaled_size(rm_rows_gauge(rows, i, buffer), reduction->factor->scale);
        const rm_row row = rm_rows_get(rows, i, buffer);
        double sum = 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * v[row.column[k]];
        if (rm_rows_root_weight(rows, i) > 0 && !(fabs(sum) <= slack * size * row.count))
            return false;
    }
    return true;
}

/* Tries a random null vector of the interior on the rows, as the plain solver does. */
static int confirm_rank(const rm_context *context, const rm_reduction *reduction, bool *confirmed)
{
    const rm_factor *factor = reduction->factor;
    const int64_t n = factor->columns;
    *confirmed = reduction->dead == 0 || context->options.absolute_tolerance > 0;
    if (*confirmed)
        return 0;
    rm_scratch scratch = {.context = context};
    int32_t *place = rm_scratch_indices(&scratch, reduction->dead);
    double *v = rm_scratch_zeroed(&scratch, 2 * n, sizeof *v), square = 0;
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(reduction->rows), 1);
    int status = scratch.status;
    for (int32_t k = status ? 0 : list_dead(reduction, place); k-- > 0;)
        v[place[k]] = rm_scatter((uint64_t)k);
    if (!status && !(status = rm_solve_backward(context, &reduction->r, 1, v))) {
        for (int64_t at = 0; at < n; at++) {
            v[n + factor->order[at]] = v[at] * factor->scale[factor->order[at]];
            square += v[at] * v[at];
        }
        *confirmed = is_null(reduction, v + n, sqrt(square), buffer);
    }
    rm_scratch_release(&scratch);
    return status;
}

static void drop_factor(const rm_context *context, rm_reduction *reduction)
{
    rm_triangular_release(context, &reduction->r);
    rm_factor_free(context, reduction->factor);
    reduction->r = (rm_triangular){0};
    reduction->factor = NULL;
}

static int merge_rows(const rm_context *context, const rm_plan *plan, int class_spread,
                      rm_reduction *reduction, bool *confirmed)
{
    rm_scales scales;
    rm_factor_needs needs;
    drop_factor(context, reduction);
    int status = rm_scales_find(context, reduction->rows, class_spread, &scales);
    const int64_t limit = context->options.memory_limit, left = limit - rm_memory_usage(context).current;
    const int64_t budget = left > 1 ? left / 2 : limit > 0; /* the panels are not in the prediction */
    if (!status)
        status = rm_factor_create(context, reduction->rows, plan, &scales, (rm_terms){budget, .leniency = 1},
                                  &needs, &reduction->factor);
    rm_scales_release(context, &scales);
    if (status || (status = rm_triangular_init(context, reduction->factor, &reduction->r)))
        return status;
    reduction->flops += reduction->factor->flops;
    reduction->dead = list_dead(reduction, NULL);
    return confirm_rank(context, reduction, confirmed);
}

static rm_panel **take_panels(const rm_remainder *remainder, const int32_t *index, rm_panel **end)
{
    for (int32_t f = 0; f < remainder->fronts; f++) {
        for (*end = remainder->panel[f]; *end; end = &(*end)->next)
            for (int32_t j = 0, *column = rm_panel_columns(*end); j < (*end)->columns; j++)
                column[j] = index[column[j]];
        remainder->panel[f] = NULL;
    }
    return end;
}

/* Adds the rows of one kind that no front has seen, and returns the size of all right-hand sides. */
static double add_idle_rows(const rm_rows *rows, bool constraints, void *buffer, double *norm)
{
    double size = 0;
    for (int32_t i = 0; i < rows->count; i++) {
        const double weight = rm_rows_root_weight(rows, i), *rhs = rows->rhs + (int64_t)i * rows->sides;
        if (rm_rows_is_constraint(rows, i) != constraints || weight == 0)
            continue;
        const rm_row row = rm_rows_gauge(rows, i, buffer);
        const bool idle = row.count == 0 || (row.value[0] == 0 && rm_largest(row.count, row.value) == 0);
        for (int32_t side = 0; idle && side < rows->sides; side++)
            norm[side] = hypot(norm[side], weight * rhs[side]);
        size = constraints ? rm_larger(size, weight * rm_largest(rows->sides, rhs)) : 0;
    }
    return size;
}

/* The misfit that no junction can mend becomes a row without entries. That of the constraints is left out if
 * it is only rounding, since it would pass for a contradiction. */
static int add_misfit(const rm_context *context, const rm_reduction *reduction, bool constraints,
                      rm_panel ***end)
{
    const rm_factor *factor = reduction->factor;
    const rm_panel shape = {.rows = 1, .sides = factor->sides, .constraints = constraints, .root_weight = 1};
    rm_panel *panel = rm_panel_create(context, &shape);
    void *buffer = panel ? rm_allocate(context, (int64_t)rm_rows_buffer_size(reduction->rows), 1) : NULL;
    if (!buffer) {
        rm_free(context, panel);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    double *norm = rm_panel_row(panel, 0);
    for (int64_t f = 0; f < factor->supernodes; f++) {
        const double *spent = factor->remainder->spent + (2 * f + constraints) * factor->sides;
        for (int32_t side = 0; side < factor->sides; side++)
            norm[side] =
                spent[side] == 0 ? norm[side] : hypot(norm[side], spent[side] / factor->unit[constraints]);
    }
    const double size = add_idle_rows(reduction->rows, constraints, buffer, norm);
    if (rm_largest(factor->sides, norm) > RM_ROUNDING_SHARE * size) {
        **end = panel;
        *end = &panel->next;
    } else {
        rm_free(context, panel);
    }
    rm_free(context, buffer);
    return rm_rows_status(context, reduction->rows);
}

/* The degrees of freedom are the equations that take part, less the pivots that equations gave. */
static rm_eliminated count_eliminated(const rm_reduction *reduction, const rm_block *block)
{
    const rm_factor *factor = reduction->factor;
    rm_eliminated count = {-reduction->stretched.links, 0, factor->margin < RM_DOUBTFUL_MARGIN};
    for (const rm_supernode *s = factor->supernode; s < factor->supernode + factor->supernodes; s++) {
        count.rank += s->pivots;
        count.freedom -= s->pivots - s->hard;
    }
    for (int32_t i = 0; i < reduction->rows->count; i++)
        count.freedom +=
            !rm_rows_is_constraint(reduction->rows, i) && rm_rows_root_weight(reduction->rows, i) > 0;
    for (const rm_panel *panel = block->panels; panel; panel = panel->next)
        count.freedom -= panel->constraints ? 0 : panel->rows;
    return count;
}

int rm_reduce(const rm_context *context, rm_reducible given, rm_reduction *reduction, rm_block *block)
{
    *reduction = (rm_reduction){.rows = given.rows};
    *block = (rm_block){given.unknowns, .sides = given.rows->sides};
    rm_plan *plan = NULL;
    bool confirmed = true;
    int status = make_plan(context, given, reduction, &plan);
    if (!status && !(status = rm_progress_end(context)))
        status = rm_progress_begin(context, "factor");
    if (!status)
        status = merge_rows(context, plan, RM_WIDE_CLASS, reduction, &confirmed);
    if (!status && !confirmed)
        status = merge_rows(context, plan, RM_NARROW_CLASS, reduction, &confirmed);
    rm_plan_free(context, plan);
    if (status)
        return status;
    rm_panel **end = take_panels(reduction->factor->remainder, given.index, &block->panels);
    if ((status = add_misfit(context, reduction, false, &end)) ||
        (status = add_misfit(context, reduction, true, &end)))
        return status;
    block->eliminated = count_eliminated(reduction, block);
    const rm_remainder *remainder = reduction->factor->remainder;
    /* A complement passes through such a pivot a second time. */
    const double growth = rm_largest(remainder->fronts, remainder->growth);
    block->eliminated.doubtful |= !confirmed || DBL_EPSILON * growth * growth > RM_DOUBTFUL_ERROR;
    block->flops = reduction->flops;
    return 0;
}

void rm_reduction_release(const rm_context *context, rm_reduction *reduction)
{
    drop_factor(context, reduction);
    rm_stretched_release(context, &reduction->stretched);
    *reduction = (rm_reduction){0};
}
