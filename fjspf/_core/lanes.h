/* Four floats that add and take maxima lane by lane.
 *
 * Every form below rounds alike, and whole numbers below 2^24 are exact.
 */
#ifndef FJSPF_LANES_H
#define FJSPF_LANES_H

#if !FJSPF_PORTABLE && defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))

typedef float lanes_vector __attribute__((vector_size(16), aligned(4)));
typedef struct { lanes_vector lane; } Lanes;

static inline Lanes lanes_add(Lanes x, Lanes y) { x.lane += y.lane; return x; }

static inline Lanes lanes_times(Lanes x, float y) { x.lane *= y; return x; }

/* y in the lanes where it is above x, and 0 in the others. */
static inline Lanes lanes_above(Lanes x, Lanes y) {
    typedef int bits __attribute__((vector_size(16)));
    y.lane = (lanes_vector)((bits)y.lane & (x.lane < y.lane));
    return y;
}

#ifdef __SSE2__
#include <emmintrin.h>
static inline Lanes lanes_max(Lanes x, Lanes y) { x.lane = _mm_max_ps(x.lane, y.lane); return x; }
static inline int lanes_within(Lanes x, Lanes y) {
    return (_mm_movemask_ps(_mm_cmpgt_ps(x.lane, y.lane)) & 7) == 0;
}
#define LANES_HAVE_WITHIN
#else
#include <arm_neon.h>
static inline Lanes lanes_max(Lanes x, Lanes y) {
    x.lane = (lanes_vector)vmaxq_f32((float32x4_t)x.lane, (float32x4_t)y.lane);
    return x;
}
#endif

#else /* plain C, for every other compiler and processor */

typedef struct { float lane[4]; } Lanes;

static inline Lanes lanes_add(Lanes x, Lanes y) {
    for (int i = 0; i < 4; i++) x.lane[i] += y.lane[i];
    return x;
}

static inline Lanes lanes_times(Lanes x, float y) {
    for (int i = 0; i < 4; i++) x.lane[i] *= y;
    return x;
}

static inline Lanes lanes_above(Lanes x, Lanes y) {
    for (int i = 0; i < 4; i++) y.lane[i] = x.lane[i] < y.lane[i] ? y.lane[i] : 0;
    return y;
}

static inline Lanes lanes_max(Lanes x, Lanes y) {
    for (int i = 0; i < 4; i++) x.lane[i] = x.lane[i] > y.lane[i] ? x.lane[i] : y.lane[i];
    return x;
}

#endif

#ifndef LANES_HAVE_WITHIN
/* Whether x <= y in each of the first three lanes. */
static inline int lanes_within(Lanes x, Lanes y) {
    return (x.lane[0] <= y.lane[0]) & (x.lane[1] <= y.lane[1]) & (x.lane[2] <= y.lane[2]);
}
#endif

#endif
