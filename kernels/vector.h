/* The vector vocabulary. Every kernel source is compiled once per variant, which one of these macros picks:
 *
 *     RM_VARIANT_AVX512   8 lanes, 32 registers
 *     RM_VARIANT_AVX2     4 lanes, 16 registers
 *     RM_VARIANT_NEON     2 lanes, 32 registers
 *     RM_VARIANT_WIDE     the AVX-512 shapes on the baseline instruction set, so any machine can test them
 *     none                2 lanes, 16 registers, any processor */
#ifndef RM_VECTOR_H
#define RM_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#if defined(RM_VARIANT_AVX512)
#include <immintrin.h>
#define VARIANT(name) rm_##name##_avx512
#define VARIANT_NAME "avx512"
#define LANES 8
#define REGISTERS 32
#elif defined(RM_VARIANT_AVX2)
#include <immintrin.h>
#define VARIANT(name) rm_##name##_avx2
#define VARIANT_NAME "avx2"
#define LANES 4
#define REGISTERS 16
#elif defined(RM_VARIANT_NEON)
#include <arm_neon.h>
#define VARIANT(name) rm_##name##_neon
#define VARIANT_NAME "neon"
#define LANES 2
#define REGISTERS 32
#elif defined(RM_VARIANT_WIDE)
#define VARIANT(name) rm_##name##_wide
#define VARIANT_NAME "wide"
#define LANES 8
#define REGISTERS 32
#else
#define VARIANT(name) rm_##name##_generic
#define VARIANT_NAME "generic"
#define LANES 2
#define REGISTERS 16
#endif

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer) ||                                   \
    __has_feature(undefined_behavior_sanitizer)
#define SANITIZED
#endif
#endif

/* A register tile is a local array whose extents are constant once the function is inlined and unrolled.
 * With a sanitizer's checks in every copy, that would take many minutes to compile. */
#if defined(SANITIZED)
#define INLINE static inline
#define UNROLL
#elif defined(__clang__)
/* Clang reports each loop that it leaves rolled; only speed is at stake. */
#pragma clang diagnostic ignored "-Wpass-failed"
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")
#endif

typedef double vector __attribute__((vector_size(8 * LANES)));
typedef int64_t lane_mask __attribute__((vector_size(8 * LANES)));
typedef double unaligned_vector __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/* The given lanes of a followed by b. */
#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (lane_mask){__VA_ARGS__})
#endif

INLINE vector load(const double *x)
{
    return *(const unaligned_vector *)x;
}

INLINE void store(double *x, vector v)
{
    *(unaligned_vector *)x = v;
}

INLINE vector zeros(void)
{
    return (vector){0};
}

INLINE vector splat(double a)
{
    return a - zeros();
}

/* c + a b */
INLINE vector add_product(vector c, vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_fmadd_pd(a, b, c);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_fmadd_pd(a, b, c);
#elif defined(RM_VARIANT_NEON)
    return vfmaq_f64(c, a, b);
#else
    return c + a * b;
#endif
}

/* c - a b */
INLINE vector subtract_product(vector c, vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_fnmadd_pd(a, b, c);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_fnmadd_pd(a, b, c);
#elif defined(RM_VARIANT_NEON)
    return vfmsq_f64(c, a, b);
#else
    return c - a * b;
#endif
}

/* (s, a) = (s + p a, a - q s) */
INLINE void shear(vector *s, vector *a, vector p, vector q)
{
    vector old = *a;
    *a = subtract_product(old, q, *s);
    *s = add_product(*s, p, old);
}

/* c + a b, rounded as one lane of add_product. */
INLINE double scalar_add_product(double c, double a, double b)
{
#if defined(RM_VARIANT_AVX512) || defined(RM_VARIANT_AVX2) || defined(RM_VARIANT_NEON)
    return __builtin_fma(a, b, c);
#else
    return c + a * b;
#endif
}

