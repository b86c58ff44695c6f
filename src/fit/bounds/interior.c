/* Mehrotra's predictor-corrector method, from an infeasible start (Wright, Primal-Dual Interior-Point
 * Methods). It takes some ten to thirty factorizations whatever the condition, the degeneracy or the rank,
 * but only approaches the solution. So it serves to guess the active set, from which pivoting finishes.
 *
 * Each finite bound has a slack s and a multiplier z, both positive. With t = 1 for a lower bound and -1 for
 * an upper one, r = t (x - bound) - s, and all residuals reduced by the share h, Newton's equations for s z =
 * c are
 *
 *   ds = t dx + h r,    dz = (c - z ds) / s - z,
 *   (A' W A + z / s) dx = -h A' W (A x - b) + t (c / s - (1 - h) z - h r z / s).
 *
 * The last is a least-squares problem with a spring on each unknown. Residuals fall no faster than s z, which
 * keeps z bounded where the feasible set has no interior. Lengths are multiplied by their column's norm and
 * divided by the first violation, so s and z start near 1. */
#include "base/numbers.h"
#include "base/scratch.h"
#include "fit/bounds/box.h"
#include "fit/view.h"

typedef struct {
    int32_t unknown;
    int8_t sign;
    bool active;
    double s, z, ds, dz, r, c;
} bound;

typedef struct {
    rm_box *box;
    bound *bound;
    int64_t count;
    double violation; /* the unit of s and z */
    double *kept;     /* the step, while pivoting is tried */
} path;

static double scale_of(const path *p, int32_t j)
{
    return p->box->column_norm[j] / p->violation;
}

/* t (x - bound), scaled. */
static double distance(const path *p, const bound *b)
{
    const double length = b->sign > 0 ? -p->box->to_lower[b->unknown] : p->box->to_upper[b->unknown];
    return length * scale_of(p, b->unknown);
}

static int find_direction(path *p, double share)
{
    rm_box *box = p->box;
    memset(box->spring, 0, (size_t)box->columns * sizeof *box->spring);
    memset(box->anchor, 0, (size_t)box->columns * sizeof *box->anchor);
    for (bound *b = p->bound; b < p->bound + p->count; b++) {
        b->r = distance(p, b) - b->s;
        box->spring[b->unknown] += b->z / b->s;
        box->anchor[b->unknown] += b->sign * ((b->c - share * b->r * b->z) / b->s - (1 - share) * b->z);
    }
    for (int32_t j = 0; j < box->columns; j++) {
        box->anchor[j] = box->spring[j] > 0 ? box->anchor[j] / box->spring[j] / scale_of(p, j) : 0;
        box->spring[j] = sqrt(box->spring[j]) * box->column_norm[j];
    }
    const int status = rm_box_newton(box, share);
    for (bound *b = p->bound; status == 0 && b < p->bound + p->count; b++) {
        b->ds = b->sign * box->move[b->unknown] * scale_of(p, b->unknown) + share * b->r;
        b->dz = (b->c - b->z * b->ds) / b->s - b->z;
    }
    return status;
}

/* The longest step that keeps s and z positive. */
static double longest_step(const path *p)
{
    double fastest = 0;
    for (const bound *b = p->bound; b < p->bound + p->count; b++)
        fastest = rm_larger(fastest, rm_larger(-b->ds / b->s, -b->dz / b->z));
    return fastest > 0 ? 1 / fastest : INFINITY;
}

static double mean_product(const path *p, double length)
{
    double sum = 0;
    for (const bound *b = p->bound; b < p->bound + p->count; b++)
        sum += (b->s + length * b->ds) * (b->z + length * b->dz);
    return sum / (double)p->count;
}

/* Tapia's indicator: a bound is active if its slack falls faster than its multiplier. Returns the changes. */
static int64_t guess_active_set(path *p)
{
    int64_t changes = 0;
    for (bound *b = p->bound; b < p->bound + p->count; b++) {
        const bool active = b->ds / b->s < b->dz / b->z;
        changes += active != b->active;
        b->active = active;
    }
    return changes;
}

static int take_step(path *p, int64_t *changes)
{
    const double product = mean_product(p, 0);
    for (bound *b = p->bound; b < p->bound + p->count; b++)
        b->c = 0;
    int status = find_direction(p, 1);
    if (status)
        return status;
    *changes = guess_active_set(p);
    const double reach = rm_smaller(1, longest_step(p));
    const double centring = rm_smaller(pow(mean_product(p, reach) / product, 3), 0.9);
    /* The second-order term is trusted as far as the predictor could go. */
    for (bound *b = p->bound; b < p->bound + p->count; b++)
        b->c = centring * product - reach * b->ds * b->dz;
    if ((status = find_direction(p, 1 - centring)))
        return status;
    const double length = rm_smaller(1, RM_PATH_STEP_SHARE * longest_step(p));
    for (bound *b = p->bound; b < p->bound + p->count; b++) {
        b->s += length * b->ds;
        b->z += length * b->dz;
    }
    return rm_box_advance(p->box, length);
}

