/* What the statistics hold. With the solver's scaled unknowns, by place, the basic solution has the cofactors
 *
 *     Q0 = R^-1 (D - U U^T + B G G^T B^T) R^-T = Z - Y1 Y1^T + Y2 Y2^T + Y3 Y3^T.
 *
 * D is 1 at the soft places that are not weak. U, B = [U, unit vectors of the listed places] and the
 * gain G come from the border (solve/border.h) and give Y1 and Y2. Y3 holds the
 * columns of R^-1 at a few loose places (low_rank.c), and Z the rest of D. The caller's Qxx is T S Q0 S T^T,
 * where the diagonal S gives the caller's units and T leads from any solution to the chosen one.
 *
 * Sums of these terms are quick but may cancel, so each comes with an estimate of its rounding error. Where
 * that is too large, the result is computed again by triangular solves, as a sum of squares. */
#ifndef RM_STATISTICS_STATE_H
#define RM_STATISTICS_STATE_H

#include <math.h>

#include "statistics/inverse/inverse.h"
#include "statistics/statistics.h"

typedef struct {
    double value, error;
} rm_estimate;

/* Some columns of V and K in T = I - V K^T, which are zero outside the places first .. first + rows - 1. They
 * are in the caller's units, and all is row-major. Two parts are disjoint, or one lies within the other. */
typedef struct rm_null_part {
    int32_t first, rows, vectors;
    int32_t outer_vectors;            /* of all the parts around it */
    const struct rm_null_part *outer; /* the nearest of them, or NULL */
    double *v, *k;
    double *correction; /* rows by vectors: T S Z S T^T = S Z S - V correction^T - correction V^T */
    double *m;  /* supernodes of K^T S Z S K: its vectors by its own, then by those of each part around it */
    double *ky; /* vectors by Y's columns: K^T S Y */
    /* Per vector: the size of the terms of K^T S Z S K, as a standard deviation, and of those of K^T S Y. */
    double *z_spread, *y_spread;
} rm_null_part;

/* T is the identity outside the parts. If the null space is too large for a basis there are no parts, and the
 * solver applies T, which then changes the places listed in `moved` alone. */
typedef struct {
    int32_t parts;
    int32_t most_vectors; /* that are not zero at one place */
    bool nested;          /* otherwise Z couples no two parts, and `correction` is zero outside its own */
    rm_null_part *part;
    int32_t *innermost; /* per place: its smallest part, or -1; NULL without parts */
    rm_null_space own;  /* empty where the solver's own serves */
    double *storage, *m_storage;
    int32_t moved_count;
    int32_t *moved; /* ascending */
    /* What its errors add to the standard deviation of a function whose largest entry is 1. 0 if
     * the units are too close for that to matter. */
    double blur;
} rm_projection;

/* How rounding errors spread in Z or in Y; see noise.c. Both are by place. */
typedef struct {
    double *deviation;
    double *probe; /* RM_PROBES per place */
} rm_noise;

/* How a cofactor is computed: as a sum; as one that needs a solve for some nested parts; by solves; or by
 * solves and the solver's projection. */
enum { RM_BY_SUMS, RM_BY_INNER_SUMS, RM_BY_SOLVES, RM_BY_PROJECTION };

/* The ways of gram/gram.h. */
enum { RM_SUMS_AND_ROOTS = 1, RM_SWEEPS = 2, RM_ALL_WAYS = 3 };

/* Per equation; see reliability/equation.h. Until it is complete, a redundancy of NaN is still to be found.
 */
typedef struct {
    int32_t equations;
    bool complete;
    double *redundancy;
    double *visible; /* c^T P c / c^T c: the share of a blunder's square that shows in the residuals */
    double *length, *variance; /* |c| and p^T P p; NULL without a covariance */
    float *error;              /* that updates have added to `visible`; NULL before the first */
} rm_reliability;

/* All variances by unknown, as an update has carried them. */
typedef struct {
    double *value; /* or NULL */
    double error;  /* relative, of the worst */
    bool asked;    /* for all variances, since the factor last changed */
} rm_known_variances;

struct rm_statistics {
    const rm_input *input;
    const rm_rows *rows; /* the solver's */
    const rm_null_space *null;
    const rm_basic *basic;
    double tolerance;  /* the error accepted in a sum, relative to a variance or to a leverage of 1 */
    int32_t *place;    /* per unknown */
    int32_t *owner;    /* per place: its supernode */
    uint8_t *counted;  /* D */
    uint8_t *inverted; /* D without the loose places */
    rm_border_terms border;

    /* Made by rm_statistics_invert. */
    bool has_inverse;
    rm_inverse inverse;
    rm_tall y;                 /* [Y1 Y2 Y3]; Y1 has a column per row of the border */
    rm_noise z_noise, y_noise; /* the second is empty if Y is */
    /* Dense rows join all unknowns, so any of them may have this much of another's deviation by error. */
    double leak;

