#include "survey.h"

#include <math.h>

enum { STATIONS_PER_ROW = 5 };

static const double PI = 3.14159265358979323846;
static const double SPACING = 1000, LONGEST_SIGHT = 1400, BLUNDER = 0.045; /* metres */

/* In (0, 1). Not rand(), whose sequence differs between C libraries. */
static double uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(*state >> 12) + 0.5) * 0x1p-52;
}

static double normal(uint64_t *state)
{
    double radius = sqrt(-2 * log(uniform(state)));
    return radius * cos(2 * PI * uniform(state));
}

static double offset(const double *unknowns, const observation *sight, int axis)
{
    return unknowns[PER_STATION * sight->to + axis] - unknowns[PER_STATION * sight->from + axis];
}

/* What a perfect instrument would read if `unknowns` were true. */
static double reading(const double *unknowns, const observation *sight)
{
    double east = offset(unknowns, sight, EAST), north = offset(unknowns, sight, NORTH);
    if (sight->is_distance)
        return hypot(east, north);
    return atan2(east, north) - unknowns[PER_STATION * sight->from + ORIENTATION];
}

static void place_stations(survey *network, uint64_t *random)
{
    for (int s = 0; s < STATIONS; s++) {
        double *truth = network->truth + PER_STATION * s, *estimate = network->estimate + PER_STATION * s;
        int row = s / STATIONS_PER_ROW;
        truth[EAST] = SPACING * (s % STATIONS_PER_ROW + 0.5 * (row % 2) + 0.35 * uniform(random));
        truth[NORTH] = SPACING * (0.85 * row + 0.35 * uniform(random));
        truth[ORIENTATION] = 2 * PI * uniform(random);
        network->is_control[s] = s == 0 || s == 2 * STATIONS_PER_ROW;
        for (int axis = EAST; axis <= NORTH; axis++)
            estimate[axis] = truth[axis] + (network->is_control[s] ? 0 : 5 * normal(random));
        estimate[ORIENTATION] = truth[ORIENTATION] + 0.01 * normal(random);
    }
}

static void observe(survey *network, observation sight, uint64_t *random)
{
    sight.measured = reading(network->truth, &sight) + sight.sigma * normal(random);
    network->observations[network->count++] = sight;
}

void survey_simulate(survey *network)
{
    const double arc_second = PI / (180 * 3600);
    uint64_t random = 1;
    network->count = 0;
    place_stations(network, &random);
    for (int from = 0; from < STATIONS; from++)
        for (int to = 0; to < STATIONS; to++) {
            observation distance = {.is_distance = true, .from = from, .to = to};
            double length = reading(network->truth, &distance);
            if (to == from || length > LONGEST_SIGHT)
                continue;
            observe(network, (observation){.from = from, .to = to, .sigma = arc_second}, &random);
            distance.sigma = 0.002 + 2e-6 * length;
            if (from < to)
                observe(network, distance, &random);
        }
    network->blunder = network->count / 2;
    while (!network->observations[network->blunder].is_distance)
        network->blunder++;
    network->observations[network->blunder].measured += BLUNDER;
}

int survey_linearize(const double *x, const observation *sight, int64_t *column, double *value,
                     double *residual)
{
    double east = offset(x, sight, EAST), north = offset(x, sight, NORTH);
    double length = hypot(east, north);
    double slope[] = {sight->is_distance ? east / length : north / (length * length),
                      sight->is_distance ? north / length : -east / (length * length)};
    int count = 0;
    for (int axis = EAST; axis <= NORTH; axis++) {
        column[count] = PER_STATION * sight->to + axis;
        value[count++] = slope[axis];
        column[count] = PER_STATION * sight->from + axis;
        value[count++] = -slope[axis];
    }
    *residual = reading(x, sight) - sight->measured;
    if (!sight->is_distance) {
        column[count] = PER_STATION * sight->from + ORIENTATION;
        value[count++] = -1;
        *residual = remainder(*residual, 2 * PI);
    }
    return count;
}
