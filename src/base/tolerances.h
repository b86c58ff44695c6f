/* Every constant that decides the accuracy of a plain solve; the fits' are in fit/constants.h. Those that stand for rounding are multiples of epsilon; the others
 * are ratios, or accuracies that the manual promises. All apply to the scaled problem (factor/scale.h). */
#ifndef RM_TOLERANCES_H
#define RM_TOLERANCES_H

#include <float.h>

/* ---- Scales and weight classes, in powers of two ---- */

/* Between the largest and the smallest row of a class: usual; when the rank was in doubt; and where units act
 * as weights. A transpose has one class for all. */
enum { RM_WIDE_CLASS = 16, RM_NARROW_CLASS = 3, RM_UNIT_CLASS = 8, RM_ONE_CLASS = 4096 };
/* When the rows' largest entries span more, that of a column may say more about one heavy row than about its
 * unit. */
enum { RM_TRUSTED_SPREAD = 12 };
/* An entry this far below its row's largest begins to count as negligible. */
enum { RM_HARMLESS_GAP = 10 };

/* ---- Pivots and rank (factor/front/pivot.h) ---- */

/* What remains of a dependent column is about epsilon times its size and growth. The default tolerance stays
 * well above that, and far below the 1e-10 of NIST's Filip, which has full rank. */
#define RM_DEFAULT_TOLERANCE (900 * DBL_EPSILON)
/* The growth that a pivot may cause. A network of n stations has a natural growth of the square root of n, so
 * less would delay pivots for no gain. A heavy pivot also multiplies the rounding errors of lighter rows. */
#define RM_GROWTH_LIMIT 1e4
#define RM_HEAVY_GROWTH_LIMIT 1e3
/* Where delays cost too much, as when thousands of weak columns would meet in one dense front, both limits
 * are raised in such steps. The last leaves them below RM_UNDO_LIMIT. */
enum { RM_LENIENCY_STEP = 100, RM_MOST_LENIENCY = 10000 };
/* A column is taken out of turn only when its pivot is this much smaller than another entry of its row. */
#define RM_IN_TURN_RATIO 8.0
/* The share of a heavier class's size, times a multiplier, that counts for the size of a lighter one. Its
 * rounding errors are that much below the tolerance. */
#define RM_INHERITED_SHARE 0x1p-8
/* A step that grows the probes by more than this could not be undone accurately. */
#define RM_UNDO_LIMIT 1e9
/* The rank is in doubt when a pivot was accepted within this factor of its threshold, or when a null vector
 * leaves more than so many tolerances in a row of size 1. */
enum { RM_DOUBTFUL_MARGIN = 10, RM_CONFIRMATION_SLACK = 500 };
/* Rounding explains up to this share of the terms of a row: what a constraint misses, or what an update
 * leaves in a dead column. With geocentric coordinates that is about a micrometre. */
#define RM_ROUNDING_SHARE (450 * DBL_EPSILON)

/* ---- The check: relative errors, in the largest scaled unknown ---- */

#define RM_REFINED_ERROR (4 * DBL_EPSILON)
#define RM_ACCEPTED_ERROR 1e-11
#define RM_DOUBTFUL_ERROR 1e-8
#define RM_USELESS_ERROR 1e-3
/* An x that is zero but for rounding is judged against this share of the right-hand side. */
#define RM_LEAST_SOLUTION 1e-3
/* Corrections must shrink by this factor to be worth another. */
#define RM_CONTRACTION 0.7
enum { RM_MOST_CORRECTIONS = 30 };
/* What changing the last bits of the dense rows may change in x, as ordinary rounding. */
#define RM_HARMLESS_CHANGE (4500 * DBL_EPSILON)
/* Beyond this condition, data that were rounded to nine digits decide no digit of x. */
#define RM_ILL_CONDITION 1e9
/* Beyond this one, x rests on small rows being as exact as large ones. Weights say so; bare rows may not. */
#define RM_ROWWISE_CONDITION 1e12
/* So many times the error of x explains a constraint's misfit. One so much larger again stands without a
 * known dependence. */
enum { RM_MISFIT_MARGIN = 4, RM_WIDE_MISFIT = 1000 };

/* ---- The null space ---- */

/* An entry below this share of its null vector's largest is rounding, where the true one is nearly always
 * zero. Left in an unknown of large units, it would be magnified by the square of their ratio to the others.
 */
#define RM_NULL_VECTOR_NOISE (64 * DBL_EPSILON)
/* Random vectors per test; all of them would have to be small by chance for a miss. */
enum { RM_NULL_TRIALS = 2 };
/* A random null vector moves the unknowns at which it has this share of its largest entry. */
#define RM_MOVED_SHARE 1e-9
/* Units within the first ratio leave errors about alike in both norms. Beyond the second they get weight
 * classes of their own in the second factorization. */
enum { RM_CLOSE_UNITS = 16, RM_SAFE_UNIT_RATIO = 1 << 10 };
/* A projection that could add more than this to the error of x is improved. */
#define RM_PROJECTION_ERROR 1e-10
/* A projection that shrinks x by more than this leaves rounding errors that are large beside it, and is
 * repeated. */
enum { RM_CANCELLATION = 64 };
/* A vector of which the repetitions leave less than this lay in the null space, and would shrink until it
 * underflows. */
#define RM_VANISHED_SHARE 0x1p-400
/* Of a projection by the second factorization, beside x. */
#define RM_PROJECTION_ACCURACY 1e-7
/* An entry of a null vector counts when it is so many times its uncertainty, which two random trials give and
 * may understate. A correction within the second multiple leaves nothing to correct. */
