/* The variances of the least norm where the null space is too large for a basis, in two passes over R's tree.
 *
 * The x of least norm with R x = c minimises x^T H x / 2 - h^T x, where at first H is diagonal and h = 0. Each
 * supernode eliminates its own unknowns o from that, the pivots by R's rows and then the dead places by the
 * minimum. That leaves them a function of the unknowns b beyond:
 *
 *     x_o = J x_b + a,      H_b = [J; I]^T H [J; I],      h_b = [J; I]^T (h - H_o a)
 *
 * c is random, and so are a and h. The pass upwards carries H and the covariance C of h. The rest of the tree
 * learns of a subtree through h_b alone, and answers with x_b = Z h_b and a part that is independent of it. So
 * the pass downwards carries Z and the covariance X of x.
 *
 * These sums may cancel. The passes are repeated with other last bits, and a variance counts if it stays. */
#include "base/blas.h"
#include "base/scratch.h"
#include "solve/cholesky.h"
#include "statistics/gram/room.h"
#include "statistics/state.h"

/* Two symmetric matrices on a supernode's columns: H and C on the way up, Z and X on the way down. */
typedef struct {
    int64_t width;
    double *matrix, *covariance;
    int32_t children; /* that still need it */
} front;

/* The elimination of the front's columns first .. first + own - 1. All is row-major. */
typedef struct {
    int64_t first, own, beyond;
    double *j;        /* own by beyond */
    double *shared;   /* beyond by own: the covariance of h_b and a */
    double *variance; /* own by own: that of a */
    double *inverse;  /* own by own: of H at dead places, or NULL at pivots */
} step;

typedef struct {
    const rm_statistics *statistics;
    const rm_factor *factor;
    rm_room room; /* has the steps */
    front *front; /* per supernode */
    step *step;   /* two for each */
    int32_t *position, *index;
    double *work;
    int trial;
    bool singular;
} passes;

static double *corner(const front *f, double *matrix, int64_t row, int64_t column)
{
    return matrix + row * f->width + column;
}

static void copy(int64_t rows, int64_t columns, const double *from, int64_t from_stride, double *to,
                 int64_t to_stride)
{
    for (int64_t i = 0; i < rows; i++)
        memcpy(to + i * to_stride, from + i * from_stride, (size_t)columns * sizeof *to);
}

static front *open_front(passes *p, int32_t b)
{
    front *f = &p->front[b];
    f->width = p->factor->supernode[b].width;
    if (!f->matrix && !p->room.status) {
        f->matrix = rm_allocate_zeroed(p->room.context, 2 * f->width * f->width, sizeof *f->matrix);
        f->covariance = f->matrix ? f->matrix + f->width * f->width : NULL;
        p->room.status = f->matrix ? 0 : ROWMERGE_OUT_OF_MEMORY;
    }
    return p->room.status ? NULL : f;
}

static void close_front(const passes *p, int32_t b)
{
    rm_free(p->room.context, p->front[b].matrix);
    p->front[b].matrix = NULL;
}

/* Adds what lies beyond a supernode's own places to its parent's front, or takes it from there. */
static void exchange(const passes *p, int32_t b, bool upwards)
{
    const rm_supernode *s = &p->factor->supernode[b], *above = &p->factor->supernode[p->factor->parent[b]];
    const front *f = &p->front[b], *parent = &p->front[p->factor->parent[b]];
    const int32_t own = s->pivots + s->dead;
    for (int32_t k = 0; k < above->width; k++)
        p->position[above->column[k]] = k;
    for (int32_t k = own; k < s->width; k++)
        p->index[k] = p->position[s->column[k]];
    for (int64_t i = own; i < s->width; i++) {
        for (int which = 0; which < 2; which++) {
            double *mine = corner(f, which ? f->covariance : f->matrix, i, 0);
            double *theirs = corner(parent, which ? parent->covariance : parent->matrix, p->index[i], 0);
            for (int32_t k = own; k < s->width && upwards; k++)
                theirs[p->index[k]] += mine[k];
            for (int32_t k = own; k < s->width && !upwards; k++)
                mine[k] = theirs[p->index[k]];
        }
    }
}

/* The trailing block of M becomes [J; I]^T M [J; I]. */
static void condense(passes *p, const front *f, const step *s, double *m)
{
    const int64_t o = s->own, b = s->beyond, w = f->width;
    double *own = corner(f, m, s->first, s->first), *rest = own + o * w + o;
    rm_room_multiply(&p->room, false, false, o + b, b, o, 1, own, w, s->j, b, 1, own + o, w);
    rm_room_multiply(&p->room, true, false, b, b, o, 1, s->j, b, own + o, w, 1, rest, w);
}

/* `shared` is first the covariance of h - H_o a and a, on all the remaining columns. */
static void finish_step(passes *p, const front *f, const step *s, const double *shared)
{
    const int64_t o = s->own, b = s->beyond;
    copy(b, o, shared + o * o, o, s->shared, o);
    rm_room_multiply(&p->room, true, false, b, o, o, 1, s->j, b, shared, o, 1, s->shared, o);
    condense(p, f, s, f->matrix);
    condense(p, f, s, f->covariance);
}

