/* A simulated survey: stations in the plane, and the distances and directions measured between them. */
#ifndef SURVEY_H
#define SURVEY_H

#include <stdbool.h>
#include <stdint.h>

/* Station s has the unknowns 3 s + EAST and 3 s + NORTH in metres, and 3 s + ORIENTATION in radians: the
 * bearing of its instrument's zero. */
enum { EAST, NORTH, ORIENTATION, PER_STATION };
enum { STATIONS = 20, UNKNOWNS = PER_STATION * STATIONS, MOST_OBSERVATIONS = 2 * STATIONS * STATIONS };
enum { MOST_ROW_ENTRIES = 5 };

typedef struct {
    bool is_distance; /* else a direction */
    int from, to;
    double measured, sigma; /* metres or radians */
    bool rejected;
} observation;

typedef struct {
    double truth[UNKNOWNS];
    double estimate[UNKNOWNS];
    bool is_control[STATIONS]; /* its coordinates are known, and held */
    observation observations[MOST_OBSERVATIONS];
    int count;
    int blunder; /* the observation that was spoiled */
} survey;

/* The cofactors of a station's east and north, in square metres. */
typedef struct {
    double block[2 * 2];
} precision;

/* The same survey on every run, with estimates that are metres off. */
void survey_simulate(survey *network);

/* An observation's equation at x. Returns the number of entries, and sets `residual` to the computed value
 * less the measured one. */
int survey_linearize(const double *x, const observation *sight, int64_t *column, double *value,
                     double *residual);

/* Draws the network, its rejected observations and its error ellipses as SVG. Returns false on failure. */
bool survey_draw(const survey *network, const precision *precisions, const char *path);

#endif
