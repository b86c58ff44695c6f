#include "packed.h"

#include <stdio.h>
#include <stdlib.h>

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
    problem.value = read_words(file, problem.entries);
    problem.b = read_words(file, problem.m);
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
