cimport cython
from libc.stdint cimport int32_t

cdef enum:
    FAMILY, ROW, COLUMN, OWN


@cython.final
cdef class Setups:
    cdef const int32_t[:, ::1] keys
    cdef const int32_t[::1] cells
    cdef readonly Py_ssize_t count, times  # how many keys there are, and how many setup times


cdef inline int32_t setup_between(Setups setups, int32_t before, int32_t option) noexcept nogil:
    """Which setup time comes before `option`: a listed changeover, none, or its own."""
    cdef int32_t listed = setups.cells[setups.keys[before, ROW] + setups.keys[option, COLUMN]]
    return listed if listed or alike(setups, before, option) else setups.keys[option, OWN]


cdef inline bint alike(Setups setups, int32_t x, int32_t y) noexcept nogil:
    return setups.keys[x, FAMILY] == setups.keys[y, FAMILY]
