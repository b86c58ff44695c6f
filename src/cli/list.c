#include "list.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { MOST_RUNS = 8 }; /* each takes at most 23 characters */

cli_list cli_list_marked(const int64_t *marks, int64_t length, int64_t mark)
{
    cli_list list = {0};
    int runs = 0, used = 0;
    int64_t unnamed = 0;
    for (int64_t first = 0, last; first < length; first = last + 1) {
        last = first;
        if (marks[first] != mark)
            continue;
        while (last + 1 < length && marks[last + 1] == mark)
            last++;
        list.count += last - first + 1;
        if (runs++ >= MOST_RUNS) {
            unnamed += last - first + 1;
            continue;
        }
        used += snprintf(list.text + used, sizeof list.text - (size_t)used, "%s%" PRId64, used ? ", " : "",
                         first + 1);
        if (last > first)
            used += snprintf(list.text + used, sizeof list.text - (size_t)used, "%s%" PRId64,
                             last > first + 1 ? "-" : ", ", last + 1);
    }
    if (unnamed > 0)
        (void)snprintf(list.text + used, sizeof list.text - (size_t)used, " and %" PRId64 " more", unnamed);
    return list;
}

void cli_list_rank(const double *values, int64_t place, int64_t *top, int *count, int most)
{
    int k = *count;
    *count += k < most;
    for (; k > 0 && fabs(values[place]) > fabs(values[top[k - 1]]); k--)
        if (k < most)
            top[k] = top[k - 1];
    if (k < most)
        top[k] = place;
}
