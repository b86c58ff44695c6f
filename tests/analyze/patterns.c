#include "patterns.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/trace.h"

#include "support/context.h"

rm_context test_context;
static int64_t bytes_at_start;

void start_context(void)
{
    ck_assert_int_eq(rm_context_init(&test_context), 0);
    use_threads(1);
    bytes_at_start = rm_memory_usage(&test_context).current;
}

void stop_context(void)
{
    rm_trace_begin(&test_context, test_context.trace, RM_TRACED_ANALYSIS);
    ck_assert_int_eq(rm_memory_usage(&test_context).current, bytes_at_start);
    rm_context_release(&test_context);
}

void use_threads(int threads)
{
    test_context.threads = threads;
}

/* Keeps room for the next power of two. */
static void *make_room(void *block, int64_t had, int64_t needed, size_t size)
{
    int64_t room = 1;
    while (room < needed)
        room *= 2;
    if (!block || had <= room / 2)
        block = realloc(block, (size_t)room * size);
    if (!block)
        abort();
    return block;
}

rm_rows no_rows(int32_t columns)
{
    rm_rows rows = {.columns = columns,
                    .start = make_room(NULL, 0, 1, sizeof(int64_t)),
                    .column = make_room(NULL, 0, 1, sizeof(int32_t)),
                    .value = make_room(NULL, 0, 1, sizeof(double)),
                    .flags = make_room(NULL, 0, 1, 1)};
    rows.start[0] = 0;
    return rows;
}

void free_rows(rm_rows *rows)
{
    free(rows->start);
    free(rows->column);
    free(rows->value);
    free(rows->flags);
    free(rows->root_weight);
    free(rows->label);
}

