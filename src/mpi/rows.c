#include "mpi/rows.h"

#include <math.h>
#include <stdlib.h>

void rm_row_list_release(rm_team *team, rm_row_list *list)
{
    rm_bytes_release(team, &list->rows);
    rm_bytes_release(team, &list->entries);
    rm_bytes_release(team, &list->rhs);
    rm_bytes_release(team, &list->places);
}

/* A slot holds a place plus one, or zero. Neighbouring numbers get neighbouring slots, which spares the cache. */
static int32_t *slot_of(const rm_column_set *set, int64_t number)
{
    const rm_column *column = set->columns.data;
    int32_t *slot = set->slots.data;
    const uint64_t mask = (uint64_t)RM_COUNT(set->slots, int32_t) - 1;
    uint64_t at =
        (((uint64_t)number / 16 * UINT64_C(0x9e3779b97f4a7c15) >> 32) + (uint64_t)number % 16) & mask;
    while (slot[at] && column[slot[at] - 1].number != number)
        at = (at + 17) & mask;
    return &slot[at];
}

static void rehash(rm_team *team, rm_column_set *set, int64_t slots)
{
    rm_bytes_release(team, &set->slots);
    rm_bytes_grow(team, &set->slots, slots, sizeof(int32_t));
    for (int32_t j = 0; j < RM_COUNT(set->columns, rm_column) && !team->status; j++)
        *slot_of(set, ((rm_column *)set->columns.data)[j].number) = j + 1;
}

rm_column *rm_columns_enter(rm_team *team, rm_column_set *set, int64_t number)
{
    const int64_t count = RM_COUNT(set->columns, rm_column), slots = RM_COUNT(set->slots, int32_t);
    if (count >= INT32_MAX - 1)
        rm_team_fail(team, ROWMERGE_BAD_INPUT, "one process serves at most %d unknowns", INT32_MAX - 1);
    if (2 * count >= slots && !team->status)
        rehash(team, set, slots ? 2 * slots : 64);
    if (team->status)
        return NULL;
    int32_t *slot = slot_of(set, number);
    if (!*slot) {
        rm_bytes_put(team, &set->columns, &(rm_column){.number = number}, 1, sizeof(rm_column));
        *slot = team->status ? 0 : (int32_t)count + 1;
    }
    return *slot ? (rm_column *)set->columns.data + *slot - 1 : NULL;
}

void rm_columns_of_rows(rm_team *team, rm_column_set *set, rm_row_list *list, bool dense)
{
    rm_bytes_grow(team, &list->places, RM_COUNT(list->entries, rm_entry) - RM_COUNT(list->places, int32_t),
                  sizeof(int32_t));
    for (int64_t i = 0; i < RM_COUNT(list->rows, rm_spread_row) && !team->status; i++) {
        const rm_spread_row *row = (rm_spread_row *)list->rows.data + i;
        for (int64_t k = 0; k < row->count && row->dense == dense; k++) {
            const rm_entry entry = rm_entries_of(list, row)[k];
            rm_column *column = rm_columns_enter(team, set, entry.column);
            if (!column)
                return;
            ((int32_t *)list->places.data)[row->first + k] =
                (int32_t)(column - (rm_column *)set->columns.data);
            if (row->weight > 0 && fabs(entry.value) > column->size)
                column->size = fabs(entry.value);
        }
    }
}

static int in_order_of_elimination(const void *first, const void *second)
{
    const rm_column *a = first, *b = second;
    return a->depth != b->depth ? b->depth - a->depth : (a->number > b->number) - (a->number < b->number);
}

void rm_columns_sort(rm_team *team, rm_column_set *set)
{
    if (team->status || set->columns.size == 0)
        return;
    qsort(set->columns.data, (size_t)RM_COUNT(set->columns, rm_column), sizeof(rm_column),
          in_order_of_elimination);
    rehash(team, set, RM_COUNT(set->slots, int32_t));
}

int64_t rm_columns_find(const rm_column_set *set, int64_t number)
{
    return *slot_of(set, number) - 1;
}

void rm_columns_release(rm_team *team, rm_column_set *set)
{
    rm_bytes_release(team, &set->columns);
    rm_bytes_release(team, &set->slots);
}
