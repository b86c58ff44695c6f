/* The part of the vector vocabulary that moves values between lanes. */
#ifndef RM_LANES_H
#define RM_LANES_H

#include "vector.h"

/* Lane k in every lane. */
INLINE vector splat_lane(vector v, int k)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_permutexvar_pd(_mm512_set1_epi64(k), v);
#elif defined(RM_VARIANT_AVX2)
    __m256i halves = _mm256_set1_epi64x(0x100000000 + k * 0x200000002);
    return (vector)_mm256_permutevar8x32_ps((__m256)v, halves);
#else
    return splat(v[k]);
#endif
}

INLINE double sum_of_lanes(vector v)
{
#if LANES == 8
    v += SHUFFLE(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
    v += SHUFFLE(v, v, 2, 3, 0, 1, 6, 7, 4, 5);
#elif LANES == 4
    v += SHUFFLE(v, v, 2, 3, 0, 1);
#endif
    return v[0] + v[1];
}

INLINE double largest_lane(vector v)
{
#if LANES == 8
    v = larger(v, SHUFFLE(v, v, 4, 5, 6, 7, 0, 1, 2, 3));
    v = larger(v, SHUFFLE(v, v, 2, 3, 0, 1, 6, 7, 4, 5));
#elif LANES == 4
    v = larger(v, SHUFFLE(v, v, 2, 3, 0, 1));
#endif
    return v[0] > v[1] ? v[0] : v[1];
}

/* Whether a < b in some lane. */
INLINE bool any_below(vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) != 0;
#elif defined(RM_VARIANT_AVX2)
    return _mm256_movemask_pd((vector)(a < b)) != 0;
#else
    bool any = false;
    for (int i = 0; i < LANES; i++)
        any |= a[i] < b[i];
    return any;
#endif
}

/* In each lane, the sum of the lanes before it. Nothing is subtracted, so small sums keep their digits. */
INLINE vector sums_before(vector v)
{
#if defined(RM_VARIANT_AVX512)
    __m512i none = _mm512_setzero_si512();
    v = (vector)_mm512_alignr_epi64((__m512i)v, none, 7) + (vector)_mm512_alignr_epi64((__m512i)v, none, 6);
    v += (vector)_mm512_alignr_epi64((__m512i)v, none, 6);
    return v + (vector)_mm512_alignr_epi64((__m512i)v, none, 4);
#elif LANES == 8
    v = SHUFFLE(zeros(), v, 7, 8, 9, 10, 11, 12, 13, 14) + SHUFFLE(zeros(), v, 6, 7, 8, 9, 10, 11, 12, 13);
    v += SHUFFLE(zeros(), v, 6, 7, 8, 9, 10, 11, 12, 13);
    return v + SHUFFLE(zeros(), v, 4, 5, 6, 7, 8, 9, 10, 11);
#elif LANES == 4
    vector by_two = SHUFFLE(zeros(), v, 2, 3, 4, 5);
    return SHUFFLE(by_two, v, 1, 4, 3, 6) + by_two + SHUFFLE(zeros(), by_two, 0, 4, 2, 6);
#else
    return SHUFFLE(zeros(), v, 0, 2);
#endif
}

/* Exchanges lane j of v[i] with lane i of v[j]. */
INLINE void transpose(vector *v)
{
    vector t[LANES];
#if LANES == 8
    UNROLL
    for (int i = 0; i < 8; i += 2) {
        t[i] = SHUFFLE(v[i], v[i + 1], 0, 8, 2, 10, 4, 12, 6, 14);
        t[i + 1] = SHUFFLE(v[i], v[i + 1], 1, 9, 3, 11, 5, 13, 7, 15);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        int first = i + (i & 2);
        v[first] = SHUFFLE(t[first], t[first + 2], 0, 1, 4, 5, 8, 9, 12, 13);
        v[first + 2] = SHUFFLE(t[first], t[first + 2], 2, 3, 6, 7, 10, 11, 14, 15);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        t[i] = SHUFFLE(v[i], v[i + 4], 0, 1, 4, 5, 8, 9, 12, 13);
        t[i + 4] = SHUFFLE(v[i], v[i + 4], 2, 3, 6, 7, 10, 11, 14, 15);
    }
#elif LANES == 4
    vector even = SHUFFLE(v[0], v[1], 0, 4, 2, 6), next_even = SHUFFLE(v[2], v[3], 0, 4, 2, 6);
    vector odd = SHUFFLE(v[0], v[1], 1, 5, 3, 7), next_odd = SHUFFLE(v[2], v[3], 1, 5, 3, 7);
    t[0] = SHUFFLE(even, next_even, 0, 1, 4, 5);
    t[1] = SHUFFLE(odd, next_odd, 0, 1, 4, 5);
    t[2] = SHUFFLE(even, next_even, 2, 3, 6, 7);
    t[3] = SHUFFLE(odd, next_odd, 2, 3, 6, 7);
#else
    t[0] = SHUFFLE(v[0], v[1], 0, 2);
    t[1] = SHUFFLE(v[0], v[1], 1, 3);
#endif
    UNROLL
    for (int i = 0; i < LANES; i++)
        v[i] = t[i];
}

#endif
