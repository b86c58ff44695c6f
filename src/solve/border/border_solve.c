/* Takes a right-hand side through the small problem of the dense rows. */
#include <string.h>

#include "base/blas.h"
#include "solve/basic.h"

static void keep_soft_places(const rm_basic *basic, int64_t sides, double *u)
{
    for (int32_t k = 0; k < basic->hard; k++)
        memset(u + basic->hard_place[k] * sides, 0, (size_t)sides * sizeof *u);
    for (int32_t k = 0; k < basic->dead; k++)
        memset(u + basic->dead_place[k] * sides, 0, (size_t)sides * sizeof *u);
}

/* The right-hand sides that have the gradient which follows `given`. The gain is applied twice, since the
 * rounding errors of its product with itself would not keep to the weak directions, and corrections would
 * diverge. */
static const double *find_rhs(const rm_context *context, const rm_border *border, int64_t sides,
                              const double *given, double *rhs)
{
    const int64_t hard = border->hard, k = border->unknowns, rows = border->rows + k - border->revived;
    memcpy(rhs, given, (size_t)(hard * sides) * sizeof *rhs);
    rm_multiply(context, true, false, rows - hard, sides, k, 1, border->gain + hard, rows,
                given + border->rows * sides, sides, 0, rhs + hard * sides, sides);
    return rhs;
}

static int solve(const rm_context *context, const rm_basic *basic, bool normal, int64_t sides,
                 const double *dense, double *u)
{
    const rm_border *border = &basic->border;
    const int64_t p = border->rows, k = border->unknowns, rows = p + k - border->revived;
    const size_t row_bytes = (size_t)sides * sizeof *u;
    if (p == 0) {
        keep_soft_places(basic, sides, u);
        return 0;
    }
    /* The dense rows' right-hand sides, then u in the small problem's unknowns, its solution, and room for
     * find_rhs. */
    double *given = rm_allocate_zeroed(context, (p + 2 * k + rows) * sides, sizeof *given);
    if (!given)
        return ROWMERGE_OUT_OF_MEMORY;
    double *reduced = given + p * sides, *y = reduced + k * sides;
    for (int64_t d = 0; dense && d < p; d++)
        memcpy(given + d * sides, dense + border->dense[d] * sides, row_bytes);
    for (int64_t e = p; e < k; e++)
        memcpy(reduced + e * sides, u + border->place[e - p] * sides, row_bytes);
    keep_soft_places(basic, sides, u);
    int status = rm_tall_reduce(context, border->span, (int32_t)sides, u, reduced);
    const double *rhs = normal ? find_rhs(context, border, sides, given, y + k * sides) : given;
    rm_multiply(context, false, false, k, sides, rows, 1, border->gain, rows, rhs, sides, 0, y, sides);
    for (int64_t at = 0; at < p * sides; at++)
        y[at] -= reduced[at];
    if (!status)
        status = rm_tall_expand(context, border->span, (int32_t)sides, 1, y, u);
    for (int64_t e = p; e < k; e++)
        memcpy(u + border->place[e - p] * sides, y + e * sides, row_bytes);
    rm_free(context, given);
    return status;
}

int rm_border_solve(const rm_context *context, const rm_basic *basic, int32_t sides, const double *dense,
                    double *u)
{
    return solve(context, basic, false, sides, dense, u);
}

int rm_border_solve_normal(const rm_context *context, const rm_basic *basic, int32_t sides,
                           const double *dense, double *u)
{
    return solve(context, basic, true, sides, dense, u);
}

int rm_apply_qxx(const rm_context *context, const rm_basic *basic, int32_t sides, double *x)
{
    int status = rm_solve_forward(context, &basic->r, sides, x);
    if (!status)
        status = rm_border_solve_normal(context, basic, sides, NULL, x);
    return status ? status : rm_solve_backward(context, &basic->r, sides, x);
}
