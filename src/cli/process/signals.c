#include "cli/process/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "cli/process/progress.h"

static const struct itimerval grace = {.it_value.tv_usec = 500000};

static _Atomic(const char *) guarded[CLI_GUARD_SLOTS];
static _Atomic(const char *) parting_line;
static atomic_bool holding;
static atomic_int noted;
static atomic_long noted_at; /* milliseconds */

static void end_by(int number)
{
    for (int slot = 0; slot < CLI_GUARD_SLOTS; slot++) {
        const char *const path = guarded[slot];
        if (path)
            unlink(path);
    }
    cli_progress_wipe();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void lose_patience(int alarm)
{
    (void)alarm;
    const char *const line = parting_line;
    if (!line)
        return;
    cli_progress_wipe(); /* NOLINT(bugprone-signal-handler): it uses an atomic and write alone */
    const bool told = write(STDERR_FILENO, line, strlen(line)) >= 0;
    (void)told;
    end_by(noted);
}

static void handle(int number)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const long now = clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if ((!parting_line && !holding) || (noted && now - noted_at > 1000)) {
        end_by(number);
    } else if (!noted) {
        noted_at = now;
        noted = number;
        (void)signal(SIGALRM, lose_patience);
        setitimer(ITIMER_REAL, &grace, NULL);
    }
}

void cli_signals_install(void)
{
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    const struct sigaction action = {.sa_handler = handle, .sa_flags = SA_RESTART};
    for (size_t k = 0; k < sizeof stopping / sizeof *stopping; k++) {
        struct sigaction before;
        /* What nohup or a shell told us to ignore stays ignored. */
        if (sigaction(stopping[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(stopping[k], &action, NULL);
    }
    (void)signal(SIGXFSZ, SIG_IGN);
}

void cli_signals_defer(const char *parting)
{
    parting_line = parting;
    holding = false;
}

void cli_signals_hold(void)
{
    holding = true;
    parting_line = NULL;
}

bool cli_signals_pending(void)
{
    return noted != 0;
}

void cli_signals_deliver(void)
{
    if (noted)
        end_by(noted);
}

void cli_signals_guard(int slot, const char *path)
{
    guarded[slot] = path;
}
