/* When a problem is transposed, the rows of its transpose, and whether their factor serves. */
#include "solve/diagnose.h"
#include "solve/inner_rows.h"
#include "solve/transposed.h"

static bool is_much_wider(int64_t columns, int64_t rows)
{
    return columns > rows + RM_WIDE_EXCESS + rows / RM_WIDE_SHARE;
}

/* The others speak of R's own columns, or of a null space that the transpose never finds. */
static bool allows_transpose(const rm_options *options, const rm_rows *rows)
{
    return !rows->spool && !rows->datum && !rows->junction && !options->keep_q &&
           !(options->absolute_tolerance > 0) && options->ordering != RM_ORDERING_GIVEN &&
           options->ordering != RM_ORDERING_NATURAL;
}

int rm_is_wide(const rm_context *context, const rm_rows *rows, bool *wide)
{
    *wide = allows_transpose(&context->options, rows) && is_much_wider(rows->columns, rows->count);
    if (!*wide)
        return 0;
    uint8_t *used = rm_allocate_zeroed(context, rows->columns, sizeof *used);
    if (!used)
        return ROWMERGE_OUT_OF_MEMORY;
    int64_t count = 0;
    for (int64_t k = 0; k < rows->start[rows->count]; k++)
        count += used[rows->column[k]] ? 0 : (used[rows->column[k]] = 1);
    *wide = is_much_wider(count, rows->count);
    for (int32_t i = 0; i < rows->count; i++)
        *wide = *wide && !(rows->flags[i] & RM_ROW_REDUCED);
    rm_free(context, used);
    return 0;
}

/* Until the entries are placed, start[j + 1] is where the next one of row j goes. */
static void count_entries(const rm_rows *rows, rm_rows *b)
{
    for (int64_t k = 0; k < rows->start[rows->count]; k++)
        b->start[rows->column[k] + 2]++;
    for (int32_t j = 0; j < rows->columns; j++) {
        b->longest = b->start[j + 2] > b->longest ? (int32_t)b->start[j + 2] : b->longest;
        b->start[j + 2] += b->start[j + 1];
        b->flags[j] = 0;
        b->root_weight[j] = 1;
    }
    b->count = rows->columns;
}

static void place_entries(const rm_rows *rows, rm_transposed *t)
{
    t->in_range = true;
    for (int32_t i = 0; i < rows->count; i++) {
        const rm_row row = rm_rows_get(rows, i, NULL);
        const double weight = rm_rows_root_weight(rows, i);
        for (int32_t k = 0; k < row.count; k++) {
            const int32_t j = row.column[k];
            const int64_t at = t->rows.start[j + 1]++;
            t->rows.column[at] = i;
            t->rows.value[at] = row.value[k] * weight;
            if (row.value[k] == 0 || weight == 0)
                continue;
            t->in_range = t->in_range && isnormal(t->rows.value[at]);
            t->scale[j] = rm_larger(t->scale[j], fabs(row.value[k]));
        }
    }
    for (int32_t j = 0; j < rows->columns; j++)
        t->scale[j] = t->scale[j] > 0 ? rm_power_of_two(-rm_exponent(t->scale[j])) : 1;
}

static bool is_active(const rm_rows *rows, int32_t i)
{
    const rm_row row = rm_rows_get(rows, i, NULL);
    return rm_rows_root_weight(rows, i) > 0 && rm_largest(row.count, row.value) > 0;
}

static int64_t active_constraints(const rm_rows *rows)
{
    int64_t count = 0;
    for (int32_t i = 0; i < rows->count; i++)
        count += rm_rows_is_constraint(rows, i) && is_active(rows, i);
    return count;
}

