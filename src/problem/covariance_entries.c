/* From the caller's triplets to blocks: the connected sets of equations, each full or banded. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/scratch.h"
#include "problem/covariance.h"

/* A block of at least so many equations is banded if its profile holds at most this share of its triangle. A
 * smaller or fuller one is quicker to decorrelate than to solve with further unknowns. */
enum { LEAST_BANDED = 64, BANDED_SHARE = 8 };

typedef struct {
    const rm_context *context;
    const rm_batch *matrix;
    int32_t *number;   /* the current block's equations */
    int32_t *position; /* per equation: its place there */
    int32_t size;
    int64_t *start; /* its profile */
    double *value;
    int64_t capacity;
} splitting;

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

/* Takes `number` as the order, and returns the profile's entries. */
static int64_t find_profile(const splitting *s)
{
    int64_t *length = s->start + 1;
    for (int32_t i = 0; i < s->size; i++) {
        s->position[s->number[i]] = i;
        length[i] = 1;
    }
    for (int32_t i = 0; i < s->size; i++) {
        const rm_row row = rm_batch_row(s->matrix, s->number[i]);
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t j = row.value[k] != 0 ? s->position[row.column[k]] : i;
            const int32_t high = i > j ? i : j, span = 2 * high - i - j + 1;
            length[high] = span > length[high] ? span : length[high];
        }
    }
    s->start[0] = 0;
    for (int32_t i = 0; i < s->size; i++)
        s->start[i + 1] += s->start[i];
    return s->start[s->size];
}

/* The block's graph on its positions. With `neighbour` NULL, only counts into `end`. */
static void link(const splitting *s, int64_t *end, int32_t *neighbour)
{
    for (int32_t i = 0; i < s->size; i++) {
        const rm_row row = rm_batch_row(s->matrix, s->number[i]);
        for (int32_t k = 0; k < row.count; k++) {
            if (row.value[k] == 0)
                continue;
            const int32_t j = s->position[row.column[k]];
            const int64_t at_i = end[i]++, at_j = end[j]++;
            if (neighbour) {
                neighbour[at_i] = j;
                neighbour[at_j] = i;
            }
        }
    }
}

/* Breadth first from queue[0]. `seen` is below `round`. */
static void search(int32_t size, const int64_t *start, const int32_t *neighbour, int32_t round, int32_t *seen,
                   int32_t *queue)
{
    seen[queue[0]] = round;
    for (int32_t head = 0, tail = 1; head < size; head++)
        for (int64_t k = start[queue[head]]; k < start[queue[head] + 1]; k++)
            if (seen[neighbour[k]] != round) {
                seen[neighbour[k]] = round;
                queue[tail++] = neighbour[k];
            }
}

/* Reverse Cuthill-McKee, from an equation at one end of the graph. It finds the band of series that are
 * stacked one after the other, or shuffled. Keeps the given order if that is no worse. */
static int narrow_profile(const splitting *s, int64_t given_entries, bool *reordered)
{
    rm_scratch scratch = {.context = s->context};
    int64_t *start = rm_scratch_zeroed(&scratch, (int64_t)s->size + 2, sizeof *start);
    int32_t *seen = rm_scratch_unset(&scratch, s->size), *queue = rm_scratch_indices(&scratch, s->size);
    if (start)
        link(s, start + 2, NULL);
    for (int32_t i = 0; start && i < s->size; i++)
        start[i + 2] += start[i + 1];
    int32_t *neighbour = rm_scratch_indices(&scratch, start ? start[s->size + 1] : 0);
    const int status = scratch.status;
    if (status == 0 && start) {
        link(s, start + 1, neighbour);
        for (int32_t round = 0; round < 2; round++) {
            queue[0] = round ? queue[s->size - 1] : 0;
            search(s->size, start, neighbour, round, seen, queue);
        }
        memcpy(seen, s->number, (size_t)s->size * sizeof *seen);
        for (int32_t i = 0; i < s->size; i++)
            s->number[i] = seen[queue[s->size - 1 - i]];
        *reordered = find_profile(s) < given_entries &&
                     BANDED_SHARE * s->start[s->size] <= rm_lower_offset(s->size, 0);
        if (!*reordered)
            memcpy(s->number, seen, (size_t)s->size * sizeof *seen);
        find_profile(s);
    }
    rm_scratch_release(&scratch);
    return status;
}

