/* What a header says about its matrix, and the checks that the sparse formats share. */
#ifndef RM_SHAPE_H
#define RM_SHAPE_H

#include "io/text/text.h"

typedef struct {
    int64_t rows, columns;
    int64_t stored; /* the entries that the file holds */
    int mirror;     /* as for rm_triplets_put_mirrored */
} rm_shape;

/* Fails, naming the last line taken, if the shape is impossible or past the limits. */
int rm_shape_check(const rm_shape *shape, const rm_text *text);

/* The first lines with an entry below and above the diagonal, and with one on it that is not zero; or 0. */
typedef struct {
    int64_t below, above, diagonal;
} rm_triangles;

static inline void rm_triangles_note(rm_triangles *seen, int64_t i, int64_t j, double value, int64_t line)
{
    int64_t *const first = i > j ? &seen->below : i < j ? &seen->above : &seen->diagonal;
    if (!*first && value != 0)
        *first = line;
}

/* Adds what was seen in a later part of the file. */
void rm_triangles_join(rm_triangles *seen, const rm_triangles *later);
/* A mirrored matrix may store either triangle. If it stored both, mirroring would double them in silence. */
int rm_triangles_check(const rm_triangles *seen, int mirror, rm_text *text);

#endif
