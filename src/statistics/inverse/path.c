#include "statistics/inverse/path.h"

#include "base/blas.h"
#include "base/keys.h"

static int64_t reduced_length(const rm_statistics *statistics)
{
    return statistics->border.unknowns + statistics->border.gain.columns;
}

int64_t rm_path_bytes(const rm_statistics *statistics)
{
    const rm_basic *basic = statistics->basic;
    const int64_t words =
        reduced_length(statistics) + basic->factor->columns + basic->r.widest + basic->factor->supernodes;
    return rm_arena_round((int64_t)sizeof(rm_path) + words * (int64_t)sizeof(double) +
                          basic->factor->supernodes);
}

static const rm_supernode *supernode_at(const rm_path *path, int32_t k)
{
    return &path->statistics->basic->factor->supernode[rm_key_place(path->visit[k])];
}

rm_path *rm_path_open(const rm_context *context, const rm_statistics *statistics, void *scratch)
{
    const rm_basic *basic = statistics->basic;
    rm_path *path = scratch;
    *path = (rm_path){context, statistics, (double *)(path + 1), .count = path->count};
    path->gathered = path->x + basic->factor->columns;
    path->reduced = path->gathered + basic->r.widest;
    path->visit = (int64_t *)(path->reduced + reduced_length(statistics));
    path->visited = (uint8_t *)(path->visit + basic->factor->supernodes);
    for (int32_t k = 0; k < path->count; k++) {
        const rm_supernode *supernode = supernode_at(path, k);
        memset(path->x + supernode->first, 0,
               (size_t)(supernode->pivots + supernode->dead) * sizeof *path->x);
        path->visited[rm_key_place(path->visit[k])] = 0;
    }
    path->count = 0;
    return path;
}

double *rm_path_at(rm_path *path, int32_t place)
{
    const int32_t *parent = path->statistics->basic->factor->parent;
    for (int32_t b = path->statistics->owner[place]; b >= 0 && !path->visited[b]; b = parent[b]) {
        path->visited[b] = 1;
        path->visit[path->count++] = rm_key(b, 0);
    }
    return path->x + place;
}

/* x = T^T x, over a part and those around it. */
static void project_again(rm_path *path, const rm_null_part *part)
{
    for (; part; part = part->outer) {
        for (int32_t e = 0; e < part->vectors; e++) {
            double share = 0;
            for (int32_t i = part->first; i < part->first + part->rows; i++)
                share += part->v[rm_part_row(part, i) + e] * path->x[i];
            for (int32_t i = part->first; i < part->first + part->rows && share != 0; i++)
                if (part->k[rm_part_row(part, i) + e] != 0)
                    *rm_path_at(path, i) -= share * part->k[rm_part_row(part, i) + e];
        }
    }
}

void rm_path_load_unknown(rm_path *path, int32_t j, const rm_null_part *stop)
{
    int32_t first = j, end = j + 1;
    *rm_path_at(path, j) = 1;
    for (const rm_null_part *part = rm_part_of(&path->statistics->projection, j); part != stop;
         part = part->outer) {
        const double *v = part->v + rm_part_row(part, j);
        first = part->first;
        end = first + part->rows;
        for (int32_t i = first; i < end; i++) {
            double sum = 0;
            for (int32_t e = 0; e < part->vectors; e++)
                sum += part->k[rm_part_row(part, i) + e] * v[e];
            if (sum != 0)
                *rm_path_at(path, i) -= sum;
        }
    }
    /* Where T takes nearly all of the unknown away, the rounding errors of that are large beside the rest. */
    if (!stop && path->statistics->null->seen.columns == 0 && RM_CANCELLATION * fabs(path->x[j]) < 1)
        project_again(path, rm_part_of(&path->statistics->projection, j));
    for (int32_t i = first; i < end; i++)
        if (path->x[i] != 0)
            path->x[i] *= rm_unit_at(path->statistics->basic, i);
}

static void solve_supernode(const rm_path *path, const rm_supernode *supernode, bool forward)
{
    const rm_kernels *kernels = path->context->kernels;
    if (supernode->pivots == 0)
        return;
    for (int32_t j = 0; j < supernode->width; j++)
        path->gathered[j] = path->x[supernode->column[j]];
    (forward ? kernels->solve_forward : kernels->solve_backward)(supernode->pivots, supernode->width,
                                                                 supernode->r, 1, path->gathered);
    for (int32_t j = 0; j < (forward ? supernode->width : supernode->pivots); j++)
        path->x[supernode->column[j]] = path->gathered[j];
}

void rm_path_forward(rm_path *path)
{
    rm_keys_sort(path->count, path->visit);
    for (int32_t k = 0; k < path->count; k++)
        solve_supernode(path, supernode_at(path, k), true);
}

