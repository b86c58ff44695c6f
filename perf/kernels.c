/* Times merges of several shapes against the core's measured peak, and prints Markdown tables.
 *
 *     perf/kernels                          every table
 *     perf/kernels COLUMNS TRIANGLES ROWS   one shape: so many triangles, and so many full rows
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/trace.h"
#include "factor/merge/merge.h"
#include "kernels.h"
#include "support/context.h"

typedef struct {
    int32_t columns, triangles, full_rows;
} shape;

static const shape shapes[] = {
    {6, 0, 6},   {12, 2, 0},  {12, 1, 2},  {24, 2, 0},  {24, 0, 24}, {48, 1, 1},   {48, 1, 3},   {48, 2, 0},
    {100, 2, 0}, {200, 2, 0}, {400, 1, 1}, {400, 2, 0}, {400, 3, 0}, {1000, 2, 0}, {2000, 2, 0},
};
enum { SHAPES = sizeof shapes / sizeof *shapes };

typedef struct {
    const rm_context *context;
    rm_staircase stack;
    rm_merge_job job;
    int32_t *leads;
    double *values, *original;
    int64_t size;
    double seconds;
} trial;

static void *allocate(const rm_context *context, int64_t count, size_t size)
{
    void *block = rm_allocate_zeroed(context, count, size);
    if (!block) {
        fputs("kernels: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return block;
}

/* Lays the rows out one after another, each from its lead on, with one right-hand side. */
static trial make_trial(const rm_context *context, shape s)
{
    int32_t rows = s.triangles * s.columns + s.full_rows, width = s.columns + 1;
    int32_t lanes = context->kernels->lanes, padded = (width + lanes - 1) / lanes * lanes;
    trial t = {.context = context, .stack = {rows, s.columns, width, NULL, NULL}};
    t.stack.row = allocate(context, rows, sizeof(double *));
    t.stack.lead = allocate(context, rows, sizeof(int32_t));
    t.leads = allocate(context, rows, sizeof(int32_t));
    for (int32_t i = 0; i < rows; i++) {
        t.leads[i] = i < s.full_rows ? 0 : (i - s.full_rows) / s.triangles;
        t.size += padded - t.leads[i] / lanes * lanes;
    }
    t.values = allocate(context, t.size, sizeof(double));
    t.original = allocate(context, t.size, sizeof(double));
    t.job.scratch = allocate(context, rm_merge_scratch(context, rows, width), sizeof(double));
    unsigned short seed[3] = {1, 2, 3};
    int64_t start = 0;
    for (int32_t i = 0; i < rows; i++) {
        start -= t.leads[i] / lanes * lanes;
        t.stack.row[i] = t.values + start;
        for (int32_t j = t.leads[i]; j < width; j++)
            t.original[start + j] = erand48(seed) - 0.5 + (j == t.leads[i] ? 8 : 0);
        start += padded;
    }
    return t;
}

static void free_trial(trial *t)
{
    void *blocks[] = {t->stack.row, t->stack.lead, t->leads, t->values, t->original, t->job.scratch};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        rm_free(t->context, blocks[i]);
}

static double time_repeats(trial *t, int repeats, bool merge)
{
    double start = rm_now();
    for (int i = 0; i < repeats; i++) {
        memcpy(t->values, t->original, (size_t)t->size * sizeof(double));
        memcpy(t->stack.lead, t->leads, (size_t)t->stack.rows * sizeof(int32_t));
        t->job.event = RM_NO_EVENT;
        if (repeats == 1)
            start = rm_now();
        if (merge)
            rm_merge(t->context, &t->stack, &t->job);
    }
    return (rm_now() - start) / repeats;
}