int rm_transposed_mark_equations(const rm_context *context, const rm_rows *rows, rm_transposed *transposed)
{
    int64_t active = 0;
    for (int32_t i = 0; i < rows->count; i++)
        active += is_active(rows, i);
    const int64_t constraints = active_constraints(rows);
    if (constraints == 0 || constraints == active || transposed->basic->facts.rank == active)
        return 0;
    uint8_t *marked = transposed->rows.datum = rm_allocate(context, rows->count, sizeof *marked);
    for (int32_t i = 0; marked && i < rows->count; i++)
        marked[i] = !rm_rows_is_constraint(rows, i) || !is_active(rows, i);
    return marked ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

int rm_transposed_create(const rm_context *context, const rm_rows *rows, rm_transposed **transposed)
{
    rm_transposed *t = *transposed = rm_allocate_zeroed(context, 1, sizeof *t);
    if (!t || !(t->scale = rm_allocate_zeroed(context, rows->columns, sizeof *t->scale)) ||
        rm_inner_rows_init(context, rows->columns, rows->count, 0, rows->start[rows->count], &t->rows)) {
        rm_transposed_free(context, t);
        *transposed = NULL;
        return ROWMERGE_OUT_OF_MEMORY;
    }
    count_entries(rows, &t->rows);
    place_entries(rows, t);
    t->could_polish = (double)rows->columns * (rows->columns - rows->count) <= RM_BASIS_ENTRIES;
    return 0;
}

void rm_transposed_free(const rm_context *context, rm_transposed *transposed)
{
    if (!transposed)
        return;
    rm_null_space_release(context, &transposed->null);
    rm_basic_free(context, transposed->basic);
    rm_free(context, transposed->rows.datum);
    rm_inner_rows_release(context, &transposed->rows);
    rm_free(context, transposed->scale);
    rm_free(context, transposed);
}

int64_t rm_transposed_bytes(const rm_rows *rows)
{
    enum { BLOCKS = 16 };
    const int64_t n = rows->columns, m = rows->count, real = sizeof(double);
    return rows->start[m] * (real + (int64_t)sizeof(int32_t)) + n * (3 * real + 2) +
           m * (int64_t)sizeof(int32_t) + (2 * n + 2 * m) * (rows->sides + 1) * real +
           BLOCKS * (int64_t)RM_BLOCK_OVERHEAD;
}

int rm_analyze_either_way(const rm_context *context, const rm_rows *rows, const int32_t *given,
                          rm_plan **plan)
{
    bool wide;
    rm_transposed *t = NULL;
    *plan = NULL;
    int status = rm_is_wide(context, rows, &wide);
    if (status || !wide)
        return status ? status : rm_analyze(context, rows, given, plan);
    if (!(status = rm_transposed_create(context, rows, &t)) &&
        !(status = rm_analyze(context, &t->rows, NULL, plan)))
        (*plan)->transposed = true;
    rm_transposed_free(context, t);
    return status;
}

/* A tolerance of the caller's is meant for the rows' own columns, whose condition may be larger than B's by the
 * ratio of the rows' sizes. It must be too small to matter. */
bool rm_transposed_serves(const rm_context *context, const rm_transposed *transposed)
{
    const rm_basic *basic = transposed->basic;
    const double condition = basic->facts.condition, tolerance = context->options.tolerance;
    const bool is_exact = !basic->truncated && condition * DBL_EPSILON <= RM_DOUBTFUL_ERROR;
    return !basic->facts.rank_doubtful &&
           (is_exact || (!transposed->could_polish && condition * DBL_EPSILON <= RM_USELESS_ERROR)) &&
           (tolerance <= 0 ||
            RM_SIGNIFICANCE * tolerance * condition * rm_spread_of_units(basic->factor) < 1);
}

void rm_transposed_adopt(const rm_rows *rows, const rm_transposed *transposed)
{
    rm_solver_facts *facts = &transposed->basic->facts;
    const int64_t constraints = active_constraints(rows);
    facts->predicted_bytes += rm_transposed_bytes(rows);
    facts->constraint_rank =
        transposed->rows.datum ? constraints - facts->datum_defect : rm_least(constraints, facts->rank);
    facts->datum_defect = -1;
}

/* A row depends on others exactly when its unknown in B is undetermined. */
int rm_transposed_dependent_constraints(const rm_context *context, const rm_transposed *transposed,
                                        const rm_rows *rows, uint8_t *flags)
{
    const int status = rm_basic_undetermined(context, transposed->basic, flags);
    for (int32_t i = 0; i < rows->count; i++)
        flags[i] = flags[i] && rm_rows_is_constraint(rows, i) && rm_rows_root_weight(rows, i) > 0;
    return status;
}
