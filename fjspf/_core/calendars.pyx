"""The rule for calendars, on floats. Whole numbers below 2^52 are timed exactly."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Calendars:
    """Calendar `k` has the `windows` from `first_window[k]` on, as rows of (open, close).

    Its row of `repeats` is (horizon, period, working time in a period): from the horizon on, the
    period before it repeats. A machine whose calendar is -1 is always open.
    """

    def __cinit__(self, of_machine, first_window, windows, repeats):
        of_machine, first = (np.array(x, dtype=np.int32) for x in (of_machine, first_window))
        opens, closes = np.array(np.transpose(windows), dtype=float, order="C")
        repeats = np.array(repeats, dtype=float)
        if not (
            first[0] == 0 and (np.diff(first) > 0).all() and first.max() == len(opens)
            and repeats.shape == (len(first) - 1, 3) and (repeats > 0).all()
            and of_machine.max() < len(repeats)
        ):
            raise ValueError("the calendars' arrays do not fit together")
        lengths = np.split(closes - opens, first[1:len(repeats)])
        self.worked = np.concatenate([each.cumsum() - each for each in lengths])
        self.of_machine, self.first_window, self.repeats = of_machine, first, repeats
        self.opens, self.closes, self.machines = opens, closes, len(of_machine)

    def advance(self, int32_t machine, double time, double work):
        if not 0 <= machine < self.machines:
            raise ValueError("there is no such machine")
        return advance(self, machine, time, work)
