#include "mpi/tree.h"

#include <string.h>

#include "base/numbers.h"

double rm_test_value(const rm_column *column)
{
    return rm_scatter((uint64_t)column->number) / (column->size > 0x1p-900 ? column->size : 1);
}

static void note_peak(rm_team *team, int64_t bytes)
{
    team->peak = bytes > team->peak ? bytes : team->peak;
}

static int64_t integer(const rowmerge_problem *problem, const char *key)
{
    int64_t value = 0;
    return problem && rowmerge_get_integer(problem, key, &value) == 0 ? value : 0;
}

static int64_t block_figure(const rowmerge_block *block, const char *key)
{
    int64_t value = 0;
    rowmerge_block_get_integer(block, key, &value);
    return value;
}

/* A problem counts what is reserved among its own bytes, so between calls nothing is. */
static void count_lent(rm_mpi_tree *tree)
{
    tree->problem->team.lent =
        integer(tree->leaf.problem, "current_bytes") + integer(tree->inner.problem, "current_bytes");
}

bool rm_node_enter(rm_mpi_tree *tree, const rm_node *node)
{
    const rm_team *team = &tree->problem->team;
    if (!team->status)
        rowmerge_set_integer(node->problem, "memory_reserved",
                             team->held + team->lent - integer(node->problem, "current_bytes"));
    return !team->status;
}

void rm_node_leave(rm_mpi_tree *tree, const rm_node *node, int status)
{
    rm_team *team = &tree->problem->team;
    if (status)
        rm_team_fail(team, status, "%s", rowmerge_message(node->problem));
    note_peak(team, integer(node->problem, "peak_bytes"));
    rowmerge_set_integer(node->problem, "memory_reserved", 0);
    count_lent(tree);
}

static int child_holder(const rm_node *node, int child)
{
    const int middle = rm_middle(node->first, node->end);
    return child == 0 ? rm_middle(node->first, middle) : rm_middle(middle, node->end);
}

static void lay_out(rm_mpi_tree *tree)
{
    const rm_team *team = &tree->problem->team;
    rm_node at = {.end = team->size};
    tree->inner.depth = -1;
    while (at.end - at.first > 1) {
        const int middle = rm_middle(at.first, at.end);
        tree->inner = middle == team->rank ? at : tree->inner;
        at = (rm_node){team->rank < middle ? at.first : middle, team->rank < middle ? middle : at.end,
                       at.depth + 1, .parent = middle};
    }
    tree->leaf = at;
    tree->leaf.columns = &tree->problem->outcome.columns;
    tree->inner.columns = &tree->inner_columns;
    tree->root = rm_middle(0, team->size);
    while ((INT64_C(1) << tree->depth) < team->size)
        tree->depth++;
}

static rm_node *node_at(rm_mpi_tree *tree, int depth)
{
    return tree->problem->team.status   ? NULL
           : tree->leaf.depth == depth  ? &tree->leaf
           : tree->inner.depth == depth ? &tree->inner
                                        : NULL;
}

static int64_t count_columns(const rm_node *node)
{
    return RM_COUNT(node->columns->columns, rm_column);
}

static void create_problem(rm_mpi_tree *tree, rm_node *node)
{
    rowmerge_mpi *problem = tree->problem;
    int status =
        problem->team.status ? 0 : rowmerge_create(count_columns(node), tree->sides + 1, &node->problem);
    if (status)
        rm_team_fail(&problem->team, status, "%s", rowmerge_status_text(status));
    if (problem->team.status)
        return;
    for (int64_t at = 0; at < problem->options.size && !status;) {
        const char *key = (char *)problem->options.data + at, *value = key + strlen(key) + 1;
        status = rowmerge_set_text(node->problem, key, value);
        at += (int64_t)(strlen(key) + strlen(value)) + 2;
    }
    rm_node_leave(tree, node,
                  status ? status
                         : rowmerge_set_progress(node->problem, problem->progress, problem->progress_data));
}

static rowmerge_block *create_block(rm_team *team)
{
    rowmerge_block *block = NULL;
    const int status = team->status ? 0 : rowmerge_block_create(&block);
    if (status)
        rm_team_fail(team, status, "%s", rowmerge_status_text(status));
    return block;
}

/* Appends the block to a message, and destroys it. */
static void pack(rm_mpi_tree *tree, rowmerge_block *block, rm_bytes *box)
{
    rm_team *team = &tree->problem->team;
    const int64_t bytes = block_figure(block, "bytes");
    team->lent += bytes;
    void *room = rm_bytes_grow(team, box, bytes, 1);
    if (room)
        rowmerge_block_pack(block, room);
    tree->flops += (double)block_figure(block, "flops");
    team->lent -= bytes;
    rowmerge_block_destroy(block);
}

