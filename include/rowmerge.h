/* rowmerge: sparse least squares by parallel row merging.
 *
 * Given equations A x ~ b with weights w, and constraints C x = d with weights v, it finds the one x that
 *   1. minimises sum v_i (C x - d)_i^2;
 *   2. among those, minimises sum w_i (A x - b)_i^2;
 *   3. among those, has the least Euclidean norm.
 * Any shape and any rank is accepted. The steps are: create, give rows, analyze, factor, solve, ask, destroy.
 *
 * Conventions
 * - n is the number of unknowns (columns), m of equations, p of constraints, and `sides` of right-hand sides.
 *   Each may be zero. n, sides and m + p are each below 2^31 - 1.
 * - Dense arrays are column-major, with no gap between columns. An array of no elements may be NULL.
 * - Indices and offsets count from the option "index_base", 0 by default; ranges are given here for 0.
 *   Equations and constraints are numbered apart, each in the order given.
 * - Values are finite. A weight is 1 / sigma^2 and not negative; a row of weight zero takes no part but gets
 *   its residual. See "Fits" for infinite weights, and for NaN in a right-hand side. Entries given twice are
 * summed. Residuals are A x - b.
 * - Inputs are copied. No pointer is kept, but for the callbacks' `data`.
 * - A function returns 0, or -i when its i-th argument is illegal, or a positive status from the list below.
 *   A failed call leaves a message, changes nothing in the problem and leaves its outputs undefined.
 * - Separate problems may be used from separate threads. On one problem, any number of threads may at once
 *   call the functions that take it as const; every other call needs it alone.
 * - The same input, options and instruction set give the same bits, whatever the number of threads.
 *
 * docs/c-interface.md lists every option and figure. */
#ifndef ROWMERGE_H
#define ROWMERGE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define ROWMERGE_API __attribute__((visibility("default")))
#else
#define ROWMERGE_API
#endif

#define ROWMERGE_VERSION "1.1.0"

/* Statuses. */
#define ROWMERGE_SUCCESS 0
#define ROWMERGE_BAD_INPUT 1       /* an element of an array, or the content of a file, is illegal */
#define ROWMERGE_OUT_OF_SEQUENCE 2 /* an earlier step is missing */
#define ROWMERGE_OUT_OF_MEMORY 3   /* the allocator refused */
#define ROWMERGE_MEMORY_LIMIT 4    /* the option "memory_limit" is too small; the message names the need */
#define ROWMERGE_FILE_ERROR 5      /* a file cannot be opened, read or written */
#define ROWMERGE_DISK_FULL 6       /* no space, or a quota or file size limit was reached */
#define ROWMERGE_CANCELLED 7       /* by the progress callback */
#define ROWMERGE_UNTRUSTWORTHY 8   /* the solution failed its own check */

/* Kinds of row. When rows are added, ROWMERGE_DENSE may be added to the kind to keep them out of R. */
#define ROWMERGE_EQUATION 0
#define ROWMERGE_CONSTRAINT 1
#define ROWMERGE_DENSE 2
/* In the place of a kind of row, where a function serves the unknowns too. */
#define ROWMERGE_UNKNOWN 4

/* Values of the figure "stage": the last step whose result is still valid. */
#define ROWMERGE_STAGE_ROWS 0
#define ROWMERGE_STAGE_ANALYZED 1
#define ROWMERGE_STAGE_FACTORED 2
#define ROWMERGE_STAGE_SOLVED 3

/* States of a constraint. */
#define ROWMERGE_INDEPENDENT 0
#define ROWMERGE_REDUNDANT 1     /* implied by the others, and met */
#define ROWMERGE_CONTRADICTORY 2 /* in conflict with others, so met only in the least-squares sense */

/* Operations of rowmerge_apply. */
#define ROWMERGE_QXX 0
#define ROWMERGE_SOLVE_TRANSPOSED 1
#define ROWMERGE_R_INVERSE 2
#define ROWMERGE_R_INVERSE_TRANSPOSED 3
#define ROWMERGE_Q 4
#define ROWMERGE_Q_TRANSPOSED 5

typedef struct rowmerge_problem rowmerge_problem;

/* ---- One call ---------------------------------------------------------------------------------------- */

/* Solves a weighted problem without constraints, with the default options.
 *   rows, columns, sides  in: m, n and the number of right-hand sides
 *   start, column, value  in: A by rows, as for rowmerge_add_csr, counted from 0
 *   b                     in [m by sides]
 *   weight                in [m], or NULL for ones
 *   x                     out [n by sides]
 *   message               out [ROWMERGE_MESSAGE_SIZE], or NULL: the failure, else the first warning, else ""
 */
#define ROWMERGE_MESSAGE_SIZE 512
ROWMERGE_API int rowmerge_lstsq(int64_t rows, int64_t columns, int64_t sides, const int64_t *start,
                                const int64_t *column, const double *value, const double *b,
                                const double *weight, double *x, char *message);

/* ---- Problems and messages --------------------------------------------------------------------------- */

/* The version of the library that is running, as ROWMERGE_VERSION is that of this header. */
ROWMERGE_API const char *rowmerge_version(void);

/* A few constant words for any status. */
ROWMERGE_API const char *rowmerge_status_text(int status);

/* Creates a problem with no rows.
 *   columns, sides  in: n and the number of right-hand sides, 0 .. 2^31 - 2
 *   problem         out: the handle, or NULL after a failure */
ROWMERGE_API int rowmerge_create(int64_t columns, int64_t sides, rowmerge_problem **problem);

/* An allocator. Blocks need no alignment; NULL means no memory. `release` gets the size that was asked for.
 * Calls for one problem come from any thread, but never two at once. */
typedef void *(*rowmerge_allocate_function)(void *data, size_t bytes);
typedef void (*rowmerge_release_function)(void *data, void *block, size_t bytes);

/* As rowmerge_create, taking all the problem's memory from the caller.
 *   allocate, release  in: not NULL
 *   data               in: passed to both */
