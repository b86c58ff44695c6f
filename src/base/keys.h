/* Sorting by place, with a key that carries each entry's old index along. */
#ifndef RM_KEYS_H
#define RM_KEYS_H

#include <stdint.h>

static inline int64_t rm_key(int32_t place, int32_t index)
{
    return (int64_t)place << 32 | index;
}

static inline int32_t rm_key_place(int64_t key)
{
    return (int32_t)(key >> 32);
}

static inline int32_t rm_key_index(int64_t key)
{
    return (int32_t)(key & INT32_MAX);
}

/* For qsort and bsearch on int32_t. */
static inline int rm_compare_indices(const void *a, const void *b)
{
    const int32_t x = *(const int32_t *)a, y = *(const int32_t *)b;
    return (x > y) - (x < y);
}

/* Quick for short lists and for sorted ones. */
void rm_keys_sort(int32_t count, int64_t *key);

#endif
