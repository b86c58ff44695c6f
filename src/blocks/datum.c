/* Gram and Schmidt's method, twice over, with the longest vector first. */
#include "blocks/datum.h"

#include <math.h>

/* A unit null vector that is no longer than this on the marked unknowns does not move them. */
static const double least_touch = 1e-8;

static double *vector(const rm_null_vectors *null, int32_t k)
{
    return null->v + k * null->length;
}

static double dot(const rm_null_vectors *null, int role, const double *a, const double *b)
{
    double sum = 0;
    for (int64_t j = 0; j < null->length; j++)
        sum += null->role[j] >= role ? a[j] * b[j] : 0;
    return sum;
}

static void add_up(const rm_null_vectors *null, int32_t count, double *values)
{
    if (null->add_up)
        null->add_up(null->data, count, values);
}

static double norm(const rm_null_vectors *null, const double *x)
{
    double square = dot(null, RM_COUNTED, x, x);
    add_up(null, 1, &square);
    return sqrt(square);
}

/* Takes from x its part along the vectors first .. end - 1, which are orthonormal in that role. */
static void remove_part(const rm_null_vectors *null, int role, int32_t first, int32_t end, double *x)
{
    for (int pass = 0; pass < 2; pass++) {
        for (int32_t k = first; k < end; k++)
            null->work[k] = dot(null, role, vector(null, k), x);
        add_up(null, end - first, null->work + first);
        for (int32_t k = first; k < end; k++)
            for (int64_t j = 0; j < null->length && null->work[k] != 0; j++)
                x[j] -= null->work[k] * vector(null, k)[j];
    }
}

static void divide(const rm_null_vectors *null, int32_t k, double length)
{
    for (int64_t j = 0; j < null->length && length > 0; j++)
        vector(null, k)[j] /= length;
}

/* Brings the vector that moves the marked unknowns most to the place null->marked, and gives its length. */
static double fetch_longest(const rm_null_vectors *null)
{
    int32_t best = null->marked;
    for (int32_t k = null->marked; k < null->count; k++)
        null->work[k] = dot(null, RM_MARKED, vector(null, k), vector(null, k));
    add_up(null, null->count - null->marked, null->work + null->marked);
    for (int32_t k = null->marked; k < null->count; k++)
        best = null->work[k] > null->work[best] ? k : best;
    for (int64_t j = 0; j < null->length; j++) {
        const double held = vector(null, null->marked)[j];
        vector(null, null->marked)[j] = vector(null, best)[j];
        vector(null, best)[j] = held;
    }
    return sqrt(null->work[best]);
}

static double orthonormalize_from(const rm_null_vectors *null, int32_t first)
{
    double growth = 1;
    for (int32_t k = first; k < null->count; k++) {
        const double before = norm(null, vector(null, k));
        remove_part(null, RM_COUNTED, first, k, vector(null, k));
        const double after = norm(null, vector(null, k));
        divide(null, k, after);
        growth = fmax(growth, before / after);
    }
    return growth;
}

double rm_null_vectors_orthonormalize(const rm_null_vectors *null)
{
    return orthonormalize_from(null, 0);
}

double rm_null_vectors_settle(rm_null_vectors *null)
{
    double growth = 1;
    for (null->marked = 0; null->marked < null->count; null->marked++) {
        const double length = fetch_longest(null);
        if (!(length > least_touch))
            break;
        growth = fmax(growth, 1 / length);
        divide(null, null->marked, length);
        for (int32_t k = null->marked + 1; k < null->count; k++)
            remove_part(null, RM_MARKED, null->marked, null->marked + 1, vector(null, k));
    }
    for (int32_t k = null->marked; k < null->count; k++)
        for (int64_t j = 0; j < null->length; j++)
            vector(null, k)[j] = null->role[j] == RM_MARKED ? 0 : vector(null, k)[j];
    growth *= orthonormalize_from(null, null->marked);
    for (int32_t k = 0; k < null->marked; k++)
        remove_part(null, RM_COUNTED, null->marked, null->count, vector(null, k));
    return growth;
}

double rm_null_vectors_project(const rm_null_vectors *null, double *x)
{
    const double before = norm(null, x);
    remove_part(null, RM_MARKED, 0, null->marked, x);
    remove_part(null, RM_COUNTED, null->marked, null->count, x);
    return before > 0 ? before / norm(null, x) : 1;
}
