/* T^T on a bundle, by the parts of the null space that it touches. */
#include "base/keys.h"
#include "statistics/gram/gram.h"

/* Inner parts come before those around them, so their numbers sort them by their last places. */
const rm_null_part **rm_bundle_parts(const rm_projection *projection, rm_room *room, const rm_bundle *bundle,
                                     int32_t *count)
{
    int32_t found = 0;
    int64_t *key = NULL;
    for (int pass = 0; pass < 2 && !room->status; pass++) {
        key = pass ? rm_room_take(room, found, sizeof *key) : NULL;
        found = 0;
        for (int32_t j = 0; j < bundle->width; j++)
            for (const rm_null_part *part = rm_part_of(projection, bundle->place[j]);
                 part && (j == 0 || !rm_part_holds(part, bundle->place[j - 1])); part = part->outer, found++)
                if (key)
                    key[found] = rm_key((int32_t)(part - projection->part), 0);
    }
    const rm_null_part **list = rm_room_take(room, found, sizeof(const rm_null_part *));
    *count = 0;
    if (!list || !key)
        return NULL;
    rm_keys_sort(found, key);
    for (int32_t k = 0; k < found; k++)
        if (k == 0 || key[k] != key[k - 1])
            list[(*count)++] = &projection->part[rm_key_place(key[k])];
    return list;
}

/* x -= K V^T from, on a part's places. Both begin at its first, and are in the caller's units. */
static void subtract(rm_room *room, const rm_null_part *part, int64_t k, const double *from, double *x)
{
    double *share = rm_room_take(room, part->vectors * k, sizeof *share);
    rm_room_multiply(room, true, false, part->vectors, k, part->rows, 1, part->v, part->vectors, from, k, 0,
                     share, k);
    rm_room_multiply(room, false, false, part->rows, k, part->vectors, -1, part->k, part->vectors, share, k,
                     1, x, k);
}

/* One outermost part and those within it. Where T takes nearly all of a vector away, the rounding errors of
 * that are large beside the rest, so it is applied twice; but not if it gives back what dense rows see. */
static void project_tree(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle,
                         const rm_null_part *const *part, int32_t count, double *x)
{
    const rm_null_part *top = part[count - 1];
    const int64_t k = bundle->vectors;
    double *given = rm_room_zeros(room, top->rows * k);
    for (int64_t j = 0; j < bundle->width && given; j++)
        for (int64_t v = 0; v < k && rm_part_holds(top, bundle->place[j]); v++)
            given[(bundle->place[j] - top->first) * k + v] =
                bundle->value[j * k + v] / rm_unit_at(statistics->basic, bundle->place[j]);
    if (!given)
        return;
    memcpy(x, given, (size_t)(top->rows * k) * sizeof *x);
    for (int32_t p = 0; p < count; p++)
        subtract(room, part[p], k, given + (part[p]->first - top->first) * k,
                 x + (part[p]->first - top->first) * k);
    for (int32_t p = 0; p < count && statistics->null->seen.columns == 0; p++)
        subtract(room, part[p], k, x + (part[p]->first - top->first) * k,
                 x + (part[p]->first - top->first) * k);
}

/* Appends the rows of x that are not zero, in the solver's units. They lie at the bundle's end. */
static void append_rows(const rm_basic *basic, const rm_null_part *top, const double *x, rm_bundle *bundle)
{
    const int64_t k = bundle->vectors;
    for (int32_t place = top->first; place < top->first + top->rows; place++, x += k) {
        if (rm_largest(k, x) == 0)
            continue;
        for (int64_t v = 0; v < k; v++)
            bundle->value[bundle->width * k + v] = x[v] * rm_unit_at(basic, place);
        bundle->place[bundle->width++] = place;
    }
}

rm_bundle rm_bundle_project(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle)
{
    const int64_t k = bundle->vectors;
    int32_t count;
    const rm_null_part **part = rm_bundle_parts(&statistics->projection, room, bundle, &count);
    int64_t most = bundle->width;
    for (int32_t p = 0; p < count; p++)
        most += part[p]->outer ? 0 : part[p]->rows;
    rm_bundle made = {bundle->vectors, .place = rm_room_take(room, most, sizeof *made.place)};
    made.value = rm_room_take(room, most * k, sizeof *made.value);
    for (int64_t j = 0; j < bundle->width && made.value; j++) {
        if (rm_part_of(&statistics->projection, bundle->place[j]))
            continue;
        memcpy(made.value + made.width * k, bundle->value + j * k, (size_t)k * sizeof *made.value);
        made.place[made.width++] = bundle->place[j];
    }
    for (int32_t p = 0, first = 0; p < count && !room->status; p++) {
        if (part[p]->outer)
            continue;
        double *x = made.value + made.width * k;
        project_tree(statistics, room, bundle, part + first, p + 1 - first, x);
        if (!room->status)
            append_rows(statistics->basic, part[p], x, &made);
        first = p + 1;
    }
    return made;
}

rm_bundle rm_bundle_project_part(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle,
                                 const rm_null_part *part)
{
    const int64_t k = bundle->vectors;
    rm_bundle made = {bundle->vectors, .place = rm_room_take(room, part->rows, sizeof *made.place)};
    made.value = rm_room_take(room, part->rows * k, sizeof *made.value);
    double *x = rm_room_take(room, part->rows * k, sizeof *x);
    if (!room->status)
        project_tree(statistics, room, bundle, &part, 1, x);
    for (int dead = 0; dead < 2 && !room->status; dead++) {
        made.live = made.width;
        for (int32_t i = 0, place = part->first; i < part->rows; i++, place++) {
            if ((statistics->basic->kind[place] == RM_DEAD) != dead || rm_largest(k, x + i * k) == 0)
                continue;
            for (int64_t v = 0; v < k; v++)
                made.value[made.width * k + v] = x[i * k + v] * rm_unit_at(statistics->basic, place);
            made.place[made.width++] = place;
        }
    }
    return made;
}
