#include "random_problem.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>

enum { SCATTERED, BANDED, NETWORK, SHAPES };

static int below(test_random *random, int limit)
{
    return (int)test_random_below(random, limit);
}

static void *zeroed(int count, size_t size)
{
    void *block = calloc((size_t)count + 1, size);
    ck_assert_ptr_nonnull(block);
    return block;
}

static double entry(test_random *random)
{
    return (1 + below(random, 3)) * (below(random, 2) ? 1 : -1);
}

static random_row *append(test_random *random, random_problem *p, int kind, unsigned features)
{
    random_row *row = &p->row[p->rows++];
    row->kind = kind;
    row->tier = features & WITH_TIERS ? below(random, TIERS) : 0;
    row->weight = features & WITH_ANY_RANK && below(random, 20) == 0 ? 0 : 1 + below(random, 9);
    row->scale = features & WITH_ROW_SCALES && below(random, 3) == 0 ? ldexp(1, below(random, 121) - 60) : 1;
    row->a = zeroed(p->columns, sizeof *row->a);
    row->stored = zeroed(p->columns, sizeof *row->stored);
    row->rhs = zeroed(p->sides, sizeof *row->rhs);
    for (int k = 0; k < p->sides; k++)
        row->rhs[k] = below(random, 19) - 9;
    return row;
}

/* Banded rows and networks give deep trees. */
static void fill_sparse(test_random *random, random_row *row, int n, int shape)
{
    const int start = below(random, n), count = shape == NETWORK ? 1 : below(random, 5);
    for (int k = 0; k < count; k++) {
        const int j = shape == SCATTERED ? below(random, n) : (start + 1 + below(random, 5)) % n;
        row->a[j] = entry(random);
        row->a[start] -= shape == NETWORK ? row->a[j] : 0;
    }
    if (below(random, 8) == 0)
        row->stored[(start + below(random, 3)) % n] = true;
}

static void add_rows(test_random *random, random_problem *p, int kind, int count, int shape,
                     unsigned features)
{
    const int n = p->columns, first = p->rows;
    for (int i = 0; i < count; i++) {
        random_row *row = append(random, p, kind, features);
        const int earlier = kind & ROWMERGE_CONSTRAINT ? p->rows - 1 : i;
        if (earlier > 0 && below(random, 6) == 0) {
            const int from = kind & ROWMERGE_CONSTRAINT ? 0 : first;
            const random_row *one = &p->row[from + below(random, earlier)],
                             *other = &p->row[from + below(random, earlier)];
            ck_assert(one->a && other->a);
            for (int j = 0; j < n; j++)
                row->a[j] = one->a[j] - (one == other ? 0 : other->a[j]);
        } else if (kind & ROWMERGE_DENSE) {
            for (int j = 0; j < n; j++)
                row->a[j] = entry(random);
        } else if (n > 0) {
            fill_sparse(random, row, n, shape);
        }
    }
}

static void spoil_columns(test_random *random, const random_problem *p)
{
    for (int count = below(random, 2) * below(random, p->columns / 4 + 2); count > 0 && p->columns > 0;
         count--) {
        const int j = below(random, p->columns), twin = (j + 1 + below(random, 3)) % p->columns;
        const double factor = below(random, 4) - 1;
        for (int i = 0; i < p->rows; i++)
            p->row[i].a[j] = factor * p->row[i].a[twin];
    }
}

static void shuffle(test_random *random, const random_problem *p)
{
    for (int i = p->rows - 1; i > 0; i--) {
        const int other = below(random, i + 1);
        const random_row row = p->row[i];
        p->row[i] = p->row[other];
        p->row[other] = row;
    }
}

/* Zero in a fifth of the problems, so that each kind of row is sometimes absent. */
static int some(test_random *random, bool wanted, int most)
{
    return wanted && below(random, 5) ? below(random, most + 1) : 0;
}

