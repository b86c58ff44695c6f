#include "case.h"

#include <inttypes.h>
#include <string.h>

double figure(const rowmerge_problem *problem, const char *key)
{
    double value = NAN;
    ok(rowmerge_get_real(problem, key, &value));
    return value;
}

bool warns(const rowmerge_problem *problem, const char *text)
{
    for (int64_t k = 0; rowmerge_warning(problem, k); k++)
        if (strstr(rowmerge_warning(problem, k), text))
            return true;
    return false;
}

static bool one_in(test_random *random, int count)
{
    return test_random_below(random, count) == 0;
}

static double number(const fit_case *c, test_random *random)
{
    return c->mix & DEGENERATE ? (double)test_random_below(random, 5) - 2 : test_random_normal(random);
}

static void make_rows(fit_case *c, test_random *random)
{
    for (int i = 0; i < c->m + c->p; i++) {
        const bool full = c->mix & DENSE && i % 7 == 0;
        for (int j = 0; j < c->n; j++)
            c->a[i][j] = full || one_in(random, 1 + c->n / 4) ? number(c, random) : 0;
        c->w[i] = one_in(random, 12) ? 0 : c->mix & DEGENERATE ? 1 : exp(test_random_normal(random));
    }
    for (int j = 1; c->mix & DEGENERATE && j < c->n; j++) {
        const double factor = one_in(random, 6) ? number(c, random) : NAN;
        for (int i = 0; !isnan(factor) && i < c->m + c->p; i++)
            c->a[i][j] = factor * c->a[i][j - 1];
    }
}

static void make_sides(fit_case *c, test_random *random, const double *x)
{
    const bool exact = c->mix & DEGENERATE && one_in(random, 2), consistent = !one_in(random, 4);
    for (int side = 0; side < c->sides; side++)
        for (int i = 0; i < c->m + c->p; i++) {
            double *b = &c->b[side][i];
            *b = (i < c->m ? exact : consistent) ? 0 : number(c, random);
            *b *= c->mix & LOSS && i < c->m && one_in(random, 8) ? 30 : 1;
            for (int j = 0; j < c->n; j++)
                *b += c->a[i][j] * x[j];
            *b = c->mix & GAPS && one_in(random, 10) ? NAN : *b;
        }
}

static void make_terms(fit_case *c, test_random *random, const double *x)
{
    const double shift = one_in(random, 2) ? 0 : 1;
    for (int j = 0; j < c->n; j++) {
        const double low = x[j] - fabs(number(c, random)) + shift * number(c, random);
        const double high = one_in(random, 10) ? low : low + 2 * fabs(number(c, random));
        const double unit = c->unit[j] = c->mix & UNITS ? pow(10, test_random_uniform(random, -2, 2)) : 1;
        c->lower[j] = c->mix & BOUNDS && !one_in(random, 4) ? low / unit : -INFINITY;
        c->upper[j] = c->mix & BOUNDS && one_in(random, 2) ? high / unit : INFINITY;
        c->damping[j] = c->mix & DAMPING && !one_in(random, 3) ? fabs(number(c, random)) * unit : 0;
        for (int i = 0; i < c->m + c->p; i++)
            c->a[i][j] *= unit;
    }
}

void case_make(unsigned mix, uint64_t seed, fit_case *c)
{
    static const char *const losses[] = {"huber", "cauchy", "tukey"};
    test_random random = {seed * MIXES + mix};
    *c = (fit_case){mix, seed, .correlation = mix & CORRELATED ? 0.6 : 0};
    c->n = 1 + (int)test_random_below(&random, MOST_N);
    c->m = (int)test_random_below(&random, MOST_M + 1);
    c->p = mix & CONSTRAINTS ? 1 + (int)test_random_below(&random, MOST_P) : 0;
    c->sides = one_in(&random, 3) ? MOST_SIDES : 1;
    c->loss = mix & LOSS ? losses[test_random_below(&random, 3)] : "none";
    c->threshold = test_random_uniform(&random, 1, 5);
    double x[MOST_N] = {0};
    for (int j = 0; j < c->n; j++)
        x[j] = number(c, &random);
    make_rows(c, &random);
    make_sides(c, &random, x);
    make_terms(c, &random, x);
}

