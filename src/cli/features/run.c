/* What a run tells and keeps of itself. */
#include "cli/features/features.h"
#include "cli/output/report.h"
#include "cli/output/trace.h"

static const cli_flag flags[] = {
    {"trace", FLAG_OUTPUT, FOR_RUN, "FILE", "the solver's tasks, for Perfetto", .write = cli_write_trace},
    {"report", FLAG_OUTPUT, FOR_RUN, "FILE", "sizes, ranks, norms, times and memory, as JSON",
     .write = cli_write_report},
    {"checkpoint", FLAG_VALUE, FOR_RUN, "FILE", .help = "save after each stage, for 'rowmerge resume'"},
    {"quiet", FLAG_VALUE, FOR_ALL, NULL, "print only notes, warnings and errors", .letter = 'q'},
    {"help", FLAG_COMMAND, FOR_ALL, NULL, "this text", .letter = 'h'},
    {"version", FLAG_COMMAND, FOR_ALL, NULL, "the version", .letter = 'V'},
    {0}};

static int check(cli_request *request)
{
    return cli_value(request, "trace") ? cli_request_set(request, (cli_setting){"trace", "1", "trace"}) : 0;
}

const cli_feature cli_run_feature = {"The run", flags, RELEASE_1_0, .check = check};
