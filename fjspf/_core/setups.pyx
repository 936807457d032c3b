"""The rule for setups. It gives an index into a shop's setup times, of which the first is zero."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Setups:
    """There is a key for each option, and after those one for each machine's start.

    Both options of a pair must be on one machine, as only its rows fit its columns.
    """

    def __cinit__(self, keys, cells, Py_ssize_t times):
        keys, cells = np.array(keys, dtype=np.int32), np.array(cells, dtype=np.int32)
        if keys.ndim != 2 or keys.shape[1] != 4 or min(keys[:, ROW:].min(), cells.min()) < 0:
            raise ValueError("the keys of the setups are bad")
        if max(keys[:, OWN].max(), cells.max()) >= times:
            raise ValueError("there is no such setup time")
        # Room for any row with any column, so that no pair can read outside.
        spare = int(keys[:, ROW].max()) + int(keys[:, COLUMN].max()) + 1 - len(cells)
        self.keys, self.cells = keys, np.pad(cells, (0, max(0, spare)))
        self.count, self.times = len(keys), times

    def between(self, const int32_t[::1] before, const int32_t[::1] options):
        """The setup for each pair of keys."""
        result = np.empty(options.shape[0], dtype=np.int32)
        cdef int32_t[::1] found = result
        cdef Py_ssize_t pair
        if before.shape[0] != options.shape[0]:
            raise ValueError("the pairs do not match")
        for pair in range(options.shape[0]):
            if not (0 <= before[pair] < self.count and 0 <= options[pair] < self.count):
                raise ValueError("there is no such option")
            found[pair] = setup_between(self, before[pair], options[pair])
        return result

    def of_plan(self, machine, order, choice):
        """The setup before each operation of a plan. `machine` is that of each option."""
        options = choice[order]
        by_machine = machine[options].argsort(kind="stable")
        options = options[by_machine]
        machines = machine[options]
        is_first = np.diff(machines, prepend=-1) != 0
        before = np.where(is_first, len(machine) + machines, np.roll(options, 1))
        result = np.empty(len(order), dtype=np.int32)
        result[order[by_machine]] = self.between(before.astype(np.int32), options)
        return result
