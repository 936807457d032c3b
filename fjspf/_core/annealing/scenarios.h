/* LANES floats, one for each scenario.
 *
 * Every form below does the same arithmetic in the same order, so results never depend on the form.
 */
#ifndef FJSPF_SCENARIOS_H
#define FJSPF_SCENARIOS_H

#include <stdint.h>
#include <string.h>

#if !FJSPF_PORTABLE && defined(__GNUC__) && defined(__AVX2__) && LANES >= 8

#include <immintrin.h>
#define WIDTH 8
typedef float Part __attribute__((vector_size(32), aligned(4)));
#define part_max _mm256_max_ps
#define part_min _mm256_min_ps
#define part_if_below(x, y, z) _mm256_and_ps(_mm256_cmp_ps(x, y, _CMP_LT_OQ), z)
#define part_rows(table, at, k) _mm256_set_m128(_mm_loadu_ps(table + at[k + 4]), _mm_loadu_ps(table + at[k]))
#define part_whole _mm256_cvttps_epi32
#define part_unpacklo _mm256_unpacklo_ps
#define part_unpackhi _mm256_unpackhi_ps
#define part_shuffle _mm256_shuffle_ps

#elif !FJSPF_PORTABLE && defined(__GNUC__) && defined(__SSE2__) && LANES >= 4

#include <emmintrin.h>
#define WIDTH 4
typedef float Part __attribute__((vector_size(16), aligned(4)));
#define part_max _mm_max_ps
#define part_min _mm_min_ps
#define part_if_below(x, y, z) _mm_and_ps(_mm_cmplt_ps(x, y), z)
#define part_rows(table, at, k) _mm_loadu_ps(table + at[k])
#define part_whole _mm_cvttps_epi32
#define part_unpacklo _mm_unpacklo_ps
#define part_unpackhi _mm_unpackhi_ps
#define part_shuffle _mm_shuffle_ps

#else /* plain C, which compilers for other processors vectorise themselves */

#define WIDTH 1
typedef float Part;
static inline Part part_max(Part x, Part y) { return x > y ? x : y; }
static inline Part part_min(Part x, Part y) { return x < y ? x : y; }
static inline Part part_if_below(Part x, Part y, Part z) { return x < y ? z : 0; }

#endif

#define PARTS (LANES / WIDTH)
#define EACH_PART for (int i = 0; i < PARTS; i++)
#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

typedef struct { Part lane[PARTS]; } Time;

INLINE Time plus(Time x, Time y) { EACH_PART x.lane[i] += y.lane[i]; return x; }
INLINE Time minus(Time x, Time y) { EACH_PART x.lane[i] -= y.lane[i]; return x; }
INLINE Time times(Time x, Time y) { EACH_PART x.lane[i] *= y.lane[i]; return x; }
INLINE Time over(Time x, Time y) { EACH_PART x.lane[i] /= y.lane[i]; return x; }
INLINE Time later(Time x, Time y) { EACH_PART x.lane[i] = part_max(x.lane[i], y.lane[i]); return x; }
INLINE Time sooner(Time x, Time y) { EACH_PART x.lane[i] = part_min(x.lane[i], y.lane[i]); return x; }

INLINE Time everywhere(float value) {
    Time x;
    EACH_PART x.lane[i] = value - (Part){0};
    return x;
}

/* z in the lanes where x is below y, and 0 in the others. */
INLINE Time if_below(Time x, Time y, Time z) {
    EACH_PART z.lane[i] = part_if_below(x.lane[i], y.lane[i], z.lane[i]);
    return z;
}

/* Adds the upper half of the lanes to the lower half, until one is left. */
INLINE float mean(Time x) {
    float lane[WIDTH];
    if (PARTS > 16) for (int i = 0; i < 16; i++) x.lane[i] += x.lane[(i + 16) % PARTS];
    if (PARTS > 8) for (int i = 0; i < 8; i++) x.lane[i] += x.lane[(i + 8) % PARTS];
    if (PARTS > 4) for (int i = 0; i < 4; i++) x.lane[i] += x.lane[(i + 4) % PARTS];
    if (PARTS > 2) for (int i = 0; i < 2; i++) x.lane[i] += x.lane[(i + 2) % PARTS];
    if (PARTS > 1) x.lane[0] += x.lane[1 % PARTS];
    memcpy(lane, &x, sizeof lane);
    if (WIDTH > 4) for (int i = 0; i < 4; i++) lane[i] += lane[(i + 4) % WIDTH];
    if (WIDTH > 2) for (int i = 0; i < 2; i++) lane[i] += lane[(i + 2) % WIDTH];
    if (WIDTH > 1) lane[0] += lane[1 % WIDTH];
    return lane[0] * (1.0f / LANES);
}

INLINE Time from_floats(const float *floats) {
    Time x;
    EACH_PART x.lane[i] = ((const Part *)floats)[i];
    return x;
}

/* A float's bits, read as a whole number, are nearly its logarithm (Schraudolph 1999). */
#if WIDTH == 1
typedef int32_t Whole;
#define to_whole(x) ((Whole)(x))
#define from_whole(x) ((Part)(x))
#else
typedef int32_t Whole __attribute__((vector_size(4 * WIDTH)));
#define to_whole(x) __builtin_convertvector(x, Whole)
#define from_whole(x) __builtin_convertvector(x, Part)
#endif

/* The exponential function to within 0.3%, for x from -80 to 80. */
INLINE Time exponential(Time x) {
    EACH_PART {
        Part power = x.lane[i] * 1.442695f + 127, whole_power;
        Whole exponent = to_whole(power), bits = exponent << 23;
        Part rest = power - from_whole(exponent);
        memcpy(&whole_power, &bits, sizeof bits);
        x.lane[i] = whole_power * (1 + rest * (0.6565f + 0.3435f * rest));
    }
    return x;
}

typedef struct { Time first, second, between; } Row;

/* For each lane, the first three of the four floats in that row of the table. */
INLINE Row look_up(const float *table, Time rows) {
    Row row;
#if WIDTH == 1
    EACH_PART {
        const float *found = table + 4 * (int32_t)rows.lane[i];
        row.first.lane[i] = found[0], row.second.lane[i] = found[1], row.between.lane[i] = found[2];
    }
#else
    typedef int32_t Indices __attribute__((vector_size(4 * WIDTH)));
    EACH_PART {
        Indices at = (Indices)part_whole(rows.lane[i]) * 4;
        Part p = part_rows(table, at, 0), q = part_rows(table, at, 1);
        Part r = part_rows(table, at, 2), s = part_rows(table, at, 3);
        Part low = part_unpacklo(p, q), other = part_unpacklo(r, s);
        row.first.lane[i] = part_shuffle(low, other, 0x44);
        row.second.lane[i] = part_shuffle(low, other, 0xEE);
        row.between.lane[i] = part_shuffle(part_unpackhi(p, q), part_unpackhi(r, s), 0x44);
    }
#endif
    return row;
}

#endif
