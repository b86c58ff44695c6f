/* The pieces are halved again and again, so that each half has few supervariables. Any set in that hierarchy
 * may become a front. What a set costs depends only on the nearest enclosing set that does, so the cheapest
 * choice is found from the bottom up, with one cost per enclosing set. */
#include "analyze/tree/cluster.h"

#include <string.h>

#include "analyze/cost.h"
#include "base/memory.h"
#include "base/scratch.h"

typedef struct {
    rm_piece piece;
    int32_t supervariables;
    int64_t start;   /* of its supervariables in `entry` */
    float effective; /* rows, as rm_effective_rows counts them */
    float stacked;   /* rows, by the entries they stack */
    float x;
} member;

typedef struct {
    int32_t first, count; /* its members */
    int32_t width;
    int32_t second;  /* the second half, or 0 if it is not halved; the first half is the next set */
    uint32_t merged; /* bit d: it becomes a front if the nearest enclosing one is at depth d */
} set;

/* A supervariable that occurs in the batch. */
typedef struct {
    int32_t supervariable, weight;
    int32_t stamp;
    float sum, members;
} site;

struct rm_clustering {
    rm_workshop *shop;
    int32_t *entry; /* the members' sites */
    site *site;
    int64_t entry_room, site_room;
    int32_t sets, stamp;
    double width[RM_CLUSTER_DEPTH + 2],
        row_cost[RM_CLUSTER_DEPTH + 2]; /* of the enclosing sets; depth 0 is the front */
    member member[RM_CLUSTER_BATCH];
    set set[2 * RM_CLUSTER_BATCH];
};

rm_clustering *rm_clustering_create(rm_workshop *shop)
{
    rm_clustering *c = rm_allocate(shop->context, 1, sizeof *c);
    if (c) {
        memset(c, 0, offsetof(rm_clustering, member));
        c->shop = shop;
    }
    return c;
}

void rm_clustering_free(const rm_context *context, rm_clustering *clustering)
{
    if (!clustering)
        return;
    rm_free(context, clustering->entry);
    rm_free(context, clustering->site);
    rm_free(context, clustering);
}

static double stacked_rows(double rows, double width)
{
    return rows < width ? rows * (1 - rows / (2 * width)) : width / 2;
}

/* Copies the supervariables of a piece as sites, without repeats. The workshop's marks number the sites
 * from 1. */
static void load_member(rm_clustering *c, member *m, const int32_t *supervariables, int32_t count,
                        int32_t *sites)
{
    int32_t *mark = c->shop->mark, width = 0, lead = INT32_MAX;
    c->stamp++;
    for (int32_t k = 0; k < count; k++) {
        if (!mark[supervariables[k]]) {
            c->site[*sites] = (site){.supervariable = supervariables[k],
                                     .weight = c->shop->draft->weight[supervariables[k]]};
            mark[supervariables[k]] = ++*sites;
        }
        site *s = &c->site[mark[supervariables[k]] - 1];
        if (s->stamp != c->stamp) {
            s->stamp = c->stamp;
            c->entry[m->start + m->supervariables++] = mark[supervariables[k]] - 1;
            width += s->weight;
            lead = supervariables[k] < lead ? supervariables[k] : lead;
        }
    }
    const bool raw = m->piece.front == RM_OWN_ROWS;
    m->effective = (float)(raw ? m->piece.rows : rm_effective_rows(m->piece.rows, width));
    m->stacked = (float)(raw ? m->piece.rows : stacked_rows(m->piece.rows, width));
}

static bool load_members(rm_clustering *c, const rm_draft_front *front, const rm_piece *pieces, int32_t count)
{
    const rm_context *context = c->shop->context;
    site *grown = rm_grow(context, c->site, &c->site_room, front->supervariables, sizeof *grown);
    if (!grown)
        return false;
    c->site = grown;
    c->stamp = 0;
    int32_t sites = 0, k = 0;
    for (int64_t entries = 0; k < count; entries += c->member[k++].supervariables) {
        int32_t length;
        const int32_t *supervariables = rm_piece_supervariables(c->shop, pieces[k], &length);
        int32_t *entry = rm_grow(context, c->entry, &c->entry_room, entries + length, sizeof *entry);
        if (!entry)
            break;
        c->entry = entry;
        c->member[k] = (member){.piece = pieces[k], .start = entries};
        load_member(c, &c->member[k], supervariables, length, &sites);
    }
    for (int32_t s = 0; s < sites; s++)
        c->shop->mark[c->site[s].supervariable] = 0;
    return k == count;
}

/* Sums the members' coordinates at their sites, and returns the width of the set. */
static int32_t spread(rm_clustering *c, const set *s)
{
    const int32_t stamp = ++c->stamp;
    int32_t width = 0;
    for (const member *m = c->member + s->first; m < c->member + s->first + s->count; m++) {
        for (const int32_t *e = c->entry + m->start; e < c->entry + m->start + m->supervariables; e++) {
            site *at = &c->site[*e];
            if (at->stamp != stamp) {
                *at = (site){at->supervariable, at->weight, stamp, 0, 0};
                width += at->weight;
            }
            at->sum += m->x;
            at->members++;
        }
    }
    return width;
}

