#include "blocks/substitute.h"

#include "base/memory.h"
#include "blocks/list.h"
#include "solve/solver.h"

int rm_reduce_and_keep(const rm_context *context, const rm_rows *rows, const int32_t *order, int32_t *index,
                       rm_kept_reduction **kept, rm_block *block)
{
    rm_kept_reduction *made = *kept = rm_allocate_zeroed(context, 1, sizeof *made);
    if (!made) {
        rm_free(context, index);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    made->index = index;
    made->rows = *rows;
    made->rows.junction_place = index;
    if (!(made->rows.junction = made->junction = rm_allocate(context, rows->columns, 1)))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < rows->columns; j++)
        made->unknowns += made->junction[j] = index[j] >= 0;
    return rm_reduce(context, (rm_reducible){&made->rows, index, made->unknowns, order}, &made->reduction,
                     block);
}

void rm_kept_reduction_free(const rm_context *context, rm_kept_reduction *kept)
{
    if (!kept)
        return;
    rm_reduction_release(context, &kept->reduction);
    rm_free(context, kept->junction);
    rm_free(context, kept->index);
    rm_free(context, kept);
}

typedef struct {
    const rm_kept_reduction *kept;
    int64_t count;
    const double *junction;
    double *x;
} request;

static double junction_value(const request *r, int32_t column, int64_t side)
{
    return r->junction[side * r->kept->unknowns + r->kept->index[column]];
}

/* The columns from kept->rows.columns on are the links of stretched rows. */
static int substitute_backward(const rm_context *context, const request *r)
{
    const rm_factor *factor = r->kept->reduction.factor;
    const int64_t n = r->kept->rows.columns;
    double *v = rm_allocate_zeroed(context, factor->columns * r->count, sizeof *v);
    if (!v)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t place = 0; place < factor->columns; place++) {
        const int32_t j = factor->order[place];
        for (int64_t side = 0; side < r->count; side++)
            v[place * r->count + side] = j < n && r->kept->junction[j]
                                             ? junction_value(r, j, side) / factor->scale[j]
                                         : side < factor->sides ? factor->c[place * factor->sides + side]
                                                                : 0;
    }
    const int status = rm_solve_backward(context, &r->kept->reduction.r, (int32_t)r->count, v);
    for (int64_t place = 0; place < factor->columns; place++)
        for (int64_t side = 0, j = factor->order[place]; side < r->count && j < n; side++)
            r->x[side * n + j] = v[place * r->count + side] * factor->scale[j];
    rm_free(context, v);
    return status;
}

/* The rows on the interior alone, with the junction's terms among the right-hand sides. */
static int pose_interior(const rm_context *context, const request *r, rm_rows *list)
{
    const rm_rows *rows = &r->kept->rows;
    const rm_room room = {rows->count, rows->start[rows->count], rows->columns, (int32_t)r->count};
    void *buffer = rm_allocate(context, (int64_t)rm_rows_buffer_size(rows), 1);
    const int status = buffer ? rm_list_init(context, room, list) : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t i = 0; i < rows->count && !status; i++) {
        const rm_row row = rm_rows_get(rows, (int32_t)i, buffer);
        double *rhs = list->rhs + i * r->count;
        memcpy(rhs, rows->rhs + i * rows->sides, (size_t)rm_least(rows->sides, r->count) * sizeof *rhs);
        for (int32_t k = 0; k < row.count; k++) {
            if (!rows->junction[row.column[k]])
                rm_list_put(list, row.column[k], row.value[k]);
            for (int64_t side = 0; rows->junction[row.column[k]] && side < r->count; side++)
                rhs[side] -= row.value[k] * junction_value(r, row.column[k], side);
        }
        rm_inner_rows_close(list, rows->flags[i], rm_rows_root_weight(rows, (int32_t)i));
    }
    list->datum = rows->datum;
    rm_free(context, buffer);
    return status ? status : rm_rows_status(context, rows);
}

/* An interior with a null space of its own is a problem for the whole solver. */
static int solve_interior(const rm_context *context, const request *r)
{
    const rm_kept_reduction *kept = r->kept;
    rm_context inner = *context;
    inner.options.ordering = RM_ORDERING_AUTO;
    rm_rows list = {0};
    rm_plan *plan = NULL;
    rm_solver *solver = NULL;
    rm_quality quality = {0};
    int status = pose_interior(context, r, &list);
    if (!status && !(status = rm_analyze(&inner, &list, NULL, &plan)) &&
        !(status = rm_solver_create(&inner, (rm_setup){&list, .plan = plan}, &solver)))
        status = rm_solver_solve(&inner, solver, (rm_setup){&list, .plan = plan}, NULL, (int32_t)r->count,
                                 r->x, &quality);
    if (!status && rm_solver_describe(solver).rank != list.columns - kept->unknowns - kept->reduction.dead)
        status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                         "the rank of a block's interior is doubtful; give the option tolerance");
    if (!status && quality.verdict != RM_ANSWER_GOOD)
        status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                         "the least norm in a block's interior has an error of %.1e; rescale the unknowns",
                         quality.error);
    rm_solver_free(context, solver);
    rm_plan_free(context, plan);
    rm_inner_rows_release(context, &list);
    return status;
}

int rm_substitute_junction(const rm_context *context, const rm_kept_reduction *kept, int32_t count,
                           const double *junction, double *x)
{
    const request r = {kept, count, junction, x};
    const int64_t n = kept->rows.columns;
    const int status = count == 0 || n == 0
                           ? 0
                           : (kept->reduction.dead > 0 ? solve_interior : substitute_backward)(context, &r);
    for (int32_t j = 0; j < n && !status; j++)
        for (int64_t side = 0; side < count && kept->junction[j]; side++)
            x[side * n + j] = junction_value(&r, j, side);
    return status;
}
