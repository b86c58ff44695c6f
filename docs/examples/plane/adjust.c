/* Adjusts a plane network of distances and directions by Gauss-Newton steps on one analysis, finds the
 * blunder that was planted in it, and draws the result as plane_network.svg. */
#include <math.h>

#include "../example.h"
#include "survey.h"

enum { MOST_STEPS = 10 };

static const double CONVERGED = 1e-5;      /* metres */
static const double CRITICAL_VALUE = 3.29; /* a sound observation exceeds it once in a thousand */

/* The observation equations at the current estimate, by rows. Their unknowns are its corrections. */
typedef struct {
    int64_t start[MOST_OBSERVATIONS + 1], column[MOST_ROW_ENTRIES * MOST_OBSERVATIONS];
    double value[MOST_ROW_ENTRIES * MOST_OBSERVATIONS], misclosure[MOST_OBSERVATIONS];
} equations;

static void linearize(const survey *network, equations *rows)
{
    rows->start[0] = 0;
    for (int i = 0; i < network->count; i++) {
        int64_t at = rows->start[i];
        rows->start[i + 1] = at + survey_linearize(network, &network->observations[i], rows->column + at,
                                                   rows->value + at, &rows->misclosure[i]);
    }
}

/* Gives the rows and analyzes their pattern, which no later step changes. */
static rowmerge_problem *set_up(const survey *network)
{
    equations rows;
    double weight[MOST_OBSERVATIONS];
    linearize(network, &rows);
    for (int i = 0; i < network->count; i++)
        weight[i] = pow(network->observations[i].sigma, -2);
    rowmerge_problem *problem = create(UNKNOWNS);
    check(problem, rowmerge_add_csr(problem, ROWMERGE_EQUATION, network->count, rows.start, rows.column,
                                    rows.value, rows.misclosure, weight));

    /* The corrections to a control station's coordinates are exactly zero. */
    const double one = 1;
    for (int64_t j = 0; j < UNKNOWNS; j++)
        if (network->is_control[j / PER_STATION] && j % PER_STATION != ORIENTATION)
            check(problem, rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1, &j, &one, NULL, 1, 0));
    check(problem, rowmerge_analyze(problem));
    return problem;
}

/* Returns the largest correction. */
static double gauss_newton_step(rowmerge_problem *problem, survey *network)
{
    equations rows;
    double correction[UNKNOWNS], largest = 0;
    linearize(network, &rows);
    check(problem, rowmerge_set_values_csr(problem, ROWMERGE_EQUATION, rows.start, rows.column, rows.value));
    check(problem, rowmerge_set_rhs(problem, ROWMERGE_EQUATION, rows.misclosure));
    check(problem, rowmerge_factor(problem));
    check(problem, rowmerge_solve(problem, correction));
    for (int j = 0; j < UNKNOWNS; j++) {
        network->estimate[j] += correction[j];
        largest = fmax(largest, fabs(correction[j]));
    }
    return largest;
}

static void adjust(rowmerge_problem *problem, survey *network)
{
    double largest = INFINITY;
    for (int step = 1; largest > CONVERGED; step++) {
        expect(step <= MOST_STEPS, "the adjustment does not converge");
        largest = gauss_newton_step(problem, network);
        printf("  step %d: largest correction %.6f m\n", step, largest);
    }
    printf("  sigma0 %.2f on %.0f degrees of freedom\n", figure(problem, "sigma0"),
           figure(problem, "degrees_of_freedom"));
}

/* Baarda's data snooping: withdraws the observation of largest standardized residual, if that is too large.
 * Only one goes at a time, since a blunder also swells its neighbours' residuals. */
static bool reject_worst(rowmerge_problem *problem, survey *network)
{
    double standardized[MOST_OBSERVATIONS];
    check(problem, rowmerge_standardized_residuals(problem, standardized, NULL));
    int64_t worst = 0;
    double largest = 0;
    for (int i = 0; i < network->count; i++)
        if (!network->observations[i].rejected && fabs(standardized[i]) > largest) {
            largest = fabs(standardized[i]);
            worst = i;
        }
    observation *sight = &network->observations[worst];
    sight->rejected = largest > CRITICAL_VALUE;
    printf("The largest standardized residual is %.1f, on the %s from %d to %d: %s.\n", largest,
           sight->is_distance ? "distance" : "direction", sight->from, sight->to,
           sight->rejected ? "rejected" : "accepted");
    if (sight->rejected)
        check(problem, rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, &worst));
    return sight->rejected;
}

static void list_stations(rowmerge_problem *problem, const survey *network, precision *precisions)
{
    printf("\nstation     east m    north m   sigma east, north mm   true error mm\n");
    for (int s = 0; s < STATIONS; s++) {
        const int64_t east = PER_STATION * s + EAST, north = PER_STATION * s + NORTH;
        double *block = precisions[s].block;
        check(problem, rowmerge_cofactor_block(problem, 2, (const int64_t[]){east, north}, block));
        double error = hypot(network->estimate[east] - network->truth[east],
                             network->estimate[north] - network->truth[north]);
        printf("%7d %10.4f %10.4f %12.1f %6.1f %18.1f\n", s, network->estimate[east],
               network->estimate[north], 1e3 * sqrt(block[0]), 1e3 * sqrt(block[3]), 1e3 * error);
        expect(error <= 4 * sqrt(block[0] + block[3]) + 1e-9, "that error is beyond its precision");
    }
}

int main(void)
{
    static survey network;
    survey_simulate(&network);
    printf("Adjusting %d stations from %d distances and directions.\n", STATIONS, network.count);

    rowmerge_problem *problem = set_up(&network);
    do
        adjust(problem, &network);
    while (reject_worst(problem, &network));
    for (int i = 0; i < network.count; i++)
        expect(network.observations[i].rejected == (i == network.blunder),
               "that was not the planted blunder");

    precision precisions[STATIONS];
    list_stations(problem, &network, precisions);
    rowmerge_destroy(problem);
    expect(survey_draw(&network, precisions, "plane_network.svg"), "cannot write plane_network.svg");
    return 0;
}
