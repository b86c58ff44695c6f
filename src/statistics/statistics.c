/* The terms of Q0, which every statistic needs. */

#include "statistics/state.h"

static int mark_places(const rm_context *context, rm_statistics *statistics)
{
    const rm_basic *basic = statistics->basic;
    const int32_t n = basic->factor->columns;
    statistics->place = rm_allocate(context, n, sizeof *statistics->place);
    statistics->counted = rm_allocate(context, n, sizeof *statistics->counted);
    statistics->inverted = rm_allocate(context, n, sizeof *statistics->inverted);
    statistics->owner = rm_allocate(context, n, sizeof *statistics->owner);
    if (!statistics->owner || !statistics->place || !statistics->counted || !statistics->inverted)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n; j++) {
        statistics->place[basic->factor->order[j]] = j;
        statistics->counted[j] = basic->kind[j] == RM_SOFT;
    }
    for (int32_t b = 0; b < basic->factor->supernodes; b++) {
        const rm_supernode *supernode = &basic->factor->supernode[b];
        for (int32_t j = 0; j < supernode->pivots + supernode->dead; j++)
            statistics->owner[supernode->first + j] = b;
    }
    for (int32_t e = 0; e < basic->border.weak; e++)
        statistics->counted[basic->border.place[e]] = 0;
    memcpy(statistics->inverted, statistics->counted, (size_t)n);
    return 0;
}

int rm_statistics_create(const rm_context *context, const rm_input *input, const rm_null_space *null,
                         rm_statistics **statistics)
{
    rm_statistics *made = rm_allocate_zeroed(context, 1, sizeof *made);
    if (!made)
        return ROWMERGE_OUT_OF_MEMORY;
    const rm_basic *basic = made->basic = null->basic;
    made->input = input;
    made->rows = rm_input_rows(input);
    made->null = null;
    made->tolerance =
        rm_smaller(RM_SUM_ERROR_PER_UNKNOWN * (basic->factor->columns + 1), RM_LARGEST_SUM_ERROR);
    int status = mark_places(context, made);
    if (!status)
        status = rm_border_terms_create(context, made->rows, basic, &made->border);
    if (!status && made->border.rows > 0)
        status = rm_low_rank_build(context, made);
    if (status)
        rm_statistics_free(context, made);
    else
        *statistics = made;
    return status;
}

static void release_inverse(const rm_context *context, rm_statistics *statistics)
{
    rm_inverse_release(context, &statistics->inverse);
    rm_noise_release(context, &statistics->z_noise);
    rm_noise_release(context, &statistics->y_noise);
}

int rm_statistics_invert(const rm_context *context, rm_statistics *statistics)
{
    if (statistics->has_inverse)
        return 0;
    int status = rm_low_rank_build(context, statistics);
    if (!status)
        status = rm_inverse_build(context, statistics->basic, statistics->inverted, statistics->owner,
                                  rm_inversion_share, &statistics->inverse);
    if (!status)
        status = rm_noise_find(context, statistics);
    if (status)
        release_inverse(context, statistics);
    statistics->has_inverse = status == 0;
    return status;
}

void rm_statistics_free(const rm_context *context, rm_statistics *statistics)
{
    if (!statistics)
        return;
    rm_free(context, statistics->place);
    rm_free(context, statistics->counted);
    rm_free(context, statistics->inverted);
    rm_border_terms_release(context, &statistics->border);
    rm_free(context, statistics->owner);
    rm_free(context, statistics->y.value);
    release_inverse(context, statistics);
    rm_projection_release(context, &statistics->projection);
    rm_free(context, statistics->known.value);
    rm_free(context, statistics->method);
    rm_free(context, statistics->variance);
    rm_reliability_release(context, &statistics->reliability);
    rm_free(context, statistics);
}
