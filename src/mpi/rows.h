/* Rows with global column numbers, and the sets of columns that they have. */
#ifndef RM_MPI_ROWS_H
#define RM_MPI_ROWS_H

#include "mpi/team.h"

typedef struct {
    int64_t first, count; /* of its entries */
    double weight;
    int64_t shared; /* its number among all processes' dense rows, or else -1 */
    int32_t kind;   /* ROWMERGE_EQUATION or ROWMERGE_CONSTRAINT */
    bool dense;
} rm_spread_row;

typedef struct {
    int64_t column;
    double value;
} rm_entry;

/* Starts zeroed. */
typedef struct {
    rm_bytes rows, entries;
    rm_bytes rhs;    /* row by row */
    rm_bytes places; /* int32_t per entry: in the set that rm_columns_of_rows last entered its column in */
} rm_row_list;

static inline const rm_entry *rm_entries_of(const rm_row_list *list, const rm_spread_row *row)
{
    return (const rm_entry *)list->entries.data + row->first;
}

void rm_row_list_release(rm_team *team, rm_row_list *list);

/* An unknown, as its keeper knows it. */
typedef struct {
    int64_t number;
    int32_t first, last; /* the processes whose sparse rows have it. The first is its home */
    double size;         /* its largest entry in those */
    int32_t marked;
    int32_t depth; /* of the lowest node of the tree that holds all those processes */
} rm_column;

/* Distinct columns, and a hash table of their places. Starts zeroed. */
typedef struct {
    rm_bytes columns, slots;
} rm_column_set;

/* The column of that number, which is added as zeros if it is new. NULL once the team has failed. */
rm_column *rm_columns_enter(rm_team *team, rm_column_set *set, int64_t number);
/* Enters those of the list's dense rows, or of its others. */
void rm_columns_of_rows(rm_team *team, rm_column_set *set, rm_row_list *list, bool dense);
/* The deepest first, and then by number. Earlier places no longer hold. */
void rm_columns_sort(rm_team *team, rm_column_set *set);
/* The place of a column that is there. */
int64_t rm_columns_find(const rm_column_set *set, int64_t number);
void rm_columns_release(rm_team *team, rm_column_set *set);

#endif
