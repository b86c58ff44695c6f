#include "problem/covariance.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/names.h"

/* The share by which the variances of a singular block are first raised, and its growth from try to try. */
static const double first_shift = 64 * DBL_EPSILON, shift_growth = 16;

void rm_covariance_release(const rm_context *context, rm_covariance *covariance)
{
    rm_free(context, covariance->block);
    rm_free(context, covariance->value);
    rm_free(context, covariance->block_of);
    rm_free(context, covariance->number);
    rm_free(context, covariance->start);
    *covariance = (rm_covariance){0};
}

const char *rm_members_text(const rm_context *context, rm_members members, char text[RM_MEMBERS_TEXT])
{
    enum { LISTED = 6 };
    int32_t listed = 1;
    int used = snprintf(text, RM_MEMBERS_TEXT, "rows %s",
                        rm_label_of(context, ROWMERGE_EQUATION, rm_member(members, 0)).text);
    for (; members.number && listed < members.size && listed < LISTED && used < RM_MEMBERS_TEXT / 2; listed++)
        used += snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), ", %s",
                         rm_label_of(context, ROWMERGE_EQUATION, members.number[listed]).text);
    if (!members.number)
        (void)snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), " to %s",
                       rm_label_of(context, ROWMERGE_EQUATION, members.first + members.size - 1).text);
    else if (members.size > listed)
        (void)snprintf(text + used, (size_t)(RM_MEMBERS_TEXT - used), " and %d more", members.size - listed);
    return text;
}

int rm_covariance_fail(const rm_context *context, rm_members members, const char *fault)
{
    char text[RM_MEMBERS_TEXT];
    return rm_fail(context, ROWMERGE_BAD_INPUT, "the covariance block of %s %s",
                   rm_members_text(context, members, text), fault);
}

/* Returns false if an equation without variance has a covariance. */
static bool gather(rm_block_matrix matrix, const int32_t *turn, double shift, double *lower)
{
    for (int32_t i = 0; i < matrix.members.size; i++) {
        const int32_t a = turn ? turn[i] : i;
        const double variance = rm_variance_in(matrix, a < 0 ? -1 - a : a);
        for (int32_t j = rm_profile_lead(matrix.profile, i); j < i; j++) {
            const int32_t b = turn ? turn[j] : j;
            *lower = a < 0 || b < 0
                         ? 0
                         : matrix.value[rm_profile_at(matrix.profile, a > b ? a : b, a > b ? b : a)];
            if (*lower++ != 0 && (variance == 0 || rm_variance_in(matrix, b) == 0))
                return false;
        }
        *lower++ = variance == 0 ? 1 : variance + shift * variance;
    }
    return true;
}

int rm_covariance_factor(const rm_context *context, rm_block_matrix matrix, const int32_t *turn,
                         double *lower, bool *singular)
{
    double shift = 0;
    while (shift <= shift_growth * RM_SYMMETRY_TOLERANCE && gather(matrix, turn, shift, lower)) {
        bool definite;
        const int status = rm_profile_factor(context, matrix.profile, lower, &definite);
        *singular = shift > 0;
        if (status || definite)
            return status;
        shift = shift > 0 ? shift * shift_growth : first_shift;
    }
    return rm_covariance_fail(context, matrix.members, "is not positive definite or semidefinite");
}

static int check_block(const rm_context *context, rm_block_matrix matrix)
{
    const int64_t values = rm_profile_entries(matrix.profile);
    if (!matrix.profile.start && matrix.members.size > RM_LARGEST_BLOCK)
        return rm_covariance_fail(context, matrix.members, "has more than 8192 rows");
    for (int64_t k = 0; k < values; k++)
        if (!isfinite(matrix.value[k]))
            return rm_covariance_fail(context, matrix.members, "holds NaN or infinity");
    for (int32_t i = 0; matrix.profile.start && i < matrix.members.size; i++)
        if (!(rm_variance_in(matrix, i) > 0))
            return rm_covariance_fail(context, matrix.members, "is not positive definite or semidefinite");
    rm_context quiet = *context; /* no stage is running */
    quiet.progress = NULL;
    bool singular;
    double *lower = rm_allocate(context, values, sizeof *lower);
    const int status =
        lower ? rm_covariance_factor(&quiet, matrix, NULL, lower, &singular) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, lower);
    return status;
}

/* `array` points to the array's pointer. */
static bool grow(const rm_context *context, void *array, int64_t *capacity, int64_t needed, size_t size)
{
    void *block;
    memcpy(&block, array, sizeof block);
    block = needed > *capacity ? rm_grow(context, block, capacity, needed, size) : block;
    if (block)
        memcpy(array, &block, sizeof block);
    return block || needed == 0;
}

