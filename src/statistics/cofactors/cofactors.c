/* Any entries of Qxx. Those that sums cannot give are grouped by column, with one pair of solves for each. An
 * entry's column is that of the unknown with the more careful method, so Qxx comes out exactly symmetric. */
#include <math.h>
#include <stdlib.h>

#include "statistics/gram/room.h"
#include "statistics/inverse/path.h"

typedef struct {
    int32_t column, row; /* places */
    int method;          /* RM_BY_* */
    int64_t index;       /* in the answer */
} entry;

typedef struct {
    const rm_context *context;
    rm_statistics *statistics;
    rm_cofactor_query query;
    double *answer;
    entry *open; /* what sums did not give, by column, method and row */
    int64_t open_count, columns;
    int64_t *start; /* of each column in `open` */
} request;

/* Whether every part that holds `other` holds the place too. */
static bool lies_within(const rm_projection *projection, int32_t place, int32_t other)
{
    const rm_null_part *part = rm_part_of(projection, other);
    return !part || rm_part_holds(part, place);
}

static entry entry_at(const request *r, int64_t index)
{
    const rm_cofactor_query *q = &r->query;
    const rm_projection *projection = &r->statistics->projection;
    const uint8_t *method = r->statistics->method;
    const int64_t row = q->row[q->column ? index : index % q->count];
    const int64_t column = q->column ? q->column[index] : q->row[index / q->count];
    const int32_t i = r->statistics->place[rm_from_base(r->context, row)];
    const int32_t j = r->statistics->place[rm_from_base(r->context, column)];
    const bool j_leads = method[i] == method[j] ? j > i : method[j] > method[i];
    entry e = {j_leads ? j : i, j_leads ? i : j, method[j_leads ? j : i], index};
    if (e.method != RM_BY_SUMS || !projection->nested ||
        rm_part_of(projection, i) == rm_part_of(projection, j))
        return e;
    if (lies_within(projection, i, j))
        return (entry){i, j, RM_BY_INNER_SUMS, index};
    if (lies_within(projection, j, i))
        return (entry){j, i, RM_BY_INNER_SUMS, index};
    return (entry){e.column, e.row, RM_BY_SOLVES, index};
}

/* Leaves NaN where solves are needed. */
static int sum_entry(void *data, rm_chunk chunk)
{
    const request *r = data;
    const rm_statistics *statistics = r->statistics;
    for (int64_t index = chunk.first; index < chunk.end; index++) {
        const entry e = entry_at(r, index);
        double z;
        if (e.row == e.column)
            r->answer[index] = statistics->variance[e.row] >= 0 ? statistics->variance[e.row] : NAN;
        else if (e.method == RM_BY_SUMS && rm_inverse_entry(&statistics->inverse, e.row, e.column, &z))
            r->answer[index] = rm_cofactor_sum(statistics, e.row, e.column, z);
        else
            r->answer[index] = NAN;
    }
    return 0;
}

static int compare_entries(const void *a, const void *b)
{
    const entry *x = a, *y = b;
    return x->column != y->column   ? x->column - y->column
           : x->method != y->method ? x->method - y->method
                                    : x->row - y->row;
}

static int list_open_entries(request *r, int64_t count)
{
    for (int64_t index = 0; index < count; index++)
        r->open_count += isnan(r->answer[index]) != 0;
    r->open = rm_allocate(r->context, r->open_count, sizeof *r->open);
    r->start = rm_allocate(r->context, r->open_count + 1, sizeof *r->start);
    if (!r->open || !r->start)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int64_t index = 0, k = 0; index < count; index++)
        if (isnan(r->answer[index]))
            r->open[k++] = entry_at(r, index);
    qsort(r->open, (size_t)r->open_count, sizeof *r->open, compare_entries);
    return 0;
}

static bool share_solves(const rm_projection *projection, const entry *a, const entry *b)
{
    return a->column == b->column && a->method == b->method &&
           (a->method != RM_BY_INNER_SUMS ||
            rm_part_of(projection, a->row) == rm_part_of(projection, b->row));
}

