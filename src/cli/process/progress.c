/* The library's callback only notes how far a stage has come. A thread of our own draws, so that the bar
 * moves while a stage has nothing to report, as when it waits for a pipe. */
#include "cli/process/progress.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "cli/process/signals.h"

enum { MOST_CELLS = 30, LEAST_CELLS = 4, TEXT_COLUMNS = 26, LINE_BYTES = 80, MARKER_CELLS = 3 };
static const double quiet_seconds = 1; /* a run this short needs no bar */
static const struct timespec redraw_pause = {.tv_nsec = 100000000};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    bool on;
    pthread_t drawer;
    char stage[16]; /* empty while the bar is hidden */
    double fraction, started;
    atomic_int shown; /* characters on the screen */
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

/* Writing into the last column would start a new line on some terminals. */
static int usable_columns(void)
{
    struct winsize size;
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return known && size.ws_col < LINE_BYTES ? size.ws_col - 1 : LINE_BYTES - 1;
}

/* Without a measure of the work that is left, a marker runs through the bar and no percentage is shown. */
static void compose(char line[LINE_BYTES], int columns, double seconds)
{
    const bool measured = bar.fraction > 0 && bar.fraction < 1;
    const int count = columns - TEXT_COLUMNS < MOST_CELLS ? columns - TEXT_COLUMNS : MOST_CELLS;
    char cells[MOST_CELLS + sizeof "[] "] = "", percent[8] = "";
    if (count >= LEAST_CELLS) {
        const int marker = (int)(10 * seconds) % count;
        cells[0] = '[';
        for (int k = 0; k < count; k++)
            cells[k + 1] =
                (measured ? k + 0.5 < bar.fraction * count : (k + count - marker) % count < MARKER_CELLS)
                    ? '#'
                    : '.';
        memcpy(cells + count + 1, "] ", sizeof "] ");
    }
    if (measured)
        (void)snprintf(percent, sizeof percent, "%d%%", (int)(1 + 98.99 * bar.fraction) % 100);
    (void)snprintf(line, LINE_BYTES, "%-10s %s%3s %5.0f s", bar.stage, cells, percent, seconds);
    line[columns] = 0;
}

static void draw(double seconds)
{
    const int columns = usable_columns(), before = bar.shown < columns ? bar.shown : columns;
    char line[LINE_BYTES];
    compose(line, columns, seconds);
    bar.shown = (int)strlen(line) > before ? (int)strlen(line) : before;
    (void)fprintf(stderr, "\r%-*s", before, line);
}

static void *keep_drawing(void *unused)
{
    for (bool on = true; on;) {
        nanosleep(&redraw_pause, NULL);
        pthread_mutex_lock(&lock);
        on = bar.on;
        /* A job in the background would scribble over the user's prompt. */
        if (on && *bar.stage && cli_now() >= bar.started + quiet_seconds &&
            tcgetpgrp(STDERR_FILENO) == getpgrp())
            draw(cli_now() - bar.started);
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

void cli_progress_start(void)
{
    if (bar.on || !isatty(STDERR_FILENO))
        return;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_mutex_lock(&lock);
    bar.started = cli_now();
    bar.on = pthread_create(&bar.drawer, NULL, keep_drawing, NULL) == 0;
    if (bar.on)
        pthread_detach(bar.drawer);
    pthread_mutex_unlock(&lock);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int cli_progress_report(void *data, const char *stage, double fraction)
{
    (void)data;
    pthread_mutex_lock(&lock);
    (void)snprintf(bar.stage, sizeof bar.stage, "%s", stage);
    bar.fraction = fraction;
    pthread_mutex_unlock(&lock);
    return cli_signals_pending();
}

void cli_progress_wipe(void)
{
    char blanks[LINE_BYTES + 2];
    const int shown = atomic_exchange(&bar.shown, 0);
    memset(blanks, ' ', sizeof blanks);
    blanks[0] = blanks[shown + 1] = '\r';
    if (shown > 0 && write(STDERR_FILENO, blanks, (size_t)shown + 2) < 0)
        return; /* the terminal has gone */
}

static void hide(bool for_good)
{
    pthread_mutex_lock(&lock);
    *bar.stage = 0;
    bar.on &= !for_good;
    cli_progress_wipe();
    pthread_mutex_unlock(&lock);
}

void cli_progress_clear(void)
{
    hide(false);
}

void cli_progress_stop(void)
{
    hide(true);
}
