/* A Gram matrix as a sum of squares: with u = R^-T B, it is u^T (D - U U^T + B G G^T B^T) u; see state.h. The
 * solve visits only the supernodes on the paths from the bundle's places to the roots. */
#include "base/keys.h"
#include "statistics/gram/gram.h"

enum { PANEL = 256 };

typedef struct {
    const rm_statistics *statistics;
    rm_room *room;
    int64_t sides;
    int32_t count, rows;
    int32_t *visit;  /* the supernodes, ascending */
    int32_t *offset; /* count + 1: where each one's own places begin in u */
    double *u;       /* rows by sides */
    double *noise;   /* per side: of an entry of u, before the division by its pivot */
} sweep;

static const rm_supernode *supernode_at(const sweep *s, int32_t k)
{
    return &s->statistics->basic->factor->supernode[s->visit[k]];
}

/* The starts ascend. In postorder, a path that passes the next start has reached one of its ancestors, and
 * goes on as part of its path. `visit` may be NULL. */
static int32_t walk(const int32_t *parent, int32_t starts, const int64_t *start, int32_t *visit)
{
    int32_t count = 0;
    for (int32_t k = 0; k < starts; k++) {
        const int32_t next = k + 1 < starts ? rm_key_place(start[k + 1]) : INT32_MAX;
        for (int32_t b = rm_key_place(start[k]); b >= 0 && b < next; b = parent[b], count++)
            if (visit)
                visit[count] = b;
    }
    return count;
}

/* A place's row of u, or NULL if it is zero. *hint is a visit at which the search may end. */
static double *row_of(const sweep *s, int32_t place, int32_t *hint)
{
    const int32_t owner = s->statistics->owner[place];
    /* A bundle that fills a subtree visits consecutive supernodes. */
    if (s->count > 0 && owner >= s->visit[0] && owner - s->visit[0] < s->count &&
        s->visit[owner - s->visit[0]] == owner)
        *hint = owner - s->visit[0];
    if (s->count > 0 && s->visit[*hint] != owner) {
        *hint = 0;
        for (int32_t left = s->count; left > 1; left -= left / 2)
            *hint += s->visit[*hint + left / 2] <= owner ? left / 2 : 0;
    }
    if (s->count == 0 || s->visit[*hint] != owner)
        return NULL;
    return s->u + (s->offset[*hint] + place - supernode_at(s, *hint)->first) * s->sides;
}

static bool load(sweep *s, const rm_bundle *bundle)
{
    const int32_t *parent = s->statistics->basic->factor->parent;
    int64_t *start = rm_room_take(s->room, bundle->width, sizeof *start);
    if (!start)
        return false;
    for (int32_t k = 0; k < bundle->width; k++)
        start[k] = rm_key(s->statistics->owner[bundle->place[k]], 0);
    rm_keys_sort(bundle->width, start);
    s->count = walk(parent, bundle->width, start, NULL);
    s->visit = rm_room_take(s->room, 2 * (int64_t)s->count + 1, sizeof *s->visit);
    if (!s->visit)
        return false;
    s->offset = s->visit + walk(parent, bundle->width, start, s->visit);
    s->offset[0] = 0;
    for (int32_t k = 0; k < s->count; k++)
        s->rows = s->offset[k + 1] = s->offset[k] + supernode_at(s, k)->pivots + supernode_at(s, k)->dead;
    s->u = rm_room_zeros(s->room, s->rows * s->sides);
    s->noise = rm_room_zeros(s->room, s->sides);
    for (int32_t k = 0, hint = 0; s->noise && k < bundle->width; k++)
        memcpy(row_of(s, bundle->place[k], &hint), bundle->value + k * s->sides,
               (size_t)s->sides * sizeof *s->u);
    return s->noise != NULL;
}

static void solve_supernode(const sweep *s, int32_t k, double *x)
{
    const rm_supernode *supernode = supernode_at(s, k);
    const int64_t sides = s->sides, pivots = supernode->pivots;
    double *own = s->u + s->offset[k] * sides;
    memcpy(x, own, (size_t)(pivots * sides) * sizeof *x);
    memset(x + pivots * sides, 0, (size_t)((supernode->width - pivots) * sides) * sizeof *x);
    for (int32_t top = 0; top < pivots && (sides < PANEL || rm_room_goes_on(s->room)); top += PANEL)
        s->room->context->kernels->solve_forward(
            (int32_t)rm_least(PANEL, pivots - top), supernode->width - top,
            supernode->r + rm_packed_offset(top, supernode->width), (int32_t)sides, x + top * sides);
    memcpy(own, x, (size_t)(pivots * sides) * sizeof *x);
    for (int32_t j = supernode->pivots, hint = k; j < supernode->width; j++) {
        double *to = row_of(s, supernode->column[j], &hint);
        for (int64_t v = 0; v < sides; v++)
            to[v] += x[j * sides + v];
    }
    for (int32_t i = 0; i < pivots; i++)
        for (int64_t v = 0; v < sides; v++)
            s->noise[v] = rm_larger(s->noise[v],
                                    RM_SOLVE_ERROR * fabs(own[i * sides + v]) * rm_pivot_size(supernode, i));
}

/* Zeroes the places that do not count. An entry that came out smaller than its possible error is taken to be
 * truly that small. */
