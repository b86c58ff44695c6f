/* The section of the factor. Until an update, its tree and its dense rows are the plan's. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "io/checkpoint/checkpoint_bytes.h"
#include "kernels.h"

/* The four sizes that the file gives for each supernode. */
typedef struct {
    int32_t hard, pivots, dead, width;
} supernode_sizes;

static int64_t entries_of(const rm_supernode *supernode)
{
    return rm_packed_offset(supernode->pivots, supernode->width);
}

void rm_put_factor(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    const rm_factor *factor = checkpoint->factor;
    if (!factor)
        return;
    if (checkpoint->updated)
        rm_put_history(encoder, factor);
    const double figures[] = {factor->unit[0], factor->unit[1], factor->tolerance,   factor->largest,
                              factor->margin,  factor->flops,   factor->givens_share};
    rm_put_array(encoder, figures, sizeof figures / sizeof figures[0], sizeof(double));
    rm_put_integer(encoder, factor->delayed);
    rm_put_array(encoder, factor->order, factor->columns, sizeof *factor->order);
    rm_put_array(encoder, factor->scale, factor->columns, sizeof *factor->scale);
    rm_put_array(encoder, factor->c, (int64_t)factor->columns * factor->sides, sizeof *factor->c);
    const rm_supernode *end = factor->supernode + factor->supernodes;
    for (const rm_supernode *supernode = factor->supernode; supernode < end; supernode++)
        rm_put_array(
            encoder,
            &(supernode_sizes){supernode->hard, supernode->pivots, supernode->dead, supernode->width}, 4,
            sizeof(int32_t));
    for (const rm_supernode *supernode = factor->supernode; supernode < end; supernode++)
        rm_put_array(encoder, supernode->column, supernode->width, sizeof *supernode->column);
    for (const rm_supernode *supernode = factor->supernode; supernode < end; supernode++)
        rm_put_array(encoder, supernode->r, entries_of(supernode), sizeof *supernode->r);
}

static bool is_scale(double value)
{
    int exponent = 0;
    return frexp(value, &exponent) == 0.5;
}

static void get_figures(rm_decoder *decoder, rm_factor *factor)
{
    factor->unit[0] = rm_get_real(decoder);
    factor->unit[1] = rm_get_real(decoder);
    factor->tolerance = rm_get_real(decoder);
    factor->largest = rm_get_real(decoder);
    factor->margin = rm_get_real(decoder);
    factor->flops = rm_get_real(decoder);
    factor->givens_share = decoder->version >= 2 ? rm_get_real(decoder) : NAN;
    factor->delayed = rm_get_integer(decoder, 0, INT64_MAX);
    rm_require(decoder,
               is_scale(factor->unit[0]) && is_scale(factor->unit[1]) && factor->tolerance >= 0 &&
                   factor->tolerance <= 1 && factor->largest >= 0 && factor->margin >= 0 &&
                   factor->flops >= 0 && !(factor->givens_share < 0 || factor->givens_share > 1),
               "a figure of the factor is illegal");
}

static void get_vectors(rm_decoder *decoder, rm_factor *factor)
{
    factor->order = rm_get_new_array(decoder, factor->columns, sizeof *factor->order);
    factor->scale = rm_get_new_array(decoder, factor->columns, sizeof *factor->scale);
    factor->c = rm_get_new_array(decoder, (int64_t)factor->columns * factor->sides, sizeof *factor->c);
    rm_require_permutation(decoder, factor->order, factor->columns);
    for (int32_t j = 0; decoder->status == 0 && j < factor->columns; j++)
        rm_require(decoder, is_scale(factor->scale[j]), "a column's scale is not a power of two");
}

/* Counts the columns and the entries of all supernodes. */
static bool get_sizes(rm_decoder *decoder, rm_factor *factor, int64_t *columns, int64_t *entries)
{
    int64_t first = 0;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        supernode_sizes sizes = {0};
        rm_get_array(decoder, &sizes, 4, sizeof(int32_t));
        const int64_t own = (int64_t)sizes.pivots + sizes.dead;
        if (!rm_require(decoder,
                        sizes.hard >= 0 && sizes.pivots >= sizes.hard && sizes.dead >= 0 &&
                            sizes.width >= own && first + sizes.width <= factor->columns,
                        "a block of the factor has illegal sizes"))
            return false;
        factor->supernode[b] = (rm_supernode){.first = (int32_t)first,
                                              .hard = sizes.hard,
                                              .pivots = sizes.pivots,
                                              .dead = sizes.dead,
                                              .width = sizes.width};
        first += own;
        *columns += sizes.width;
        *entries += entries_of(&factor->supernode[b]);
    }
    return rm_require(decoder, first == factor->columns, "the factor's blocks do not cover the unknowns");
}

