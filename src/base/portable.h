/* Stand-ins for the functions of glibc that configure did not find. */
#ifndef RM_PORTABLE_H
#define RM_PORTABLE_H

#include <fcntl.h>
#include <locale.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __APPLE__
#include <xlocale.h> /* strtod_l */
#endif

#ifndef HAVE_GETTID
/* Differs between the threads that are alive, which is all that is asked of it. */
#define gettid() ((long)(uintptr_t)pthread_self())
#endif

#ifndef HAVE_MEMRCHR
static inline void *rm_memrchr(const void *bytes, int wanted, size_t count)
{
    for (const unsigned char *first = bytes; count > 0; count--)
        if (first[count - 1] == (unsigned char)wanted)
            return (void *)(first + count - 1);
    return NULL;
}
#define memrchr rm_memrchr
#endif

#ifndef HAVE_MKOSTEMP
/* O_CLOEXEC is the one flag that it knows. */
static inline int rm_mkostemp(char *pattern, int flags)
{
    const int file = mkstemp(pattern);
    if (file >= 0 && (flags & O_CLOEXEC))
        fcntl(file, F_SETFD, FD_CLOEXEC);
    return file;
}
#define mkostemp rm_mkostemp
#endif

#endif
