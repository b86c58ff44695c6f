/* Only integers are formatted, so the caller's locale changes nothing. */
#include "io/trace_file.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "io/bytes/replacement.h"

__attribute__((format(printf, 2, 3))) static void print(rm_replacement *output, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    rm_replacement_write(output, text, length < (int)sizeof text ? (size_t)length : sizeof text - 1);
}

static void print_event(rm_replacement *output, const rm_trace_summary *trace, int32_t id)
{
    const rm_trace_record *record = &trace->record[id];
    const rm_event *event = &record->event;
    static const char *const stages[RM_TRACED_STAGES] = {"analyze", "factor", "solve"};
    const double origin = trace->record[0].event.start;
    const long long start = llround((event->start - origin) * 1e9);
    const long long length = llround((event->end - origin) * 1e9) - start;
    print(output, "%s\n{\"name\":\"%s\",\"cat\":\"%s\",\"ph\":\"X\",\"pid\":0,\"tid\":%d,", id ? "," : "",
          event->kind, record->phase, record->thread);
    print(output, "\"ts\":%lld.%03lld,\"dur\":%lld.%03lld,", start / 1000, start % 1000, length / 1000,
          length % 1000);
    print(output, "\"args\":{\"id\":%d,\"stage\":\"%s\",", id, stages[record->stage]);
    print(output, "\"front\":%d,\"rows\":%d,\"columns\":%d,\"flops\":%lld,\"after\":[", event->front,
          event->rows, event->columns, llround(event->flops));
    for (int32_t k = 0; k < record->after_count; k++)
        print(output, "%s%d", k ? "," : "", trace->after[record->first_after + k]);
    print(output, "]}}");
}

int rm_trace_write(const rm_context *context, const rm_trace_summary *trace, const char *path)
{
    rm_replacement output;
    rm_replacement_open(context, path, &output);
    print(&output, "{\"displayTimeUnit\":\"ms\",\"traceEvents\":[");
    for (int32_t id = 0; id < trace->count; id++)
        print_event(&output, trace, id);
    print(&output, "\n]}\n");
    return rm_replacement_close(&output);
}
