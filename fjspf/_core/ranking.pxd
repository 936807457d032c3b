# The core's one statement of how much a, b and c count for.

from libc.stdint cimport int64_t

ctypedef fused Part:
    int64_t
    float
    double


cdef inline Part mixed(Part a, Part b, Part c) noexcept nogil:
    """Four times the expected value."""
    return (a + c) + (b + b)
