/* The same bits under any threads, and a good guest in the caller's process. */
#include <fenv.h>
#include <locale.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "api/sample.h"

/* Tiny tasks and tiles, so that a small sample has many. */
static rowmerge_problem *busy_problem(const sample *s, int threads)
{
    rowmerge_problem *problem = sample_problem(s, "task_flops", "2000");
    assert_ok(problem, rowmerge_set_integer(problem, "tile_flops", 20000));
    assert_ok(problem, rowmerge_set_integer(problem, "tile_columns", 16));
    assert_ok(problem, rowmerge_set_integer(problem, "threads", threads));
    return problem;
}

START_TEST(the_bits_do_not_depend_on_threads_or_their_timing)
{
    static const int features[] = {PLAIN, CONSTRAINED | DENSE | FREE, STIFF | CORRELATED};
    static const int threads[] = {1, 2, 3, 7};
    for (int f = 0; f < 3; f++) {
        sample s = sample_create(f == 0 ? 60 : 25, features[f], 1);
        rowmerge_problem *problem = busy_problem(&s, 1);
        assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
        for (int k = 0; k < 4; k++) {
            rowmerge_problem *other = busy_problem(&s, threads[k]);
            assert_ok(other, rowmerge_set_integer(other, "disturb", k + 1));
            assert_ok(other, advance(other, ROWMERGE_STAGE_SOLVED));
            ck_assert(real_of(other, "residual_norm") == real_of(problem, "residual_norm"));
            ck_assert(real_of(other, "condition") == real_of(problem, "condition"));
            assert_same_solution(problem, other, 0);
        }
        rowmerge_destroy(problem);
        sample_free(&s);
    }
}
END_TEST

enum { CALLERS = 4 };

typedef struct {
    const sample *s;
    const rowmerge_problem *shared;
    rowmerge_problem *own;
    double *x;
    int status;
} caller;

static void *solve_own_and_shared(void *data)
{
    caller *c = data;
    c->status = advance(c->own, ROWMERGE_STAGE_SOLVED);
    for (int k = 0; c->status == 0 && k < 3; k++)
        c->status = rowmerge_solve_for(c->shared, SIDES, c->s->kind[0].rhs, c->s->kind[1].rhs, c->x, NULL);
    return NULL;
}

static pthread_barrier_t all_done;

/* libomp 14 can abort in its allocator if a thread that opened teams ends while others run tasks. */
static void *solve_and_wait(void *data)
{
    solve_own_and_shared(data);
    pthread_barrier_wait(&all_done);
    return NULL;
}

static void run_in_threads(caller *callers)
{
    pthread_t thread[CALLERS];
    ck_assert_int_eq(pthread_barrier_init(&all_done, NULL, CALLERS), 0);
    for (int k = 0; k < CALLERS; k++)
        ck_assert_int_eq(pthread_create(&thread[k], NULL, solve_and_wait, &callers[k]), 0);
    for (int k = 0; k < CALLERS; k++)
        pthread_join(thread[k], NULL);
    pthread_barrier_destroy(&all_done);
}

static void run_in_a_team(caller *callers)
{
#pragma omp parallel for num_threads(CALLERS)
    for (int k = 0; k < CALLERS; k++)
        solve_own_and_shared(&callers[k]);
}

static void check_callers(void (*run)(caller *))
{
    sample s = sample_create(20, CONSTRAINED | DENSE, 2);
    rowmerge_problem *shared = busy_problem(&s, 2);
    assert_ok(shared, advance(shared, ROWMERGE_STAGE_FACTORED));
    caller callers[CALLERS];
    for (int k = 0; k < CALLERS; k++)
        callers[k] = (caller){&s, shared, busy_problem(&s, k + 1), new_reals(s.columns * SIDES), -1};
    run(callers);
    double *x = new_reals(s.columns * SIDES);
    assert_ok(shared, rowmerge_solve_for(shared, SIDES, s.kind[0].rhs, s.kind[1].rhs, x, NULL));
    for (int k = 0; k < CALLERS; k++) {
        ck_assert_int_eq(callers[k].status, 0);
        assert_all_close(s.columns * SIDES, callers[k].x, x, 0);
        assert_same_solution(shared, callers[k].own, 0);
        free(callers[k].x);
    }
    free(x);
    rowmerge_destroy(shared);
    sample_free(&s);
}

