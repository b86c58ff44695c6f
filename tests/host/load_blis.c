/* load_blis FILE VECTOR-BITS [VERSION]: prints the kernels that BLIS is left on, and whether it is used. */
#include <stdio.h>
#include <stdlib.h>

#include "base/blis_library.h"

int main(int count, char **argument)
{
    if (count < 3)
        return 2;
    const char *before = getenv("BLIS_ARCH_TYPE");
    const rm_blis_library blis = rm_blis_load(argument[1], argument[3], (int)strtol(argument[2], NULL, 10));
    printf("%s, %s\n", blis.architecture, blis.dgemm ? "used" : "unused");
    return getenv("BLIS_ARCH_TYPE") != before;
}
