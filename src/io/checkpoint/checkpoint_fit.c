/* The section of a fit: its terms, its state and, once solved, its outcome. The inner problem is not saved.
 */
#include <math.h>
#include <string.h>

#include "io/checkpoint/checkpoint_bytes.h"

enum { INTEGERS = 8, REALS = 10 };

typedef struct {
    int64_t *integer[INTEGERS];
    double *real[REALS];
} fields;

static fields fields_of(rm_outcome *o)
{
    return (fields){{&o->iterations, &o->factorizations, &o->evaluations, &o->convergence, &o->verdict,
                     &o->steps, &o->shared, &o->warnings},
                    {&o->error, &o->condition, &o->optimality, &o->rank, &o->constraint_rank,
                     &o->least_freedom, &o->total_freedom, &o->cost, &o->damping_norm, &o->scale}};
}

static void put_outcome(rm_encoder *encoder, const rm_rows *rows, rm_outcome outcome)
{
    const int64_t sides = rows->sides;
    const fields all = fields_of(&outcome);
    for (int k = 0; k < INTEGERS; k++)
        rm_put_integer(encoder, *all.integer[k]);
    for (int k = 0; k < REALS; k++)
        rm_put_real(encoder, *all.real[k]);
    rm_put_array(encoder, outcome.x, rows->columns * sides, sizeof(double));
    rm_put_array(encoder, outcome.norms, 2 * sides, sizeof(double));
    rm_put_optional(encoder, outcome.multiplier, rows->columns * sides, sizeof(double));
    rm_put_optional(encoder, outcome.root_weight, rows->count * sides, sizeof(double));
    rm_put_optional(encoder, outcome.missed, rows->count, 1);
    rm_put_integer(encoder, outcome.rejections);
    for (int64_t k = 0; k < outcome.rejections; k++) {
        rm_put_integer(encoder, outcome.rejection[k].equation);
        rm_put_integer(encoder, outcome.rejection[k].side);
        rm_put_real(encoder, outcome.rejection[k].standardized);
    }
    for (int64_t k = 0; k < outcome.warnings; k++) {
        const int64_t length = (int64_t)strlen(outcome.warning[k]);
        rm_put_integer(encoder, length);
        rm_put_array(encoder, outcome.warning[k], length, 1);
    }
}

void rm_put_fit(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    const rm_fit_terms *terms = &checkpoint->terms;
    if (!checkpoint->is_fit && !terms->start)
        return;
    rm_put_integer(encoder, checkpoint->is_fit);
    rm_put_integer(encoder, checkpoint->fit_stage);
    rm_put_optional(encoder, terms->damping, rows->columns, sizeof(double));
    rm_put_optional(encoder, terms->lower, rows->columns, sizeof(double));
    rm_put_optional(encoder, terms->upper, rows->columns, sizeof(double));
    rm_put_optional(encoder, terms->start, (int64_t)rows->columns * rows->sides, sizeof(double));
    if (checkpoint->fit_stage == ROWMERGE_STAGE_SOLVED)
        put_outcome(encoder, rows, checkpoint->outcome);
}

/* They pass the checks that a caller's would. */
static void get_terms(rm_decoder *decoder, const rm_rows *rows, rm_fit_terms *terms)
{
    const rm_context *context = decoder->context;
    const int32_t n = rows->columns;
    rm_fit_terms read = {0};
    read.damping = rm_get_optional(decoder, n, sizeof(double));
    read.lower = rm_get_optional(decoder, n, sizeof(double));
    read.upper = rm_get_optional(decoder, n, sizeof(double));
    read.start = rm_get_optional(decoder, (int64_t)n * rows->sides, sizeof(double));
    if (decoder->status == 0 && read.damping)
        rm_note_status(decoder, rm_terms_set_damping(context, terms, n, n, read.damping));
    if (decoder->status == 0 && (read.lower || read.upper))
        rm_note_status(decoder, rm_terms_set_bounds(context, terms, n, n, read.lower, read.upper));
    if (decoder->status == 0)
        rm_note_status(decoder, rm_terms_set_start(context, terms, n, rows->sides, read.start));
    rm_terms_release(context, &read);
}

