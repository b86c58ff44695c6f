/* Large blocks straight from the system, on huge pages.
 *
 * The first touch of a page costs some fifty later passes over it, so freed blocks are kept as spare extents
 * and serve later ones. When no extent is long enough, the spare huge pages are moved into the new mapping:
 * fresh pages are thus taken only when no whole spare one is left. Not thread safe. */
#ifndef RM_PAGES_H
#define RM_PAGES_H

#include <stddef.h>

enum { RM_HUGE_PAGE = 2 << 20, RM_SPARE_EXTENTS = 128 };

typedef struct {
    char *start;
    size_t length;
} rm_extent;

/* Starts zeroed. */
typedef struct {
    int count;
    rm_extent spare[RM_SPARE_EXTENTS]; /* in no order; no two are adjacent */
} rm_pages;

/* `bytes` rounded up to whole pages. All lengths below are such. */
size_t rm_pages_round(size_t bytes);
/* NULL when the system refuses. The bytes from *dirty on are zero. */
void *rm_pages_take(rm_pages *pages, size_t length, size_t *dirty);
/* Keeps a block, or any part of one, as a spare. */
void rm_pages_give(rm_pages *pages, void *start, size_t length);
/* Returns the spares to the system, but for at most `kept` bytes of the longest extents. */
void rm_pages_trim(rm_pages *pages, size_t kept);

#endif
