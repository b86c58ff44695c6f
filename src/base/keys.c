#include "base/keys.h"

#include "base/tuning.h"

#include <stdlib.h>

static int compare(const void *a, const void *b)
{
    const int64_t difference = *(const int64_t *)a - *(const int64_t *)b;
    return (difference > 0) - (difference < 0);
}

void rm_keys_sort(int32_t count, int64_t *key)
{
    for (int32_t k = 1; k < count; k++) {
        const int64_t next = key[k];
        if (count > RM_SHORT_LIST && next < key[k - 1]) {
            qsort(key, (size_t)count, sizeof *key, compare);
            return;
        }
        int32_t at = k;
        for (; at > 0 && next < key[at - 1]; at--)
            key[at] = key[at - 1];
        key[at] = next;
    }
}
