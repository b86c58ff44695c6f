/* BLIS picks its kernels once, from a list of processor models, and on a model that it does not know falls
 * back to generic ones that are several times slower. It does not tell its choice without making it, and its
 * only switch is a variable of the environment. So a BLIS that fell back is unloaded, and started again with
 * kernels named by the processor's features. One that the host holds too stays loaded, and so as it was. */
#include "base/blis_library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#else
#include <unistd.h>
#endif

#define SWITCH "BLIS_ARCH_TYPE"

/* The function of this name in the library, with the type that blis.h gives it. */
#define FUNCTION(handle, name) ((__typeof__(name) *)dlsym(handle, #name))

static bool is_expected(void *handle, const char *version)
{
    if (!FUNCTION(handle, bli_init) || !FUNCTION(handle, bli_info_get_version_str) ||
        !FUNCTION(handle, bli_arch_query_id) || !FUNCTION(handle, bli_arch_string))
        return false;
    return !version || strcmp(FUNCTION(handle, bli_info_get_version_str)(), version) == 0;
}

/* The loader would bind the calls within our BLIS to another that the host has linked. */
static bool is_shadowed(void *handle)
{
    const void *global = dlsym(RTLD_DEFAULT, "bli_init");
    return global && global != dlsym(handle, "bli_init");
}

static void *open_library(const char *path, const char *version)
{
    const char *slash = strrchr(path, '/');
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle && slash)
        handle = dlopen(slash + 1, RTLD_NOW | RTLD_LOCAL);
    if (handle && (is_shadowed(handle) || !is_expected(handle, version))) {
        dlclose(handle);
        handle = NULL;
    }
    (void)dlerror();
    return handle;
}

/* BLIS aborts when asked for kernels that it was built without. AMD's fork may have only those of Zen. */
static arch_t architecture_for(int vector_bits)
{
    static const struct {
        int vector_bits;
        arch_t architecture;
    } choices[] = {
#ifdef BLIS_CONFIG_SKX
        {512, BLIS_ARCH_SKX},
#endif
#ifdef BLIS_CONFIG_ZEN4
        {512, BLIS_ARCH_ZEN4},
#endif
#ifdef BLIS_CONFIG_HASWELL
        {256, BLIS_ARCH_HASWELL},
#endif
#ifdef BLIS_CONFIG_ZEN
        {256, BLIS_ARCH_ZEN},
#endif
        {0, BLIS_ARCH_GENERIC}};
    int k = 0;
    while (choices[k].vector_bits > vector_bits)
        k++;
    return choices[k].architecture;
}

/* Starts BLIS under a copy of the environment that has the switch. setenv could free the array under another
 * thread's getenv; for the same reason the copy is never freed. */
static void start_on(void *handle, arch_t architecture)
{
    static char setting[sizeof SWITCH + 16];
    static char **volatile copy;
    char **const original = environ;
    size_t count = 0;
    while (original && original[count])
        count++;
    copy = calloc(count + 2, sizeof *copy);
    if (!copy)
        return;
    (void)snprintf(setting, sizeof setting, SWITCH "=%d", (int)architecture);
    copy[0] = setting;
    if (count > 0)
        memcpy(copy + 1, original, count * sizeof *copy);
    __atomic_store_n(&environ, copy, __ATOMIC_RELEASE);
    FUNCTION(handle, bli_init)();
    (void)FUNCTION(handle, bli_arch_query_id)();
    if (environ == copy)
        environ = original;
}

static bool is_avx2(const char *name)
{
    static const char *const names[] = {"haswell", "zen", "zen2", "zen3"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (strcmp(name, names[k]) == 0)
            return true;
    return false;
}

/* On AVX-512 our own product is twice as fast as BLIS's AVX2 kernels. BLIS takes those on purpose for Intel
 * processors with one FMA unit, but also for all whose units it cannot count. */
static bool is_worth_using(const char *name, int vector_bits)
{
    return is_avx2(name) ? vector_bits < 512 : strcmp(name, "generic") != 0;
}

rm_blis_library rm_blis_load(const char *path, const char *version, int vector_bits)
{
    const bool user_chose = getenv(SWITCH) || getenv("AOCL_ENABLE_INSTRUCTIONS");
    const arch_t tuned = architecture_for(vector_bits);
    void *handle = open_library(path, version);
    if (handle && !user_chose && tuned != BLIS_ARCH_GENERIC &&
        FUNCTION(handle, bli_arch_query_id)() == BLIS_ARCH_GENERIC) {
        dlclose(handle);
        handle = open_library(path, version);
        if (handle)
            start_on(handle, tuned);
    }
    if (!handle)
        return (rm_blis_library){.architecture = "none"};
    FUNCTION(handle, bli_init)();
    const char *name = FUNCTION(handle, bli_arch_string)(FUNCTION(handle, bli_arch_query_id)());
    if (!user_chose && !is_worth_using(name, vector_bits))
        return (rm_blis_library){.architecture = name};
    return (rm_blis_library){FUNCTION(handle, bli_dgemm_ex), name, FUNCTION(handle, bli_dsyrk_ex),
                             FUNCTION(handle, bli_dtrsm_ex), is_avx2(name)};
}
