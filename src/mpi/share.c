/* Who has which unknown, and dense rows in pieces.
 *
 * Left whole, a dense row would put all its unknowns into every junction. So each process gets the piece on
 * its home unknowns, and links join the pieces as in blocks/stretch.h. The links are numbered from n on. */
#include <math.h>
#include <string.h>

#include "blocks/piece.h"
#include "mpi/handle.h"

typedef struct {
    rowmerge_mpi *problem;
    rm_bytes kept;
    int64_t width;
} keeping;

static rm_column *kept_column(const keeping *k, int64_t number)
{
    return (rm_column *)k->kept.data + number / k->problem->team.size;
}

/* A kept column has the number 1 once a process has claimed it. */
static void claim(void *data, void *item)
{
    const rm_column *column = item;
    rm_column *kept = kept_column(data, column->number);
    kept->first = kept->number ? kept->first : column->first;
    kept->last = column->last;
    kept->size = fmax(kept->size, column->size);
    kept->number = 1;
}

static void mark(void *data, void *item)
{
    kept_column(data, ((rm_column *)item)->number)->marked = 1;
}

static void find_depth(const rm_team *team, rm_column *column)
{
    column->depth = 0;
    for (int first = 0, end = team->size; end - first > 1; column->depth++) {
        const int middle = rm_middle(first, end);
        if (column->first < middle && column->last >= middle)
            return;
        *(column->last < middle ? &end : &first) = middle;
    }
}

/* An unknown of dense rows alone is at home with its keeper. */
static void look_up(void *data, void *item)
{
    const rowmerge_mpi *problem = ((keeping *)data)->problem;
    rm_column *column = item;
    const rm_column *kept = kept_column(data, column->number);
    const int rank = problem->team.rank;
    *column = (rm_column){column->number,
                          kept->number ? kept->first : rank,
                          kept->number ? kept->last : rank,
                          kept->size,
                          kept->marked,
                          0};
    if (!(column->marked && problem->datum_at_root))
        find_depth(&problem->team, column);
}

/* Appends the row, the right-hand sides and the entries to a message for each process. */
static void cut_row(rowmerge_mpi *problem, int64_t i, const rm_column_set *columns, rm_mail *mail)
{
    rm_team *team = &problem->team;
    const rm_spread_row *row = (rm_spread_row *)problem->given.rows.data + i;
    const rm_entry *entry = rm_entries_of(&problem->given, row);
    const rm_column *column = columns->columns.data;
    double size = 0;
    for (int64_t k = 0; k < row->count; k++)
        size = fmax(size,
                    rm_size_beside(entry[k].value, column[rm_columns_find(columns, entry[k].column)].size));
    const double divisor = rm_piece_divisor(size);
    const rm_spread_row piece = {
        .weight = row->weight * divisor * divisor * team->size, row->shared, row->kind, false};
    for (int q = 0; q < team->size; q++) {
        rm_bytes_put(team, rm_mail_box(team, mail, q), &piece, 1, sizeof piece);
        double *rhs = rm_bytes_grow(team, rm_mail_box(team, mail, q), problem->sides, sizeof *rhs);
        for (int64_t side = 0; rhs && q == 0 && side < problem->sides; side++)
            rhs[side] = ((double *)problem->given.rhs.data)[i * problem->sides + side] / divisor;
    }
    for (int64_t k = 0; k < row->count; k++)
        rm_bytes_put(team, rm_mail_box(team, mail, column[rm_columns_find(columns, entry[k].column)].first),
                     &(rm_entry){entry[k].column, entry[k].value / divisor}, 1, sizeof *entry);
    for (int q = 0; q < team->size; q++)
        rm_bytes_put(team, rm_mail_box(team, mail, q), &(rm_entry){.column = -1}, 1, sizeof *entry);
}

static int64_t link_number(const rowmerge_mpi *problem, int64_t shared, int before)
{
    return problem->columns + shared * (problem->team.size - 1) + before;
}

/* Ends a piece whose entries have been put from piece.first on. */
static void close_piece(rowmerge_mpi *problem, rm_spread_row piece)
{
    rm_team *team = &problem->team;
    rm_row_list *pieces = &problem->outcome.pieces;
    for (int q = team->rank - 1; q <= team->rank; q++)
        if (q >= 0 && q < team->size - 1)
            rm_bytes_put(team, &pieces->entries,
                         &(rm_entry){link_number(problem, piece.shared, q), q < team->rank ? 1 : -1}, 1,
                         sizeof(rm_entry));
    piece.count = RM_COUNT(pieces->entries, rm_entry) - piece.first;
    rm_bytes_put(team, &pieces->rows, &piece, 1, sizeof piece);
}

