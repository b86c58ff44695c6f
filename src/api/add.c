/* Giving rows. */
#include <inttypes.h>

#include "api/handle.h"
#include "base/memory.h"
#include "problem/writer.h"

typedef struct {
    int32_t rows;
    rm_arrays entries;
    rm_attributes attributes;
    const rm_context *owner; /* of `batch` */
    rm_batch *batch;
} request;

static uint8_t flags_of(int kind)
{
    return (kind & ROWMERGE_CONSTRAINT ? RM_ROW_CONSTRAINT : 0) | (kind & ROWMERGE_DENSE ? RM_ROW_DENSE : 0);
}

static int check_kind_and_rows(const rowmerge_problem *problem, int kind, int64_t rows)
{
    const int status = rm_check_kind(problem, kind & ~ROWMERGE_DENSE);
    return status ? status
                  : rm_check_count(problem, 3, "rows", rows, INT32_MAX - 1 - problem->input.given.rows.count);
}

static int run(rowmerge_problem *problem, int (*body)(rowmerge_problem *, void *), request *job)
{
    const int32_t before = problem->input.given.rows.count;
    if (job->rows > RM_CHUNK_ROWS)
        rm_handle_size_team(problem, job->entries.count);
    const int status = rm_handle_run(problem, RM_STEP_ROWS, body, job);
    if (problem->input.given.rows.count > before)
        rm_handle_input_changed(problem, RM_ADD, problem->input.given.rows.count - before);
    return status;
}

static int add_entries(rowmerge_problem *problem, void *data)
{
    const request *job = data;
    return rm_store_add_entries(&problem->context, &problem->input.given, job->rows, &job->entries,
                                &job->attributes);
}

int rm_api_add_arrays(rowmerge_problem *problem, int kind, int64_t rows, const rm_arrays *entries,
                      const double *rhs, const double *weight)
{
    return run(problem, add_entries,
               &(request){(int32_t)rows, *entries, {flags_of(kind), rhs, weight, NULL}, NULL, NULL});
}

int rowmerge_add_row(rowmerge_problem *problem, int kind, int64_t count, const int64_t *column,
                     const double *value, const double *rhs, double weight, int64_t label)
{
    RM_PUBLIC_ENTRY();
    int status = rm_check_kind(problem, kind & ~ROWMERGE_DENSE);
    if (status == 0)
        status = rm_check_count(problem, 3, "count", count, INT64_MAX - 1);
    if (status == 0)
        status = rm_check_array(problem, 4, "column", column, count);
    if (status == 0)
        status = rm_check_array(problem, 5, "value", value, count);
    if (status)
        return status;
    const rm_row_span span = rm_rows_new_span(&problem->input.given.rows, flags_of(kind), 1);
    if (rm_check_weights(&problem->context, &span, kind & ROWMERGE_CONSTRAINT, &weight))
        return -7;
    const int64_t start[] = {0, count};
    return run(problem, add_entries,
               &(request){.rows = 1,
                          .entries = {.count = count, .start = start, .column = column, .value = value},
                          .attributes = {flags_of(kind), rhs, &weight, &label}});
}

static int add_compressed(rowmerge_problem *problem, int kind, int64_t rows, bool by_columns, request *job)
{
    int status = check_kind_and_rows(problem, kind, rows);
    if (status)
        return status;
    status = rm_check_compressed(problem, 4, by_columns ? problem->input.given.rows.columns : rows,
                                 by_columns, &job->entries);
    return status ? status : run(problem, add_entries, job);
}

int rowmerge_add_csr(rowmerge_problem *problem, int kind, int64_t rows, const int64_t *start,
                     const int64_t *column, const double *value, const double *rhs, const double *weight)
{
    RM_PUBLIC_ENTRY();
    request job = {(int32_t)rows,
                   {.start = start, .column = column, .value = value},
                   {flags_of(kind), rhs, weight, NULL},
                   NULL,
                   NULL};
    return add_compressed(problem, kind, rows, false, &job);
}

int rowmerge_add_csc(rowmerge_problem *problem, int kind, int64_t rows, const int64_t *start,
                     const int64_t *row, const double *value, const double *rhs, const double *weight)
{
    RM_PUBLIC_ENTRY();
    request job = {(int32_t)rows,
                   {.start = start, .row = row, .value = value},
                   {flags_of(kind), rhs, weight, NULL},
                   NULL,
                   NULL};
    return add_compressed(problem, kind, rows, true, &job);
}

