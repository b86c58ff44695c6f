/* The thresholds of the fits, each with its reason. */
#ifndef RM_FIT_CONSTANTS_H
#define RM_FIT_CONSTANTS_H

#include <float.h>

/* ---- Bounds. Distances are relative to the scaled norm of x. ---- */

/* An unknown this close to a bound lies on it. Where rounding makes unknowns come and go, the margin widens
 * up to the second value. */
#define RM_BOUND_MARGIN (32 * DBL_EPSILON)
#define RM_WIDEST_MARGIN (4096 * DBL_EPSILON)
/* Constraints hand those errors on to other unknowns, so in the end one this close is put on its bound. */
#define RM_SNAP_MARGIN (256 * DBL_EPSILON)
/* A solve on the active set may pass another bound by this much, which is then put down to its own error. */
#define RM_PASSED_BY_ERROR 1e-11
/* A multiplier that would move its unknown alone by less may be zero, so its bound may not hold x. */
#define RM_FIRM_PULL 1e-9
/* The weight of an estimated multiplier beside a known gradient. */
#define RM_ESTIMATE_WEIGHT 1e-12
/* A solution of zero comes with the rounding errors of the residuals, so the check takes x to be at least
 * this share of what would explain one of them. */
#define RM_LEAST_SIZE 1e-5
/* A hard row is missed beyond this share of its terms: well above the margins, which move x. */
#define RM_MISSED_ROW 1e-10

/* Springs are measured by the ordinary rows. Where a far heavier one pulls, they are stiffened on demand. */
#define RM_HEAVIEST_ROW 16.0
/* A spring's root weight over its column's norm. Each solve then gains five digits, and the rows stay in one
 * weight class. Springs that gain less than the second value are stiffened by the same ratio. */
#define RM_STIFFNESS 256.0
#define RM_LEAST_SPRING_GAIN 30.0
/* Pivoting makes progress when it exchanges a quarter fewer unknowns than ever before. */
#define RM_PIVOT_PROGRESS 0.75
/* Steps without progress, and stiffenings, before pivoting gives up. Hard rows that the bounds contradict
 * would have the springs stiffened without end. */
enum { RM_PIVOT_PATIENCE = 3, RM_STIFFENINGS = 16, RM_STIFFENINGS_UNLESS_FEASIBLE = 1 };

/* The share of the way to the boundary that an interior step takes. */
#define RM_PATH_STEP_SHARE 0.99
/* From the interior path, pivoting is first tried when s z has fallen this far, and then after each further
 * fall, or sooner if the guess stands still. Below the last value nothing is left to gain. */
#define RM_PATH_FIRST_TRY 1e-6
#define RM_PATH_NEXT_TRY 1e-3
#define RM_PATH_LAST_TRY 1e-40
enum { RM_PATH_STEPS = 200, RM_PATH_PATIENCE = 1, RM_PATH_STIFFENINGS = 4 };

/* ---- Losses ---- */

/* The thresholds that keep 95% efficiency at normal errors (Holland and Welsch). */
#define RM_HUBER_THRESHOLD 1.345
#define RM_CAUCHY_THRESHOLD 2.385
#define RM_TUKEY_THRESHOLD 4.685
/* The median size of a standard normal variable. */
#define RM_NORMAL_MEDIAN 0.6744897501960817
/* The least share of its reweighting weight that a row keeps in a Newton step. Rows then stay in one weight
 * class, and determine what they determine under reweighting. */
#define RM_LEAST_CAUTION 1e-6
/* A robust fit has converged when a step changes no weighted residual by more than this share of the
 * threshold.
 */
#define RM_ROBUST_TOLERANCE 1e-9
/* Where the loss is straight, steps need not become small. So it has also converged when so many of them
 * promise no more than this share of the cost. */
#define RM_FUTILE_GAIN 1e-13
enum { RM_FUTILE_STEPS = 30 };
/* A Huber fit that only starts another loss, and an estimated scale, need no more than this. */
#define RM_ROUGH_TOLERANCE 1e-4
/* An estimated scale is at least this share of the largest residual, since most rows may fit exactly. */
#define RM_LEAST_SCALE 1e-9
/* A line search ends when the slope has fallen to this share of the first. */
#define RM_FLAT_SLOPE 0.01
/* A median can cycle, so the scale is frozen after so many iterations. */
enum { RM_SCALE_ITERATIONS = 50, RM_LINE_SEARCH_STEPS = 30 };

/* ---- Levenberg-Marquardt. The damping is relative to the squared norms of the Jacobian's columns. ---- */

#define RM_FIRST_DAMPING 1e-4
/* While no step has failed, a damping below this becomes zero: rows this light would form a weight class of
 * their own, which costs time. */
#define RM_NEGLIGIBLE_DAMPING 1e-9
/* Beyond these, a step is that of Gauss-Newton, or nothing, to the last bit. */
#define RM_LEAST_DAMPING 1e-32
#define RM_MOST_DAMPING 1e64
/* The damping falls by at most this factor, after a step that gained just what was predicted. */
#define RM_FASTEST_FALL 1e-2
/* A step must gain this share of what was predicted (More). */
#define RM_LEAST_GAIN 1e-4
/* A step is held back if its damping term is this share of its gain. */
#define RM_HELD_BACK 0.1
/* After failed steps, the iteration has stalled if the last step gained less than this share of what was
 * predicted, and an undamped step promises the second share of the cost. */
#define RM_TRUSTED_GAIN 0.5
#define RM_STALLED_GAIN 1e-4
/* A step is refused if it leaves a column of the Jacobian this share of its norm, but only so often. */
#define RM_FADING_SHARE 1e-3
enum { RM_MOST_FADINGS = 20 };
/* Each move to the datum of a free network leaves an error of second order, so few are needed. */
enum { RM_DATUM_ROUNDS = 8 };

/* ---- Variance factors ---- */

/* They have converged when no step would change one by more than this share. */
#define RM_VARIANCE_FACTOR_TOLERANCE 1e-7
/* With less redundancy, a group's residuals say nothing about its variance. */
#define RM_LEAST_GROUP_REDUNDANCY 1e-4
/* Below this factor the residuals are mere rounding. */
#define RM_LEAST_VARIANCE_FACTOR 1e-30
/* The most by which a step multiplies or divides a factor, and an extrapolation. */
#define RM_LONGEST_FACTOR_STEP 1e8
#define RM_LONGEST_FACTOR_LEAP 10.0

/* ---- Progress ---- */

/* The number of solves is not known, so each step takes this share of the progress that is left. */
#define RM_STEP_SHARE 0.04

#endif