ROWMERGE_API int rowmerge_create_with_allocator(int64_t columns, int64_t sides,
                                                rowmerge_allocate_function allocate,
                                                rowmerge_release_function release, void *data,
                                                rowmerge_problem **problem);

/* Frees the problem. NULL is accepted. */
ROWMERGE_API void rowmerge_destroy(rowmerge_problem *problem);

/* The cause and place of the latest failure, or "". Valid until the next call on the problem, so threads that
 * share a problem read it when all their calls have returned. */
ROWMERGE_API const char *rowmerge_message(const rowmerge_problem *problem);

/* A warning about the current solution, or NULL past the last. Valid as the message is.
 *   index  in: from 0, whatever the index base */
ROWMERGE_API const char *rowmerge_warning(const rowmerge_problem *problem, int64_t index);

/* Told how far a stage ("analyze", "factor", "solve", "statistics", "save", "load") has come, from 0 to 1.
 * A nonzero return cancels the running call. It is called at each stage's start and end and at most every
 * 20 ms between, from any thread but never from two at once. It must not call the library on this problem. */
typedef int (*rowmerge_progress_function)(void *data, const char *stage, double fraction);

/*   progress  in: the callback, or NULL for none
 *   data      in: passed to it */
ROWMERGE_API int rowmerge_set_progress(rowmerge_problem *problem, rowmerge_progress_function progress,
                                       void *data);

/* ---- Options and figures ----------------------------------------------------------------------------- */

/* Set an option. An unknown key gives -2 and an illegal value -3. Changing an option takes the problem back
 * to before the first step that depends on it. rowmerge_set_text serves every option, in any locale.
 *
 *   threads             0 (one per core) or more      bind        none, close, spread
 *   ordering            auto, amd, nd, natural        row_order   auto, input, label, count, weight
 *   merge               auto, givens, householder     isa         auto, generic, avx2, avx512, neon
 *   dense_rows          auto, none, or a count        index_base  0 or 1
 *   tolerance           auto, or 0 .. 1               absolute_tolerance  0 or more
 *   memory_limit        bytes, as 500M; 0 for none    spool       a folder for the rows; set before any row
 *   memory_reserved     bytes that the caller holds itself; they count towards the limit and the peak
 *   refine, keep_q, reproducible, trace, complex   0 or 1
 *
 * Those of fits are listed under "Fits". */
ROWMERGE_API int rowmerge_set_text(rowmerge_problem *problem, const char *key, const char *value);
ROWMERGE_API int rowmerge_set_integer(rowmerge_problem *problem, const char *key, int64_t value);
ROWMERGE_API int rowmerge_set_real(rowmerge_problem *problem, const char *key, double value);

/* Read a figure, or an option by the key "option.NAME". An unknown key, or one of another type, gives -2;
 * rowmerge_get_real also reads integers. A figure that does not exist, or not yet, is -1, NaN or "".
 *
 *   integers  rows, columns, sides, constraints, entries, stage, warnings, dense_rows, fronts, nnz_r, rank,
 *             nullity, constraint_rank, datum_defect, degrees_of_freedom, delayed_columns,
 *             refinement_steps, updated_rows, threads, cores, predicted_bytes, peak_bytes, current_bytes,
 *             predicted_most_bytes, bytes.STAGE
 *   reals     residual_norm, constraint_residual_norm, sigma0, chi_square, chi_square_probability,
 *             log_determinant, condition, error_estimate, flops, givens_share, work_seconds,
 *             critical_path_seconds, idle_seconds, seconds.STAGE
 *   texts     version, topology, isa, blis_arch, ordering
 *
 * STAGE is rows, analyze, factor, solve or statistics. Norms and tests pool all right-hand sides.
 *   value  out: the figure
 *   size   in: the bytes at `value`; ROWMERGE_MESSAGE_SIZE holds any figure. Too few give -4 */
ROWMERGE_API int rowmerge_get_integer(const rowmerge_problem *problem, const char *key, int64_t *value);
ROWMERGE_API int rowmerge_get_real(const rowmerge_problem *problem, const char *key, double *value);
ROWMERGE_API int rowmerge_get_text(const rowmerge_problem *problem, const char *key, char *value,
                                   int64_t size);

/* The key of a figure, or NULL past the last.
 *   index  in: from 0 */
ROWMERGE_API const char *rowmerge_figure_key(int64_t index);

/* ---- Giving rows -------------------------------------------------------------------------------------
 * Each call appends rows of one kind, and may follow any other. Entries come in any order. In all of them:
 *   kind    in: ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT, with or without ROWMERGE_DENSE
 *   rows    in: how many rows are added. Row indices count within the call, 0 .. rows - 1
 *   rhs     in [rows by sides], or NULL for zeros
 *   weight  in [rows], or NULL for ones
 * Go on with rowmerge_analyze or, if the problem had a factor, with rowmerge_update. */

/*   count   in: entries, 0 or more
 *   column  in [count]: 0 .. n - 1
 *   value   in [count]
 *   rhs     in [sides], or NULL for zeros
 *   weight  in: 0 or more
 *   label   in: any number, for the row order "label"; rows added in bulk have the label 0 */
ROWMERGE_API int rowmerge_add_row(rowmerge_problem *problem, int kind, int64_t count, const int64_t *column,
                                  const double *value, const double *rhs, double weight, int64_t label);

/*   start          in [rows + 1]: not decreasing; row i has the entries start[i] .. start[i + 1] - 1
 *   column, value  in [start[rows]] */
ROWMERGE_API int rowmerge_add_csr(rowmerge_problem *problem, int kind, int64_t rows, const int64_t *start,
                                  const int64_t *column, const double *value, const double *rhs,
                                  const double *weight);

/*   start       in [n + 1]: not decreasing; column j has the entries start[j] .. start[j + 1] - 1
 *   row, value  in [start[n]] */
