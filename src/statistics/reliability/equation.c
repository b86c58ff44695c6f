#include "statistics/reliability/equation.h"

#include "base/numbers.h"

int64_t rm_equation_scratch(const rm_input *input)
{
    int64_t largest = 1;
    for (int32_t b = 0; b < input->covariance.count; b++)
        largest = input->covariance.block[b].size > largest ? input->covariance.block[b].size : largest;
    return RM_COMBINATIONS * largest;
}

/* Returns the length that x had, which is not zero. */
static double normalize(int32_t count, double *x)
{
    double largest = 0, sum = 0;
    for (int32_t k = 0; k < count; k++)
        largest = rm_larger(largest, fabs(x[k]));
    for (int32_t k = 0; k < count; k++)
        sum += (x[k] / largest) * (x[k] / largest);
    const double length = largest * sqrt(sum);
    for (int32_t k = 0; k < count; k++)
        x[k] /= length;
    return length;
}

/* c is the equation's column of L^-1 and p its row of L, each with the weights, and both 1 at the equation.
 * Returns whether either has another entry. */
static bool find_vectors(const rm_input *input, const rm_covariance_block *block, int32_t number, double *c,
                         double *p)
{
    const rm_rows *rows = rm_input_rows(input);
    const double *lower = input->multiplier + block->offset;
    const rm_members members = rm_members_of(&input->covariance, block);
    const double own = rm_rows_root_weight(rows, input->place[number]);
    bool correlated = false;
    int32_t i = 0;
    while (rm_member(members, rm_input_in_turn(input, members, i)) != number)
        i++;
    for (int32_t k = 0; k < block->size; k++) {
        double entry = k == i;
        for (int32_t j = i; j < k; j++)
            entry -= lower[rm_lower_offset(k, j)] * c[rm_input_in_turn(input, members, j)];
        c[rm_input_in_turn(input, members, k)] = entry;
    }
    for (int32_t k = 0; k < block->size; k++) {
        const int32_t at = rm_input_in_turn(input, members, k);
        const double other = rm_rows_root_weight(rows, input->place[rm_member(members, at)]);
        c[at] = c[at] * other / own;
        p[at] = k < i && other > 0 ? lower[rm_lower_offset(i, k)] * own / other : k == i;
        correlated = correlated || c[at] != p[at];
    }
    return correlated;
}

rm_equation rm_equation_describe(const rm_input *input, const int32_t *row, int32_t number, double *scratch)
{
    const rm_rows *rows = rm_input_rows(input);
    const rm_covariance_block *block = rm_covariance_block_of(&input->covariance, number);
    const rm_equation alone = {
        rm_rows_root_weight(rows, row[number]) > 0, {{{number, 1, NULL}, row, scratch}}, {1}};
    rm_equation equation = {.count = RM_COMBINATIONS};
    for (int k = 0; block && k < RM_COMBINATIONS; k++)
        equation.combination[k] = (rm_combination){rm_members_of(&input->covariance, block), row,
                                                   scratch + (int64_t)k * block->size};
    double *c = scratch, *sum = equation.combination[RM_SUM].weight,
           *p = equation.combination[RM_DIFFERENCE].weight;
    if (!block || alone.count == 0 || !find_vectors(input, block, number, c, p)) {
        *scratch = 1;
        return alone;
    }
    const double lengths = normalize(block->size, c) * normalize(block->size, p);
    for (int32_t k = 0; k < block->size; k++) {
        sum[k] = c[k] + p[k];
        p[k] = c[k] - p[k];
    }
    for (int k = RM_SUM; k < RM_COMBINATIONS; k++) {
        const double half = normalize(block->size, equation.combination[k].weight) / 2;
        equation.factor[k] = (k == RM_SUM ? lengths : -lengths) * half * half;
    }
    return equation;
}
