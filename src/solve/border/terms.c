/* The border's terms of the cofactor matrix, written out for the statistics. */
#include "solve/basic.h"

static int write_out(const rm_context *context, const rm_border *border, rm_border_terms *terms)
{
    const int32_t columns = border->unknowns - border->hard;
    terms->span = border->directions.full;
    terms->gain = (rm_tall){border->unknowns, columns, columns,
                            rm_allocate(context, (int64_t)border->unknowns * columns, sizeof(double))};
    terms->redundancy = rm_allocate(context, border->rows, sizeof *terms->redundancy);
    if (!terms->gain.value || !terms->redundancy)
        return ROWMERGE_OUT_OF_MEMORY;
    const int status = rm_small_cofactor_root(context, &border->small, terms->gain.value);
    return status ? status : rm_small_redundancy(context, &border->small, terms->redundancy);
}

/* The sparse directions are not orthonormal to the last bits, which only a solve's corrections make up for.
 * So the same rows and places are factored again with full ones. */
static int write_out_in_full(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                             rm_border_terms *terms)
{
    rm_border twin = basic->border;
    twin.directions = (rm_directions){0};
    twin.small = (rm_small){0};
    rm_rowwise h;
    int status;
    if (!(status = rm_dense_rows_transform(context, rows, basic, true, &h)) &&
        !(status = rm_border_select(context, &twin, &h)) &&
        !(status = rm_border_factor(context, basic, &h, &twin)))
        status = write_out(context, &twin, terms);
    terms->storage = twin.directions.full.value;
    rm_small_release(context, &twin.small);
    rm_rowwise_release(context, &h);
    return status;
}

int rm_border_terms_create(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                           rm_border_terms *terms)
{
    const rm_border *b = &basic->border;
    *terms =
        (rm_border_terms){b->hard, b->rows, b->weak, b->revived, b->unknowns, b->dense, .place = b->place};
    if (b->rows == 0)
        return 0;
    return b->directions.sparse.start ? write_out_in_full(context, rows, basic, terms)
                                      : write_out(context, b, terms);
}

void rm_border_terms_release(const rm_context *context, rm_border_terms *terms)
{
    rm_free(context, terms->gain.value);
    rm_free(context, terms->redundancy);
    rm_free(context, terms->storage);
    *terms = (rm_border_terms){0};
}
