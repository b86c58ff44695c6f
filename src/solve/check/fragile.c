/* Dense rows among stiff weights.
 *
 * The dense rows meet R only when it is finished, so classes cannot protect them. That is harmless unless a
 * heavy dense row depends on other heavy rows: its rounding errors then outweigh what the light rows say, and
 * no correction through Q shows it. So the dense rows are taken twice, the second time with their last bits
 * changed, and a solver is fragile if its answer to a random right-hand side depends on that.
 *
 * A fragile solver of modest size is replaced by one with the dense rows in R. A large one is corrected by
 * the seminormal equations in extended precision, which leave an error of about (epsilon * condition)^2. */
#include "solve/check.h"
#include "solve/misfit.h"

/* The solution of least norm. */
static int solve(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                 rm_projector projector, const double *rhs, double *x)
{
    rm_misfit misfit;
    int status = rm_misfit_init(context, basic, rows, rhs, 1, &misfit);
    if (!status)
        status = rm_correct(&misfit, true, NULL, x);
    rm_misfit_release(&misfit);
    return status ? status : projector.apply(context, projector.data, 1, x);
}

static bool differ(int64_t n, const double *x, const double *y)
{
    const double size = rm_larger(1, rm_largest(n, x));
    for (int64_t j = 0; j < n; j++)
        if (!(fabs(x[j] - y[j]) <= RM_HARMLESS_CHANGE * size))
            return true;
    return false;
}

int rm_test_fragility(const rm_context *context, const rm_rows *rows, rm_basic *basic, rm_projector projector)
{
    if (!basic->factor->stiff || basic->dense.count == 0)
        return 0;
    /* The conflict is cleaned of rounding errors, so the test would not see what went with them. */
    basic->fragile = basic->factor->stiff_constraints && basic->conflict.misfit.columns > 0;
    if (basic->fragile)
        return 0;
    const int64_t n = rows->columns;
    rm_basic twin = *basic;
    twin.dense.shaken = true;
    twin.conflict = (rm_conflict){0};
    twin.border = (rm_border){0};
    double *x = rm_allocate(context, 2 * n + rows->count, sizeof *x);
    int status = x ? rm_random_rhs(context, rows, basic->factor->scale, x + 2 * n) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        status = rm_border_build(context, rows, &twin);
    if (!status)
        status = solve(context, rows, basic, projector, x + 2 * n, x);
    if (!status)
        status = solve(context, rows, &twin, projector, x + 2 * n, x + n);
    basic->fragile = !status && differ(n, x, x + n);
    rm_border_release(context, &twin);
    rm_free(context, x);
    return status;
}
