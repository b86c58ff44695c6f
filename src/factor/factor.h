/* The factor R of the scaled sparse rows (see scale.h), with the right-hand sides that rode along.
 *
 * An unknown's place is its rank in the final order of elimination: the plan's order, but for interchanges
 * and delays. Every place is one of three kinds. A hard pivot has a row of R made of constraints; a soft
 * pivot has one made of equations, from which the hard pivots were eliminated; a dead place has none, since
 * its column depends on earlier ones. With a row of the identity at each dead place R is square, and the
 * triangular solves treat it so.
 *
 * No pivot is accepted that would let R's unit triangular part grow large, so R is a diagonal matrix times
 * a well-conditioned one. The dense-row and least-norm stages rest on that. */
#ifndef RM_FACTOR_H
#define RM_FACTOR_H

#include "analyze/plan.h"
#include "base/arena.h"
#include "factor/scale.h"

/* The rows of R that one front finished. Supernodes are numbered as the plan's fronts. */
typedef struct {
    int32_t first; /* its places are first .. first + pivots + dead - 1, following the previous supernode's */
    int32_t hard;  /* how many of the pivots, the first ones, are hard */
    int32_t pivots; /* the dead places follow them */
    int32_t dead;
    int32_t width;
    int32_t *column; /* `width` places: its own in order, then, in any order, some of the parent's list */
    double *r;       /* a packed trapezoid (kernels.h) of `pivots` rows by `width` */
} rm_supernode;

/* Where the supernodes that updates moved have gone, and the storage that they left. */
enum { RM_MOST_HOLES = 256 };
enum { RM_AS_FACTORED, RM_IN_A_HOLE, RM_ON_ITS_OWN };

typedef struct {
    char *start, *end;
} rm_hole;

struct rm_holes {
    int count;
    rm_hole hole[RM_MOST_HOLES];
    uint8_t lodging[]; /* per supernode */
};

/* What updates have done since the factorization; see update.h. All zero if there was none. */
typedef struct {
    int64_t rows;          /* added or withdrawn */
    int32_t dense_rows;    /* added as dense rows */
    int64_t fresh_entries; /* of R before the first */
    double error_growth;   /* a bound on R's error, in units of a fresh factor's */
    double condition;      /* an estimate that still holds, or 0 */
} rm_history;

typedef struct {
    /* What a checkpoint holds. */
    int32_t columns, sides, supernodes, dense_count;
    rm_supernode *supernode;
    int32_t *parent;    /* per supernode, in postorder; -1 for a root */
    int32_t *order;     /* place -> column */
    int32_t *dense_row; /* the rows left out */
    double *scale;      /* per column */
    double unit[2];
    double *c;        /* columns by sides, row-major, by place: R x = c; zero at dead places */
    double tolerance; /* the relative one that was used */
    double largest;   /* the largest entry of a soft row, or of a hard one if there is none */
    double margin;    /* the least ratio of an accepted pivot to its threshold */
    double flops;
    double givens_share; /* of the merges' flops; NaN from a checkpoint that does not tell */
    int64_t delayed;     /* columns that some front handed to its parent */
    bool stiff;
    rm_history history;

    bool stiff_constraints;
    int32_t classes;
    uint8_t *weight_class; /* per row, if stiff; see rm_scales */
    bool rhs_changed;      /* since they rode along, so `c` is out of date */
    struct rm_stored_q
        *stored_q; /* Q, or NULL; always there when stiff, so such a factor is not checkpointed */

    struct rm_remainder *remainder; /* for rows with a junction, which keep no Q; else NULL */

    /* The owners of what the supernodes point to: each from rm_allocate, or empty. */
    int32_t *column_storage;
    double *r_storage;
    rm_arena overflow;
    struct rm_holes *holes; /* or NULL */
} rm_factor;

/* How a factorization will use threads and memory. */
typedef struct {
    int threads;
    int64_t kept_bytes; /* in the finished factor */
    int64_t peak_bytes; /* while factoring, the factor included */
} rm_factor_needs;

/* The most threads that fit in `budget` bytes (0: no limit), or else one. */
int rm_factor_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                      const rm_scales *scales, int64_t budget, rm_factor_needs *needs);

typedef struct {
    int64_t budget;  /* as for rm_factor_predict */
    double leniency; /* multiplies the limits of growth; see front/pivot.h */
    bool gives_up;   /* with RM_TOO_MANY_DELAYS, once delayed columns have cost far more than the plan */
    bool hasty;      /* on the scales of rm_scales_guess */
} rm_terms;

/* Statuses that leave no message. They do not depend on the threads. */
enum { RM_TOO_MANY_DELAYS = 1000, RM_TOO_HASTY /* a delay under hasty scales */ };

/* `needs` receives what rm_factor_predict would give. */
int rm_factor_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                     const rm_scales *scales, rm_terms terms, rm_factor_needs *needs, rm_factor **factor);

/* Also frees a factor that is only partly built, if it started zeroed. */
void rm_factor_free(const rm_context *context, rm_factor *factor);

/* Turns the plan's positions into places, and gives the factor its own copy of all it took from the plan. */
int rm_factor_renumber(const rm_context *context, const rm_plan *plan, rm_factor *factor);

/* Moves element j of an array of n to place[j]. */
int rm_permute(const rm_context *context, const int32_t *place, int64_t n, size_t size, void *array);

#endif