static void hand_over(const path *p)
{
    rm_box *box = p->box;
    double *pull = box->move;
    memset(pull, 0, (size_t)box->columns * sizeof *pull);
    memset(box->stretch, 0, (size_t)box->columns * sizeof *box->stretch);
    for (const bound *b = p->bound; b < p->bound + p->count; b++)
        pull[b->unknown] -= b->active ? b->sign * b->z / scale_of(p, b->unknown) : 0;
    const double size = rm_box_size(box);
    for (int32_t j = 0; j < box->columns; j++)
        rm_box_attach(box, j, (pull[j] > 0) - (pull[j] < 0), pull[j], size);
}

/* If pivoting fails, the box is back on the path. */
static int try_pivoting(path *p)
{
    rm_box *box = p->box;
    const size_t bytes = (size_t)box->columns * sizeof *p->kept;
    memcpy(p->kept, box->problem->step, bytes);
    hand_over(p);
    const int status = rm_box_pivot(box, RM_PATH_PATIENCE, RM_PATH_STIFFENINGS);
    if (status || box->problem->confirmed)
        return status;
    memcpy(box->problem->step, p->kept, bytes);
    return rm_box_measure(box);
}

/* The root mean square of the weighted violations that are not mere rounding. */
static double first_violation(const rm_box *box, double *work)
{
    const double rounding = RM_WIDEST_MARGIN * rm_box_size(box);
    int64_t count = 0;
    for (int32_t j = 0; j < box->columns; j++) {
        const double passed = rm_larger(box->to_lower[j], -box->to_upper[j]);
        work[j] = passed * box->problem->linear->unit[j] > rounding ? passed : 0;
        count += work[j] > 0;
    }
    return count > 0 ? rm_norm(box->columns, box->column_norm, work) / sqrt((double)count) : 0;
}

/* Starts from the solution without bounds. A bound so far away that s z would leave the range is left to
 * pivoting. */
static int start(path *p)
{
    rm_box *box = p->box;
    memset(box->problem->step, 0, (size_t)box->columns * sizeof *box->problem->step);
    memset(box->spring, 0, (size_t)box->columns * sizeof *box->spring);
    memset(box->anchor, 0, (size_t)box->columns * sizeof *box->anchor);
    int status = rm_box_measure(box);
    if (status == 0 && !(status = rm_box_newton(box, 1)))
        status = rm_box_advance(box, 1);
    p->violation = status ? 0 : first_violation(box, p->kept);
    for (int32_t j = 0; p->violation > 0 && j < box->columns; j++)
        for (int8_t sign = -1; sign <= 1; sign += 2) {
            bound b = {j, sign, .s = 0};
            b.s = rm_larger(distance(p, &b), 1);
            b.z = 1 / b.s;
            if (b.s < 1 / RM_PATH_LAST_TRY)
                p->bound[p->count++] = b;
        }
    return status;
}

static int follow(path *p)
{
    const rm_bounded *problem = p->box->problem;
    int status = start(p);
    double due = RM_PATH_FIRST_TRY, tried = 1, product = 1;
    for (int step = 0; status == 0 && p->count > 0 && step < RM_PATH_STEPS && product > RM_PATH_LAST_TRY;
         step++) {
        int64_t changes = 0;
        if ((status = take_step(p, &changes)))
            break;
        product = mean_product(p, 0);
        if (product > due && (changes > 0 || product > sqrt(RM_PATH_NEXT_TRY) * tried))
            continue;
        if ((status = try_pivoting(p)) || problem->confirmed)
            return status;
        tried = product;
        due = rm_smaller(due, RM_PATH_NEXT_TRY * product);
    }
    if (status == 0)
        status = try_pivoting(p);
    if (status == 0 && !problem->confirmed)
        hand_over(p);
    return status;
}

int rm_box_follow_path(rm_box *box)
{
    rm_scratch scratch = {.context = box->context};
    path p = {box, .bound = rm_scratch_take(&scratch, 2 * (int64_t)box->columns, sizeof *p.bound)};
    p.kept = rm_scratch_take(&scratch, box->columns, sizeof *p.kept);
    const int status = scratch.status ? scratch.status : follow(&p);
    rm_scratch_release(&scratch);
    return status;
}