static void get_rejections(rm_decoder *decoder, const rm_rows *rows, rm_outcome *outcome)
{
    const int64_t count = rm_get_integer(decoder, 0, (int64_t)rows->count * rows->sides);
    if (!rm_require_room(decoder, count, sizeof(rm_rejection)))
        return;
    outcome->rejection = rm_allocate(decoder->context, count, sizeof(rm_rejection));
    rm_note_status(decoder, outcome->rejection ? 0 : ROWMERGE_OUT_OF_MEMORY);
    for (; decoder->status == 0 && outcome->rejection && outcome->rejections < count; outcome->rejections++) {
        rm_rejection *rejection = &outcome->rejection[outcome->rejections];
        rejection->equation = rm_get_integer(decoder, 0, rows->count - rows->constraints - 1);
        rejection->side = rm_get_integer(decoder, 0, rows->sides - 1);
        rejection->standardized = rm_get_real(decoder);
    }
}

static bool is_count(double value)
{
    return fabs(value) <= 0x1p62;
}

static bool are_weights_legal(const rm_rows *rows, const double *root_weight)
{
    bool legal = true;
    for (int64_t k = 0; legal && root_weight && k < (int64_t)rows->count * rows->sides; k++) {
        const double given = rm_rows_root_weight(rows, (int32_t)(k % rows->count));
        legal = root_weight[k] >= 0 && root_weight[k] <= given;
    }
    return legal;
}

static void get_outcome(rm_decoder *decoder, const rm_rows *rows, rm_outcome *outcome)
{
    static const int64_t most[INTEGERS] = {
        INT64_MAX / 2,  INT64_MAX / 2, INT64_MAX / 2, RM_STALLED, RM_ANSWER_UNTRUSTWORTHY, INT32_MAX, 1,
        RM_FIT_WARNINGS};
    const int64_t sides = rows->sides;
    const fields all = fields_of(outcome);
    for (int k = 0; k < INTEGERS; k++)
        *all.integer[k] = rm_get_integer(decoder, 0, most[k]);
    for (int k = 0; k < REALS; k++)
        *all.real[k] = rm_get_real(decoder);
    outcome->x = rm_get_new_array(decoder, rows->columns * sides, sizeof(double));
    outcome->norms = rm_get_new_array(decoder, 2 * sides, sizeof(double));
    outcome->multiplier = rm_get_optional(decoder, rows->columns * sides, sizeof(double));
    outcome->root_weight = rm_get_optional(decoder, rows->count * sides, sizeof(double));
    outcome->missed = rm_get_optional(decoder, rows->count, 1);
    get_rejections(decoder, rows, outcome);
    for (int64_t k = 0; k < outcome->warnings; k++)
        rm_get_array(decoder, outcome->warning[k], rm_get_integer(decoder, 0, ROWMERGE_MESSAGE_SIZE - 1), 1);
    rm_require(decoder,
               is_count(outcome->rank) && is_count(outcome->constraint_rank) &&
                   is_count(outcome->least_freedom) && is_count(outcome->total_freedom) &&
                   are_weights_legal(rows, outcome->root_weight),
               "a fit's rank or final weights are illegal");
    if (outcome->verdict != RM_ANSWER_UNTRUSTWORTHY)
        rm_require_finite(decoder, outcome->x, rows->columns * sides);
}

void rm_get_fit(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    const bool bare = checkpoint->stage == ROWMERGE_STAGE_ROWS && !checkpoint->updatable;
    checkpoint->is_fit = rm_get_integer(decoder, 0, bare);
    checkpoint->fit_stage = (int)rm_get_integer(decoder, 0, checkpoint->is_fit ? ROWMERGE_STAGE_SOLVED : 0);
    get_terms(decoder, rows, &checkpoint->terms);
    if (checkpoint->fit_stage == ROWMERGE_STAGE_SOLVED)
        get_outcome(decoder, rows, &checkpoint->outcome);
}

bool rm_checkpoint_needs_fit(const rm_checkpoint *checkpoint)
{
    const rm_options *options = &checkpoint->options;
    return checkpoint->input.given.irregular || checkpoint->terms.damping || checkpoint->terms.lower ||
           options->robust != RM_LOSS_NONE || options->snoop > 0;
}