static bool get_supernodes(rm_decoder *decoder, rm_factor *factor)
{
    int64_t columns = 0;
    int64_t entries = 0;
    if (!get_sizes(decoder, factor, &columns, &entries))
        return false;
    int32_t *column = factor->column_storage = rm_get_new_array(decoder, columns, sizeof *column);
    double *r = factor->r_storage = rm_get_new_array(decoder, entries, sizeof *r);
    if (!rm_require_finite(decoder, r, entries))
        return false;
    for (int32_t b = 0; b < factor->supernodes; b++) {
        rm_supernode *supernode = &factor->supernode[b];
        supernode->column = column;
        supernode->r = r;
        column += supernode->width;
        r += entries_of(supernode);
    }
    return true;
}

/* `holder` tells, for each place, the last supernode that listed it. */
static bool is_sound(const rm_factor *factor, int32_t b, int32_t *holder)
{
    const rm_supernode *supernode = &factor->supernode[b];
    const int32_t own = supernode->pivots + supernode->dead;
    for (int32_t k = 0; k < supernode->width; k++) {
        const int32_t place = supernode->column[k];
        if (k < own ? place != supernode->first + k
                    : place < supernode->first + own || place >= factor->columns)
            return false;
        if (holder[place] == b ||
            (k < supernode->pivots && supernode->r[rm_packed_offset(k, supernode->width)] == 0))
            return false;
        holder[place] = b;
    }
    return factor->parent[b] >= 0 || supernode->width == own;
}

static bool is_within_parent(const rm_factor *factor, int32_t child, const int32_t *holder)
{
    const rm_supernode *supernode = &factor->supernode[child];
    for (int32_t k = supernode->pivots + supernode->dead; k < supernode->width; k++)
        if (holder[supernode->column[k]] != factor->parent[child])
            return false;
    return true;
}

static void check_supernodes(rm_decoder *decoder, const rm_factor *factor)
{
    int32_t *holder =
        rm_allocate(decoder->context, (int64_t)factor->columns + factor->supernodes, sizeof *holder);
    if (!holder) {
        rm_note_status(decoder, ROWMERGE_OUT_OF_MEMORY);
        return;
    }
    memset(holder, -1, (size_t)factor->columns * sizeof *holder);
    int32_t *waiting =
        holder + factor->columns; /* for their parents; the children of a supernode lie on top */
    int32_t count = 0;
    bool sound = true;
    for (int32_t b = 0; sound && b < factor->supernodes; b++) {
        sound = is_sound(factor, b, holder);
        while (sound && count > 0 && factor->parent[waiting[count - 1]] == b)
            sound = is_within_parent(factor, waiting[--count], holder);
        waiting[count++] = b;
    }
    rm_free(decoder->context, holder);
    rm_require(decoder, sound, "a block of the factor does not fit the tree, or has a zero pivot");
}

static int create_from_plan(const rm_context *context, rm_checkpoint *checkpoint)
{
    const rm_plan *plan = checkpoint->plan;
    rm_factor *factor = checkpoint->factor = rm_allocate_zeroed(context, 1, sizeof *factor);
    if (!factor)
        return ROWMERGE_OUT_OF_MEMORY;
    factor->columns = plan->columns;
    factor->sides = checkpoint->input.given.rows.sides;
    factor->supernodes = plan->fronts;
    factor->dense_count = plan->dense_count;
    factor->supernode = rm_allocate(context, plan->fronts, sizeof *factor->supernode);
    factor->parent = rm_allocate(context, plan->fronts, sizeof *factor->parent);
    factor->dense_row = rm_allocate(context, plan->dense_count, sizeof *factor->dense_row);
    if (!factor->supernode || !factor->parent || !factor->dense_row)
        return ROWMERGE_OUT_OF_MEMORY;
    memcpy(factor->parent, plan->parent, (size_t)plan->fronts * sizeof *plan->parent);
    memcpy(factor->dense_row, plan->dense_row, (size_t)plan->dense_count * sizeof *plan->dense_row);
    return 0;
}

void rm_get_factor(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const int64_t before = rm_memory_usage(decoder->context).current;
    if (!rm_require(decoder, !checkpoint->plan->transposed, "a factor follows the plan of a transpose") ||
        !rm_note_status(decoder, create_from_plan(decoder->context, checkpoint)))
        return;
    if (checkpoint->updated)
        rm_get_history(decoder, checkpoint);
    get_figures(decoder, checkpoint->factor);
    get_vectors(decoder, checkpoint->factor);
    if (get_supernodes(decoder, checkpoint->factor))
        check_supernodes(decoder, checkpoint->factor);
    checkpoint->factor_bytes = rm_memory_usage(decoder->context).current - before;
}
