/* The least norm from a second sparse factorization, for null spaces too large for a basis.
 *
 * The part of x in R's null space is the z nearest to x with R z = 0. That is again a constrained problem,
 * with the identity for equations, and on R's own tree it has no fill beyond R's.
 *
 * For a datum the equations are those of the marked unknowns. The null space of that problem is the datum's
 * defect, and the least norm along it settles what the marks leave free. */
#include "solve/inner_rows.h"
#include "solve/nullspace/basis.h"

struct rm_second {
    const rm_basic *first;
    const uint8_t *marked;
    rm_rows rows; /* the identity first, weighted so that distance is in the caller's units */
    rm_basic *basic;
    rm_null_space idle;
};

double rm_second_flops(const rm_basic *basic)
{
    const rm_factor *factor = basic->factor;
    double flops = RM_FILL_COST * (double)basic->r.entries + (double)RM_SECOND_COLUMN_COST * factor->columns;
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
    return RM_SECOND_ENTRIES * (double)basic->r.entries +
           8.0 * basic->factor->columns * basic->border.revived;
}

/* The unit of an unknown of the second problem: the scaled one, or the caller's where its own least norm counts.
 */
static double unit_at(const struct rm_second *s, int64_t place)
{
    return s->marked ? 1 : rm_scale_at(s->first, place);
}

/* Takes the entry of a scaled unknown. */
static void put(struct rm_second *s, int32_t place, double entry)
{
    rm_inner_rows_put(&s->rows, place, entry * (unit_at(s, place) / rm_scale_at(s->first, place)));
}

/* Each row is divided by its largest entry, so that all fall in one class. */
static void add_rows(const rm_supernode *supernode, const int64_t *sorted, struct rm_second *s)
{
    for (int32_t i = 0; i < supernode->pivots; i++) {
        const double *r = supernode->r + rm_packed_offset(i, supernode->width);
        const double largest = rm_largest(supernode->width - i, r);
        const double inverse = rm_power_of_two(-rm_exponent(largest));
        for (int32_t j = i; j < supernode->width; j++)
            put(s, rm_key_place(sorted[j]), r[rm_key_index(sorted[j]) - i] * inverse);
        rm_inner_rows_close(&s->rows, RM_ROW_CONSTRAINT, 1);
    }
}

/* What the dense rows ask of a null vector of R. */
static void add_coupling(struct rm_second *s, int32_t count, rm_plan *plan)
{
    const rm_tall coupling = s->first->border.coupling;
    for (; plan->dense_count < count; plan->dense_count++) {
        for (int64_t k = 0; k < s->first->dead; k++)
            put(s, s->first->dead_place[k], coupling.value[k * coupling.stride + plan->dense_count]);
        plan->dense_row[plan->dense_count] = s->rows.count;
        rm_inner_rows_close(&s->rows, RM_ROW_CONSTRAINT | RM_ROW_DENSE, 1);
    }
}

/* The front of a supernode takes its rows of R, and the identity's rows of its places. */
static void add_front(const rm_supernode *supernode, const int64_t *sorted, int32_t first_row, rm_plan *plan)
{
    const int32_t f = plan->fronts++, places = supernode->pivots + supernode->dead;
    int32_t *row = plan->row + plan->row_start[f];
    for (int32_t j = 0; j < supernode->width; j++)
        plan->column[plan->column_start[f] + j] = rm_key_place(sorted[j]);
    for (int32_t k = 0; k < places; k++)
        *row++ = supernode->first + k;
    for (int32_t i = 0; i < supernode->pivots; i++)
        *row++ = first_row + i;
    plan->first_pivot[f + 1] = supernode->first + places;
    plan->column_start[f + 1] = plan->column_start[f] + supernode->width;
    plan->row_start[f + 1] = (int32_t)(row - plan->row);
}

