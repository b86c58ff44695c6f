#include "base/options.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/portable.h"

/* Every integer up to here is a double. */
#define LARGEST 9007199254740992.0
/* The OpenMP runtime ends the process when it cannot start a thread, so absurd counts are refused. */
#define MOST_THREADS 4096

static const char *const bind_words[] = {"none", "close", "spread", NULL};
static const char *const merge_words[] = {"auto", "givens", "householder", NULL};
static const char *const isa_words[] = {"auto", "generic", "avx2", "avx512", "neon", NULL};
static const char *const ordering_words[] = {"auto", "amd", "nd", "natural", "given", NULL};
static const char *const row_order_words[] = {"auto", "input", "label", "count", "weight", NULL};
static const char *const dense_words[] = {"none", "auto", NULL};
static const char *const loss_words[] = {"none", "huber", "cauchy", "tukey", NULL};
static const char *const scale_words[] = {"weights", "estimate", NULL};
static const char *const auto_word[] = {"auto", NULL};

#define FIELD(name, step) .key = #name, .offset = offsetof(rm_options, name), .affects = RM_AFFECTS_##step
#define CHOICE(list) .words = (list), .words_only = true, .most = (int)(sizeof(list) / sizeof(char *)) - 2

static const rm_option table[] = {
    {FIELD(threads, RUN), .most = MOST_THREADS, .words = auto_word},
    {FIELD(bind, RUN), CHOICE(bind_words)},
    {FIELD(reproducible, RUN), .most = 1},
    {FIELD(merge, FACTOR), CHOICE(merge_words)},
    {FIELD(isa, FACTOR), CHOICE(isa_words)},
    {FIELD(ordering, ANALYSIS), CHOICE(ordering_words)},
    {FIELD(row_order, ANALYSIS), CHOICE(row_order_words)},
    {FIELD(dense_rows, ANALYSIS), .initial = RM_DENSE_AUTO, .least = RM_DENSE_NONE, .most = LARGEST,
     .words = dense_words},
    {FIELD(refine, SOLUTION), .most = 1},
    {FIELD(keep_q, FACTOR), .most = 1},
    {FIELD(memory_limit, RUN), .most = LARGEST},
    {FIELD(memory_reserved, RUN), .most = LARGEST},
    {FIELD(trace, RUN), .most = 1},
    {FIELD(index_base, RUN), .most = 1},
    {.key = "complex",
     .offset = offsetof(rm_options, complex_pairs),
     .affects = RM_AFFECTS_SOLUTION,
     .most = 1},
    {FIELD(tolerance, FACTOR), .real = true, .initial = -1, .least = -1, .most = 1, .words = auto_word},
    {FIELD(absolute_tolerance, FACTOR), .real = true, .most = 1e308},
    {FIELD(missing, FACTOR), .most = 1},
    {FIELD(robust, FACTOR), CHOICE(loss_words)},
    {FIELD(robust_scale, SOLUTION), CHOICE(scale_words)},
    {FIELD(robust_threshold, SOLUTION), .real = true, .most = 1e308, .words = auto_word},
    {FIELD(snoop, FACTOR), .real = true, .most = 1e308},
    {FIELD(max_iterations, SOLUTION), .initial = 1000, .most = LARGEST},
    {FIELD(cost_tolerance, SOLUTION), .real = true, .initial = 1e-12, .most = 1},
    {FIELD(step_tolerance, SOLUTION), .real = true, .initial = 1e-12, .most = 1},
    {FIELD(gradient_tolerance, SOLUTION), .real = true, .initial = 1e-10, .most = 1},
    {FIELD(panel_columns, FACTOR), .most = 1024},
    {FIELD(tile_columns, FACTOR), .most = 1 << 20},
    {FIELD(tile_flops, FACTOR), .most = LARGEST},
    {FIELD(task_flops, FACTOR), .most = LARGEST},
    {FIELD(task_threads, FACTOR), .most = MOST_THREADS},
    {FIELD(amalgamation, ANALYSIS), .most = 1 << 20},
    {FIELD(dissection_leaf, ANALYSIS), .most = INT32_MAX},
    {FIELD(basis_entries, FACTOR), .most = LARGEST},
    {FIELD(disturb, RUN), .most = LARGEST},
};

enum { OPTION_COUNT = sizeof table / sizeof table[0] };

void rm_options_init(rm_options *options)
{
    *options = (rm_options){0};
    for (int i = 0; i < OPTION_COUNT; i++)
        rm_option_set(options, &table[i], table[i].initial);
}

const rm_option *rm_option_at(int64_t index)
{
    return index >= 0 && index < OPTION_COUNT ? &table[index] : NULL;
}

const rm_option *rm_option_find(const char *key)
{
    for (int i = 0; i < OPTION_COUNT; i++)
        if (strcmp(table[i].key, key) == 0)
            return &table[i];
    return NULL;
}

double rm_option_get(const rm_options *options, const rm_option *option)
{
    const void *field = (const char *)options + option->offset;
    return option->real ? *(const double *)field : (double)*(const int64_t *)field;
}

const char *rm_option_word(const rm_option *option, double value)
{
    for (int i = 0; option->words && option->words[i]; i++)
        if (value == option->least + i)
            return option->words[i];
    return NULL;
}

bool rm_option_set(rm_options *options, const rm_option *option, double value)
{
    const bool number = value >= 0 && value <= option->most && (option->real || value == floor(value));
    if (!number && !rm_option_word(option, value))
        return false;
    void *field = (char *)options + option->offset;
    if (option->real)
        *(double *)field = value;
    else
        *(int64_t *)field = (int64_t)value;
    return true;
}

/* What "K", "MB" or "GiB" multiplies by, or NaN. */
static double unit_of(const char *text)
{
    static const char letters[] = "KkMmGgTt";
    const char *letter = strchr(letters, text[0]);
    if (!letter || (text[1] && strcmp(text + 1, "B") != 0 && strcmp(text + 1, "iB") != 0))
        return NAN;
    return ldexp(1, 10 * ((int)(letter - letters) / 2 + 1));
}

double rm_option_parse(const rm_option *option, const char *text)
{
    for (int i = 0; option->words && option->words[i]; i++)
        if (strcmp(option->words[i], text) == 0)
            return option->least + i;
    if (option->words_only || !(isdigit((unsigned char)text[0]) || text[0] == '.'))
        return NAN;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return NAN;
    char *end = NULL;
    const double value = strtod_l(text, &end, plain);
    freelocale(plain);
    if (*end == '\0')
        return value;
    return option->real || end == text ? NAN : ceil(value * unit_of(end));
}

void rm_option_describe(const rm_option *option, char *text, size_t size)
{
    size_t used = 0;
    for (int i = 0; option->words && option->words[i] && used < size; i++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? ", " : "", option->words[i]);
    if (option->words_only || used >= size)
        return;
    const char *joint = used ? " or " : "";
    const char *noun = option->real ? "a number" : "a whole number";
    if (option->most >= LARGEST)
        (void)snprintf(text + used, size - used, "%s%s from 0 on", joint, noun);
    else
        (void)snprintf(text + used, size - used, "%s%s from 0 to %.0f", joint, noun, option->most);
}