/* Answers the open entries of the diagonal, and groups the others by column. */
static int settle_diagonal(request *r)
{
    int32_t *place = rm_allocate(r->context, r->open_count, sizeof *place);
    int64_t count = 0, kept = 0;
    for (const entry *e = r->open; place && e < r->open + r->open_count; e++)
        if (e->row == e->column && (count == 0 || place[count - 1] != e->row))
            place[count++] = e->row;
    const int status =
        place ? rm_variances_settle(r->context, r->statistics, count, place) : ROWMERGE_OUT_OF_MEMORY;
    for (const entry *e = r->open; !status && e < r->open + r->open_count; e++) {
        if (e->row == e->column) {
            r->answer[e->index] = r->statistics->variance[e->row];
            continue;
        }
        if (kept == 0 || !share_solves(&r->statistics->projection, &r->open[kept - 1], e))
            r->start[r->columns++] = kept;
        r->open[kept++] = *e;
    }
    r->start[r->columns] = kept;
    rm_free(r->context, place);
    return status;
}

/* Only Z's term is missing from these entries' sums. */
static void complete_sums(const request *r, const entry *first, const entry *end, rm_path *path)
{
    if (first->method == RM_BY_INNER_SUMS)
        rm_path_load_unknown(path, first->column, rm_part_of(&r->statistics->projection, first->row));
    else
        *rm_path_at(path, first->column) = 1;
    rm_path_forward(path);
    for (const entry *e = first; e < end; e++)
        rm_path_at(path, e->row);
    rm_path_backward(path, false);
    for (const entry *e = first; e < end; e++)
        r->answer[e->index] = rm_cofactor_sum(r->statistics, e->row, e->column, path->x[e->row]);
}

/* Whether an entry's row is the first of its column in this part. */
static bool enters(const rm_null_part *part, const entry *first, const entry *e)
{
    return e == first || e[-1].row < part->first;
}

/* Includes the entries' rows, and the whole of each part that holds one. */
static void include_parts(const rm_projection *projection, const entry *first, const entry *end,
                          rm_path *path)
{
    for (const entry *e = first; e < end; e++) {
        rm_path_at(path, e->row);
        for (const rm_null_part *part = rm_part_of(projection, e->row); part && enters(part, first, e);
             part = part->outer)
            for (int32_t i = 0; i < part->rows; i++)
                rm_path_at(path, part->first + i);
    }
}

/* small = K^T S x */
static void reduce_part(const rm_basic *basic, const rm_null_part *part, const double *x, double *small)
{
    for (int32_t e = 0; e < part->vectors; e++)
        small[e] = 0;
    for (int64_t i = 0; i < part->rows; i++) {
        const double value = rm_unit_at(basic, part->first + i) * x[part->first + i];
        for (int32_t e = 0; e < part->vectors; e++)
            small[e] += part->k[i * part->vectors + e] * value;
    }
}

static void solve_entries(const request *r, const entry *first, const entry *end, rm_path *path,
                          double *small)
{
    const rm_statistics *statistics = r->statistics;
    rm_path_load_unknown(path, first->column, NULL);
    rm_path_forward(path);
    include_parts(&statistics->projection, first, end, path);
    rm_path_backward(path, true);
    for (const entry *e = first; e < end; e++) {
        double value = rm_unit_at(statistics->basic, e->row) * path->x[e->row];
        for (const rm_null_part *part = rm_part_of(&statistics->projection, e->row); part;
             part = part->outer) {
            double *reduced = small + part->outer_vectors;
            if (enters(part, first, e))
                reduce_part(statistics->basic, part, path->x, reduced);
            for (int32_t k = 0; k < part->vectors; k++)
                value -= part->v[rm_part_row(part, e->row) + k] * reduced[k];
        }
        r->answer[e->index] = value;
    }
}

