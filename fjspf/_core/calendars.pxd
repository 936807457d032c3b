cimport cython
from libc.math cimport ceil, floor
from libc.stdint cimport int32_t

cdef enum:
    HORIZON, PERIOD, PERIOD_WORK


@cython.final
cdef class Calendars:
    cdef const int32_t[::1] of_machine, first_window
    cdef const double[::1] opens, closes, worked  # the last is the working time before a window
    cdef const double[:, ::1] repeats
    cdef readonly Py_ssize_t machines


cdef inline double advance(
    Calendars calendars, int32_t machine, double time, double work
) noexcept nogil:
    """When `work` is done, if it begins at the first working moment from `time` on."""
    cdef double worked = worked_by(calendars, machine, time) + work
    return max(time, moment_of(calendars, machine, worked, work > 0))


cdef inline double worked_by(Calendars calendars, int32_t machine, double time) noexcept nogil:
    """How long the machine has been open at that time."""
    cdef int32_t calendar = calendars.of_machine[machine]
    if calendar < 0:
        return time
    cdef double horizon = calendars.repeats[calendar, HORIZON], earlier = 0, periods
    if time >= horizon:
        periods = floor((time - horizon) / calendars.repeats[calendar, PERIOD]) + 1
        time -= periods * calendars.repeats[calendar, PERIOD]
        earlier = periods * calendars.repeats[calendar, PERIOD_WORK]
    cdef int32_t window = calendars.first_window[calendar], half
    cdef int32_t count = calendars.first_window[calendar + 1] - window
    while count > 1:
        half = count >> 1
        window += half if calendars.opens[window + half] <= time else 0
        count -= half
    earlier += calendars.worked[window]
    return earlier + (min(time, calendars.closes[window]) - calendars.opens[window])


cdef inline double moment_of(
    Calendars calendars, int32_t machine, double worked, bint ending
) noexcept nogil:
    """When it has been open so long: as a window closes if `ending`, else as the next opens."""
    cdef int32_t calendar = calendars.of_machine[machine]
    if calendar < 0:
        return worked
    cdef int32_t window = calendars.first_window[calendar], half
    cdef int32_t last = calendars.first_window[calendar + 1] - 1, count = last + 1 - window
    cdef double total = calendars.worked[last] + (calendars.closes[last] - calendars.opens[last])
    cdef double periods = 0, before
    if worked >= total:
        periods = (worked - total) / calendars.repeats[calendar, PERIOD_WORK]
        periods = ceil(periods) if ending else floor(periods) + 1
        worked -= periods * calendars.repeats[calendar, PERIOD_WORK]
    while count > 1:
        half = count >> 1
        before = calendars.worked[window + half]
        window += half if (before < worked if ending else before <= worked) else 0
        count -= half
    before = periods * calendars.repeats[calendar, PERIOD]
    return before + calendars.opens[window] + (worked - calendars.worked[window])