static int give_row(const fit_case *c, int i, rowmerge_problem *problem)
{
    int64_t column[MOST_N], count = 0;
    double value[MOST_N], rhs[MOST_SIDES];
    for (int j = 0; j < c->n; j++) {
        column[count] = j;
        value[count] = c->a[i][j];
        count += c->a[i][j] != 0;
    }
    for (int side = 0; side < c->sides; side++)
        rhs[side] = c->b[side][i];
    const int dense = c->mix & DENSE && i % 7 == 0 ? ROWMERGE_DENSE : 0;
    return rowmerge_add_row(problem, (i >= c->m) + dense, count, column, value, rhs, c->w[i], 0);
}

int case_give(const fit_case *c, rowmerge_problem *problem)
{
    int status = rowmerge_set_integer(problem, "missing", (c->mix & GAPS) != 0);
    status = status ? status : rowmerge_set_text(problem, "robust", c->loss);
    status = status ? status : rowmerge_set_real(problem, "robust_threshold", c->threshold);
    /* The constraints stand among the equations. */
    for (int k = 0; !status && k < c->m + c->p; k++)
        status = give_row(c,
                          k < c->m / 2          ? k
                          : k < c->m / 2 + c->p ? c->m + k - c->m / 2
                                                : k - c->p,
                          problem);
    for (int i = 0; !status && c->mix & CORRELATED && i + 1 < c->m; i += 2)
        status =
            rowmerge_set_covariance_block(problem, i, 2, (double[]){1, c->correlation, c->correlation, 1});
    status = status ? status : rowmerge_set_damping(problem, c->mix & DAMPING ? c->n : 0, c->damping);
    return status ? status : rowmerge_set_bounds(problem, c->n, c->lower, c->upper);
}

rowmerge_problem *case_problem(const fit_case *c)
{
    rowmerge_problem *problem;
    ok(rowmerge_create(c->n, c->sides, &problem));
    ok(case_give(c, problem));
    return problem;
}

