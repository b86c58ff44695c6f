#include "base/keys.h"
#include "statistics/gram/gram.h"

/* The vectors' entries. Neighbours of one pattern, as the rows of a block are, share their slots. */
typedef struct {
    int32_t count;
    int32_t *first;    /* per vector: its first slot */
    int64_t *key;      /* the slots by place */
    int32_t *position; /* per slot: in the bundle, or -1 if it holds only zeros */
} slots;

static bool same_pattern(rm_row a, rm_row b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.column, b.column, (size_t)a.count * sizeof *a.column) == 0);
}

static slots list_slots(const rm_statistics *statistics, rm_room *room, int32_t vectors, const rm_row *row,
                        const double *weight)
{
    slots s = {.first = rm_room_take(room, vectors, sizeof *s.first)};
    for (int32_t v = 0; s.first && v < vectors; v++) {
        const bool shared = v > 0 && same_pattern(row[v - 1], row[v]);
        s.first[v] = shared ? s.first[v - 1] : s.count;
        s.count += shared ? 0 : row[v].count;
    }
    s.key = rm_room_take(room, s.count, sizeof *s.key);
    s.position = rm_room_take(room, s.count, sizeof *s.position);
    for (int32_t v = 0, made = 0; s.position && v < vectors; v++) {
        for (int32_t k = 0, slot = s.first[v]; k < row[v].count; k++, slot++) {
            if (slot == made) {
                s.key[made++] = rm_key(statistics->place[row[v].column[k]], slot);
                s.position[slot] = -1;
            }
            s.position[slot] = row[v].value[k] != 0 && weight[v] != 0 ? 0 : s.position[slot];
        }
    }
    return s;
}

static void append_places(const rm_basic *basic, const slots *s, bool dead, rm_bundle *bundle)
{
    for (int32_t k = 0; k < s->count; k++) {
        const int32_t place = rm_key_place(s->key[k]);
        int32_t *position = &s->position[rm_key_index(s->key[k])];
        if (*position < 0 || (basic->kind[place] == RM_DEAD) != dead)
            continue;
        if (bundle->width == 0 || bundle->place[bundle->width - 1] != place)
            bundle->place[bundle->width++] = place;
        *position = bundle->width - 1;
    }
}

rm_bundle rm_bundle_make(const rm_statistics *statistics, rm_room *room, int32_t vectors, const rm_row *row,
                         const double *weight)
{
    const rm_factor *factor = statistics->basic->factor;
    const slots s = list_slots(statistics, room, vectors, row, weight);
    rm_bundle bundle = {vectors, .place = rm_room_take(room, s.count, sizeof *bundle.place)};
    if (!bundle.place || !s.position)
        return bundle;
    rm_keys_sort(s.count, s.key);
    append_places(statistics->basic, &s, false, &bundle);
    bundle.live = bundle.width;
    if (bundle.live < s.count)
        append_places(statistics->basic, &s, true, &bundle);
    bundle.value = rm_room_zeros(room, (int64_t)bundle.width * vectors);
    for (int32_t v = 0; bundle.value && v < vectors; v++) {
        const int32_t *position = s.position + s.first[v];
        const double multiplier = weight[v] * factor->unit[0];
        for (int32_t k = 0; k < row[v].count; k++)
            if (position[k] >= 0)
                bundle.value[(int64_t)position[k] * vectors + v] =
                    row[v].value[k] * factor->scale[row[v].column[k]] * multiplier;
    }
    return bundle;
}

rm_row rm_room_row(rm_room *room, const rm_rows *rows, int32_t i)
{
    const int64_t bytes = (int64_t)rm_rows_buffer_size(rows);
    void *buffer = bytes ? rm_room_take(room, bytes, 1) : NULL;
    return room->status ? (rm_row){0} : rm_rows_get(rows, i, buffer);
}

rm_bundle rm_bundle_of_rows(const rm_statistics *statistics, rm_room *room, int32_t vectors,
                            const int32_t *row)
{
    rm_row *entries = rm_room_take(room, vectors, sizeof *entries);
    double *weight = rm_room_take(room, vectors, sizeof *weight);
    if (!entries || !weight)
        return (rm_bundle){0};
    for (int32_t v = 0; v < vectors; v++) {
        entries[v] = rm_room_row(room, statistics->rows, row[v]);
        weight[v] = rm_rows_root_weight(statistics->rows, row[v]);
    }
    return rm_bundle_make(statistics, room, vectors, entries, weight);
}
