#include "problem/band.h"

#include <math.h>
#include <string.h>

#include "base/keys.h"
#include "problem/whitening.h"

/* E's share is tried in these steps. The least is as good as none; a block that leaves no more is singular.
 */
static const double share_step = 4, least_share = 64 * DBL_EPSILON;

static int factor_without(const rm_context *context, rm_block_matrix matrix, double share, double *lower,
                          bool *definite)
{
    memcpy(lower, matrix.value, (size_t)rm_profile_entries(matrix.profile) * sizeof *lower);
    for (int32_t i = 0; i < matrix.members.size; i++)
        lower[rm_profile_at(matrix.profile, i, i)] *= 1 - share;
    return rm_profile_factor(context, matrix.profile, lower, definite);
}

/* Takes half of a share that is possible, which leaves the rest about as well conditioned as the whole. */
static int find_share(const rm_context *context, rm_block_matrix matrix, double *lower, double *share)
{
    bool definite = false, singular;
    int status = 0;
    for (*share = 1; !status && !definite && *share > share_step * least_share;)
        status = factor_without(context, matrix, *share /= share_step, lower, &definite);
    if (!status && definite)
        status = factor_without(context, matrix, *share /= 2, lower, &definite);
    if (status || definite)
        return status;
    *share = least_share;
    return rm_covariance_factor(context, matrix, NULL, lower, &singular);
}

int rm_band_split(const rm_context *context, rm_input *input, const rm_covariance_block *block, double *lower)
{
    const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
    const rm_rows *given = &input->given.rows;
    double share, *root_weight = input->whitened.rows.root_weight;
    const int status = find_share(context, matrix, lower, &share);
    for (int32_t i = 0; i < block->size && !status; i++) {
        const int32_t own = input->place[rm_member(matrix.members, i)],
                      common = given->count + block->banded + i;
        root_weight[own] = rm_rows_root_weight(given, own) / sqrt(share) / sqrt(rm_variance_in(matrix, i));
        root_weight[common] = 1 / sqrt(lower[rm_profile_at(matrix.profile, i, i)]);
        if (!isfinite(root_weight[own]))
            return rm_whitening_overflow(context, matrix.members);
    }
    return status;
}

/* A weight divides the equation's errors. */
rm_row rm_band_row(const rm_input *input, const rm_covariance_block *block, const double *lower, int32_t i,
                   rm_row given, int32_t *column, double *value)
{
    const rm_block_matrix matrix = rm_matrix_of(&input->covariance, block);
    const double weight = rm_rows_root_weight(&input->given.rows, input->place[rm_member(matrix.members, i)]);
    int32_t count = 0;
    for (; count < given.count; count++) {
        column[count] = given.column[count];
        value[count] = given.value[count];
    }
    for (int32_t j = rm_profile_lead(matrix.profile, i); j <= i; j++, count++) {
        column[count] = input->given.rows.columns + block->banded + j;
        value[count] = (j < i ? lower[rm_profile_at(matrix.profile, i, j)] : 1) / (weight > 0 ? weight : 1);
    }
    return (rm_row){count, column, value};
}

/* `key` sorts the members. */
static int fill_band(const rm_context *context, rm_block_matrix band, int64_t *key, int32_t *number,
                     rm_covariance *to)
{
    const int32_t size = band.members.size;
    double *full = rm_allocate(context, rm_lower_offset(size, 0), sizeof *full);
    if (!full)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < size; i++)
        key[i] = rm_key(rm_member(band.members, i), i);
    rm_keys_sort(size, key);
    for (int32_t i = 0; i < size; i++) {
        number[i] = rm_key_place(key[i]);
        for (int32_t j = 0; j <= i; j++) {
            const int32_t a = rm_key_index(key[i]), b = rm_key_index(key[j]), high = a > b ? a : b,
                          low = a + b - high;
            full[rm_lower_offset(i, j)] = low < rm_profile_lead(band.profile, high)
                                              ? 0
                                              : band.value[rm_profile_at(band.profile, high, low)];
        }
    }
    const int status = rm_covariance_set_block(context, to, (rm_members){number[0], size, number}, full);
    rm_free(context, full);
    return status;
}

int rm_covariance_fill_bands(const rm_context *context, const rm_covariance *from, rm_covariance *to)
{
    int64_t *key = rm_allocate(context, from->banded, sizeof *key + sizeof(int32_t));
    int status = key ? 0 : ROWMERGE_OUT_OF_MEMORY;
    *to = (rm_covariance){0};
    for (int32_t b = 0; b < from->count && !status; b++) {
        const rm_block_matrix matrix = rm_matrix_of(from, &from->block[b]);
        if (!matrix.profile.start)
            status = rm_covariance_set(context, to, matrix);
        else if (matrix.members.size > RM_LARGEST_BLOCK)
            status = rm_covariance_fail(context, matrix.members,
                                        "is too long to be decorrelated, which this call needs");
        else
            status = fill_band(context, matrix, key, (int32_t *)(key + from->banded), to);
    }
    rm_free(context, key);
    if (status)
        rm_covariance_release(context, to);
    return status;
}
