/* Statistics by their definitions, from the dense pseudo-inverse G that the oracle gives: x = G b. Products
 * are in long double. All is in the units of the problem's whole numbers. */
#ifndef ROWMERGE_TESTS_REFERENCE_H
#define ROWMERGE_TESTS_REFERENCE_H

#include "solve/oracle.h"

typedef struct {
    int equations, unknowns;
    int freedom; /* with the rows of weight zero */
    double weakest;
    const random_row **equation;
    long double *weight;
    long double *cofactor;   /* G W^-1 G^T */
    long double *complement; /* I - A G, row-major */
} reference;

reference reference_create(const random_problem *p);
void reference_free(reference *r);

/* Baarda's w, and the share of the blunder's square that shows. */
typedef struct {
    double w, visible;
} reference_test;

/* For a blunder that moves the right-hand sides of the equations first .. first + size - 1 along `blunder`.
 * `residual` holds those equations' residuals. */
reference_test reference_blunder(const reference *r, int first, int size, const long double *blunder,
                                 const double *residual);

#endif
