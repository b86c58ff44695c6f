/* From global column numbers to a leaf's problem, and the check of its test's side. */
#include <math.h>

#include "mpi/tree.h"

/* Rows are handed over in batches of about this many entries, which bounds the copy. */
enum { BATCH_ENTRIES = 1 << 22 };

typedef struct {
    rm_bytes start, column, value, rhs, weight;
} batch;

/* Gives the rows of that kind among first .. end - 1, which are so many and have so many entries. */
static void give(rm_mpi_tree *tree, const rm_row_list *list, int kind, int64_t first, int64_t end,
                 int64_t rows, int64_t entries)
{
    rm_team *team = &tree->problem->team;
    const rm_column *known = tree->leaf.columns->columns.data;
    batch b = {0};
    int64_t *start = rm_bytes_grow(team, &b.start, rows + 1, sizeof *start);
    int64_t *column = rm_bytes_grow(team, &b.column, entries, sizeof *column);
    double *value = rm_bytes_grow(team, &b.value, entries, sizeof *value);
    double *rhs = rm_bytes_grow(team, &b.rhs, rows, (size_t)(tree->sides + 1) * sizeof *rhs);
    double *weight = rm_bytes_grow(team, &b.weight, rows, sizeof *weight);
    for (int64_t i = first, to = 0, at = 0; i < end && !team->status; i++) {
        const rm_spread_row *row = (rm_spread_row *)list->rows.data + i;
        if (row->kind != kind || row->dense)
            continue;
        for (const rm_entry *entry = rm_entries_of(list, row); at < start[to] + row->count; entry++, at++) {
            column[at] = list->places.data ? ((int32_t *)list->places.data)[row->first + at - start[to]]
                                           : rm_columns_find(tree->leaf.columns, entry->column);
            value[at] = entry->value;
            rhs[tree->sides * rows + to] += entry->value * rm_test_value(&known[column[at]]);
        }
        for (int64_t side = 0; side < tree->sides; side++)
            rhs[side * rows + to] = ((double *)list->rhs.data)[i * tree->sides + side];
        weight[to] = row->weight;
        start[++to] = at;
    }
    if (rm_node_enter(tree, &tree->leaf))
        rm_node_leave(tree, &tree->leaf,
                      rowmerge_add_csr(tree->leaf.problem, kind, rows, start, column, value, rhs, weight));
    rm_bytes *used[] = {&b.start, &b.column, &b.value, &b.rhs, &b.weight};
    for (size_t k = 0; k < sizeof used / sizeof(rm_bytes *); k++)
        rm_bytes_release(team, used[k]);
}

static void give_all(rm_mpi_tree *tree, const rm_row_list *list, int kind)
{
    const rm_spread_row *row = list->rows.data;
    const int64_t count = RM_COUNT(list->rows, rm_spread_row);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        int64_t rows = 0, entries = 0;
        for (; end < count && entries < BATCH_ENTRIES; end++) {
            const bool taken = row[end].kind == kind && !row[end].dense;
            rows += taken;
            entries += taken ? row[end].count : 0;
        }
        if (rows > 0)
            give(tree, list, kind, first, end, rows, entries);
    }
}

void rm_leaf_pose(rm_mpi_tree *tree)
{
    rm_team *team = &tree->problem->team;
    for (int kind = ROWMERGE_EQUATION; kind <= ROWMERGE_CONSTRAINT; kind++) {
        give_all(tree, &tree->problem->given, kind);
        give_all(tree, &tree->problem->outcome.pieces, kind);
    }
    const rm_bytes columns = tree->leaf.columns->columns;
    rm_bytes marks = {0};
    int64_t *mark = rm_bytes_grow(team, &marks, RM_COUNT(columns, rm_column), sizeof *mark), any = 0;
    for (int64_t j = 0; mark && j < RM_COUNT(columns, rm_column); j++)
        any |= mark[j] = ((rm_column *)columns.data)[j].marked;
    if (any && rm_node_enter(tree, &tree->leaf))
        rm_node_leave(tree, &tree->leaf, rowmerge_set_datum(tree->leaf.problem, mark));
    rm_bytes_release(team, &marks);
}

/* An interior with a null space has no one solution, and was checked by the solver that served it. */
double rm_leaf_test_error(const rm_mpi_tree *tree)
{
    const rm_node *leaf = &tree->leaf;
    const rm_column *column = leaf->columns->columns.data;
    const int64_t n = RM_COUNT(leaf->columns->columns, rm_column);
    double most = 0;
    for (int64_t j = 0; j < n && !tree->problem->team.status; j++) {
        const double error = ((double *)leaf->values.data)[tree->sides * n + j] - rm_test_value(&column[j]);
        if (!leaf->deficient || column[j].depth < leaf->depth)
            most = isnan(error) ? INFINITY : fmax(most, fabs(error) * column[j].size);
    }
    return most;
}
