/* Teams after a fork, and under a changing mask. */
#include <omp.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/sample.h"
#include "base/parallel/team.h"
#include "base/topology.h"
#include "support/context.h"

#if defined(__SANITIZE_THREAD__)
#define THREAD_SANITIZER
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define THREAD_SANITIZER
#endif
#endif

static void count_member(void *data)
{
    ++*(atomic_int *)data;
}

static int team_size(const rm_context *context, int threads, int most)
{
    atomic_int members = 0;
    rm_team_run(context, threads, most, count_member, &members);
    return members;
}

START_TEST(a_team_keeps_the_threads_that_it_may)
{
    rm_context context;
    ck_assert_int_eq(rm_context_init(&context), 0);
    ck_assert_int_eq(team_size(&context, 2, 5), 2);
    ck_assert_int_eq(team_size(&context, 4, 5), 4);
    ck_assert_int_eq(team_size(&context, 2, 5), 4);
    ck_assert_int_eq(team_size(&context, 2, 2), 2);
    rm_context_release(&context);
}
END_TEST

/* ThreadSanitizer allows no threads in the child of a process that has some. */
#ifndef THREAD_SANITIZER
/* Each generation runs teams, and then forks the next. The alarm ends one that hangs. */
static bool descendants_have_teams(const rm_context *context, int generations)
{
    if (generations == 0)
        return true;
    const pid_t child = fork();
    if (child == 0) {
        (void)signal(SIGALRM, SIG_DFL);
        alarm(30);
        const bool whole = team_size(context, 3, 3) == 3 && team_size(context, 2, 2) == 2;
        _exit(whole && descendants_have_teams(context, generations - 1) ? 0 : 1);
    }
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

static void check_forks(bool host_had_the_team)
{
    rm_context context;
    atomic_int members = 0;
    ck_assert_int_eq(rm_context_init(&context), 0);
    if (host_had_the_team) {
#pragma omp parallel num_threads(3)
        count_member(&members);
    } else {
        members = team_size(&context, 3, 3);
    }
    ck_assert_int_eq(members, 3);
    ck_assert(descendants_have_teams(&context, 2));
    ck_assert_int_eq(team_size(&context, 3, 3), 3);
    rm_context_release(&context);
}

START_TEST(a_child_has_teams_after_ours)
{
    check_forks(false);
}
END_TEST

START_TEST(a_child_has_teams_after_the_hosts)
{
    check_forks(true);
}
END_TEST
#endif

#ifdef __linux__
static void note_mask(void *data)
{
    sched_getaffinity(0, sizeof(cpu_set_t), (cpu_set_t *)data + omp_get_thread_num());
}

/* Runs a bound team under the mask: all stay within it, and the caller gets it back. */
static void check_binding(const rm_context *context, const cpu_set_t *mask)
{
    cpu_set_t during[2], after, both;
    ck_assert_int_eq(sched_setaffinity(0, sizeof *mask, mask), 0);
    rm_team_run(context, 2, 2, note_mask, during);
    sched_getaffinity(0, sizeof after, &after);
    ck_assert(CPU_EQUAL(&after, mask));
    CPU_OR(&both, &during[0], &during[1]);
    CPU_OR(&both, &both, mask);
    ck_assert(CPU_EQUAL(&both, mask));
    if (CPU_COUNT(mask) > 1 && rm_topology_cores(context) > 1)
        ck_assert(!CPU_EQUAL(&during[0], &during[1]));
}

START_TEST(binding_follows_a_mask_that_grows_and_shrinks)
{
    cpu_set_t all, one;
    rm_context context;
    sched_getaffinity(0, sizeof all, &all);
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.options.bind = RM_BIND_SPREAD;
    check_binding(&context, &one);
    check_binding(&context, &all);
    check_binding(&context, &one);
    rm_context_release(&context);
}
END_TEST
#endif

Suite *test_suite(void)
{
    return SUITE_OF("team",
#ifndef THREAD_SANITIZER
                    a_child_has_teams_after_ours, a_child_has_teams_after_the_hosts,
#endif
#ifdef __linux__
                    binding_follows_a_mask_that_grows_and_shrinks,
#endif
                    a_team_keeps_the_threads_that_it_may);
}
