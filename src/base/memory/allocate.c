#include "base/memory.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/pages.h"

/* Sanitizers watch malloc's blocks alone. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer) || __has_feature(memory_sanitizer)
#define SANITIZED 1
#endif
#endif
#ifndef SANITIZED
#define SANITIZED 0
#endif

enum { ALIGNMENT = 64 };
/* Once a problem has needed half a huge page, its blocks from this size on share such pages. */
enum { PAGED_USE = RM_HUGE_PAGE / 2, MEDIUM_BLOCK = 16 << 10 };
/* A block of this size has its last huge page to itself: giving back the rest would split that page. */
enum { LARGE_BLOCK = 4 * RM_HUGE_PAGE };
/* Between calls, spare pages of this fraction of the memory in use stay for the next solve's vectors. */
enum { SPARE_SHARE = 6 };
static const int64_t largest_block = PTRDIFF_MAX / 4;

struct rm_memory {
    pthread_mutex_t lock;
    rm_allocator allocator; /* zeroed for the system's */
    rm_memory_use use;
    bool paged;
    rm_pages pages;
};

/* Lies just before each block. */
typedef struct {
    char *raw;
    size_t bytes;
    size_t mapped; /* 0 unless the block came from rm_pages */
} header;

static header *header_of(void *block)
{
    return (header *)block - 1;
}

static void *ask_user(const rm_allocator *allocator, size_t bytes)
{
    RM_USER_CALLBACK();
    return allocator->allocate(allocator->data, bytes);
}

static void return_to_user(const rm_allocator *allocator, void *block, size_t bytes)
{
    RM_USER_CALLBACK();
    allocator->release(allocator->data, block, bytes);
}

struct rm_memory *rm_memory_create(const rm_allocator *allocator)
{
    const size_t size = sizeof(struct rm_memory) + RM_BLOCK_OVERHEAD;
    char *raw = allocator ? ask_user(allocator, size) : malloc(size);
    if (!raw)
        return NULL;
    struct rm_memory *memory = (void *)(raw + RM_BLOCK_OVERHEAD - (uintptr_t)raw % ALIGNMENT);
    *header_of(memory) = (header){raw, sizeof *memory, 0};
    *memory = (struct rm_memory){.use = {(int64_t)size, (int64_t)size, (int64_t)size}};
    if (allocator)
        memory->allocator = *allocator;
    pthread_mutex_init(&memory->lock, NULL);
    return memory;
}

static void release_raw(rm_allocator allocator, header block)
{
    if (allocator.release)
        return_to_user(&allocator, block.raw, block.bytes + RM_BLOCK_OVERHEAD);
    else
        free(block.raw);
}

void rm_memory_free(struct rm_memory *memory)
{
    if (!memory)
        return;
    rm_pages_trim(&memory->pages, 0);
    pthread_mutex_destroy(&memory->lock);
    release_raw(memory->allocator, *header_of(memory));
}

static void count_bytes(rm_memory_use *use, int64_t change)
{
    use->current += change;
    if (use->current > use->peak)
        use->peak = use->current;
    if (use->current > use->stage_peak)
        use->stage_peak = use->current;
}

/* With a little to spare, so that a few rows can join a large problem without its being copied. */
static size_t mapped_length(size_t bytes)
{
    const size_t length = rm_pages_round(bytes + bytes / 128 + ALIGNMENT);
    return length < LARGE_BLOCK ? length : (length + RM_HUGE_PAGE - 1) / RM_HUGE_PAGE * RM_HUGE_PAGE;
}

/* Under the lock. The block's bytes from *dirty on are zero. */
static void *take_block(struct rm_memory *memory, size_t bytes, size_t *dirty)
{
    header block = {.bytes = bytes};
    size_t offset = ALIGNMENT;
    *dirty = bytes;
    if (memory->allocator.allocate) {
        block.raw = ask_user(&memory->allocator, bytes + RM_BLOCK_OVERHEAD);
        offset = RM_BLOCK_OVERHEAD - (uintptr_t)block.raw % ALIGNMENT;
    } else if (!SANITIZED && bytes >= MEDIUM_BLOCK &&
               (memory->paged || memory->use.current + (int64_t)bytes >= PAGED_USE)) {
        memory->paged = true;
        block.mapped = mapped_length(bytes);
        block.raw = rm_pages_take(&memory->pages, block.mapped, dirty);
    } else {
        void *raw = NULL;
        block.raw = posix_memalign(&raw, ALIGNMENT, bytes + ALIGNMENT) == 0 ? raw : NULL;
    }
    if (!block.raw)
        return NULL;
    count_bytes(&memory->use, (int64_t)bytes + RM_BLOCK_OVERHEAD);
    *header_of(block.raw + offset) = block;
    return block.raw + offset;
}

int rm_fail_memory_limit(const rm_context *context, const char *what, int64_t needed)
{
    const int64_t mega = 1 << 20;
    return rm_fail(context, ROWMERGE_MEMORY_LIMIT,
                   "%s %" PRId64 " bytes (%" PRId64 "M) of memory, but the limit is %" PRId64 " bytes", what,
                   needed, (needed + mega - 1) / mega, context->options.memory_limit);
}

static bool is_within_limit(const rm_context *context, int64_t bytes)
{
    return context->options.memory_limit == 0 || bytes <= context->options.memory_limit;
}

static bool is_possible(int64_t count, size_t size)
{
    return count >= 0 && (size == 0 || (uint64_t)count <= (uint64_t)largest_block / size);
}