/* With R's rows [U S]: J = -U^-1 S and a = U^-1 c. */
static void eliminate_pivots(passes *p, const rm_supernode *r, const front *f, const step *s)
{
    const int64_t o = s->own, b = s->beyond, w = f->width;
    double *triangle = p->work, *x = triangle + o * o, *shared = triangle;
    memset(x, 0, (size_t)(o * w) * sizeof *x);
    for (int64_t i = 0; i < o; i++) {
        const double *row = r->r + rm_packed_offset(i, w) - i;
        memcpy(triangle + rm_packed_offset(i, o), row + i, (size_t)(o - i) * sizeof *row);
        x[i * w + i] = p->statistics->inverted[r->first + i];
        for (int64_t k = o; k < w; k++)
            x[i * w + k] = -row[k];
    }
    p->room.context->kernels->solve_backward((int32_t)o, (int32_t)o, triangle, (int32_t)w, x);
    copy(o, b, x + o, w, s->j, b);
    rm_room_multiply(&p->room, false, true, o, o, o, 1, x, w, x, w, 0, s->variance, o);
    rm_room_multiply(&p->room, false, false, w, o, o, -1, f->matrix, w, s->variance, o, 0, shared, o);
    rm_room_multiply(&p->room, false, false, w, w, o, -1, shared, o, f->matrix, w, 1, f->covariance, w);
    finish_step(p, f, s, shared);
}

static void invert(passes *p, int64_t n, const double *h, int64_t stride, double *inverse)
{
    double *t = p->work, *size = t + n * n;
    for (int64_t i = 0; i < n; i++)
        size[i] = 1 / sqrt(h[i * stride + i]);
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = 0; k < n; k++) {
            t[i * n + k] = h[i * stride + k] * size[i] * size[k];
            inverse[i * n + k] = i == k ? size[i] : 0;
        }
    p->room.status = p->room.status ? p->room.status : rm_cholesky(p->room.context, (int32_t)n, t);
    for (int64_t i = 0; i < n; i++)
        p->singular |= !(t[i * n + i] > RM_GRAM_PIVOT);
    for (int transpose = 0; transpose < 2 && !p->room.status; transpose++)
        p->room.status =
            rm_divide_parallel(p->room.context, (rm_division){n, n, t, n, transpose, inverse, n});
    for (int64_t at = 0; at < n * n; at++)
        inverse[at] *= size[at % n];
}

/* J = -H_oo^-1 H_ob and a = H_oo^-1 h_o. Then [J; I]^T H_o is zero, and h serves for h - H_o a. */
static void eliminate_dead(passes *p, const front *f, const step *s)
{
    const int64_t o = s->own, b = s->beyond, w = f->width;
    const double *h = corner(f, f->matrix, s->first, s->first),
                 *c = corner(f, f->covariance, s->first, s->first);
    invert(p, o, h, w, s->inverse);
    rm_room_multiply(&p->room, false, false, o, b, o, -1, s->inverse, o, h + o, w, 0, s->j, b);
    rm_room_multiply(&p->room, false, false, o + b, o, o, 1, c, w, s->inverse, o, 0, p->work, o);
    rm_room_multiply(&p->room, false, false, o, o, o, 1, s->inverse, o, p->work, o, 0, s->variance, o);
    finish_step(p, f, s, p->work);
}

/* Adds the norm of the supernode's own unknowns, and changes the last bits of the diagonals. */
static void add_norm(const passes *p, const rm_supernode *r, const front *f)
{
    const rm_basic *basic = p->statistics->basic;
    const uint8_t *marked = p->statistics->null->marked;
    for (int32_t k = 0; k < r->pivots + r->dead; k++)
        if (!marked || marked[r->first + k])
            *corner(f, f->matrix, k, k) += pow(rm_scale_at(basic, r->first + k) / rm_scale_at(basic, 0), 2);
    for (int64_t k = 0; k < r->width && p->trial > 0; k++) {
        const uint64_t seed = ((uint64_t)r->first << 32) + (uint64_t)(k * 2 * RM_NULL_TRIALS + p->trial);
        *corner(f, f->matrix, k, k) *= 1 + RM_REFINED_ERROR * rm_scatter(seed);
        *corner(f, f->covariance, k, k) *= 1 + RM_REFINED_ERROR * rm_scatter(seed + RM_NULL_TRIALS);
    }
}

static void pass_upwards(passes *p)
{
    for (int32_t b = 0; b < p->factor->supernodes && !p->singular && rm_room_goes_on(&p->room); b++) {
        const rm_supernode *r = &p->factor->supernode[b];
        const front *f = open_front(p, b);
        if (!f)
            return;
        add_norm(p, r, f);
        if (r->pivots > 0)
            eliminate_pivots(p, r, f, &p->step[2 * (int64_t)b]);
        if (r->dead > 0)
            eliminate_dead(p, f, &p->step[2 * (int64_t)b + 1]);
        if (p->factor->parent[b] >= 0 && open_front(p, p->factor->parent[b])) {
            exchange(p, b, true);
            p->front[p->factor->parent[b]].children++;
        }
        close_front(p, b);
    }
}

