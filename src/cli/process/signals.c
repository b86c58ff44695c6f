#include "cli/process/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static _Atomic(const char *) guarded[CLI_GUARD_SLOTS];
static atomic_bool deferring;
static atomic_int noted;
static atomic_long noted_at; /* milliseconds */

static void end_by(int number)
{
    for (int slot = 0; slot < CLI_GUARD_SLOTS; slot++) {
        const char *const path = guarded[slot];
        if (path)
            unlink(path);
    }
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void handle(int number)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const long now = clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if (!deferring || (noted && now - noted_at > 1000)) {
        end_by(number);
    } else if (!noted) {
        noted_at = now;
        noted = number;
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

void cli_signals_defer(bool defer)
{
    deferring = defer;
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
