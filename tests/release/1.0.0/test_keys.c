/* The options and figures of 1.0.0. */
#include <string.h>

#include "expect.h"

enum { INTEGER, REAL, TEXT };

/* In the order of rowmerge_figure_key. New figures come after these. */
static const struct {
    const char *key;
    int type;
} figures[] = {
    {"rows", INTEGER},
    {"columns", INTEGER},
    {"sides", INTEGER},
    {"constraints", INTEGER},
    {"entries", INTEGER},
    {"stage", INTEGER},
    {"threads", INTEGER},
    {"cores", INTEGER},
    {"peak_bytes", INTEGER},
    {"current_bytes", INTEGER},
    {"fronts", INTEGER},
    {"predicted_bytes", INTEGER},
    {"dense_rows", INTEGER},
    {"nnz_r", INTEGER},
    {"flops", REAL},
    {"rank", INTEGER},
    {"nullity", INTEGER},
    {"constraint_rank", INTEGER},
    {"degrees_of_freedom", INTEGER},
    {"delayed_columns", INTEGER},
    {"updated_rows", INTEGER},
    {"condition", REAL},
    {"work_seconds", REAL},
    {"critical_path_seconds", REAL},
    {"idle_seconds", REAL},
    {"warnings", INTEGER},
    {"refinement_steps", INTEGER},
    {"error_estimate", REAL},
    {"residual_norm", REAL},
    {"constraint_residual_norm", REAL},
    {"sigma0", REAL},
    {"chi_square", REAL},
    {"chi_square_probability", REAL},
    {"version", TEXT},
    {"topology", TEXT},
    {"isa", TEXT},
    {"blis_arch", TEXT},
    {"ordering", TEXT},
    {"seconds.rows", REAL},
    {"seconds.analyze", REAL},
    {"seconds.factor", REAL},
    {"seconds.solve", REAL},
    {"seconds.statistics", REAL},
    {"bytes.rows", INTEGER},
    {"bytes.analyze", INTEGER},
    {"bytes.factor", INTEGER},
    {"bytes.solve", INTEGER},
    {"bytes.statistics", INTEGER},
};

/* The default comes first. Which other instruction sets are accepted depends on the processor. */
static const struct {
    const char *key, *words[6];
} choices[] = {
    {"bind", {"none", "close", "spread"}},
    {"merge", {"auto", "givens", "householder"}},
    {"isa", {"auto", "generic"}},
    {"ordering", {"auto", "amd", "nd", "natural"}},
    {"row_order", {"auto", "input", "label", "count", "weight"}},
    {"dense_rows", {"auto", "none"}},
    {"threads", {"auto"}},
    {"tolerance", {"auto"}},
};

static const struct {
    const char *key;
    int type;
    double initial, most; /* a word reads as NaN */
} numbers[] = {
    {"threads", INTEGER, 0, 4096},
    {"reproducible", INTEGER, 0, 1},
    {"dense_rows", INTEGER, NAN, 0x1p53},
    {"refine", INTEGER, 0, 1},
    {"keep_q", INTEGER, 0, 1},
    {"trace", INTEGER, 0, 1},
    {"index_base", INTEGER, 0, 1},
    {"memory_limit", INTEGER, 0, 0x1p53},
    {"tolerance", REAL, NAN, 1},
    {"absolute_tolerance", REAL, 0, 1e308},
    {"panel_columns", INTEGER, 0, 1024},
    {"tile_columns", INTEGER, 0, 0x1p20},
    {"tile_flops", INTEGER, 0, 0x1p53},
    {"task_flops", INTEGER, 0, 0x1p53},
    {"task_threads", INTEGER, 0, 4096},
    {"amalgamation", INTEGER, 0, 0x1p20},
    {"dissection_leaf", INTEGER, 0, INT32_MAX},
    {"basis_entries", INTEGER, 0, 0x1p53},
    {"disturb", INTEGER, 0, 0x1p53},
};

/* Programs learn a figure's type by trying the getters in this order. */
static int type_of(const rowmerge_problem *problem, const char *key)
{
    int64_t integer;
    double real;
    char text[ROWMERGE_MESSAGE_SIZE];
    if (rowmerge_get_integer(problem, key, &integer) == 0)
        return INTEGER;
    if (rowmerge_get_real(problem, key, &real) == 0)
        return REAL;
    OK(rowmerge_get_text(problem, key, text, sizeof text));
    return TEXT;
}

static void check_figures(const rowmerge_problem *problem)
{
    for (size_t k = 0; k < sizeof figures / sizeof *figures; k++) {
        puts(figures[k].key);
        const char *key = rowmerge_figure_key((int64_t)k);
        EXPECT(key && strcmp(key, figures[k].key) == 0);
        EXPECT(type_of(problem, figures[k].key) == figures[k].type);
    }
}

static void check_choices(rowmerge_problem *problem)
{
    for (size_t k = 0; k < sizeof choices / sizeof *choices; k++) {
        char key[64], text[ROWMERGE_MESSAGE_SIZE];
        (void)snprintf(key, sizeof key, "option.%s", choices[k].key);
        puts(key);
        OK(rowmerge_get_text(problem, key, text, sizeof text));
        EXPECT(strcmp(text, choices[k].words[0]) == 0);
        for (const char *const *word = choices[k].words; *word; word++) {
            OK(rowmerge_set_text(problem, choices[k].key, *word));
            OK(rowmerge_get_text(problem, key, text, sizeof text));
            EXPECT(strcmp(text, *word) == 0);
        }
        OK(rowmerge_set_text(problem, choices[k].key, choices[k].words[0]));
    }
}

static void check_numbers(rowmerge_problem *problem)
{
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
        char key[64];
        (void)snprintf(key, sizeof key, "option.%s", numbers[k].key);
        puts(key);
        EXPECT(type_of(problem, key) == numbers[k].type);
        const double initial = figure(problem, key);
        EXPECT(isnan(numbers[k].initial) ? isnan(initial) : initial == numbers[k].initial);
        OK(rowmerge_set_real(problem, numbers[k].key, numbers[k].most));
        EXPECT(figure(problem, key) == numbers[k].most);
        OK(rowmerge_set_integer(problem, numbers[k].key, 0));
        EXPECT(figure(problem, key) == 0);
    }
}

int main(void)
{
    rowmerge_problem *problem = NULL;
    OK(rowmerge_create(1, 1, &problem));
    check_figures(problem);
    check_choices(problem);
    check_numbers(problem);
    OK(rowmerge_set_text(problem, "memory_limit", "500M"));
    EXPECT(figure(problem, "option.memory_limit") == 500 << 20);
    OK(rowmerge_set_text(problem, "spool", "."));
    EXPECT(rowmerge_set_text(problem, "no such key", "1") == -2);
    EXPECT(rowmerge_set_text(problem, "merge", "no such word") == -3);
    rowmerge_destroy(problem);
    return 0;
}