static int choose_form(const splitting *s, rm_block_matrix *matrix)
{
    const int64_t entries = find_profile(s), full = rm_lower_offset(s->size, 0);
    const int32_t first = s->number[0];
    const bool consecutive = s->number[s->size - 1] - first < s->size;
    int64_t stored = 0;
    for (int32_t i = 0; i < s->size; i++)
        stored += rm_batch_row(s->matrix, s->number[i]).count;
    bool reordered = false;
    const bool sparse = s->size >= LEAST_BANDED && entries > stored && BANDED_SHARE * stored <= 2 * full;
    const int status = sparse ? narrow_profile(s, entries, &reordered) : 0;
    const bool banded = s->size >= LEAST_BANDED && BANDED_SHARE * s->start[s->size] <= full;
    *matrix = (rm_block_matrix){{first, s->size, consecutive && !reordered ? NULL : s->number},
                                .profile = {s->size, banded ? s->start : NULL}};
    if (status == 0 && !banded && s->size > RM_LARGEST_BLOCK)
        return rm_covariance_fail(s->context, matrix->members, "has more than 8192 rows, and no narrow band");
    return status;
}

/* An entry finds its mirror image or NaN. The one in the later equation's row stays. */
static int gather_block(const splitting *s, rm_block_matrix matrix)
{
    const int64_t values = rm_profile_entries(matrix.profile);
    for (int64_t k = 0; k < values; k++)
        s->value[k] = NAN;
    for (int32_t i = 0; i < s->size; i++) {
        const rm_row row = rm_batch_row(s->matrix, s->number[i]);
        for (int32_t k = 0; k < row.count; k++)
            if (row.column[k] == s->number[i])
                s->value[rm_profile_at(matrix.profile, i, i)] = row.value[k];
    }
    for (int32_t i = 0; i < s->size; i++) {
        const rm_row row = rm_batch_row(s->matrix, s->number[i]);
        for (int32_t k = 0; k < row.count; k++) {
            if (row.value[k] == 0)
                continue;
            const int32_t j = s->position[row.column[k]];
            double *entry = &s->value[rm_profile_at(matrix.profile, i > j ? i : j, i > j ? j : i)];
            const double scale = sqrt(rm_variance_in(matrix, i)) * sqrt(rm_variance_in(matrix, j));
            if (fabs(*entry - row.value[k]) > RM_SYMMETRY_TOLERANCE * scale)
                return rm_covariance_fail(s->context, matrix.members, "is not symmetric");
            *entry = isnan(*entry) || row.column[k] < s->number[i] ? row.value[k] : *entry;
        }
    }
    for (int64_t k = 0; k < values; k++)
        s->value[k] = isnan(s->value[k]) ? 0 : s->value[k];
    return 0;
}

static int take_block(splitting *s, rm_covariance *covariance)
{
    rm_block_matrix matrix;
    int status = choose_form(s, &matrix);
    if (status)
        return status;
    double *value =
        rm_grow(s->context, s->value, &s->capacity, rm_profile_entries(matrix.profile), sizeof *value);
    if (!value)
        return ROWMERGE_OUT_OF_MEMORY;
    matrix.value = s->value = value;
    status = gather_block(s, matrix);
    return status ? status : rm_covariance_set(s->context, covariance, matrix);
}

static int take_blocks(const rm_context *context, const rm_batch *matrix, rm_covariance *covariance)
{
    const int32_t m = matrix->rows;
    rm_scratch scratch = {.context = context};
    int32_t *first = rm_scratch_indices(&scratch, m), *next = rm_scratch_indices(&scratch, m);
    splitting s = {context, .matrix = matrix};
    s.number = rm_scratch_indices(&scratch, m);
    s.position = rm_scratch_indices(&scratch, m);
    s.start = rm_scratch_take(&scratch, (int64_t)m + 1, sizeof *s.start);
    int status = scratch.status;
    if (status == 0)
        connect(matrix, first, next);
    for (int32_t i = 0; status == 0 && i < m; i++) {
        if (first[i] < i)
            continue;
        s.size = 0;
        for (int32_t k = i; k >= 0; k = next[k])
            s.number[s.size++] = k;
        status = take_block(&s, covariance);
    }
    rm_free(context, s.value);
    rm_scratch_release(&scratch);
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