static int solve_column(void *data, rm_chunk chunk)
{
    const request *r = data;
    const entry *first = r->open + r->start[chunk.number], *end = r->open + r->start[chunk.number + 1];
    rm_path *path = rm_path_open(r->context, r->statistics, chunk.scratch);
    if (first->method < RM_BY_SOLVES)
        complete_sums(r, first, end, path);
    if (first->method == RM_BY_SOLVES)
        solve_entries(r, first, end, path, (double *)((char *)path + rm_path_bytes(r->statistics)));
    return 0;
}

/* Leaves NaN if the projection is blurred. */
static int project_column(const request *r, const entry *first, const entry *end, bool *blurred)
{
    const rm_basic *basic = r->statistics->basic;
    const int64_t n = basic->factor->columns;
    double *g = rm_allocate_zeroed(r->context, 2 * n, sizeof *g);
    if (!g)
        return ROWMERGE_OUT_OF_MEMORY;
    g[first->column] = rm_unit_at(basic, first->column);
    int status = rm_least_norm_apply_transposed(r->context, r->statistics->null, 1, g);
    double *x = memcpy(g + n, g, (size_t)n * sizeof *x);
    if (!status)
        status = rm_apply_qxx(r->context, basic, 1, x);
    const bool spoiled = !status && rm_is_blurred(r->statistics, 1, rm_dot(n, g, x));
    if (!status && !spoiled)
        status = rm_least_norm_apply(r->context, r->statistics->null, 1, x);
    for (const entry *e = first; e < end && !status && !spoiled; e++)
        r->answer[e->index] = rm_unit_at(basic, e->row) * x[e->row];
    *blurred |= spoiled;
    rm_free(r->context, g);
    return status ? status : rm_progress_advance(r->context, rm_solves_share / (double)r->columns);
}

static void add_response(void *data, const double *x)
{
    const request *r = data;
    const int32_t *unknown = r->statistics->basic->factor->order;
    for (const entry *e = r->open; e < r->open + r->open_count; e++)
        r->answer[e->index] += x[unknown[e->row]] * x[unknown[e->column]];
}

static int sum_responses(request *r)
{
    r->open_count = 0;
    for (int64_t k = 0; k < r->start[r->columns]; k++) {
        if (!isnan(r->answer[r->open[k].index]))
            continue;
        r->answer[r->open[k].index] = 0;
        r->open[r->open_count++] = r->open[k];
    }
    return rm_responses_visit(r->context, r->statistics, add_response, r);
}

static int solve_columns(request *r)
{
    const int64_t scratch_bytes =
        rm_path_bytes(r->statistics) + r->statistics->projection.most_vectors * (int64_t)sizeof(double);
    int status = rm_parallel_for(r->context,
                                 (rm_loop){r->columns, 1, solve_column, r, scratch_bytes, rm_solves_share});
    bool blurred = false;
    for (int64_t c = 0; c < r->columns && !status; c++)
        if (r->open[r->start[c]].method == RM_BY_PROJECTION)
            status = project_column(r, r->open + r->start[c], r->open + r->start[c + 1], &blurred);
    return status || !blurred ? status : sum_responses(r);
}

int rm_statistics_cofactors(const rm_context *context, rm_statistics *statistics, rm_cofactor_query query,
                            double *cofactors)
{
    request r = {context, statistics, query, .answer = cofactors};
    const int64_t count = query.column ? query.count : query.count * query.count;
    int status = rm_variances_prepare(context, statistics);
    if (!status)
        status = rm_parallel_for(context, (rm_loop){count, RM_ITEM_RUN, sum_entry, .data = &r});
    if (!status)
        status = list_open_entries(&r, count);
    if (!status && r.open_count > 0)
        status = settle_diagonal(&r);
    if (!status && r.columns > 0)
        status = solve_columns(&r);
    rm_free(context, r.open);
    rm_free(context, r.start);
    return status;
}
