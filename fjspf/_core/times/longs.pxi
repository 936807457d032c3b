# A time under the component-wise rule, for times too long for floats to hold exactly.


from libc.stdint cimport int64_t

ctypedef int64_t Number

ctypedef struct Time:
    int64_t lane[4]

cdef object TIME_DTYPE = [("lane", "i8", 4)]


cdef inline Time plus(Time x, Time y) noexcept nogil:
    cdef int i
    for i in range(4):
        x.lane[i] += y.lane[i]
    return x


cdef inline Time later(Time x, Time y) noexcept nogil:
    cdef int i
    for i in range(4):
        x.lane[i] = max(x.lane[i], y.lane[i])
    return x


cdef inline bint within(Time x, Time y) noexcept nogil:
    return x.lane[0] <= y.lane[0] and x.lane[1] <= y.lane[1] and x.lane[2] <= y.lane[2]


cdef inline Time out_of_reach(Time path, Time longest) noexcept nogil:
    """The components of `longest` that `path` falls short of, and 0 for the others."""
    cdef int i
    for i in range(4):
        path.lane[i] = longest.lane[i] if path.lane[i] < longest.lane[i] else 0
    return path


include "componentwise.pxi"