START_TEST(callers_may_be_threads)
{
    check_callers(run_in_threads);
}
END_TEST

START_TEST(callers_may_be_a_team_with_or_without_nesting)
{
    const int levels = omp_get_max_active_levels();
    for (int nesting = 1; nesting <= 2; nesting++) {
        omp_set_max_active_levels(nesting);
        check_callers(run_in_a_team);
    }
    omp_set_max_active_levels(levels);
}
END_TEST

static void handler(int number)
{
    (void)number;
}

/* All that the library could disturb, but for the rand() sequence. */
typedef struct {
    void (*handler[NSIG])(int);
    int flags[NSIG];
    cpu_set_t affinity[2];
    int settings[4];
    locale_t thread_locale;
    char locale[256];
} surroundings;

static void survey(surroundings *now)
{
    memset(now, 0, sizeof *now);
    for (int number = 1; number < SIGRTMIN && number <= SIGSYS; number++) {
        struct sigaction action;
        sigaction(number, NULL, &action);
        now->handler[number] = action.sa_handler;
        now->flags[number] = action.sa_flags;
    }
#pragma omp parallel num_threads(2)
    sched_getaffinity(0, sizeof(cpu_set_t), &now->affinity[omp_get_thread_num()]);
    const int settings[] = {omp_get_max_threads(), omp_get_dynamic(), omp_get_max_active_levels(),
                            fegetround()};
    memcpy(now->settings, settings, sizeof settings);
    now->thread_locale = uselocale((locale_t)0);
    strncpy(now->locale, setlocale(LC_ALL, NULL), sizeof now->locale - 1);
}

START_TEST(the_process_is_left_as_it_was)
{
    const struct sigaction own = {.sa_handler = handler, .sa_flags = SA_RESTART};
    struct sigaction previous;
    sigaction(SIGTERM, &own, &previous);
    (void)setlocale(LC_ALL, "C.UTF-8");
    omp_set_num_threads(5);
    srand(7);                    // NOLINT: the C library's sequence is the subject
    const int expected = rand(); // NOLINT
    srand(7);                    // NOLINT
    surroundings before;
    surroundings after;
    survey(&before);

    sample s = sample_create(50, CONSTRAINED | DENSE, 3);
    rowmerge_problem *problem = busy_problem(&s, 2);
    static const char *const settings[][2] = {
        {"ordering", "nd"}, {"bind", "spread"}, {"tolerance", "1.5e-12"}};
    for (int k = 0; k < 3; k++)
        assert_ok(problem, rowmerge_set_text(problem, settings[k][0], settings[k][1]));
    assert_ok(problem, advance(problem, ROWMERGE_STAGE_SOLVED));
    rowmerge_destroy(problem);
    sample_free(&s);

    survey(&after);
    ck_assert_mem_eq(&before, &after, sizeof before);
    ck_assert_int_eq(rand(), expected); // NOLINT
    sigaction(SIGTERM, &previous, NULL);
}
END_TEST

START_TEST(fewer_threads_than_asked_for_are_enough)
{
    sample s = sample_create(40, DENSE, 4);
    rowmerge_problem *problem = busy_problem(&s, 1);
    cpu_set_t all;
    cpu_set_t one;
    sched_getaffinity(0, sizeof all, &all);
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    omp_set_dynamic(1);
    assert_same_solution(problem, busy_problem(&s, 7), 0);
    assert_same_solution(problem, busy_problem(&s, 0), 0);
    omp_set_dynamic(0);
    sched_setaffinity(0, sizeof all, &all);
    rowmerge_destroy(problem);
    sample_free(&s);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("threads", the_bits_do_not_depend_on_threads_or_their_timing, callers_may_be_threads,
                    callers_may_be_a_team_with_or_without_nesting, the_process_is_left_as_it_was,
                    fewer_threads_than_asked_for_are_enough);
}
