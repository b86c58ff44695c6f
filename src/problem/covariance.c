#include "problem/covariance.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

void rm_covariance_release(const rm_context *context, rm_covariance *covariance)
{
    rm_free(context, covariance->block);
    rm_free(context, covariance->value);
    rm_free(context, covariance->block_of);
    rm_free(context, covariance->number);
    *covariance = (rm_covariance){0};
}

const char *rm_members_text(const rm_context *context, rm_members members, char text[RM_MEMBERS_TEXT])
{
    enum { LISTED = 6 };
    const int64_t base = context->options.index_base;
    int used = snprintf(text, RM_MEMBERS_TEXT, "rows %" PRId64, members.first + base);
    for (int32_t i = 1; members.number && i < members.size && i < LISTED; i++)
        used +=
            snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), ", %" PRId64, members.number[i] + base);
    if (!members.number)
        (void)snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), " to %" PRId64,
                       members.first + base + members.size - 1);
    else if (members.size > LISTED)
        (void)snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), " and %d more", members.size - LISTED);
    return text;
}

static int fail_block(const rm_context *context, rm_members members, const char *fault)
{
    char text[RM_MEMBERS_TEXT];
    return rm_fail(context, ROWMERGE_BAD_INPUT, "the covariance block of %s %s",
                   rm_members_text(context, members, text), fault);
}

int rm_covariance_factor(const rm_context *context, rm_members members, double *lower)
{
    for (int32_t i = 0; i < members.size; i++) {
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
            return fail_block(context, members, "is not positive definite");
    }
    return 0;
}

static int check_size(const rm_context *context, rm_members members)
{
    return members.size <= RM_LARGEST_BLOCK ? 0 : fail_block(context, members, "has more than 8192 rows");
}

static int check_block(const rm_context *context, rm_members members, const double *lower)
{
    const int64_t values = rm_lower_offset(members.size, 0);
    for (int64_t k = 0; k < values; k++)
        if (!isfinite(lower[k]))
            return fail_block(context, members, "holds NaN or infinity");
    double *copy = rm_allocate(context, values, sizeof *copy);
    if (!copy)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(copy, lower, (size_t)values * sizeof *copy);
    const int status = rm_covariance_factor(context, members, copy);
    rm_free(context, copy);
    return status;
}

