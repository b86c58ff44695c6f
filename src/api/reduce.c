/* Reducing a problem to a block, adding blocks to another, and the way back. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "analyze/partition.h"
#include "api/block.h"
#include "api/figures.h"
#include "api/linear.h"
#include "base/memory.h"
#include "base/progress.h"
#include "base/scratch.h"
#include "blocks/complement.h"
#include "blocks/substitute.h"

typedef struct {
    int64_t count;
    const int64_t *unknown;
    const rowmerge_block *given;
    rm_combination above;
    rm_block made;
} request;

/* Gives each listed unknown its place in the list. `index` starts at -1. */
static int index_unknowns(const rm_context *context, const request *r, int32_t *index)
{
    for (int64_t k = 0; k < r->count; k++) {
        const int64_t j = rm_from_base(context, r->unknown[k]);
        if (index[j] >= 0)
            return rm_fail(context, ROWMERGE_BAD_INPUT, "unknown %" PRId64 " is listed twice", r->unknown[k]);
        index[j] = (int32_t)k;
    }
    return 0;
}

/* A reduction reports its progress as an analysis and a factorization. It leaves the problem's own as they are.
 */
static int run(rowmerge_problem *problem, int (*body)(const rm_context *, rowmerge_problem *, request *),
               request *r, rowmerge_block *block)
{
    rm_context context = rm_handle_context(problem, true);
    context.small = false;
    context.threads = rm_context_threads(&context);
    int status = rm_progress_begin(&context, "analyze");
    if (!status && !(status = rm_input_prepare(&context, &problem->input)) &&
        !(status = body(&context, problem, r)))
        status = rm_progress_end(&context);
    if (!status)
        status = rm_block_adopt(&context, &r->made, block);
    rm_block_release(&context, &r->made);
    return rm_handle_leave(problem, status);
}

static int require_plain(const rowmerge_problem *problem, const char *caller)
{
    if (problem->stream)
        return rm_fail(&problem->context, ROWMERGE_OUT_OF_SEQUENCE, "%s needs rowmerge_stream_end first",
                       caller);
    if (!rm_handle_is_fit(problem))
        return 0;
    return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                   "%s cannot serve a fit: damping, bounds, gaps, infinite weights, a loss or snooping",
                   caller);
}

static int mark_used(rowmerge_problem *problem, void *data)
{
    const rm_rows *rows = &problem->input.given.rows;
    rm_scratch scratch = {.context = &problem->context};
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    uint8_t *used = rm_scratch_zeroed(&scratch, rows->columns, 1);
    const int status = scratch.status;
    if (!status)
        rm_mark_used(rows, buffer, used);
    for (int32_t j = 0; j < rows->columns && !status; j++)
        ((int64_t *)data)[j] = used[j];
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(&problem->context, rows);
}

int rowmerge_used_unknowns(rowmerge_problem *problem, int64_t *used)
{
    RM_PUBLIC_ENTRY();
    const int status =
        problem ? rm_check_array(problem, 2, "used", used, problem->input.given.rows.columns) : -1;
    return status ? status : rm_handle_run(problem, RM_STEP_ROWS, mark_used, used);
}

static int reduce(const rm_context *context, rowmerge_problem *problem, request *r)
{
    const rm_rows *rows = rm_handle_rows(problem), *given = &problem->input.given.rows;
    const char *names = rowmerge_names(problem, ROWMERGE_UNKNOWN);
    rm_kept_reduction_free(context, problem->reduced);
    problem->reduced = NULL;
    int32_t *index = rm_allocate(context, rows->columns, sizeof *index);
    int status = index
                     ? index_unknowns(context, r, memset(index, 0xff, (size_t)rows->columns * sizeof *index))
                     : ROWMERGE_OUT_OF_MEMORY;
    if (status) {
        rm_free(context, index);
        return status;
    }
    const int32_t *order = context->options.ordering == RM_ORDERING_GIVEN ? problem->column_order : NULL;
    rm_kept_reduction *kept;
    status = rm_reduce_and_keep(context, rows, order, index, &kept, &r->made);
    if (!status && *names)
        status = rm_block_name(context, given, index, names, &problem->input.added.claims, &r->made);
    r->made.eliminated.rank -= rows->hidden;
    r->made.eliminated =
        rm_eliminated_sum(r->made.eliminated, rm_added_eliminated(&problem->input.added, -1));
    if (status)
        rm_kept_reduction_free(context, kept);
    problem->reduced = status ? NULL : kept;
    return status;
}

