/* The arguments of the MEX function, checked and in the library's forms.
 *
 * An error or a warning of the interpreter's does not return, and frees only what mxCalloc gave. So all that
 * can raise one happens before the problem is created, or after it is destroyed. */
#ifndef ROWMERGE_MEX_REQUEST_H
#define ROWMERGE_MEX_REQUEST_H

#include <mex.h>
#include <rowmerge.h>
#include <stdbool.h>

/* By columns, counted from 1 so that messages are too. */
typedef struct {
    int64_t rows, count;
    int64_t *start, *row;
    double *value;
} compressed;

/* The rows of one kind; `matrix.start` is NULL if there are none. */
typedef struct {
    compressed matrix;
    double *rhs, *weight;
} block;

typedef struct {
    char *key, *text; /* `text` is NULL for a number */
    double number;
} option;

/* With a complex A or C, each unknown and each row becomes a pair of real ones: `parts` is 2. If only b or d
 * is complex, their imaginary parts follow as further right-hand sides: `copies` is 2. */
typedef struct {
    int64_t columns, sides; /* the caller's */
    int parts, copies;
    block equations, constraints;
    compressed covariance;
    int64_t *covariance_column;
    double *lower, *upper, *damping; /* each NULL, or of `parts * columns` elements, as is `datum` */
    int64_t *datum;
    bool variances;
    option *options;
    int option_count;
} request;

request request_from(int count, const mxArray *argument[]);

#endif