static int make_room(const rm_context *context, rm_covariance *covariance, rm_members members)
{
    const int64_t values = covariance->values + rm_lower_offset(members.size, 0);
    rm_covariance_block *block = rm_grow(context, covariance->block, &covariance->block_capacity,
                                         covariance->count + 1, sizeof *block);
    if (!block)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->block = block;
    double *value = rm_grow(context, covariance->value, &covariance->value_capacity, values, sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->value = value;
    int32_t *block_of = rm_grow(context, covariance->block_of, &covariance->covered_capacity,
                                rm_member(members, members.size - 1) + 1, sizeof *block_of);
    if (!block_of)
        return ROWMERGE_OUT_OF_MEMORY;
    covariance->block_of = block_of;
    if (!members.number)
        return 0;
    int32_t *number = rm_grow(context, covariance->number, &covariance->number_capacity,
                              covariance->numbers + members.size, sizeof *number);
    covariance->number = number ? number : covariance->number;
    return number ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int append_block(const rm_context *context, rm_covariance *covariance, rm_members members)
{
    const int status = make_room(context, covariance, members);
    if (status)
        return status;
    const int32_t listed = members.number ? covariance->numbers : -1;
    while (covariance->covered <= rm_member(members, members.size - 1))
        covariance->block_of[covariance->covered++] = -1;
    for (int32_t i = 0; i < members.size; i++)
        covariance->block_of[rm_member(members, i)] = covariance->count;
    for (int32_t i = 0; members.number && i < members.size; i++)
        covariance->number[covariance->numbers++] = members.number[i];
    covariance->block[covariance->count++] =
        (rm_covariance_block){members.first, members.size, listed, covariance->values};
    covariance->values += rm_lower_offset(members.size, 0);
    return 0;
}

int rm_covariance_set_block(const rm_context *context, rm_covariance *covariance, rm_members members,
                            const double *lower)
{
    const rm_covariance_block *same = rm_covariance_block_of(covariance, members.first);
    for (int32_t i = 0; i < members.size; i++)
        if (rm_covariance_block_of(covariance, rm_member(members, i)) != same ||
            (same && same->size != members.size))
            return fail_block(context, members, "overlaps a block given before");
    int status = check_size(context, members);
    if (status == 0)
        status = check_block(context, members, lower);
    if (status == 0 && !same)
        status = append_block(context, covariance, members);
    if (status == 0)
        memcpy(covariance->value + rm_covariance_block_of(covariance, members.first)->offset, lower,
               (size_t)rm_lower_offset(members.size, 0) * sizeof *lower);
    return status;
}

static int32_t find_first(int32_t *earlier, int32_t i)
{
    while (earlier[i] != i)
        i = earlier[i] = earlier[earlier[i]];
    return i;
}

/* first[i] becomes the least equation that nonzero entries connect with equation i, and next[i] the one that
 * follows i among those, or -1. */
static void connect(const rm_batch *matrix, int32_t *first, int32_t *next)
{
    for (int32_t i = 0; i < matrix->rows; i++) {
        first[i] = i;
        next[i] = -1;
    }
    for (int32_t i = 0; i < matrix->rows; i++) {
        const rm_row row = rm_batch_row(matrix, i);
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t a = find_first(first, i), b = find_first(first, row.column[k]);
            if (row.value[k] != 0)
                first[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (int32_t i = matrix->rows - 1; i >= 0; i--) {
        first[i] = find_first(first, i);
        if (first[i] < i) {
            next[i] = next[first[i]];
            next[first[i]] = i;
        }
    }
}

/* The upper triangle is met first, so an entry of the lower one finds its mirror image or NaN. `position`
 * gives each member's place in the block. */
static int gather_block(const rm_context *context, const rm_batch *matrix, rm_members members,
                        const int32_t *position, double *lower)
{
    const int64_t values = rm_lower_offset(members.size, 0);
    for (int64_t k = 0; k < values; k++)
        lower[k] = NAN;
    for (int32_t i = 0; i < members.size; i++) {
        const rm_row row = rm_batch_row(matrix, rm_member(members, i));
        for (int32_t k = row.count - 1; k >= 0; k--) {
            if (row.value[k] == 0)
                continue;
            const int32_t j = position[row.column[k]];
            double *entry = &lower[j < i ? rm_lower_offset(i, j) : rm_lower_offset(j, i)];
            const double scale = sqrt(lower[rm_lower_offset(i, i)]) * sqrt(lower[rm_lower_offset(j, j)]);
            if (fabs(*entry - row.value[k]) > RM_SYMMETRY_TOLERANCE * scale)
                return fail_block(context, members, "is not symmetric");
            *entry = row.value[k];
        }
    }
    for (int64_t k = 0; k < values; k++)
        lower[k] = isnan(lower[k]) ? 0 : lower[k];
    return 0;
}

static int take_block(const rm_context *context, const rm_batch *matrix, rm_members members,
                      const int32_t *position, rm_covariance *covariance)
{
    int status = check_size(context, members);
    if (status == 0)
        status = append_block(context, covariance, members);
    if (status)
        return status;
    double *lower = covariance->value + covariance->block[covariance->count - 1].offset;
    status = gather_block(context, matrix, members, position, lower);
    return status ? status : check_block(context, members, lower);
}

static int take_blocks(const rm_context *context, const rm_batch *matrix, rm_covariance *covariance)
{
    const int64_t m = matrix->rows;
    int32_t *first = rm_allocate(context, 4 * m, sizeof *first);
    if (!first)
        return ROWMERGE_OUT_OF_MEMORY;
    int32_t *next = first + m, *number = next + m, *position = number + m;
    int status = 0;
    connect(matrix, first, next);
    for (int32_t i = 0; status == 0 && i < m; i++) {
        if (first[i] < i)
            continue;
        int32_t size = 0, last = i;
        for (int32_t k = i; k >= 0; k = next[k]) {
            position[k] = size;
            last = number[size++] = k;
        }
        status = take_block(context, matrix, (rm_members){i, size, last - i < size ? NULL : number}, position,
                            covariance);
    }
    rm_free(context, first);
    return status;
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
    if (status == 0)
        status = take_blocks(context, &matrix, covariance);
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
