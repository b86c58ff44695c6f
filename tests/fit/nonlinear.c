/* Nonlinear fits, on a network of distances. */
#include <stdlib.h>
#include <string.h>

#include "case.h"

enum { STATIONS = 7, N = 2 * STATIONS, M = STATIONS * (STATIONS - 1) / 2, HELD = 3 };

typedef struct {
    double measured[M], start[N], truth[N];
    int calls, fail_at, answer; /* that call gives the answer, or NaN if it is 0 */
    double slope;               /* a factor on the Jacobian */
} network;

/* It leaves out the derivatives that are zero, so its pattern grows once the stations leave their rows. */
static int distances(void *data, const double *x, double *residuals, rowmerge_problem *jacobian)
{
    network *net = data;
    int64_t row[4 * M], column[4 * M], count = 0, i = 0;
    double value[4 * M];
    for (int64_t a = 0; a < N; a += 2)
        for (int64_t b = a + 2; b < N; b += 2, i++) {
            const double length = hypot(x[a] - x[b], x[a + 1] - x[b + 1]);
            residuals[i] = length - net->measured[i];
            for (int k = 0; k < 4; k++) {
                row[count] = i;
                column[count] = (k < 2 ? a : b) + k % 2;
                value[count] = (k < 2 ? 1 : -1) * net->slope * (x[a + k % 2] - x[b + k % 2]) / length;
                count += value[count] != 0;
            }
        }
    if (++net->calls == net->fail_at) {
        residuals[3] = NAN;
        return net->answer;
    }
    return jacobian
               ? rowmerge_set_values_triplets(jacobian, ROWMERGE_EQUATION, count, row, column, value) != 0
               : 0;
}

static network survey(uint64_t seed)
{
    test_random random = {seed};
    network net = {.slope = 1};
    for (int j = 0; j < N; j++) {
        net.start[j] = 10.0 * (j % 2 ? j / 6 : j / 2 % 3);
        net.truth[j] = net.start[j] + test_random_normal(&random);
    }
    double exact[M];
    distances(&net, net.truth, exact, NULL);
    for (int i = 0; i < M; i++)
        net.measured[i] = exact[i] + 0.1 * test_random_normal(&random);
    net.calls = 0;
    return net;
}

static int give_rows(const network *net, bool held, rowmerge_problem *problem)
{
    double weight[M];
    for (int i = 0; i < M; i++)
        weight[i] = 100;
    int status = rowmerge_add_triplets(problem, ROWMERGE_EQUATION, M, 0, NULL, NULL, NULL, NULL, weight);
    for (int64_t k = 0; !status && held && k < HELD; k++) {
        const int64_t j = k + k / 2;
        status = rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1, &j, &(double){1}, &net->truth[j], 1, 0);
    }
    return status;
}

static rowmerge_problem *problem_of(const network *net, bool held, double *x)
{
    rowmerge_problem *problem;
    ok(rowmerge_create(N, 1, &problem) || give_rows(net, held, problem));
    memcpy(x, net->start, sizeof net->start);
    return problem;
}

static double cost(network *net, const double *x, double threshold, double damping)
{
    double r[M], sum = 0;
    distances(net, x, r, NULL);
    for (int i = 0; i < M; i++)
        sum += fabs(10 * r[i]) < threshold ? 50 * r[i] * r[i] : threshold * (fabs(10 * r[i]) - threshold / 2);
    for (int j = 0; j < N; j++)
        sum += 0.5 * pow(damping * x[j], 2);
    return sum;
}

START_TEST(no_move_within_the_bounds_and_constraints_lowers_the_cost)
{
    const bool held = _i & 1, bounded = _i & 2, robust = _i & 4;
    const double damping = _i & 8 ? 0.05 : 0, threshold = robust ? 1.5 : INFINITY;
    network net = survey((uint64_t)_i);
    net.measured[5] += robust ? 3 : 0;
    double x[N], lower[N], upper[N];
    rowmerge_problem *problem = problem_of(&net, held, x);
    for (int j = 0; j < N; j++) {
        lower[j] = bounded && j > HELD ? net.start[j] - 0.7 : -INFINITY;
        upper[j] = bounded && j > HELD ? net.start[j] + 0.7 : INFINITY;
    }
    ok(rowmerge_set_bounds(problem, N, lower, upper) || rowmerge_set_damping(problem, damping > 0, &damping));
    ok(rowmerge_set_text(problem, "robust", robust ? "huber" : "none") ||
       rowmerge_set_real(problem, "robust_threshold", 1.5));
    ok(rowmerge_solve_nonlinear(problem, distances, &net, x));
    ck_assert(!warns(problem, "nonlinear") && (figure(problem, "active_bounds") > 0) == bounded);
    const double least = cost(&net, x, threshold, damping);
    assert_close(figure(problem, "cost"), least, 1e-10 * least);
    for (int k = 0; k < 2 * N; k++) {
        const int j = k / 2;
        const double best = x[j];
        ck_assert(best >= lower[j] && best <= upper[j]);
        x[j] = fmin(upper[j], fmax(lower[j], best + (k % 2 ? 1e-4 : -1e-4)));
        if (held && j <= HELD && j != 2)
            assert_close(best, net.truth[j], 1e-12);
        else
            assert_at_most(least, cost(&net, x, threshold, damping));
        x[j] = best;
    }
    rowmerge_destroy(problem);
}
END_TEST