int rowmerge_reduce(rowmerge_problem *problem, int64_t count, const int64_t *junction, rowmerge_block *block)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    const int64_t n = problem->input.given.rows.columns;
    int status = rm_check_count(problem, 2, "count", count, n);
    if (status || (status = rm_check_array(problem, 3, "junction", junction, count)) ||
        (status = rm_check_array(problem, 4, "block", block, 1)) ||
        (status = rm_check_indices(problem, "junction", junction, count, n)) ||
        (status = require_plain(problem, __func__)))
        return status;
    return run(problem, reduce, &(request){count, .unknown = junction}, block);
}

typedef struct {
    int64_t count;
    const double *junction;
    double *x;
} substitution;

static int substitute(rowmerge_problem *problem, void *data)
{
    const substitution *s = data;
    rm_context context = rm_handle_context(problem, true);
    context.progress_weight = 0;
    double *room = rm_handle_room(problem, s->x, s->count);
    const int status =
        room ? rm_substitute_junction(&context, problem->reduced, (int32_t)s->count, s->junction, room)
             : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        rm_handle_drop_hidden(problem, room, s->count, s->x);
    if (room != s->x)
        rm_free(&context, room);
    return status;
}

int rowmerge_substitute(rowmerge_problem *problem, int64_t count, const double *junction, double *x)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    if (!problem->reduced)
        return rm_fail(&problem->context, ROWMERGE_OUT_OF_SEQUENCE,
                       "%s needs rowmerge_reduce first, and no change after it", __func__);
    int status = rm_check_count(problem, 2, "count", count, INT32_MAX - 1);
    if (status ||
        (status = rm_check_array(problem, 3, "junction", junction, problem->reduced->unknowns * count)) ||
        (status = rm_check_array(problem, 4, "x", x, problem->input.given.rows.columns * count)))
        return status;
    for (int64_t at = 0; at < problem->reduced->unknowns * count; at++)
        if (!isfinite(junction[at]))
            return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                           "element %" PRId64 " of junction is not finite",
                           at + problem->context.options.index_base);
    return rm_handle_run(problem, RM_STEP_SOLVE, substitute, &(substitution){count, junction, x});
}

typedef struct {
    int32_t parts;
    int64_t *of_kind[2];
} sharing;

static int share_out(rowmerge_problem *problem, void *data)
{
    sharing *s = data;
    const rm_context context = rm_handle_context(problem, true);
    const rm_rows *rows = &problem->input.given.rows;
    int32_t *part = rm_allocate(&context, rows->count, sizeof *part);
    const int status = part ? rm_partition(&context, rows, s->parts, part) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < rows->count && !status; i++)
        *s->of_kind[rm_rows_is_constraint(rows, i)]++ = part[i] + context.options.index_base;
    rm_free(&context, part);
    return status;
}

int rowmerge_partition(rowmerge_problem *problem, int64_t parts, int64_t *equation_part,
                       int64_t *constraint_part)
{
    RM_PUBLIC_ENTRY();
    if (!problem)
        return -1;
    const rm_rows *rows = &problem->input.given.rows;
    if (parts < 1 || parts > INT32_MAX)
        return rm_bad_argument(problem, 2, "parts", "is not between 1 and 2^31 - 1");
    int status = rm_check_array(problem, 3, "equation_part", equation_part, rows->count - rows->constraints);
    if (status ||
        (status = rm_check_array(problem, 4, "constraint_part", constraint_part, rows->constraints)))
        return status;
    if (problem->input.covariance.count > 0)
        return rm_fail(&problem->context, ROWMERGE_BAD_INPUT, "%s would part correlated rows", __func__);
    return rm_handle_run(problem, RM_STEP_ANALYZE, share_out,
                         &(sharing){(int32_t)parts, {equation_part, constraint_part}});
}

static int add_block(rowmerge_problem *problem, void *data)
{
    const request *r = data;
    const rm_context *context = &problem->context;
    rm_scratch scratch = {.context = context};
    int32_t *index = rm_scratch_unset(&scratch, problem->input.given.rows.columns);
    int32_t *column = rm_scratch_indices(&scratch, r->count);
    int status = scratch.status ? scratch.status : index_unknowns(context, r, index);
    for (int64_t k = 0; k < r->count && !status; k++)
        column[k] = (int32_t)rm_from_base(context, r->unknown[k]);
    if (!status)
        status = rm_block_add(context, (rm_placed_block){&r->given->block, column}, &problem->input.given,
                              &problem->input.added);
    rm_scratch_release(&scratch);
    return status;
}

