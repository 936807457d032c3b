# A time under the rank rule: a TFN is one integer, so add is + and max is max.
#
# A key holds a + 2b + c, then b, then c, the last two in `shift` bits each. Where that does not
# fit, `shift` is 0 and the key is a + 2b + c alone.


from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars
from fjspf._core.ranking cimport mixed

ctypedef int64_t Time
ctypedef int64_t Number

cdef object TIME_DTYPE = "i8"

cdef enum:
    COMPONENTS = 1


cdef inline Time plus(Time x, Time y) noexcept nogil:
    return x + y


cdef inline Time later(Time x, Time y) noexcept nogil:
    return x if x > y else y


cdef inline bint within(Time x, Time y) noexcept nogil:
    """Whether x is over by y."""
    return x <= y


cdef inline bint precedes(Time x, Time y) noexcept nogil:
    """Whether x ranks strictly below y."""
    return x < y


cdef inline Time pack(int64_t a, int64_t b, int64_t c, int shift) noexcept nogil:
    if shift == 0:
        return mixed(a, b, c)
    return mixed(a, b, c) << (2 * shift) | b << shift | c


cdef inline void unpack(Time x, int shift, int64_t* triple) noexcept nogil:
    cdef int64_t mask = (<int64_t>1 << shift) - 1
    triple[1] = x >> shift & mask
    triple[2] = x & mask
    triple[0] = cost_of(x, shift) - mixed(<int64_t>0, triple[1], triple[2])


cdef inline int64_t cost_of(Time x, int shift) noexcept nogil:
    """a + 2b + c."""
    return x >> (2 * shift)


cdef inline double weight(Time x) noexcept nogil:
    """A number in proportion to the expected value, for comparing moves."""
    return <double>x


cdef inline Number scalar(Time x) noexcept nogil:
    """One number that grows along every path."""
    return x


cdef inline Number component_of(Time x, int component, int shift) noexcept nogil:
    return cost_of(x, shift)


cdef inline Time out_of_reach(Time path, Time longest) noexcept nogil:
    """The components of `longest` that `path` falls short of. A critical path has none here."""
    return 0


cdef inline Time work_from(
    Calendars calendars, int32_t machine, Time start, Time work
) noexcept nogil:
    """The rank rule knows no calendars."""
    return start + work
