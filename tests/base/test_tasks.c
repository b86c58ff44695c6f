/* Cutting forests into tasks, running them, and the rotations that the fronts rest on. */
#include <stdatomic.h>

#include "base/numbers.h"
#include "base/tasks.h"
#include "support/context.h"
#include "support/suite.h"

enum { NODES = 300, POOL = 16, THREADS = 4 };

typedef struct {
    const rm_tasks *tasks;
    const int32_t *parent;
    const int64_t *need;
    bool downward;
    atomic_int done[NODES], owner[POOL + THREADS], faults;
} visit;

/* A postordered forest: each node adopts some of the latest roots. */
static void grow_forest(test_random *random, int32_t *parent, double *cost)
{
    int32_t root[NODES], roots = 0;
    for (int32_t node = 0; node < NODES; node++) {
        parent[node] = -1;
        cost[node] = 1 + (double)test_random_below(random, 9);
        for (int64_t children = test_random_below(random, 3); children > 0 && roots > 0; children--)
            parent[root[--roots]] = node;
        root[roots++] = node;
    }
}

static void hold(visit *v, int64_t first, int64_t count, int change)
{
    for (int64_t k = first; k < first + count; k++)
        v->faults += atomic_fetch_add(&v->owner[k], change) != (change < 0);
}

static int visit_task(void *data, int32_t task, int worker, int64_t offset)
{
    visit *v = data;
    const int32_t first = v->tasks->first[task], count = v->tasks->first[task + 1] - first;
    hold(v, offset, v->need[task], 1);
    hold(v, POOL + worker, 1, 1);
    for (int32_t k = 0; k < count; k++) {
        const int32_t node = first + (v->downward ? count - 1 - k : k);
        v->faults += v->parent[node] >= 0 && v->done[v->parent[node]] != v->downward;
        v->done[node]++;
    }
    hold(v, offset, v->need[task], -1);
    hold(v, POOL + worker, 1, -1);
    return 0;
}

START_TEST(every_node_runs_once_in_order_and_in_its_own_memory)
{
    test_random random = {(uint64_t)_i};
    rm_context context;
    int32_t parent[NODES];
    double cost[NODES];
    int64_t need[NODES];
    rm_tasks tasks;
    ck_assert_int_eq(rm_context_init(&context), 0);
    context.threads = THREADS;
    context.options.disturb = _i % 3;
    grow_forest(&random, parent, cost);
    ck_assert_int_eq(rm_tasks_split(&context, NODES, parent, cost, 1 << _i / 2, &tasks), 0);
    for (int32_t t = 0; t < tasks.count; t++)
        need[t] = test_random_below(&random, POOL + 1);
    visit v = {&tasks, parent, need, .downward = _i % 2};
    ck_assert_int_eq(
        rm_tasks_run(&context, &tasks, &(rm_traversal){THREADS, v.downward, visit_task, &v, need, POOL}), 0);
    ck_assert_int_eq(v.faults, 0);
    for (int32_t node = 0; node < NODES; node++)
        ck_assert_int_eq(v.done[node], 1);
    rm_tasks_release(&context, &tasks);
    rm_context_release(&context);
}
END_TEST

START_TEST(rotations_are_orthogonal_at_every_size)
{
    for (int e = -1074; e < 1020; e += 7) {
        double c, s;
        const double r = rm_rotation(ldexp(1, e), ldexp(2, e), &c, &s);
        assert_close(c, 1 / sqrt(5), 3e-16);
        assert_close(s, 2 / sqrt(5), 3e-16);
        assert_close(r, ldexp(sqrt(5), e), ldexp(1e-15, e));
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("tasks");
    TCase *cases = tcase_create("tasks");
    tcase_add_loop_test(cases, every_node_runs_once_in_order_and_in_its_own_memory, 0, 24);
    tcase_add_test(cases, rotations_are_orthogonal_at_every_size);
    suite_add_tcase(suite, cases);
    return suite;
}
