#include "base/parallel/fork.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool started;
    void (*body)(void *data); /* NULL while there is no work */
    void *data;
} deputy_state;

/* These belong to the process, since a fork does. */
static atomic_bool ever_forked_with_threads;
static bool is_child;
static deputy_state deputy = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

enum { FLAGS_FIELD = 9, THREADS_FIELD = 20, FORKED_WITHOUT_EXEC = 0x40 };

/* A number in Linux's /proc/self/stat, or -1. Field 2 is the program's name, in brackets. */
static long long process_field(int field)
{
    char text[512] = "";
    const int error = errno, file = open("/proc/self/stat", O_RDONLY | O_CLOEXEC);
    const char *place = file >= 0 && read(file, text, sizeof text - 1) > 0 ? strrchr(text, ')') : NULL;
    if (file >= 0)
        close(file);
    for (int k = 2; place && k < field; k++)
        place = strchr(place + 1, ' ');
    const long long value = place ? strtoll(place, NULL, 10) : -1;
    errno = error;
    return value;
}

#ifdef __linux__
static void note_forking_thread(void)
{
}

static bool is_forking_thread(void)
{
    return syscall(SYS_gettid) == getpid();
}
#else
static pthread_t forking_thread;

static void note_forking_thread(void)
{
    forking_thread = pthread_self();
}

static bool is_forking_thread(void)
{
    return pthread_equal(pthread_self(), forking_thread);
}
#endif

static void before_fork(void)
{
    if (!ever_forked_with_threads && process_field(THREADS_FIELD) != 1)
        ever_forked_with_threads = true;
}

static void after_fork_in_child(void)
{
    is_child = is_child || ever_forked_with_threads;
    note_forking_thread();
    deputy = (deputy_state){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
}

/* The library may be loaded only after the fork, as when a worker of Python's imports it. */
__attribute__((constructor)) static void watch_forks(void)
{
    const long long flags = process_field(FLAGS_FIELD);
    is_child = flags > 0 && (flags & FORKED_WITHOUT_EXEC);
    pthread_atfork(before_fork, NULL, after_fork_in_child);
}

bool rm_fork_took_threads(void)
{
    return is_child && is_forking_thread();
}

static void *serve(void *unused)
{
    pthread_mutex_lock(&deputy.lock);
    for (;;) {
        while (!deputy.body)
            pthread_cond_wait(&deputy.changed, &deputy.lock);
        deputy.body(deputy.data);
        deputy.body = NULL;
        pthread_cond_signal(&deputy.changed);
    }
    return unused;
}

bool rm_fork_delegate(void (*body)(void *data), void *data)
{
    if (!deputy.started) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, serve, NULL) != 0)
            return false;
        pthread_detach(thread);
        deputy.started = true;
    }
    pthread_mutex_lock(&deputy.lock);
    deputy.body = body;
    deputy.data = data;
    pthread_cond_signal(&deputy.changed);
    while (deputy.body)
        pthread_cond_wait(&deputy.changed, &deputy.lock);
    pthread_mutex_unlock(&deputy.lock);
    return true;
}