#define require(c, condition, value)                                                                         \
    if (!(condition))                                                                                        \
    ck_abort_msg("mix %u, seed %" PRIu64 ": not %s, at %g", (c)->mix, (c)->seed, #condition, (double)(value))

/* One side's residuals, and its weights before the loss. */
typedef struct {
    double r[MOST_M + MOST_P], w[MOST_M + MOST_P], size;
} residuals;

static residuals residuals_of(const fit_case *c, int side, const double *x)
{
    residuals v = {.size = 1};
    for (int j = 0; j < c->n; j++)
        v.size = fmax(v.size, fabs(x[j]) * c->unit[j]);
    for (int i = 0; i < c->m + c->p; i++) {
        long double sum = -c->b[side][i];
        for (int j = 0; j < c->n; j++)
            sum += (long double)c->a[i][j] * x[j];
        v.w[i] = isnan(c->b[side][i]) ? 0 : c->w[i];
        v.r[i] = v.w[i] > 0 ? (double)sum : 0;
    }
    return v;
}

/* (W r)_i, and the weighted size of the residuals of i's block. */
static double weigh(const fit_case *c, const residuals *v, int i, double *u)
{
    const int k = (i ^ 1) < c->m && c->mix & CORRELATED && v->w[i ^ 1] > 0 ? i ^ 1 : -1;
    const double own = sqrt(v->w[i]) * v->r[i], other = k < 0 ? 0 : sqrt(v->w[k]) * v->r[k];
    const double rho = k < 0 || v->w[i] == 0 ? 0 : c->correlation;
    *u = sqrt((own * own - 2 * rho * own * other + other * other) / (1 - rho * rho));
    return sqrt(v->w[i]) * (own - rho * other) / (1 - rho * rho);
}

static double loss_weight(const fit_case *c, double u)
{
    const double t = u / c->threshold;
    switch (c->loss[0]) {
    case 'h':
        return t < 1 ? 1 : 1 / t;
    case 'c':
        return 1 / (1 + t * t);
    default:
        return c->loss[0] == 'n' ? 1 : pow(fmax(0, 1 - t * t), 2);
    }
}

/* Step 1: within the bounds, no move comes nearer to the constraints. */
static void check_constraints(const fit_case *c, const residuals *v, const double *x)
{
    for (int j = 0; j < c->n; j++) {
        double slope = 0;
        for (int i = c->m; i < c->m + c->p; i++)
            slope += c->a[i][j] * v->w[i] * v->r[i] / (c->unit[j] * v->size);
        require(c, x[j] >= c->lower[j] && x[j] <= c->upper[j], x[j]);
        require(c, slope <= 1e-9 || (x[j] - c->lower[j]) * c->unit[j] <= 1e-11 * v->size, slope);
        require(c, slope >= -1e-9 || (c->upper[j] - x[j]) * c->unit[j] <= 1e-11 * v->size, slope);
    }
}

/* Step 2: the multipliers prove that x is a minimiser or, under a loss that is not convex, stationary. */
static void check_equations(const fit_case *c, const residuals *v, const double *x, const double *mu,
                            const double *lambda, const double *final)
{
    double pull[MOST_M + MOST_P], size = v->size;
    for (int i = 0; i < c->m; i++) {
        double u;
        pull[i] = weigh(c, v, i, &u);
        pull[i] *= loss_weight(c, u);
        require(c, fabs(final[i] - v->w[i] * loss_weight(c, u)) <= 1e-6 * v->w[i], final[i]);
    }
    for (int i = 0; i < c->p; i++)
        size = fmax(size, fabs(pull[c->m + i] = lambda[i]));
    for (int j = 0; j < c->n; j++) {
        double slope = c->damping[j] * c->damping[j] * x[j] - mu[j];
        for (int i = 0; i < c->m + c->p; i++)
            slope += c->a[i][j] * pull[i];
        require(c, fabs(slope) <= (c->mix & LOSS ? 1e-6 : 1e-9) * size * c->unit[j],
                slope / size / c->unit[j]);
        require(c, mu[j] <= 0 || x[j] == c->lower[j], mu[j]);
        require(c, mu[j] >= 0 || x[j] == c->upper[j], mu[j]);
    }
}

void case_check(const fit_case *c, const rowmerge_problem *problem, const double *x)
{
    double mu[MOST_N * MOST_SIDES], lambda[MOST_P * MOST_SIDES], final[MOST_M * MOST_SIDES];
    int64_t active[MOST_N * MOST_SIDES], count = 0;
    ok(rowmerge_active_bounds(problem, active, mu) || rowmerge_constraint_multipliers(problem, lambda) ||
       rowmerge_final_weights(problem, final));
    for (int64_t side = 0; side < c->sides; side++) {
        const double *own = x + side * c->n;
        const residuals v = residuals_of(c, (int)side, own);
        check_constraints(c, &v, own);
        check_equations(c, &v, own, mu + side * c->n, lambda + side * c->p, final + side * c->m);
        for (int j = 0; j < c->n; j++) {
            const int expected = own[j] == c->lower[j] ? -1 : own[j] == c->upper[j];
            require(c, active[side * c->n + j] == expected, j);
            count += expected != 0;
        }
    }
    require(c, figure(problem, "active_bounds") == (double)count && figure(problem, "rows") == c->m, count);
    require(c,
            !warns(problem, "not be confirmed") && !warns(problem, "not converged") &&
                !warns(problem, "misses the"),
            0);
}