static void keep_counted(const sweep *s, double *error)
{
    for (int32_t k = 0; k < s->count; k++) {
        const rm_supernode *supernode = supernode_at(s, k);
        for (int32_t i = 0; i < supernode->pivots + supernode->dead; i++) {
            double *u = s->u + (s->offset[k] + i) * s->sides;
            const double inverse = 1 / rm_pivot_size(supernode, i);
            for (int64_t v = 0; v < s->sides; v++) {
                u[v] = s->statistics->counted[supernode->first + i] ? u[v] : 0;
                error[v] += 2 * fabs(u[v]) * rm_smaller(fabs(u[v]), s->noise[v] * inverse);
            }
        }
    }
}

/* Copies u at the border's listed places into their rows of `reduced`. */
static void take_listed(const sweep *s, double *reduced, double *error)
{
    const rm_statistics *statistics = s->statistics;
    const rm_tall gain = statistics->border.gain;
    const int32_t p = statistics->border.rows;
    for (int32_t e = p, hint = 0; e < gain.rows; e++) {
        const int32_t place = statistics->border.place[e - p];
        const double *u = row_of(s, place, &hint), *g = gain.value + e * gain.stride;
        if (!u)
            continue;
        const rm_supernode *supernode = supernode_at(s, hint);
        const double pivot = rm_pivot_size(supernode, place - supernode->first);
        for (int64_t v = 0; v < s->sides; v++) {
            const double size = fabs(reduced[e * s->sides + v] = u[v]);
            const double doubt = 2 * rm_smaller(size, s->noise[v] / pivot) + RM_SOLVE_ERROR * size;
            for (int32_t c = 0; c < gain.columns; c++)
                error[v] += doubt * g[c] * (size * g[c]);
        }
    }
}

static void add_square(const sweep *s, int64_t rows, double sign, const double *x, double *gram)
{
    if (s->sides == 1)
        *gram += sign * rm_dot(rows, x, x);
    else
        rm_room_multiply(s->room, true, false, s->sides, s->sides, rows, sign, x, s->sides, x, s->sides, 1,
                         gram, s->sides);
}

/* The square of u - U U^T u, which reaches every place. */
static void square_remainder(const sweep *s, const double *reduced, double *gram)
{
    const rm_tall span = s->statistics->border.span;
    const size_t bytes = (size_t)s->sides * sizeof *gram;
    double *x = rm_room_take(s->room, PANEL, bytes);
    memset(gram, 0, (size_t)s->sides * bytes);
    for (int32_t top = 0, hint = 0; x && top < span.rows && rm_room_goes_on(s->room); top += PANEL) {
        const int64_t rows = rm_least(PANEL, span.rows - top);
        rm_room_multiply(s->room, false, s->sides == 1, rows, s->sides, span.columns, -1,
                         span.value + top * span.stride, span.stride, reduced,
                         s->sides == 1 ? span.columns : s->sides, 0, x, s->sides);
        for (int32_t i = 0; i < rows; i++) {
            const double *u = row_of(s, top + i, &hint);
            for (int64_t v = 0; u && v < s->sides; v++)
                x[i * s->sides + v] += u[v];
        }
        add_square(s, rows, 1, x, gram);
    }
}

/* Turns the square of D u into the whole. */
static void add_border(const sweep *s, double *reduced, double *gram)
{
    const rm_tall span = s->statistics->border.span, gain = s->statistics->border.gain;
    const int64_t sides = s->sides;
    double *fitted = rm_room_take(s->room, gain.columns * sides, sizeof *fitted);
    double *whole = rm_room_take(s->room, sides, sizeof *whole);
    if (!fitted || !whole)
        return;
    for (int32_t k = 0; k < s->count; k++)
        rm_room_multiply(s->room, true, false, span.columns, sides, supernode_at(s, k)->pivots, 1,
                         span.value + supernode_at(s, k)->first * span.stride, span.stride,
                         s->u + s->offset[k] * sides, sides, 1, reduced, sides);
    for (int64_t v = 0; v < sides; v++)
        whole[v] = gram[v * sides + v];
    add_square(s, span.columns, -1, reduced, gram);
    bool cancels = false;
    for (int64_t v = 0; v < sides; v++)
        cancels |= !(gram[v * sides + v] >= RM_LEAST_REMAINDER * whole[v]) || isinf(whole[v]);
    if (cancels)
        square_remainder(s, reduced, gram);
    rm_room_multiply(s->room, true, false, gain.columns, sides, gain.rows, 1, gain.value, gain.stride,
                     reduced, sides, 0, fitted, sides);
    add_square(s, gain.columns, 1, fitted, gram);
}

void rm_gram_by_sweep(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle, rm_gram gram)
{
    sweep s = {statistics, room, .sides = bundle->vectors};
    if (!load(&s, bundle))
        return;
    int32_t widest = 0;
    for (int32_t k = 0; k < s.count; k++)
        widest = supernode_at(&s, k)->width > widest ? supernode_at(&s, k)->width : widest;
    double *x = rm_room_take(room, widest * s.sides, sizeof *x);
    double *reduced = rm_room_zeros(room, statistics->border.gain.rows * s.sides);
    if (!x || !reduced)
        return;
    for (int32_t k = 0; k < s.count; k++)
        if (supernode_at(&s, k)->pivots > 0)
            solve_supernode(&s, k, x);
    take_listed(&s, reduced, gram.error);
    keep_counted(&s, gram.error);
    add_square(&s, s.rows, 1, s.u, gram.value);
    if (statistics->border.rows > 0)
        add_border(&s, reduced, gram.value);
}