ROWMERGE_API int rowmerge_add_csc(rowmerge_problem *problem, int kind, int64_t rows, const int64_t *start,
                                  const int64_t *row, const double *value, const double *rhs,
                                  const double *weight);

/*   count               in: entries, 0 or more
 *   row, column, value  in [count] */
ROWMERGE_API int rowmerge_add_triplets(rowmerge_problem *problem, int kind, int64_t rows, int64_t count,
                                       const int64_t *row, const int64_t *column, const double *value,
                                       const double *rhs, const double *weight);

/* rowmerge_add_triplets in pieces: begin, any number of pieces, end. With the option "spool" the entries wait
 * on disk, so the matrix is never in memory. The rows join the problem at the end. Any positive status but
 * ROWMERGE_OUT_OF_SEQUENCE drops the stream, and so does a new begin. */
ROWMERGE_API int rowmerge_stream_begin(rowmerge_problem *problem, int kind, int64_t rows);
ROWMERGE_API int rowmerge_stream_triplets(rowmerge_problem *problem, int64_t count, const int64_t *row,
                                          const int64_t *column, const double *value);
ROWMERGE_API int rowmerge_stream_end(rowmerge_problem *problem, const double *rhs, const double *weight);

/* ---- Other layouts: 32-bit indices and complex numbers ----------------------------------------------
 * A layout is one of the first three, plus any of the others. The functions below share these arguments:
 *   count          in: entries, 0 or more. With offsets it is the number that they cover
 *   first, second  in: the two arrays of integers named beside the layout, as in the functions above
 *   value          in [count]
 * With ROWMERGE_COMPLEX, `value` and the right-hand sides hold pairs of doubles, the real part first, as C's
 * double complex does. The problem is then the real one of twice the size: create it with 2 n unknowns, and
 * each row adds two. The unknowns 2 j and 2 j + 1 are the parts of x_j, so x and the residuals come back as
 * complex arrays. Figures and all other functions count real rows and unknowns, so the rank is half the
 * figure. Adding such rows sets the option "complex", under which warnings count pairs. */
#define ROWMERGE_CSR 0      /* start, column */
#define ROWMERGE_CSC 1      /* start, row */
#define ROWMERGE_TRIPLETS 2 /* row, column */
#define ROWMERGE_INT32 4    /* both are of int32_t, not of int64_t */
#define ROWMERGE_COMPLEX 8  /* see above */
#define ROWMERGE_FROM_ONE                                                                                    \
    16 /* indices and offsets count from 1; only for the driver, which has no options                        \
        */

/* Appends rows, as rowmerge_add_csr and its kin do. A complex row has one weight. */
ROWMERGE_API int rowmerge_add_entries(rowmerge_problem *problem, int kind, int layout, int64_t rows,
                                      int64_t count, const void *first, const void *second, const void *value,
                                      const void *rhs, const double *weight);

/* New values on the same pattern, as rowmerge_set_values_csr gives them. */
ROWMERGE_API int rowmerge_set_entries(rowmerge_problem *problem, int kind, int layout, int64_t count,
                                      const void *first, const void *second, const void *value);

/* As rowmerge_lstsq. For a complex problem the sizes, the arrays and the rank are all the complex ones.
 *   residuals  out [m by sides], or NULL: A x - b
 *   rank       out, or NULL */
ROWMERGE_API int rowmerge_lstsq_entries(int layout, int64_t rows, int64_t columns, int64_t sides,
                                        int64_t count, const void *first, const void *second,
                                        const void *value, const void *b, const double *weight, void *x,
                                        void *residuals, int64_t *rank, char *message);

/* ---- Describing and changing rows --------------------------------------------------------------------
 * Here `kind` is ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT, and `rows` stands for m or p accordingly. */

/* New values on the same pattern, for all rows of a kind. Entries left out become zero; one outside the
 * pattern is bad input. The analysis stays valid; go on with rowmerge_factor. Arguments are as for adding. */
ROWMERGE_API int rowmerge_set_values_csr(rowmerge_problem *problem, int kind, const int64_t *start,
                                         const int64_t *column, const double *value);
ROWMERGE_API int rowmerge_set_values_triplets(rowmerge_problem *problem, int kind, int64_t count,
                                              const int64_t *row, const int64_t *column, const double *value);

/* The analysis stays valid; go on with rowmerge_factor.
 *   weight  in [rows], or NULL for ones */
ROWMERGE_API int rowmerge_set_weights(rowmerge_problem *problem, int kind, const double *weight);

/* The factor stays valid; go on with rowmerge_solve.
 *   rhs  in [rows by sides], or NULL for zeros */
ROWMERGE_API int rowmerge_set_rhs(rowmerge_problem *problem, int kind, const double *rhs);

/* Go on with rowmerge_analyze.
 *   label  in [rows]: any numbers, for the row order "label" */
ROWMERGE_API int rowmerge_set_labels(rowmerge_problem *problem, int kind, const int64_t *label);

/* The covariance of b, positive definite or semidefinite, for all m equations. Its blocks are the sets of
 * equations that nonzero entries connect; they need not be consecutive, and only a banded one may have over
 * 8192. It replaces any given before. An equation with a weight w has its row and column of the covariance
 * divided by sqrt(w); at weight zero it leaves its block. Go on with rowmerge_analyze or, if blocks and bands
 * are as before, rowmerge_factor.
 *   count               in: entries; 0 removes the covariance
 *   row, column, value  in [count]: either triangle, or both if they agree. Indices are 0 .. m - 1 */
ROWMERGE_API int rowmerge_set_covariance(rowmerge_problem *problem, int64_t count, const int64_t *row,
                                         const int64_t *column, const double *value);

/* The covariance of one block of consecutive equations, which must be in no other block or be exactly one
 * given before. Equations in no block have variance 1. Otherwise as rowmerge_set_covariance.
 *   first, size  in: the equations first .. first + size - 1, within 0 .. m - 1
 *   covariance   in [size by size]: only the lower triangle is read */
