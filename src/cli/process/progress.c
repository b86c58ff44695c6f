#include "cli/process/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "cli/process/signals.h"

enum { BAR_WIDTH = 30 };
static const double quiet_seconds = 1; /* a run this short needs no bar */
static const double redraw_seconds = 0.1;

static struct {
    bool on;
    int shown; /* characters on the screen */
    double started, next_draw;
} bar;

double cli_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double cli_lap(double *mark)
{
    const double before = *mark;
    *mark = cli_now();
    return *mark - before;
}

void cli_progress_start(void)
{
    bar.on = isatty(STDERR_FILENO);
    bar.started = cli_now();
    bar.next_draw = bar.started + quiet_seconds;
}

static void draw(const char *stage, double fraction, double now)
{
    char cells[BAR_WIDTH + 1] = "";
    for (int k = 0; k < BAR_WIDTH; k++)
        cells[k] = k + 0.5 < fraction * BAR_WIDTH ? '#' : '.';
    bar.shown =
        fprintf(stderr, "\r%-10s [%s] %3.0f%% %5.0f s", stage, cells, 100 * fraction, now - bar.started);
    bar.next_draw = now + redraw_seconds;
}

int cli_progress_report(void *data, const char *stage, double fraction)
{
    (void)data;
    /* A job in the background would scribble over the user's prompt. */
    if (bar.on && cli_now() >= bar.next_draw && tcgetpgrp(STDERR_FILENO) == getpgrp())
        draw(stage, fraction, cli_now());
    return cli_signals_pending();
}

void cli_progress_clear(void)
{
    if (bar.shown > 0)
        (void)fprintf(stderr, "\r%*s\r", bar.shown, "");
    bar.shown = 0;
}
