#include "packed.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static void *read_words(FILE *file, int64_t count)
{
    void *words = calloc(count + 1, 8);
    require(words != NULL, "out of memory");
    require(fread(words, 8, count, file) == (size_t)count, "the problem's file is cut off");
    return words;
}

packed_problem packed_read(const char *path)
{
    FILE *file = fopen(path, "rb");
    require(file != NULL, "cannot open the problem's file");
    int64_t *sizes = read_words(file, 3);
    packed_problem problem = {.m = sizes[0], .n = sizes[1], .entries = sizes[2]};
    free(sizes);
    problem.start = read_words(file, problem.n + 1);
    problem.row = read_words(file, problem.entries);
    struct stat status;
    require(fstat(fileno(file), &status) == 0, "cannot tell the size of the problem's file");
    problem.parts = status.st_size - ftell(file) > 8 * (problem.entries + problem.m) ? 2 : 1;
    problem.value = read_words(file, problem.parts * problem.entries);
    problem.b = read_words(file, problem.parts * problem.m);
    fclose(file);
    return problem;
}

void packed_free(packed_problem *problem)
{
    free(problem->start);
    free(problem->row);
    free(problem->value);
    free(problem->b);
}

void packed_write_solution(const char *path, const double *x, int64_t count)
{
    FILE *file = fopen(path, "wb");
    require(file && fwrite(x, sizeof *x, count, file) == (size_t)count && !fclose(file), "cannot write x");
}
