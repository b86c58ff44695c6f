/* The variances at the places that the solver's projection moves: the diagonal of T Q0 T^T, term by term.
 *
 * T is T_R, which takes out R's null space, plus V V^T for what the dense rows see of that. T_R Z T_R^T comes
 * from least_norm.c, and all else has few columns, which the solver projects. */
#include "base/scratch.h"
#include "statistics/gram/room.h"
#include "statistics/state.h"

typedef struct {
    const rm_context *context;
    const rm_statistics *statistics;
    rm_estimate *diagonal; /* scaled, by place */
    double *x, *before;    /* a batch of vectors, after and before the projection */
    int32_t first, count;
} terms;

static int project(const terms *t)
{
    memcpy(t->x, t->before, (size_t)t->statistics->rows->columns * (size_t)t->count * sizeof *t->x);
    const int status = rm_least_norm_apply(t->context, t->statistics->null, t->count, t->x);
    return status ? status : rm_progress_advance(t->context, 0);
}

static void add(const terms *t, int64_t place, double a, double b, double size_of_b)
{
    t->diagonal[place].value += a * b;
    t->diagonal[place].error += RM_ENTRY_ERROR * fabs(a) * size_of_b;
}

static int add_low_rank(const terms *t)
{
    const rm_tall y = t->statistics->y;
    for (int64_t j = 0; j < y.rows; j++)
        memcpy(t->before + j * t->count, y.value + j * y.stride + t->first, (size_t)t->count * sizeof *t->x);
    const int status = project(t);
    for (int64_t j = 0, at = 0; j < y.rows && !status; j++)
        for (int32_t c = t->first; c < t->first + t->count; c++, at++)
            add(t, j, rm_sign_of(t->statistics, c) * t->x[at], t->x[at],
                fabs(t->x[at]) + fabs(t->before[at]));
    return status;
}

/* With U = Z V this is V (T_R U)^T + (T U) V^T, and T_R U = T U - V V^T U. V is orthonormal in the caller's
 * units. */
static int add_seen(const terms *t)
{
    const rm_basic *basic = t->statistics->basic;
    const rm_tall v = t->statistics->null->seen;
    const int64_t k = t->count;
    for (int64_t at = 0; at < v.rows * k; at++)
        t->before[at] = v.value[at / k * v.stride + t->first + at % k] * rm_scale_at(basic, at / k);
    int status = rm_solve_forward(t->context, &basic->r, t->count, t->before);
    for (int64_t i = 0; i < v.rows; i++)
        for (int64_t at = i * k; at < (i + 1) * k; at++)
            t->before[at] *= t->statistics->inverted[i];

    if (status || (status = rm_solve_backward(t->context, &basic->r, t->count, t->before)) ||
        (status = project(t)))
        return status;
    for (int term = 0; term < 2 && !status; term++) {
        for (int64_t at = 0; at < v.rows * k; at++) {
            const double unit = rm_scale_at(basic, at / k), x = t->x[at] / (term ? unit : 1);
            add(t, at / k, v.value[at / k * v.stride + t->first + at % k] / unit, x,
                fabs(x) + fabs(t->before[at]));
            t->x[at] *= unit;
        }
        status = term ? 0 : rm_tall_project_out(t->context, v, t->count, t->x);
    }
    return status;
}

static int add_batches(terms *t, int32_t columns, int (*add_batch)(const terms *))
{
    int status = 0;
    for (t->first = 0; t->first < columns && !status; t->first += t->count) {
        t->count = (int32_t)rm_least(RM_SIDES_AT_ONCE, columns - t->first);
        status = add_batch(t);
    }
    return status;
}

static void keep_sound_ones(const terms *t)
{
    const rm_statistics *statistics = t->statistics;
    const rm_projection *projection = &statistics->projection;
    for (const int32_t *j = projection->moved; j < projection->moved + projection->moved_count; j++) {
        const rm_estimate sum = t->diagonal[*j];
        const double variance = sum.value * pow(rm_unit_at(statistics->basic, *j), 2);
        if (isfinite(variance) && sum.error + pow(statistics->leak, 2) <= statistics->tolerance * sum.value &&
            !rm_is_blurred(statistics, 1, variance))
            statistics->variance[*j] = fabs(variance);
    }
}

int rm_moved_variances_find(const rm_context *context, const rm_statistics *statistics)
{
    const rm_null_space *null = statistics->null;
    const int64_t n = statistics->rows->columns;
    if (null->marked && (rm_idle_directions(null) > 0 || statistics->basic->border.revived > 0))
        return 0;
    const int64_t batch = rm_least(RM_SIDES_AT_ONCE, statistics->y.columns + null->seen.columns);
    rm_scratch scratch = {.context = context};
    terms t = {context, statistics, .diagonal = rm_scratch_take(&scratch, n, sizeof *t.diagonal)};
    t.x = rm_scratch_take(&scratch, n * batch, sizeof *t.x);
    t.before = rm_scratch_take(&scratch, n * batch, sizeof *t.before);
    int status = scratch.status ? scratch.status : rm_least_norm_diagonal(context, statistics, t.diagonal);
    if (!status && !(status = add_batches(&t, statistics->y.columns, add_low_rank)) &&
        !(status = add_batches(&t, null->seen.columns, add_seen)))
        keep_sound_ones(&t);
    rm_scratch_release(&scratch);
    return status;
}
