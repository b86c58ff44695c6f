/* A trace in the Chrome trace format, which Perfetto opens. */
#ifndef RM_TRACE_FILE_H
#define RM_TRACE_FILE_H

#include "base/trace.h"

/* The events must have been kept. */
int rm_trace_write(const rm_context *context, const rm_trace_summary *trace, const char *path);

#endif
