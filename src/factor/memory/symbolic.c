/* Each step here mirrors one of assemble.c, merge.c or interchange.c. */
#include "factor/memory/layout.h"

#include "base/scratch.h"
#include "factor/front/front.h"
#include "factor/merge/merge.h"
#include "problem/pass.h"

/* A row that waits for its front. */
typedef struct {
    int32_t lead; /* a position */
    int32_t weight_class;
} waiting_row;

enum { OPEN, HELD, TAKEN };

typedef struct {
    const rm_context *context;
    const rm_rows *rows;
    const rm_plan *plan;
    const rm_scales *scales;
    int32_t *row_lead;  /* per row: its first position */
    int32_t *local;     /* position -> column of the current front */
    int32_t *awaited;   /* per front: how many of the waiting rows are for it */
    waiting_row *stack; /* no merge makes rows, so no more can wait than there are */
    int64_t waiting, q_bytes;

    /* The current front. */
    int32_t width, pivots;
    int32_t *leads;                         /* classes by width */
    uint8_t *state;                         /* per column */
    rm_stack weight_class[RM_MOST_CLASSES]; /* leads alone, without values */
    int64_t steps;
} symbolic;

static int find_leads(void *data, rm_chunk chunk)
{
    const symbolic *r = data;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++)
        r->row_lead[i] = rm_row_lead(rm_rows_get(r->rows, i, chunk.scratch), r->plan->position, INT32_MAX);
    return 0;
}

/* Leaves in `leads` how many rows of each class start in each column. */
static void assemble(symbolic *r, int32_t f)
{
    const rm_plan *plan = r->plan;
    const int64_t width = r->width;
    for (int32_t j = 0; j < width; j++)
        r->local[plan->column[plan->column_start[f] + j]] = j;
    memset(r->leads, 0, (size_t)(r->scales->classes * width) * sizeof *r->leads);
    memset(r->state, OPEN, (size_t)width);
    for (const int32_t *i = plan->row + plan->row_start[f]; i < plan->row + plan->row_start[f + 1]; i++)
        if (r->scales->weight_class[*i] != RM_NO_CLASS)
            r->leads[r->scales->weight_class[*i] * width + r->local[r->row_lead[*i]]]++;
    for (int32_t k = 0; k < r->awaited[f]; k++) {
        const waiting_row row = r->stack[--r->waiting];
        r->leads[row.weight_class * width + r->local[row.lead]]++;
    }
}

/* Replaces one class's counts by the leads of its trapezoid. */
static rm_stack merge(symbolic *r, int32_t *count, rm_front_size *size)
{
    rm_stack s = {.lead = count};
    int32_t height = 0;
    int64_t record = 0;
    for (int32_t j = 0; j < r->width; j++) {
        size->stacked += height += count[j];
        record += rm_merge_column_record(height - s.rows);
        if (s.rows < height)
            s.lead[s.rows++] = j;
    }
    size->height += height;
    if (height > 1) {
        size->scratch += rm_merge_scratch(r->context, height, r->width + r->rows->sides);
        r->q_bytes += rm_q_merge_bytes(height, record);
    }
    return s;
}

/* Returns whether any row reaches column j. */
static bool gather_column(symbolic *r, const rm_stack *s, int32_t j)
{
    const int32_t end = rm_rows_to(s, j);
    for (int32_t i = end - 1; i > s->top; i--, r->steps++)
        s->lead[i] = s->lead[i - 1];
    return end > s->top;
}

static void restore_trapezoid(symbolic *r, rm_stack *s)
{
    int32_t kept = s->top;
    for (int32_t i = s->top; i < s->rows; i++) {
        int32_t j = s->lead[i];
        for (; j < r->width && r->state[j] != OPEN; j++)
            r->steps += r->state[j] == HELD;
        if (j < r->width)
            r->state[s->lead[kept++] = j] = HELD;
    }
    s->rows = kept;
    for (int32_t i = s->top; i < kept; i++)
        r->state[s->lead[i]] = OPEN;
}

