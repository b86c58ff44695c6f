/* Gram matrices from the entries of Z and Y. */
#include "statistics/gram/gram.h"

double rm_bundle_noise(const rm_noise *noise, const rm_bundle *bundle, int32_t vector)
{
    return rm_noise_size(noise, bundle->width, bundle->place, bundle->value + vector, bundle->vectors);
}

/* Z on the bundle's live places, or NULL. */
static double *gather_inverse(const rm_inverse *inverse, rm_room *room, const rm_bundle *bundle,
                              int32_t *position)
{
    const int64_t live = bundle->live;
    const rm_inverse_supernode *supernode = NULL;
    double *z = NULL;
    for (int64_t i = 0; i < live; i++) {
        const int32_t place = bundle->place[i];
        if (!supernode || place >= supernode->first + supernode->pivots) {
            supernode = &inverse->supernode[inverse->owner[place]];
            if (!rm_inverse_locate(supernode, (int32_t)(live - i), bundle->place + i, position + i))
                return NULL;
        }
        if (!z && !(z = rm_room_take(room, live * live, sizeof *z)))
            return NULL;
        const double *row = rm_inverse_row(supernode, place);
        for (int64_t j = i; j < live; j++)
            z[i * live + j] = z[j * live + i] = row[position[j]];
    }
    return z;
}

static bool add_inverse(const rm_inverse *inverse, rm_room *room, const rm_bundle *bundle, double *gram)
{
    const int64_t k = bundle->vectors, live = bundle->live;
    int32_t *position = rm_room_take(room, live, sizeof *position);
    if (!position || live == 0)
        return position != NULL;
    if (k == 1)
        return rm_inverse_form(inverse, bundle->live, bundle->place, bundle->value, position, gram);
    const double *z = gather_inverse(inverse, room, bundle, position);
    double *product = z ? rm_room_take(room, live * k, sizeof *product) : NULL;
    if (!product)
        return false;
    rm_room_multiply(room, false, false, live, k, live, 1, z, live, bundle->value, k, 0, product, k);
    rm_room_multiply(room, true, false, k, k, live, 1, bundle->value, k, product, k, 0, gram, k);
    return true;
}

double *rm_bundle_times(rm_tall y, rm_room *room, const rm_bundle *bundle, int64_t columns)
{
    enum { PANEL = 64 };
    const int64_t k = bundle->vectors;
    double *product = rm_room_zeros(room, k * columns);
    double *gathered =
        k > 1 ? rm_room_take(room, rm_least(PANEL, bundle->width) * columns, sizeof *gathered) : NULL;
    for (int64_t top = 0; product && top < bundle->width && !room->status; top += gathered ? PANEL : 1) {
        if (!gathered) {
            room->context->kernels->add_multiple(columns, bundle->value[top],
                                                 y.value + bundle->place[top] * y.stride, product);
            continue;
        }
        const int64_t rows = rm_least(PANEL, bundle->width - top);
        for (int64_t i = 0; i < rows; i++)
            memcpy(gathered + i * columns, y.value + bundle->place[top + i] * y.stride,
                   (size_t)columns * sizeof *gathered);
        rm_room_multiply(room, true, false, k, columns, rows, 1, bundle->value + top * k, k, gathered,
                         columns, 1, product, columns);
    }
    return room->status ? NULL : product;
}

void rm_gram_add_signed(const rm_statistics *statistics, rm_room *room, int64_t columns, double sign,
                        const double *product, rm_gram gram)
{
    const int64_t k = gram.vectors, negative = statistics->border.rows;
    const double *rest = product + negative;
    if (k == 1) {
        *gram.value += sign * (rm_dot(columns - negative, rest, rest) - rm_dot(negative, product, product));
        return;
    }
    rm_room_multiply(room, false, true, k, k, negative, -sign, product, columns, product, columns, 1,
                     gram.value, k);
    rm_room_multiply(room, false, true, k, k, columns - negative, sign, rest, columns, rest, columns, 1,
                     gram.value, k);
}

void rm_gram_add_low_rank(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle,
                          int32_t columns, rm_gram gram)
{
    const double *product = columns > 0 ? rm_bundle_times(statistics->y, room, bundle, columns) : NULL;
    if (!product)
        return;
    for (int32_t v = 0; v < bundle->vectors; v++) {
        const double *own = product + (int64_t)v * columns;
        gram.error[v] +=
            rm_sum_error(0, rm_bundle_noise(&statistics->y_noise, bundle, v), rm_dot(columns, own, own));
    }
    rm_gram_add_signed(statistics, room, columns, 1, product, gram);
}

bool rm_gram_by_sums(const rm_statistics *statistics, rm_room *room, const rm_bundle *bundle, rm_gram gram)
{
    if (!add_inverse(&statistics->inverse, room, bundle, gram.value))
        return false;
    for (int32_t v = 0; v < bundle->vectors; v++)
        gram.error[v] += rm_sum_error(rm_bundle_noise(&statistics->z_noise, bundle, v), 0, 0);
    rm_gram_add_low_rank(statistics, room, bundle, statistics->y.columns, gram);
    return true;
}
