/* Which rows an update can take, and whether by rotations or as dense rows. */
#include "update/rotate/visit.h"

#include <limits.h>
#include <stdlib.h>

#include "base/keys.h"

/* Binary exponents of the sizes that need no comparison with the other rows: the heaviest is near 1. */
enum { USUAL_LOW = -8, USUAL_HIGH = 2 };

typedef struct {
    rm_update *update;
    const rm_changes *changes;
    void *buffer;
    bool unusual[2]; /* by kind: the sizes of all rows must be compared */
    bool dense_changed;
} admission;

/* The rows of a kind must still form one class. Constraints that R holds none of get a new unit. */
static int check_class(const admission *a, bool constraints)
{
    const rm_rows *rows = a->changes->rows;
    rm_factor *factor = a->update->factor;
    int low = INT_MAX, high = INT_MIN;
    for (int32_t i = 0; i < rows->count; i++) {
        const double weight = rm_rows_root_weight(rows, i);
        if (rm_rows_is_constraint(rows, i) != constraints || weight == 0)
            continue;
        const double largest = rm_scaled_size(rm_rows_get(rows, i, a->buffer), factor->scale);
        const int size = rm_exponent(largest) + rm_exponent(weight);
        low = largest > 0 && size < low ? size : low;
        high = largest > 0 && size > high ? size : high;
    }
    if (high < low)
        return 0;
    if (constraints && a->update->hard == 0)
        factor->unit[1] = rm_power_of_two(-high);
    const int top = high + rm_exponent(factor->unit[constraints]);
    return high - low <= RM_WIDE_CLASS && abs(top) <= RM_WIDE_CLASS ? 0 : RM_REFACTOR;
}

static int screen(admission *a, int32_t i, rm_row row)
{
    const rm_update *update = a->update;
    const rm_factor *factor = update->factor;
    const rm_rows *rows = a->changes->rows;
    if (rm_rows_root_weight(rows, i) == 0)
        return 0;
    const double largest = rm_scaled_size(row, factor->scale);
    for (int32_t k = 0; k < row.count; k++) {
        const int32_t place = update->local[row.column[k]];
        const double entry = fabs(row.value[k]) * factor->scale[row.column[k]];
        if (row.value[k] != 0 && !(entry > RM_LEAST_DEAD_SHARE * largest) &&
            (largest == 0 || isinf(largest) || rm_update_is_dead(update, place)))
            return RM_REFACTOR;
    }
    const bool constraint = rm_rows_is_constraint(rows, i);
    const int size = rm_exponent(largest * rm_row_multiplier(rows, factor->unit, i));
    if (largest > 0 && (constraint || size < USUAL_LOW || size > USUAL_HIGH))
        a->unusual[constraint] = true;
    return 0;
}

static rm_moving_row *load(rm_update *update, const rm_rows *rows, int32_t i, rm_row row, double root_weight,
                           bool leaving)
{
    const rm_factor *factor = update->factor;
    const int64_t sides = factor->sides;
    rm_moving_row *moving = rm_update_take(update, 1, sizeof *moving);
    int32_t *place = rm_update_take(update, row.count, sizeof *place);
    double *value = rm_update_take(update, row.count + sides, sizeof *value);
    if (!moving || !place || !value)
        return NULL;
    *moving = (rm_moving_row){update->rows, leaving, row.count, place, value};
    const double multiplier = root_weight * factor->unit[0];
    for (int32_t k = 0; k < row.count; k++) {
        place[k] = update->local[row.column[k]];
        value[k] = multiplier == 0 ? 0 : row.value[k] * factor->scale[row.column[k]] * multiplier;
    }
    for (int64_t k = 0; k < sides; k++)
        value[row.count + k] = rows->rhs[i * sides + k] * multiplier;
    return moving;
}

/* Of one more dense row: a solve with R, and its share of the orthogonalization. */
static double dense_cost(const rm_update *update, int32_t count)
{
    return 4 * (double)update->entries + update->factor->columns * (8.0 * count + 3 * RM_FRESH_COST);
}

