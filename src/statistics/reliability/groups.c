/* The test of a group of equations, for blunders in all of them at once. With an orthonormal basis U of their
 * vectors c (equation.h) and the weighted residuals r, it is y^T (U^T P U)^+ y for y = U^T r. */
#include "base/keys.h"
#include "base/scratch.h"
#include "statistics/reliability/equation.h"

typedef struct {
    const rm_statistics *statistics;
    const rm_group_query *query;
    const double *residuals;
    int32_t *row;   /* per equation */
    int32_t *turn;  /* per equation of a full block */
    int64_t *start; /* of each group in `key` */
    int64_t *key;   /* its equations of nonzero weight, after the first equations of their blocks */
} survey;

/* Gram-Schmidt on the columns, twice. One that holds nothing new becomes zero. */
static void orthonormalize(rm_room *room, int64_t rows, int64_t count, double *x)
{
    double *share = rm_room_take(room, count, sizeof *share);
    for (int64_t i = 1; i < count && share && rm_room_goes_on(room); i++) {
        for (int round = 0; round < 2; round++) {
            double square = 0;
            memset(share, 0, (size_t)i * sizeof *share);
            for (int64_t t = 0; t < rows; t++)
                room->context->kernels->add_multiple(i, x[t * count + i], x + t * count, share);
            for (int64_t t = 0; t < rows; t++) {
                const double entry = x[t * count + i] -= rm_dot(i, x + t * count, share);
                square += entry * entry;
            }
            for (int64_t t = 0; t < rows; t++)
                x[t * count + i] *= square > 0 ? 1 / sqrt(square) : 0;
        }
    }
}

/* The members from key[0] on that share its block. */
static int32_t run_length(const int64_t *key, const int64_t *end)
{
    int32_t count = 1;
    while (key + count < end && rm_key_place(key[count]) == rm_key_place(key[0]))
        count++;
    return count;
}

/* Writes the rows of one block, and its part of U. Returns how many rows there are. */
static int32_t describe_block(const survey *s, const int64_t *key, int32_t count, int64_t stride,
                              rm_room *room, int32_t *row, double *weight)
{
    const rm_input *input = s->statistics->input;
    const rm_covariance_block *block = rm_full_block_of(input, rm_key_place(key[0]));
    if (!block) {
        *row = s->row[rm_key_place(key[0])];
        *weight = 1;
        return 1;
    }
    const int32_t *own = rm_block_rows(input, block, room);
    int32_t *turn = rm_room_take(room, count, sizeof *turn);
    for (int32_t i = 0; turn && i < count; i++)
        turn[i] = s->turn[rm_key_index(key[i])];
    const bool whole = count == block->size;
    double *c = whole ? NULL : rm_block_blunders(input, block, count, turn, room).value;
    if (c)
        orthonormalize(room, block->size, count, c);
    for (int64_t t = 0; t < block->size && !room->status; t++) {
        row[t] = own[t];
        for (int64_t i = 0; i < count; i++)
            weight[t * stride + i] = c ? c[t * count + i] : i == t;
    }
    return block->size;
}

static rm_combination describe(void *data, int32_t item, rm_room *room)
{
    const survey *s = data;
    const int64_t *first = s->key + s->start[item], *end = s->key + s->start[item + 1], vectors = end - first;
    int32_t rows = 0;
    for (const int64_t *key = first; key < end; key += run_length(key, end)) {
        const rm_covariance_block *block = rm_full_block_of(s->statistics->input, rm_key_place(*key));
        rows += block ? block->size : 1;
    }
    int32_t *row = rm_room_take(room, rows, sizeof *row);
    double *weight = rm_room_zeros(room, rows * vectors);
    for (int64_t k = 0, t = 0; k < vectors && !room->status;) {
        const int32_t count = run_length(first + k, end);
        t += describe_block(s, first + k, count, vectors, room, row + t, weight + t * vectors + k);
        k += count;
    }
    return room->status ? (rm_combination){0} : (rm_combination){rows, (int32_t)vectors, row, weight};
}

static int64_t largest_diagonal(int64_t k, const double *p)
{
    int64_t best = 0;
    for (int64_t i = 1; i < k; i++)
        best = p[i * k + i] > p[best * k + best] ? i : best;
    return best;
}

