"""How long single pieces of work take. Reported times need not be whole numbers of ticks."""

from fractions import Fraction

import numpy as np

from fjspf._core.setups import Setups
from fjspf._model.data import ShopData
from fjspf._model.names import Pair
from fjspf._model.tfn import TFN, exact, trusted_tfn


class Work:
    def __init__(self, data: ShopData) -> None:
        self._options, self._exact, table = data.options, data.exact, data.exact.setups
        self._setups = Setups(table.keys, table.cells, len(table.times)) if table else None

    def time(self, pair: Pair, machine: int) -> TFN:
        return self._exact.ticks.to_tfn(self._exact.durations[self._option(pair, machine)].tolist())

    def setup(self, last: Pair | None, pair: Pair, machine: int) -> TFN:
        """Between two operations on a machine, or before its first."""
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

    def _option(self, pair: Pair, machine: int) -> int:
        first = int(self._options.option_start[self._options.index(pair)])
        return first + self._options.machines_of(pair).index(machine)