/* Adds the block that lies in a message from that offset on, and releases the message. */
static void add_packed(rm_mpi_tree *tree, rm_node *node, rm_bytes *box, int64_t offset, const rm_bytes *place)
{
    rm_team *team = &tree->problem->team;
    rowmerge_block *block = create_block(team);
    if (!block)
        return;
    const int status = rowmerge_block_unpack(block, (char *)box->data + offset, box->size - offset);
    if (status)
        rm_team_fail(team, status, "%s", rowmerge_block_message(block));
    team->lent += box->size;
    note_peak(team, team->held + team->lent);
    rm_bytes_release(team, box);
    node->rank_below += block_figure(block, "rank");
    if (rm_node_enter(tree, node))
        rm_node_leave(tree, node, rowmerge_add_block(node->problem, block, place->data));
    rowmerge_block_destroy(block);
}

/* What a child sends up. The block follows the columns. */
typedef struct {
    int64_t count;
    rm_column column[];
} heading;

static const heading *heading_of(rm_team *team, const rm_node *node, int child, rm_mail *mail)
{
    const rm_bytes *box = rm_mail_box(team, mail, child_holder(node, child));
    return box ? box->data : NULL;
}

static void gather_columns(rm_team *team, rm_node *node, rm_mail *mail)
{
    const heading *from;
    for (int child = 0; child < 2 && (from = heading_of(team, node, child, mail)); child++) {
        for (int64_t j = 0; j < from->count; j++) {
            rm_column *entered = rm_columns_enter(team, node->columns, from->column[j].number);
            if (entered)
                *entered = from->column[j];
        }
    }
    rm_columns_sort(team, node->columns);
    for (int child = 0; child < 2 && (from = heading_of(team, node, child, mail)); child++)
        for (int64_t j = 0; j < from->count; j++)
            rm_bytes_put(team, &node->place[child],
                         &(int64_t){rm_columns_find(node->columns, from->column[j].number)}, 1,
                         sizeof(int64_t));
}

/* Blocks that are mostly full leave no fill to save, and are triangular in the order of the columns. */
static void pose_inner(rm_mpi_tree *tree, rm_node *node, rm_mail *mail)
{
    rm_team *team = &tree->problem->team;
    double bytes = 0, full = 0;
    gather_columns(team, node, mail);
    create_problem(tree, node);
    for (int child = 0; child < 2 && !team->status; child++) {
        rm_bytes *box = rm_mail_box(team, mail, child_holder(node, child));
        const int64_t count = RM_COUNT(node->place[child], int64_t);
        bytes += (double)box->size;
        full += (double)count * (double)count / 2 * sizeof(double);
        add_packed(tree, node, box, (int64_t)sizeof(heading) + count * (int64_t)sizeof(rm_column),
                   &node->place[child]);
    }
    if (bytes > full / 4 && rm_node_enter(tree, node))
        rm_node_leave(tree, node, rowmerge_set_text(node->problem, "ordering", "natural"));
}

static void list_junction(rm_team *team, rm_node *node, bool everything)
{
    const rm_column *column = node->columns->columns.data;
    rm_column_set shared = {0};
    for (int64_t j = 0; j < count_columns(node); j++) {
        rm_column *entered = everything || column[j].depth < node->depth
                                 ? rm_columns_enter(team, &shared, column[j].number)
                                 : NULL;
        if (entered)
            *entered = column[j];
    }
    rm_columns_sort(team, &shared);
    node->junction.size = 0;
    for (int64_t k = 0; k < RM_COUNT(shared.columns, rm_column) && !team->status; k++)
        rm_bytes_put(team, &node->junction,
                     &(int64_t){rm_columns_find(node->columns, ((rm_column *)shared.columns.data)[k].number)},
                     1, sizeof(int64_t));
    rm_columns_release(team, &shared);
}

static void reduce_to(rm_mpi_tree *tree, rm_node *node, bool everything, rowmerge_block *block)
{
    list_junction(&tree->problem->team, node, everything);
    const int64_t count = RM_COUNT(node->junction, int64_t);
    if (rm_node_enter(tree, node))
        rm_node_leave(tree, node, rowmerge_reduce(node->problem, count, node->junction.data, block));
    node->deficient = block_figure(block, "rank") - node->rank_below < count_columns(node) - count;
}

/* A null vector of an inner node reaches into the leaves, so the node cannot find its least norm alone. It then
 * eliminates nothing, and the vector becomes one of the root's. */
static void send_up(rm_mpi_tree *tree, rm_node *node, rm_mail *mail)
{
    rm_team *team = &tree->problem->team;
    rowmerge_block *block = create_block(team);
    reduce_to(tree, node, false, block);
    if (node->deficient && node == &tree->inner) {
        tree->flops += (double)block_figure(block, "flops");
        reduce_to(tree, node, true, block);
    }
    const int64_t *junction = node->junction.data, count = RM_COUNT(node->junction, int64_t);
    rm_bytes *box = rm_mail_box(team, mail, node->parent);
    rm_bytes_put(team, box, &count, 1, sizeof count);
    for (int64_t k = 0; k < count; k++)
        rm_bytes_put(team, box, (rm_column *)node->columns->columns.data + junction[k], 1, sizeof(rm_column));
    pack(tree, block, box);
}

