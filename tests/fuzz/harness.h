/* What the fuzz targets share. Each is one source file, so the functions are defined here. */
#ifndef ROWMERGE_FUZZ_HARNESS_H
#define ROWMERGE_FUZZ_HARNESS_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/messages.h"
#include "io/read.h"
#include "io/write.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *what)
{
    if (!holds) {
        (void)fprintf(stderr, "it does not hold that %s\n", what);
        abort();
    }
}

/* A file in memory, and a name that opens it. */
typedef struct {
    int descriptor;
    char path[32];
} memory_file;

static inline memory_file memory_file_create(const void *bytes, size_t count)
{
    memory_file file = {memfd_create("fuzz", 0), ""};
    require(write(file.descriptor, bytes, count) == (ssize_t)count, "a file can be made in memory");
    (void)snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

static inline void check_rows(const rm_matrix *matrix, const rm_reading *reading)
{
    require(matrix->start[0] == 0 && matrix->start[matrix->rows] == matrix->entries.count,
            "the offsets cover the entries");
    for (int64_t i = 0; i < matrix->rows; i++) {
        for (int64_t k = matrix->start[i], least = 0; k < matrix->start[i + 1];
             least = matrix->entries.column[k++] + 1) {
            require(matrix->entries.column[k] >= least && matrix->entries.column[k] < matrix->columns,
                    "columns ascend within range");
            require(isfinite(matrix->entries.value[k]) ||
                        rm_reading_accepts(reading, matrix->entries.value[k]),
                    "values are finite, or were allowed");
        }
    }
}

static inline void check_names(const rm_context *context, const rm_names *names, int64_t count)
{
    rm_names again;
    require(rm_names_from_lines(context, rm_names_text(names), (size_t)names->bytes, &again) !=
                ROWMERGE_BAD_INPUT,
            "names are legal");
    require(names->count == 0 || names->count == count, "there is a name for each, or none");
    rm_names_release(context, &again);
}

static inline void check_round_trip(const rm_context *context, const rm_matrix *matrix)
{
    const memory_file written = memory_file_create("", 0);
    rm_matrix_file again = rm_matrix_file_empty(context);
    rm_source source = {.context = context};
    int status =
        rm_write_matrix(context, (rm_writing){written.descriptor, .format = ROWMERGE_MATRIX_MARKET}, matrix);
    status = status ? status : rm_source_open(context, written.path, &source);
    status = status ? status : rm_matrix_file_read(&source, &(rm_reading){0}, &again);
    const size_t count = (size_t)matrix->entries.count;
    require(status == ROWMERGE_OUT_OF_MEMORY ||
                (status == 0 && again.matrix.entries.count == matrix->entries.count &&
                 (count == 0 ||
                  memcmp(again.matrix.entries.value, matrix->entries.value, count * sizeof(double)) == 0)),
            "what is written reads back to the same bits");
    rm_source_close(&source);
    rm_matrix_file_release(&again);
    close(written.descriptor);
}

/* The bytes must give a sound matrix or a refusal with a message, and leave no memory behind. */
static inline void check_matrix_file(const uint8_t *data, size_t size, rm_reading reading)
{
    rm_context context;
    require(rm_context_init_small(&context, NULL) == 0, "a context can be made");
    context.options.memory_limit = 8 << 20; /* millions of empty rows are legal, but slow the search */
    const int64_t held = rm_memory_usage(&context).current;
    rm_matrix_file file = rm_matrix_file_empty(&context);
    rm_source source;
    const memory_file input = memory_file_create(data, size);
    int status = rm_source_open(&context, input.path, &source);
    close(input.descriptor);
    status = status ? status : rm_matrix_file_read(&source, &reading, &file);
    rm_source_close(&source);
    if (status) {
        require(status == ROWMERGE_BAD_INPUT || status == ROWMERGE_OUT_OF_MEMORY,
                "a refusal has a fitting status");
        require(*rm_message(&context) && !strpbrk(rm_message(&context), "\n\033"),
                "a refusal has a clean message");
    } else {
        check_rows(&file.matrix, &reading);
        check_rows(&file.rhs, &reading);
        check_names(&context, &file.row_names, file.matrix.rows);
        check_names(&context, &file.column_names, file.matrix.columns);
        if (!file.may_be_infinite)
            check_round_trip(&context, &file.matrix);
    }
    rm_matrix_file_release(&file);
    require(rm_memory_usage(&context).current == held, "all memory is given back");
    rm_context_release(&context);
}

#endif