    /* Made for the first cofactor. */
    rm_projection projection;
    uint8_t *method;  /* per place: RM_BY_* for its variance, and the least careful for its other cofactors */
    double *variance; /* per place; negative until it is known */

    /* Made for the first redundancy number, or carried through an update. */
    rm_reliability reliability;
    rm_known_variances known;
};

/* The shares of a call's progress. */
static const double rm_inversion_share = 0.4, rm_sums_share = 0.2, rm_solves_share = 0.2;

/* S */
static inline double rm_unit_at(const rm_basic *basic, int64_t place)
{
    return rm_scale_at(basic, place) * basic->factor->unit[0];
}

/* Of a supernode's own place i; R has the identity's row at a dead one. */
static inline double rm_pivot_size(const rm_supernode *supernode, int32_t i)
{
    return i < supernode->pivots ? fabs(supernode->r[rm_packed_offset(i, supernode->width)]) : 1;
}

static inline bool rm_part_holds(const rm_null_part *part, int32_t place)
{
    return place >= part->first && place < part->first + part->rows;
}

/* The smallest part that holds a place, or NULL. */
static inline const rm_null_part *rm_part_of(const rm_projection *projection, int32_t place)
{
    const int32_t number = projection->innermost ? projection->innermost[place] : -1;
    return number < 0 ? NULL : &projection->part[number];
}

/* Where a place's row begins in a part's V, K and correction. */
static inline int64_t rm_part_row(const rm_null_part *part, int32_t place)
{
    return (int64_t)(place - part->first) * part->vectors;
}

/* The sign of a column of Y in Q0. */
static inline double rm_sign_of(const rm_statistics *statistics, int32_t column)
{
    return column < statistics->border.rows ? -1 : 1;
}

/* statistics.c: makes Z, Y and their noises, unless they are there. */
int rm_statistics_invert(const rm_context *context, rm_statistics *statistics);

/* low_rank.c: fills in `y` and `leak` unless they are there, and takes the loose places out of `inverted`. */
int rm_low_rank_build(const rm_context *context, rm_statistics *statistics);

/* noise.c: fills in both noises. */
int rm_noise_find(const rm_context *context, rm_statistics *statistics);
void rm_noise_release(const rm_context *context, rm_noise *noise);
/* The size of the terms behind a^T Z a, as a standard deviation, or behind a^T Y. a has `count` entries. */
double rm_noise_size(const rm_noise *noise, int32_t count, const int32_t *place, const double *value,
                     int64_t stride);
/* The error of a sum from both sizes, and from the square of its a^T Y. */
double rm_sum_error(double z_size, double y_size, double y_square);

/* projection.c */
int rm_projection_build(const rm_context *context, rm_statistics *statistics);
void rm_projection_release(const rm_context *context, rm_projection *projection);

/* Whether the errors of the solver's projection spoil the variance of a function with this largest entry. */
static inline bool rm_is_blurred(const rm_statistics *statistics, double largest, double variance)
{
    return largest * statistics->projection.blur > RM_LARGEST_SUM_ERROR * sqrt(fabs(variance));
}

/* s_transformation.c: fills in what depends on Z and Y, once the parts have their V and K. */
int rm_s_transformation_find(const rm_context *context, rm_statistics *statistics);

/* responses.c: gives each column of a root of Qxx to `visit`, by unknown. */
int rm_responses_visit(const rm_context *context, const rm_statistics *statistics,
                       void (*visit)(void *data, const double *x), void *data);

/* least_norm.c: the diagonal of T Z T^T without the dense rows, scaled and by place. */
int rm_least_norm_diagonal(const rm_context *context, const rm_statistics *statistics, rm_estimate *diagonal);
/* moved.c: fills in those variances at the moved places that sums can give. */
int rm_moved_variances_find(const rm_context *context, const rm_statistics *statistics);

/* variances.c */
/* Makes the projection, the methods and the variances that sums can give. */
int rm_variances_prepare(const rm_context *context, rm_statistics *statistics);
/* Makes the variances known at these places, which ascend. */
int rm_variances_settle(const rm_context *context, rm_statistics *statistics, int64_t count,
                        const int32_t *place);
/* Qxx's entry at two places, from Z's. Among nested parts, each that holds i must hold j. If more hold j, `z`
 * is Z's product with the vector that rm_path_load_unknown gives for those. */
double rm_cofactor_sum(const rm_statistics *statistics, int32_t i, int32_t j, double z);

/* functions.c: once the projection is made and the functions are marked. Without sweeps, some blocks may be
 * left as they were. */
int rm_functions_serve(const rm_context *context, const rm_statistics *statistics, const rm_functions *f,
                       unsigned ways, double share);

/* redundancy.c: makes room for the input's equations, of which the new ones are NaN. */
int rm_reliability_grow(const rm_context *context, const rm_input *input, rm_reliability *r);
void rm_reliability_release(const rm_context *context, rm_reliability *r);

#endif
