/* A list of rows that can grow and change. A failed call leaves it as it was. */
#ifndef RM_STORE_H
#define RM_STORE_H

#include "problem/batch.h"

typedef struct {
    rm_rows rows;
    int64_t row_capacity, entry_capacity;
    int64_t row_step, entry_step; /* by which they last grew */
    bool irregular; /* a right-hand side may be NaN or a weight infinite, so only a fit takes them */
} rm_store;

/* What comes with the entries of the rows that one call adds. */
typedef struct {
    uint8_t flags;        /* RM_ROW_* */
    const double *rhs;    /* rows by sides, column-major; NULL for zeros */
    const double *weight; /* NULL for ones */
    const int64_t *label; /* NULL for zeros */
} rm_attributes;

/* `folder` is where the spool goes, or NULL for rows in memory. A zeroed store may be released too. */
int rm_store_init(const rm_context *context, int32_t columns, int32_t sides, const char *folder,
                  rm_store *store);
void rm_store_release(const rm_context *context, rm_store *store);

/* NULL for rows in memory. */
const char *rm_store_folder(const rm_store *store);

/* The span of all equations or all constraints, and that of `count` new ones. */
rm_row_span rm_rows_span(const rm_rows *rows, bool constraints);
rm_row_span rm_rows_new_span(const rm_rows *rows, uint8_t flags, int32_t count);

/* Gives the places of all equations or all constraints in the list, or NULL for lack of memory. */
int32_t *rm_rows_places(const rm_context *context, const rm_rows *rows, bool constraints);

/* Checks weights, which may be NULL. Only an equation's may be infinite. */
int rm_check_weights(const rm_context *context, const rm_row_span *span, bool constraints,
                     const double *weight);
/* Leaves the message that a right-hand side is not finite. `row` and `side` count from 0. */
int rm_fail_rhs(const rm_context *context, const char *noun, int64_t row, int64_t side, double value);
/* Whether one of the rows `first` to `end` - 1 makes a store irregular. */
bool rm_rows_are_irregular(const rm_rows *rows, int32_t first, int32_t end);

/* Adding rows takes three steps: open checks and writes the attributes of `count` rows beyond the last; fill
 * appends their entries, batch after batch; and close makes them part of the list if `status` is 0, and
 * returns the status. Fill empties the batch, whose arrays a store without rows takes over uncopied. */
typedef struct {
    rm_store *store;
    int32_t count, filled, longest;
    uint8_t flags;
} rm_addition;

int rm_store_open(const rm_context *context, rm_store *store, int32_t count, const rm_attributes *attributes,
                  rm_addition *addition);
int rm_store_fill(const rm_context *context, rm_addition *addition, rm_batch *batch);
int rm_store_close(rm_addition *addition, int status);

/* Give the store explicit weights of 1 or labels of 0, if it has none yet. */
int rm_store_need_weights(const rm_context *context, rm_store *store);
int rm_store_need_labels(const rm_context *context, rm_store *store);

/* These replace something for all equations or all constraints, from arrays in the caller's form. A new entry
 * is bad input if `grown` is NULL; else it joins the equations' pattern, and sets *grown. */
int rm_store_set_values(const rm_context *context, rm_store *store, bool constraints,
                        const rm_arrays *entries, bool *grown);
int rm_store_set_weights(const rm_context *context, rm_store *store, bool constraints, const double *weight);
int rm_store_set_labels(const rm_context *context, rm_store *store, bool constraints, const int64_t *label);
int rm_store_set_datum(const rm_context *context, rm_store *store, const int64_t *marked);
/* Gives the equations the union of their pattern and the batch's, with the batch's values. */
int rm_store_widen(const rm_context *context, rm_store *store, const rm_batch *given);
/* Spreads `given` over the pattern of `old` into `value`, which may be NULL to check alone. Returns the first
 * column that the pattern lacks, or -1. */
int32_t rm_row_spread(rm_row old, rm_row given, double *value);

/* Checks the caller's right-hand sides of one kind. NaN passes in a row of weight zero, and in any if `gaps`.
 */
int rm_rows_check_rhs(const rm_context *context, const rm_rows *rows, bool constraints, const double *rhs,
                      int32_t sides, bool gaps);
/* Copies them into `all`, which is laid out like rows->rhs. A NaN is kept if `gaps`, and else becomes zero.
 */
void rm_rows_copy_rhs(const rm_rows *rows, bool constraints, const double *rhs, int32_t sides, bool gaps,
                      double *all);
/* Both, without gaps. */
int rm_rows_place_rhs(const rm_context *context, const rm_rows *rows, bool constraints, const double *rhs,
                      int32_t sides, double *all);

#endif
