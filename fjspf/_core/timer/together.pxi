# Work that advances only while several holders all work.
#
# It walks through their windows, so that no table grows with the pairs of machines and people.
# A shop is refused unless every such group meets, and soon enough for these walks to be short.

from libc.math cimport INFINITY

from fjspf._core.calendars cimport HORIZON, PERIOD, PERIOD_WORK, Stretch, stretch_of_clock
from fjspf._core.needs cimport MOST_NEEDS

cdef enum:
    MOST_TOGETHER = MOST_NEEDS + 1

# A holder for each distinct calendar. With none, the work never stops.
ctypedef struct Group:
    int count
    int32_t holders[MOST_TOGETHER]


cdef inline void join(Calendars calendars, Group* group, int32_t holder) noexcept nogil:
    cdef int32_t other
    if calendars is None or holder < 0 or calendars.of_machine[holder] < 0:
        return
    for other in group.holders[:group.count]:
        if calendars.of_machine[other] == calendars.of_machine[holder]:
            return
    group.holders[group.count] = holder
    group.count += 1


cdef inline double open_for_good(Calendars calendars, int32_t holder) noexcept nogil:
    """The moment from which it never closes again, if there is one."""
    cdef const double* repeats = &calendars.repeats[calendars.of_machine[holder], 0]
    if repeats[<int>PERIOD_WORK] < repeats[<int>PERIOD]:
        return INFINITY
    return repeats[<int>HORIZON] - repeats[<int>PERIOD]


cdef double advance_together(
    Calendars calendars, Group* group, double time, double work
) noexcept nogil:
    """As `advance`, in the hours that they share."""
    cdef double opens, closes
    cdef int32_t holder
    cdef Stretch stretch
    if group.count == 1:
        return advance(calendars, group.holders[0], time, work)
    while True:
        opens, closes = time, INFINITY
        for holder in group.holders[:group.count]:
            opens = max(opens, advance(calendars, holder, time, 0))
        for holder in group.holders[:group.count]:
            if opens < open_for_good(calendars, holder):
                stretch = stretch_of_clock(calendars, holder, opens)
                closes = min(closes, stretch.offset + stretch.most)
        if opens < closes:
            if work <= closes - opens:
                return opens + work
            work -= closes - opens
        time = max(opens, closes)
