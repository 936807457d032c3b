"""A plan as the simulation's kernel takes it: a list of steps, and what each one holds."""

import numpy as np

from fjspf._model.arrays import Exact
from fjspf._model.schedule.holds import phases_of
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.problem import RUN


class Steps:
    """A step is an operation with its setup. But where the shop needs it, each is one phase."""

    def __init__(self, timing: Timing) -> None:
        self._timing, problem = timing, timing.problem
        more = len(problem.earliest) + len(problem.wait_calendars) + len(problem.limited)
        self.are_phases = problem.needs is not None or more > 0
        self.phase: Exact = 2 * timing.order + RUN
        if self.are_phases:
            left = phases_of(timing.plan)
            left = 2 * problem.operations[left // 2] + left % 2
            left = left[(left % 2 == RUN) | (timing.setups[left // 2, 2] > 0)]
            self.phase = np.concatenate([self.phase[: len(timing.data.exact.pin_operations)], left])
        self.operation, self.is_run = self.phase // 2, self.phase % 2 == RUN
        self._place = np.zeros(2 * len(timing.order), dtype=np.int64)  # of each phase
        self._place[self.phase] = np.arange(len(self.phase))
        self.of_run = self._place[RUN::2]

    def each(self, of_runs: Exact, of_setups: Exact) -> Exact:
        """From two arrays by operation to one by step."""
        values: Exact = of_runs[self.operation]
        values[~self.is_run] = of_setups[self.operation[~self.is_run]]
        return values

    def further_rows(self) -> Exact:
        """When each holder after the machines is free: resources, calendars and earliest starts."""
        details, exact = self._timing.data.details, self._timing.data.exact
        count = len(details.resources) + len(details.calendars)
        return np.concatenate([exact.now.repeat(count, axis=0), exact.earliest[self._gated()]])

    def phases(self) -> tuple[Exact, Exact, Exact, int] | None:
        """The arguments of the kernel's `Phases`."""
        if not self.are_phases:
            return None
        problem, details, holds = (
            self._timing.problem,
            self._timing.data.details,
            self._timing.holds,
        )
        first = problem.num_jobs + problem.num_machines
        rows = np.full((len(self.phase), holds.slot.max(initial=-1) + 2), -1)
        for phases in (holds.first, holds.last):
            rows[self._place[phases], holds.slot] = first + holds.resource
        first, gated = first + len(details.resources) + len(details.calendars), self._gated()
        rows[self.of_run[gated], -1] = first + np.arange(len(gated))
        calendars, marks = np.full((2, len(self.phase)), -1)
        calendars[self.of_run[: len(problem.wait_calendars)]] = problem.wait_calendars
        marks[self.of_run[problem.limited]] = np.arange(len(problem.limited))
        return rows, calendars, marks, len(problem.limited)

    def _gated(self) -> Exact:
        """The operations that have an earliest start, and have not started."""
        earliest, left = self._timing.data.exact.earliest, self._timing.problem.operations
        gated: Exact = left[earliest[left, 2] > 0] if len(earliest) else left[:0]
        return gated
