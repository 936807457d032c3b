# Rough logarithms from plain arithmetic. The C library's may differ from one machine to another.

from libc.stdint cimport int32_t
from libc.string cimport memcpy


cdef inline float rough_log(float x) noexcept nogil:
    """The natural logarithm of a positive number, to within 0.004."""
    cdef int32_t bits, exponent
    memcpy(&bits, &x, sizeof(float))
    exponent, bits = (bits >> 23) - 127, bits & 0x7FFFFF
    cdef float share = bits * <float>(1.0 / (1 << 23))
    return <float>0.6931472 * (exponent + share + <float>0.3466 * share * (1 - share))


cdef inline double rough_exp(double x) noexcept nogil:
    """For x from -10 to 10, to within a few percent."""
    cdef double power = 1 + x / 4096
    cdef int _
    for _ in range(12):
        power *= power
    return power
