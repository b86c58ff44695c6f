#include "base/scratch.h"

#include <string.h>

static void *take(rm_scratch *scratch, int64_t count, size_t size, bool zeroed)
{
    RM_ASSERT(scratch->count < RM_SCRATCH_BLOCKS);
    void *block =
        scratch->status ? NULL : (zeroed ? rm_allocate_zeroed : rm_allocate)(scratch->context, count, size);
    if (block)
        scratch->block[scratch->count++] = block;
    else
        scratch->status = ROWMERGE_OUT_OF_MEMORY;
    return block;
}

void *rm_scratch_take(rm_scratch *scratch, int64_t count, size_t size)
{
    return take(scratch, count, size, false);
}

void *rm_scratch_zeroed(rm_scratch *scratch, int64_t count, size_t size)
{
    return take(scratch, count, size, true);
}

int32_t *rm_scratch_indices(rm_scratch *scratch, int64_t count)
{
    return rm_scratch_take(scratch, count, sizeof(int32_t));
}

int32_t *rm_scratch_unset(rm_scratch *scratch, int64_t count)
{
    int32_t *index = rm_scratch_indices(scratch, count);
    return index ? memset(index, 0xff, (size_t)count * sizeof *index) : NULL;
}

void rm_scratch_release(rm_scratch *scratch)
{
    while (scratch->count > 0)
        rm_free(scratch->context, scratch->block[--scratch->count]);
}

void rm_sort_by_key(int32_t *index, int32_t count, const int64_t *key, int32_t *spare)
{
    if (count < 2)
        return;
    const int32_t half = count / 2;
    rm_sort_by_key(index, half, key, spare);
    rm_sort_by_key(index + half, count - half, key, spare);
    if (key[index[half - 1]] <= key[index[half]])
        return;
    memcpy(spare, index, (size_t)half * sizeof *index);
    for (int32_t left = 0, right = half, out = 0; left < half; out++) {
        const bool take_right = right < count && key[index[right]] < key[spare[left]];
        index[out] = take_right ? index[right++] : spare[left++];
    }
}