ROWMERGE_API int rowmerge_set_covariance_block(rowmerge_problem *problem, int64_t first, int64_t size,
                                               const double *covariance);

/* The datum of a free network: step 3 first minimises the norm over the marked unknowns. The analysis stays
 * valid; go on with rowmerge_factor.
 *   marked  in [n]: 0 or 1, or NULL for no datum */
ROWMERGE_API int rowmerge_set_datum(rowmerge_problem *problem, const int64_t *marked);

/* An elimination order, which makes the option "ordering" read "given". Go on with rowmerge_analyze.
 *   order  in [n]: a permutation; order[k] is the unknown eliminated k-th */
ROWMERGE_API int rowmerge_set_column_order(rowmerge_problem *problem, const int64_t *order);

/* Names, which warnings then show beside the numbers, and which checkpoints keep. They undo no step, so the
 * warnings of a problem that is solved already stay as they are. Rows added later have none.
 *   kind   in: ROWMERGE_EQUATION, ROWMERGE_CONSTRAINT or ROWMERGE_UNKNOWN
 *   names  in: a line for each, or NULL or "" for none. A name is up to 255 bytes of UTF-8 without control
 *              characters, and an empty line is no name. Under the option "complex" a line names a pair */
ROWMERGE_API int rowmerge_set_names(rowmerge_problem *problem, int kind, const char *names);

/* Those names, each followed by a line feed, or "". Valid until they are set again or the problem is loaded.
 */
ROWMERGE_API const char *rowmerge_names(const rowmerge_problem *problem, int kind);

/* Gives rows the weight zero, as one does with a blunder. They keep their numbers and residuals. Go on with
 * rowmerge_factor or, if the problem had a factor, with rowmerge_update.
 *   count  in: 0 or more
 *   row    in [count]: 0 .. rows - 1 */
ROWMERGE_API int rowmerge_withdraw_rows(rowmerge_problem *problem, int kind, int64_t count,
                                        const int64_t *row);

/* ---- The steps ---------------------------------------------------------------------------------------
 * Each needs the one before. A step whose result is still valid returns at once. */

/* Orders the unknowns and plans the merges, from the pattern. */
ROWMERGE_API int rowmerge_analyze(rowmerge_problem *problem);

/* After rowmerge_analyze: predicts the most memory that the problem will hold while it is factored and
 * solved, what it holds now included. Delayed pivots and stiff rows that depend on each other can take more.
 *   bytes  out */
ROWMERGE_API int rowmerge_memory_needed(const rowmerge_problem *problem, int64_t *bytes);

/* Merges the rows into R and finds the ranks. */
ROWMERGE_API int rowmerge_factor(rowmerge_problem *problem);

/* Brings a factor up to date with the rows added or withdrawn since it was made: by rotations where that is
 * safe and faster, else by a fresh analysis and factorization. Go on with rowmerge_solve. */
ROWMERGE_API int rowmerge_update(rowmerge_problem *problem);

/* Solves and checks the solution. Doubts become warnings. With ROWMERGE_UNTRUSTWORTHY the problem counts as
 * solved, and x holds the best that was found.
 *   x  out [n by sides], or NULL */
ROWMERGE_API int rowmerge_solve(rowmerge_problem *problem, double *x);

/* After rowmerge_factor: solves for other right-hand sides, as accurately as a fresh solve. The problem's own
 * solution and figures stay as they are. It reports no progress.
 *   sides  in: 0 .. 2^31 - 2
 *   b      in [m by sides], or NULL for zeros
 *   d      in [p by sides], or NULL for zeros
 *   x      out [n by sides]
 *   error  out, or NULL: the estimated relative error of x */
ROWMERGE_API int rowmerge_solve_for(const rowmerge_problem *problem, int64_t sides, const double *b,
                                    const double *d, double *x, double *error);

/* ---- Results ----------------------------------------------------------------------------------------- */

/* After rowmerge_solve: A x - b or C x - d, unweighted and in the caller's units.
 *   kind       in: ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT
 *   residuals  out [m by sides, or p by sides] */
ROWMERGE_API int rowmerge_residuals(const rowmerge_problem *problem, int kind, double *residuals);

/* After rowmerge_solve: the weighted norm of each right-hand side's residuals.
 *   norms  out [sides] */
ROWMERGE_API int rowmerge_residual_norms(const rowmerge_problem *problem, int kind, double *norms);

/* After rowmerge_factor: an orthonormal basis of the null space of [C; A].
 *   basis  out [n by the figure "nullity"] */
ROWMERGE_API int rowmerge_null_space(const rowmerge_problem *problem, double *basis);

/* After rowmerge_factor: the unknowns that the rows do not determine.
 *   undetermined  out [n]: 1 where some null vector moves the unknown, else 0 */
ROWMERGE_API int rowmerge_undetermined(const rowmerge_problem *problem, int64_t *undetermined);

/* After rowmerge_solve: which constraints depend on others, and by how much they are missed.
 *   state   out [p]: ROWMERGE_INDEPENDENT, ROWMERGE_REDUNDANT or ROWMERGE_CONTRADICTORY
 *   misfit  out [p], or NULL: the entry of C x - d of largest size among the right-hand sides */
ROWMERGE_API int rowmerge_dependent_constraints(const rowmerge_problem *problem, int64_t *state,
                                                double *misfit);

/* After rowmerge_factor: the n by n upper triangle R by rows, and its permutation P. Without constraints and
 * rows that the caller made dense, R' R = P' A' W A P; where the library has set rows aside by itself, or a
 * covariance is banded, each call factors afresh for that. A column without a pivot has an empty row. Call it
 * with column and value NULL to learn the number of entries from start[n].
 *   start          out [n + 1]
 *   column, value  out [start[n]], or both NULL; columns are places in the elimination order, ascending
 *   order          out [n], or NULL: order[k] is the unknown in column k of R */
ROWMERGE_API int rowmerge_export_r(const rowmerge_problem *problem, int64_t *start, int64_t *column,
                                   double *value, int64_t *order);

