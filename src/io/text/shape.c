#include "io/text/shape.h"

#include <inttypes.h>

#include "io/file_limits.h"

int rm_shape_check(const rm_shape *shape, const rm_text *text)
{
    if (shape->rows > RM_MOST_DIMENSION || shape->columns > RM_MOST_DIMENSION)
        return rm_text_fail(text, text->line, "the matrix is too large: the limit is %" PRId64 " %s",
                            RM_MOST_DIMENSION, shape->rows > RM_MOST_DIMENSION ? "rows" : "columns");
    if (shape->stored > RM_MOST_ENTRIES)
        return rm_text_fail(text, text->line, "the matrix is too large: the limit is %" PRId64 " entries",
                            RM_MOST_ENTRIES);
    if (shape->rows > shape->stored + RM_MOST_EMPTY_ROWS)
        return rm_text_fail(text, text->line,
                            "%" PRId64 " rows for %" PRId64 " entries: the limit is %" PRId64
                            " more rows than entries",
                            shape->rows, shape->stored, RM_MOST_EMPTY_ROWS);
    if (shape->mirror && shape->rows != shape->columns)
        return rm_text_fail(text, text->line,
                            "a symmetric or skew-symmetric matrix must be square, not %" PRId64
                            " by %" PRId64,
                            shape->rows, shape->columns);
    return 0;
}

void rm_triangles_join(rm_triangles *seen, const rm_triangles *later)
{
    seen->below = seen->below ? seen->below : later->below;
    seen->above = seen->above ? seen->above : later->above;
    seen->diagonal = seen->diagonal ? seen->diagonal : later->diagonal;
}

int rm_triangles_check(const rm_triangles *seen, int mirror, rm_text *text)
{
    if (mirror && seen->below && seen->above)
        return rm_text_fail(text, seen->above,
                            "an entry above the diagonal, and line %" PRId64
                            " has one below it; a symmetric file stores one triangle, so drop the other or "
                            "call the matrix general",
                            seen->below);
    if (mirror < 0 && seen->diagonal)
        rm_text_remark(text,
                       "the matrix is called skew-symmetric, but line %" PRId64
                       " has an entry on the diagonal; it was kept",
                       seen->diagonal);
    return 0;
}
