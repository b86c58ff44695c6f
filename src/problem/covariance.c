#include "problem/covariance.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

/* The two triangles may differ by this share of sqrt(variance_i variance_j), as after printing or inverting.
 */
static const double symmetry_tolerance = 1e-8;

void rm_covariance_release(const rm_context *context, rm_covariance *covariance)
{
    rm_free(context, covariance->block);
    rm_free(context, covariance->value);
    rm_free(context, covariance->block_of);
    *covariance = (rm_covariance){0};
}

static int fail_block(const rm_context *context, int32_t first, int32_t size, const char *fault)
{
    const int64_t number = first + context->options.index_base;
    return rm_fail(context, ROWMERGE_BAD_INPUT, "the covariance block of rows %" PRId64 " to %" PRId64 " %s",
                   number, number + size - 1, fault);
}

int rm_covariance_factor(const rm_context *context, int32_t first, int32_t size, double *lower)
{
    for (int32_t i = 0; i < size; i++) {
        double *row = lower + rm_lower_offset(i, 0);
        for (int32_t j = 1; j < i; j++) {
            const double *above = lower + rm_lower_offset(j, 0);
            double sum = 0;
            for (int32_t k = 0; k < j; k++)
                sum += row[k] * above[k];
            row[j] -= sum;
        }
        /* A pivot within the rounding errors of its own variance is as good as zero. */
        const double least = 2 * (i + 1) * DBL_EPSILON * fabs(row[i]);
        for (int32_t j = 0; j < i; j++) {
            const double multiplier = row[j] / lower[rm_lower_offset(j, j)];
            row[i] -= multiplier * row[j];
            row[j] = multiplier;
        }
        if (!(row[i] > least))
            return fail_block(context, first, size, "is not positive definite");
    }
    return 0;
}

static int check_size(const rm_context *context, int32_t first, int32_t size)
{
    if (size <= RM_LARGEST_BLOCK)
        return 0;
    return fail_block(context, first, size, "has more than 8192 rows; correlated rows must be consecutive");
}

static int check_block(const rm_context *context, int32_t first, int32_t size, const double *lower)
{
    const int64_t values = rm_lower_offset(size, 0);
    for (int64_t k = 0; k < values; k++)
        if (!isfinite(lower[k]))
            return fail_block(context, first, size, "holds NaN or infinity");
    double *copy = rm_allocate(context, values, sizeof *copy);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(copy, lower, (size_t)values * sizeof *copy);
    const int status = rm_covariance_factor(context, first, size, copy);
    rm_free(context, copy);
    return status;
}

