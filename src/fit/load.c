/* Builds the plain problem of linear.h from the caller's rows. */
#include <string.h>

#include "base/scratch.h"
#include "factor/scale.h"
#include "fit/linear.h"
#include "problem/writer.h"

int rm_find_units(const rm_context *context, const rm_rows *rows, double *unit)
{
    rm_scales scales;
    const int status = rm_scales_find(context, rows, RM_WIDE_CLASS, &scales);
    for (int32_t j = 0; status == 0 && j < rows->columns; j++)
        unit[j] = 1 / scales.column[j];
    rm_scales_release(context, &scales);
    return status;
}

int rm_copy_rows(const rm_context *context, const rm_rows *source, const double *unit, int32_t count,
                 const rm_row_copy *copy, rm_store *store)
{
    rm_addition addition;
    void *buffer = rm_allocate(context, 1, rm_rows_buffer_size(source));
    int status = buffer ? rm_store_open(context, store, count, &(rm_attributes){0}, &addition)
                        : ROWMERGE_OUT_OF_MEMORY;
    if (status) {
        rm_free(context, buffer);
        return status;
    }
    rm_row_writer writer = {.addition = &addition};
    rm_rows *rows = &store->rows;
    int32_t constraints = 0;
    for (int32_t k = 0; status == 0 && k < count; k++) {
        const int32_t j = -1 - copy[k].row;
        const rm_row row = j < 0 ? rm_rows_get(source, copy[k].row, buffer) : (rm_row){1, &j, &unit[j]};
        rows->flags[rows->count + k] = copy[k].flags;
        constraints += copy[k].flags & RM_ROW_CONSTRAINT;
        status = rm_row_writer_put(context, &writer, row);
    }
    status = rm_row_writer_finish(context, &writer, status ? status : rm_rows_status(context, source));
    rm_free(context, buffer);
    rows->constraints += status ? 0 : constraints;
    return rm_store_close(&addition, status);
}

/* The caller's weights with 1 for infinity, which is all that the units need to know. A damping counts as an entry
 * of its column: measured by faint entries alone, it would be a row far heavier than all others. */
static int measure_units(const rm_context *context, const rm_linear *linear)
{
    rm_rows rows = linear->input->given.rows;
    double *finite = rm_allocate(context, rows.count, sizeof *finite);
    if (!finite)
        return ROWMERGE_OUT_OF_MEMORY;
    double heaviest = 0;
    for (int32_t i = 0; i < rows.count; i++) {
        const bool exact = isinf(rm_rows_root_weight(&rows, i));
        finite[i] = exact ? 1 : rm_rows_root_weight(&rows, i);
        heaviest = exact || rm_rows_is_constraint(&rows, i) ? heaviest : rm_larger(heaviest, finite[i]);
    }
    rows.root_weight = finite;
    const int status = rm_find_units(context, &rows, linear->unit);
    for (int32_t j = 0; status == 0 && linear->damping && heaviest > 0 && j < rows.columns; j++) {
        const double entry = rm_smaller(linear->damping[j] / heaviest, DBL_MAX);
        linear->unit[j] = entry > linear->unit[j] ? rm_power_of_two(rm_exponent(entry)) : linear->unit[j];
    }
    rm_free(context, finite);
    return status;
}

static bool is_exact(const rm_rows *rows, int32_t i)
{
    return isinf(rm_rows_root_weight(rows, i));
}

/* Lists the problem's rows, and gives the caller's their slots. Returns how many there are. */
static int32_t lay_out(rm_linear *linear, rm_row_copy *copy)
{
    const rm_rows *rows = &linear->input->given.rows;
    int32_t count = 0, next[2] = {0};
    for (int32_t i = 0; i < rows->count; i++) {
        copy[count++] = (rm_row_copy){i, rows->flags[i]};
        linear->kind[i] = rm_rows_is_constraint(rows, i);
        linear->slot[i] = next[linear->kind[i]]++;
    }
    for (int32_t i = 0; i < rows->count; i++)
        if (is_exact(rows, i)) {
            copy[count++] = (rm_row_copy){i, rows->flags[i] | RM_ROW_CONSTRAINT};
            linear->kind[i] = ROWMERGE_CONSTRAINT;
            linear->slot[i] = next[ROWMERGE_CONSTRAINT]++;
        }
    linear->first_diagonal = next[ROWMERGE_EQUATION];
    linear->first_hold = next[ROWMERGE_CONSTRAINT];
    for (int32_t j = 0; linear->extras.diagonal && j < rows->columns; j++)
        copy[count++] = (rm_row_copy){-1 - j, 0};
    for (int32_t j = 0; linear->extras.holds && j < rows->columns; j++)
        copy[count++] = (rm_row_copy){-1 - j, RM_ROW_CONSTRAINT};
    linear->rows = rows->count;
    return count;
}

