#include "fit/loss.h"

#include "base/numbers.h"
#include "base/scratch.h"

static int find_leaders(rm_loss *loss)
{
    const rm_side *side = loss->side;
    const rm_covariance *covariance = &side->fit->source.input->covariance;
    int32_t *place = rm_rows_places(side->context, side->rows, false);
    loss->leader = place ? rm_allocate(side->context, side->rows->count, sizeof *loss->leader) : NULL;
    for (int32_t i = 0, equation = 0; loss->leader && i < side->rows->count; i++) {
        const rm_covariance_block *block =
            rm_rows_is_constraint(side->rows, i) ? NULL : rm_covariance_block_of(covariance, equation++);
        loss->leader[i] = block ? place[block->first] : i;
    }
    rm_free(side->context, place);
    return loss->leader ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_loss_init(const rm_side *side, rm_loss *loss)
{
    static const double usual[] = {[RM_LOSS_NONE] = INFINITY,
                                   [RM_LOSS_HUBER] = RM_HUBER_THRESHOLD,
                                   [RM_LOSS_CAUCHY] = RM_CAUCHY_THRESHOLD,
                                   [RM_LOSS_TUKEY] = RM_TUKEY_THRESHOLD};
    const rm_options *options = &side->context->options;
    const rm_input *input = side->fit->source.input;
    const bool given = options->robust != RM_LOSS_NONE && options->robust_threshold > 0;
    *loss = (rm_loss){side, (int)options->robust, given ? options->robust_threshold : usual[options->robust],
                      1, .view = {.context = side->context}};
    loss->root_weight = rm_allocate(side->context, side->rows->count, sizeof *loss->root_weight);
    loss->u = loss->root_weight ? rm_allocate(side->context, side->rows->count, sizeof *loss->u) : NULL;
    if (!loss->u)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(loss->root_weight, side->root_weight, (size_t)side->rows->count * sizeof *loss->root_weight);
    const int status = rm_view_set(&loss->view, input, side->root_weight);
    return status || input->covariance.count == 0 ? status : find_leaders(loss);
}

void rm_loss_release(rm_loss *loss)
{
    if (!loss->side)
        return;
    rm_view_release(&loss->view);
    rm_free(loss->side->context, loss->root_weight);
    rm_free(loss->side->context, loss->leader);
    rm_free(loss->side->context, loss->u);
}

/* A row that shares its u with others leads them or is led. */
static void measure(const rm_loss *loss, const double *z)
{
    const int32_t count = loss->side->rows->count;
    for (int32_t i = 0; i < count; i++)
        loss->u[i] = fabs(z[i]);
    for (int32_t i = 0; loss->leader && i < count; i++)
        if (loss->leader[i] != i)
            loss->u[loss->leader[i]] = hypot(loss->u[loss->leader[i]], z[i]);
    for (int32_t i = 0; loss->leader && i < count; i++)
        loss->u[i] = loss->u[loss->leader[i]];
}

static double rho(int kind, double u, double k)
{
    const double t = u / k, square = t * t;
    if (kind == RM_LOSS_CAUCHY && square > DBL_EPSILON)
        return k * k * (isinf(square) ? log(t) : 0.5 * log1p(square));
    if (kind == RM_LOSS_TUKEY)
        return t < 1 ? 0.5 * u * u * (1 - square + square * square / 3) : k * k / 6;
    return t <= 1 ? 0.5 * u * u : k * (u - 0.5 * k);
}

static double weight(int kind, double t)
{
    if (kind == RM_LOSS_CAUCHY)
        return 1 / (1 + t * t);
    if (kind == RM_LOSS_TUKEY)
        return t < 1 ? (1 - t * t) * (1 - t * t) : 0;
    return t <= 1 ? 1 : 1 / t;
}

/* The curvature over the weight, where it is positive. */
static double relative_curvature(int kind, double t)
{
    if (t >= 1)
        return 0;
    if (kind == RM_LOSS_CAUCHY)
        return (1 - t * t) / (1 + t * t);
    return kind == RM_LOSS_TUKEY ? (1 - 5 * t * t) / (1 - t * t) : 1;
}

double rm_loss_cost(const rm_loss *loss, const double *z)
{
    double sum = 0, lost = 0; /* Kahan's sum: two costs are compared to their last digits */
    measure(loss, z);
    for (int32_t i = 0; i < loss->side->rows->count; i++) {
        if (loss->leader && loss->leader[i] != i)
            continue;
        const double term = rho(loss->kind, loss->u[i], loss->threshold * loss->scale) - lost;
        const double next = sum + term;
        lost = (next - sum) - term;
        sum = next;
    }
    return sum;
}

double rm_loss_slope(const rm_loss *loss, const double *z, const double *dz)
{
    double sum = 0;
    measure(loss, z);
    for (int32_t i = 0; i < loss->side->rows->count; i++)
        sum += weight(loss->kind, loss->u[i] / (loss->threshold * loss->scale)) * z[i] * dz[i];
    return sum;
}

void rm_loss_pull(const rm_loss *loss, const double *z, double *pull)
{
    measure(loss, z);
    for (int32_t i = 0; i < loss->side->rows->count; i++)
        pull[i] = weight(loss->kind, loss->u[i] / (loss->threshold * loss->scale)) * z[i];
}

void rm_loss_linearize(const rm_loss *loss, const double *z, const double *misfit, double caution,
                       double *root_weight, double *rhs)
{
    const rm_rows *rows = loss->side->rows;
    measure(loss, z);
    /* Across a block's residual the curvature is the weight itself, so blocks are merely reweighted. */
    caution = loss->leader ? 1 : caution;
    for (int32_t i = 0; i < rows->count; i++) {
        const bool hard = rm_row_is_hard(rows, loss->root_weight, i);
        const double t = hard ? 0 : loss->u[i] / (loss->threshold * loss->scale);
        const double share = rm_larger(caution, relative_curvature(loss->kind, t));
        root_weight[i] = loss->root_weight[i] * sqrt(weight(loss->kind, t) * share);
        if (rhs)
            rhs[i] = root_weight[i] > 0 ? misfit[i] / share : 0;
    }
}

/* The element that would stand at `rank` if they were sorted downwards (Hoare's selection). */
static double select_descending(double *value, int32_t count, int32_t rank)
{
    for (int32_t low = 0, high = count - 1, round = 0; low < high; round++) {
        const double pivot =
            value[low + (int32_t)(rm_scramble((uint64_t)round) % (uint64_t)(high - low + 1))];
        int32_t i = low, j = high;
        while (i <= j) {
            while (value[i] > pivot)
                i++;
            while (value[j] < pivot)
                j--;
            if (i > j)
                break;
            const double other = value[i];
            value[i++] = value[j];
            value[j--] = other;
        }
        low = rank >= i ? i : rank > j ? rank : low;
        high = rank <= j ? j : rank < i ? rank : high;
    }
    return value[rank];
}

double rm_loss_estimate_scale(rm_loss *loss, const double *z, double freedom)
{
    int32_t count = 0;
    for (int32_t i = 0; i < loss->side->rows->count; i++)
        if (loss->view.size[i] > 0)
            loss->u[count++] = fabs(z[i]);
    const int32_t used = (int32_t)rm_smaller(count, freedom);
    const double largest = rm_largest(count, loss->u);
    if (used <= 0 || largest == 0)
        return 0;
    const double median = 0.5 * (select_descending(loss->u, count, (used - 1) / 2) +
                                 select_descending(loss->u, count, used / 2));
    const double former = loss->scale;
    loss->scale = rm_larger(median / RM_NORMAL_MEDIAN, RM_LEAST_SCALE * largest);
    return fabs(loss->scale - former) / loss->scale;
}