/* ---- Statistics --------------------------------------------------------------------------------------
 * Qxx is the cofactor matrix of x, for the chosen datum; times sigma0^2 it is the covariance of x. All need
 * rowmerge_factor, and on one factor the order of the calls changes no result. */

/*   variances  out [n]: the diagonal of Qxx */
ROWMERGE_API int rowmerge_variances(rowmerge_problem *problem, double *variances);

/* Any entries of Qxx.
 *   count        in: 0 or more
 *   row, column  in [count]: unknowns, 0 .. n - 1
 *   cofactors    out [count] */
ROWMERGE_API int rowmerge_cofactors(rowmerge_problem *problem, int64_t count, const int64_t *row,
                                    const int64_t *column, double *cofactors);

/* The block of Qxx on some unknowns, such as one station's or two distant stations'.
 *   count    in: 0 or more
 *   unknown  in [count]: 0 .. n - 1
 *   block    out [count by count] */
ROWMERGE_API int rowmerge_cofactor_block(rowmerge_problem *problem, int64_t count, const int64_t *unknown,
                                         double *block);

/*   redundancy  out [m]: the diagonal of I - A Qxx A' W */
ROWMERGE_API int rowmerge_redundancy(rowmerge_problem *problem, double *redundancy);

/* After rowmerge_solve: Baarda's w, not scaled by sigma0: (W v)_i / sqrt((W Qvv W)_ii) for the residuals v.
 * Without a covariance this is each residual over its own standard deviation. A row of weight zero has w = 0
 * and the redundancy 1, and is not marked.
 *   standardized  out [m by sides]: 0 for an uncontrolled equation
 *   uncontrolled  out [m], or NULL: 1 for an equation with no redundancy, whose blunder cannot show, else 0
 */
ROWMERGE_API int rowmerge_standardized_residuals(rowmerge_problem *problem, double *standardized,
                                                 int64_t *uncontrolled);

/* The diagonal of Qvv = W^-1 - A Qxx A'.
 *   variances  out [m]: infinite for a row of weight zero */
ROWMERGE_API int rowmerge_residual_variances(rowmerge_problem *problem, double *variances);

/* The diagonal blocks of F Qxx F' for linear functions F x, such as distances or differences of stations.
 *   functions             in: the rows of F, 0 .. 2^31 - 2
 *   size                  in: of a block, which must divide them. 1 gives variances, `functions` the whole
 *   start, column, value  in: F by rows, as for rowmerge_add_csr
 *   cofactors             out [size by functions]: the blocks, side by side
 *   undetermined          out [functions], or NULL: 1 where the rows do not determine the function, so that
 *                         its cofactors belong to the datum; else 0 */
ROWMERGE_API int rowmerge_function_cofactors(rowmerge_problem *problem, int64_t functions, int64_t size,
                                             const int64_t *start, const int64_t *column, const double *value,
                                             double *cofactors, int64_t *undetermined);

/* The least blunder in each equation, in the units of b, that the test of its w finds with a given
 * probability.
 *   level  in: the probability of a false alarm, above 0; usually 0.001
 *   power  in: that of finding the blunder, between the level and 1; usually 0.8
 *   bias   out [m]: infinite for an uncontrolled equation, and for one of weight zero */
ROWMERGE_API int rowmerge_detectable_bias(rowmerge_problem *problem, double level, double power,
                                          double *bias);

/* What that bias, added to b, does to the unknown that it changes most. It takes a solve for each equation.
 *   count     in: 0 or more
 *   equation  in [count]: 0 .. m - 1
 *   effect    out [count]: the change, with its sign
 *   unknown   out [count], or NULL: the unknown, or -1 if none changes */
ROWMERGE_API int rowmerge_bias_effects(rowmerge_problem *problem, double level, double power, int64_t count,
                                       const int64_t *equation, double *effect, int64_t *unknown);

/* After rowmerge_solve: tests groups of equations, such as the three of a GNSS vector, for blunders in any of
 * them.
 *   groups       in: how many there are
 *   group        in [m]: each equation's, 0 .. groups - 1, or -1 for none
 *   statistic    out [groups by sides]: by how much chi_square would fall without the group
 *   freedom      out [groups]: by how much the degrees of freedom would
 *   probability  out [groups by sides], or NULL: that of a larger statistic if there is no blunder */
ROWMERGE_API int rowmerge_test_groups(rowmerge_problem *problem, int64_t groups, const int64_t *group,
                                      double *statistic, int64_t *freedom, double *probability);

/* At any stage: estimates a factor on the variances of each group of equations, so that the group's weighted
 * squares equal its redundancy. It iterates on one analysis, up to the option "max_iterations", and leaves
 * the problem solved with its weights divided by the factors. After a failure it has its old weights; go on
 * with rowmerge_analyze.
 *   groups, group  in: as for rowmerge_test_groups
 *   factors        out [groups]: NaN, with a warning, for a group without redundancy, which keeps its weights
 *   redundancy     out [groups], or NULL: the sum of each group's redundancy numbers */
ROWMERGE_API int rowmerge_variance_factors(rowmerge_problem *problem, int64_t groups, const int64_t *group,
                                           double *factors, double *redundancy);

/* ---- The factor as a tool ----------------------------------------------------------------------------
 * Both need rowmerge_factor. What does not exist for the problem is ROWMERGE_BAD_INPUT, with the cause. */

/* The natural logarithm of the determinant of A' W A, dense rows included. It needs full rank and no
 * constraints.
 *   value  out */
ROWMERGE_API int rowmerge_log_determinant(const rowmerge_problem *problem, double *value);

