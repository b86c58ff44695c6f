/* From a draft to a plan: fronts in postorder, columns in place of supervariables. */
#include "analyze/tree/draft.h"
#include "base/parallel.h"
#include "base/scratch.h"

typedef struct {
    int32_t size;    /* fronts in the subtree */
    int32_t waiting; /* children not yet visited */
    int32_t eldest;  /* the child that goes first, or -1 */
    int32_t taken;   /* places already given to children */
    float peak;      /* about how many entries the subtree has on the stack at once */
    float held;      /* entries of the children's trapezoids */
} subtree;

typedef struct {
    const rm_draft *draft;
    rm_plan *plan;
    int32_t *number;         /* per front of the draft: its place in the postorder */
    int32_t *first_position; /* per supervariable */
    int32_t *next;           /* two per front */
    int chunks;
} translation;

static float trapezoid_entries(const rm_draft_front *front)
{
    return (float)front->handed * ((float)(front->width - front->pivots) - (float)front->handed / 2);
}

/* The child that needs most beyond what it leaves behind goes first, while the stack is lowest (Liu). */
static void visit(const rm_draft *draft, subtree *tree, int32_t f, bool reorder)
{
    const rm_draft_front *front = &draft->front[f];
    const float own = tree[f].held + (float)front->width * (float)front->width;
    tree[f].peak = own > tree[f].peak ? own : tree[f].peak;
    tree[f].size++;
    if (front->parent < 0)
        return;
    subtree *parent = &tree[front->parent];
    parent->size += tree[f].size;
    parent->held += trapezoid_entries(front);
    parent->waiting--;
    const int32_t eldest = parent->eldest;
    if (reorder && (eldest < 0 || tree[f].peak - trapezoid_entries(front) >
                                      tree[eldest].peak - trapezoid_entries(&draft->front[eldest])))
        parent->eldest = f;
    parent->peak = tree[f].peak > parent->peak ? tree[f].peak : parent->peak;
}

/* `sequence` receives the fronts, children before parents. Siblings but the eldest keep their order. */
static void postorder(const rm_draft *draft, bool reorder, subtree *tree, int32_t *sequence, int32_t *number)
{
    const rm_draft_front *front = draft->front;
    for (int32_t f = 0; f < draft->fronts; f++) {
        tree[f].eldest = -1;
        if (front[f].parent >= 0)
            tree[front[f].parent].waiting++;
    }
    for (int32_t leaf = 0, count = 0; leaf < draft->fronts; leaf++) {
        for (int32_t f = leaf; f >= 0 && f <= leaf && tree[f].waiting == 0; f = front[f].parent) {
            visit(draft, tree, f, reorder);
            sequence[count++] = f;
        }
    }
    for (int32_t f = 0; f < draft->fronts; f++)
        tree[f].taken = tree[f].eldest < 0 ? 0 : tree[tree[f].eldest].size;
    for (int32_t f = 0, roots = 0; f < draft->fronts; f++) {
        int32_t *taken = front[f].parent < 0 ? &roots : &tree[front[f].parent].taken;
        const bool eldest = front[f].parent >= 0 && tree[front[f].parent].eldest == f;
        number[f] = (eldest ? tree[f].size : (*taken += tree[f].size)) - 1;
    }
    for (int32_t k = draft->fronts - 1; k >= 0; k--) {
        const int32_t parent = front[sequence[k]].parent;
        if (parent >= 0)
            number[sequence[k]] += number[parent] + 1 - tree[parent].size;
    }
}

static bool allocate_plan(const rm_context *context, const rm_draft *draft, rm_plan *plan)
{
    const int64_t fronts = plan->fronts = draft->fronts, n = plan->columns = draft->pattern->rows->columns;
    int64_t listed = 0;
    for (int32_t f = 0; f < draft->fronts; f++)
        listed += draft->front[f].width;
    return (plan->order = rm_allocate(context, n, sizeof(int32_t))) &&
           (plan->position = rm_allocate(context, n, sizeof(int32_t))) &&
           (plan->parent = rm_allocate(context, fronts, sizeof(int32_t))) &&
           (plan->first_pivot = rm_allocate_zeroed(context, fronts + 1, sizeof(int32_t))) &&
           (plan->column_start = rm_allocate_zeroed(context, fronts + 1, sizeof(int64_t))) &&
           (plan->column = rm_allocate(context, listed, sizeof(int32_t))) &&
           (plan->row_start = rm_allocate_zeroed(context, fronts + 1, sizeof(int32_t))) &&
           (plan->row = rm_allocate(context, draft->rows, sizeof(int32_t)));
}