random_problem random_problem_create(test_random *random, int columns, unsigned features)
{
    enum { MOST_DENSE = 4 };
    const int n = columns, shape = below(random, SHAPES);
    const bool constrained = features & WITH_CONSTRAINTS, dense = features & WITH_DENSE_ROWS;
    random_problem p = {0,
                        n,
                        1 + below(random, 3),
                        zeroed(5 * n + 2 * MOST_DENSE, sizeof *p.row),
                        zeroed(n, sizeof *p.unit),
                        features & WITH_DATUM ? zeroed(n, sizeof *p.datum) : NULL};
    add_rows(random, &p, ROWMERGE_CONSTRAINT, some(random, constrained, n / (1 + below(random, 4))), shape,
             features);
    add_rows(random, &p, ROWMERGE_CONSTRAINT + ROWMERGE_DENSE, some(random, constrained && dense, MOST_DENSE),
             shape, features);
    add_rows(random, &p, ROWMERGE_EQUATION, some(random, true, 3 * n), shape, features);
    add_rows(random, &p, ROWMERGE_EQUATION + ROWMERGE_DENSE, some(random, dense, MOST_DENSE), shape,
             features);
    if (features & WITH_ANY_RANK)
        spoil_columns(random, &p);
    for (int j = 0; j < n; j++) {
        if (!(features & WITH_ANY_RANK))
            append(random, &p, ROWMERGE_EQUATION, features)->a[j] = entry(random);
        /* Least norm in wildly different units is an ill-conditioned problem, which no test can check. */
        const int spread = !(features & WITH_UNITS) ? 0 : features & WITH_ANY_RANK ? 3 : 60;
        p.unit[j] = ldexp(1, below(random, 2 * spread + 1) - spread);
        if (p.datum)
            p.datum[j] = below(random, 3) == 0;
    }
    shuffle(random, &p);
    return p;
}

void random_problem_free(random_problem *p)
{
    for (int i = 0; i < p->rows; i++) {
        free(p->row[i].a);
        free(p->row[i].stored);
        free(p->row[i].rhs);
    }
    free(p->row);
    free(p->unit);
    free(p->datum);
}

void random_problem_add(const random_problem *p, int first, rowmerge_problem *problem)
{
    int64_t *column = zeroed(p->columns, sizeof *column);
    double *value = zeroed(p->columns + p->sides, sizeof *value), *rhs = value + p->columns;
    for (const random_row *row = p->row + first; row < p->row + p->rows; row++) {
        int count = 0;
        for (int j = 0; j < p->columns; j++) {
            column[count] = j;
            value[count] = row->a[j] * p->unit[j] * row->scale;
            count += row->a[j] != 0 || row->stored[j];
        }
        for (int k = 0; k < p->sides; k++)
            rhs[k] = row->rhs[k] * row->scale;
        const double weight = ldexp(row->weight, -TIER_STEP * row->tier) / row->scale / row->scale;
        ck_assert_int_eq(
            rowmerge_add_row(problem, row->kind, count, column, value, rhs, weight, p->row - row), 0);
    }
    free(column);
    free(value);
}

rowmerge_problem *random_problem_pose(const random_problem *p)
{
    rowmerge_problem *problem = NULL;
    ck_assert_int_eq(rowmerge_create(p->columns, p->sides, &problem), 0);
    random_problem_add(p, 0, problem);
    if (p->datum)
        ck_assert_int_eq(rowmerge_set_datum(problem, p->datum), 0);
    return problem;
}

void random_options(test_random *random, rowmerge_problem *problem)
{
    enum { CHOICES = 5 };
    static const struct {
        const char *key, *value[CHOICES];
    } options[] = {
        {"ordering", {"amd", "nd", "natural", "natural"}},
        {"merge", {"givens", "householder"}},
        {"isa", {"generic"}},
        {"row_order", {"input", "label", "count", "weight"}},
        {"dense_rows", {"none"}},
        {"refine", {"1"}},
        {"keep_q", {"1"}},
        {"panel_columns", {"1", "3"}},
        {"tile_columns", {"1", "5"}},
        {"tile_flops", {"1"}},
        {"task_flops", {"1", "50000"}},
        {"amalgamation", {"1", "1", "3"}},
        {"dissection_leaf", {"2", "8"}},
        {"basis_entries", {"1", "100"}},
        {"threads", {"1", "1", "1", "1", "3"}},
    };
    for (size_t k = 0; k < sizeof options / sizeof *options; k++) {
        const char *value = options[k].value[below(random, CHOICES)];
        if (value)
            ck_assert_int_eq(rowmerge_set_text(problem, options[k].key, value), 0);
    }
}