/* out = an operator times `in`. R and P are those of rowmerge_export_r, and V is a root of the weights:
 * V' V = W.
 *
 *   operation                      operator    rows of in, out
 *   ROWMERGE_QXX                   Qxx         n, n
 *   ROWMERGE_SOLVE_TRANSPOSED      W A Qxx     n, m    gives the z of least z' W^-1 z with A' z = in
 *   ROWMERGE_R_INVERSE             P R^-1      n, n    these two give zero where R has an empty row
 *   ROWMERGE_R_INVERSE_TRANSPOSED  R^-T P'     n, n
 *   ROWMERGE_Q                     V^-1 Q      m, m    Q' V A P is R without its empty rows, above zeros
 *   ROWMERGE_Q_TRANSPOSED          Q' V        m, m
 *
 * The last four need a factor without constraints, dense rows or a banded covariance, and the last two the
 * option "keep_q".
 *   sides  in: the columns of both arrays, 0 .. 2^31 - 2 */
ROWMERGE_API int rowmerge_apply(rowmerge_problem *problem, int operation, int64_t sides, const double *in,
                                double *out);

/* ---- Fits --------------------------------------------------------------------------------------------
 * Damping, bounds, a NaN in a right-hand side, an infinite weight, and the options robust and snoop make a
 * problem a fit. It is solved as a sequence of plain problems on one analysis; docs/fitting.md tells how.
 * - Each step of a fit takes the steps before it, so after any change go on with rowmerge_solve.
 * - An equation of infinite weight acts as a constraint of weight 1, and keeps its number.
 * - NaN is accepted in the right-hand side of a row of weight zero, or of any row with the option missing.
 * - Results and statistics are those of the final weights, with the damping as observations and the active
 *   bounds as constraints. With bounds, missing, robust or snoop they need rowmerge_solve, and are refused if
 *   several right-hand sides do not share a factor.
 *
 *   missing           0 or 1: a NaN leaves its row out, for that right-hand side alone. Set it before any row
 *   robust            none, huber, cauchy, tukey: the loss on sqrt(w_i) (A x - b)_i
 *   robust_threshold  auto, or where the loss departs from a square
 *   robust_scale      weights, estimate: the unit of that threshold, and of snoop
 *   snoop             0 for none, or the largest standardised residual that is not withdrawn
 *   max_iterations    of a robust or nonlinear fit
 *   cost_tolerance, step_tolerance, gradient_tolerance   0 .. 1: where a nonlinear fit ends
 *
 * Figures: the integers active_bounds, rejected, iterations, factorizations and evaluations; the reals cost,
 * robust_scale, optimality and effective_degrees_of_freedom; and the text convergence. */

/* Step 2 also minimises sum (damping_j x_j)^2. New values keep the analysis.
 *   count    in: n; 1 if one value serves all unknowns; or 0 to remove the damping
 *   damping  in [count]: 0 .. 1e150 */
ROWMERGE_API int rowmerge_set_damping(rowmerge_problem *problem, int64_t count, const double *damping);

/* Bounds on x, met exactly and before step 1. New values keep the analysis.
 *   count         in: as for rowmerge_set_damping
 *   lower, upper  in [count], each NULL for none: lower <= upper; -INFINITY and INFINITY are no bound */
ROWMERGE_API int rowmerge_set_bounds(rowmerge_problem *problem, int64_t count, const double *lower,
                                     const double *upper);

/* Where a bounded or robust fit starts, such as an earlier solution.
 *   x  in [n by sides], or NULL for no start */
ROWMERGE_API int rowmerge_set_start(rowmerge_problem *problem, const double *x);

/* After rowmerge_solve. The multipliers mu of the bounds and nu of the constraints meet
 * A' W (A x - b) + damping^2 x + C' nu = mu. Each output may be NULL.
 *   active       out [n by sides]: -1 on the lower bound, else 1 on the upper, else 0
 *   multipliers  out [n by sides]: mu, not negative on a lower bound alone and not positive on an upper one
 */
ROWMERGE_API int rowmerge_active_bounds(const rowmerge_problem *problem, int64_t *active,
                                        double *multipliers);

/* After rowmerge_solve, of any problem. Dependent constraints have many, of which this gives one choice.
 *   multipliers  out [p by sides]: nu */
ROWMERGE_API int rowmerge_constraint_multipliers(const rowmerge_problem *problem, double *multipliers);

/* After rowmerge_solve: the weights that gaps, a loss and snooping have left.
 *   weights  out [m by sides] */
ROWMERGE_API int rowmerge_final_weights(const rowmerge_problem *problem, double *weights);

/* After rowmerge_solve: what snooping withdrew, in turn. Each output has as many elements as the figure
 * "rejected" says, or is NULL.
 *   equation, side  out: the equation, and the right-hand side that lost it
 *   standardized    out: its standardised residual at that time */
ROWMERGE_API int rowmerge_rejected(const rowmerge_problem *problem, int64_t *equation, int64_t *side,
                                   double *standardized);

/* A nonlinear model, called on the caller's thread. It writes the m residuals at x. Unless `jacobian` is
 * NULL, it also hands their derivatives to rowmerge_set_values_csr or _triplets(jacobian, ROWMERGE_EQUATION,
 * ...), on any pattern; it makes no other change to either problem. It returns 0; a positive number if it
 * cannot be evaluated at x, which shortens the step, as NaN does; or a negative one to cancel. */
typedef int (*rowmerge_model_function)(void *data, const double *x, double *residuals,
                                       rowmerge_problem *jacobian);

/* Minimises the weighted squares, or the loss, of a model's residuals by Levenberg-Marquardt. The problem has
 * one right-hand side, and m equations, which lend their weights and covariance and may have no entries. Its
 * constraints, bounds, damping and datum apply. On success it is solved, and its equations are the model's
 * linearization at x, with its statistics. A fit that has not converged leaves a warning.
 *   data  in: passed to the model
 *   x     in and out [n]: the start; then the best point found, after a positive status too */
ROWMERGE_API int rowmerge_solve_nonlinear(rowmerge_problem *problem, rowmerge_model_function model,
                                          void *data, double *x);