/* Moves each member to the mean of its sites, and returns the mean of all. */
static float average(rm_clustering *c, const set *s)
{
    float total = 0;
    for (member *m = c->member + s->first; m < c->member + s->first + s->count; m++) {
        float x = 0;
        for (const int32_t *e = c->entry + m->start; e < c->entry + m->start + m->supervariables; e++)
            x += c->site[*e].sum / c->site[*e].members;
        total += m->x = m->supervariables ? x / (float)m->supervariables : 0;
    }
    return total / (float)s->count;
}

/* A coordinate starts as the share of supervariables not in common with an outlying member; averaging smooths
 * it. */
static void seed_coordinates(rm_clustering *c, const set *s)
{
    member *members = c->member + s->first;
    const member *far = members;
    for (int32_t k = 1; k < s->count; k++)
        far = members[k].x > far->x ? &members[k] : far;
    const int32_t stamp = ++c->stamp;
    for (int32_t k = 0; k < far->supervariables; k++)
        c->site[c->entry[far->start + k]].stamp = stamp;
    for (member *m = members; m < members + s->count; m++) {
        int32_t apart = 0;
        for (int32_t k = 0; k < m->supervariables; k++)
            apart += c->site[c->entry[m->start + k]].stamp != stamp;
        m->x = (float)apart / (float)(m->supervariables + !m->supervariables);
    }
}

/* Puts the members below the mean first, and returns how many they are. The sites must hold their sums. */
static int32_t halve(rm_clustering *c, const set *s)
{
    const float mean = average(c, s);
    member *members = c->member + s->first;
    int32_t below = 0;
    for (int32_t k = 0; k < s->count; k++) {
        const member m = members[k];
        if (m.x < mean) {
            members[k] = members[below];
            members[below++] = m;
        }
    }
    return below == 0 || below == s->count ? s->count / 2 : below;
}

static double stacking_cost(const rm_clustering *c, double effective, double stacked, int depth)
{
    return effective * c->row_cost[depth] + stacked * c->width[depth] * RM_STACKED_COST;
}

/* Builds the hierarchy under a set. cost[d] is the least it costs under a front at depth d < depth. */
static void weigh(rm_clustering *c, int32_t first, int32_t count, int depth, double *cost)
{
    set *s = &c->set[c->sets++];
    *s = (set){.first = first, .count = count};
    double rows = 0, effective = 0, stacked = 0, below[RM_CLUSTER_DEPTH + 1];
    for (const member *m = c->member + first; m < c->member + first + count; m++) {
        rows += m->piece.rows;
        effective += m->effective;
        stacked += m->stacked;
    }
    seed_coordinates(c, s);
    c->width[depth] = s->width = spread(c, s);
    c->row_cost[depth] = rm_row_cost(s->width);
    const double handed = rows < s->width ? rows : s->width, left = rm_effective_rows(handed, s->width);
    if (count > 1 && depth < RM_CLUSTER_DEPTH &&
        effective * c->row_cost[depth] > RM_HALVING_FRONTS * RM_FRONT_COST) {
        double other[RM_CLUSTER_DEPTH + 1];
        const int32_t half = halve(c, s);
        weigh(c, first, half, depth + 1, below);
        s->second = c->sets;
        weigh(c, first + half, count - half, depth + 1, other);
        for (int d = 0; d <= depth; d++)
            below[d] += other[d];
    } else {
        for (int d = 0; d <= depth; d++)
            below[d] = stacking_cost(c, effective, stacked, d);
    }
    const double merge = RM_FRONT_COST + below[depth] - left * c->row_cost[depth];
    for (int d = 0; d < depth; d++) {
        const double merged = merge + stacking_cost(c, left, stacked_rows(handed, s->width), d);
        cost[d] = merged < below[d] ? merged : below[d];
        s->merged |= (uint32_t)(merged < below[d]) << d;
    }
}

/* Makes the fronts under a set, whose nearest enclosing front is at depth `outer`. Returns its pieces. */
static int32_t emit(rm_clustering *c, int32_t index, int depth, int outer, rm_piece *out)
{
    const set *s = &c->set[index];
    const bool merged = s->merged >> outer & 1;
    int32_t count = 0;
    if (s->second) {
        count = emit(c, index + 1, depth + 1, merged ? depth : outer, out);
        count += emit(c, s->second, depth + 1, merged ? depth : outer, out + count);
    } else {
        for (; count < s->count; count++)
            out[count] = c->member[s->first + count].piece;
    }
    if (!merged || (count == 1 && out->front != RM_OWN_ROWS))
        return count;
    *out = rm_merge_pieces(c->shop, out, count, s->width);
    return 1;
}

int32_t rm_cluster_pieces(rm_clustering *clustering, const rm_draft_front *front, rm_piece *pieces,
                          int32_t count)
{
    if (!load_members(clustering, front, pieces, count)) {
        clustering->shop->status = ROWMERGE_OUT_OF_MEMORY;
        return 0;
    }
    double cost[1];
    clustering->sets = 0;
    clustering->width[0] = front->width;
    clustering->row_cost[0] = rm_row_cost(front->width);
    weigh(clustering, 0, count, 1, cost);
    return emit(clustering, 0, 1, 0, pieces);
}
