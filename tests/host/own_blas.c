/* A host, its LAPACK and its BLAS, as PART_* selects. The host has rowmerge start BLIS, and then prints which
 * BLAS its LAPACK calls, and which the loader offers. */
#include <stdio.h>

void dgemm_(const char **name);
void dgeqrf_(const char **name);

#if defined(PART_BLAS)
void dgemm_(const char **name)
{
    *name = "own";
}
#elif defined(PART_LAPACK)
void dgeqrf_(const char **name)
{
    dgemm_(name);
}
#else
#include <dlfcn.h>
#include <rowmerge.h>
#include <string.h>

int main(void)
{
    char kernels[ROWMERGE_MESSAGE_SIZE] = "none";
    rowmerge_problem *problem = NULL;
    if (rowmerge_create(1, 1, &problem) == 0)
        rowmerge_get_text(problem, "blis_arch", kernels, sizeof kernels);
    rowmerge_destroy(problem);
    void *program = dlopen(NULL, RTLD_NOW);
    if (strcmp(kernels, "none") == 0 || dlsym(program, "bli_init")) {
        printf("BLIS is missing or in sight; its kernels are %s\n", kernels);
        return 1;
    }
    const char *name = dlsym(program, "dgemm_") ? "stray" : "no";
#ifndef PART_WITHOUT_LAPACK
    dgeqrf_(&name);
#endif
    printf("%s BLAS\n", name);
    return 0;
}
#endif