/* The best of several runs. Short merges are repeated, and the time to restore their input is taken off. */
static void time_merge(void *data)
{
    trial *t = data;
    int repeats = t->stack.columns < 100 ? 50 : 1;
    double merging = 1e30, restoring = 1e30, deadline = rm_now() + (t->stack.columns < 400 ? 0.05 : 0.4);
    for (int run = 0; run < 3 || rm_now() < deadline; run++) {
        merging = fmin(merging, time_repeats(t, repeats, true));
        restoring = repeats > 1 ? fmin(restoring, time_repeats(t, repeats, false)) : 0;
    }
    t->seconds = merging - restoring;
}

static trial measure(rm_context *context, shape s, int method, int threads)
{
    context->options.merge = method;
    trial t = make_trial(context, s);
    t.job.tasks = threads > 1;
    rm_parallel_tasks(context, threads, time_merge, &t);
    free_trial(&t);
    return t;
}

static double measure_peak(const rm_kernels *kernels)
{
    double best = 0;
    for (int run = 0; run < 50; run++) {
        double start = rm_now(), flops = kernels->spin(200000);
        best = fmax(best, flops / (rm_now() - start));
    }
    return best;
}

typedef struct {
    double flops, seconds[2]; /* by Givens and by Householder */
    double speed_up;          /* 0 if not measured */
} result;

static result measure_shape(rm_context *context, shape s)
{
    trial givens = measure(context, s, RM_MERGE_GIVENS, 1);
    result r = {givens.job.flops, {givens.seconds, measure(context, s, RM_MERGE_HOUSEHOLDER, 1).seconds}, 0};
    if (rm_merge_is_tiled(context, r.flops) && context->threads > 1)
        r.speed_up = r.seconds[1] / measure(context, s, RM_MERGE_HOUSEHOLDER, 2).seconds;
    return r;
}

static void print_result(shape s, result r, double peak)
{
    printf("| %d | %d | %d |", s.columns, s.triangles, s.full_rows);
    for (int method = 0; method < 2; method++) {
        double rate = r.flops / r.seconds[method];
        printf(" %.2f | %.1f | %.0f%% |", 1e6 * r.seconds[method], 1e-9 * rate, 100 * rate / peak);
    }
    if (r.speed_up > 0)
        printf(" %.2f", r.speed_up);
    puts(" |");
}

/* The peak is sampled throughout, since a low reading on a busy machine would flatter every share. */
static void print_table(rm_context *context, const shape *list, size_t count)
{
    result results[SHAPES];
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmax(peak, measure_peak(context->kernels));
        results[i] = measure_shape(context, list[i]);
    }
    printf("Merges with the %s kernels, whose peak on one core is %.1f Gflop/s:\n\n", context->kernels->name,
           1e-9 * peak);
    puts("| Columns | Triangles | Full rows | Givens: µs | Gflop/s | of peak | Householder: µs | Gflop/s | "
         "of peak | speed-up on two threads |\n|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (size_t i = 0; i < count; i++)
        print_result(list[i], results[i], peak);
    puts("");
}

static bool read_count(const char *text, int32_t *count)
{
    char *end;
    long value = strtol(text, &end, 10);
    *count = (int32_t)value;
    return end != text && *end == '\0' && value >= 0 && value <= 20000;
}

int main(int argc, char **argv)
{
    shape one = {0};
    if (argc != 1 &&
        !(argc == 4 && read_count(argv[1], &one.columns) && read_count(argv[2], &one.triangles) &&
          read_count(argv[3], &one.full_rows) && one.columns > 0)) {
        fputs("usage: kernels [COLUMNS TRIANGLES FULL_ROWS]\n", stderr);
        return 2;
    }
    rm_context context;
    if (rm_context_init(&context) != 0)
        return EXIT_FAILURE;
    if (argc == 4)
        print_table(&context, &one, 1);
    for (int isa = RM_ISA_LAST; argc == 1 && isa >= RM_ISA_GENERIC; isa--) {
        context.kernels = rm_kernels_select(isa);
        if (context.kernels)
            print_table(&context, shapes, isa == RM_ISA_GENERIC ? SHAPES - 1 : SHAPES);
    }
    rm_context_release(&context);
    return EXIT_SUCCESS;
}