static int begin_plan(const rm_context *context, const rm_factor *factor, int32_t dense, rm_plan **made)
{
    const int64_t n = factor->columns, fronts = factor->supernodes;
    int64_t widths = 0;
    for (int32_t b = 0; b < fronts; b++)
        widths += factor->supernode[b].width;
    rm_plan *plan = *made = rm_allocate_zeroed(context, 1, sizeof *plan);
    if (!plan || !(plan->order = rm_allocate(context, n, sizeof *plan->order)) ||
        !(plan->position = rm_allocate(context, n, sizeof *plan->position)) ||
        !(plan->parent = rm_allocate(context, fronts, sizeof *plan->parent)) ||
        !(plan->first_pivot = rm_allocate_zeroed(context, fronts + 1, sizeof *plan->first_pivot)) ||
        !(plan->column_start = rm_allocate_zeroed(context, fronts + 1, sizeof *plan->column_start)) ||
        !(plan->row_start = rm_allocate_zeroed(context, fronts + 1, sizeof *plan->row_start)) ||
        !(plan->column = rm_allocate(context, widths, sizeof *plan->column)) ||
        !(plan->row = rm_allocate(context, 2 * n, sizeof *plan->row)) ||
        !(plan->dense_row = rm_allocate(context, dense, sizeof *plan->dense_row)))
        return ROWMERGE_OUT_OF_MEMORY;
    plan->columns = factor->columns;
    memcpy(plan->parent, factor->parent, (size_t)fronts * sizeof *plan->parent);
    for (int32_t j = 0; j < n; j++)
        plan->order[j] = plan->position[j] = j;
    return 0;
}

static int pose(const rm_context *context, struct rm_second *s, rm_plan **plan)
{
    const rm_basic *basic = s->first;
    const rm_factor *factor = basic->factor;
    const int32_t n = factor->columns, dense = s->marked ? basic->border.revived : 0;
    rm_rows *rows = &s->rows;
    if (n > INT32_MAX / 2)
        return rm_fail(context, ROWMERGE_OUT_OF_MEMORY, "too many unknowns for a null space of this size");
    int64_t *sorted = rm_allocate(context, basic->r.widest, sizeof *sorted);
    int status = sorted ? begin_plan(context, factor, dense, plan) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_inner_rows_init(context, 2 * n - basic->dead + dense, n, 0,
                                    n + basic->r.entries + (int64_t)dense * basic->dead, rows);
    for (int32_t j = 0; j < n && !status; j++) {
        put(s, j, 1);
        rm_inner_rows_close(rows, 0, !s->marked || s->marked[j] ? rm_scale_at(basic, j) : 0);
    }
    for (int32_t b = 0; b < factor->supernodes && !status; b++) {
        rm_sort_columns(&factor->supernode[b], sorted);
        add_front(&factor->supernode[b], sorted, rows->count, *plan);
        add_rows(&factor->supernode[b], sorted, s);
    }
    if (!status)
        add_coupling(s, dense, *plan);
    rm_free(context, sorted);
    return status ? status : rm_plan_measure(context, rows, *plan);
}

/* Here the units are weights, and narrow classes keep rounding from crossing them. */
int rm_second_create(const rm_context *context, const rm_basic *basic, const uint8_t *marked,
                     struct rm_second **second)
{
    const int class_spread =
        rm_spread_of_units(basic->factor) > RM_SAFE_UNIT_RATIO ? RM_UNIT_CLASS : RM_WIDE_CLASS;
    const rm_context inner = rm_inner_context(context);
    rm_plan *plan = NULL;
    struct rm_second *s = *second = rm_allocate_zeroed(context, 1, sizeof *s);
    if (!s)
        return ROWMERGE_OUT_OF_MEMORY;
    *s = (struct rm_second){basic, .marked = marked};
    int status = pose(context, s, &plan);
    if (!status)
        status = rm_basic_create(&inner, &s->rows, plan, class_spread, (rm_terms){.leniency = 1}, &s->basic);
    rm_plan_free(context, plan);
    return status || !marked ? status : rm_null_space_create(&inner, &s->rows, s->basic, &s->idle);
}

int32_t rm_second_idle(const struct rm_second *second)
{
    return rm_nullity(second->basic);
}

