/* The first cuts of a nested dissection. A separator's vertices go with either side, so a cell is halved for as
 * long as it belongs to several parts. */
#include "analyze/partition.h"

#include <math.h>

#include "analyze/dense.h"
#include "analyze/order/separator.h"
#include "base/numbers.h"

typedef struct {
    const rm_context *context;
    const rm_graph *graph;
    int32_t parts;
    int32_t *order, *place;
    int32_t *part;    /* per vertex */
    uint8_t *on_edge; /* per vertex: it lies in a separator */
} partition;

/* A span, and the stretch of the parts that it is to fill. */
typedef struct {
    int32_t first, count;
    double from, to;
} cell;

static int cut_cell(const partition *p, cell c, rm_cut *cut)
{
    rm_graph own = {0};
    const bool whole = c.count == p->graph->vertices;
    const rm_graph *graph = whole ? p->graph : &own;
    int status = whole ? 0
                       : rm_graph_extract(p->context, p->graph,
                                          (rm_vertex_span){p->order, p->place, c.first, c.count}, &own);
    if (!status)
        status = rm_find_separator(p->context, graph, cut);
    if (!status && rm_is_worth_retrying(rm_cut_stake(cut, graph->start[graph->vertices])))
        status = rm_retry_separator(p->context, graph, false, &(rm_strand){0}, cut);
    rm_graph_release(p->context, &own);
    return status ? status : rm_progress_advance(p->context, 0);
}

/* Rearranges the cell into left, right and separator. */
static void arrange(const partition *p, cell c, const uint8_t *side, int32_t *copy, int32_t count[3])
{
    for (int32_t k = 0; k < c.count; k++) {
        copy[k] = p->order[c.first + k];
        count[side[k]]++;
        p->on_edge[copy[k]] = side[k] == RM_SEPARATOR;
    }
    int32_t next[3] = {c.first, c.first + count[RM_LEFT], c.first + count[RM_LEFT] + count[RM_RIGHT]};
    for (int32_t k = 0; k < c.count; k++)
        p->order[p->place[copy[k]] = next[side[k]]++] = copy[k];
}

/* A cut that comes near the border of two parts is taken for it. */
static double find_border(cell c, double share)
{
    const double border = c.from + share * (c.to - c.from), nearest = round(border);
    const double slack = RM_PART_SLACK * rm_smaller(nearest - c.from, c.to - nearest);
    return fabs(border - nearest) <= slack ? nearest : border;
}

static int divide(const partition *p, cell c)
{
    for (int32_t k = c.first; k < c.first + c.count; k++)
        p->part[p->order[k]] = (int32_t)rm_smaller((c.from + c.to) / 2, p->parts - 1);
    if (c.count < 2 || floor(c.from) + 1 >= c.to || c.to - c.from <= RM_PART_SLACK)
        return 0;
    rm_scratch scratch = {.context = p->context};
    rm_cut cut = {.side = rm_scratch_take(&scratch, c.count, 1)};
    int32_t *copy = rm_scratch_indices(&scratch, c.count), count[3] = {0};
    int status = scratch.status ? scratch.status : cut_cell(p, c, &cut);
    if (!status)
        arrange(p, c, cut.side, copy, count);
    rm_scratch_release(&scratch);
    if (status || count[RM_LEFT] == 0 || count[RM_RIGHT] == 0)
        return status;
    const double border =
        find_border(c, (double)cut.weight[RM_LEFT] / (double)(cut.weight[RM_LEFT] + cut.weight[RM_RIGHT]));
    status = divide(p, (cell){c.first, count[RM_LEFT], c.from, border});
    return status ? status : divide(p, (cell){c.first + count[RM_LEFT], count[RM_RIGHT], border, c.to});
}

/* A separator's vertex takes the part of a neighbour inside, so that a row on separators alone adds no junction. */
static void settle_edges(const partition *p)
{
    const rm_graph *graph = p->graph;
    for (int32_t v = 0; v < graph->vertices; v++)
        for (int64_t e = graph->start[v]; p->on_edge[v] && e < graph->start[v + 1]; e++)
            if (!p->on_edge[graph->adjacent[e]] &&
                (e == graph->start[v] || p->part[graph->adjacent[e]] < p->part[v]))
                p->part[v] = p->part[graph->adjacent[e]];
}

/* Dense rows are dealt round. */
static void assign_rows(const partition *p, const rm_pattern *pattern, void *buffer, int32_t *part)
{
    for (int32_t i = 0; i < pattern->rows->count; i++) {
        const bool sparse = pattern->original[i] != RM_NO_ORIGINAL;
        const rm_row row = sparse ? rm_rows_get(pattern->rows, i, buffer) : (rm_row){0};
        part[i] = i % p->parts;
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t v = pattern->supervariable[row.column[k]];
            part[i] = p->part[v];
            if (!p->on_edge[v])
                break;
        }
    }
}

static int dissect(rm_scratch *scratch, const rm_pattern *pattern, const rm_graph *graph, int32_t parts,
                   int32_t *part)
{
    const int32_t n = graph->vertices;
    partition p = {scratch->context, graph, parts, .order = rm_scratch_indices(scratch, n)};
    p.place = rm_scratch_indices(scratch, n);
    p.part = rm_scratch_indices(scratch, n);
    p.on_edge = rm_scratch_zeroed(scratch, n, 1);
    void *buffer = rm_scratch_take(scratch, 1, rm_rows_buffer_size(pattern->rows));
    if (scratch->status)
        return scratch->status;
    for (int32_t v = 0; v < n; v++)
        p.order[v] = p.place[v] = v;
    const int status = divide(&p, (cell){0, n, 0, parts});
    if (status)
        return status;
    settle_edges(&p);
    assign_rows(&p, pattern, buffer, part);
    return rm_rows_status(scratch->context, pattern->rows);
}

int rm_partition(const rm_context *context, const rm_rows *rows, int32_t parts, int32_t *part)
{
    rm_scratch scratch = {.context = context};
    rm_pattern pattern = {rows, .original = rm_scratch_indices(&scratch, rows->count)};
    pattern.supervariable = rm_scratch_indices(&scratch, rows->columns);
    rm_graph graph = {0};
    int32_t limit = 0;
    int status = scratch.status ? scratch.status : rm_dense_limit(context, rows, &limit);
    limit = (int32_t)rm_smaller(limit, RM_LONG_ROW + RM_JUNCTION_ROW * sqrt(rows->columns));
    if (!status && !(status = rm_find_duplicates(context, &pattern, limit)) &&
        !(status = rm_find_supervariables(context, &pattern)) &&
        !(status = rm_graph_of_pattern(context, &pattern, &graph)))
        status = dissect(&scratch, &pattern, &graph, parts, part);
    rm_graph_release(context, &graph);
    rm_scratch_release(&scratch);
    return status;
}