/* ---- Helmert blocks ----------------------------------------------------------------------------------
 * A block is what a problem's rows say about some of its unknowns, the junction, once the others are
 * eliminated. Added to another problem, it stands for those rows: x, Qxx, the residual norms, the degrees of
 * freedom and sigma0 are those of the whole, and the figure "whole_rank" is its rank. That problem may be
 * reduced in turn. docs/blocks.md shows the steps, and the two ways back.
 *
 * A block serves one thread at a time, and its memory is the system's. Calls that take a problem leave their
 * message there. A problem with blocks is no fit, and takes no new values, weights or right-hand sides. */

typedef struct rowmerge_block rowmerge_block;

/*   block  out: a block of no unknowns and no right-hand sides, or NULL after a failure */
ROWMERGE_API int rowmerge_block_create(rowmerge_block **block);

/* Frees the block. NULL is accepted. */
ROWMERGE_API void rowmerge_block_destroy(rowmerge_block *block);

/* The cause of the latest failure, or "". Valid until the next call on the block. */
ROWMERGE_API const char *rowmerge_block_message(const rowmerge_block *block);

/*   used  out [n]: 1 for each unknown that some row has an entry in, else 0. Only those need be a junction */
ROWMERGE_API int rowmerge_used_unknowns(rowmerge_problem *problem, int64_t *used);

/* Replaces the block by the problem's, at any stage. The problem keeps the factor of the other unknowns, its
 * interior, until it changes. If its unknowns have names, the block takes those of the junction, and
 * rowmerge_add_block refuses an unknown that one block has eliminated and another has.
 *   count     in: 0 .. n
 *   junction  in [count]: distinct unknowns, which become the block's in this order. It must hold every
 *             unknown that rows outside the problem have. It saves work above to list them as they are eliminated there */
ROWMERGE_API int rowmerge_reduce(rowmerge_problem *problem, int64_t count, const int64_t *junction,
                                 rowmerge_block *block);

/* After rowmerge_reduce: the x that belongs to given values of the junction. Where the rows leave the interior
 * open it has the least norm, over the problem's datum first.
 *   count     in: the columns of both arrays. Those beyond the problem's sides have right-hand sides of zero,
 *             and so carry null vectors
 *   junction  in [the block's unknowns by count]
 *   x         out [n by count] */
ROWMERGE_API int rowmerge_substitute(rowmerge_problem *problem, int64_t count, const double *junction,
                                     double *x);

/* Shares the rows out among blocks of about equal size, by nested dissection. The problem has no covariance.
 *   parts                           in: 1 or more
 *   equation_part, constraint_part  out [m] and [p]: 0 .. parts - 1 */
ROWMERGE_API int rowmerge_partition(rowmerge_problem *problem, int64_t parts, int64_t *equation_part,
                                    int64_t *constraint_part);

/* Appends the block's equations and constraints, which the figures "block_rows" and "block_constraints"
 * count. Go on with rowmerge_analyze.
 *   unknown  in [the block's "unknowns"]: for each, a different unknown of the problem */
ROWMERGE_API int rowmerge_add_block(rowmerge_problem *problem, const rowmerge_block *block,
                                    const int64_t *unknown);

/* After rowmerge_factor: replaces the block by all of the problem but one added block, reduced to that one's
 * unknowns. Add it to the problem that the added block came from, on its junction: solving that then gives
 * the whole problem's x, residuals and statistics there. If this problem is free, its datum goes along.
 *   number  in: of the added block, 0 .. the figure "blocks" - 1 */
ROWMERGE_API int rowmerge_complement(rowmerge_problem *problem, int64_t number, rowmerge_block *block);

/* Reads a figure. An unknown key gives -2.
 *   unknowns, sides      its shape
 *   rows, constraints    that it adds to a problem
 *   rank                 of the unknowns that were eliminated
 *   doubtful             1 if that rank is, or a small pivot has cost accuracy; else 0
 *   complement           1 for one, else 0
 *   flops                that made it, unless it was loaded or unpacked
 *   bytes                that rowmerge_block_pack writes */
ROWMERGE_API int rowmerge_block_get_integer(const rowmerge_block *block, const char *key, int64_t *value);

/* A line for each of the block's unknowns, or "" if it has no names. Valid until the block is replaced. */
ROWMERGE_API const char *rowmerge_block_names(const rowmerge_block *block);

/* The file is replaced whole or not at all, and a damaged one is ROWMERGE_BAD_INPUT.
 *   path  in: the file's name */
ROWMERGE_API int rowmerge_block_save(const rowmerge_block *block, const char *path);
ROWMERGE_API int rowmerge_block_load(rowmerge_block *block, const char *path);

/* A block without its names as a message, between processes of the same release on the same kind of machine.
 *   bytes  out, or in [size]: as many as the figure "bytes" says */
ROWMERGE_API int rowmerge_block_pack(const rowmerge_block *block, void *bytes);
ROWMERGE_API int rowmerge_block_unpack(rowmerge_block *block, const void *bytes, int64_t size);

/* ---- Checkpoints and traces -------------------------------------------------------------------------- */

/* Saves the problem at any stage. The file is replaced whole or not at all.
 *   path  in: the file's name */
ROWMERGE_API int rowmerge_save(const rowmerge_problem *problem, const char *path);

/* Replaces the problem, sizes and options included, by a saved one; the figure "stage" tells how to go on.
 * It keeps its allocator and callback, and the options that belong to a run: threads, bind, memory_limit,
 * spool, trace and index_base. A damaged file is ROWMERGE_BAD_INPUT.
 *   path  in: the file's name */
ROWMERGE_API int rowmerge_load(rowmerge_problem *problem, const char *path);

/* After rowmerge_factor with the option "trace": writes the tasks in the Chrome trace format: those of the
 * factorization, and of the analysis and the solution if they ran under the option too. The file is replaced
 * whole or not at all.
 *   path  in: the file's name */
ROWMERGE_API int rowmerge_write_trace(const rowmerge_problem *problem, const char *path);