static void lay_out_fronts(const translation *t)
{
    const rm_draft *draft = t->draft;
    rm_plan *plan = t->plan;
    for (int32_t f = 0; f < draft->fronts; f++) {
        const rm_draft_front *front = &draft->front[f];
        plan->parent[t->number[f]] = front->parent < 0 ? -1 : t->number[front->parent];
        plan->first_pivot[t->number[f] + 1] = front->pivots;
        plan->column_start[t->number[f] + 1] = front->width;
    }
    for (int32_t f = 0; f < plan->fronts; f++) {
        plan->first_pivot[f + 1] += plan->first_pivot[f];
        plan->column_start[f + 1] += plan->column_start[f];
    }
}

static void place_rows(const translation *t, int32_t *next)
{
    const rm_draft *draft = t->draft;
    rm_plan *plan = t->plan;
    for (int32_t k = 0; k < draft->rows; k++)
        plan->row_start[t->number[draft->home[k]] + 1]++;
    for (int32_t f = 0; f < plan->fronts; f++)
        plan->row_start[f + 1] += plan->row_start[f];
    for (int32_t f = 0; f < draft->fronts; f++)
        next[f] = plan->row_start[t->number[f]];
    for (int32_t k = 0; k < draft->rows; k++)
        plan->row[next[draft->home[k]]++] = draft->row[k];
}

static void place_columns(const translation *t, int32_t *next)
{
    const rm_draft *draft = t->draft;
    rm_plan *plan = t->plan;
    lay_out_fronts(t);
    for (int32_t f = 0; f < draft->fronts; f++)
        next[f] = plan->first_pivot[t->number[f]];
    for (int32_t v = 0; v < draft->pattern->supervariables; v++)
        t->first_position[v] = next[draft->pivot_in[v]] += draft->weight[v];
    for (int32_t j = plan->columns - 1; j >= 0; j--) {
        plan->position[j] = --t->first_position[draft->pattern->supervariable[j]];
        plan->order[plan->position[j]] = j;
    }
}

static int place_rows_or_columns(void *data, rm_chunk chunk)
{
    const translation *t = data;
    for (int64_t which = chunk.first; which < chunk.end; which++)
        (which ? place_rows : place_columns)(t, t->next + which * t->draft->fronts);
    return 0;
}

static int list_columns(void *data, rm_chunk chunk)
{
    const translation *t = data;
    const rm_draft *draft = t->draft;
    const int32_t end = rm_chunk_start(draft->fronts, chunk.number + 1, t->chunks);
    for (int32_t f = rm_chunk_start(draft->fronts, chunk.number, t->chunks); f < end; f++) {
        const int32_t *supervariable = draft->supervariable + draft->front[f].start;
        int32_t *column = t->plan->column + t->plan->column_start[t->number[f]];
        for (int32_t k = 0; k < draft->front[f].supervariables; k++)
            for (int32_t j = 0; j < draft->weight[supervariable[k]]; j++)
                *column++ = t->first_position[supervariable[k]] + j;
    }
    return 0;
}

int rm_draft_finish(const rm_context *context, const rm_draft *draft, rm_plan *plan)
{
    /* An order that the caller chose is kept wherever it already is a postorder. */
    const bool reorder = context->options.row_order == RM_ROW_ORDER_AUTO &&
                         plan->ordering != RM_ORDERING_NATURAL && plan->ordering != RM_ORDERING_GIVEN;
    rm_scratch scratch = {.context = context};
    translation t = {.draft = draft, .plan = plan, .chunks = rm_chunk_count(draft->listed, RM_MANY_CHUNKS)};
    t.number = rm_scratch_indices(&scratch, draft->fronts);
    t.first_position = rm_scratch_indices(&scratch, draft->pattern->supervariables);
    subtree *tree = rm_scratch_zeroed(&scratch, draft->fronts, sizeof *tree);
    t.next = rm_scratch_indices(&scratch, 2 * (int64_t)draft->fronts);
    const bool ready = !scratch.status && allocate_plan(context, draft, plan);
    if (ready) {
        postorder(draft, reorder, tree, t.next, t.number);
        rm_parallel_for(context, (rm_loop){2, t.chunks > 1 ? 1 : 2, place_rows_or_columns, .data = &t});
        rm_parallel_for(context, (rm_loop){t.chunks, 1, list_columns, .data = &t});
    }
    rm_scratch_release(&scratch);
    return ready ? 0 : ROWMERGE_OUT_OF_MEMORY;
}
