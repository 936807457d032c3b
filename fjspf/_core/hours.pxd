cimport cython
from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars

cdef enum:
    ALWAYS_OPEN = 0  # the first table
    REMEMBERED = 4096  # pairs of tables whose intersection is found without the GIL

# A table has `steps` rows that go by the clock, and then as many that go by working time.
ctypedef struct Table:
    int32_t by_clock, by_work  # where those begin
    float per_step, last_step


@cython.final
cdef class Hours:
    cdef Calendars calendars
    cdef double base, unit, horizon
    cdef int32_t most_steps, rows_used
    cdef float under
    cdef int32_t[::1] of_holder
    cdef Table[::1] tables
    cdef float[:, ::1] rows
    cdef list members  # of each table: a holder for each calendar that it combines
    cdef dict numbers  # the other way round
    cdef int64_t pair[REMEMBERED]
    cdef int32_t common[REMEMBERED]

    cdef int32_t table_of(self, frozenset holders) except -1
    cdef object windows_of(self, const int32_t[::1] holders)
    cdef Table tabulate(self, const double[:, ::1] windows) except *
    cdef void remember(self, int32_t place, int32_t table, int32_t other) noexcept


cdef inline int32_t common_hours(Hours hours, int32_t table, int32_t other) noexcept nogil:
    """The table of the hours that both are open. Each set of calendars is intersected once."""
    if table == other or other == ALWAYS_OPEN:
        return table
    cdef int32_t place = <int32_t>((61 * <int64_t>table + other) % <int32_t>REMEMBERED)
    if hours.pair[place] != (<int64_t>table << 32) + other:
        with gil:
            hours.remember(place, table, other)
    return hours.common[place]
