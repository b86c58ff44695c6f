/* A user's program for 1.0.0: a loop of three levelled heights that misses by 3. */
#include "expect.h"

#define NEAR(found, ...)                                                                                     \
    EXPECT(near(found, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double)))

static const int64_t start[] = {0, 2, 4, 6}, column[] = {0, 1, 1, 2, 0, 2};
static const double value[] = {-1, 1, -1, 1, -1, 1}, b[] = {1, 2, 6};

static void solve(rowmerge_problem *problem, double *x)
{
    OK(rowmerge_analyze(problem));
    OK(rowmerge_factor(problem));
    OK(rowmerge_solve(problem, x));
}

static void free_network(rowmerge_problem *problem)
{
    double x[3];
    OK(rowmerge_add_csr(problem, ROWMERGE_EQUATION, 3, start, column, value, b, NULL));
    EXPECT(rowmerge_solve(problem, x) == ROWMERGE_OUT_OF_SEQUENCE && *rowmerge_message(problem));
    EXPECT(rowmerge_set_rhs(problem, 99, b) == -2);
    OK(rowmerge_set_datum(problem, (int64_t[]){0, 1, 0}));
    solve(problem, x);
    NEAR(x, -2, 0, 3);
    EXPECT(figure(problem, "nullity") == 1 && figure(problem, "stage") == ROWMERGE_STAGE_SOLVED);
}

static void held_network(rowmerge_problem *problem)
{
    double found[4];
    OK(rowmerge_add_row(problem, ROWMERGE_CONSTRAINT, 1, (int64_t[]){0}, (double[]){1}, (double[]){10}, 1,
                        0));
    solve(problem, found);
    NEAR(found, 10, 12, 15);
    OK(rowmerge_residuals(problem, ROWMERGE_EQUATION, found));
    NEAR(found, 1, 1, -1);
    OK(rowmerge_cofactor_block(problem, 2, (int64_t[]){1, 2}, found));
    NEAR(found, 2. / 3, 1. / 3, 1. / 3, 2. / 3);
    OK(rowmerge_standardized_residuals(problem, found, NULL));
    NEAR(found, sqrt(3), sqrt(3), -sqrt(3));
    OK(rowmerge_solve_for(problem, 1, b, NULL, found, NULL));
    NEAR(found, 0, 2, 5);
    OK(rowmerge_withdraw_rows(problem, ROWMERGE_EQUATION, 1, (int64_t[]){2}));
    OK(rowmerge_update(problem));
    OK(rowmerge_solve(problem, found));
    NEAR(found, 10, 11, 13);
}

static int cancel(void *data, const char *stage, double fraction)
{
    *(bool *)data = *stage && fraction >= 0 && fraction <= 1;
    return 1;
}

int main(void)
{
    double x[3];
    char message[ROWMERGE_MESSAGE_SIZE];
    OK(rowmerge_lstsq(3, 3, 1, start, column, value, b, NULL, x, message));
    NEAR(x, -7. / 3, -1. / 3, 8. / 3);

    rowmerge_problem *problem = NULL;
    OK(rowmerge_create(3, 1, &problem));
    free_network(problem);
    held_network(problem);

    bool called = false;
    OK(rowmerge_set_weights(problem, ROWMERGE_EQUATION, NULL));
    OK(rowmerge_set_progress(problem, cancel, &called));
    EXPECT(rowmerge_factor(problem) == ROWMERGE_CANCELLED && called);
    rowmerge_destroy(problem);
    return 0;
}
