"""What operations need beside their machines, in the form that the annealer takes."""

import numpy as np

cimport cython


@cython.final
cdef class Needs:
    """A holder is a machine or a resource: whatever does one thing at a time.

    `of_option` has a row of needs for each option, padded with -1, and options may share a need.
    Those for the setup alone come first. A need is held in its `phases`: 1 is the setup, 2 the run
    and 3 both. Its candidates are those from its `first_candidate` up to the next need's. Each has
    a `holder`, and a `time`: the row of the run's time with that holder, or -1 for the option's.
    """

    def __cinit__(self, of_option, phases, first_candidate, holder, time):
        of_option, phases, first, holder, time = (
            np.array(each, dtype=np.int32)
            for each in (of_option, phases, first_candidate, holder, time)
        )
        if not (
            of_option.ndim == 2 and 0 < of_option.shape[1] <= MOST_NEEDS
            and of_option.max() < len(phases) == len(first) - 1
            and ((SETUP <= phases) & (phases <= BOTH)).all()
            and first[0] == 0 and (np.diff(first) > 0).all()
            and first.max() == len(holder) == len(time) and holder.min() >= 0
        ):
            raise ValueError("the needs' arrays do not fit together")
        turns = np.where(of_option < 0, 2, phases[of_option] != SETUP)
        if (np.diff(turns) < 0).any():
            raise ValueError("an option's needs are out of order")
        self.of_option, self.phases, self.first_candidate = of_option, phases, first
        self.holder, self.time = holder, time
        self.options, self.holders, self.times = len(of_option), holder.max() + 1, time.max() + 1
