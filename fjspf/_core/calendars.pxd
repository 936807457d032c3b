cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport int32_t

cdef enum:
    HORIZON, PERIOD, PERIOD_WORK

# In a window, the clock time is the working time plus `offset`. It closes at `most` working time.
ctypedef struct Stretch:
    double offset, most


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
    cdef Stretch stretch = stretch_of_clock(calendars, machine, time)
    return min(time - stretch.offset, stretch.most)


cdef inline double moment_of(
    Calendars calendars, int32_t machine, double worked, bint ending
) noexcept nogil:
    """When it has been open so long: as a window closes if `ending`, else as the next opens."""
    return worked + stretch_of_work(calendars, machine, worked, ending).offset


cdef inline Stretch stretch_of_clock(
    Calendars calendars, int32_t machine, double time
) noexcept nogil:
    """The last window to open by that time."""
    cdef int32_t calendar = calendars.of_machine[machine] if machine >= 0 else -1
    if calendar < 0:
        return Stretch(0, INFINITY)
    cdef double horizon = calendars.repeats[calendar, HORIZON], periods = 0
    cdef double period = calendars.repeats[calendar, PERIOD]
    if time >= horizon:
        periods = floor((time - horizon) / period) + 1
    cdef double skipped = periods * period
    cdef int32_t window = calendars.first_window[calendar], half
    cdef int32_t count = calendars.first_window[calendar + 1] - window
    while count > 1:
        half = count >> 1
        window += half if calendars.opens[window + half] <= time - skipped else 0
        count -= half
    cdef double opens = calendars.opens[window]
    cdef double worked = calendars.worked[window]
    worked += periods * calendars.repeats[calendar, PERIOD_WORK]
    return Stretch(skipped + opens - worked, worked + (calendars.closes[window] - opens))


cdef inline Stretch stretch_of_work(
    Calendars calendars, int32_t machine, double worked, bint ending
) noexcept nogil:
    """The window in which the machine has been open so long."""
    cdef int32_t calendar = calendars.of_machine[machine] if machine >= 0 else -1
    if calendar < 0:
        return Stretch(0, INFINITY)
    cdef int32_t window = calendars.first_window[calendar], half
    cdef int32_t last = calendars.first_window[calendar + 1] - 1, count = last + 1 - window
    cdef double total = calendars.worked[last] + (calendars.closes[last] - calendars.opens[last])
    cdef double each = calendars.repeats[calendar, PERIOD_WORK], periods = 0, before
    if worked >= total:
        periods = ceil((worked - total) / each) if ending else floor((worked - total) / each) + 1
    cdef double skipped = periods * each
    worked -= skipped
    while count > 1:
        half = count >> 1
        before = calendars.worked[window + half]
        window += half if (before < worked if ending else before <= worked) else 0
        count -= half
    before = calendars.worked[window]
    cdef double most = skipped + before + (calendars.closes[window] - calendars.opens[window])
    cdef double opens = calendars.opens[window] + periods * calendars.repeats[calendar, PERIOD]
    return Stretch(opens - (skipped + before), most)
