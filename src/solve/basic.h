/* R together with the dense rows: all that a basic solution needs, which is zero at the dead places that no
 * dense row revives. Read-only once built. Vectors are scaled (x = scale * y), by place, columns by sides and
 * row-major. */
#ifndef RM_BASIC_H
#define RM_BASIC_H

#include "base/keys.h"
#include "solve/border.h"
#include "solve/triangular.h"

enum { RM_SOFT, RM_HARD, RM_DEAD };

typedef struct {
    int64_t rank, constraint_rank;
    int64_t dense_rows, delayed_columns, nnz_r;
    int threads; /* that the factorization asked for; fewer than the context's under a memory limit */
    int64_t predicted_bytes; /* as rm_solver_predict gives them; 0 after rm_solver_restore */
    double flops, givens_share;
    double condition;     /* estimate, for the scaled and weighted rows; NaN when the rank is 0 */
    double sensitivity;   /* the same, but among stiff weights for errors in proportion to each row */
    int64_t datum_defect; /* null directions that a datum leaves free; -1 without a datum */
    bool rank_doubtful;   /* a pivot lay close to the tolerance */
} rm_solver_facts;

enum { RM_ANSWER_GOOD, RM_ANSWER_DOUBTFUL, RM_ANSWER_UNTRUSTWORTHY };

typedef struct {
    int verdict;  /* RM_ANSWER_* */
    double error; /* estimated relative error of x */
    int steps;    /* corrections applied */
} rm_quality;

static inline int rm_verdict_on(double error)
{
    return error <= RM_DOUBTFUL_ERROR  ? RM_ANSWER_GOOD
           : error <= RM_USELESS_ERROR ? RM_ANSWER_DOUBTFUL
                                       : RM_ANSWER_UNTRUSTWORTHY;
}

struct rm_basic {
    rm_factor *factor;
    rm_triangular r;
    double *scale; /* per place */
    uint8_t *kind; /* per place: RM_SOFT, RM_HARD or RM_DEAD */
    int32_t hard, dead;
    int32_t *hard_place, *dead_place; /* ascending */
    rm_dense_rows dense;
    rm_conflict conflict;
    rm_border border;
    bool truncated; /* a dead column has left more than rounding; see rm_confirm_null_space */
    bool fragile;   /* see check/fragile.c */
    bool
        wants_narrow_classes; /* the rows did not confirm the rank, and narrower classes might find another */
    bool hasty;               /* see rm_scales_guess */
    bool has_own_plan;        /* see replan.h */
    rm_solver_facts facts;
};

static inline int32_t rm_nullity(const rm_basic *basic)
{
    return basic->dead - basic->border.revived;
}

static inline double rm_scale_at(const rm_basic *basic, int64_t place)
{
    return basic->scale[place];
}

static inline double rm_spread_of_units(const rm_factor *factor)
{
    double least = INFINITY, most = 0;
    for (int32_t j = 0; j < factor->columns; j++) {
        least = rm_smaller(least, factor->scale[j]);
        most = rm_larger(most, factor->scale[j]);
    }
    return most / least;
}

/* Makes a copy of an rm_basic stand for the sparse rows alone. */
static inline void rm_forget_dense_rows(rm_basic *copy)
{
    copy->dense = (rm_dense_rows){0};
    copy->conflict = (rm_conflict){0};
    copy->border = (rm_border){0};
}

/* Stages 1 to 4, with weight classes that span `class_spread` powers of two. The budget is as for
 * rm_solver_predict. Each of these two leaves NULL after a failure. */
int rm_basic_create(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int class_spread,
                    rm_terms terms, rm_basic **basic);
/* Stages 2 and 4 on a factor of these rows, which it takes over even when it fails. */
int rm_basic_restore(const rm_context *context, const rm_rows *rows, rm_factor *factor, rm_basic **basic);
/* For a problem that the solver sets itself. */
rm_context rm_inner_context(const rm_context *context);
void rm_basic_free(const rm_context *context, rm_basic *basic);

/* x = Qxx x, for the cofactor matrix Qxx of the basic solution, which is zero at the dead places that are not
 * revived. The caller's Qxx is unit[0]^2 scale Qxx scale, taken through the least-norm projection. */
int rm_apply_qxx(const rm_context *context, const rm_basic *basic, int32_t sides, double *x);

/* Completes vectors that are given at the dead places, and zero elsewhere, to null vectors of all rows. */
int rm_complete_null_vectors(const rm_context *context, const rm_basic *basic, int32_t count, double *x);

/* Gives the supernode's columns as ascending keys. */
void rm_sort_columns(const rm_supernode *supernode, int64_t *sorted);

/* R and its order, as rowmerge_export_r gives them but counted from 0. */
int rm_basic_export(const rm_context *context, const rm_basic *basic, int64_t *start, int64_t *column,
                    double *value, int64_t *order);

/* The memory that factoring and solving need at their peak, beyond the rows and the plan, if no pivot is
 * delayed. Parallelism is given up to stay within `budget` bytes (0: no limit); if even that is not enough,
 * the least need is returned. */
int rm_solver_predict(const rm_context *context, const rm_rows *rows, const rm_plan *plan, int64_t budget,
                      int64_t *bytes);

/* Its two halves, for a caller that has the scales: the factorization's part of a budget, and the whole need.
 */
int64_t rm_factor_budget(const rm_rows *rows, const rm_scales *scales, int64_t budget);
int64_t rm_total_bytes(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                       const rm_scales *scales, rm_factor_needs needs);

/* Whether the factor serves a step of a nonlinear fit, and needs neither an estimate of its condition nor a
 * check. */
static inline bool rm_basic_is_trusted(const rm_context *context, const rm_basic *basic)
{
    return context->damped && !basic->factor->stiff && basic->facts.dense_rows == 0 &&
           basic->facts.rank == basic->factor->columns;
}

#endif