static int ascending(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

void add_row(rm_rows *rows, int32_t count, const int32_t *columns)
{
    const int64_t first = rows->start[rows->count];
    rows->start = make_room(rows->start, rows->count + 1, rows->count + 2, sizeof(int64_t));
    rows->flags = make_room(rows->flags, rows->count, rows->count + 1, 1);
    rows->column = make_room(rows->column, first, first + count, sizeof(int32_t));
    rows->value = make_room(rows->value, first, first + count, sizeof(double));
    int32_t *column = rows->column + first, kept = 0;
    memcpy(column, columns, (size_t)count * sizeof *column);
    qsort(column, (size_t)count, sizeof *column, ascending);
    for (int32_t k = 0; k < count; k++) {
        if (kept == 0 || column[k] != column[kept - 1]) {
            rows->value[first + kept] = 1;
            column[kept++] = column[k];
        }
    }
    rows->flags[rows->count++] = 0;
    rows->start[rows->count] = first + kept;
    rows->longest = kept > rows->longest ? kept : rows->longest;
}

void add_spaced_row(rm_rows *rows, int32_t first, int32_t step, int32_t count)
{
    int32_t *columns = make_room(NULL, 0, count, sizeof *columns);
    for (int32_t k = 0; k < count; k++)
        columns[k] = first + k * step;
    add_row(rows, count, columns);
    free(columns);
}

static int32_t below(test_random *random, int32_t limit)
{
    return (int32_t)test_random_below(random, limit);
}

rm_rows random_rows(test_random *random, int32_t most_columns)
{
    enum { LONGEST = 60 };
    const int32_t n = below(random, most_columns + 1), twins = 1 + below(random, 3);
    const int32_t m = below(random, 1 + n * (below(random, 4) ? 3 : 12) + 2),
                  reach = 1 + below(random, n + 1);
    const int32_t usual = 1 + below(random, 5), repeats = below(random, 3) ? 1 : 30;
    rm_rows rows = no_rows(n);
    while (rows.count < m) {
        int32_t columns[LONGEST], count = 0;
        const int32_t picks = n ? below(random, below(random, 40) ? usual + 2 : LONGEST / 3) : 0;
        const int32_t centre = below(random, n + 1);
        for (int32_t k = 0; k < picks; k++) {
            const int32_t group = (centre + below(random, reach)) % n / twins * twins;
            for (int32_t j = group; j < group + twins && j < n; j++)
                if (j % 3 != 2 || k == 0)
                    columns[count++] = j;
        }
        for (int32_t copies = 1 + below(random, repeats); copies > 0; copies--) {
            add_row(&rows, count, columns);
            rows.flags[rows.count - 1] = (uint8_t)(below(random, 30) ? 0 : below(random, 4));
        }
    }
    return rows;
}

rm_rows grid_rows(int32_t x, int32_t y, int32_t z, int32_t unknowns)
{
    rm_rows rows = no_rows(x * y * z * unknowns);
    const int32_t size[] = {x, y, z}, step[] = {1, x, x * y};
    for (int32_t point = 0; point < x * y * z; point++) {
        for (int axis = 0; axis < 3; axis++) {
            int32_t columns[16];
            for (int32_t k = 0; k < 2 * unknowns; k++)
                columns[k] = (point + k % 2 * step[axis]) * unknowns + k / 2;
            for (int32_t k = 0; k < unknowns && point / step[axis] % size[axis] + 1 < size[axis]; k++)
                add_row(&rows, 2 * unknowns, columns);
        }
    }
    return rows;
}

rm_rows bundle_rows(test_random *random, int32_t side, int32_t points)
{
    const int32_t first_point = 6 * side * side;
    rm_rows rows = no_rows(first_point + 3 * points);
    for (int32_t point = 0; point < points; point++) {
        const int32_t corner = below(random, side - 2) * side + below(random, side - 2);
        for (int32_t k = 0; k < 9; k++) {
            int32_t columns[9];
            for (int32_t j = 0; j < 9; j++)
                columns[j] =
                    j < 6 ? 6 * (corner + k / 3 * side + k % 3) + j : first_point + 3 * point + j - 6;
            for (int32_t copies = k == 4 || below(random, 2) ? 2 : 0; copies > 0; copies--)
                add_row(&rows, 9, columns);
        }
    }
    return rows;
}

rm_rows patch_rows(test_random *random, int32_t side, int32_t count)
{
    rm_rows rows = no_rows(side * side);
    while (rows.count < count) {
        const int32_t corner = below(random, side - 3) * side + below(random, side - 3);
        int32_t columns[16];
        for (int32_t k = 0; k < 16; k++)
            columns[k] = corner + k / 4 * side + k % 4;
        add_row(&rows, 16, columns);
    }
    return rows;
}

int32_t *random_permutation(test_random *random, int32_t count)
{
    int32_t *order = make_room(NULL, 0, count, sizeof *order);
    for (int32_t k = 0; k < count; k++) {
        const int32_t other = below(random, k + 1);
        order[k] = k;
        order[k] = order[other];
        order[other] = k;
    }
    return order;
}

rm_plan *analyze(const rm_rows *rows, const int32_t *given)
{
    rm_plan *plan;
    ck_assert_int_eq(rm_analyze(&test_context, rows, given, &plan), 0);
    ck_assert_int_eq(rm_plan_validate(&test_context, rows, plan), 0);
    return plan;
}

#define assert_same_array(name, count) ck_assert(!memcmp(a->name, b->name, (size_t)(count) * sizeof *a->name))

void assert_same_plan(const rm_plan *a, const rm_plan *b)
{
    ck_assert(a->fronts == b->fronts && a->dense_count == b->dense_count && a->ordering == b->ordering);
    assert_same_array(order, a->columns);
    assert_same_array(parent, a->fronts);
    assert_same_array(first_pivot, a->fronts + 1);
    assert_same_array(column_start, a->fronts + 1);
    assert_same_array(column, a->column_start[a->fronts]);
    assert_same_array(row_start, a->fronts + 1);
    assert_same_array(row, a->row_start[a->fronts]);
    assert_same_array(dense_row, a->dense_count);
    ck_assert(a->nnz_r == b->nnz_r && a->total_flops == b->total_flops);
}