START_TEST(a_free_network_stays_at_its_start_and_has_undamped_statistics)
{
    network net = survey(1);
    double x[N], y[N], v[M], r[2][M], sum[3] = {0};
    rowmerge_problem *loose = problem_of(&net, false, x), *held = problem_of(&net, true, y);
    ok(rowmerge_solve_nonlinear(loose, distances, &net, x) ||
       rowmerge_solve_nonlinear(held, distances, &net, y));
    ck_assert(figure(loose, "nullity") == 3 && figure(loose, "degrees_of_freedom") == M - N + 3);
    assert_close(figure(loose, "sigma0"), figure(held, "sigma0"), 1e-9);
    for (int j = 0; j < N; j++) {
        sum[j % 2] += x[j] - net.start[j];
        sum[2] += (j % 2 ? 1 : -1) * x[j ^ 1] * (x[j] - net.start[j]);
    }
    assert_at_most(test_max_magnitude(3, sum), 1e-3);
    ok(rowmerge_redundancy(loose, r[0]) || rowmerge_redundancy(held, r[1]));
    assert_all_close(M, r[0], r[1], 1e-6);
    ok(rowmerge_residuals(loose, ROWMERGE_EQUATION, v) || distances(&net, x, r[0], NULL));
    assert_all_close(M, v, r[0], 1e-12);
    ok(rowmerge_withdraw_rows(held, ROWMERGE_EQUATION, 1, &(int64_t){2}) || rowmerge_update(held) ||
       rowmerge_solve(held, x));
    ok(rowmerge_solve_nonlinear(held, distances, &net, y));
    assert_all_close(N, x, y, 1e-2);
    rowmerge_destroy(loose);
    rowmerge_destroy(held);
}
END_TEST

START_TEST(a_failing_model_shortens_the_step_or_cancels)
{
    network net = survey(2);
    double x[N], best[N];
    rowmerge_problem *problem = problem_of(&net, false, best);
    ok(rowmerge_solve_nonlinear(problem, distances, &net, best));
    rowmerge_destroy(problem);
    for (int k = 0; k < 15; k++) {
        net.calls = 0;
        net.fail_at = 1 + k / 3;
        net.answer = k % 3 - 1;
        problem = problem_of(&net, false, x);
        const int status = rowmerge_solve_nonlinear(problem, distances, &net, x);
        ck_assert_int_eq(status, net.answer < 0     ? ROWMERGE_CANCELLED
                                 : net.fail_at == 1 ? ROWMERGE_BAD_INPUT
                                                    : 0);
        if (status)
            ck_assert(figure(problem, "entries") == 0 && figure(problem, "stage") == ROWMERGE_STAGE_ROWS);
        else
            assert_all_close(N, x, best, 1e-4);
        rowmerge_destroy(problem);
    }
}
END_TEST

START_TEST(a_fit_that_does_not_converge_says_so)
{
    network net = survey(3);
    double x[N];
    rowmerge_problem *problem = problem_of(&net, true, x);
    ok(rowmerge_set_integer(problem, "max_iterations", _i ? 1000 : 1));
    net.slope = _i ? -1 : 1;
    ok(rowmerge_solve_nonlinear(problem, distances, &net, x));
    ck_assert(warns(problem, _i ? "has stalled" : "has not converged in 1 iteration"));
    rowmerge_destroy(problem);
}
END_TEST

static void *allocate(void *data, size_t bytes)
{
    return --*(int64_t *)data ? malloc(bytes) : NULL;
}

static void release(void *data, void *block, size_t bytes)
{
    (void)data, (void)bytes;
    free(block);
}

START_TEST(lack_of_memory_leaves_the_problem_as_it_was)
{
    network net = survey(4);
    double x[N];
    int64_t countdown = -1;
    rowmerge_problem *problem;
    ok(rowmerge_create_with_allocator(N, 1, allocate, release, &countdown, &problem) ||
       give_rows(&net, true, problem));
    const double held = figure(problem, "current_bytes");
    for (int64_t at = 1;; at += 1 + at / 24) {
        countdown = at;
        memcpy(x, net.start, sizeof x);
        const int status = rowmerge_solve_nonlinear(problem, distances, &net, x);
        if (status == 0)
            break;
        ck_assert(status == ROWMERGE_OUT_OF_MEMORY && figure(problem, "current_bytes") == held);
    }
    assert_at_most(figure(problem, "sigma0"), 2);
    rowmerge_destroy(problem);
}
END_TEST

TCase *nonlinear_tests(void)
{
    TCase *tests = tcase_create("nonlinear");
    tcase_set_timeout(tests, 120);
    tcase_add_loop_test(tests, no_move_within_the_bounds_and_constraints_lowers_the_cost, 0, 16);
    tcase_add_test(tests, a_free_network_stays_at_its_start_and_has_undamped_statistics);
    tcase_add_test(tests, a_failing_model_shortens_the_step_or_cancels);
    tcase_add_loop_test(tests, a_fit_that_does_not_converge_says_so, 0, 2);
    tcase_add_test(tests, lack_of_memory_leaves_the_problem_as_it_was);
    return tests;
}