static int append_block(const rm_context *context, rm_covariance *covariance, int32_t first, int32_t size)
{
    const int64_t values = covariance->values + rm_lower_offset(size, 0);
    rm_covariance_block *block = rm_grow(context, covariance->block, &covariance->block_capacity,
                                         covariance->count + 1, sizeof *block);
    if (!block)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->block = block;
    double *value = rm_grow(context, covariance->value, &covariance->value_capacity, values, sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->value = value;
    int32_t *block_of =
        rm_grow(context, covariance->block_of, &covariance->covered_capacity, first + size, sizeof *block_of);
    if (!block_of)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->block_of = block_of;

    while (covariance->covered < first + size)
        block_of[covariance->covered++] = -1;
    for (int32_t i = first; i < first + size; i++)
        block_of[i] = covariance->count;
    block[covariance->count++] = (rm_covariance_block){first, size, covariance->values};
    covariance->values = values;
    return 0;
}

int rm_covariance_set_block(const rm_context *context, rm_covariance *covariance, int32_t first, int32_t size,
                            const double *lower)
{
    for (int32_t i = first; i < first + size; i++) {
        const rm_covariance_block *other = rm_covariance_block_of(covariance, i);
        if (other && (other->first != first || other->size != size))
            return fail_block(context, first, size, "overlaps a block given before");
    }
    int status = check_size(context, first, size);
    if (status == 0)
        status = check_block(context, first, size, lower);
    if (status == 0 && !rm_covariance_block_of(covariance, first))
        status = append_block(context, covariance, first, size);
    if (status == 0)
        memcpy(covariance->value + rm_covariance_block_of(covariance, first)->offset, lower,
               (size_t)rm_lower_offset(size, 0) * sizeof *lower);
    return status;
}

/* reach[i] is the last equation that a nonzero entry ties to equation i. */
static int32_t *find_reach(const rm_context *context, const rm_batch *matrix)
{
    int32_t *reach = rm_allocate(context, matrix->rows, sizeof *reach);
    for (int32_t i = 0; reach && i < matrix->rows; i++) {
        const rm_row row = rm_batch_row(matrix, i);
        reach[i] = i;
        for (int32_t k = 0; k < row.count; k++) {
            if (row.value[k] != 0 && row.column[k] < i)
                reach[row.column[k]] = i > reach[row.column[k]] ? i : reach[row.column[k]];
            else if (row.value[k] != 0)
                reach[i] = row.column[k];
        }
    }
    return reach;
}

/* The upper triangle is met first, so an entry of the lower one finds its mirror image or NaN. */
static int gather_block(const rm_context *context, const rm_batch *matrix, int32_t first, int32_t size,
                        double *lower)
{
    const int64_t values = rm_lower_offset(size, 0);
    for (int64_t k = 0; k < values; k++)
        lower[k] = NAN;
    for (int32_t i = 0; i < size; i++) {
        const rm_row row = rm_batch_row(matrix, first + i);
        for (int32_t k = row.count - 1; k >= 0; k--) {
            const int32_t j = row.column[k] - first;
            if (j < 0 || j >= size)
                continue;
            double *entry = &lower[j < i ? rm_lower_offset(i, j) : rm_lower_offset(j, i)];
            const double scale = sqrt(lower[rm_lower_offset(i, i)]) * sqrt(lower[rm_lower_offset(j, j)]);
            if (fabs(*entry - row.value[k]) > symmetry_tolerance * scale && *entry != 0 && row.value[k] != 0)
                return fail_block(context, first, size, "is not symmetric");
            if (isnan(*entry) || row.value[k] != 0)
                *entry = row.value[k];
        }
    }
    for (int64_t k = 0; k < values; k++)
        lower[k] = isnan(lower[k]) ? 0 : lower[k];
    return 0;
}

static int take_block(const rm_context *context, const rm_batch *matrix, int32_t first, int32_t size,
                      rm_covariance *covariance)
{
    int status = check_size(context, first, size);
    if (status == 0)
        status = append_block(context, covariance, first, size);
    if (status)
        return status;
    double *lower = covariance->value + covariance->block[covariance->count - 1].offset;
    status = gather_block(context, matrix, first, size, lower);
    return status ? status : check_block(context, first, size, lower);
}

int rm_covariance_from_entries(const rm_context *context, int32_t equations, const rm_arrays *entries,
                               rm_covariance *covariance)
{
    *covariance = (rm_covariance){0};
    if (entries->count == 0)
        return 0;
    rm_batch matrix;
    int status = rm_batch_from_entries(context, &(rm_row_span){"covariance row", 0, equations, equations},
                                       entries, &matrix);
    int32_t *reach = status ? NULL : find_reach(context, &matrix);
    if (status == 0 && !reach)
        status = ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0, first = 0, last = 0; status == 0 && i < equations; i++) {
        last = reach[i] > last ? reach[i] : last;
        if (last > i)
            continue;
        status = take_block(context, &matrix, first, i + 1 - first, covariance);
        first = i + 1;
    }
    rm_free(context, reach);
    rm_batch_release(context, &matrix);
    if (status)
        rm_covariance_release(context, covariance);
    return status;
}

static int32_t first_of_block(const rm_covariance *covariance, int32_t equation)
{
    const rm_covariance_block *block = rm_covariance_block_of(covariance, equation);
    return block ? block->first : equation;
}

bool rm_covariance_same_blocks(const rm_covariance *a, const rm_covariance *b)
{
    for (int32_t i = 0; i < a->covered || i < b->covered; i++)
        if (first_of_block(a, i) != first_of_block(b, i))
            return false;
    return true;
}
