# SplitMix64 (Steele, Lea and Flood 2014): one word of state, and the same stream everywhere.

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int32_t random_below(uint64_t* state, int32_t count) noexcept nogil:
    return <int32_t>(((random_bits(state) >> 32) * <uint64_t>count) >> 32)


cdef inline double random_share(uint64_t* state) noexcept nogil:
    """Uniform from 0 up to, but not including, 1."""
    return <double><long long>(random_bits(state) >> 11) / 9007199254740992.0
