"""All of a shop's times as whole numbers of ticks."""

from collections.abc import Iterable, Mapping

import numpy as np

from fjspf._model.arrays import AlignedArrays, Floats
from fjspf._model.details import Details
from fjspf._model.names import Names
from fjspf._model.options import Options
from fjspf._model.tfn import TFN
from fjspf._model.ticks import Ticks, count_ticks


class ExactTimes(AlignedArrays):
    """Rows of (a, b, c)."""

    def __init__(self, options: Options, names: Names, details: Details) -> None:
        pins = details.pinned
        parts = [
            options.times,
            dense(details.release_times, len(names.jobs)),
            dense(details.ready_times, len(names.machines)),
            _crisp([details.now]),
            _crisp(pin.start for pin in pins.values()),
            _rows(pin.end for pin in pins.values()),
        ]
        counts, per_unit = count_ticks(np.concatenate(parts))
        self.ticks = Ticks(counts, per_unit, terms=len(options.job) + 1)
        self.durations, self.release, self.ready, self.now, self.pin_starts, self.pin_ends = (
            np.split(counts, np.cumsum([len(part) for part in parts[:-1]]))
        )
        self.pin_operations = np.array(list(map(options.index, pins)), dtype=np.int32)
        self.pin_machines = np.array([pin.machine for pin in pins.values()], dtype=np.int32)
        self.duration_digits = self.ticks.to_digits(self.durations)
        self.duration_grid = self.ticks.on_grid(self.durations)


def dense(times: Mapping[int, TFN], count: int) -> Floats:
    """A row for each index, with zeros where there is no time."""
    rows = np.zeros((count, 3))
    if times:
        rows[list(times)] = _rows(times.values())
    return rows


def _rows(times: Iterable[TFN]) -> Floats:
    return np.array([part for time in times for part in time], dtype=np.float64).reshape(-1, 3)


def _crisp(moments: Iterable[float]) -> Floats:
    return np.array(list(moments), dtype=np.float64).repeat(3).reshape(-1, 3)
