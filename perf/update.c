/* Times updates of ten rows against a fresh factorization, and prints the figures as JSON.
 *
 *   update PROBLEM THREADS               PROBLEM is a packed file */
#include <math.h>
#include <omp.h>
#include <rowmerge.h>
#include <stdio.h>
#include <stdlib.h>

#include "packed.h"

enum { CHANGED_ROWS = 10, LONGEST_ROW = 64 };

typedef void (*change_function)(rowmerge_problem *problem, const packed_problem *data);

static void must(rowmerge_problem *problem, int status)
{
    require(status == ROWMERGE_SUCCESS, status == ROWMERGE_SUCCESS ? "" : rowmerge_message(problem));
}

/* The k-th of ten places spread evenly below `count`. */
static int64_t spread(int64_t k, int64_t count)
{
    return (2 * k + 1) * count / (2 * CHANGED_ROWS);
}

static void repeat_observations(rowmerge_problem *problem, const packed_problem *data)
{
    int64_t count[CHANGED_ROWS] = {0}, column[CHANGED_ROWS][LONGEST_ROW], row[CHANGED_ROWS];
    double value[CHANGED_ROWS][LONGEST_ROW];
    for (int k = 0; k < CHANGED_ROWS; k++)
        row[k] = spread(k, data->m);
    for (int64_t j = 0; j < data->n; j++)
        for (int64_t at = data->start[j]; at < data->start[j + 1]; at++) {
            int64_t k = data->row[at] * CHANGED_ROWS / data->m;
            if (data->row[at] == row[k] && count[k] < LONGEST_ROW) {
                column[k][count[k]] = j;
                value[k][count[k]++] = data->value[at];
            }
        }
    for (int k = 0; k < CHANGED_ROWS; k++) {
        double rhs = data->b[row[k]] + 0.01;
        must(problem,
             rowmerge_add_row(problem, ROWMERGE_EQUATION, count[k], column[k], value[k], &rhs, 1, 0));
    }
}

static void tie_distant_unknowns(rowmerge_problem *problem, const packed_problem *data)
{
    for (int k = 0; k < CHANGED_ROWS; k++) {
        int64_t column[] = {spread(k, data->n / 2), data->n / 2 + spread(k, data->n / 2)};
        double value[] = {-1, 1}, rhs = 0.01;
        must(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 2, column, value, &rhs, 1, 0));
    }
}

static void withdraw_observations(rowmerge_problem *problem, const packed_problem *data)
{
    int64_t row[CHANGED_ROWS];
    for (int k = 0; k < CHANGED_ROWS; k++)
        row[k] = spread(k, data->m);
    must(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, CHANGED_ROWS, row));
}

static rowmerge_problem *create(const packed_problem *data, const char *threads)
{
    rowmerge_problem *problem;
    require(rowmerge_create(data->n, 1, &problem) == ROWMERGE_SUCCESS, "out of memory");
    must(problem, rowmerge_set_text(problem, "threads", threads));
    must(problem, rowmerge_add_csc(problem, ROWMERGE_EQUATION, data->m, data->start, data->row, data->value,
                                   data->b, NULL));
    return problem;
}

typedef struct {
    double analyze, factor, solve;
} stage_seconds;

static stage_seconds solve_afresh(rowmerge_problem *problem, double *x)
{
    const double start = omp_get_wtime();
    must(problem, rowmerge_analyze(problem));
    const double analyzed = omp_get_wtime();
    must(problem, rowmerge_factor(problem));
    const double factored = omp_get_wtime();
    must(problem, rowmerge_solve(problem, x));
    return (stage_seconds){analyzed - start, factored - analyzed, omp_get_wtime() - factored};
}

static double time_statistics(rowmerge_problem *problem, const packed_problem *data)
{
    double *standardized = calloc(data->m + CHANGED_ROWS, sizeof *standardized);
    require(standardized != NULL, "out of memory");
    const double start = omp_get_wtime();
    must(problem, rowmerge_standardized_residuals(problem, standardized, NULL));
    const double seconds = omp_get_wtime() - start;
    free(standardized);
    return seconds;
}

/* What standardised residuals add to an update, if they were known before it. */
static double time_carrying(change_function change, const packed_problem *data, const char *threads,
                            double *x)
{
    rowmerge_problem *problem = create(data, threads);
    solve_afresh(problem, x);
    time_statistics(problem, data);
    change(problem, data);
    const double start = omp_get_wtime();
    must(problem, rowmerge_update(problem));
    must(problem, rowmerge_solve(problem, x));
    time_statistics(problem, data);
    const double seconds = omp_get_wtime() - start;
    rowmerge_destroy(problem);
    return seconds;
}

static double relative_difference(int64_t n, const double *x, const double *reference)
{
    double difference = 0, size = 0;
    for (int64_t j = 0; j < n; j++) {
        difference += (x[j] - reference[j]) * (x[j] - reference[j]);
        size += reference[j] * reference[j];
    }
    return sqrt(difference / size);
}

static void measure(const char *name, change_function change, const packed_problem *data, const char *threads)
{
    double *x = calloc(2 * data->n, sizeof *x);
    require(x != NULL, "out of memory");
    rowmerge_problem *problem = create(data, threads);
    solve_afresh(problem, x);
    /* The library counts the time of taking rows itself; a clock here would also count the search for them.
     */
    double before, after;
    must(problem, rowmerge_get_real(problem, "seconds.rows", &before));
    change(problem, data);
    must(problem, rowmerge_get_real(problem, "seconds.rows", &after));
    double start = omp_get_wtime();
    must(problem, rowmerge_update(problem));
    must(problem, rowmerge_solve(problem, x));
    double update_seconds = omp_get_wtime() - start + after - before;
    rowmerge_destroy(problem);

    problem = create(data, threads);
    change(problem, data);
    const stage_seconds fresh = solve_afresh(problem, x + data->n);
    const double statistics = time_statistics(problem, data);
    rowmerge_destroy(problem);
    const double carried = time_carrying(change, data, threads, x) - update_seconds;
    printf("\"%s\": {\"update\": %.6f, \"analyze\": %.6f, \"factor\": %.6f, \"solve\": %.6f, "
           "\"statistics\": %.6f, \"carried\": %.6f, \"difference\": %.3e}",
           name, update_seconds, fresh.analyze, fresh.factor, fresh.solve, statistics, carried,
           relative_difference(data->n, x, x + data->n));
    free(x);
}

int main(int argc, char **argv)
{
    require(argc == 3, "usage: update PROBLEM THREADS");
    packed_problem data = packed_read(argv[1]);
    printf("{");
    measure("added within R's pattern", repeat_observations, &data, argv[2]);
    printf(", ");
    measure("added outside it", tie_distant_unknowns, &data, argv[2]);
    printf(", ");
    measure("withdrawn", withdraw_observations, &data, argv[2]);
    printf("}\n");
    packed_free(&data);
    return EXIT_SUCCESS;
}
