/* A fit's life, and the relay of its progress. */
#include "base/progress.h"
#include "fit/fit.h"

bool rm_fit_is_iterated(rm_fit_source source)
{
    const rm_options *options = &source.context->options;
    return source.terms->lower || options->robust != RM_LOSS_NONE || options->snoop > 0;
}

bool rm_fit_is_needed(rm_fit_source source)
{
    return rm_fit_is_iterated(source) || source.terms->damping || source.input->given.irregular;
}

bool rm_fit_factors_late(rm_fit_source source)
{
    return rm_fit_is_iterated(source) || source.context->options.missing;
}

int64_t rm_fit_workspace(rm_fit_source source)
{
    const rm_rows *rows = &source.input->given.rows;
    const int64_t size = (int64_t)rows->count + 2 * (int64_t)rows->columns;
    const int64_t vectors = 4 * (int64_t)rows->sides + (rm_fit_is_iterated(source) ? 20 : 8);
    return size * vectors * (int64_t)sizeof(double);
}

static int pass_on(void *data, const char *stage, double fraction)
{
    RM_PUBLIC_ENTRY();
    rm_relay *relay = data;
    (void)stage;
    if (fraction == 0) {
        relay->budget = relay->share * relay->left;
        relay->fraction = 0;
    }
    const double gain = (fraction - relay->fraction) * relay->budget;
    relay->fraction = fraction;
    relay->left -= gain;
    return rm_progress_advance(relay->outer, gain);
}

int rm_fit_create(const rm_context *context, rm_fit **fit)
{
    struct rm_progress *progress = rm_progress_create(context);
    *fit = progress ? rm_allocate_zeroed(context, 1, sizeof **fit) : NULL;
    if (!*fit) {
        rm_progress_free(context, progress);
        return ROWMERGE_OUT_OF_MEMORY;
    }
    (*fit)->relay.progress = progress;
    (*fit)->effective_freedom = NAN;
    return 0;
}

void rm_fit_free(const rm_context *context, rm_fit *fit)
{
    if (!fit)
        return;
    rm_linear_release(&fit->linear);
    rm_outcome_release(context, &fit->outcome);
    rm_progress_free(context, fit->relay.progress);
    rm_free(context, fit);
}

void rm_fit_enter(rm_fit *fit, rm_fit_source source)
{
    fit->source = source;
    fit->relay = (rm_relay){source.context, fit->relay.progress, .share = 1, .left = 1};
    fit->context = *source.context;
    fit->context.progress = fit->relay.progress;
    rm_progress_set(&fit->context, pass_on, &fit->relay);
    fit->linear.context = &fit->context;
    fit->linear.input = source.input;
    fit->linear.damping = source.terms->damping;
    if (fit->linear.problem)
        rm_inner_follow(fit->linear.problem, &fit->context);
}

int rm_fit_leave(rm_fit *fit, int status)
{
    fit->context.progress = fit->source.context->progress;
    if (fit->linear.problem)
        rm_inner_follow(fit->linear.problem, &fit->context);
    /* The message is to name the caller's stage, not the inner one. */
    if (status == ROWMERGE_CANCELLED)
        (void)rm_progress_advance(fit->source.context, 0);
    return status;
}