int rowmerge_add_triplets(rowmerge_problem *problem, int kind, int64_t rows, int64_t count,
                          const int64_t *row, const int64_t *column, const double *value, const double *rhs,
                          const double *weight)
{
    RM_PUBLIC_ENTRY();
    request job = {(int32_t)rows,
                   {.count = count, .row = row, .column = column, .value = value},
                   {flags_of(kind), rhs, weight, NULL},
                   NULL,
                   NULL};
    int status = check_kind_and_rows(problem, kind, rows);
    if (status == 0)
        status = rm_check_triplets(problem, 4, &job.entries);
    return status ? status : run(problem, add_entries, &job);
}

static void drop_stream(rowmerge_problem *problem)
{
    rm_stream_free(&problem->context, problem->stream);
    problem->stream = NULL;
}

int rowmerge_stream_begin(rowmerge_problem *problem, int kind, int64_t rows)
{
    RM_PUBLIC_ENTRY();
    const int status = check_kind_and_rows(problem, kind, rows);
    if (status)
        return status;
    drop_stream(problem);
    return rm_handle_leave(problem, rm_stream_create(&problem->context, &problem->input.given, flags_of(kind),
                                                     (int32_t)rows, &problem->stream));
}

static int require_stream(const rowmerge_problem *problem, const char *caller)
{
    if (!problem)
        return -1;
    if (problem->stream)
        return 0;
    return rm_fail(&problem->context, ROWMERGE_OUT_OF_SEQUENCE,
                   "%s is out of sequence: the next step is rowmerge_stream_begin", caller);
}

static int add_piece(rowmerge_problem *problem, void *data)
{
    const int status = rm_stream_add(&problem->context, problem->stream, data);
    if (status)
        drop_stream(problem);
    return status;
}

int rowmerge_stream_triplets(rowmerge_problem *problem, int64_t count, const int64_t *row,
                             const int64_t *column, const double *value)
{
    RM_PUBLIC_ENTRY();
    rm_arrays entries = {.count = count, .row = row, .column = column, .value = value};
    int status = require_stream(problem, __func__);
    if (status == 0)
        status = rm_check_triplets(problem, 2, &entries);
    return status ? status : rm_handle_run(problem, RM_STEP_ROWS, add_piece, &entries);
}

static int finish_stream(rowmerge_problem *problem, void *data)
{
    const rm_attributes *attributes = &((const request *)data)->attributes;
    const int status = rm_stream_finish(&problem->context, problem->stream, &problem->input.given,
                                        attributes->rhs, attributes->weight);
    drop_stream(problem);
    return status;
}

int rowmerge_stream_end(rowmerge_problem *problem, const double *rhs, const double *weight)
{
    RM_PUBLIC_ENTRY();
    const int status = require_stream(problem, __func__);
    return status ? status
                  : run(problem, finish_stream, &(request){.attributes = {.rhs = rhs, .weight = weight}});
}

static int copy_batch(const rm_context *context, rm_addition *addition, const rm_batch *batch)
{
    rm_row_writer writer = {.addition = addition};
    int status = 0;
    for (int32_t i = 0; status == 0 && i < batch->rows; i++)
        status = rm_row_writer_put(context, &writer, rm_batch_row(batch, i));
    return rm_row_writer_finish(context, &writer, status);
}

static int adopt(rowmerge_problem *problem, void *data)
{
    const request *job = data;
    const rm_context *context = &problem->context;
    rm_store *store = &problem->input.given;
    rm_batch *batch = job->batch;
    rm_addition addition;
    int status = rm_store_open(context, store, job->rows, &job->attributes, &addition);
    if (status)
        return status;
    if (store->rows.count == 0 && !store->rows.spool && batch->column && batch->value &&
        rm_memory_move(job->owner, context, (void *[]){batch->start, batch->column, batch->value}, 3))
        status = rm_store_fill(context, &addition, batch);
    else
        status = copy_batch(context, &addition, batch);
    return rm_store_close(&addition, status);
}

int rm_api_adopt_csr(rowmerge_problem *problem, int kind, int64_t rows, const rm_context *owner,
                     int64_t **start, int32_t **column, double **value, const double *rhs,
                     const double *weight)
{
    int status = check_kind_and_rows(problem, kind, rows);
    if (status)
        return status;
    rm_batch batch = {(int32_t)rows, *start, *column, *value};
    status = run(
        problem, adopt,
        &(request){
            batch.rows, {.count = batch.start[rows]}, {flags_of(kind), rhs, weight, NULL}, owner, &batch});
    *start = batch.start;
    *column = batch.column;
    *value = batch.value;
    return status;
}
