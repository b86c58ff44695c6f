/* Every checkpoint that 1.0.0 wrote opens at its stage, and leads to the answers of write_checkpoints.py. */
#include <string.h>

#include "expect.h"

enum { MOST = 64 }; /* numbers in any array of the answers */

typedef struct {
    int64_t m, n, sides, p, rank;
    double b[MOST], d[MOST], x[MOST], residuals[MOST], norms[MOST], variances[MOST], redundancy[MOST];
} answers;

static const struct {
    const char *name;
    int updated_rows; /* a factor that keeps Q was made afresh */
} kinds[] = {{"plain", 2},      {"free", 2},  {"datum", 2},   {"constraints", 2}, {"dense", 2},
             {"covariance", 2}, {"stiff", 0}, {"options", 0}, {"mixed", 2}};

static const struct {
    const char *name;
    int stage;
    bool waiting, updated;
} states[] = {
    {"rows", ROWMERGE_STAGE_ROWS, false, false},
    {"analyzed", ROWMERGE_STAGE_ANALYZED, false, false},
    {"factored", ROWMERGE_STAGE_FACTORED, false, false},
    {"solved", ROWMERGE_STAGE_SOLVED, false, false},
    {"new_rhs", ROWMERGE_STAGE_FACTORED, false, false},
    {"waiting", ROWMERGE_STAGE_ROWS, true, false},
    {"updated", ROWMERGE_STAGE_FACTORED, false, true},
    {"updated_solved", ROWMERGE_STAGE_SOLVED, false, true},
};

static void read_numbers(FILE *file, double *numbers, int64_t count)
{
    EXPECT(count <= MOST);
    for (int64_t k = 0; k < count; k++)
        EXPECT(fscanf(file, "%lf", &numbers[k]) == 1);
}

static answers read_answers(const char *path)
{
    FILE *file = fopen(path, "r");
    EXPECT(file != NULL);
    double sizes[5];
    read_numbers(file, sizes, 5);
    answers right = {.m = sizes[0], .n = sizes[1], .sides = sizes[2], .p = sizes[3], .rank = sizes[4]};
    read_numbers(file, right.b, right.m * right.sides);
    read_numbers(file, right.d, right.p * right.sides);
    read_numbers(file, right.x, right.n * right.sides);
    read_numbers(file, right.residuals, right.m * right.sides);
    read_numbers(file, right.norms, right.sides);
    read_numbers(file, right.variances, right.n);
    read_numbers(file, right.redundancy, right.m);
    (void)fclose(file);
    return right;
}

/* Takes only the steps that the stage lacks. */
static void check_answers(rowmerge_problem *problem, const answers *right)
{
    double found[MOST];
    if (figure(problem, "stage") < ROWMERGE_STAGE_ANALYZED)
        OK(rowmerge_analyze(problem));
    if (figure(problem, "stage") < ROWMERGE_STAGE_FACTORED)
        OK(rowmerge_factor(problem));
    OK(rowmerge_solve(problem, found));
    EXPECT(near(found, right->x, right->n * right->sides));
    EXPECT(figure(problem, "rank") == right->rank);
    OK(rowmerge_residuals(problem, ROWMERGE_EQUATION, found));
    EXPECT(near(found, right->residuals, right->m * right->sides));
    OK(rowmerge_residual_norms(problem, ROWMERGE_EQUATION, found));
    EXPECT(near(found, right->norms, right->sides));
    OK(rowmerge_variances(problem, found));
    EXPECT(near(found, right->variances, right->n));
    OK(rowmerge_redundancy(problem, found));
    EXPECT(near(found, right->redundancy, right->m));
    OK(rowmerge_solve_for(problem, right->sides, right->b, right->d, found, NULL));
    EXPECT(near(found, right->x, right->n * right->sides));
}

static void check_options(const rowmerge_problem *problem)
{
    static const char *const words[][2] = {
        {"option.ordering", "given"}, {"option.row_order", "label"}, {"option.merge", "givens"}};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
        char text[ROWMERGE_MESSAGE_SIZE];
        OK(rowmerge_get_text(problem, words[k][0], text, sizeof text));
        EXPECT(strcmp(text, words[k][1]) == 0);
    }
    EXPECT(figure(problem, "option.keep_q") == 1 && figure(problem, "option.refine") == 1);
    EXPECT(figure(problem, "option.tolerance") == 0x1p-30);
}

static void check_file(const char *path, size_t kind, size_t state, const answers *right)
{
    puts(path);
    rowmerge_problem *problem = NULL;
    OK(rowmerge_create(0, 0, &problem));
    OK(rowmerge_load(problem, path));
    EXPECT(figure(problem, "stage") == states[state].stage);
    EXPECT(figure(problem, "rows") == right->m && figure(problem, "constraints") == right->p);
    EXPECT(figure(problem, "columns") == right->n && figure(problem, "sides") == right->sides);
    if (strcmp(kinds[kind].name, "options") == 0)
        check_options(problem);
    if (states[state].updated)
        EXPECT(figure(problem, "updated_rows") == kinds[kind].updated_rows);
    if (states[state].waiting)
        OK(rowmerge_update(problem));
    check_answers(problem, right);

    /* From the loaded rows alone, which a loaded factor and solution could hide a loss in. */
    OK(rowmerge_set_text(problem, "ordering", "natural"));
    EXPECT(figure(problem, "stage") == ROWMERGE_STAGE_ROWS);
    check_answers(problem, right);
    rowmerge_destroy(problem);
}

int main(void)
{
    const char *top = getenv("top_srcdir");
    EXPECT(top != NULL);
    char folder[4096], path[4200];
    (void)snprintf(folder, sizeof folder, "%s/tests/release/1.0.0/checkpoints", top);
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
        (void)snprintf(path, sizeof path, "%s/%s.txt", folder, kinds[kind].name);
        const answers right = read_answers(path);
        for (size_t state = 0; state < sizeof states / sizeof *states; state++) {
            (void)snprintf(path, sizeof path, "%s/%s.%s.rmc", folder, kinds[kind].name, states[state].name);
            check_file(path, kind, state, &right);
        }
    }
    return 0;
}
