#include "io/bytes/descriptor.h"

#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <unistd.h>

/* Whether a call that has just failed is worth repeating. A pipe may have been left non-blocking. */
static bool may_retry(int descriptor, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    struct pollfd wanted = {.fd = descriptor, .events = event};
    return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

int rm_descriptor_read(int descriptor, void *bytes, size_t room, size_t *count)
{
    for (*count = 0; *count < room;) {
        const ssize_t got = read(descriptor, (char *)bytes + *count, room - *count);
        if (got == 0)
            break;
        if (got > 0)
            *count += (size_t)got;
        else if (!may_retry(descriptor, POLLIN))
            return errno;
    }
    return 0;
}

int rm_descriptor_write(int descriptor, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        const ssize_t put = write(descriptor, (const char *)bytes + done, count - done);
        if (put >= 0)
            done += (size_t)put;
        else if (!may_retry(descriptor, POLLOUT))
            return errno;
    }
    return 0;
}