static void enter_links(rowmerge_mpi *problem, int64_t first, int64_t end)
{
    rm_team *team = &problem->team;
    for (int64_t shared = first; shared < end; shared++) {
        for (int q = team->rank > 0 ? team->rank - 1 : 0; q <= team->rank && q < team->size - 1; q++) {
            rm_column *link =
                rm_columns_enter(team, &problem->outcome.columns, link_number(problem, shared, q));
            if (!link)
                return;
            *link = (rm_column){link->number, q, q + 1, .size = 1};
            find_depth(team, link);
        }
    }
}

static void take_pieces(rowmerge_mpi *problem, const rm_bytes *box)
{
    rm_team *team = &problem->team;
    rm_row_list *pieces = &problem->outcome.pieces;
    for (int64_t at = 0; box && at < box->size;) {
        rm_spread_row piece = *(rm_spread_row *)((char *)box->data + at);
        const double *rhs = (double *)((char *)box->data + at + sizeof piece);
        const rm_entry *entry = (const rm_entry *)(rhs + problem->sides);
        piece.first = RM_COUNT(pieces->entries, rm_entry);
        rm_bytes_put(team, &pieces->rhs, rhs, problem->sides, sizeof *rhs);
        for (; entry->column >= 0; entry++) {
            rm_bytes_put(team, &pieces->entries, entry, 1, sizeof *entry);
            rm_columns_enter(team, &problem->outcome.columns, entry->column);
        }
        close_piece(problem, piece);
        at = (const char *)(entry + 1) - (char *)box->data;
    }
}

/* A dense row of weight zero takes no part, and gets no number. */
static void number_dense_rows(rowmerge_mpi *problem)
{
    rm_spread_row *row = problem->given.rows.data;
    const int64_t rows = RM_COUNT(problem->given.rows, rm_spread_row);
    int64_t own = 0, next = 0;
    for (int64_t i = 0; i < rows; i++)
        own += row[i].dense && row[i].weight > 0;
    if (rm_team_agree(&problem->team))
        return;
    MPI_Scan(&own, &next, 1, MPI_INT64_T, MPI_SUM, problem->team.communicator);
    MPI_Allreduce(&own, &problem->outcome.shared_rows, 1, MPI_INT64_T, MPI_SUM, problem->team.communicator);
    next -= own;
    for (int64_t i = 0; i < rows; i++)
        row[i].shared = row[i].dense && row[i].weight > 0 ? next++ : -1;
}

static void share_dense_rows(rowmerge_mpi *problem, keeping *keeper)
{
    rm_team *team = &problem->team;
    rm_column_set columns = {0};
    rm_mail mail = {0};
    number_dense_rows(problem);
    rm_columns_of_rows(team, &columns, &problem->given, true);
    rm_team_consult(team, &columns.columns, sizeof(rm_column), look_up, keeper);
    for (int64_t i = 0; i < RM_COUNT(problem->given.rows, rm_spread_row) && !team->status; i++)
        if (((rm_spread_row *)problem->given.rows.data)[i].shared >= 0)
            cut_row(problem, i, &columns, &mail);
    rm_columns_release(team, &columns);
    rm_team_exchange(team, &mail);
    for (int q = 0; q < team->size; q++)
        take_pieces(problem, rm_mail_box(team, &mail, q));
    rm_mail_release(team, &mail);
}

void rm_share_rows(rowmerge_mpi *problem)
{
    rm_team *team = &problem->team;
    rm_column_set *set = &problem->outcome.columns;
    keeping keeper = {.problem = problem};
    rm_bytes_grow(team, &keeper.kept, rm_kept_count(problem), sizeof(rm_column));
    rm_columns_of_rows(team, set, &problem->given, false);
    for (int64_t j = 0; j < RM_COUNT(set->columns, rm_column); j++)
        ((rm_column *)set->columns.data)[j].first = ((rm_column *)set->columns.data)[j].last = team->rank;
    rm_team_consult(team, &set->columns, sizeof(rm_column), claim, &keeper);
    rm_team_consult(team, &problem->datum, sizeof(rm_column), mark, &keeper);
    share_dense_rows(problem, &keeper);

    rm_team_consult(team, &set->columns, sizeof(rm_column), look_up, &keeper);
    rm_bytes_release(team, &keeper.kept);
    for (int64_t j = 0; j < RM_COUNT(set->columns, rm_column); j++)
        if (((rm_column *)set->columns.data)[j].first == team->rank)
            rm_bytes_put(team, &problem->outcome.home, &j, 1, sizeof j);
    enter_links(problem, 0, problem->outcome.shared_rows);
}

