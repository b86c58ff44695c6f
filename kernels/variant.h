/* The kernels of the variant being compiled. kernels.h says what each one does. */
#ifndef RM_VARIANT_H
#define RM_VARIANT_H

#include "kernels.h"
#include "lanes.h"

void VARIANT(householder_reduce)(const rm_band *band, int32_t column, double *block);
void VARIANT(householder_apply)(const rm_band *band, int32_t column, const double *block,
                                const rm_strip *strip);
void VARIANT(givens_reduce)(const rm_band *band, int32_t column, double *block);
void VARIANT(givens_apply)(const rm_band *band, int32_t column, const double *block, const rm_strip *strip);
void VARIANT(copy_strip)(int32_t first, int32_t last, const rm_strip *from, const rm_strip *to);
void VARIANT(rotate)(int64_t n, double c, double s, double *x, double *y);
void VARIANT(add_multiple)(int64_t n, double a, const double *x, double *y);
double VARIANT(probe_step)(int32_t n, const double *row, const double *z, double *probe, int64_t stride);
void VARIANT(solve_backward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);
void VARIANT(solve_forward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);

void VARIANT(multiply)(const rm_product *p);
double VARIANT(spin)(int64_t rounds);

#endif
