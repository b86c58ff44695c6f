/* The command's own arrays. */
#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <stdint.h>

/* Zeros for rows by columns items of 8 bytes, or NULL after an error message. Only cli_free frees them. */
void *cli_allocate(int64_t rows, int64_t columns);
void cli_free(void *block);

#endif
