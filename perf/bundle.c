/* usage: bundle FILE THREADS COST-TOLERANCE. Adjusts a bundle by rowmerge_solve_nonlinear, and prints JSON.
 */
#include "bundle.h"

#include <omp.h>

#include "rowmerge.h"

typedef struct {
    bundle b;
    int threads;
    int64_t *start, *column;
    double *value;
} model;

enum { WIDTH = CAMERA + POINT };

static int evaluate(void *data, const double *x, double *residuals, rowmerge_problem *jacobian)
{
    const model *m = data;
#pragma omp parallel for num_threads(m->threads)
    for (long k = 0; k < m->b.count; k++) {
        const observation *seen = &m->b.seen[k];
        double by_camera[2 * CAMERA], by_point[2 * POINT];
        project(x + seen->camera, x + seen->point, seen->image, residuals + 2 * k,
                jacobian ? by_camera : NULL, by_point);
        for (long i = 0; jacobian && i < 2; i++)
            for (long j = 0; j < WIDTH; j++)
                m->value[(2 * k + i) * WIDTH + j] =
                    j < CAMERA ? by_camera[i * CAMERA + j] : by_point[i * POINT + j - CAMERA];
    }
    return jacobian && rowmerge_set_values_csr(jacobian, ROWMERGE_EQUATION, m->start, m->column, m->value);
}

static void lay_out(model *m)
{
    const long rows = 2 * m->b.count;
    m->start = calloc((size_t)rows + 1, sizeof *m->start);
    m->column = calloc((size_t)rows * WIDTH, sizeof *m->column);
    m->value = calloc((size_t)rows * WIDTH, sizeof *m->value);
    for (long i = 0; i < rows; i++) {
        m->start[i + 1] = (i + 1) * WIDTH;
        for (long j = 0; j < WIDTH; j++)
            m->column[i * WIDTH + j] =
                j < CAMERA ? m->b.seen[i / 2].camera + j : m->b.seen[i / 2].point + j - CAMERA;
    }
}

int main(int count, char **arguments)
{
    if (count != 4)
        return 2;
    static model m;
    m.b = read_bundle(arguments[1]);
    m.threads = (int)strtol(arguments[2], NULL, 10);
    lay_out(&m);
    const double begin = omp_get_wtime();
    rowmerge_problem *problem;
    double cost, steps;
    if (rowmerge_create(m.b.unknowns, 1, &problem) || rowmerge_set_text(problem, "threads", arguments[2]) ||
        rowmerge_set_text(problem, "cost_tolerance", arguments[3]) ||
        rowmerge_add_triplets(problem, ROWMERGE_EQUATION, 2 * m.b.count, 0, NULL, NULL, NULL, NULL, NULL) ||
        rowmerge_solve_nonlinear(problem, evaluate, &m, m.b.x) || rowmerge_get_real(problem, "cost", &cost) ||
        rowmerge_get_real(problem, "iterations", &steps)) {
        (void)fprintf(stderr, "%s\n", rowmerge_message(problem));
        return 1;
    }
    printf("{\"seconds\": %g, \"cost\": %.12g, \"steps\": %g}\n", omp_get_wtime() - begin, cost, steps);
    for (int64_t k = 0; rowmerge_warning(problem, k); k++)
        (void)fprintf(stderr, "warning: %s\n", rowmerge_warning(problem, k));
    rowmerge_destroy(problem);
    return 0;
}
