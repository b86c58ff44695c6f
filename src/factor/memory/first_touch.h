/* Has the system supply the pages that the top of the tree will need, before the merges start.
 *
 * The first touch of a page can take a thousand times as long as a tile. Near the root every such wait would
 * lie on the critical path; here all threads share them, which also deals the pages out over the NUMA nodes.
 * A subtree's region of R is left to the thread that fills it. */
#ifndef RM_FIRST_TOUCH_H
#define RM_FIRST_TOUCH_H

#include "factor/memory/layout.h"

/* The three arrays hold nothing yet. */
void rm_touch_shared_pages(const rm_context *context, const rm_layout *layout, double *r, char *rooms,
                           char *pool);

#endif