static int append_block(const rm_context *context, rm_covariance *to, rm_block_matrix matrix)
{
    const rm_members members = matrix.members;
    const int64_t values = rm_profile_entries(matrix.profile);
    const int32_t numbers = members.number ? members.size : 0,
                  starts = matrix.profile.start ? members.size + 1 : 0;
    int32_t covered = to->covered;
    for (int32_t i = 0; i < members.size; i++)
        covered = rm_member(members, i) < covered ? covered : rm_member(members, i) + 1;
    if (!grow(context, &to->block, &to->block_capacity, to->count + 1, sizeof *to->block) ||
        !grow(context, &to->value, &to->value_capacity, to->values + values, sizeof *to->value) ||
        !grow(context, &to->block_of, &to->covered_capacity, covered, sizeof *to->block_of) ||
        !grow(context, &to->number, &to->number_capacity, to->numbers + numbers, sizeof *to->number) ||
        !grow(context, &to->start, &to->start_capacity, to->starts + starts, sizeof *to->start))
        return ROWMERGE_OUT_OF_MEMORY;
    to->block[to->count] = (rm_covariance_block){
        members.first, members.size, numbers ? to->numbers : -1, starts ? to->banded : -1,
        to->values,    to->starts};
    while (to->covered < covered)
        to->block_of[to->covered++] = -1;
    for (int32_t i = 0; i < members.size; i++)
        to->block_of[rm_member(members, i)] = to->count;
    for (int32_t i = 0; i < numbers; i++)
        to->number[to->numbers++] = members.number[i];
    for (int32_t i = 0; i < starts; i++)
        to->start[to->starts++] = matrix.profile.start[i];
    memcpy(to->value + to->values, matrix.value, (size_t)values * sizeof *to->value);
    to->values += values;
    to->banded += starts ? members.size : 0;
    to->count++;
    return 0;
}

/* All blocks but one, which may be NULL. */
static int copy_others(const rm_context *context, const rm_covariance *from,
                       const rm_covariance_block *omitted, rm_covariance *to)
{
    int status = 0;
    *to = (rm_covariance){0};
    for (int32_t b = 0; b < from->count && !status; b++)
        if (&from->block[b] != omitted)
            status = append_block(context, to, rm_matrix_of(from, &from->block[b]));
    if (status)
        rm_covariance_release(context, to);
    return status;
}

int rm_covariance_copy(const rm_context *context, const rm_covariance *from, rm_covariance *to)
{
    return copy_others(context, from, NULL, to);
}

static int replace_block(const rm_context *context, rm_covariance *covariance, const rm_covariance_block *old,
                         rm_block_matrix matrix)
{
    if (old->banded < 0 && !matrix.profile.start) {
        memcpy(covariance->value + old->offset, matrix.value,
               (size_t)rm_profile_entries(matrix.profile) * sizeof *matrix.value);
        return 0;
    }
    rm_covariance copy;
    int status = copy_others(context, covariance, old, &copy);
    if (status == 0)
        status = append_block(context, &copy, matrix);
    rm_covariance_release(context, status ? &copy : covariance);
    if (status == 0)
        *covariance = copy;
    return status;
}

int rm_covariance_set(const rm_context *context, rm_covariance *covariance, rm_block_matrix matrix)
{
    const rm_members members = matrix.members;
    const rm_covariance_block *same = rm_covariance_block_of(covariance, members.first);
    for (int32_t i = 0; i < members.size; i++)
        if (rm_covariance_block_of(covariance, rm_member(members, i)) != same ||
            (same && same->size != members.size))
            return rm_covariance_fail(context, members, "overlaps a block given before");
    const int status = check_block(context, matrix);
    if (status)
        return status;
    return same ? replace_block(context, covariance, same, matrix)
                : append_block(context, covariance, matrix);
}

static int32_t first_of_block(const rm_covariance *covariance, int32_t equation)
{
    const rm_covariance_block *block = rm_covariance_block_of(covariance, equation);
    return block ? block->first : equation;
}

static bool same_band(const rm_covariance *a, const rm_covariance_block *block, const rm_covariance *b)
{
    const rm_covariance_block *twin = rm_covariance_block_of(b, block->first);
    if (!twin || twin->banded != block->banded || twin->size != block->size)
        return false;
    const rm_block_matrix x = rm_matrix_of(a, block), y = rm_matrix_of(b, twin);
    for (int32_t i = 0; i < block->size; i++)
        if (rm_member(x.members, i) != rm_member(y.members, i) ||
            rm_profile_lead(x.profile, i) != rm_profile_lead(y.profile, i))
            return false;
    return true;
}

bool rm_covariance_same_blocks(const rm_covariance *a, const rm_covariance *b)
{
    for (int32_t i = 0; i < a->covered || i < b->covered; i++)
        if (first_of_block(a, i) != first_of_block(b, i))
            return false;
    for (int32_t k = 0; k < a->count; k++)
        if (a->block[k].banded >= 0 && !same_band(a, &a->block[k], b))
            return false;
    return a->banded == b->banded;
}
