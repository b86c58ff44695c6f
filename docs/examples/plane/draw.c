#include <math.h>
#include <stdio.h>

#include "survey.h"

enum { WIDTH = 860, HEIGHT = 600, MARGIN = 60, LEGEND_HEIGHT = 50 }; /* pixels */

static const double MAP_SCALE = 0.15, ELLIPSE_SCALE = 1500; /* pixels per metre */
static const double DEGREES_PER_RADIAN = 57.29577951308232;

/* The standard ellipse grows by the root of chi-square's 95% point for two degrees of freedom. */
static const double CONFIDENCE_FACTOR = 2.4477;

typedef struct {
    double x, y;
} point;

static point position(const survey *network, int station)
{
    const double *at = network->estimate + PER_STATION * station;
    return (point){MARGIN + MAP_SCALE * at[EAST],
                   HEIGHT - LEGEND_HEIGHT - MARGIN / 2.0 - MAP_SCALE * at[NORTH]};
}

static void draw_line(FILE *svg, point from, point to, const char *style)
{
    fprintf(svg, "<path class=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\"/>\n", style, from.x, from.y, to.x, to.y);
}

static void draw_control(FILE *svg, point at)
{
    fprintf(svg, "<path d=\"M%.1f %.1fm0 -9l8 14h-16z\"/>\n", at.x, at.y);
}

static void draw_text(FILE *svg, point at, const char *text)
{
    fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\">%s</text>\n", at.x, at.y + 5, text);
}

/* The axes are the eigenvectors of the cofactor block, and their lengths the roots of its eigenvalues. */
static void draw_ellipse(FILE *svg, point at, const precision *station)
{
    double ee = station->block[0], en = station->block[1], nn = station->block[3];
    double mean = (ee + nn) / 2, spread = hypot((ee - nn) / 2, en), scale = ELLIPSE_SCALE * CONFIDENCE_FACTOR;
    double from_east = DEGREES_PER_RADIAN * atan2(2 * en, ee - nn) / 2;
    fprintf(svg, "<ellipse rx=\"%.1f\" ry=\"%.1f\" transform=\"translate(%.1f %.1f) rotate(%.1f)\"/>\n",
            scale * sqrt(mean + spread), scale * sqrt(fmax(mean - spread, 0)), at.x, at.y, -from_east);
    fprintf(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>\n", at.x, at.y);
}

static void draw_legend(FILE *svg)
{
    const double y = HEIGHT - LEGEND_HEIGHT / 2.0, radius = 0.01 / CONFIDENCE_FACTOR;
    draw_control(svg, (point){40, y});
    draw_text(svg, (point){55, y}, "control station");
    draw_line(svg, (point){180, y}, (point){215, y}, "rejected");
    draw_text(svg, (point){223, y}, "rejected observation");
    draw_ellipse(svg, (point){405, y}, &(precision){{radius * radius, 0, 0, radius * radius}});
    draw_text(svg, (point){428, y}, "95% ellipse, radius 10 mm");
    draw_line(svg, (point){640, y}, (point){640 + 1000 * MAP_SCALE, y}, "bar");
    draw_text(svg, (point){648 + 1000 * MAP_SCALE, y}, "1 km");
}

bool survey_draw(const survey *network, const precision *precisions, const char *path)
{
    FILE *svg = fopen(path, "w");
    if (!svg)
        return false;
    fprintf(svg,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\">\n"
            "<title>A plane network with its error ellipses</title>\n"
            "<style>text{font:14px sans-serif} .sight{stroke:#bbb} .bar{stroke:#000;stroke-width:2}\n"
            ".rejected{stroke:#d55e00;stroke-width:3;stroke-dasharray:8 4}\n"
            "ellipse{fill:#0072b2;fill-opacity:.15;stroke:#0072b2;stroke-width:1.5}</style>\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            WIDTH, HEIGHT, WIDTH, HEIGHT);
    for (int rejected = 0; rejected <= 1; rejected++)
        for (int i = 0; i < network->count; i++) {
            const observation *sight = &network->observations[i];
            if (rejected ? sight->rejected : sight->is_distance)
                draw_line(svg, position(network, sight->from), position(network, sight->to),
                          rejected ? "rejected" : "sight");
        }
    for (int s = 0; s < STATIONS; s++) {
        point at = position(network, s);
        if (network->is_control[s])
            draw_control(svg, at);
        else
            draw_ellipse(svg, at, &precisions[s]);
        fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\">%d</text>\n", at.x + 8, at.y - 6, s);
    }
    draw_legend(svg);
    fprintf(svg, "</svg>\n");
    bool written = !ferror(svg);
    return fclose(svg) == 0 && written;
}
