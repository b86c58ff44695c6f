#include "base/messages.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct rm_messages {
    pthread_mutex_t lock;
    int status;
    char text[ROWMERGE_MESSAGE_SIZE];
};

struct rm_messages *rm_messages_create(const rm_context *context)
{
    struct rm_messages *messages = rm_allocate_zeroed(context, 1, sizeof *messages);
    if (messages)
        pthread_mutex_init(&messages->lock, NULL);
    return messages;
}

void rm_messages_free(const rm_context *context, struct rm_messages *messages)
{
    if (messages)
        pthread_mutex_destroy(&messages->lock);
    rm_free(context, messages);
}

int rm_fail(const rm_context *context, int status, const char *format, ...)
{
    struct rm_messages *messages = context->messages;
    if (!messages)
        return status;
    /* Formatted apart, since an argument may be the previous message. */
    char text[ROWMERGE_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&messages->lock);
    messages->status = status;
    memcpy(messages->text, text, sizeof text);
    pthread_mutex_unlock(&messages->lock);
    return status;
}

const char *rm_message(const rm_context *context)
{
    return context->messages->text;
}

int rm_precise_status(const rm_context *context, int status)
{
    if (status != ROWMERGE_OUT_OF_MEMORY)
        return status;
    pthread_mutex_lock(&context->messages->lock);
    const bool limited = context->messages->status == ROWMERGE_MEMORY_LIMIT;
    pthread_mutex_unlock(&context->messages->lock);
    return limited ? ROWMERGE_MEMORY_LIMIT : status;
}

/* strerror_r is of two kinds: GNU's returns the text, and POSIX's a status. */
static const char *gnu_text(const char *result, const char *buffer)
{
    (void)buffer;
    return result;
}

static const char *posix_text(int status, const char *buffer)
{
    return status == 0 ? buffer : "unknown error";
}

static const char *error_text(int error, char *buffer, size_t size)
{
    return _Generic(strerror_r(error, buffer, size), int: posix_text, char *: gnu_text)(
        strerror_r(error, buffer, size), buffer);
}

int rm_fail_file(const rm_context *context, int error, const char *action, const char *name)
{
    char reason[128];
    const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
    return rm_fail(context, full ? ROWMERGE_DISK_FULL : ROWMERGE_FILE_ERROR, "cannot %s %.300s: %s", action,
                   name, error_text(error, reason, sizeof reason));
}