void rm_second_free(const rm_context *context, struct rm_second *second)
{
    if (!second)
        return;
    rm_null_space_release(context, &second->idle);
    rm_basic_free(context, second->basic);
    rm_inner_rows_release(context, &second->rows);
    rm_free(context, second);
}

/* Moves vectors between the first factor's places, in the caller's units, and the second's, scaled. `power` is 1
 * for unknowns and -1 for functions of them. */
static void move(const struct rm_second *s, int64_t sides, bool inwards, int power, double *outer,
                 double *inner)
{
    for (int64_t j = 0; j < s->rows.columns; j++) {
        const double unit = power > 0 ? rm_scale_at(s->basic, j) : 1 / rm_scale_at(s->basic, j);
        double *x = outer + s->basic->factor->order[j] * sides, *y = inner + j * sides;
        for (int64_t k = 0; k < sides && inwards; k++)
            y[k] = x[k] / unit;
        for (int64_t k = 0; k < sides && !inwards; k++)
            x[k] = y[k] * unit;
    }
}

static int settle_idle(const rm_context *inner, const struct rm_second *s, int32_t sides, double *x,
                       double *spare)
{
    if (!s->marked || rm_second_idle(s) == 0)
        return 0;
    move(s, sides, true, 1, x, spare);
    const int status = rm_least_norm_apply(inner, &s->idle, sides, spare);
    move(s, sides, false, 1, x, spare);
    return status;
}

int rm_second_split(const rm_context *context, const struct rm_second *second, bool null_part, int32_t sides,
                    double *x)
{
    const rm_context inner = rm_inner_context(context);
    const int64_t n = second->rows.columns, m = second->rows.count;
    double *rhs = rm_allocate_zeroed(context, (m + 2 * n) * sides, sizeof *rhs);
    if (!rhs)
        return ROWMERGE_OUT_OF_MEMORY;
    double *z = rhs + m * sides, *given = z + n * sides;
    for (int64_t j = 0; j < n; j++)
        for (int64_t at = j * sides; at < (j + 1) * sides; at++) {
            rhs[at] = x[at] / rm_scale_at(second->first, j);
            given[at] = x[at] / unit_at(second, j);
        }
    rm_quality quality;
    int status = rm_checked_solve(&inner, second->basic, (rm_projector){0},
                                  (rm_sides){&second->rows, rhs, sides, .beside = given}, z, &quality);
    if (!status &&
        ((!second->marked && second->basic->dead > 0) || !(quality.error <= RM_PROJECTION_ACCURACY)))
        status = rm_fail(context, ROWMERGE_UNTRUSTWORTHY,
                         "the solution of least norm cannot be found to any accuracy");
    for (int64_t j = 0; j < n && !status; j++)
        for (int32_t k = 0; k < sides; k++)
            x[j * sides + k] =
                (null_part ? 0 : x[j * sides + k]) + (null_part ? 1 : -1) * z[k * n + j] * unit_at(second, j);
    if (!status && !null_part)
        status = settle_idle(&inner, second, sides, x, z);
    rm_free(context, rhs);
    return status;
}

/* With the cofactors Z of the second problem and the marks S, this is (I - S Z) after the idle projection. */
int rm_second_transposed(const rm_context *context, const struct rm_second *second, int32_t sides, double *x)
{
    const rm_context inner = rm_inner_context(context);
    const int64_t length = (int64_t)second->rows.columns * sides;
    double *y = rm_allocate(context, 2 * length, sizeof *y);
    int status = y ? settle_idle(&inner, second, sides, x, y) : ROWMERGE_OUT_OF_MEMORY;
    if (!status) {
        move(second, sides, true, -1, x, y);
        status = rm_apply_qxx(&inner, second->basic, sides, y);
        move(second, sides, false, 1, y + length, y);
    }
    const double unit = second->basic->factor->unit[0];
    for (int64_t at = 0; at < length && !status; at++)
        x[at] -= second->marked[at / sides] ? y[length + at] * unit * unit : 0;
    rm_free(context, y);
    return status;
}