/* ---- Matrix files ------------------------------------------------------------------------------------
 * Matrix Market, Harwell-Boeing, Rutherford-Boeing, Octave's text, .npy, .npz and tables, plain or gzipped,
 * told apart by content and read alike in every locale. docs/formats.md gives the forms and the limits. A
 * matrix serves one thread at a time, and may read any number of files in turn. Its indices count from 0. */

typedef struct rowmerge_matrix rowmerge_matrix;

/* What the caller knows about a table. It settles whether a line such as 1,5 holds one number or two. */
#define ROWMERGE_EXPECT_ANY 0    /* nothing: such a table is refused */
#define ROWMERGE_EXPECT_VECTOR 1 /* one number */
#define ROWMERGE_EXPECT_MATRIX 2 /* two, with a remark */
#define ROWMERGE_EXPECT_NAMES 3  /* the file has one name a line, and gives rows without columns */

/* Formats for writing. In each, every finite number reads back to the same bits. */
#define ROWMERGE_MATRIX_MARKET 0
#define ROWMERGE_CSV 1

/*   matrix  out: a matrix of no rows and no columns, or NULL after a failure */
ROWMERGE_API int rowmerge_matrix_create(rowmerge_matrix **matrix);

/* Frees the matrix. NULL is accepted. */
ROWMERGE_API void rowmerge_matrix_destroy(rowmerge_matrix *matrix);

/* The cause of the latest failure, with its file and line, or "". Valid until the next call on the matrix. */
ROWMERGE_API const char *rowmerge_matrix_message(const rowmerge_matrix *matrix);

/* What the latest read assumed or passed over, such as a header row, or "". Valid until the next read. */
ROWMERGE_API const char *rowmerge_matrix_remark(const rowmerge_matrix *matrix);

/* As rowmerge_set_text. An option lasts until it is set again; docs/formats.md explains each.
 *
 *   threads, bind, memory_limit, memory_reserved   as for a problem; the limit leaves out 8 MiB of buffers
 *   spool                           a folder where the entries of a large file wait;
 *                                   rowmerge_add_matrix hands them on without holding them in memory
 *   header, name_column, triplets   auto, no, yes: what a table is
 *   separator                       auto, comma, semicolon, tab, bar, blank, none
 *   index_base                      auto, 0, 1: of triplets
 *   rows, columns                   the size that is needed, or 0: it pads triplets and sharpens messages
 *   infinite, nan, missing          1 accepts infinities; NaN; NaN and empty cells, as NaN
 *   row_names, column_names         a line for each, or "": the names that CSV is written with */
ROWMERGE_API int rowmerge_matrix_set_text(rowmerge_matrix *matrix, const char *key, const char *value);

/* As rowmerge_set_progress, for the stages "read" and "write". The fraction of a pipe stays 0 until its end.
 */
ROWMERGE_API int rowmerge_matrix_set_progress(rowmerge_matrix *matrix, rowmerge_progress_function progress,
                                              void *data);

/* The figure "doubts", which counts the ways in which the remark says that the file could mean something
 * else, or "current_bytes". */
ROWMERGE_API int rowmerge_matrix_get_integer(const rowmerge_matrix *matrix, const char *key, int64_t *value);

/* The names that the file gave, as rowmerge_set_names takes them, or "". Valid until the next read.
 *   kind  in: ROWMERGE_UNKNOWN for those of the columns, or a kind of row for those of the rows */
ROWMERGE_API const char *rowmerge_matrix_names(const rowmerge_matrix *matrix, int kind);

/* Replaces the matrix by a file's. After a positive status it has no rows and no columns.
 *   path    in: the file's name, or "-" for standard input
 *   expect  in: ROWMERGE_EXPECT_* */
ROWMERGE_API int rowmerge_matrix_read(rowmerge_matrix *matrix, const char *path, int expect);

/* Each output may be NULL.
 *   entries  out: stored entries, both triangles counted; while they are spooled, duplicates count too
 *   sides    out: the right-hand sides that the file held */
ROWMERGE_API int rowmerge_matrix_size(const rowmerge_matrix *matrix, int64_t *rows, int64_t *columns,
                                      int64_t *entries, int64_t *sides);

/* The matrix by rows, with ascending columns and duplicates summed.
 *   start          out [rows + 1]
 *   column, value  out [entries] */
ROWMERGE_API int rowmerge_matrix_get_csr(rowmerge_matrix *matrix, int64_t *start, int64_t *column,
                                         double *value);

/*   values  out [rows by columns] */
ROWMERGE_API int rowmerge_matrix_get_dense(rowmerge_matrix *matrix, double *values);

/* The right-hand sides that the file held.
 *   rhs  out [rows by sides] */
ROWMERGE_API int rowmerge_matrix_get_rhs(rowmerge_matrix *matrix, double *rhs);

/* Moves the matrix's rows into a problem of as many columns, without a copy where it can, and leaves the
 * matrix with no rows and no columns. It does so after a positive status too. The message is the
 * problem's. kind, rhs and weight are as for rowmerge_add_csr. */
ROWMERGE_API int rowmerge_add_matrix(rowmerge_problem *problem, int kind, rowmerge_matrix *matrix,
                                     const double *rhs, const double *weight);

/* Writes the matrix as Matrix Market coordinate real general, or as CSV with its zeros spelled out.
 *   descriptor  in: a file descriptor open for writing, which stays open
 *   format      in: ROWMERGE_MATRIX_MARKET or ROWMERGE_CSV */
ROWMERGE_API int rowmerge_matrix_write(rowmerge_matrix *matrix, int descriptor, int format);

/* Writes an array as Matrix Market array real general, or as CSV. `matrix` lends only its options and takes
 * the message. descriptor and format are as above.
 *   values  in [rows by columns] */
ROWMERGE_API int rowmerge_matrix_write_array(rowmerge_matrix *matrix, int descriptor, int format,
                                             int64_t rows, int64_t columns, const double *values);

#ifdef __cplusplus
}
#endif

#endif
