/* The kernels of the variant being compiled. kernels.h and method.h say what each one does. */
#ifndef RM_VARIANT_H
#define RM_VARIANT_H

#include "lanes.h"
#include "method.h"

/* The vectors of each row that a transform meets at once. LANES times as many stay in registers, and
 * rotations need more registers besides than reflectors do. */
enum { REFLECTED_VECTORS = 3, ROTATED_VECTORS = REGISTERS >= 3 * LANES + 6 ? 3 : 2 };

int64_t VARIANT(householder_transform_size)(int64_t rows);
int64_t VARIANT(householder_work_size)(int64_t rows);
void VARIANT(householder_reduce)(const rm_band *band, int32_t column, double *transform);
void VARIANT(householder_apply)(const rm_band *band, int32_t column, const double *transform,
                                const rm_strip *strip);
double *VARIANT(householder_record)(const rm_band *band, int32_t column, const double *transform,
                                    double *record);
void VARIANT(householder_replay)(const double *numbers, int32_t count, bool undo, double *rows,
                                 int32_t sides);

int64_t VARIANT(givens_transform_size)(int64_t rows);
int64_t VARIANT(givens_work_size)(int64_t rows);
void VARIANT(givens_reduce)(const rm_band *band, int32_t column, double *transform);
void VARIANT(givens_apply)(const rm_band *band, int32_t column, const double *transform,
                           const rm_strip *strip);
double *VARIANT(givens_record)(const rm_band *band, int32_t column, const double *transform, double *record);
void VARIANT(givens_replay)(const double *numbers, int32_t count, bool undo, double *rows, int32_t sides);

void VARIANT(copy_strip)(int32_t first, int32_t last, const rm_strip *from, const rm_strip *to);
void VARIANT(rotate)(int64_t n, double c, double s, double *x, double *y);
void VARIANT(add_multiple)(int64_t n, double a, const double *x, double *y);
double VARIANT(probe_step)(int32_t n, const double *row, const double *z, double *probe, int64_t stride);
void VARIANT(solve_backward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);
void VARIANT(solve_forward)(int32_t pivots, int32_t width, const double *r, int32_t sides, double *x);

void VARIANT(multiply)(const rm_product *p);
double VARIANT(spin)(int64_t rounds);

#endif
