/* Reading figures and options by key. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/figures.h"

static const char option_prefix[] = "option.";

/* An option that holds a word in place of a number has that word as its text, and no number. */
static int read_option(const rowmerge_problem *problem, const char *key, rm_figure *figure)
{
    const rm_option *option = rm_option_find(key);
    if (!option)
        return rm_fail(&problem->context, -2, "there is no option \"%.80s\"", key);
    const double value = rm_option_get(&problem->context.options, option);
    const char *word = rm_option_word(option, value);
    const int numeric_type = option->real ? RM_FIGURE_REAL : RM_FIGURE_INTEGER;
    figure->type = option->words_only ? RM_FIGURE_TEXT : numeric_type;
    figure->number = value < 0 ? NAN : value;
    (void)snprintf(figure->text, sizeof figure->text, "%s", word ? word : "");
    return 0;
}

static int read_figure(const rowmerge_problem *problem, const char *key, const void *value, rm_figure *figure)
{
    *figure = (rm_figure){.number = NAN};
    if (!problem)
        return -1;
    if (!key)
        return rm_bad_argument(problem, 2, "key", "is NULL");
    if (!value)
        return rm_bad_argument(problem, 3, "value", "is NULL");
    if (strncmp(key, option_prefix, sizeof option_prefix - 1) == 0)
        return read_option(problem, key + sizeof option_prefix - 1, figure);
    return rm_figure_read(problem, key, figure);
}

static int wrong_type(const rowmerge_problem *problem, const char *key, const char *type)
{
    return rm_fail(&problem->context, -2, "the figure \"%.80s\" is not %s", key, type);
}

int rowmerge_get_integer(const rowmerge_problem *problem, const char *key, int64_t *value)
{
    RM_PUBLIC_ENTRY();
    rm_figure figure;
    const int status = read_figure(problem, key, value, &figure);
    if (status || figure.type != RM_FIGURE_INTEGER)
        return status ? status : wrong_type(problem, key, "an integer");
    *value = isnan(figure.number) ? -1 : (int64_t)figure.number;
    return 0;
}

int rowmerge_get_real(const rowmerge_problem *problem, const char *key, double *value)
{
    RM_PUBLIC_ENTRY();
    rm_figure figure;
    const int status = read_figure(problem, key, value, &figure);
    if (status || figure.type == RM_FIGURE_TEXT)
        return status ? status : wrong_type(problem, key, "a number");
    *value = figure.number;
    return 0;
}

int rowmerge_get_text(const rowmerge_problem *problem, const char *key, char *value, int64_t size)
{
    RM_PUBLIC_ENTRY();
    rm_figure figure;
    const int status = read_figure(problem, key, value, &figure);
    if (status || (figure.type != RM_FIGURE_TEXT && !figure.text[0]))
        return status ? status : wrong_type(problem, key, "a text");
    const size_t length = strlen(figure.text);
    if (size <= (int64_t)length)
        return rm_bad_argument(problem, 4, "size", "is too small for the text");
    memcpy(value, figure.text, length + 1);
    return 0;
}
