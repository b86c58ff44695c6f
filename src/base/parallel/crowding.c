#include "base/crowding.h"

#include <limits.h>
#include <math.h>
#include <stdatomic.h>

/* Waking sleeping threads takes less than this, and a time slice more. A stopped process loses the most. */
static const double least_loss = 1e-3, most_loss = 5e-2;
/* Patience fades by this share of the time worked alone, which is about what new tries then cost. */
static const double fading = 0.125;

double rm_crowding_patience(const rm_context *context)
{
    return context->options.disturb ? 0 : atomic_load(&context->crowding->patience);
}

/* One loss alone may be chance, or the birth of the threads. */
void rm_crowding_note_team(const rm_context *context, double lost_seconds)
{
    const double loss = lost_seconds < least_loss ? 0 : fmin(lost_seconds, most_loss);
    const double last = atomic_exchange(&context->crowding->last_loss, loss);
    if (loss > 0 && last > 0)
        atomic_store(&context->crowding->patience, (loss + last) / 2);
}

void rm_crowding_note_alone(const rm_context *context, double seconds)
{
    const double left = atomic_load(&context->crowding->patience) - fading * seconds;
    atomic_store(&context->crowding->patience, left > 0 ? left : 0);
}

int rm_crowding_limit(const rm_context *context)
{
    const int limit = atomic_load(&context->crowding->limit);
    return limit > 0 ? limit : INT_MAX;
}

void rm_crowding_note_limit(const rm_context *context, int threads)
{
    atomic_store(&context->crowding->limit, threads);
}
