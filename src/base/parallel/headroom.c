#include "base/parallel/headroom.h"

#include <ctype.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

typedef struct {
    pthread_t thread;
    pthread_mutex_t *gate;
    long id; /* Linux's */
} trial;

/* The bytes that a setting such as "512" or "16 M" stands for; 0 when it is missing or malformed. */
static size_t stack_setting(const char *variable)
{
    static const char units[] = "BKMG";
    const char *text = getenv(variable);
    if (!text)
        return 0;
    char *end = NULL;
    const unsigned long long count = strtoull(text, &end, 10);
    end += strspn(end, " \t");
    const char *unit = strchr(units, *end ? toupper((unsigned char)*end) : 'K');
    const int shift = unit ? 10 * (int)(unit - units) : 0;
    return unit && count <= SIZE_MAX >> shift ? (size_t)count << shift : 0;
}

static void set_stack_size(pthread_attr_t *attributes)
{
    static const char *const variables[] = {"OMP_STACKSIZE", "GOMP_STACKSIZE", "KMP_STACKSIZE"};
    size_t largest = 0;
    for (size_t k = 0; k < sizeof variables / sizeof *variables; k++) {
        const size_t bytes = stack_setting(variables[k]);
        largest = bytes > largest ? bytes : largest;
    }
    if (largest > 0)
        pthread_attr_setstacksize(attributes, largest);
}

static void *wait_at_gate(void *data)
{
    trial *t = data;
#ifdef __linux__
    t->id = syscall(SYS_gettid);
#endif
    pthread_mutex_lock(t->gate);
    pthread_mutex_unlock(t->gate);
    return NULL;
}

/* Linux lets a join return while the thread still counts towards its limits. The wait is bounded, since a
 * debugger can keep a dead thread for as long as it likes. */
static void await_end(const trial *t)
{
    pthread_join(t->thread, NULL);
#ifdef __linux__
    enum { MOST_YIELDS = 100000 };
    for (int k = 0; k < MOST_YIELDS && syscall(SYS_tgkill, (long)getpid(), t->id, 0L) == 0; k++)
        sched_yield();
#endif
}

int rm_thread_headroom(int wanted)
{
    pthread_attr_t attributes;
    trial *trials = calloc((size_t)wanted, sizeof *trials);
    if (!trials || pthread_attr_init(&attributes) != 0) {
        free(trials);
        return 0;
    }
    set_stack_size(&attributes);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&gate);
    int made = 0;
    for (; made < wanted; made++) {
        trials[made].gate = &gate;
        if (pthread_create(&trials[made].thread, &attributes, wait_at_gate, &trials[made]) != 0)
            break;
    }
    pthread_mutex_unlock(&gate);
    for (int k = 0; k < made; k++)
        await_end(&trials[k]);
    pthread_mutex_destroy(&gate);
    pthread_attr_destroy(&attributes);
    free(trials);
    return made;
}
