/* Variances and redundancy numbers, by a second pass in which each leaf gets its complement.
 *
 * Inner constraints K x = 0 take the place of the least norm, so that the root has full rank. They go in as
 * equations, since a constraint would force its pivot on a process where its entries are faint. With K V = I for
 * the null vectors V, that adds V S V' to the cofactors, where S has the equations' variances. */
#include <math.h>
#include <string.h>

#include "mpi/tree.h"

static void publish_variances(rm_mpi_tree *tree)
{
    rowmerge_mpi *problem = tree->problem;
    const int64_t *home = problem->outcome.home.data;
    const rm_null_vectors *null = &problem->outcome.null;
    rm_bytes room = {0};
    double *variance = rm_bytes_grow(&problem->team, &room,
                                     RM_COUNT(problem->outcome.columns.columns, rm_column), sizeof *variance);
    if (rm_node_enter(tree, &tree->leaf))
        rm_node_leave(tree, &tree->leaf, rowmerge_variances(tree->leaf.problem, variance));
    for (int64_t j = 0; variance && j < RM_COUNT(problem->outcome.home, int64_t); j++) {
        double added = 0;
        for (int32_t k = 0; k < null->count; k++)
            added += null->work[k] * null->v[k * null->length + j] * null->v[k * null->length + j];
        variance[j] = fmax(variance[home[j]] - added, 0);
    }
    rm_publish(problem, 1, variance, &problem->outcome.variances);
    rm_bytes_release(&problem->team, &room);
}

/* The leaf's equations are the sparse ones and then the pieces. A dense row has the sum of its pieces'. */
static void gather_redundancy(rm_mpi_tree *tree)
{
    rm_team *team = &tree->problem->team;
    rm_mpi_outcome *outcome = &tree->problem->outcome;
    const rm_spread_row *row = tree->problem->given.rows.data, *piece = outcome->pieces.rows.data;
    const int64_t rows = RM_COUNT(tree->problem->given.rows, rm_spread_row);
    int64_t equations = 0;
    rm_bytes of_leaf = {0}, of_shared = {0};
    rowmerge_get_integer(tree->leaf.problem, "rows", &equations);
    rm_bytes_release(team, &outcome->redundancy);
    double *next = rm_bytes_grow(team, &of_leaf, equations, sizeof *next);
    double *shared = rm_bytes_grow(team, &of_shared, outcome->shared_rows, sizeof *shared);
    double *own = rm_bytes_grow(team, &outcome->redundancy, rows, sizeof *own);
    if (rm_node_enter(tree, &tree->leaf))
        rm_node_leave(tree, &tree->leaf, rowmerge_redundancy(tree->leaf.problem, next));
    for (int64_t i = 0; own && i < rows; i++)
        own[i] = row[i].kind == ROWMERGE_EQUATION && !row[i].dense ? *next++ : 1;
    for (int64_t k = 0; own && k < outcome->shared_rows; k++)
        shared[piece[k].shared] = piece[k].kind == ROWMERGE_EQUATION ? *next++ : 0;
    rm_team_combine(team, MPI_SUM, outcome->shared_rows, shared);
    for (int64_t i = 0; own && i < rows; i++)
        own[i] = row[i].shared >= 0 ? shared[row[i].shared] : own[i];
    rm_bytes_release(team, &of_leaf);
    rm_bytes_release(team, &of_shared);
}

/* The factor that gave the variances must give the test's solution too. */
static void check_leaf(rm_mpi_tree *tree)
{
    rm_team *team = &tree->problem->team;
    rm_node *leaf = &tree->leaf;
    double *x = rm_bytes_grow(team, &leaf->values, RM_COUNT(leaf->columns->columns, rm_column), sizeof *x);
    if (rm_node_enter(tree, leaf))
        rm_node_leave(tree, leaf, rowmerge_solve(leaf->problem, x));
    double found[] = {rm_leaf_test_error(tree), 0};
    for (int k = 0; !team->status && rowmerge_warning(leaf->problem, k); k++)
        found[1] += strstr(rowmerge_warning(leaf->problem, k), "is doubtful") != NULL;
    if (rm_team_combine(team, MPI_MAX, 2, found))
        return;
    rm_mpi_judge(tree->problem, "the cofactor matrix", found[0]);
    if (found[1] > 0)
        rm_mpi_warn(&tree->problem->outcome,
                    "the variances and redundancy numbers are doubtful: a block had to take a small pivot");
}

/* Returns whether the inner constraints have given the root full rank. */
static bool reduce_with_datum(rowmerge_mpi *problem, rm_mpi_tree *tree)
{
    double nullity = 0;
    rm_share_inner_constraints(problem);
    const rm_node *root = rm_mpi_tree_reduce(problem, 0, tree);
    if (root == &tree->inner)
        rowmerge_get_real(root->problem, "nullity", &nullity);
    return rm_team_combine(&problem->team, MPI_MAX, 1, &nullity) || nullity == 0;
}

/* Where a leaf's own null vector moves the datum, the inner constraints may tie it to the others. The solve is
 * then repeated with such vectors among the root's. */
static void reduce(rowmerge_mpi *problem, rm_mpi_tree *tree)
{
    if (reduce_with_datum(problem, tree))
        return;
    rm_mpi_tree_release(tree);
    rm_mpi_outcome_release(problem);
    problem->datum_at_root = true;
    rm_mpi_solve(problem);
    problem->datum_at_root = false;
    problem->outcome.solved = true;
    if (!reduce_with_datum(problem, tree))
        rm_team_fail(&problem->team, ROWMERGE_UNTRUSTWORTHY,
                     "the rank is doubtful, so there are no variances");
}

void rm_mpi_statistics(rowmerge_mpi *problem)
{
    rm_mpi_tree tree;
    reduce(problem, &tree);
    rm_mpi_tree_complement(&tree);
    if (problem->team.size > 1)
        check_leaf(&tree);
    publish_variances(&tree);
    gather_redundancy(&tree);
    rm_mpi_tree_release(&tree);
    problem->outcome.figure[RM_PEAK] = (double)problem->team.peak;
    rm_team_combine(&problem->team, MPI_MAX, 1, &problem->outcome.figure[RM_PEAK]);
}
