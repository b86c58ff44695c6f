/* A sparse matrix as scipy.sparse.save_npz leaves it: an array for each of its parts. */
#ifndef RM_NPY_SPARSE_H
#define RM_NPY_SPARSE_H

#include "io/numpy/npy.h"

enum {
    RM_NPZ_FORMAT,
    RM_NPZ_SHAPE,
    RM_NPZ_DATA,
    RM_NPZ_INDICES,
    RM_NPZ_INDPTR,
    RM_NPZ_ROW,
    RM_NPZ_COL,
    RM_NPZ_OFFSETS,
    RM_NPZ_IS_ARRAY,
    RM_NPZ_PARTS
};
extern const char *const rm_npz_part_names[RM_NPZ_PARTS];

typedef struct {
    rm_npy array;
    unsigned char *elements; /* NULL when the archive lacks the part */
} rm_npz_part;

/* `parts` has RM_NPZ_PARTS members, which are checked here. */
int rm_npz_assemble(const rm_text *text, const rm_npz_part *parts, rm_matrix *matrix);

#endif
