#include "statistics/reliability/leverage.h"

#include "base/keys.h"
#include "base/scratch.h"

int64_t rm_combined_row_bytes(const rm_rows *rows)
{
    const int64_t per_entry = 2 * sizeof(double) + sizeof(int64_t) + 2 * sizeof(int32_t);
    return (int64_t)rm_rows_buffer_size(rows) + rows->longest * per_entry;
}

static rm_combined_row carve(const rm_rows *rows, void *scratch)
{
    rm_combined_row row = {.buffer = scratch};
    row.value = (double *)((char *)scratch + rm_rows_buffer_size(rows));
    row.sum = row.value + rows->longest;
    row.key = (int64_t *)(row.sum + rows->longest);
    row.place = (int32_t *)(row.key + rows->longest);
    row.position = row.place + rows->longest;
    return row;
}

static void append(const rm_basic *basic, int32_t count, bool dead, rm_combined_row *row)
{
    for (int32_t k = 0; k < count; k++) {
        const int32_t place = rm_key_place(row->key[k]);
        const double value = row->sum[rm_key_index(row->key[k])];
        if (value != 0 && (basic->kind[place] == RM_DEAD) == dead) {
            row->place[row->count] = place;
            row->value[row->count++] = value;
        }
    }
}

/* The rows of a block share one pattern. */
rm_combined_row rm_combine_rows(const rm_statistics *statistics, const rm_rows *rows,
                                const rm_combination *combination, void *scratch)
{
    const rm_factor *factor = statistics->basic->factor;
    rm_combined_row combined = carve(rows, scratch);
    int32_t count = 0;
    for (int32_t i = 0; i < combination->members.size; i++) {
        if (combination->weight[i] == 0)
            continue;
        const rm_row row = rm_rows_get(rows, rm_combination_row(combination, i), combined.buffer);
        const double multiplier = combination->weight[i] *
                                  rm_row_multiplier(rows, factor->unit, rm_combination_row(combination, i));
        for (; count < row.count; count++) {
            combined.key[count] = rm_key(statistics->place[row.column[count]], count);
            combined.sum[count] = 0;
        }
        for (int32_t k = 0; k < row.count; k++)
            combined.sum[k] += row.value[k] * factor->scale[row.column[k]] * multiplier;
    }
    rm_keys_sort(count, combined.key);
    append(statistics->basic, count, false, &combined);
    combined.live = combined.count;
    if (combined.live < count)
        append(statistics->basic, count, true, &combined);
    return combined;
}

static double leaked(const rm_statistics *statistics, const rm_combined_row *row)
{
    double square = 0;
    for (int32_t k = 0; k < row->count && statistics->leak != 0; k++)
        square += (statistics->leak * row->value[k]) * (statistics->leak * row->value[k]);
    return square;
}

rm_estimate rm_leverage_by_sums(const rm_statistics *statistics, const rm_combined_row *row)
{
    const rm_tall y = statistics->y;
    double leverage, y_square = 0;
    if (!rm_inverse_form(&statistics->inverse, row->live, row->place, row->value, row->position, &leverage))
        return (rm_estimate){0, INFINITY};
    for (int32_t c = 0; c < y.columns; c++) {
        double sum = 0;
        for (int32_t k = 0; k < row->count; k++)
            sum += row->value[k] * y.value[row->place[k] * y.stride + c];
        leverage += rm_sign_of(statistics, c) * sum * sum;
        y_square += sum * sum;
    }
    const double z_size = rm_noise_size(&statistics->z_noise, row->count, row->place, row->value);
    const double y_size = rm_noise_size(&statistics->y_noise, row->count, row->place, row->value);
    return (rm_estimate){leverage, rm_sum_error(z_size, y_size, y_square) + leaked(statistics, row)};
}

rm_estimate rm_leverage_by_solve(const rm_combined_row *row, rm_path *path)
{
    for (int32_t k = 0; k < row->count; k++)
        *rm_path_at(path, row->place[k]) = row->value[k];
    rm_path_forward(path);
    const rm_estimate square = rm_path_square(path);
    return (rm_estimate){square.value, square.error + leaked(path->statistics, row)};
}

/* A power of two that brings a combination's right-hand side to the size of its scaled rows, and so the fit
 * to the size of the unknowns' units. */
static double natural_size(const rm_factor *factor, const rm_rows *rows, const rm_combination *combination,
                           void *buffer)
{
    double largest = 0;
    for (int32_t i = 0; i < combination->members.size; i++) {
        const rm_row row = rm_rows_get(rows, rm_combination_row(combination, i), buffer);
        const double weight =
            fabs(combination->weight[i]) * rm_rows_root_weight(rows, rm_combination_row(combination, i));
        for (int32_t k = 0; k < row.count; k++)
            largest = rm_larger(largest, fabs(row.value[k]) * factor->scale[row.column[k]] * weight);
    }
    return largest > 0 ? rm_power_of_two(rm_exponent(largest)) : 1;
}

static double fitted_value(const rm_rows *rows, const rm_combination *combination, const double *x,
                           void *buffer)
{
    double value = 0;
    for (int32_t i = 0; i < combination->members.size; i++) {
        const rm_row row = rm_rows_get(rows, rm_combination_row(combination, i), buffer);
        double sum = 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * x[row.column[k]];
        value += combination->weight[i] * rm_rows_root_weight(rows, rm_combination_row(combination, i)) * sum;
    }
    return value;
}

int rm_leverage_by_fit(const rm_context *context, const rm_statistics *statistics, const rm_rows *rows,
                       int32_t count, const rm_combination *combination, double *leverage)
{
    rm_scratch scratch = {.context = context};
    double *rhs = rm_scratch_zeroed(&scratch, (int64_t)rows->count * count, sizeof *rhs);
    double *x = rm_scratch_take(&scratch, (int64_t)rows->columns * count, sizeof *x);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    int status = scratch.status;
    for (int32_t s = 0; s < count && !status; s++) {
        const rm_combination *c = &combination[s];
        leverage[s] = natural_size(statistics->basic->factor, rows, c, buffer);
        for (int32_t i = 0; i < c->members.size; i++)
            if (c->weight[i] != 0)
                rhs[(int64_t)rm_combination_row(c, i) * count + s] =
                    leverage[s] / rm_rows_root_weight(rows, rm_combination_row(c, i)) * c->weight[i];
    }
    /* The verdict is on x relative to itself, which says nothing where the true x is zero. */
    rm_quality unused;
    rm_context quiet = *context;
    quiet.progress = NULL;
    if (!status)
        status = rm_checked_solve(&quiet, statistics->basic, rm_projector_of(statistics->null),
                                  (rm_sides){rows, rhs, .sides = count}, x, &unused);
    for (int32_t s = 0; s < count && !status; s++)
        leverage[s] =
            fitted_value(rows, &combination[s], x + (int64_t)s * rows->columns, buffer) / leverage[s];
    rm_scratch_release(&scratch);
    return status;
}
