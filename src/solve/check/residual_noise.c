/* What the last bits of the rows do to x by way of the residuals.
 *
 * An error E in the rows moves x by (A^T A)^-1 E^T r, which grows with the square of the ratio between rows
 * that contradict each other and the light ones that decide x. Corrections through Q repeat that error rather
 * than show it, and among constraints no condition number tells of it. It shows as the difference between
 * R^-T A^T r and Q^T r. A weight class is merged apart and its rank is exact, so the difference is taken for
 * each class's residuals, at its own pivots. Without Q only the constraints matter, and their Q^T r is zero.
 * The sums may be exact by chance, and both sides share the rounding errors of R's heavier rows, so errors are added to both at random. */
#include "base/scratch.h"
#include "factor/stored_q.h"
#include "solve/misfit.h"

typedef struct {
    const rm_misfit *misfit;
    const rm_factor *factor;
    int32_t classes;
    double *residual; /* per row, weighted; zero for a dense one */
    double *z, *c;    /* per place and class */
    double *spread;   /* per row and class */
    uint8_t *owner;   /* per place: its class */
    double *noise;    /* per place */
    double pull;      /* the largest residual beside its row, in units of x */
} comparison;

static int32_t class_of_row(const comparison *c, int32_t i)
{
    if (c->factor->stiff)
        return c->factor->weight_class[i];
    return rm_rows_is_constraint(c->misfit->rows, i) ? 0 : RM_NO_CLASS;
}

static int32_t class_of_place(const comparison *c, int64_t place)
{
    const int kind = c->misfit->basic->kind[place];
    if (c->factor->stiff && kind != RM_DEAD)
        return c->factor->weight_class[c->factor->stored_q->pivot_slot[place]];
    return kind == RM_HARD ? 0 : RM_NO_CLASS;
}

/* Adds up the sides, each relative to its x, and with signs that keep like ones from cancelling. */
static int add_residuals(const comparison *c, bool constraints, const double *size)
{
    const rm_misfit *m = c->misfit;
    double *values = rm_allocate(m->context, (int64_t)m->rows->count * m->sides, sizeof *values);
    const int status = values ? rm_misfit_values(m, constraints, values) : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t side = 0; side < m->sides && !status; side++) {
        const double share = size[side] > 0 ? rm_scatter((uint64_t)side) / size[side] : 0;
        for (int64_t i = 0; i < m->rows->count; i++)
            c->residual[i] += values[i * m->sides + side] * share;
    }
    for (int32_t k = 0; k < c->factor->dense_count; k++)
        c->residual[c->factor->dense_row[k]] = 0;
    rm_free(m->context, values);
    return status;
}

/* z = R^-T A^T r. The gradient by column passes through `c`, which starts at zero. */
static int reduce_by_r(comparison *c, void *buffer)
{
    const rm_rows *rows = c->misfit->rows;
    const int64_t classes = c->classes;
    for (int32_t i = 0; i < rows->count; i++) {
        const int32_t weight_class = class_of_row(c, i);
        if (weight_class == RM_NO_CLASS || c->residual[i] == 0)
            continue;
        const rm_row row = rm_rows_get(rows, i, buffer);
        const double multiplier = rm_row_multiplier(rows, c->factor->unit, i);
        c->pull =
            rm_larger(c->pull, fabs(c->residual[i]) / (multiplier * rm_scaled_size(row, c->factor->scale)));
        const uint64_t signs = rm_scramble((uint64_t)i);
        const double shaken[2] = {c->residual[i] * (1 - DBL_EPSILON), c->residual[i] * (1 + DBL_EPSILON)};
        for (int32_t k = 0; k < row.count; k++)
            c->c[row.column[k] * classes + weight_class] +=
                row.value[k] * c->factor->scale[row.column[k]] * multiplier * shaken[signs >> k % 64 & 1];
    }
    for (int64_t j = 0; j < rows->columns; j++)
        memcpy(c->z + j * classes, c->c + c->factor->order[j] * classes, (size_t)classes * sizeof *c->z);
    return rm_solve_forward(c->misfit->context, &c->misfit->basic->r, c->classes, c->z);
}

static int reduce_by_q(const comparison *c)
{
    for (int32_t i = 0; i < c->misfit->rows->count; i++)
        if (class_of_row(c, i) != RM_NO_CLASS)
            c->spread[(int64_t)i * c->classes + class_of_row(c, i)] = c->residual[i];
    return rm_stored_q_apply(c->misfit->context, c->factor->stored_q, &c->misfit->basic->r.tasks, c->classes,
                             c->spread, c->c);
}

