#include "analyze/order/outline.h"

int rm_outline_create(const rm_context *context, const rm_graph *graph, rm_outline *outline)
{
    *outline = (rm_outline){.graph = graph};
    if (!(outline->group = rm_allocate(context, graph->vertices, sizeof *outline->group)) ||
        !(outline->side = rm_allocate(context, graph->vertices, sizeof *outline->side)) ||
        !(outline->slot = rm_allocate(context, graph->vertices, sizeof *outline->slot)))
        return ROWMERGE_OUT_OF_MEMORY;
    return rm_coarsen(context, graph, RM_HASTY_GROUP, 0, outline->group, &outline->coarse);
}

void rm_outline_release(const rm_context *context, rm_outline *outline)
{
    rm_graph_release(context, &outline->coarse);
    rm_free(context, outline->group);
    rm_free(context, outline->side);
    rm_free(context, outline->slot);
    *outline = (rm_outline){0};
}

/* The coarse graph of a span: the groups that reach into it, each weighing what it has there. */
static int extract_groups(const rm_context *context, const rm_outline *outline, rm_vertex_span span,
                          rm_vertex_span *groups, rm_graph *part)
{
    const int32_t *vertices = span.order + span.first;
    for (int32_t k = 0; k < span.count; k++) {
        const int32_t group = outline->group[vertices[k]];
        if (groups->place[group] < 0)
            groups->order[groups->place[group] = groups->count++] = group;
    }
    const int status = rm_graph_extract(context, &outline->coarse, *groups, part);
    if (status)
        return status;
    for (int32_t k = 0; k < groups->count; k++)
        part->weight[k] = 0;
    for (int32_t k = 0; k < span.count; k++)
        part->weight[groups->place[outline->group[vertices[k]]]] += outline->graph->weight[vertices[k]];
    return 0;
}

/* On entry cut->side is per group of the span. */
static int refine_in_place(rm_scratch *scratch, const rm_outline *outline, rm_vertex_span span,
                           rm_vertex_span groups, rm_cut *cut)
{
    const int32_t *vertices = span.order + span.first;
    rm_refiner refiner = rm_refiner_create(scratch, span.count, outline->slot);
    if (scratch->status)
        return scratch->status;
    for (int32_t k = 0; k < span.count; k++)
        outline->side[vertices[k]] = cut->side[groups.place[outline->group[vertices[k]]]];
    rm_cut shared = {.side = outline->side};
    rm_survey_cut(outline->graph, vertices, span.count, &shared, &refiner);
    rm_refine_cut(outline->graph, &shared, &refiner);
    for (int32_t k = 0; k < span.count; k++)
        cut->side[k] = outline->side[vertices[k]];
    shared.side = cut->side;
    *cut = shared;
    return 0;
}

int rm_outline_cut(const rm_context *context, const rm_outline *outline, rm_vertex_span span, rm_cut *cut)
{
    rm_scratch scratch = {.context = context};
    rm_vertex_span groups = {.order = rm_scratch_indices(&scratch, outline->coarse.vertices)};
    groups.place = rm_scratch_unset(&scratch, outline->coarse.vertices);
    rm_graph part = {0};
    int status = scratch.status ? scratch.status : extract_groups(context, outline, span, &groups, &part);
    if (!status)
        status = rm_find_separator(context, &part, cut);
    rm_graph_release(context, &part);
    if (!status)
        status = refine_in_place(&scratch, outline, span, groups, cut);
    rm_scratch_release(&scratch);
    return status;
}

void rm_outline_exclude(const rm_outline *outline, rm_vertex_span span)
{
    for (int32_t k = span.first; k < span.first + span.count; k++)
        outline->side[span.order[k]] = RM_OUTSIDE;
}