/* The weights that the analysis and the prediction of memory see. */
static int copy_attributes(const rm_context *context, const rm_rows *given, const rm_row_copy *copy,
                           rm_store *store)
{
    rm_rows *rows = &store->rows;
    int status = rm_store_need_weights(context, store);
    for (int32_t k = 0; status == 0 && k < rows->count; k++)
        if (k < given->count)
            rows->root_weight[k] = is_exact(given, k) ? 0 : rm_rows_root_weight(given, k);
        else
            rows->root_weight[k] = copy[k].row >= 0;
    if (status == 0 && given->label && !(status = rm_store_need_labels(context, store)))
        memcpy(rows->label, given->label, (size_t)given->count * sizeof *rows->label);
    if (status || !given->datum)
        return status;
    rows->datum = rm_allocate(context, given->columns, sizeof *rows->datum);
    if (rows->datum)
        memcpy(rows->datum, given->datum, (size_t)given->columns);
    return rows->datum ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

static int count_rows(const rm_linear *linear, int64_t *count)
{
    const rm_rows *rows = &linear->input->given.rows;
    *count = rows->count + (int64_t)(linear->extras.diagonal + linear->extras.holds) * rows->columns;
    for (int32_t i = 0; i < rows->count; i++)
        *count += is_exact(rows, i);
    if (*count < INT32_MAX)
        return 0;
    return rm_fail(linear->context, ROWMERGE_BAD_INPUT,
                   "with a row for each damping and bound, the problem has more than %d rows", INT32_MAX - 1);
}

static int fill_input(rm_linear *linear, rm_input *input)
{
    const rm_context *context = linear->context;
    const rm_rows *given = &linear->input->given.rows;
    int64_t count;
    int status = count_rows(linear, &count);
    if (status)
        return status;
    rm_row_copy *copy = rm_allocate(context, count, sizeof *copy);
    status = copy ? measure_units(context, linear) : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0)
        status = rm_store_init(context, given->columns, linear->extras.sides,
                               rm_store_folder(&linear->input->given), &input->given);
    if (status == 0)
        status = rm_copy_rows(context, given, linear->unit, lay_out(linear, copy), copy, &input->given);
    if (status == 0)
        status = copy_attributes(context, given, copy, &input->given);
    rm_free(context, copy);
    return status ? status : rm_covariance_copy(context, &linear->input->covariance, &input->covariance);
}

int rm_copy_input(const rm_context *context, const rm_input *input, rm_input *copy)
{
    const rm_rows *given = &input->given.rows;
    rm_row_copy *list = rm_allocate(context, given->count, sizeof *list);
    if (!list)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t i = 0; i < given->count; i++)
        list[i] = (rm_row_copy){i, given->flags[i]};
    int status =
        rm_store_init(context, given->columns, given->sides, rm_store_folder(&input->given), &copy->given);
    if (status == 0)
        status = rm_copy_rows(context, given, NULL, given->count, list, &copy->given);
    if (status == 0)
        status = copy_attributes(context, given, list, &copy->given);
    rm_free(context, list);
    if (status)
        return status;
    memcpy(copy->given.rows.rhs, given->rhs,
           (size_t)given->count * (size_t)given->sides * sizeof *given->rhs);
    copy->given.irregular = input->given.irregular;
    return rm_covariance_copy(context, &input->covariance, &copy->covariance);
}

static void release_arrays(rm_linear *linear)
{
    void *arrays[] = {linear->slot,      linear->kind,   linear->unit,  linear->weight[0],
                      linear->weight[1], linear->rhs[0], linear->rhs[1]};
    for (size_t k = 0; k < sizeof arrays / sizeof arrays[0]; k++)
        rm_free(linear->context, arrays[k]);
    *linear = (rm_linear){linear->context, linear->input, linear->damping, linear->problem,
                          .factorizations = linear->factorizations};
}

void rm_linear_release(rm_linear *linear)
{
    if (!linear->context)
        return;
    release_arrays(linear);
    rm_inner_destroy(linear->problem);
    linear->problem = NULL;
}

static bool has_same_layout(const rm_linear *linear, rm_extras extras)
{
    const rm_rows *rows = &linear->input->given.rows;
    bool same = linear->problem && !linear->grown && linear->rows == rows->count &&
                linear->extras.sides == extras.sides && linear->extras.diagonal == extras.diagonal &&
                linear->extras.holds == extras.holds;
    for (int32_t i = 0; same && i < rows->count; i++)
        same = linear->kind[i] == (rm_rows_is_constraint(rows, i) || is_exact(rows, i));
    return same;
}

int rm_linear_load(rm_linear *linear, rm_extras extras, const int32_t *order, bool same_pattern)
{
    const rm_context *context = linear->context;
    const rm_rows *rows = &linear->input->given.rows;
    if (same_pattern && has_same_layout(linear, extras))
        release_arrays(linear);
    else
        rm_linear_release(linear);
    linear->extras = extras;
    linear->slot = rm_allocate(context, rows->count, sizeof *linear->slot);
    linear->kind = linear->slot ? rm_allocate(context, rows->count, sizeof *linear->kind) : NULL;
    linear->unit = linear->kind ? rm_allocate(context, rows->columns, sizeof *linear->unit) : NULL;
    int status = linear->unit ? 0 : ROWMERGE_OUT_OF_MEMORY;
    if (status == 0 && !linear->problem)
        status = rm_inner_create(context, rows->columns, extras.sides, order, &linear->problem);
    if (status == 0) {
        rm_input *input = rm_inner_change(linear->problem);
        rm_input_release(context, input);
        status = fill_input(linear, input);
    }
    if (status == 0) {
        rm_inner_hide(linear->problem,
                      rm_inner_input(linear->problem)->given.rows.constraints - rows->constraints);
        status = rowmerge_analyze(linear->problem);
    }
    if (status)
        rm_linear_release(linear);
    return status;
}

int rm_linear_load_values(rm_linear *linear, const int32_t *order)
{
    const rm_rows *given = &linear->input->given.rows;
    if (given->spool || linear->grown)
        return rm_linear_load(linear, linear->extras, order, true);
    const rm_rows *rows = &rm_inner_change(linear->problem)->given.rows;
    memcpy(rows->value, given->value, (size_t)given->start[given->count] * sizeof *rows->value);
    rm_context plain = *linear->context;
    plain.damped = true;
    const int status = measure_units(&plain, linear);
    RM_ASSERT(linear->first_hold == given->constraints);
    for (int64_t k = given->start[given->count]; k < rows->start[rows->count]; k++)
        rows->value[k] = linear->unit[rows->column[k]];
    return status;
}