/* Keeps u's listed places in `reduced`, and zeroes the places that do not count. */
static void keep_counted(const rm_path *path, const uint8_t *counted)
{
    const rm_border_terms *border = &path->statistics->border;
    for (int32_t e = border->rows; e < border->unknowns; e++)
        path->reduced[e] = path->x[border->place[e - border->rows]];
    for (int32_t k = 0; k < path->count; k++) {
        const rm_supernode *supernode = supernode_at(path, k);
        for (int32_t j = supernode->first; j < supernode->first + supernode->pivots + supernode->dead; j++)
            path->x[j] = counted[j] ? path->x[j] : 0;
    }
}

/* Completes `reduced`, and returns G^T B^T u within it. */
static double *reduce(const rm_path *path)
{
    const rm_border_terms *border = &path->statistics->border;
    const rm_tall gain = border->gain;
    memset(path->reduced, 0, (size_t)border->rows * sizeof *path->reduced);
    for (int32_t k = 0; k < path->count; k++) {
        const rm_supernode *supernode = supernode_at(path, k);
        rm_multiply(path->context, false, false, 1, border->rows, supernode->pivots, 1,
                    path->x + supernode->first, 0,
                    border->span.value + supernode->first * border->span.stride, border->span.stride, 1,
                    path->reduced, 0);
    }
    rm_multiply(path->context, false, false, 1, gain.columns, gain.rows, 1, path->reduced, 0, gain.value,
                gain.stride, 0, path->reduced + gain.rows, 0);
    return path->reduced + gain.rows;
}

/* x -= U reduced, which reaches every supernode. */
static void subtract_span(rm_path *path)
{
    const rm_basic *basic = path->statistics->basic;
    const rm_tall span = path->statistics->border.span;
    rm_multiply(path->context, false, true, span.rows, 1, span.columns, -1, span.value, span.stride,
                path->reduced, span.columns, 1, path->x, 1);
    path->count = basic->factor->supernodes;
    for (int32_t b = 0; b < path->count; b++) {
        path->visited[b] = 1;
        path->visit[b] = rm_key(b, 0);
    }
}

static void apply_border(rm_path *path)
{
    const rm_border_terms *border = &path->statistics->border;
    const rm_tall gain = border->gain;
    const double *fitted = reduce(path);
    /* U U^T u goes first and alone: what comes back may be smaller than its rounding errors. */
    subtract_span(path);
    rm_multiply(path->context, false, true, gain.rows, 1, gain.columns, -1, gain.value, gain.stride, fitted,
                gain.columns, 0, path->reduced, 1);
    subtract_span(path);
    for (int32_t e = border->rows; e < border->unknowns; e++)
        path->x[border->place[e - border->rows]] = -path->reduced[e];
}

void rm_path_backward(rm_path *path, bool whole)
{
    rm_keys_sort(path->count, path->visit);
    keep_counted(path, whole ? path->statistics->counted : path->statistics->inverted);
    if (whole && path->statistics->border.rows)
        apply_border(path);
    for (int32_t k = path->count - 1; k >= 0; k--)
        solve_supernode(path, supernode_at(path, k), false);
}

/* The visits before place `end`, once they are sorted; and whether Z serves those after it for less. */
static bool find_inside(rm_path *path, int32_t end, int32_t *inside)
{
    rm_keys_sort(path->count, path->visit);
    double above = 0;
    for (*inside = path->count; *inside > 0 && supernode_at(path, *inside - 1)->first >= end; --*inside)
        above += (double)supernode_at(path, *inside - 1)->pivots * supernode_at(path, *inside - 1)->width;
    const double width = *inside > 0 ? supernode_at(path, *inside - 1)->width : INFINITY;
    return RM_LOOKUP_COST * width * width < RM_SOLVE_COST * above;
}

/* x = Z x on the columns of a supernode from place `end` on. */
static bool multiply_boundary(const rm_path *path, const rm_supernode *top, int32_t end)
{
    for (int32_t j = 0; j < top->width; j++)
        path->gathered[j] = top->column[j] >= end ? path->x[top->column[j]] : 0;
    for (const int32_t *i = top->column; i < top->column + top->width; i++) {
        if (*i < end)
            continue;
        path->x[*i] = 0;
        for (int32_t j = 0; j < top->width; j++) {
            double z = 0;
            if (path->gathered[j] != 0 &&
                !rm_inverse_entry(&path->statistics->inverse, *i, top->column[j], &z))
                return false;
            path->x[*i] += z * path->gathered[j];
        }
    }
    return true;
}

bool rm_path_multiply_within(rm_path *path, int32_t end)
{
    const int32_t all = path->count;
    int32_t inside;
    if (!find_inside(path, end, &inside))
        return false;
    path->count = inside;
    rm_path_forward(path);
    const bool found = multiply_boundary(path, supernode_at(path, inside - 1), end);
    rm_path_backward(path, false);
    path->count = all;
    return found;
}