/* Extends Z and X from the columns beyond a step to its own. */
static void substitute(passes *p, const front *f, const step *s)
{
    const int64_t o = s->own, b = s->beyond, w = f->width;
    double *z = corner(f, f->matrix, s->first, s->first), *x = corner(f, f->covariance, s->first, s->first);
    if (s->inverse)
        copy(o, o, s->inverse, o, z, w);
    copy(o, o, s->variance, o, x, w);
    if (b == 0)
        return;
    rm_room_multiply(&p->room, false, false, o, b, b, 1, s->j, b, z + o * w + o, w, 0, z + o, w);
    rm_room_multiply(&p->room, false, true, o, o, b, 1, z + o, w, s->j, b, 1, z, w);
    rm_room_multiply(&p->room, false, false, o, b, b, 1, s->j, b, x + o * w + o, w, 0, x + o, w);
    rm_room_multiply(&p->room, true, false, o, b, b, 1, s->shared, o, z + o * w + o, w, 1, x + o, w);
    rm_room_multiply(&p->room, false, true, o, o, b, 1, x + o, w, s->j, b, 1, x, w);
    rm_room_multiply(&p->room, false, false, o, o, b, 1, z + o, w, s->shared, o, 1, x, w);
    for (int64_t k = o; k < o + b; k++)
        for (int64_t i = 0; i < o; i++) {
            z[k * w + i] = z[i * w + k];
            x[k * w + i] = x[i * w + k];
        }
}

static void pass_downwards(passes *p, double *variance)
{
    for (int32_t b = p->factor->supernodes - 1; b >= 0 && rm_room_goes_on(&p->room); b--) {
        const rm_supernode *r = &p->factor->supernode[b];
        const int32_t parent = p->factor->parent[b];
        const front *f = open_front(p, b);
        if (!f)
            return;
        if (parent >= 0)
            exchange(p, b, false);
        if (parent >= 0 && --p->front[parent].children == 0)
            close_front(p, parent);
        for (int dead = 1; dead >= 0; dead--)
            if (dead ? r->dead : r->pivots)
                substitute(p, f, &p->step[2 * (int64_t)b + dead]);
        for (int32_t k = 0; k < r->pivots + r->dead; k++)
            variance[r->first + k] = *corner(f, f->covariance, k, k);
        if (f->children == 0)
            close_front(p, b);
    }
}

static step make_step(rm_room *room, int64_t first, int64_t own, int64_t width, bool dead)
{
    const int64_t beyond = width - first - own, side = own * beyond;
    double *j = own ? rm_room_take(room, 2 * side + (1 + dead) * own * own, sizeof *j) : NULL;
    if (!j)
        return (step){0};
    return (step){first, own, beyond, j, j + side, j + 2 * side, dead ? j + 2 * side + own * own : NULL};
}

static void lay_out(passes *p)
{
    int64_t most = 0;
    for (int64_t b = 0; b < p->factor->supernodes && !p->room.status; b++) {
        const rm_supernode *r = &p->factor->supernode[b];
        const int64_t work = 2 * (int64_t)(r->pivots + r->dead) * r->width;
        most = work > most ? work : most;
        p->step[2 * b] = make_step(&p->room, 0, r->pivots, r->width, false);
        p->step[2 * b + 1] = make_step(&p->room, r->pivots, r->dead, r->width, true);
    }
    p->work = rm_room_take(&p->room, most, sizeof *p->work);
}

int rm_least_norm_diagonal(const rm_context *context, const rm_statistics *statistics, rm_estimate *diagonal)
{
    const rm_factor *factor = statistics->basic->factor;
    rm_scratch scratch = {.context = context};
    passes p = {statistics, factor, .room = rm_room_open(context, NULL)};
    p.front = rm_scratch_zeroed(&scratch, factor->supernodes, sizeof *p.front);
    p.step = rm_scratch_take(&scratch, 2 * (int64_t)factor->supernodes, sizeof *p.step);
    p.position = rm_scratch_indices(&scratch, factor->columns);
    p.index = rm_scratch_indices(&scratch, factor->columns);
    double *variance = rm_scratch_zeroed(&scratch, factor->columns, sizeof *variance);
    p.room.status = scratch.status;
    lay_out(&p);
    for (; p.trial <= RM_NULL_TRIALS && !p.room.status && !p.singular; p.trial++) {
        pass_upwards(&p);
        if (!p.singular)
            pass_downwards(&p, variance);
        for (int32_t j = 0; j < factor->columns; j++) {
            diagonal[j] = p.trial ? diagonal[j] : (rm_estimate){variance[j], 0};
            diagonal[j].error += p.singular ? INFINITY : fabs(variance[j] - diagonal[j].value);
        }
    }
    for (int32_t b = 0; p.front && b < factor->supernodes; b++)
        close_front(&p, b);
    rm_scratch_release(&scratch);
    return rm_room_close(&p.room);
}