/* Smaller entries of an inner constraint are rounding, which could pass for a hold on a leaf's null vector. */
static const double least_share = 0x1p-36;

/* The geometric mean, over the equations that take part. */
static double typical_weight(rowmerge_mpi *problem)
{
    const rm_spread_row *row = problem->given.rows.data;
    double sum[2] = {0};
    for (int64_t i = 0; i < RM_COUNT(problem->given.rows, rm_spread_row); i++) {
        if (row[i].kind == ROWMERGE_EQUATION && row[i].weight > 0) {
            sum[0] += ilogb(row[i].weight);
            sum[1]++;
        }
    }
    rm_team_combine(&problem->team, MPI_SUM, 2, sum);
    return ldexp(1, sum[1] > 0 ? (int)(sum[0] / sum[1]) : 0);
}

void rm_share_inner_constraints(rowmerge_mpi *problem)
{
    rm_team *team = &problem->team;
    rm_mpi_outcome *outcome = &problem->outcome;
    const rm_null_vectors *null = &outcome->null;
    const rm_column *column = outcome->columns.columns.data;
    const int64_t *home = outcome->home.data;
    for (int32_t k = 0; k < null->count; k++) {
        null->work[k] = 0;
        for (int64_t j = 0; j < null->length; j++)
            null->work[k] =
                fmax(null->work[k], rm_size_beside(rm_inner_constraint(null, k, j), column[home[j]].size));
    }
    rm_team_combine(team, MPI_MAX, null->count, null->work);
    const double weight = typical_weight(problem);
    for (int32_t k = 0; k < null->count; k++) {
        const int64_t first = RM_COUNT(outcome->pieces.entries, rm_entry);
        const double divisor = rm_piece_divisor(null->work[k]);
        null->work[k] = divisor * divisor / weight;
        for (int64_t j = 0; j < null->length; j++) {
            const rm_entry entry = {column[home[j]].number, rm_inner_constraint(null, k, j) / divisor};
            if (rm_size_beside(entry.value, column[home[j]].size) > least_share)
                rm_bytes_put(team, &outcome->pieces.entries, &entry, 1, sizeof entry);
        }
        close_piece(problem, (rm_spread_row){first, .weight = weight * team->size, outcome->shared_rows + k,
                                             ROWMERGE_EQUATION, false});
    }
    enter_links(problem, outcome->shared_rows, outcome->shared_rows + null->count);
}

static double *kept_values(const keeping *k, const int64_t *item)
{
    return (double *)k->kept.data + *item / k->problem->team.size * k->width;
}

static void store(void *data, void *item)
{
    memcpy(kept_values(data, item), (int64_t *)item + 1, (size_t)((keeping *)data)->width * sizeof(double));
}

static void recall(void *data, void *item)
{
    memcpy((int64_t *)item + 1, kept_values(data, item), (size_t)((keeping *)data)->width * sizeof(double));
}

void rm_publish(rowmerge_mpi *problem, int64_t width, const double *values, rm_bytes *kept)
{
    rm_team *team = &problem->team;
    const rm_column *column = problem->outcome.columns.columns.data;
    const int64_t *home = problem->outcome.home.data, count = RM_COUNT(problem->outcome.home, int64_t);
    rm_bytes items = {0};
    rm_bytes_release(team, kept);
    rm_bytes_grow(team, kept, rm_kept_count(problem), (size_t)width * sizeof(double));
    for (int64_t j = 0; j < count && !team->status; j++) {
        rm_bytes_put(team, &items, &column[home[j]].number, 1, sizeof(int64_t));
        for (int64_t k = 0; k < width; k++)
            rm_bytes_put(team, &items, &values[k * count + j], 1, sizeof(double));
    }
    rm_team_consult(team, &items, (size_t)(1 + width) * sizeof(double), store,
                    &(keeping){problem, *kept, width});
    rm_bytes_release(team, &items);
}

void rm_fetch(rowmerge_mpi *problem, int64_t width, rm_bytes *kept, rm_bytes *items)
{
    rm_team_consult(&problem->team, items, (size_t)(1 + width) * sizeof(double), recall,
                    &(keeping){problem, *kept, width});
}
