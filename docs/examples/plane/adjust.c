/* Adjusts a plane network of distances and directions by a nonlinear fit, finds the
 * blunder that was planted in it, and draws the result as plane_network.svg. */
#include <math.h>

#include "../example.h"
#include "survey.h"

static const double CRITICAL_VALUE = 3.29;      /* a sound observation exceeds it once in a thousand */
static const double LEVEL = 0.001, POWER = 0.8; /* of that test */

/* The residuals at x and, when the library wants them, their derivatives. */
static int model(void *data, const double *x, double *residuals, rowmerge_problem *jacobian)
{
    const survey *network = data;
    int64_t start[MOST_OBSERVATIONS + 1] = {0}, column[MOST_ROW_ENTRIES * MOST_OBSERVATIONS];
    double value[MOST_ROW_ENTRIES * MOST_OBSERVATIONS];
    for (int i = 0; i < network->count; i++)
        start[i + 1] = start[i] + survey_linearize(x, &network->observations[i], column + start[i],
                                                   value + start[i], &residuals[i]);
    return jacobian && rowmerge_set_values_csr(jacobian, ROWMERGE_EQUATION, start, column, value);
}

/* The equations bring their weights alone, since the model gives their entries. */
static rowmerge_problem *set_up(const survey *network)
{
    rowmerge_problem *problem = create(UNKNOWNS);
    for (int i = 0; i < network->count; i++)
        check(problem, rowmerge_add_row(problem, ROWMERGE_EQUATION, 0, NULL, NULL, NULL,
                                        pow(network->observations[i].sigma, -2), 0));

    /* A control station keeps its coordinates. */
    const double one = 1;
    for (int64_t j = 0; j < UNKNOWNS; j++)
        if (network->is_control[j / PER_STATION] && j % PER_STATION != ORIENTATION)
            check(problem,
                  rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1, &j, &one, &network->estimate[j], 1, 0));
    return problem;
}

static void adjust(rowmerge_problem *problem, survey *network)
{
    check(problem, rowmerge_solve_nonlinear(problem, model, network, network->estimate));
    expect(!rowmerge_warning(problem, 0), rowmerge_warning(problem, 0));
    printf("  %.0f steps; sigma0 %.2f on %.0f degrees of freedom\n", figure(problem, "iterations"),
           figure(problem, "sigma0"), figure(problem, "degrees_of_freedom"));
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

/* How well each station is known beside its neighbour: the cofactors of their differences east and north. */
static void list_relative_ellipses(rowmerge_problem *problem, const survey *network)
{
    printf("\nfrom   to   relative ellipse, semi-axes mm\n");
    for (int i = 0; i < network->count; i++) {
        const observation *sight = &network->observations[i];
        if (!sight->is_distance || sight->to != sight->from + 1)
            continue;
        const int64_t from = PER_STATION * sight->from, to = PER_STATION * sight->to;
        const int64_t start[] = {0, 2, 4}, column[] = {from + EAST, to + EAST, from + NORTH, to + NORTH};
        double q[2 * 2];
        check(problem, rowmerge_function_cofactors(problem, 2, 2, start, column,
                                                   (const double[]){-1, 1, -1, 1}, q, NULL));
        const double mean = (q[0] + q[3]) / 2, spread = hypot((q[0] - q[3]) / 2, q[1]);
        printf("%4d %4d %12.1f %6.1f\n", sight->from, sight->to, 1e3 * sqrt(mean + spread),
               1e3 * sqrt(mean - spread));
        expect(sqrt(mean - spread) < sight->sigma,
               "the network must know a distance better than one reading");
    }
}

/* The distance in which the largest blunder could pass unnoticed, and what that would do. */
static void report_weakest_distance(rowmerge_problem *problem, const survey *network)
{
    double bias[MOST_OBSERVATIONS], largest = 0, effect;
    int64_t weakest = 0, unknown;
    check(problem, rowmerge_detectable_bias(problem, LEVEL, POWER, bias));
    for (int i = 0; i < network->count; i++)
        if (network->observations[i].is_distance && !network->observations[i].rejected && bias[i] > largest)
            largest = bias[weakest = i];
    check(problem, rowmerge_bias_effects(problem, LEVEL, POWER, 1, &weakest, &effect, &unknown));
    const observation *sight = &network->observations[weakest];
    printf("\nIn the distance from %d to %d, a blunder must reach %.0f mm to be found four times in five.\n"
           "That one would move station %d by %.0f mm.\n",
           sight->from, sight->to, 1e3 * largest, (int)(unknown / PER_STATION), 1e3 * fabs(effect));
    expect(largest > CRITICAL_VALUE * sight->sigma, "the test cannot find so small a blunder");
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
    list_relative_ellipses(problem, &network);
    report_weakest_distance(problem, &network);
    rowmerge_destroy(problem);
    expect(survey_draw(&network, precisions, "plane_network.svg"), "cannot write plane_network.svg");
    return 0;
}
