/* Rows or unknowns named in a message, as in "2, 5-9 and 40 more". */
#ifndef CLI_LIST_H
#define CLI_LIST_H

#include <stdint.h>

typedef struct {
    int64_t count;
    char text[256];
} cli_list;

/* The places, counted from 1, where `marks` holds `mark`. */
cli_list cli_list_marked(const int64_t *marks, int64_t length, int64_t mark);

/* Offers `place` to the `*count` places in `top`, which keeps the `most` whose values are largest in size, in
 * order. */
void cli_list_rank(const double *values, int64_t place, int64_t *top, int *count, int most);

#endif
