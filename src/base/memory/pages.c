#include "base/pages.h"

#include <stdbool.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static size_t gap_to_huge_page(const char *address)
{
    return round_up((uintptr_t)address, RM_HUGE_PAGE) - (uintptr_t)address;
}

size_t rm_pages_round(size_t bytes)
{
    return round_up(bytes, (size_t)sysconf(_SC_PAGESIZE));
}

static void unmap(char *start, size_t length)
{
    if (length > 0)
        munmap(start, length);
}

static rm_extent remove_spare(rm_pages *pages, int i)
{
    const rm_extent extent = pages->spare[i];
    pages->spare[i] = pages->spare[--pages->count];
    return extent;
}

void rm_pages_give(rm_pages *pages, void *start, size_t length)
{
    if (length == 0)
        return;
    rm_extent extent = {start, length};
    for (int i = pages->count - 1; i >= 0; i--) {
        const rm_extent other = pages->spare[i];
        if (other.start + other.length == extent.start)
            extent.start = other.start;
        else if (extent.start + extent.length != other.start)
            continue;
        extent.length += remove_spare(pages, i).length;
    }
    if (pages->count < RM_SPARE_EXTENTS)
        pages->spare[pages->count++] = extent;
    else
        unmap(extent.start, extent.length);
}

static char *take_best_fit(rm_pages *pages, size_t length)
{
    int best = -1;
    for (int i = 0; i < pages->count; i++)
        if (pages->spare[i].length >= length &&
            (best < 0 || pages->spare[i].length < pages->spare[best].length))
            best = i;
    if (best < 0)
        return NULL;
    const rm_extent extent = remove_spare(pages, best);
    rm_pages_give(pages, extent.start + length, extent.length - length);
    return extent.start;
}

static char *map_huge_pages(size_t length)
{
    char *raw = mmap(NULL, length + RM_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (raw == MAP_FAILED)
        return NULL;
    const size_t gap = gap_to_huge_page(raw);
    unmap(raw, gap);
    unmap(raw + gap + length, RM_HUGE_PAGE - gap);
#ifdef MADV_HUGEPAGE
    madvise(raw + gap, length, MADV_HUGEPAGE);
#endif
    return raw + gap;
}

#ifdef MREMAP_FIXED
/* Cuts one whole huge page out of the spares, or gives NULL. */
static char *take_huge_page(rm_pages *pages)
{
    for (int i = pages->count - 1; i >= 0; i--) {
        const size_t gap = gap_to_huge_page(pages->spare[i].start);
        if (pages->spare[i].length < gap + RM_HUGE_PAGE)
            continue;
        const rm_extent extent = remove_spare(pages, i);
        rm_pages_give(pages, extent.start, gap);
        rm_pages_give(pages, extent.start + gap + RM_HUGE_PAGE, extent.length - gap - RM_HUGE_PAGE);
        return extent.start + gap;
    }
    return NULL;
}

/* Pages move one at a time, since a move cannot span two of the kernel's mappings. After a failed move its
 * target may be unmapped and already another thread's, so the rest of the block is given up around it. */
static bool move_spares_into(rm_pages *pages, char *block, size_t length, size_t *moved)
{
    for (*moved = 0; *moved < length; *moved += RM_HUGE_PAGE) {
        char *page = take_huge_page(pages);
        if (!page)
            break;
        if (mremap(page, RM_HUGE_PAGE, RM_HUGE_PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, block + *moved) ==
            MAP_FAILED) {
            unmap(page, RM_HUGE_PAGE);
            unmap(block, *moved);
            unmap(block + *moved + RM_HUGE_PAGE, length - *moved - RM_HUGE_PAGE);
            return false;
        }
    }
    return true;
}
#else
static bool move_spares_into(rm_pages *pages, char *block, size_t length, size_t *moved)
{
    (void)block, (void)length;
    rm_pages_trim(pages, 0);
    *moved = 0;
    return true;
}
#endif

void *rm_pages_take(rm_pages *pages, size_t length, size_t *dirty)
{
    *dirty = length;
    char *block = take_best_fit(pages, length);
    if (block)
        return block;
    const size_t mapped = round_up(length, RM_HUGE_PAGE);
    block = map_huge_pages(mapped);
    if (!block || !move_spares_into(pages, block, mapped, dirty)) {
        rm_pages_trim(pages, 0);
        *dirty = 0;
        block = map_huge_pages(mapped);
    }
    if (block)
        rm_pages_give(pages, block + length, mapped - length);
    return block;
}

void rm_pages_trim(rm_pages *pages, size_t kept)
{
    rm_pages left = {0};
    while (pages->count > 0) {
        int longest = 0;
        for (int i = 1; i < pages->count; i++)
            longest = pages->spare[i].length > pages->spare[longest].length ? i : longest;
        const rm_extent extent = remove_spare(pages, longest);
        /* A cut within a huge page would split it into small ones. */
        const size_t gap = gap_to_huge_page(extent.start);
        const size_t length = extent.length <= kept ? extent.length
                              : kept < gap          ? 0
                                                    : kept - (kept - gap) % RM_HUGE_PAGE;
        rm_pages_give(&left, extent.start, length);
        unmap(extent.start + length, extent.length - length);
        kept -= length;
    }
    *pages = left;
}
