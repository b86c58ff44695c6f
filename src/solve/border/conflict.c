/* Dense constraints F beside the hard rows of R.
 *
 * If F^T n = R^T k for some combination n, then k^T (R x) - n^T (F x) is zero for every x. So that part of
 * the right-hand sides cannot be met, and the least weighted misfit is their projection on such vectors.
 *
 * The combinations are sought in a sketch first: a few random sums of the rows of H^T. Constraints that are
 * independent there are so in H^T too. Only the combinations that remain are tried on H^T itself. */
#include "base/scratch.h"
#include "solve/basic.h"

/* Twice as many sums as columns, and so many more, keep all lengths within a factor of about six. Each row
 * goes into several, so that two rows are never found only together. */
enum { SPARE_SUMS = 64, SUMS_PER_ROW = 4 };

/* Fills column `to` of the misfit basis from column `from` of the echelon form. Entries at the level of
 * rounding go, or a light row would magnify them. */
static void take_combination(const rm_basic *basic, rm_tall h, int32_t from, int32_t to)
{
    const rm_factor *factor = basic->factor;
    const rm_tall misfit = basic->conflict.misfit;
    const double tolerance = rm_dense_rows_tolerance(basic);
    double *entry = misfit.value + to;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++) {
        for (int32_t i = 0; i < supernode->hard; i++, entry += misfit.stride) {
            const double k = h.value[(supernode->first + i) * h.stride + from];
            *entry = fabs(k * supernode->r[rm_packed_offset(i, supernode->width)]) > tolerance ? k : 0;
        }
    }
    for (int64_t d = 0; d < basic->dense.constraints; d++, entry += misfit.stride) {
        const double n = h.value[(factor->columns + d) * h.stride + from];
        *entry = fabs(n) > tolerance ? -n / basic->dense.length[d] : 0;
    }
}

/* The columns of `stack` that have no pivot. */
static int span_misfits(const rm_context *context, rm_basic *basic, rm_tall stack, int32_t *pivot)
{
    rm_conflict *conflict = &basic->conflict;
    const int32_t count = basic->dense.constraints - conflict->independent;
    conflict->misfit = (rm_tall){(int64_t)basic->hard + basic->dense.constraints, count, count, NULL};
    if (!(conflict->misfit.value = rm_allocate(context, conflict->misfit.rows * count, sizeof(double))))
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t from = 0, to = 0; from < stack.columns; from++)
        if (pivot[from] < 0)
            take_combination(basic, stack, from, to++);
    /* The echelon form keeps one light row from dominating every column. */
    const int32_t rank = rm_echelon(context, conflict->misfit, NULL, 0, pivot);
    return rank < 0 ? -rank : rm_orthonormalize(context, conflict->misfit, 0, NULL);
}

/* Adds each row of H^T, times its worth, to a few of the first `sums` rows of the sketch. */
static int fold(const rm_context *context, const rm_rowwise *h, const double *worth, int64_t sums,
                rm_tall sketch)
{
    int status = 0;
    for (int64_t j = 0; j < h->rows && !status; j++) {
        const rm_entries row = rm_rowwise_row(h, j);
        for (int64_t key = j * SUMS_PER_ROW; key < (j + 1) * SUMS_PER_ROW && worth[j] > 0; key++) {
            double *sum = sketch.value + rm_first_slot(rm_scramble((uint64_t)key), sums) * sketch.stride;
            const double factor = worth[j] * rm_scatter((uint64_t)key);
            if (!h->start)
                context->kernels->add_multiple(sketch.columns, factor, row.value, sum);
            for (int32_t k = 0; h->start && k < row.count && row.column[k] < sketch.columns; k++)
                sum[row.column[k]] += factor * row.value[k];
        }
        status = j % RM_ITEM_RUN ? 0 : rm_progress_advance(context, 0);
    }
    return status;
}

/* Settles the constraints that are clearly independent. The sketch stands on the identity, in which the
 * column operations leave their combinations. */
static int sift(const rm_context *context, rm_basic *basic, const rm_rowwise *h, const double *worth,
                rm_tall sketch)
{
    const int64_t sums = sketch.rows - sketch.columns;
    double *counted = sketch.value + sketch.rows * sketch.stride;
    for (int64_t i = 0; i < sums; i++)
        counted[i] = 1;
    for (int64_t d = 0; d < sketch.columns; d++)
        sketch.value[(sums + d) * sketch.stride + d] = 1;
    const int status = sums > 0 ? fold(context, h, worth, sums, sketch) : 0;
    if (status)
        return status;
    const double threshold = rm_dense_rows_tolerance(basic) * RM_SKETCH_MARGIN * sqrt((double)h->rows);
    const int32_t rank = rm_echelon(context, sketch, counted, threshold, basic->conflict.pivot);
    basic->conflict.independent = rank > 0 ? rank : 0;
    return rank < 0 ? -rank : 0;
}

