/* The list of sections, and the small ones. */
#include "io/checkpoint.h"

#include <string.h>

#include "base/names.h"
#include "base/progress.h"
#include "io/checkpoint/checkpoint_bytes.h"
#include "kernels.h"

enum { KEY_BYTES = 32 };

static void put_state(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    rm_put_integer(encoder, checkpoint->stage);
    rm_put_integer(encoder, checkpoint->updatable);
    rm_put_integer(encoder, checkpoint->rhs_changed);
}

static void get_state(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    checkpoint->stage = (int)rm_get_integer(decoder, ROWMERGE_STAGE_ROWS, ROWMERGE_STAGE_SOLVED);
    const bool factored = checkpoint->stage >= ROWMERGE_STAGE_FACTORED;
    checkpoint->updatable = rm_get_integer(decoder, 0, !factored);
    checkpoint->rhs_changed = rm_get_integer(decoder, 0, factored || checkpoint->updatable);
}

static void put_options(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    for (int64_t i = 0; rm_option_at(i); i++) {
        const rm_option *option = rm_option_at(i);
        if (option->affects == RM_AFFECTS_RUN)
            continue;
        char key[KEY_BYTES] = "";
        memcpy(key, option->key, strnlen(option->key, KEY_BYTES - 1));
        rm_put_array(encoder, key, KEY_BYTES, 1);
        rm_put_real(encoder, rm_option_get(&checkpoint->options, option));
    }
}

static void get_options(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    rm_options *options = &checkpoint->options;
    for (int64_t i = 0; rm_option_at(i); i++)
        if (rm_option_at(i)->affects != RM_AFFECTS_RUN)
            rm_option_set(options, rm_option_at(i), rm_option_at(i)->initial);
    char key[KEY_BYTES + 1] = "";
    while (decoder->offset < decoder->end && rm_get_array(decoder, key, KEY_BYTES, 1)) {
        const rm_option *option = rm_option_find(key);
        const double value = rm_get_real(decoder);
        if (option && option->affects != RM_AFFECTS_RUN)
            rm_require(decoder, rm_option_set(options, option, value), "an option has an illegal value");
    }
    if (!rm_kernels_select((int)options->isa))
        options->isa = RM_ISA_AUTO;
}

static void put_order(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    rm_put_optional(encoder, checkpoint->column_order, checkpoint->input.given.rows.columns, sizeof(int32_t));
}

static void get_order(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const int32_t columns = checkpoint->input.given.rows.columns;
    checkpoint->column_order = rm_get_optional(decoder, columns, sizeof(int32_t));
    if (checkpoint->column_order)
        rm_require_permutation(decoder, checkpoint->column_order, columns);
    else
        rm_require(decoder, checkpoint->options.ordering != RM_ORDERING_GIVEN, "the given order is missing");
}

static void put_solution(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    rm_put_integer(encoder, checkpoint->quality.verdict);
    rm_put_integer(encoder, checkpoint->quality.steps);
    rm_put_real(encoder, checkpoint->quality.error);
    rm_put_array(encoder, checkpoint->x, (int64_t)rows->columns * rows->sides, sizeof(double));
    rm_put_array(encoder, checkpoint->norms, 2 * (int64_t)rows->sides, sizeof(double));
}

static void get_solution(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const rm_rows *rows = &checkpoint->input.given.rows;
    checkpoint->quality.verdict = (int)rm_get_integer(decoder, RM_ANSWER_GOOD, RM_ANSWER_UNTRUSTWORTHY);
    checkpoint->quality.steps = (int)rm_get_integer(decoder, 0, INT32_MAX);
    checkpoint->quality.error = rm_get_real(decoder);
    checkpoint->x = rm_get_new_array(decoder, (int64_t)rows->columns * rows->sides, sizeof(double));
    checkpoint->norms = rm_get_new_array(decoder, 2 * (int64_t)rows->sides, sizeof(double));
    if (checkpoint->quality.verdict != RM_ANSWER_UNTRUSTWORTHY)
        rm_require_finite(decoder, checkpoint->x, (int64_t)rows->columns * rows->sides);
}

/* In the file's order. A tag that starts with a small letter marks a section that a reader may skip. */
static const struct {
    char tag[RM_TAG_BYTES + 1];
    int stage; /* from which on the section is there */
    void (*put)(rm_encoder *encoder, const rm_checkpoint *checkpoint);
    void (*get)(rm_decoder *decoder, rm_checkpoint *checkpoint);
} sections[] = {
    {"STATE", ROWMERGE_STAGE_ROWS, put_state, get_state},
    {"OPTIONS", ROWMERGE_STAGE_ROWS, put_options, get_options},
    {"ROWS", ROWMERGE_STAGE_ROWS, rm_put_rows, rm_get_rows},
    {"BLOCKS", ROWMERGE_STAGE_ROWS, rm_put_covariance, rm_get_covariance},
    {"HELMERT", ROWMERGE_STAGE_ROWS, rm_put_added, rm_get_added},
    {"ORDER", ROWMERGE_STAGE_ROWS, put_order, get_order},
    {"FIT", ROWMERGE_STAGE_ROWS, rm_put_fit, rm_get_fit},
    {"UPDATES", ROWMERGE_STAGE_ROWS, rm_put_updates, rm_get_updates},
    {"names", ROWMERGE_STAGE_ROWS, rm_put_names, rm_get_names},
    {"PLAN", ROWMERGE_STAGE_ANALYZED, rm_put_plan, rm_get_plan},
    {"factor", ROWMERGE_STAGE_FACTORED, rm_put_factor, rm_get_factor},
    {"SOLUTION", ROWMERGE_STAGE_SOLVED, put_solution, get_solution},
};