static int keep_dense(admission *a, int32_t i)
{
    rm_factor *factor = a->update->factor;
    int32_t *list =
        rm_reallocate(a->update->context, factor->dense_row, factor->dense_count + 1, sizeof *list);
    if (!list)
        return ROWMERGE_OUT_OF_MEMORY;
    factor->dense_row = list;
    list[factor->dense_count++] = i;
    factor->history.dense_rows++;
    a->dense_changed = true;
    return 0;
}

static int rotate_later(rm_update *update, rm_moving_row *row, double price)
{
    update->rows = row;
    const int status = rm_update_spend(update, price);
    return status ? status : rm_update_lift(update, row);
}

/* A constraint could only enter R by displacing a soft pivot, so it joins the dense ones. */
static int admit_new(admission *a, int32_t i)
{
    rm_update *update = a->update;
    const rm_rows *rows = a->changes->rows;
    const rm_row row = rm_rows_get(rows, i, a->buffer);
    const int64_t longest = update->context->options.dense_rows;
    const int status = screen(a, i, row);
    if (status || row.count == 0)
        return status;
    if (rows->flags[i] & RM_ROW_DENSE || (longest >= 0 && row.count > longest))
        return keep_dense(a, i);
    if (!rm_rows_is_constraint(rows, i)) {
        rm_moving_row *moving = load(update, rows, i, row, rm_rows_root_weight(rows, i), false);
        if (!moving)
            return ROWMERGE_OUT_OF_MEMORY;
        const double limit = longest == RM_DENSE_NONE
                                 ? update->budget
                                 : RM_DENSE_PENALTY * dense_cost(update, update->factor->dense_count);
        const double price = rm_update_price(update, moving, limit);
        if (price <= limit)
            return rotate_later(update, moving, price);
    }
    if (longest == RM_DENSE_NONE ||
        rm_update_spend(update, RM_DENSE_PENALTY * dense_cost(update, update->factor->dense_count)))
        return RM_REFACTOR;
    return keep_dense(a, i);
}

/* A row that the factor has seen lies on one path already. Dense rows are read afresh by the solver. */
static int admit_known(admission *a, int32_t i, double root_weight, bool leaving)
{
    rm_update *update = a->update;
    const rm_rows *rows = leaving ? a->changes->before : a->changes->rows;
    const rm_factor *factor = update->factor;
    const rm_row row = rm_rows_get(rows, i, a->buffer);
    const int status = leaving ? 0 : screen(a, i, row);
    if (status || row.count == 0)
        return status;
    if (bsearch(&i, factor->dense_row, (size_t)factor->dense_count, sizeof i, rm_compare_indices)) {
        a->dense_changed = true;
        return 0;
    }
    if (rm_rows_is_constraint(rows, i))
        return RM_REFACTOR;
    rm_moving_row *moving = load(update, rows, i, row, root_weight, leaving);
    return moving ? rotate_later(update, moving, rm_update_price(update, moving, update->budget))
                  : ROWMERGE_OUT_OF_MEMORY;
}

int rm_update_admit(rm_update *update, const rm_changes *changes, bool *dense_changed)
{
    admission a = {update, changes, .buffer = rm_update_take(update, 1, rm_rows_buffer_size(changes->rows))};
    int status = a.buffer ? 0 : ROWMERGE_OUT_OF_MEMORY;
    /* A fresh analysis would take into R the rows that are dense only because they came late. */
    if (!status)
        status = rm_update_spend(update, RM_DENSE_PENALTY * update->factor->history.dense_rows *
                                             dense_cost(update, update->factor->dense_count));
    for (int32_t k = 0; !status && k < changes->leaving_count; k++)
        status = admit_known(&a, changes->leaving[k].row, changes->leaving[k].root_weight, true);
    for (int32_t k = 0; !status && k < changes->entering_count; k++)
        status = admit_known(&a, changes->entering[k],
                             rm_rows_root_weight(changes->rows, changes->entering[k]), false);
    for (int32_t i = changes->first_new; !status && i < changes->rows->count; i++)
        status = admit_new(&a, i);
    for (int kind = 0; !status && kind < 2; kind++)
        status = a.unusual[kind] ? check_class(&a, kind) : 0;
    if (!status)
        status = rm_rows_status(update->context, changes->before);
    *dense_changed = a.dense_changed;
    return status ? status : rm_rows_status(update->context, changes->rows);
}
