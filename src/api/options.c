/* Setting options by key. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/linear.h"
#include "base/memory.h"

static int set_spool(rowmerge_problem *problem, const char *folder)
{
    const rm_context *context = &problem->context;
    rm_store *given = &problem->input.given;
    if (given->rows.count > 0 || problem->stream)
        return rm_fail(context, ROWMERGE_OUT_OF_SEQUENCE,
                       "the option spool is out of sequence: set it before any row");
    rm_store store;
    const int status =
        rm_store_init(context, given->rows.columns, given->rows.sides, *folder ? folder : NULL, &store);
    if (status)
        return rm_handle_leave(problem, status);
    store.rows.datum = given->rows.datum;
    given->rows.datum = NULL;
    rm_store_release(context, given);
    *given = store;
    rm_handle_input_changed(problem, RM_NEW_PATTERN, 0);
    return 0;
}

static int refuse_value(const rowmerge_problem *problem, const rm_option *option, const char *text)
{
    char legal[ROWMERGE_MESSAGE_SIZE / 2] = "";
    rm_option_describe(option, legal, sizeof legal);
    return rm_fail(&problem->context, -3, "the option %s cannot be \"%.80s\": it takes %s", option->key, text,
                   legal);
}

/* `text` is the value as the caller wrote it. */
static int set(rowmerge_problem *problem, const rm_option *option, double value, const char *text)
{
    rm_context *context = &problem->context;
    rm_options options = context->options;
    if (!rm_option_set(&options, option, value))
        return refuse_value(problem, option, text);
    if (options.ordering == RM_ORDERING_GIVEN && !problem->column_order)
        return rm_fail(context, -3, "the ordering \"given\" needs an order from rowmerge_set_column_order");
    const rm_kernels *kernels = rm_kernels_select((int)options.isa);
    if (!kernels)
        return rm_fail(context, -3, "this processor or build lacks the instruction set %s",
                       rm_option_word(option, value));

    const bool same_kernels = options.isa != context->options.isa && kernels == context->kernels;
    const bool changed = value != rm_option_get(&context->options, option) && !same_kernels;
    rm_memory_reserve(context, options.memory_reserved - context->options.memory_reserved);
    context->options = options;
    context->kernels = kernels;
    if (options.memory_limit == 0)
        context->most_threads = 0;
    if (changed && option->affects != RM_AFFECTS_RUN)
        rm_handle_change(problem, (rm_change)(RM_NEW_PATTERN + option->affects - RM_AFFECTS_ANALYSIS));
    rm_handle_size_team(problem, 0);
    rm_handle_refresh_fit(problem);
    return 0;
}

static int find(const rowmerge_problem *problem, const char *key, const rm_option **option)
{
    if (!problem)
        return -1;
    if (!key)
        return rm_bad_argument(problem, 2, "key", "is NULL");
    *option = rm_option_find(key);
    if (*option)
        return 0;
    if (strcmp(key, "spool") == 0)
        return rm_fail(&problem->context, -3, "the option spool takes the name of a folder");
    return rm_fail(&problem->context, -2, "there is no option \"%.80s\"", key);
}

int rowmerge_set_text(rowmerge_problem *problem, const char *key, const char *value)
{
    RM_PUBLIC_ENTRY();
    if (problem && key && value && strcmp(key, "spool") == 0)
        return set_spool(problem, value);
    const rm_option *option = NULL;
    const int status = find(problem, key, &option);
    if (!option)
        return status;
    if (!value)
        return rm_bad_argument(problem, 3, "value", "is NULL");
    return set(problem, option, rm_option_parse(option, value), value);
}

int rowmerge_set_real(rowmerge_problem *problem, const char *key, double value)
{
    RM_PUBLIC_ENTRY();
    const rm_option *option = NULL;
    const int status = find(problem, key, &option);
    if (!option)
        return status;
    char text[32];
    (void)snprintf(text, sizeof text, "%g", value);
    /* The numbers behind the words are ours alone. */
    return set(problem, option, option->words_only || value < 0 ? NAN : value, text);
}

int rowmerge_set_integer(rowmerge_problem *problem, const char *key, int64_t value)
{
    RM_PUBLIC_ENTRY();
    return rowmerge_set_real(problem, key, (double)value);
}
