/* Liu's saving: pieces of like pattern are merged on their own few columns before they are widened. */
#ifndef RM_CLUSTER_H
#define RM_CLUSTER_H

#include "analyze/tree/group.h"

/* One worker's memory for clustering. */
typedef struct rm_clustering rm_clustering;

/* NULL when memory is short. */
rm_clustering *rm_clustering_create(rm_workshop *shop);
void rm_clustering_free(const rm_context *context, rm_clustering *clustering);

/* Merges groups of the pieces, bound for `front`, wherever the cost model says that it pays. Leaves the
 * groups' trapezoids and the other pieces in `pieces`, and returns how many they are. */
int32_t rm_cluster_pieces(rm_clustering *clustering, const rm_draft_front *front, rm_piece *pieces,
                          int32_t count);

#endif
