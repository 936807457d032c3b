cimport cython
from libc.stdint cimport int32_t

cdef enum:
    MOST_NEEDS = 8  # of one option

cdef enum:
    SETUP = 1, RUN = 2, BOTH = 3


@cython.final
cdef class Needs:
    cdef const int32_t[:, ::1] of_option
    cdef const int32_t[::1] phases, first_candidate, holder, time
    cdef readonly Py_ssize_t options, holders, times