static void take_pivots(symbolic *r, int32_t weight_class)
{
    rm_stack *heavy = &r->weight_class[weight_class];
    restore_trapezoid(r, heavy);
    for (; heavy->top < heavy->rows && heavy->lead[heavy->top] < r->pivots; heavy->top++) {
        const int32_t j = heavy->lead[heavy->top];
        r->state[j] = TAKEN;
        for (const rm_stack *light = heavy + 1; light < r->weight_class + r->scales->classes; light++)
            r->steps += gather_column(r, light, j);
    }
}

static void hand_up(symbolic *r, int32_t f, rm_front_size *size)
{
    const int32_t *column = r->plan->column + r->plan->column_start[f];
    memset(r->state, TAKEN, (size_t)r->pivots);
    for (int32_t weight_class = 0; weight_class < r->scales->classes; weight_class++) {
        rm_stack *s = &r->weight_class[weight_class];
        restore_trapezoid(r, s);
        for (int32_t i = s->top; i < s->rows; i++) {
            r->stack[r->waiting++] = (waiting_row){column[s->lead[i]], weight_class};
            size->handed_entries += r->width - s->lead[i];
            size->handed_rows++;
        }
    }
    if (r->plan->parent[f] >= 0)
        r->awaited[r->plan->parent[f]] += size->handed_rows;
}

static rm_front_size size_front(symbolic *r, int32_t f)
{
    const int32_t classes = r->scales->classes;
    rm_front_size size = {0};
    r->width = rm_plan_width(r->plan, f);
    r->pivots = rm_plan_pivots(r->plan, f);
    r->steps = 0;
    assemble(r, f);
    for (int32_t weight_class = 0; weight_class < classes; weight_class++) {
        r->weight_class[weight_class] = merge(r, r->leads + (int64_t)weight_class * r->width, &size);
        size.stacked +=
            (int64_t)rm_rows_to(&r->weight_class[weight_class], r->pivots - 1) * (r->width + r->rows->sides);
    }
    for (int32_t weight_class = 0; weight_class < classes; weight_class++)
        take_pivots(r, weight_class);
    hand_up(r, f, &size);
    r->q_bytes += rm_q_step_bytes(r->steps);
    return size;
}

static int64_t widest_front(const rm_plan *plan)
{
    int64_t widest = 0;
    for (int32_t f = 0; f < plan->fronts; f++)
        if (rm_plan_width(plan, f) > widest)
            widest = rm_plan_width(plan, f);
    return widest;
}

int64_t rm_symbolic_bytes(const rm_rows *rows, const rm_plan *plan, const rm_scales *scales)
{
    const int64_t indices =
        (int64_t)rows->count + plan->columns + plan->fronts + (scales->classes + 1) * widest_front(plan);
    return indices * (int64_t)sizeof(int32_t) + plan->row_start[plan->fronts] * (int64_t)sizeof(waiting_row) +
           plan->fronts * (int64_t)sizeof(rm_front_size);
}

int rm_factor_symbolically(const rm_context *context, const rm_rows *rows, const rm_plan *plan,
                           const rm_scales *scales, rm_front_size *size, int64_t *q_bytes)
{
    const int64_t widest = widest_front(plan);
    rm_scratch scratch = {.context = context};
    symbolic r = {context,
                  rows,
                  plan,
                  scales,
                  .row_lead = rm_scratch_take(&scratch, rows->count, sizeof *r.row_lead),
                  .local = rm_scratch_take(&scratch, plan->columns, sizeof *r.local),
                  .awaited = rm_scratch_zeroed(&scratch, plan->fronts, sizeof *r.awaited),
                  .stack = rm_scratch_take(&scratch, plan->row_start[plan->fronts], sizeof *r.stack),
                  .leads = rm_scratch_take(&scratch, scales->classes * widest, sizeof *r.leads),
                  .state = rm_scratch_take(&scratch, widest, sizeof *r.state)};
    const int status = !scratch.status ? rm_pass_run(context, rows, rm_survey_chunks(rows), find_leads, &r)
                                       : ROWMERGE_OUT_OF_MEMORY;
    for (int32_t f = 0; f < plan->fronts && !status; f++)
        size[f] = size_front(&r, f);
    *q_bytes = r.q_bytes;
    rm_scratch_release(&scratch);
    return status;
}
