#include "base/progress.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>

/* Shares are summed as integers of this unit, which atomics can add. */
static const double whole = 0x1p50;
static const double pause_seconds = 0.02;

struct rm_progress {
    pthread_mutex_t lock; /* held during the callback */
    rowmerge_progress_function function;
    void *data;
    _Atomic(const char *) stage;
    _Atomic int64_t done;
    _Atomic double due;
    atomic_bool cancelled;
};

struct rm_progress *rm_progress_create(const rm_context *context)
{
    struct rm_progress *progress = rm_allocate_zeroed(context, 1, sizeof *progress);
    if (progress) {
        pthread_mutex_init(&progress->lock, NULL);
        progress->stage = "";
    }
    return progress;
}

void rm_progress_free(const rm_context *context, struct rm_progress *progress)
{
    if (progress)
        pthread_mutex_destroy(&progress->lock);
    rm_free(context, progress);
}

void rm_progress_set(const rm_context *context, rowmerge_progress_function function, void *data)
{
    context->progress->function = function;
    context->progress->data = data;
}

static bool is_watched(const rm_context *context)
{
    return context->progress && context->progress->function;
}

static int tell_user(const struct rm_progress *progress, double fraction)
{
    RM_USER_CALLBACK();
    return progress->function(progress->data, progress->stage, fraction);
}

static void report_and_unlock(struct rm_progress *progress)
{
    /* Volatile, so that it is computed before the environment changes. */
    const volatile double fraction = fmin((double)progress->done / whole, 1);
    if (!progress->cancelled && tell_user(progress, fraction) != 0)
        progress->cancelled = true;
    progress->due = rm_now() + pause_seconds;
    pthread_mutex_unlock(&progress->lock);
}

static int verdict(const rm_context *context)
{
    if (!context->progress->cancelled)
        return 0;
    const char *stage = context->progress->stage;
    return rm_fail(context, ROWMERGE_CANCELLED, "cancelled in the stage \"%s\"", stage);
}

int rm_progress_begin(const rm_context *context, const char *stage)
{
    if (!is_watched(context))
        return 0;
    struct rm_progress *progress = context->progress;
    pthread_mutex_lock(&progress->lock);
    progress->stage = stage;
    progress->done = 0;
    progress->cancelled = false;
    report_and_unlock(progress);
    return verdict(context);
}

int rm_progress_advance(const rm_context *context, double share)
{
    if (!is_watched(context))
        return 0;
    struct rm_progress *progress = context->progress;
    if (share > 0)
        progress->done += (int64_t)(fmin(share * context->progress_weight, 1) * whole);
    if (rm_now() >= progress->due && pthread_mutex_trylock(&progress->lock) == 0)
        report_and_unlock(progress);
    return verdict(context);
}

int rm_progress_end(const rm_context *context)
{
    if (!is_watched(context))
        return 0;
    pthread_mutex_lock(&context->progress->lock);
    context->progress->done = (int64_t)whole;
    report_and_unlock(context->progress);
    return verdict(context);
}
