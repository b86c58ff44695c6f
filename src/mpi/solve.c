/* The whole solve: up the tree, down again, the least norm, and the check. */
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/tolerances.h"
#include "mpi/tree.h"

void rm_mpi_warn(rm_mpi_outcome *outcome, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (outcome->warnings < RM_MOST_WARNINGS)
        (void)vsnprintf(outcome->warning[outcome->warnings++], ROWMERGE_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
}

void rm_mpi_judge(rowmerge_mpi *problem, const char *what, double error)
{
    if (error > RM_USELESS_ERROR)
        rm_team_fail(&problem->team, ROWMERGE_UNTRUSTWORTHY,
                     "%s failed its check, with a relative error of %.1e", what, error);
    else if (error > RM_DOUBTFUL_ERROR)
        rm_mpi_warn(&problem->outcome, "%s is doubtful: its relative error is estimated at %.1e", what,
                    error);
}

static double figure_of(const rm_node *node, const char *key)
{
    double value = NAN;
    rowmerge_get_real(node->problem, key, &value);
    return value;
}

/* The root's other warnings speak of its own rows and unknowns. */
static void take_warnings(const rm_node *root, rm_mpi_outcome *outcome)
{
    const char *text;
    for (int k = 0; (text = rowmerge_warning(root->problem, k)); k++) {
        if (strstr(text, "contradict"))
            rm_mpi_warn(outcome,
                        "the constraints contradict each other, and are met in the least-squares sense");
        else if (strstr(text, "interior is doubtful"))
            rm_mpi_warn(outcome,
                        "a block is doubtful: a pivot lies close to the tolerance, or a constraint barely "
                        "reaches into a process");
        else if (strstr(text, "rank") && strstr(text, "is doubtful"))
            rm_mpi_warn(outcome, "the rank is doubtful: a pivot lies close to the tolerance");
        else if (strstr(text, "ill-conditioned") || strstr(text, "datum is too small"))
            rm_mpi_warn(outcome, "%s", text);
    }
}

/* The test's side gets the known solution's part in the null space, so that it must come out as that. */
static void add_null_space(rm_mpi_tree *tree, rm_node *root, int64_t nullity)
{
    const rm_column *column = root->columns->columns.data;
    const int64_t n = RM_COUNT(root->columns->columns, rm_column);
    double *null = rm_bytes_grow(&tree->problem->team, &root->values, n, (size_t)nullity * sizeof *null);
    if (nullity > 0 && rm_node_enter(tree, root))
        rm_node_leave(tree, root, rowmerge_null_space(root->problem, null));
    for (int64_t k = 0; null && k < nullity; k++) {
        double *test = null - n, part = 0;
        for (int64_t j = 0; j < n; j++)
            part += null[k * n + j] * (rm_test_value(&column[j]) - test[j]);
        for (int64_t j = 0; j < n; j++)
            test[j] += part * null[k * n + j];
    }
}

/* Leaves RM_NULLITY at the number of null vectors that go down. A lone process has its least norm already. */
static void solve_root(rm_mpi_tree *tree, rm_node *root)
{
    rowmerge_mpi *problem = tree->problem;
    double *figure = problem->outcome.figure;
    rm_bytes room = {0};
    double *norms = rm_bytes_grow(&problem->team, &room, tree->sides + 1, sizeof *norms);
    double *x = rm_bytes_grow(&problem->team, &root->values, RM_COUNT(root->columns->columns, rm_column),
                              (size_t)(tree->sides + 1) * sizeof *x);
    if (rm_node_enter(tree, root))
        rm_node_leave(tree, root, rowmerge_solve(root->problem, x));
    for (int kind = 0; kind < 2 && !problem->team.status; kind++) {
        rowmerge_residual_norms(root->problem, kind, norms);
        for (int64_t side = 0; side < tree->sides; side++)
            figure[RM_RESIDUAL_NORM + kind] = hypot(figure[RM_RESIDUAL_NORM + kind], norms[side]);
    }
    rm_bytes_release(&problem->team, &room);
    if (problem->team.status)
        return;
    figure[RM_RANK] =
        figure_of(root, "whole_rank") - (double)problem->outcome.shared_rows * (problem->team.size - 1);
    figure[RM_FREEDOM] = figure_of(root, "degrees_of_freedom");
    figure[RM_ERROR] = fmax(figure_of(root, "error_estimate"), 0);
    figure[RM_NULLITY] = root == &tree->leaf ? 0 : figure_of(root, "nullity");
    root->deficient = figure_of(root, "nullity") > 0;
    take_warnings(root, &problem->outcome);
    add_null_space(tree, root, (int64_t)figure[RM_NULLITY]);
}

static void spread_findings(const rm_mpi_tree *tree)
{
    rm_team *team = &tree->problem->team;
    rm_mpi_outcome *outcome = &tree->problem->outcome;
    if (rm_team_agree(team))
        return;
    MPI_Bcast(outcome->figure, RM_FIGURES, MPI_DOUBLE, tree->root, team->communicator);
    MPI_Bcast(&outcome->warnings, 1, MPI_INT, tree->root, team->communicator);
    MPI_Bcast(outcome->warning, outcome->warnings * ROWMERGE_MESSAGE_SIZE, MPI_CHAR, tree->root,
              team->communicator);
}

static void note_error(rm_mpi_outcome *outcome, double error)
{
    outcome->figure[RM_ERROR] = isnan(error) ? INFINITY : fmax(outcome->figure[RM_ERROR], error);
}

/* Appends `count` columns of the leaf's values, from `first` on, for the home unknowns alone. */
static void take_home(const rm_mpi_tree *tree, int64_t first, int64_t count, rm_bytes *to)
{
    const rm_mpi_outcome *outcome = &tree->problem->outcome;
    const int64_t *home = outcome->home.data, length = RM_COUNT(outcome->home, int64_t);
    const int64_t n = RM_COUNT(outcome->columns.columns, rm_column);
    double *value = rm_bytes_grow(&tree->problem->team, to, length, (size_t)count * sizeof *value);
    for (int64_t k = first; value && k < first + count; k++)
        for (int64_t j = 0; j < length; j++)
            *value++ = ((double *)tree->leaf.values.data)[k * n + home[j]];
}

static void add_up(void *team, int32_t count, double *values)
{
    rm_team_combine(team, MPI_SUM, count, values);
}

/* The leaves have left no part along their own null vectors, in x or in the root's. */
static void find_least_norm(const rm_mpi_tree *tree, double *x)
{
    rm_team *team = &tree->problem->team;
    rm_mpi_outcome *outcome = &tree->problem->outcome;
    const int64_t length = RM_COUNT(outcome->home, int64_t), count = tree->width - tree->sides - 1;
    take_home(tree, tree->sides + 1, count, &outcome->null_values);
    uint8_t *role = rm_bytes_grow(team, &outcome->null_roles, length, sizeof *role);
    double *work = rm_bytes_grow(team, &outcome->null_work, count, sizeof *work), marks = 0;
    for (int64_t j = 0; role && j < length; j++)
        marks += role[j] =
            ((rm_column *)outcome->columns.columns.data)[((int64_t *)outcome->home.data)[j]].marked
                ? RM_MARKED
                : RM_COUNTED;
    if (rm_team_combine(team, MPI_SUM, 1, &marks) || count == 0)
        return;
    rm_null_vectors *null = &outcome->null;
    *null = (rm_null_vectors){length, (int32_t)count, outcome->null_values.data, role, work, .add_up = add_up,
                              team};
    double growth = rm_null_vectors_orthonormalize(null);
    if (marks > 0)
        growth *= rm_null_vectors_settle(null);
    double most = 1;
    for (int64_t side = 0; side < tree->sides; side++)
        most = fmax(most, rm_null_vectors_project(null, x + side * length));
    note_error(outcome, DBL_EPSILON * growth * most);
    if (marks > 0 && null->marked < count)
        rm_mpi_warn(
            outcome,
            "the datum is too small: its marked unknowns leave null directions free, and the least norm over "
            "all unknowns settles those");
}

/* Fetches x for the columns of the given rows, sparse or dense, and forms their residuals. `sum` gains the weighted
 * squares of those of each kind, and then those of the terms that made them. */
static void form_residuals(rowmerge_mpi *problem, const rm_column_set *columns, bool dense, double sum[4])
{
    const rm_row_list *given = &problem->given;
    const rm_column *column = columns->columns.data;
    const int64_t sides = problem->sides, count = RM_COUNT(columns->columns, rm_column);
    rm_bytes items = {0};
    int64_t *item = rm_bytes_grow(&problem->team, &items, count, (size_t)(sides + 1) * sizeof *item);
    for (int64_t j = 0; item && j < count; j++)
        item[j * (sides + 1)] = column[j].number < problem->columns ? column[j].number : 0;
    rm_fetch(problem, sides, &problem->outcome.x, &items);
    for (int64_t at = 0; !problem->team.status && at < RM_COUNT(given->rhs, double); at++) {
        const rm_spread_row *row = (rm_spread_row *)given->rows.data + at / sides;
        if (row->dense != dense)
            continue;
        const int32_t *place = (int32_t *)given->places.data + row->first;
        const double *x = (double *)items.data + 1 + at % sides;
        double value = -((double *)given->rhs.data)[at], size = fabs(value);
        for (int64_t k = 0; k < row->count; k++) {
            const double term = rm_entries_of(given, row)[k].value * x[place[k] * (sides + 1)];
            value += term;
            size += fabs(term);
        }
        ((double *)problem->outcome.residuals.data)[at] = value;
        sum[row->kind] += row->weight * value * value;
        sum[2 + row->kind] += row->weight * size * size;
    }
    rm_bytes_release(&problem->team, &items);
}

/* The residuals of the given rows must have the norms that the tree found. */
static void check_residuals(rowmerge_mpi *problem)
{
    rm_team *team = &problem->team;
    rm_mpi_outcome *outcome = &problem->outcome;
    rm_column_set of_dense = {0};
    double sum[4] = {0};
    rm_bytes_grow(team, &outcome->residuals, RM_COUNT(problem->given.rhs, double), sizeof(double));
    form_residuals(problem, &outcome->columns, false, sum);
    rm_columns_of_rows(team, &of_dense, &problem->given, true);
    form_residuals(problem, &of_dense, true, sum);
    rm_columns_release(team, &of_dense);
    rm_team_combine(team, MPI_SUM, 4, sum);
    const double terms = sqrt(sum[2]) + sqrt(sum[3]);
    for (int kind = 0; kind < 2 && terms > 0 && isfinite(terms); kind++)
        note_error(outcome, fabs(sqrt(sum[kind]) - outcome->figure[RM_RESIDUAL_NORM + kind]) / terms);
}

static void conclude(rowmerge_mpi *problem, double flops)
{
    rm_team *team = &problem->team;
    rm_mpi_outcome *outcome = &problem->outcome;
    double *figure = outcome->figure;
    for (int64_t i = 0; i < RM_COUNT(problem->given.rows, rm_spread_row); i++)
        figure[RM_EQUATIONS + ((rm_spread_row *)problem->given.rows.data)[i].kind]++;
    figure[RM_ENTRIES] = (double)problem->given.entries.size / sizeof(rm_entry);
    figure[RM_FLOPS] = flops;
    figure[RM_PEAK] = (double)team->peak;
    rm_team_combine(team, MPI_SUM, RM_FLOPS + 1, figure);
    if (rm_team_combine(team, MPI_MAX, 2, &figure[RM_ERROR]))
        return;
    figure[RM_COLUMNS] = (double)problem->columns;
    figure[RM_SIDES] = (double)problem->sides;
    figure[RM_PROCESSES] = team->size;
    figure[RM_DENSE_ROWS] = (double)outcome->shared_rows;
    figure[RM_NULLITY] = figure[RM_COLUMNS] - figure[RM_RANK];
    figure[RM_SIGMA0] =
        figure[RM_FREEDOM] > 0 ? figure[RM_RESIDUAL_NORM] / sqrt(figure[RM_FREEDOM] * figure[RM_SIDES]) : NAN;
    if (figure[RM_NULLITY] > 0)
        rm_mpi_warn(outcome, "the rank is %.0f, for %.0f unknowns; x is the solution of least norm",
                    figure[RM_RANK], figure[RM_COLUMNS]);
    rm_mpi_judge(problem, "the solution", figure[RM_ERROR]);
}

void rm_mpi_solve(rowmerge_mpi *problem)
{
    rm_mpi_tree tree;
    rm_bytes x = {0};
    rm_share_rows(problem);
    rm_node *root = rm_mpi_tree_reduce(problem, problem->sides, &tree);
    if (root)
        solve_root(&tree, root);
    spread_findings(&tree);
    tree.width = problem->sides + 1 + (int64_t)problem->outcome.figure[RM_NULLITY];
    rm_mpi_tree_substitute(&tree);
    note_error(&problem->outcome, rm_leaf_test_error(&tree));
    take_home(&tree, 0, problem->sides, &x);
    find_least_norm(&tree, x.data);
    rm_mpi_tree_release(&tree);
    rm_publish(problem, problem->sides, x.data, &problem->outcome.x);
    rm_bytes_release(&problem->team, &x);
    check_residuals(problem);
    conclude(problem, tree.flops);
}
