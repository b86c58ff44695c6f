/* A stored transform is a list of steps. Each is a tag, some numbers and the tag again, so that the list can
 * be read in either direction. A tag takes the place of one double. */
#ifndef RM_STEPS_H
#define RM_STEPS_H

#include <string.h>

#include "kernels.h"

/* Acts on rows `row` onwards by `count` numbers, or interchanges it with row -count. */
typedef struct {
    int32_t row, count;
} rm_step_tag;

static inline double *rm_write_tag(double *record, rm_step_tag tag)
{
    memcpy(record, &tag, sizeof tag);
    return record + 1;
}

static inline rm_step_tag rm_read_tag(const double *record)
{
    rm_step_tag tag;
    memcpy(&tag, record, sizeof tag);
    return tag;
}

/* In doubles, with both tags. */
static inline int64_t rm_step_size(rm_step_tag tag)
{
    return 2 + (tag.count > 0 ? tag.count : 0);
}

/* The most that the steps take for a column in which `depth` rows meet. */
static inline int64_t rm_column_record(int64_t depth)
{
    return depth < 2 ? 0 : 3 + depth;
}

#endif
