/* A configured context with the default options, for tests and benchmarks of the inner stages. */
#ifndef TEST_CONTEXT_H
#define TEST_CONTEXT_H

#include "base/context.h"

static inline int rm_context_init(rm_context *context)
{
    const int status = rm_context_init_small(context, NULL);
    context->small = false;
    return status ? status : rm_context_configure(context);
}

#endif
