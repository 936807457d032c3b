"""Calendars as look-up tables, with which the annealer turns clock time into working time and back.

A table goes in equal steps, none longer than a window, so that a step meets two windows at most.
Its row holds those windows' offsets (clock time less working time), and the working time between
them. Past a table's end its holders are taken to be open. That can cost quality but no wrong
figure, since every plan is timed again exactly.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor, log2
from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars, Stretch, advance, stretch_of_clock

# The rows that all tables may have together. More keeps short windows exact for longer.
cdef int32_t MOST_ROWS = 1 << 21
# The steps that a table may have, however many tables share those rows.
cdef int32_t LEAST_STEPS = 16
# The windows that a table holds even past the horizon, for small shops whose plans differ widely.
cdef int32_t LEAST_WINDOWS = 64
# A positive float times this is the float just below it.
cdef float JUST_UNDER = 1 - 2.0 ** -24
# Where floats round, work that seems to overrun a window by this little most likely just fits it.
cdef float A_HAIR_UNDER = 1 - 2.0 ** -21

cdef object TABLE = np.dtype("i4, i4, f4, f4")


def common_divisor(Calendars calendars not None):
    """The greatest number of which every opening, closing and period is a multiple."""
    edges = np.concatenate([calendars.opens, calendars.closes, np.ravel(calendars.repeats)])
    return int(np.gcd.reduce(edges.astype(np.int64)))


@cython.final
cdef class Hours:
    """The tables count in `unit`s from `base` on, and are meant to reach the moment `horizon`."""

    def __cinit__(self, Calendars calendars not None, double base, double unit, double horizon):
        if not (unit > 0 and 0 <= base < horizon < INFINITY):
            raise ValueError("the tables need a unit, and a horizon after their base")
        self.calendars, self.base, self.unit, self.horizon = calendars, base, unit, horizon
        self.under = JUST_UNDER if horizon - base < unit * 2.0 ** 24 else A_HAIR_UNDER
        numbers, holders, which = np.unique(
            calendars.of_machine, return_index=True, return_inverse=True
        )
        self.most_steps = max(LEAST_STEPS, MOST_ROWS // 2 // len(numbers))
        self.tables, self.rows = np.zeros(1, TABLE), np.zeros((2, 4), np.float32)
        self.members, self.numbers = [], {}
        self.table_of(frozenset())
        tables = [
            self.table_of(frozenset([holder] if number >= 0 else []))
            for number, holder in zip(numbers.tolist(), holders.tolist())
        ]
        self.of_holder = np.array(tables, dtype=np.int32)[which]

    cdef void remember(self, int32_t place, int32_t table, int32_t other) noexcept:
        """Once the rows have run out, a new set of calendars makes do with its first part's."""
        holders = self.members[table] | self.members[other]
        self.pair[place], self.common[place] = (<int64_t>table << 32) + other, table
        if holders in self.numbers or self.rows_used < 2 * MOST_ROWS:
            self.common[place] = self.table_of(holders)

    cdef int32_t table_of(self, frozenset holders) except -1:
        cdef int32_t number = self.numbers.get(holders, len(self.members))
        if number == len(self.members):
            if number == self.tables.shape[0]:
                self.tables = np.tile(self.tables.base, 2)
            windows = self.windows_of(np.array(sorted(holders), dtype=np.int32))
            self.tables[number] = self.tabulate(windows)
            self.members.append(holders)
            self.numbers[holders] = number
        return number

    cdef object windows_of(self, const int32_t[::1] holders):
        """Rows of (open, close) in which all work. The first opens at 0, and may be empty."""
        cdef double time = self.base, opens, closes
        cdef int32_t looks = 0, place
        cdef Stretch stretch
        windows = [[time, time]]
        while looks < self.most_steps and time < INFINITY:
            if looks >= LEAST_WINDOWS and time >= self.horizon:
                break
            opens, closes, looks = time, INFINITY, looks + 1
            for place in range(holders.shape[0]):
                opens = max(opens, advance(self.calendars, holders[place], time, 0))
            for place in range(holders.shape[0]):
                stretch = stretch_of_clock(self.calendars, holders[place], opens)
                closes = min(closes, stretch.offset + stretch.most)
            if opens < closes and opens == windows[len(windows) - 1][1]:
                windows[len(windows) - 1][1] = closes
            elif opens < closes:
                windows.append([opens, closes])
            time = max(opens, closes)
        if windows[len(windows) - 1][1] < time:  # they met no more, as far as we looked
            windows.append([time, time])
        return (np.array(windows) - self.base) / self.unit

    cdef Table tabulate(self, const double[:, ::1] windows) except *:
        """The last window that the table reaches never closes."""
        cdef int32_t last = <int32_t>windows.shape[0] - 1, first = self.rows_used
        cdef double step = step_for(windows, self.most_steps)
        cdef int32_t steps = <int32_t>min(windows[last, 0] / step + 1, self.most_steps)
        while last and windows[last, 0] >= steps * step:
            last -= 1
        self.rows_used += 2 * steps
        if self.rows_used > self.rows.shape[0]:
            self.rows = np.resize(self.rows, (2 * self.rows_used, 4))
        fill(self.rows[first:first + steps], windows[:last + 1], step, True)
        fill(self.rows[first + steps:self.rows_used], windows[:last + 1], step, False)
        return Table(first, first + steps, <float>(1 / step), steps - 1)


cdef double step_for(const double[:, ::1] windows, int32_t most_steps) noexcept:
    """A power of two. If rows are scarce it passes the shortest window, but never the usual one."""
    cdef Py_ssize_t last = windows.shape[0] - 1, window
    cdef double span = windows[last, 0] + 1, shortest = span, total = 0
    for window in range(1, last):
        shortest = min(shortest, windows[window, 1] - windows[window, 0])
        total += windows[window, 1] - windows[window, 0]
    cdef double usual = total / (last - 1) if last > 1 else span
    return 2 ** floor(log2(min(max(shortest, 2 * span / most_steps), usual)))


cdef void fill(
    float[:, ::1] rows, const double[:, ::1] windows, double step, bint by_clock
) noexcept:
    cdef Py_ssize_t row, window = 0, last = windows.shape[0] - 1
    cdef double worked = 0, length  # before the window, and in it
    for row in range(rows.shape[0]):
        length = windows[window, 1] - windows[window, 0]
        while window < last and (
            windows[window + 1, 0] if by_clock else worked + length
        ) <= row * step:
            worked, window = worked + length, window + 1
            length = windows[window, 1] - windows[window, 0]
        rows[row, 0] = rows[row, 1] = <float>(windows[window, 0] - worked)
        rows[row, 2] = <float>(worked + length)
        if window < last:
            rows[row, 1] = <float>(windows[window + 1, 0] - worked - length)
