/* The least norm from a second sparse factorization, for null spaces too large for a basis.
 *
 * The part of x in R's null space is the z nearest to x with R z = 0. That is again a constrained problem,
 * with the identity for equations, and in the order of the places it has no fill beyond R's own. */
#include "solve/inner_rows.h"
#include "solve/nullspace/basis.h"

struct rm_second {
    rm_rows rows; /* the identity first, weighted so that distance is in the caller's units */
    rm_basic *basic;
};

double rm_second_flops(const rm_basic *basic)
{
    const rm_factor *factor = basic->factor;
    double flops =
        (double)RM_ANALYSIS_COST * (double)basic->r.entries + (double)RM_SECOND_COLUMN_COST * factor->columns;
    for (const rm_supernode *supernode = factor->supernode;
         supernode < factor->supernode + factor->supernodes; supernode++)
        flops += (double)(RM_SECOND_UPDATE_COST * supernode->pivots + supernode->dead) * supernode->width *
                 supernode->width;
    /* Each direction that the dense rows see takes two more solves. */
    return flops * (1 + basic->border.revived / 8.0);
}

/* R's entries as rows, as a graph and as another R; and the vectors of a solve for what the dense rows see.
 */
double rm_second_entries(const rm_basic *basic)
{
    return 3.5 * (double)basic->r.entries + 8.0 * basic->factor->columns * basic->border.revived;
}

/* Each row is divided by its largest entry, so that all fall in one class. */
static void add_supernode(const rm_supernode *supernode, int64_t *sorted, rm_rows *rows)
{
    rm_sort_columns(supernode, sorted);
    for (int32_t i = 0; i < supernode->pivots; i++) {
        const double *r = supernode->r + rm_packed_offset(i, supernode->width);
        const double largest = rm_largest(supernode->width - i, r);
        const double inverse = rm_power_of_two(-rm_exponent(largest));
        for (int32_t j = i; j < supernode->width; j++)
            rm_inner_rows_put(rows, rm_key_place(sorted[j]), r[rm_key_index(sorted[j]) - i] * inverse);
        rm_inner_rows_close(rows, RM_ROW_CONSTRAINT, 1);
    }
}

static int pose(const rm_context *context, const rm_basic *basic, rm_rows *rows)
{
    const rm_factor *factor = basic->factor;
    const int32_t n = factor->columns;
    if (n > INT32_MAX / 2)
        return rm_fail(context, ROWMERGE_OUT_OF_MEMORY, "too many unknowns for a null space of this size");
    int64_t *sorted = rm_allocate(context, basic->r.widest, sizeof *sorted);
    const int status =
        sorted ? rm_inner_rows_init(context, 2 * n - basic->dead, n, 0, n + basic->r.entries, rows)
               : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t j = 0; j < n && !status; j++) {
        rm_inner_rows_put(rows, j, 1);
        rm_inner_rows_close(rows, 0, rm_scale_at(basic, j));
    }
    for (int32_t b = 0; b < factor->supernodes && !status; b++)
        if (factor->supernode[b].pivots > 0)
            add_supernode(&factor->supernode[b], sorted, rows);
    rm_free(context, sorted);
    return status;
}

/* Here the units are weights, and narrow classes keep rounding from crossing them. */
int rm_second_create(const rm_context *context, const rm_basic *basic, struct rm_second **second)
{
    const int class_spread =
        rm_spread_of_units(basic->factor) > RM_SAFE_UNIT_RATIO ? RM_UNIT_CLASS : RM_WIDE_CLASS;
    rm_context inner = rm_inner_context(context, RM_ORDERING_NATURAL);
    inner.options.dense_rows = RM_DENSE_NONE;
    *second = rm_allocate_zeroed(context, 1, sizeof **second);
    const int status = *second ? pose(context, basic, &(*second)->rows) : ROWMERGE_OUT_OF_MEMORY;
    return status ? status
                  : rm_basic_of_inner_rows(&inner, &(*second)->rows, class_spread, &(*second)->basic);
}

void rm_second_free(const rm_context *context, struct rm_second *second)
{
    if (!second)
        return;
    rm_basic_free(context, second->basic);
    rm_inner_rows_release(context, &second->rows);
    rm_free(context, second);
}

int rm_second_project_out(const rm_context *context, const struct rm_second *second, int32_t sides, double *x)
{
    const rm_context inner = rm_inner_context(context, RM_ORDERING_NATURAL);
    const int64_t n = second->rows.columns;
    double *rhs = rm_allocate_zeroed(context, (second->rows.count + n) * sides, sizeof *rhs);
    if (!rhs)
        return ROWMERGE_OUT_OF_MEMORY;
    double *z = rhs + (int64_t)second->rows.count * sides;
    const double *scale = second->rows.root_weight;
    for (int64_t j = 0; j < n; j++)
        for (int32_t k = 0; k < sides; k++)
            rhs[j * sides + k] = x[j * sides + k] / scale[j];
    rm_quality quality;
    int status = rm_checked_solve(&inner, second->basic, (rm_projector){0},
                                  (rm_sides){&second->rows, rhs, sides, rhs}, z, &quality);
    if (!status && (second->basic->dead > 0 || !(quality.error <= RM_PROJECTION_ACCURACY)))
        status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                         "the solution of least norm cannot be found to any accuracy");
    for (int64_t j = 0; j < n && !status; j++)
        for (int32_t k = 0; k < sides; k++)
            x[j * sides + k] -= z[k * n + j] * scale[j];
    rm_free(context, rhs);
    return status;
}
