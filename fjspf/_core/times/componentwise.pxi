# A component-wise time has four lanes: a, b, c, and a + 2b + c. The last is timed like the
# others, which gives the tabu search one number by which to place an operation.

from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars, advance
from fjspf._core.ranking cimport mixed

cdef enum:
    COMPONENTS = 3


cdef inline bint precedes(Time x, Time y) noexcept nogil:
    """Whether x ranks strictly below y."""
    cdef int64_t first = cost_of(x, 0), second = cost_of(y, 0)
    if first != second:
        return first < second
    return x.lane[1] < y.lane[1] or (x.lane[1] == y.lane[1] and x.lane[2] < y.lane[2])


cdef inline Time pack(int64_t a, int64_t b, int64_t c, int shift) noexcept nogil:
    cdef Time x
    x.lane[0], x.lane[1], x.lane[2] = <Number>a, <Number>b, <Number>c
    x.lane[3] = <Number>mixed(a, b, c)
    return x


cdef inline void unpack(Time x, int shift, int64_t* triple) noexcept nogil:
    triple[0], triple[1], triple[2] = <int64_t>x.lane[0], <int64_t>x.lane[1], <int64_t>x.lane[2]


cdef inline int64_t cost_of(Time x, int shift) noexcept nogil:
    """a + 2b + c."""
    return <int64_t>mixed(x.lane[0], x.lane[1], x.lane[2])


cdef inline double weight(Time x) noexcept nogil:
    """A number in proportion to the expected value, for comparing moves."""
    return <double>mixed(x.lane[0], x.lane[1], x.lane[2])


cdef inline Number scalar(Time x) noexcept nogil:
    """One number that grows along every path."""
    return x.lane[3]


cdef inline Number component_of(Time x, int component, int shift) noexcept nogil:
    return x.lane[component]


cdef inline Time work_from(
    Calendars calendars, int32_t machine, Time start, Time work
) noexcept nogil:
    cdef int i
    for i in range(3):
        start.lane[i] = <Number>advance(calendars, machine, start.lane[i], work.lane[i])
    start.lane[3] = mixed(start.lane[0], start.lane[1], start.lane[2])
    return start
