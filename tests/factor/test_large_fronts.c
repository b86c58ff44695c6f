/* A large front shares its copying and its pivot tests among tasks. That must change no bit. */
#include <rowmerge.h>

#include "support/suite.h"

/* Two children with pivots of their own share a separator, which is wide enough for several tasks. */
enum { OWN = 20, SHARED = 540, COLUMNS = 2 * OWN + SHARED, WIDTH = OWN + SHARED, CHILD_ROWS = 320 };
/* In the third batch of pivots. */
enum { ALTERED = OWN + 300 };
enum { SOUND, DEPENDENT, NEARLY_DEPENDENT, CASES };

static void add_rows(rowmerge_problem *problem, int kind)
{
    test_random random = {7};
    for (int64_t i = 0; i < 2 * CHILD_ROWS; i++) {
        int64_t column[WIDTH];
        double value[WIDTH];
        for (int64_t k = 0; k < WIDTH; k++) {
            column[k] = k < OWN ? i % 2 * OWN + k : OWN + k;
            value[k] = test_random_normal(&random);
        }
        if (kind != SOUND)
            value[ALTERED] = value[OWN] + (kind == DEPENDENT ? 0 : 1e-6 * value[ALTERED]);
        double rhs = 0;
        for (int64_t k = 0; k < WIDTH; k++)
            rhs += value[k];
        ck_assert_int_eq(rowmerge_add_row(problem, ROWMERGE_EQUATION, WIDTH, column, value, &rhs, 1, 0), 0);
    }
}

/* Returns the condition. */
static double solve(int kind, const char *tile_flops, const char *threads, double *x)
{
    const char *const options[][2] = {{"ordering", "natural"},    {"dense_rows", "none"},
                                      {"amalgamation", "1"},      {"disturb", "1"},
                                      {"tile_flops", tile_flops}, {"threads", threads}};
    rowmerge_problem *problem;
    ck_assert_int_eq(rowmerge_create(COLUMNS, 1, &problem), 0);
    for (size_t k = 0; k < sizeof options / sizeof *options; k++)
        ck_assert_int_eq(rowmerge_set_text(problem, options[k][0], options[k][1]), 0);
    add_rows(problem, kind);
    ck_assert_int_eq(rowmerge_analyze(problem), 0);
    ck_assert_int_eq(rowmerge_factor(problem), 0);
    ck_assert_int_eq(rowmerge_solve(problem, x), 0);
    int64_t rank;
    double condition;
    ck_assert_int_eq(rowmerge_get_integer(problem, "rank", &rank), 0);
    ck_assert_int_eq(rank, COLUMNS - (kind == DEPENDENT));
    ck_assert_int_eq(rowmerge_get_real(problem, "condition", &condition), 0);
    rowmerge_destroy(problem);
    return condition;
}

START_TEST(tasks_give_the_same_bits_as_one_thread)
{
    double whole[COLUMNS], shared[COLUMNS];
    ck_assert(solve(_i, "1000000000000", "1", whole) == solve(_i, "1000", "3", shared));
    for (int64_t j = 0; j < COLUMNS; j++) {
        ck_assert(shared[j] == whole[j]);
        assert_close(whole[j], 1, _i == NEARLY_DEPENDENT ? 1e-6 : 1e-11);
    }
}
END_TEST

static double givens_share(const char *merge, int64_t columns)
{
    test_random random = {3};
    rowmerge_problem *problem;
    ck_assert_int_eq(rowmerge_create(columns, 1, &problem), 0);
    ck_assert_int_eq(rowmerge_set_text(problem, "merge", merge), 0);
    ck_assert_int_eq(rowmerge_set_text(problem, "dense_rows", "none"), 0);
    for (int64_t i = 0; i < columns + 20; i++) {
        int64_t column[WIDTH];
        double value[WIDTH];
        for (int64_t k = 0; k < columns; k++) {
            column[k] = k;
            value[k] = test_random_normal(&random);
        }
        ck_assert_int_eq(rowmerge_add_row(problem, ROWMERGE_EQUATION, columns, column, value, value, 1, 0),
                         0);
    }
    double share = NAN;
    ck_assert(!rowmerge_analyze(problem) && !rowmerge_factor(problem));
    ck_assert_int_eq(rowmerge_get_real(problem, "givens_share", &share), 0);
    rowmerge_destroy(problem);
    return share;
}

START_TEST(wide_merges_are_rotated_unless_the_user_chooses)
{
    ck_assert(givens_share("auto", 300) == 1);
    ck_assert(givens_share("auto", 5) == 0);
    ck_assert(givens_share("householder", 300) == 0);
    ck_assert(givens_share("givens", 5) == 1);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("large fronts");
    TCase *cases = tcase_create("large fronts");
    tcase_set_timeout(cases, 120);
    tcase_add_loop_test(cases, tasks_give_the_same_bits_as_one_thread, 0, CASES);
    tcase_add_test(cases, wide_merges_are_rotated_unless_the_user_chooses);
    suite_add_tcase(suite, cases);
    return suite;
}
