/* Solves with R for many sides. They are cut into slices, and each slice goes through the whole tree on one
 * thread. A supernode's rows are unpacked panel by panel, so that all but the panel's own triangle is a
 * matrix product. A supernode at which a slice is all zeros is passed over. */
#include <string.h>

#include "base/blas.h"
#include "base/parallel.h"
#include "solve/triangular.h"

enum {
    PANEL_ROWS = 64,
    PIECE_COLUMNS = 512,
    LEAST_UNPACKED = 12, /* fewer pivots are solved faster where they lie */
    /* Wide slices share the unpacking, and narrow ones serve more threads. */
    NARROWEST = 32,
    WIDEST = 128,
    ENOUGH_SLICES = 8,
};

typedef struct {
    const rm_context *context;
    bool backward;
    int64_t sides;
    double *gathered, *panel;
    double unreported; /* flops */
} sweep;

static const double *row_of(const rm_supernode *supernode, int64_t i)
{
    return supernode->r + rm_packed_offset(i, supernode->width) - i;
}

static void solve_triangle(const sweep *s, const rm_supernode *supernode, int32_t first, int32_t rows)
{
    for (int32_t i = 0; i < rows; i++)
        memcpy(s->panel + rm_packed_offset(i, rows), row_of(supernode, first + i) + first + i,
               (size_t)(rows - i) * sizeof *s->panel);
    const rm_kernels *kernels = s->context->kernels;
    (s->backward ? kernels->solve_backward : kernels->solve_forward)(rows, rows, s->panel, (int32_t)s->sides,
                                                                     s->gathered + first * s->sides);
}

static void apply_rectangle(const sweep *s, const rm_supernode *supernode, int32_t first, int32_t rows)
{
    double *own = s->gathered + first * s->sides;
    for (int64_t j = first + rows; j < supernode->width; j += PIECE_COLUMNS) {
        const int64_t columns = rm_least(PIECE_COLUMNS, supernode->width - j);
        double *later = s->gathered + j * s->sides;
        for (int32_t i = 0; i < rows; i++)
            memcpy(s->panel + i * columns, row_of(supernode, first + i) + j,
                   (size_t)columns * sizeof *s->panel);
        if (s->backward)
            rm_multiply(s->context, false, false, rows, s->sides, columns, -1, s->panel, columns, later,
                        s->sides, 1, own, s->sides);
        else
            rm_multiply(s->context, true, false, columns, s->sides, rows, -1, s->panel, columns, own,
                        s->sides, 1, later, s->sides);
    }
}

static int count_work(sweep *s, int64_t entries)
{
    s->unreported += 2 * (double)(entries * s->sides);
    if (s->unreported < RM_PROGRESS_COST)
        return 0;
    const double flops = s->unreported;
    s->unreported = 0;
    return rm_report_flops(s->context, flops);
}

static int solve_gathered(sweep *s, const rm_supernode *supernode)
{
    const rm_kernels *kernels = s->context->kernels;
    if (supernode->pivots < LEAST_UNPACKED) {
        (s->backward ? kernels->solve_backward : kernels->solve_forward)(
            supernode->pivots, supernode->width, supernode->r, (int32_t)s->sides, s->gathered);
        return count_work(s, rm_packed_offset(supernode->pivots, supernode->width));
    }
    const int32_t panels = (int32_t)rm_divide_up(supernode->pivots, PANEL_ROWS);
    int status = 0;
    for (int32_t k = 0; k < panels && !status; k++) {
        const int32_t panel = s->backward ? panels - 1 - k : k,
                      first = rm_chunk_start(supernode->pivots, panel, panels),
                      rows = rm_chunk_start(supernode->pivots, panel + 1, panels) - first;
        if (s->backward)
            apply_rectangle(s, supernode, first, rows);
        solve_triangle(s, supernode, first, rows);
        if (!s->backward)
            apply_rectangle(s, supernode, first, rows);
        status = count_work(s, rm_packed_offset(rows, supernode->width - first));
    }
    return status;
}

static bool has_entries(const int32_t *place, int32_t count, rm_tall x)
{
    for (int32_t j = 0; j < count; j++)
        if (rm_has_entries(x.columns, x.value + place[j] * x.stride))
            return true;
    return false;
}

static int solve_supernode(sweep *s, const rm_supernode *supernode, rm_tall x)
{
    const int32_t read = s->backward ? supernode->width : supernode->pivots,
                  written = s->backward ? supernode->pivots : supernode->width;
    const size_t bytes = (size_t)s->sides * sizeof *x.value;
    if (supernode->pivots == 0 || !has_entries(supernode->column, read, x))
        return 0;
    for (int32_t j = 0; j < supernode->width; j++)
        memcpy(s->gathered + j * s->sides, x.value + supernode->column[j] * x.stride, bytes);
    const int status = solve_gathered(s, supernode);
    for (int32_t j = 0; j < written; j++)
        memcpy(x.value + supernode->column[j] * x.stride, s->gathered + j * s->sides, bytes);
    return status;
}

int64_t rm_slice_room(int64_t widest, int64_t sides)
{
    return widest * sides + rm_least(PANEL_ROWS, widest) * rm_least(PIECE_COLUMNS, widest);
}

int rm_solve_slice(const rm_context *context, const rm_triangular *r, bool backward, rm_tall x, double *room)
{
    const int32_t count = r->factor->supernodes;
    sweep s = {context, backward, x.columns, room, room + (int64_t)r->widest * x.columns, 0};
    int status = 0;
    for (int32_t b = 0; b < count && !status; b++)
        status = solve_supernode(&s, &r->factor->supernode[backward ? count - 1 - b : b], x);
    return status ? status : rm_report_flops(context, s.unreported);
}

typedef struct {
    const rm_context *context;
    const rm_triangular *r;
    bool backward;
    rm_tall x;
} slicing;

static int solve_chunk(void *data, rm_chunk chunk)
{
    const slicing *s = data;
    const rm_tall slice = {s->x.rows, (int32_t)(chunk.end - chunk.first), s->x.stride,
                           s->x.value + chunk.first};
    return rm_solve_slice(s->context, s->r, s->backward, slice, chunk.scratch);
}

int64_t rm_slice_width(int64_t sides)
{
    int64_t slices = rm_least(ENOUGH_SLICES, sides / NARROWEST);
    slices = slices * WIDEST < sides ? rm_divide_up(sides, WIDEST) : slices;
    slices += slices % 2; /* for two threads */
    return rm_divide_up(rm_divide_up(sides, slices), RM_MOST_LANES) * RM_MOST_LANES;
}

int rm_solve_in_slices(const rm_context *context, const rm_triangular *r, bool backward, int32_t sides,
                       double *x)
{
    const int64_t width = rm_slice_width(sides), room = rm_slice_room(r->widest, width);
    slicing s = {context, r, backward, {r->factor->columns, sides, sides, x}};
    return rm_parallel_for(context, (rm_loop){sides, width, solve_chunk, &s, room * (int64_t)sizeof *x, 0});
}
