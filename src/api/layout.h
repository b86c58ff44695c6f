/* The caller's entries in any layout of rowmerge.h, brought into the form that the store reads. */
#ifndef RM_LAYOUT_H
#define RM_LAYOUT_H

#include "api/handle.h"

/* The arguments of these names, which follow each other in every function that takes them. */
typedef struct {
    int layout;
    int64_t count;
    const void *first, *second, *value;
} rm_given_entries;

/* `arrays` points into the caller's memory wherever that will do, and else into the other members. */
typedef struct {
    rm_arrays arrays;
    int64_t *offsets;
    int32_t *indices;
    double *values;
} rm_real_entries;

/* 2 for a complex layout, else 1: the real rows and unknowns that stand for each of the caller's. */
static inline int rm_layout_parts(int layout)
{
    return layout & ROWMERGE_COMPLEX ? 2 : 1;
}

/* Checks the argument `layout`, and that the problem's unknowns can be paired if it is complex. */
int rm_check_layout(const rowmerge_problem *problem, int position, int layout);

/* `span` is in the caller's terms, and `position` is that of the argument `count`. Release `real` after a
 * failure too. */
int rm_real_entries_from(const rowmerge_problem *problem, int position, const rm_row_span *span,
                         const rm_given_entries *given, rm_real_entries *real);
void rm_real_entries_release(const rm_context *context, rm_real_entries *real);

#endif
