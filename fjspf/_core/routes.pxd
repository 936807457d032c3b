cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Routes:
    cdef const int32_t[::1] job, job_start, option_start, machine, part_start, parts
    cdef int32_t operations

    cdef int check_plan(self, const int32_t[::1] order, const int32_t[::1] choice) except -1
    cdef int check_choice(self, const int32_t[::1] choice) except -1
    cdef int check_turns(self, const int32_t[::1] jobs) except -1
    cdef bint has_its_parts(self, int32_t job, const int32_t* turn) noexcept


cdef inline int32_t option_on(Routes routes, int32_t v, int32_t machine) noexcept nogil:
    """Operation v's option on a machine, or -1. Its options are sorted by machine."""
    cdef int32_t option = routes.option_start[v], half
    cdef int32_t count = routes.option_start[v + 1] - option
    while count > 1:
        half = count >> 1
        option += half if routes.machine[option + half] <= machine else 0
        count -= half
    return option if routes.machine[option] == machine else -1
