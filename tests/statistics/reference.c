#include "reference.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>

static void *zeroed(size_t count, size_t size)
{
    void *block = calloc(count + 1, size);
    ck_assert_ptr_nonnull(block);
    return block;
}

/* The solutions for the unit vectors of b, with d = 0. */
static oracle_answer find_gain(const random_problem *p, int m)
{
    random_problem units = *p;
    double *identity = zeroed((size_t)(m + 1) * m, sizeof *identity);
    units.sides = m;
    units.row = zeroed((size_t)p->rows, sizeof *units.row);
    for (int i = 0, number = 0; i < p->rows; i++) {
        const bool constraint = p->row[i].kind & ROWMERGE_CONSTRAINT;
        units.row[i] = p->row[i];
        units.row[i].rhs = identity + (size_t)(constraint ? m : number) * m;
        if (!constraint)
            units.row[i].rhs[number++] = 1;
    }
    const oracle_answer answer = oracle_solve(&units);
    for (int at = 0; at < m * p->columns; at++)
        answer.x[at] *= p->unit[at % p->columns];
    free(units.row);
    free(identity);
    return answer;
}

reference reference_create(const random_problem *p)
{
    const int n = p->columns;
    reference r = {.unknowns = n,
                   .equation = zeroed((size_t)p->rows, sizeof(const random_row *)),
                   .weight = zeroed((size_t)p->rows, sizeof *r.weight)};
    for (const random_row *row = p->row; row < p->row + p->rows; row++) {
        if (row->kind & ROWMERGE_CONSTRAINT)
            continue;
        r.weight[r.equations] = ldexpl(row->weight, -TIER_STEP * row->tier);
        r.equation[r.equations++] = row;
    }
    const int m = r.equations;
    const oracle_answer gain = find_gain(p, m);
    r.weakest = gain.weakest;
    r.freedom = m - gain.rank + gain.constraint_rank;
    r.cofactor = zeroed((size_t)n * n, sizeof *r.cofactor);
    r.complement = zeroed((size_t)m * m, sizeof *r.complement);
    for (int k = 0; k < m; k++) {
        const double *g = gain.x + (size_t)k * n;
        for (int at = 0; r.weight[k] > 0 && at < n * n; at++)
            r.cofactor[at] += g[at / n] / r.weight[k] * g[at % n];
        r.complement[k * m + k] = 1;
        for (int i = 0; i < m; i++)
            for (int j = 0; j < n; j++)
                r.complement[i * m + k] -= (long double)r.equation[i]->a[j] * g[j];
    }
    free(gain.x);
    return r;
}

void reference_free(reference *r)
{
    free(r->equation);
    free(r->weight);
    free(r->cofactor);
    free(r->complement);
}

reference_test reference_blunder(const reference *r, int first, int size, const long double *blunder,
                                 const double *residual)
{
    long double numerator = 0, variance = 0, whole = 0;
    for (int i = 0; i < size; i++) {
        const long double weighted = r->weight[first + i] * blunder[i];
        numerator += weighted * residual[i];
        whole += weighted * blunder[i];
        for (int k = 0; k < size; k++)
            variance += weighted * r->complement[(first + i) * r->equations + first + k] * blunder[k];
    }
    return (reference_test){(double)(numerator / sqrtl(variance)), (double)(variance / whole)};
}