static void factor(rm_mpi_tree *tree, rm_node *node)
{
    double flops = 0;
    if (!rm_node_enter(tree, node))
        return;
    const int status = rowmerge_analyze(node->problem);
    rm_node_leave(tree, node, status ? status : rowmerge_factor(node->problem));
    rowmerge_get_real(node->problem, "flops", &flops);
    tree->flops += flops;
}

/* The leaves all work at once, though some lie a level higher. Their messages wait for their turn. */
rm_node *rm_mpi_tree_reduce(rowmerge_mpi *problem, int64_t sides, rm_mpi_tree *tree)
{
    rm_team *team = &problem->team;
    rm_mail from_leaf = {0};
    *tree = (rm_mpi_tree){problem, .sides = sides};
    lay_out(tree);
    create_problem(tree, &tree->leaf);
    rm_leaf_pose(tree);
    if (tree->leaf.depth > 0)
        send_up(tree, &tree->leaf, &from_leaf);
    for (int depth = tree->depth; depth > 0; depth--) {
        rm_mail from_inner = {0}, *mail = tree->leaf.depth == depth ? &from_leaf : &from_inner;
        if (tree->inner.depth == depth)
            send_up(tree, &tree->inner, mail);
        if (!rm_team_exchange(team, mail) && tree->inner.depth == depth - 1)
            pose_inner(tree, &tree->inner, mail);
        rm_mail_release(team, mail);
    }
    rm_node *root = node_at(tree, 0);
    if (root)
        factor(tree, root);
    return node_at(tree, 0);
}

static void release_problem(rm_mpi_tree *tree, rm_node *node)
{
    rowmerge_destroy(node->problem);
    node->problem = NULL;
    count_lent(tree);
}

static void send_values(rm_mpi_tree *tree, const rm_node *node, int child, rm_bytes *box)
{
    const int64_t *place = node->place[child].data, count = RM_COUNT(node->place[child], int64_t);
    double *to = rm_bytes_grow(&tree->problem->team, box, count, (size_t)tree->width * sizeof *to);
    for (int64_t k = 0; to && k < tree->width; k++)
        for (int64_t j = 0; j < count; j++)
            *to++ = ((double *)node->values.data)[k * count_columns(node) + place[j]];
}

static void take_values(rm_mpi_tree *tree, rm_node *node, rm_bytes *box)
{
    double *values = rm_bytes_grow(&tree->problem->team, &node->values, count_columns(node),
                                   (size_t)tree->width * sizeof *values);
    if (rm_node_enter(tree, node))
        rm_node_leave(tree, node, rowmerge_substitute(node->problem, tree->width, box->data, values));
    release_problem(tree, node);
}

static void send_complement(rm_mpi_tree *tree, const rm_node *node, int child, rm_bytes *box)
{
    rowmerge_block *block = create_block(&tree->problem->team);
    if (rm_node_enter(tree, node))
        rm_node_leave(tree, node, rowmerge_complement(node->problem, child, block));
    pack(tree, block, box);
}

static void take_complement(rm_mpi_tree *tree, rm_node *node, rm_bytes *box)
{
    add_packed(tree, node, box, 0, &node->junction);
    factor(tree, node);
}

static void descend(rm_mpi_tree *tree, void (*send)(rm_mpi_tree *, const rm_node *, int, rm_bytes *),
                    void (*take)(rm_mpi_tree *, rm_node *, rm_bytes *))
{
    rm_team *team = &tree->problem->team;
    rm_mail for_leaf = {0};
    for (int depth = 0; depth < tree->depth; depth++) {
        rm_mail for_inner = {0}, *mail = tree->leaf.depth == depth + 1 ? &for_leaf : &for_inner;
        for (int child = 0; child < 2 && node_at(tree, depth) == &tree->inner; child++)
            send(tree, &tree->inner, child, rm_mail_box(team, mail, child_holder(&tree->inner, child)));
        if (tree->inner.depth == depth)
            release_problem(tree, &tree->inner);
        if (!rm_team_exchange(team, mail) && tree->inner.depth == depth + 1)
            take(tree, &tree->inner, rm_mail_box(team, mail, tree->inner.parent));
        rm_mail_release(team, &for_inner);
    }
    if (tree->leaf.depth > 0 && !team->status)
        take(tree, &tree->leaf, rm_mail_box(team, &for_leaf, tree->leaf.parent));
    rm_mail_release(team, &for_leaf);
}

void rm_mpi_tree_substitute(rm_mpi_tree *tree)
{
    descend(tree, send_values, take_values);
}

void rm_mpi_tree_complement(rm_mpi_tree *tree)
{
    descend(tree, send_complement, take_complement);
}

void rm_mpi_tree_release(rm_mpi_tree *tree)
{
    rm_team *team = &tree->problem->team;
    for (int k = 0; k < 2; k++) {
        rm_node *node = k ? &tree->inner : &tree->leaf;
        release_problem(tree, node);
        rm_bytes_release(team, &node->junction);
        rm_bytes_release(team, &node->place[0]);
        rm_bytes_release(team, &node->place[1]);
        rm_bytes_release(team, &node->values);
    }
    rm_columns_release(team, &tree->inner_columns);
}