/* Cholesky's elimination with pivoting, on P and y. It ends at the directions that are uncontrolled. */
static bool eliminate(const survey *s, int32_t item, rm_gram gram, double *y, rm_room *room)
{
    const rm_group_query *q = s->query;
    const int64_t k = gram.vectors, sides = s->statistics->rows->sides;
    const double error = rm_largest(k, gram.error);
    double *p = gram.value;
    for (q->freedom[item] = 0; q->freedom[item] < k && rm_room_goes_on(room); q->freedom[item]++) {
        const int64_t j = largest_diagonal(k, p);
        const double pivot = p[j * k + j];
        if (!gram.last && error > RM_VISIBLE_TOLERANCE * pivot &&
            pivot + (double)k * error > RM_LEAST_VISIBLE)
            return false;
        if (pivot <= rm_larger(RM_LEAST_VISIBLE, error))
            break;
        for (int64_t side = 0; side < sides; side++)
            q->statistic[side * q->groups + item] += y[j * sides + side] * y[j * sides + side] / pivot;
        for (int64_t i = 0; i < k; i++) {
            const double multiplier = -p[j * k + i] / pivot;
            if (i == j || p[i * k + i] == -INFINITY)
                continue;
            room->context->kernels->add_multiple(k, multiplier, p + j * k, p + i * k);
            room->context->kernels->add_multiple(sides, multiplier, y + j * sides, y + i * sides);
        }
        p[j * k + j] = -INFINITY;
    }
    return true;
}

static bool take(void *data, int32_t item, rm_gram gram, rm_room *room)
{
    const survey *s = data;
    const rm_combination u = describe(data, item, room);
    const int64_t k = u.vectors, sides = s->statistics->rows->sides;
    double *y = rm_room_zeros(room, k * sides);
    if (!y)
        return false;
    for (int64_t t = 0; t < u.rows; t++)
        for (int64_t i = 0; i < k; i++)
            for (int64_t side = 0; side < sides; side++)
                y[i * sides + side] += u.weight[t * k + i] * s->residuals[u.row[t] * sides + side];
    for (int64_t at = 0; at < k * k; at++)
        gram.value[at] = (at % (k + 1) == 0) - gram.value[at];
    for (int64_t side = 0; side < sides; side++)
        s->query->statistic[side * s->query->groups + item] = 0;
    return eliminate(s, item, gram, y, room);
}

static void list_members(const rm_context *context, const survey *s)
{
    const rm_input *input = s->statistics->input;
    for (int pass = 0; pass < 2; pass++) {
        for (int32_t i = 0; i < s->query->equations; i++) {
            const int64_t group = rm_from_base(context, s->query->group[i]);
            const rm_covariance_block *block = rm_full_block_of(input, i);
            if (group < 0 || rm_rows_root_weight(s->statistics->rows, s->row[i]) == 0)
                continue;
            if (pass == 0)
                s->start[group + 2]++;
            else
                s->key[s->start[group + 1]++] = rm_key(block ? block->first : i, i);
        }
        for (int32_t g = 0; pass == 0 && g < s->query->groups; g++)
            s->start[g + 2] += s->start[g + 1];
    }
    for (int32_t g = 0; g < s->query->groups; g++)
        rm_keys_sort((int32_t)(s->start[g + 1] - s->start[g]), s->key + s->start[g]);
    for (const rm_covariance_block *b = input->covariance.block;
         b && b < input->covariance.block + input->covariance.count; b++) {
        const rm_members members = rm_members_of(&input->covariance, b);
        for (int32_t t = 0; t < b->size; t++)
            s->turn[rm_member(members, rm_input_in_turn(input, members, t))] = t;
    }
}

int rm_statistics_test_groups(const rm_context *context, rm_statistics *statistics, const double *residuals,
                              rm_group_query query)
{
    const rm_rows *given = &statistics->input->given.rows;
    rm_scratch scratch = {.context = context};
    survey s = {statistics, &query, residuals, .row = rm_rows_places(context, given, false)};
    s.turn = rm_scratch_indices(&scratch, statistics->input->covariance.covered);
    s.start = rm_scratch_zeroed(&scratch, (int64_t)query.groups + 2, sizeof *s.start);
    s.key = rm_scratch_take(&scratch, query.equations, sizeof *s.key);
    int status = s.row ? scratch.status : ROWMERGE_OUT_OF_MEMORY;
    if (!status && !(status = rm_statistics_invert(context, statistics))) {
        list_members(context, &s);
        status = rm_leverages_find(context, statistics,
                                   (rm_leverage_source){query.groups, &s, describe, take, RM_ALL_WAYS});
    }
    rm_free(context, s.row);
    rm_scratch_release(&scratch);
    return status;
}