/* The lanes below `count`, which may be any number. */
INLINE lane_mask first_lanes(int64_t count)
{
#if LANES == 8
    return (lane_mask){0, 1, 2, 3, 4, 5, 6, 7} < count;
#elif LANES == 4
    return (lane_mask){0, 1, 2, 3} < count;
#else
    return (lane_mask){0, 1} < count;
#endif
}

/* a where the mask is set, b elsewhere. */
INLINE vector choose(lane_mask mask, vector a, vector b)
{
#if defined(RM_VARIANT_AVX2)
    return _mm256_blendv_pd(b, a, (vector)mask);
#else
    return (vector)(((lane_mask)a & mask) | ((lane_mask)b & ~mask));
#endif
}

/* a where `test` is zero, b elsewhere. */
INLINE vector where_zero(vector test, vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_mask_mov_pd(a, _mm512_cmp_pd_mask(test, zeros(), _CMP_NEQ_UQ), b);
#else
    return choose(test == zeros(), a, b);
#endif
}

/* Zero where test < limit, v elsewhere. */
INLINE vector zero_if_below(vector test, vector limit, vector v)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_maskz_mov_pd(_mm512_cmp_pd_mask(test, limit, _CMP_NLT_UQ), v);
#else
    return (vector)((lane_mask)v & ~(lane_mask)(test < limit));
#endif
}

/* The first 0 <= count <= LANES entries, and zeros. Nothing beyond them is touched. */
INLINE vector load_first(const double *x, int count)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), x);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_maskload_pd(x, (__m256i)first_lanes(count));
#else
    vector v = zeros();
    for (int i = 0; i < count; i++)
        v[i] = x[i];
    return v;
#endif
}

INLINE void store_first(double *x, int count, vector v)
{
#if defined(RM_VARIANT_AVX512)
    _mm512_mask_storeu_pd(x, (__mmask8)((1U << count) - 1), v);
#else
    /* AVX2's masked store is slower than this on AMD's processors. */
    UNROLL
    for (int i = 0; i < LANES; i++)
        if (i < count)
            x[i] = v[i];
#endif
}

/* Vectors that follow each other in memory. Each has `count` entries, which is LANES unless there is one. */
INLINE void load_vectors(vector *v, int vectors, int count, const double *x)
{
    UNROLL
    for (int i = 0; i < vectors; i++)
        v[i] = count == LANES ? load(x + i * LANES) : load_first(x, count);
}

INLINE void store_vectors(const vector *v, int vectors, int count, double *x)
{
    UNROLL
    for (int i = 0; i < vectors; i++)
        if (count == LANES)
            store(x + i * LANES, v[i]);
        else
            store_first(x, count, v[i]);
}

INLINE vector magnitude(vector v)
{
    return (vector)((lane_mask)v & INT64_MAX);
}

INLINE vector larger(vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_max_pd(a, b);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_max_pd(a, b);
#elif defined(RM_VARIANT_NEON)
    return vmaxq_f64(a, b);
#else
    return choose(a > b, a, b);
#endif
}

INLINE vector smaller(vector a, vector b)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_min_pd(a, b);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_min_pd(a, b);
#elif defined(RM_VARIANT_NEON)
    return vminq_f64(a, b);
#else
    return choose(a < b, a, b);
#endif
}

/* a with the sign of b, for a >= 0. */
INLINE vector with_sign(vector a, vector b)
{
    return (vector)((lane_mask)a | ((lane_mask)b & INT64_MIN));
}

INLINE vector square_root(vector v)
{
#if defined(RM_VARIANT_AVX512)
    return _mm512_sqrt_pd(v);
#elif defined(RM_VARIANT_AVX2)
    return _mm256_sqrt_pd(v);
#elif defined(RM_VARIANT_NEON)
    return vsqrtq_f64(v);
#else
    for (int i = 0; i < LANES; i++)
        v[i] = sqrt(v[i]);
    return v;
#endif
}

#endif
