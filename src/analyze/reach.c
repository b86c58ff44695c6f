#include "analyze/reach.h"

#include "analyze/dense.h"
#include "base/numbers.h"
#include "base/scratch.h"

/* One bit of a word for each. */
enum { SAMPLES = 64 };

typedef struct {
    const rm_rows *rows;
    int32_t limit;
    void *buffer;
    uint64_t *sample;   /* per column: the samples that it is */
    uint64_t *adjacent; /* per column: those that it shares a row with */
    double entries;     /* of all sparse rows */
    double met[SAMPLES];
} sampling;

static int32_t sparse_length(const sampling *s, int32_t i)
{
    return rm_is_dense(s->rows, i, s->limit) ? 0 : rm_row_length(s->rows, i);
}

/* Takes the columns of scattered entries, one from each equal share of them. */
static void draw_samples(sampling *s)
{
    for (int32_t i = 0; i < s->rows->count; i++)
        s->entries += sparse_length(s, i);
    int64_t passed = 0;
    for (int32_t i = 0, k = 0; k < SAMPLES && i < s->rows->count;) {
        const double within = (rm_scatter((uint64_t)k) + 2) / 4;
        const int64_t at = (int64_t)((k + within) * s->entries / SAMPLES) - passed;
        if (at >= sparse_length(s, i)) {
            passed += sparse_length(s, i++);
            continue;
        }
        const rm_row row = rm_rows_get(s->rows, i, s->buffer);
        if (at < row.count)
            s->sample[row.column[at]] |= UINT64_C(1) << k;
        k++;
    }
}

static void count_bits(uint64_t bits, double *count)
{
    for (; bits; bits &= bits - 1)
        count[__builtin_ctzll(bits)]++;
}

static void spread_samples(sampling *s, rm_row row)
{
    uint64_t held = 0;
    for (int32_t k = 0; k < row.count; k++)
        held |= s->sample[row.column[k]];
    for (int32_t k = 0; k < row.count && held; k++)
        s->adjacent[row.column[k]] |= held;
    count_bits(held, s->met);
}

/* A column is drawn in proportion to its entries, so its degree counts in inverse proportion. */
int rm_estimate_edges(const rm_context *context, const rm_rows *rows, int32_t limit, double *edges)
{
    rm_scratch scratch = {.context = context};
    sampling s = {rows, limit, .buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1)};
    s.sample = rm_scratch_zeroed(&scratch, rows->columns, sizeof *s.sample);
    s.adjacent = rm_scratch_zeroed(&scratch, rows->columns, sizeof *s.adjacent);
    const int status = scratch.status;
    double degree[SAMPLES] = {0};
    if (!status) {
        draw_samples(&s);
        for (int32_t i = 0; i < rows->count; i++)
            if (sparse_length(&s, i) > 0)
                spread_samples(&s, rm_rows_get(rows, i, s.buffer));
        for (int32_t j = 0; j < rows->columns; j++)
            count_bits(s.adjacent[j], degree);
    }
    *edges = 0;
    for (int k = 0; k < SAMPLES; k++)
        *edges += s.met[k] > 0 ? degree[k] / s.met[k] * s.entries / SAMPLES / 2 : 0;
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}

int rm_count_reach(const rm_context *context, const rm_rows *rows, int32_t count, const int32_t *row,
                   rm_forest forest, double *entries)
{
    const int64_t most = rm_dense_sparse_limit(rows->columns, count);
    *entries = count > 0 ? INFINITY : 0;
    if (most == 0)
        return 0;
    rm_scratch scratch = {.context = context};
    int32_t *visitor = rm_scratch_zeroed(&scratch, forest.nodes, sizeof *visitor);
    void *buffer = rm_scratch_take(&scratch, (int64_t)rm_rows_buffer_size(rows), 1);
    const int status = scratch.status;
    int64_t reached = 0;
    for (int32_t d = 1; d <= count && reached <= most && !status; d++) {
        const rm_row dense = rm_rows_get(rows, row[d - 1], buffer);
        for (int32_t k = 0; k < dense.count; k++) {
            for (int32_t v = forest.node[dense.column[k]]; v >= 0 && visitor[v] != d; v = forest.parent[v]) {
                visitor[v] = d;
                reached += forest.weight[v];
            }
        }
    }
    *entries = reached <= most ? (double)reached : INFINITY;
    rm_scratch_release(&scratch);
    return status ? status : rm_rows_status(context, rows);
}

int rm_plan_count_reach(const rm_context *context, const rm_rows *rows, rm_plan *plan)
{
    plan->dense_reach = 0;
    if (plan->dense_count == 0)
        return 0;
    int32_t *front = rm_allocate(context, (int64_t)plan->columns + plan->fronts, sizeof *front);
    if (!front)
        return ROWMERGE_OUT_OF_MEMORY;
    int32_t *pivots = front + plan->columns;
    for (int32_t f = 0; f < plan->fronts; f++) {
        pivots[f] = rm_plan_pivots(plan, f);
        for (int32_t k = plan->first_pivot[f]; k < plan->first_pivot[f + 1]; k++)
            front[plan->order[k]] = f;
    }
    const int status =
        rm_count_reach(context, rows, plan->dense_count, plan->dense_row,
                       (rm_forest){plan->fronts, front, plan->parent, pivots}, &plan->dense_reach);
    rm_free(context, front);
    return status;
}