/* The rows of R pass each class's gradient on to its own pivots, with an error in every entry that is in
 * proportion to the row. */
static void shake_r(const comparison *c)
{
    const rm_supernode *end = c->factor->supernode + c->factor->supernodes;
    for (const rm_supernode *supernode = c->factor->supernode; supernode < end; supernode++) {
        for (int32_t i = 0, place = supernode->first; i < supernode->pivots; i++, place++) {
            const double *r = supernode->r + rm_packed_offset(i, supernode->width) - i;
            const double *z = c->z + (int64_t)place * c->classes;
            c->noise[place] = DBL_EPSILON / 2 * rm_scatter((uint64_t)place) * c->noise[place] / r[i];
            if (c->owner[place] + 1 >= c->classes)
                continue;
            const double size = rm_largest(supernode->width - i, r + i);
            for (int32_t j = i + 1; j < supernode->width; j++) {
                const int32_t column = supernode->column[j], owner = c->owner[column];
                if (owner > c->owner[place] && owner != RM_NO_CLASS && r[j] != 0)
                    c->noise[column] = rm_larger(c->noise[column], size * fabs(z[owner]));
            }
        }
    }
}

/* Leaves in `c` the change of x that the difference asks for. */
static int find_effect(const comparison *c)
{
    const rm_basic *basic = c->misfit->basic;
    for (int64_t j = 0; j < c->factor->columns; j++)
        c->owner[j] = (uint8_t)class_of_place(c, j);
    shake_r(c);
    for (int64_t j = 0; j < c->factor->columns; j++) {
        const int64_t at = j * c->classes + c->owner[j];
        c->c[j] = c->z[j] =
            c->owner[j] == RM_NO_CLASS ? 0 : c->z[at] - (c->factor->stiff ? c->c[at] : 0) + c->noise[j];
    }
    const int status = rm_border_solve(c->misfit->context, basic, 1, NULL, c->c);
    for (int32_t k = 0; k < basic->hard; k++)
        c->c[basic->hard_place[k]] = c->z[basic->hard_place[k]];
    return status ? status : rm_solve_backward(c->misfit->context, &basic->r, 1, c->c);
}

int rm_residual_noise(const rm_misfit *misfit, const double *x, const double *size, double *error)
{
    const rm_rows *rows = misfit->rows;
    const rm_solver_facts facts = misfit->basic->facts;
    const rm_factor *factor = misfit->basic->factor;
    const bool of_constraints =
        facts.constraint_rank < rows->constraints && (factor->stiff || misfit->basic->dense.constraints == 0);
    const bool of_equations =
        factor->stiff && facts.rank - facts.constraint_rank < rows->count - rows->constraints;
    *error = 0;
    if (!of_constraints && !of_equations)
        return 0;
    rm_scratch scratch = {.context = misfit->context};
    comparison c = {misfit, factor, .classes = factor->stiff ? factor->classes : 1};
    c.residual = rm_scratch_zeroed(&scratch, rows->count, sizeof *c.residual);
    c.z = rm_scratch_take(&scratch, (int64_t)rows->columns * c.classes, sizeof *c.z);
    c.c = rm_scratch_zeroed(&scratch, (int64_t)rows->columns * c.classes, sizeof *c.c);
    c.spread =
        rm_scratch_zeroed(&scratch, factor->stiff ? (int64_t)rows->count * c.classes : 0, sizeof *c.spread);
    c.owner = rm_scratch_take(&scratch, rows->columns, sizeof *c.owner);
    c.noise = rm_scratch_zeroed(&scratch, rows->columns, sizeof *c.noise);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    int status = scratch.status;
    rm_misfit_move_to(misfit, x, NULL);
    if (!status && of_constraints)
        status = add_residuals(&c, true, size);
    if (!status && of_equations)
        status = add_residuals(&c, false, size);
    if (!status)
        status = reduce_by_r(&c, buffer);
    if (!status && factor->stiff)
        status = reduce_by_q(&c);
    if (!status && !(status = find_effect(&c)))
        *error = rm_largest(rows->columns, c.c) / rm_larger(1, RM_LEAST_SOLUTION * c.pull);
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(misfit->context, rows);
}
