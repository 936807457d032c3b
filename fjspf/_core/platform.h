/* The little that differs between systems: the clock, the scheduler, the processor and the build's switches. */
#ifndef FJSPF_PLATFORM_H
#define FJSPF_PLATFORM_H

#ifndef FJSPF_CHECKED
#define FJSPF_CHECKED 0
#endif

static inline int fjspf_has_avx2(void) {
#if !FJSPF_PORTABLE && defined(__GNUC__) && defined(__x86_64__)
    return __builtin_cpu_supports("avx2") != 0;
#else
    return 0;
#endif
}

#ifdef __GNUC__
#define fjspf_prefetch(address) __builtin_prefetch(address)
#else
#define fjspf_prefetch(address) ((void)0)
#endif

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h>

#define fjspf_give_way SwitchToThread

static inline double fjspf_clock(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}
#else
#include <sched.h>
#include <time.h>

#define fjspf_give_way sched_yield

static inline double fjspf_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
