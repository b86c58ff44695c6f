/* A bundle adjustment in the format of Bundle Adjustment in the Large, shared by bundle.c and
 * bundle_ceres.cpp. */
#ifndef PERF_BUNDLE_H
#define PERF_BUNDLE_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A camera has a rotation vector, a translation, a focal length and two radial distortions. */
enum { CAMERA = 9, POINT = 3 };

typedef struct {
    long camera, point; /* their first unknowns */
    double image[2];
} observation;

typedef struct {
    long cameras, points, count, unknowns;
    observation *seen;
    double *x; /* the cameras, then the points */
} bundle;

static inline double read_number(FILE *file)
{
    char word[64], *end = word;
    const double value = file && fscanf(file, "%63s", word) == 1 ? strtod(word, &end) : 0;
    if (end == word) {
        (void)fputs("the bundle is missing or cut off\n", stderr);
        exit(1);
    }
    return value;
}

static inline bundle read_bundle(const char *path)
{
    FILE *file = fopen(path, "r");
    bundle b;
    b.cameras = (long)read_number(file);
    b.points = (long)read_number(file);
    b.count = (long)read_number(file);
    b.unknowns = CAMERA * b.cameras + POINT * b.points;
    b.seen = (observation *)calloc((size_t)b.count, sizeof *b.seen);
    b.x = (double *)calloc((size_t)b.unknowns, sizeof *b.x);
    for (long k = 0; k < b.count; k++) {
        b.seen[k].camera = CAMERA * (long)read_number(file);
        b.seen[k].point = CAMERA * b.cameras + POINT * (long)read_number(file);
        b.seen[k].image[0] = read_number(file);
        b.seen[k].image[1] = read_number(file);
    }
    for (long j = 0; j < b.unknowns; j++)
        b.x[j] = read_number(file);
    (void)fclose(file);
    return b;
}

static inline void cross(const double *a, const double *b, double *c)
{
    for (int k = 0; k < 3; k++)
        c[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* to = v + a w x v + b w x (w x v), which is the form of a rotation and of its derivative. */
static inline void turn(const double *w, double a, double b, const double *v, double *to)
{
    double once[3], twice[3];
    cross(w, v, once);
    cross(w, once, twice);
    for (int k = 0; k < 3; k++)
        to[k] = v[k] + a * once[k] + b * twice[k];
}

/* Two residuals and, unless `by_camera` is NULL, their derivatives by rows. */
static inline void project(const double *camera, const double *point, const double *image, double *residual,
                           double *by_camera, double *by_point)
{
    const double square = camera[0] * camera[0] + camera[1] * camera[1] + camera[2] * camera[2],
                 angle = sqrt(square);
    const double a = square > 1e-8 ? sin(angle) / angle : 1 - square / 6;
    const double b = square > 1e-8 ? (1 - cos(angle)) / square : 0.5,
                 c = square > 1e-8 ? (1 - a) / square : 1.0 / 6;
    double turned[3];
    turn(camera, a, b, point, turned);
    const double depth = -1 / (turned[2] + camera[5]), focus = camera[6];
    const double p[2] = {depth * (turned[0] + camera[3]), depth * (turned[1] + camera[4])};
    const double radius = p[0] * p[0] + p[1] * p[1],
                 distortion = 1 + radius * (camera[7] + radius * camera[8]);
    for (long i = 0; i < 2; i++) {
        residual[i] = focus * distortion * p[i] - image[i];
        if (!by_camera)
            continue;
        double *row = by_camera + i * CAMERA, *shift = row + 3, moment[3];
        for (int k = 0; k < 2; k++)
            shift[k] = depth * focus *
                       ((i == k) * distortion + 2 * (camera[7] + 2 * radius * camera[8]) * p[i] * p[k]);
        shift[2] = shift[0] * p[0] + shift[1] * p[1];
        cross(turned, shift, moment);
        turn(camera, -b, c, moment, row);
        turn(camera, -a, b, shift, by_point + i * POINT);
        row[6] = distortion * p[i];
        row[7] = focus * radius * p[i];
        row[8] = radius * row[7];
    }
}

#endif