enum { RM_SIGNIFICANCE = 100, RM_SETTLED_NOISE = 1000 };
/* The uncertainty of an entry, beside its vector's largest, until it is measured. */
#define RM_UNCHECKED_NOISE 1e-8
/* The measurement's own error, beside the largest uncertainty in the vector. */
#define RM_LEAST_NOISE 0x1p-30
/* An entry that was cleared is taken to be truly zero if its uncertainty is below this share of the largest.
 */
#define RM_TRUSTED_ZERO 1e-12
/* A pivot moves to an entry that is so many times as large. So many moves per vector end a round. */
enum { RM_EXCHANGE_GAIN = 4, RM_EXCHANGES_PER_VECTOR = 8 };
/* A polish takes about so many times the work of a plain basis. */
enum { RM_POLISH_FACTOR = 20 };
/* A Gram matrix says nothing about a part of a column below this, which is magnified and looked at in the
 * next round. A round that starts with so small a sum of squared cosines is the last. */
#define RM_GRAM_PIVOT 1e-5
#define RM_SETTLED_COSINES 0.1

/* ---- Dense factorizations and dense rows ---- */

/* A blocked factorization takes a pivot that has this share of the largest entry outside its panel. */
#define RM_PIVOT_SHARE 0.25
/* A round of Cholesky QR is the last if the inverse of its cosines has at most this norm. */
#define RM_SETTLED_INVERSE 16.0
/* Less than this share of a column of H^T is rounding, and gives no direction. */
#define RM_LEAST_DIRECTION (DBL_EPSILON / 16)
/* A sparse column stays sparse if this share of it is new. Such directions are orthonormal to about epsilon
 * over its square, which a second projection squares again. */
#define RM_CLEAR_PIVOT 1e-2
/* Taking less than this from orthonormal columns leaves them so. */
#define RM_SETTLED_PROJECTION 1e-9
/* A place is weak if its column of H is more than so many powers of two above the rest. What a lesser one
 * loses is no more than that factor. */
enum { RM_WEAK_EXPONENT = 3 };
/* Gauss-Jordan elimination leaves rounding errors of about a tenth of this per column. */
#define RM_ECHELON_NOISE (4 * DBL_EPSILON)
/* A sum in a sketch is taken to stay below this times the largest term and the root of the number of places.
 */
#define RM_SKETCH_MARGIN 16.0

/* ---- Covariances ---- */

/* How far the two triangles may differ, beside the standard deviations: a matrix inverted or printed
 * elsewhere is not symmetric to the last bit. */
#define RM_SYMMETRY_TOLERANCE 1e-8
/* Decorrelation adds a light row to a heavy one. If other heavy rows then cancel the heavy one's entries, the
 * light row is known to epsilon times their ratio at best. */
#define RM_SAFE_BLOCK_RATIO 1e7

/* ---- Updates ---- */

/* A row that leaves multiplies R's errors by up to one over its redundancy, and at zero lowers the rank. */
#define RM_LEAST_REDUNDANCY 1e-4
/* R's error is measured when a row of less redundancy has left, when it may have grown this much, and after
 * every so many rows. It may be so many times that of a fresh factor. */
#define RM_SAFE_REDUNDANCY 1e-2
enum { RM_UNMEASURED_ERROR_GROWTH = 10000, RM_ROWS_PER_MEASUREMENT = 1024, RM_MOST_ERROR_GROWTH = 300 };
/* Beyond this condition a row's redundancy is too uncertain to withdraw it. Up to a tenth of it the old
 * estimate is kept. */
#define RM_HARD_CONDITION 1e7
/* The pivots need no test while their least margin is known to exceed this. */
#define RM_SAFE_MARGIN 1e3
#define RM_UPDATED_GROWTH (10 * RM_GROWTH_LIMIT)
/* A smaller share of its row in a dead column may only be a matter of that column's unit. */
#define RM_LEAST_DEAD_SHARE 0x1p-20

/* ---- Statistics ---- */

/* The errors of a well-posed network's sums grow with its size, and so does the cost of avoiding them. */
#define RM_SUM_ERROR_PER_UNKNOWN (1024 * DBL_EPSILON)
#define RM_LARGEST_SUM_ERROR 1e-7
/* The error of an entry of R beside its largest fellow; of one in a solve, before its division; of a leverage
 * at best. */
#define RM_ENTRY_ERROR (256 * DBL_EPSILON)
#define RM_SOLVE_ERROR (16 * DBL_EPSILON)
#define RM_LEVERAGE_ERROR (8 * DBL_EPSILON)
/* Down to this share, what the dense rows leave of a vector's square is found by subtraction. */
#define RM_LEAST_REMAINDER (1.0 / 64)
/* A pivot this many powers of two below the mean would swamp the selected inverse. So many are kept out of
 * it. */
enum { RM_LOOSE_EXPONENT = 8, RM_MOST_LOOSE = 16 };
/* An equation is uncontrolled if no more than this share of a blunder's square shows: the blunder would have
 * to exceed 30,000 standard deviations. A larger share is found to the relative accuracy below. */
#define RM_LEAST_VISIBLE 1e-8
#define RM_VISIBLE_TOLERANCE 1e-5
/* An update that leaves less than this share of a redundancy or a variance has cancelled. */
#define RM_LEAST_CARRIED 1e-3
/* A leverage from square roots with no more error than this is final: a solve's is of the same size. */
#define RM_ROOT_ERROR (RM_LEAST_VISIBLE / 16)
/* The residuals are corrected while the rounding of x shows in them by more than the first of these, and are
 * warned of beyond the second. */
#define RM_RESIDUAL_NOISE 1e-9
#define RM_DOUBTFUL_RESIDUALS 1e-4

#endif
