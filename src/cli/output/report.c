#include "cli/output/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/input/reader.h"

static const char *const stage_names[TIME_COUNT] = {"read",       "analyze", "factor",    "solve",
                                                    "statistics", "write",   "checkpoint"};

/* The bytes of the character at `text`, or 0 if it is not UTF-8, as in a file's name or in a message cut
 * short. */
static size_t character_bytes(const unsigned char *text)
{
    const size_t bytes = *text < 0x80                   ? 1
                         : *text < 0xC2 || *text > 0xF4 ? 0
                         : *text < 0xE0                 ? 2
                         : *text < 0xF0                 ? 3
                                                        : 4;
    const int least = *text == 0xE0 ? 0xA0 : *text == 0xF0 ? 0x90 : 0x80;
    const int most = *text == 0xED ? 0x9F : *text == 0xF4 ? 0x8F : 0xBF;
    for (size_t k = 1; k < bytes; k++)
        if (text[k] < (k == 1 ? least : 0x80) || text[k] > (k == 1 ? most : 0xBF))
            return 0;
    return bytes;
}

static void put_text(FILE *file, const char *text)
{
    (void)fputc('"', file);
    for (size_t bytes; *text; text += bytes ? bytes : 1) {
        bytes = character_bytes((const unsigned char *)text);
        if (bytes == 0 || *text == '"' || *text == '\\' || (unsigned char)*text < ' ')
            (void)fprintf(file, "\\u%04x", bytes ? *text : 0xFFFD);
        else
            (void)fwrite(text, 1, bytes, file);
    }
    (void)fputc('"', file);
}

/* The command never leaves the C locale, so printf writes decimal points. */
static void put_figure(FILE *file, const cli_run *run, const char *key)
{
    const rowmerge_problem *const problem = run->problem;
    char text[ROWMERGE_MESSAGE_SIZE];
    int64_t integer;
    double real;
    if (run->figure && strcmp(key, "version") != 0)
        (void)fprintf(file, isfinite(run->figure(run, key)) ? "%.17g" : "null", run->figure(run, key));
    else if (rowmerge_get_integer(problem, key, &integer) == 0)
        (void)fprintf(file, integer >= 0 ? "%" PRId64 : "null", integer);
    else if (rowmerge_get_real(problem, key, &real) == 0 && isfinite(real))
        (void)fprintf(file, "%.17g", real);
    else if (rowmerge_get_text(problem, key, text, sizeof text) == 0 && *text)
        put_text(file, text);
    else
        (void)fputs("null", file);
}

static void put_stages(FILE *file, const cli_run *run)
{
    static const char *const storage_keys[] = {"bytes.rows", "bytes.analyze", "bytes.factor", "bytes.solve",
                                               "bytes.statistics"};
    (void)fputs("  \"bytes\": {", file);
    for (size_t k = 0; k < sizeof storage_keys / sizeof *storage_keys; k++) {
        (void)fprintf(file, "%s\"%s\": ", k ? ", " : "", storage_keys[k] + strlen("bytes."));
        put_figure(file, run, storage_keys[k]);
    }
    (void)fputs("},\n  \"seconds\": {", file);
    for (int stage = 0; stage < TIME_COUNT; stage++)
        (void)fprintf(file, "%s\"%s\": %.7f", stage ? ", " : "", stage_names[stage], run->seconds[stage]);
    (void)fputs("},\n", file);
}

static void put_report(FILE *file, const cli_run *run)
{
    (void)fputs("{\n", file);
    for (const cli_feature *const *feature = run->request->program->features; *feature; feature++) {
        for (const char *const *key = (*feature)->figures; key && *key; key++) {
            (void)fprintf(file, "  \"%s\": ", *key);
            put_figure(file, run, *key);
            (void)fputs(",\n", file);
        }
    }
    put_stages(file, run);
    (void)fputs("  \"warnings\": [", file);
    int inputs = 0;
    while (cli_input_warning(inputs))
        inputs++;
    const char *warning;
    for (int k = 0; (warning = k < inputs ? cli_input_warning(k) : cli_warning(run, k - inputs)); k++) {
        (void)fputs(k ? ", " : "", file);
        put_text(file, warning);
    }
    (void)fputs("]\n}\n", file);
}

int cli_write_report(cli_run *run, int descriptor, const char *name)
{
    const int copy = dup(descriptor);
    FILE *const file = copy >= 0 ? fdopen(copy, "w") : NULL;
    if (!file)
        return cli_fail_errno("write", name);
    put_report(file, run);
    const bool failed = ferror(file);
    return fclose(file) != 0 || failed ? cli_fail_errno("write", name) : 0;
}
