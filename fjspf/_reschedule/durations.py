"""How long single pieces of work take. Reported times need not be whole numbers of ticks."""

import math
from fractions import Fraction

import numpy as np

from fjspf._core.setups import Setups
from fjspf._model.data import ShopData
from fjspf._model.names import Pair
from fjspf._model.tfn import TFN, exact, trusted_tfn


class Durations:
    """Times are in the shop's unit, and ends follow the machines' calendars."""

    def __init__(self, data: ShopData) -> None:
        self._options, self._exact, table = data.options, data.exact, data.exact.setups
        self._setups = Setups(table.keys, table.cells, len(table.times)) if table else None
        self._names, self._details = data.names, data.details

    def time(self, pair: Pair, machine: int) -> TFN:
        return self._exact.ticks.to_tfn(self._exact.durations[self._option(pair, machine)].tolist())

    def setup(self, last: Pair | None, pair: Pair, machine: int) -> TFN:
        """Between two operations on a machine. With no `last`, from its current or first family."""
        if self._setups is None:
            return trusted_tfn([0] * 3)
        before = (
            len(self._options.machine) + machine if last is None else self._option(last, machine)
        )
        keys = np.array([[before], [self._option(pair, machine)]], dtype=np.int32)
        row = self._setups.between(*keys)[0]
        return self._exact.ticks.to_tfn(self._exact.setup_times[row].tolist())

    def end(self, machine: int, start: float, length: float) -> float:
        """When the work is done, if it begins at the first working moment from `start` on."""
        end, calendars = exact(start) + exact(length), self._exact.calendars
        if calendars is not None:
            per_unit = self._exact.ticks.per_unit
            ticks = calendars.advance(machine, exact(start) * per_unit, exact(length) * per_unit)
            end = Fraction(ticks, per_unit) if per_unit > 1 else ticks
        return end if isinstance(end, int) else float(end)

    def likely_start(
        self, pair: Pair, machine: int, free: float, last: Pair | None, arrival: float
    ) -> float:
        """The machine is `free` after its `last` work, and is set up before the job comes."""
        set_up = self.end(machine, free, self.setup(last, pair, machine).b)
        return self.end(machine, max(arrival, set_up), 0)

    def passed_on(self, pair: Pair, end: float) -> float:
        """When the wait after an operation is most likely over."""
        wait = self._details.waits.get(pair)
        return end if wait is None or end == math.inf else (wait + end).b

    def in_line_before(self, pair: Pair) -> list[Pair]:
        """The previous operation of its job, or else the last of each of its parts."""
        job, step = pair
        if step:
            return [(job, step - 1)]
        parts = map(self._names.find_job, self._details.after.get(job, ()))
        return [(part, self._names.counts[part] - 1) for part in parts]

    def _option(self, pair: Pair, machine: int) -> int:
        first = int(self._options.option_start[self._options.index(pair)])
        return first + self._options.machines_of(pair).index(machine)