static void *allocate(const rm_context *context, int64_t count, size_t size, size_t *dirty)
{
    if (!is_possible(count, size)) {
        rm_fail(context, ROWMERGE_OUT_OF_MEMORY, "out of memory: %" PRId64 " items of %zu bytes cannot exist",
                count, size);
        return NULL;
    }
    struct rm_memory *memory = context->memory;
    const size_t bytes = (size_t)count * size;

    pthread_mutex_lock(&memory->lock);
    const int64_t held = memory->use.current;
    const int64_t needed = held + (int64_t)bytes + RM_BLOCK_OVERHEAD;
    const bool allowed = is_within_limit(context, needed);
    void *block = allowed ? take_block(memory, bytes, dirty) : NULL;
    pthread_mutex_unlock(&memory->lock);

    if (!allowed)
        rm_fail_memory_limit(context, "the problem needs at least", needed);
    else if (!block)
        rm_fail(context, ROWMERGE_OUT_OF_MEMORY,
                "out of memory: %zu bytes were refused, with %" PRId64 " in use", bytes, held);
    return block;
}

void *rm_allocate(const rm_context *context, int64_t count, size_t size)
{
    size_t dirty = 0;
    return allocate(context, count, size, &dirty);
}

void *rm_allocate_zeroed(const rm_context *context, int64_t count, size_t size)
{
    size_t dirty = 0;
    void *block = allocate(context, count, size, &dirty);
    if (block)
        memset(block, 0, dirty < (size_t)count * size ? dirty : (size_t)count * size);
    return block;
}

static bool resize_in_place(const rm_context *context, header *block, size_t bytes)
{
    if (block->mapped == 0 || bytes > block->mapped - ALIGNMENT)
        return false;
    struct rm_memory *memory = context->memory;
    const size_t mapped = mapped_length(bytes) < block->mapped ? mapped_length(bytes) : block->mapped;
    const int64_t change = (int64_t)bytes - (int64_t)block->bytes;
    pthread_mutex_lock(&memory->lock);
    const bool allowed = change < 0 || is_within_limit(context, memory->use.current + change);
    if (allowed) {
        rm_pages_give(&memory->pages, block->raw + mapped, block->mapped - mapped);
        count_bytes(&memory->use, change);
        *block = (header){block->raw, bytes, mapped};
    }
    pthread_mutex_unlock(&memory->lock);
    return allowed;
}

void *rm_reallocate(const rm_context *context, void *block, int64_t count, size_t size)
{
    if (!block)
        return rm_allocate(context, count, size);
    header *old = header_of(block);
    const size_t bytes = is_possible(count, size) ? (size_t)count * size : SIZE_MAX;
    if (bytes == old->bytes || resize_in_place(context, old, bytes))
        return block;
    void *moved = rm_allocate(context, count, size);
    if (!moved)
        return NULL;
    memcpy(moved, block, bytes < old->bytes ? bytes : old->bytes);
    rm_free(context, block);
    return moved;
}

void *rm_grow(const rm_context *context, void *block, int64_t *capacity, int64_t needed, size_t size)
{
    if (block && needed <= *capacity)
        return block;
    const int64_t ample = *capacity + *capacity / 2;
    const int64_t count = needed > ample ? needed : ample;
    void *grown = rm_reallocate(context, block, count, size);
    if (grown)
        *capacity = count;
    return grown;
}

void rm_free(const rm_context *context, void *block)
{
    if (!block)
        return;
    struct rm_memory *memory = context->memory;
    const header old = *header_of(block);
    pthread_mutex_lock(&memory->lock);
    count_bytes(&memory->use, -(int64_t)old.bytes - RM_BLOCK_OVERHEAD);
    if (old.mapped)
        rm_pages_give(&memory->pages, old.raw, old.mapped);
    else
        release_raw(memory->allocator, old);
    pthread_mutex_unlock(&memory->lock);
}

bool rm_memory_move(const rm_context *from, const rm_context *to, void *const *blocks, int count)
{
    if (from->memory->allocator.allocate || to->memory->allocator.allocate)
        return false;
    int64_t bytes = 0;
    for (int i = 0; i < count; i++)
        bytes += (int64_t)header_of(blocks[i])->bytes + RM_BLOCK_OVERHEAD;

    pthread_mutex_lock(&to->memory->lock);
    const bool allowed = is_within_limit(to, to->memory->use.current + bytes);
    count_bytes(&to->memory->use, allowed ? bytes : 0);
    pthread_mutex_unlock(&to->memory->lock);

    pthread_mutex_lock(&from->memory->lock);
    count_bytes(&from->memory->use, allowed ? -bytes : 0);
    pthread_mutex_unlock(&from->memory->lock);
    return allowed;
}

rm_memory_use rm_memory_usage(const rm_context *context)
{
    pthread_mutex_lock(&context->memory->lock);
    const rm_memory_use use = context->memory->use;
    pthread_mutex_unlock(&context->memory->lock);
    return use;
}

void rm_memory_begin_stage(const rm_context *context)
{
    pthread_mutex_lock(&context->memory->lock);
    context->memory->use.stage_peak = context->memory->use.current;
    pthread_mutex_unlock(&context->memory->lock);
}

void rm_memory_reserve(const rm_context *context, int64_t change)
{
    pthread_mutex_lock(&context->memory->lock);
    count_bytes(&context->memory->use, change);
    pthread_mutex_unlock(&context->memory->lock);
}

void rm_memory_trim(const rm_context *context, bool keep_some)
{
    pthread_mutex_lock(&context->memory->lock);
    const rm_memory_use use = context->memory->use;
    const int64_t share = keep_some && use.current > 0 ? use.current / SPARE_SHARE : 0,
                  below_peak = use.peak - use.current;
    rm_pages_trim(&context->memory->pages, (size_t)(share < below_peak ? share : below_peak));
    pthread_mutex_unlock(&context->memory->lock);
}