/* `stack` is H^T N above N, for the combinations N that remain. */
static int settle(const rm_context *context, rm_basic *basic, const rm_rowwise *h, double *worth,
                  rm_tall stack, int32_t *pivot)
{
    rm_conflict *conflict = &basic->conflict;
    const int32_t count = basic->dense.constraints;
    const int status = rm_rowwise_expand(context, h, count, stack.columns, 1,
                                         stack.value + h->rows * stack.stride, stack.value);
    if (status)
        return status;
    memset(worth + h->rows, 0, (size_t)count * sizeof *worth);
    const int32_t rank = rm_echelon(context, stack, worth, rm_dense_rows_tolerance(basic), pivot);
    if (rank < 0)
        return -rank;
    conflict->independent += rank;
    for (int32_t d = 0, j = 0; d < count; d++)
        if (conflict->pivot[d] < 0)
            conflict->pivot[d] = pivot[j++];
    return rank < stack.columns ? span_misfits(context, basic, stack, pivot) : 0;
}

static int try_remaining(const rm_context *context, rm_basic *basic, const rm_rowwise *h, double *worth,
                         rm_tall sketch)
{
    const int32_t count = sketch.columns, left = count - basic->conflict.independent;
    rm_scratch scratch = {.context = context};
    const rm_tall stack = {h->rows + count, left, left,
                           rm_scratch_zeroed(&scratch, (h->rows + count) * left, sizeof(double))};
    int32_t *pivot = rm_scratch_indices(&scratch, left);
    int status = scratch.status;
    if (!status) {
        double *to = stack.value + h->rows * left;
        for (int64_t i = sketch.rows - count; i < sketch.rows; i++)
            for (int32_t d = 0; d < count; d++)
                if (basic->conflict.pivot[d] < 0)
                    *to++ = sketch.value[i * sketch.stride + d];
        status = settle(context, basic, h, worth, stack, pivot);
    }
    rm_scratch_release(&scratch);
    return status;
}

int64_t rm_conflict_sums(int64_t places, int64_t constraints)
{
    const int64_t sums = 2 * constraints + SPARE_SUMS;
    return places > 2 * sums ? sums : 0;
}

int rm_conflict_find(const rm_context *context, rm_basic *basic, const rm_rowwise *h, double *worth)
{
    const int32_t count = basic->dense.constraints;
    if (count == 0)
        return 0;
    const int64_t rows = rm_conflict_sums(h->rows, count) + count;
    const rm_tall sketch = {rows, count, count,
                            rm_allocate_zeroed(context, rows * (count + 1), sizeof(double))};
    basic->conflict.pivot = rm_allocate(context, count, sizeof *basic->conflict.pivot);
    int status = sketch.value && basic->conflict.pivot ? sift(context, basic, h, worth, sketch)
                                                       : ROWMERGE_OUT_OF_MEMORY;
    if (!status && basic->conflict.independent < count)
        status = try_remaining(context, basic, h, worth, sketch);
    rm_free(context, sketch.value);
    return status;
}

bool rm_conflict_name_rows(const rm_basic *basic, uint8_t *flags)
{
    const rm_tall misfit = basic->conflict.misfit;
    if (misfit.columns > 0 && rm_has_entries((int64_t)basic->hard * misfit.stride, misfit.value))
        return false;
    for (int64_t e = 0; e < misfit.columns; e++) {
        const double *share = misfit.value + basic->hard * misfit.stride + e, *length = basic->dense.length;
        double largest = 0;
        for (int32_t d = 0; d < basic->dense.constraints; d++)
            largest = rm_larger(largest, fabs(share[d * misfit.stride]) * length[d]);
        for (int32_t d = 0; d < basic->dense.constraints; d++)
            flags[basic->dense.row[d]] |=
                fabs(share[d * misfit.stride]) * length[d] > RM_MOVED_SHARE * largest;
    }
    return true;
}

int rm_conflict_resolve(const rm_context *context, const rm_basic *basic, int32_t sides, double *c,
                        double *dense)
{
    const rm_tall misfit = basic->conflict.misfit;
    const size_t row_bytes = (size_t)sides * sizeof *c, dense_bytes = basic->dense.constraints * row_bytes;
    if (misfit.columns == 0) {
        memset(dense, 0, dense_bytes);
        return 0;
    }
    double *all = rm_allocate(context, (misfit.rows + misfit.columns) * sides, sizeof *all);
    if (!all)
        return ROWMERGE_OUT_OF_MEMORY;
    double *tail = all + (int64_t)basic->hard * sides, *small = all + misfit.rows * sides;
    for (int64_t k = 0; k < basic->hard; k++)
        memcpy(all + k * sides, c + (int64_t)basic->hard_place[k] * sides, row_bytes);
    memcpy(tail, dense, dense_bytes);
    int status = rm_tall_reduce(context, misfit, sides, all, small);
    memset(tail, 0, dense_bytes);
    if (!status)
        status = rm_tall_expand(context, misfit, sides, -1, small, all);
    for (int64_t k = 0; k < basic->hard; k++)
        memcpy(c + (int64_t)basic->hard_place[k] * sides, all + k * sides, row_bytes);
    memcpy(dense, tail, dense_bytes);
    rm_free(context, all);
    return status;
}
