/* Takes a right-hand side through the small problem of the dense rows. */
#include <string.h>

#include "solve/basic.h"

static void keep_soft_places(const rm_basic *basic, int64_t sides, double *u)
{
    for (int32_t k = 0; k < basic->hard; k++)
        memset(u + basic->hard_place[k] * sides, 0, (size_t)sides * sizeof *u);
    for (int32_t k = 0; k < basic->dead; k++)
        memset(u + basic->dead_place[k] * sides, 0, (size_t)sides * sizeof *u);
}

/* The small problem has its constraints with length 1, and its equations with their weights. */
static void take_dense_sides(const rm_basic *basic, int64_t sides, const double *dense, double *b)
{
    const rm_border *border = &basic->border;
    for (int64_t i = 0; i < border->rows; i++) {
        const int32_t d = border->dense[i];
        for (int64_t side = 0; side < sides; side++)
            b[i * sides + side] = dense[d * sides + side] / (i < border->hard ? basic->dense.length[d] : 1);
    }
}

static int solve(const rm_context *context, const rm_basic *basic, bool normal, int32_t sides,
                 const double *dense, double *u)
{
    const rm_border *border = &basic->border;
    const int64_t p = border->rows, k = border->unknowns;
    const size_t row_bytes = (size_t)sides * sizeof *u;
    if (p == 0) {
        keep_soft_places(basic, sides, u);
        return 0;
    }
    double *b = rm_allocate_zeroed(context, (p + k) * sides, sizeof *b);
    if (!b)
        return ROWMERGE_OUT_OF_MEMORY;
    double *y = b + p * sides;
    if (dense)
        take_dense_sides(basic, sides, dense, b);
    for (int64_t e = p; e < k; e++)
        memcpy(y + e * sides, u + (int64_t)border->place[e - p] * sides, row_bytes);
    keep_soft_places(basic, sides, u);
    int status = rm_directions_remove(context, &border->directions, sides, u, y);
    if (!status)
        status = rm_small_solve(context, &border->small, normal, sides, b, y);
    if (!status)
        status = rm_directions_add(context, &border->directions, sides, y, u);
    for (int64_t e = p; e < k; e++)
        memcpy(u + (int64_t)border->place[e - p] * sides, y + e * sides, row_bytes);
    rm_free(context, b);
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