enum { SECTIONS = sizeof sections / sizeof sections[0] };

static bool is_skippable(const char *tag)
{
    return tag[0] >= 'a' && tag[0] <= 'z';
}

static bool is_too_early(const rm_checkpoint *checkpoint, int section)
{
    return (checkpoint->waiting ? ROWMERGE_STAGE_FACTORED : checkpoint->stage) < sections[section].stage;
}

static int64_t measure(const rm_checkpoint *checkpoint, int section)
{
    rm_encoder counter = {.measuring = true};
    if (is_too_early(checkpoint, section))
        return 0;
    sections[section].put(&counter, checkpoint);
    return counter.bytes;
}

int rm_checkpoint_save(const rm_context *context, const rm_checkpoint *checkpoint, const char *path)
{
    rm_encoder encoder = {.context = context};
    int64_t length[SECTIONS];
    for (int i = 0; i < SECTIONS; i++) {
        length[i] = measure(checkpoint, i);
        encoder.total += length[i];
    }
    rm_replacement_open(context, path, &encoder.output);
    rm_put_opening(&encoder, &rm_checkpoint_file);
    for (int i = 0; i < SECTIONS && encoder.output.status == 0; i++) {
        if (length[i] == 0)
            continue;
        rm_put_array(&encoder, sections[i].tag, RM_TAG_BYTES, 1);
        rm_put_integer(&encoder, length[i]);
        sections[i].put(&encoder, checkpoint);
    }
    rm_put_closing(&encoder);
    /* The last word of the callback comes first, since a cancelled call must leave the old file. */
    if (encoder.output.status == 0)
        encoder.output.status = rm_progress_end(context);
    return rm_replacement_close(&encoder.output);
}

/* Passes over the sections from *next to before `found`, all of which the file must be able to do without. */
static bool pass_over(rm_decoder *decoder, const rm_checkpoint *checkpoint, int *next, int found)
{
    for (; *next < found; ++*next)
        rm_require(decoder,
                   is_skippable(sections[*next].tag) || is_too_early(checkpoint, *next) ||
                       sections[*next].get == rm_get_added || sections[*next].get == rm_get_fit ||
                       sections[*next].get == rm_get_updates,
                   "a section is missing");
    return decoder->status == 0;
}

int rm_checkpoint_load(const rm_context *context, const char *path, const char *folder,
                       rm_checkpoint *checkpoint)
{
    *checkpoint = (rm_checkpoint){.options = context->options};
    rm_decoder decoder;
    rm_decoder_open(context, &rm_checkpoint_file, path, &decoder);
    decoder.folder = folder;
    int next = 0;
    char tag[RM_TAG_BYTES];
    while (rm_next_section(&decoder, tag)) {
        int found = next;
        while (found < SECTIONS && memcmp(tag, sections[found].tag, RM_TAG_BYTES) != 0)
            found++;
        if (found == SECTIONS || is_too_early(checkpoint, found)) {
            if (next < SECTIONS && sections[next].stage > ROWMERGE_STAGE_ROWS &&
                !rm_require(&decoder, !rm_checkpoint_needs_fit(checkpoint), "a fit has a plan"))
                break;
            rm_require(&decoder, is_skippable(tag), "a section is out of place, or needs a later release");
        } else if (pass_over(&decoder, checkpoint, &next, found)) {
            sections[next++].get(&decoder, checkpoint);
            rm_require(&decoder, decoder.offset == decoder.end, "a section is longer than its content");
        }
    }
    pass_over(&decoder, checkpoint, &next, SECTIONS);
    return rm_decoder_close(&decoder);
}

void rm_checkpoint_release(const rm_context *context, rm_checkpoint *checkpoint)
{
    rm_input_release(context, &checkpoint->input);
    for (int place = 0; place < RM_NAMED_KINDS; place++)
        rm_names_release(context, &checkpoint->names[place]);
    rm_plan_free(context, checkpoint->plan);
    rm_factor_free(context, checkpoint->factor);
    rm_free(context, checkpoint->pending.withdrawal);
    rm_free(context, checkpoint->column_order);
    rm_free(context, checkpoint->x);
    rm_free(context, checkpoint->norms);
    rm_terms_release(context, &checkpoint->terms);
    rm_outcome_release(context, &checkpoint->outcome);
    *checkpoint = (rm_checkpoint){0};
}