int rowmerge_add_block(rowmerge_problem *problem, const rowmerge_block *block, const int64_t *unknown)
{
    RM_PUBLIC_ENTRY();
    int status = problem ? rm_check_array(problem, 2, "block", block, 1) : -1;
    if (status)
        return status;
    const rm_rows *rows = &problem->input.given.rows;
    request r = {block->block.unknowns, unknown, .given = block};
    if ((status = rm_check_array(problem, 3, "unknown", unknown, r.count)) ||
        (status = rm_check_indices(problem, "unknown", unknown, r.count, rows->columns)))
        return status;
    if (block->block.sides != rows->sides)
        return rm_fail(&problem->context, ROWMERGE_BAD_INPUT,
                       "the block has %d right-hand sides, and the problem %d", block->block.sides,
                       rows->sides);
    if (!(status = require_plain(problem, __func__)) &&
        !(status = rm_handle_run(problem, RM_STEP_ROWS, add_block, &r)))
        rm_handle_input_changed(problem, RM_NEW_PATTERN, 0);
    return status;
}

static int complement(const rm_context *context, rowmerge_problem *problem, request *r)
{
    rm_context ordered = *context;
    if (ordered.options.ordering == RM_ORDERING_GIVEN)
        ordered.options.ordering = RM_ORDERING_AUTO;
    r->above.rows = rm_handle_rows(problem);
    r->above.columns = problem->input.given.rows.columns;
    return rm_complement(&ordered, r->above, (int32_t)r->count, &r->made);
}

int rowmerge_complement(rowmerge_problem *problem, int64_t number, rowmerge_block *block)
{
    RM_PUBLIC_ENTRY();
    int status = rm_require_stage(problem, ROWMERGE_STAGE_FACTORED, __func__);
    if (status)
        return status;
    request r = {rm_from_base(&problem->context, number), .above = {.added = &problem->input.added}};
    if (r.count < 0 || r.count >= r.above.added->count)
        return rm_bad_argument(problem, 2, "number", "is not that of a block that was added");
    int64_t nullity = 0;
    if ((status = rm_check_array(problem, 3, "block", block, 1)) ||
        (status = require_plain(problem, __func__)) ||
        (status = rowmerge_get_integer(problem, "nullity", &nullity)))
        return status;
    r.above.nullity = (int32_t)nullity;
    r.above.null_space =
        rm_allocate(&problem->context, nullity * problem->input.given.rows.columns, sizeof(double));
    if (!r.above.null_space)
        return rm_handle_leave(problem, ROWMERGE_OUT_OF_MEMORY);
    if (nullity == 0 || !(status = rowmerge_null_space(problem, r.above.null_space)))
        status = run(problem, complement, &r, block);
    rm_free(&problem->context, r.above.null_space);
    return status;
}

int rm_handle_refuse_blocks(const rowmerge_problem *problem, const char *what)
{
    if (problem->input.added.count == 0)
        return 0;
    return rm_fail(
        &problem->context, ROWMERGE_BAD_INPUT,
        "%s cannot serve a problem with blocks, whose rows stand for others; change the blocks' own "
        "problems and reduce them again",
        what);
}

static double blocks(const rowmerge_problem *problem)
{
    return problem->input.added.count;
}

static double count_rows(const rowmerge_problem *problem, bool constraints)
{
    const rm_added *added = &problem->input.added;
    int32_t count = 0;
    for (int32_t b = 0; b < added->count; b++)
        for (int32_t i = 0; i < added->block[b].rows; i++)
            count += rm_rows_is_constraint(&problem->input.given.rows, added->block[b].first_row + i) ==
                     constraints;
    return count;
}

static double block_rows(const rowmerge_problem *problem)
{
    return count_rows(problem, false);
}

static double block_constraints(const rowmerge_problem *problem)
{
    return count_rows(problem, true);
}

static double whole_rank(const rowmerge_problem *problem)
{
    int64_t rank = 0;
    rowmerge_get_integer(problem, "rank", &rank);
    return (double)(rank + rm_added_eliminated(&problem->input.added, -1).rank);
}

const rm_subject_figure rm_block_figures[] = {
    {"blocks", RM_FIGURE_INTEGER, ROWMERGE_STAGE_ROWS, .number = blocks},
    {"block_rows", RM_FIGURE_INTEGER, ROWMERGE_STAGE_ROWS, .number = block_rows},
    {"block_constraints", RM_FIGURE_INTEGER, ROWMERGE_STAGE_ROWS, .number = block_constraints},
    {"whole_rank", RM_FIGURE_INTEGER, ROWMERGE_STAGE_FACTORED, .number = whole_rank},
    {.key = NULL},
};
