"""What a `Schedule` holds, in the form in which the rest of the package reads it."""

import numpy as np

from fjspf._caching import cached_property
from fjspf._model.arrays import Exact, Indices
from fjspf._model.data import ShopData
from fjspf._model.problem import Plan, Problem, Score
from fjspf._model.risk import Risk


class Timing:
    """A plan and its exact times. Arrays go by operation, pinned ones too, and count in ticks."""

    def __init__(
        self, data: ShopData, problem: Problem, plan: Plan, risk: Risk | None = None
    ) -> None:
        self.data, self.problem, self.plan, self.risk = data, problem, plan, risk

    @cached_property
    def score(self) -> Score:
        return self.problem.score(self.plan)

    @cached_property
    def order(self) -> Indices:
        """All operations, each after those that it waits for."""
        left = self.problem.operations[self.plan.order]
        return np.concatenate([self.data.exact.pin_operations, left])

    @cached_property
    def machines(self) -> Indices:
        chosen = self.problem.machine[self.plan.choice]
        return self._with_pins(chosen, self.data.exact.pin_machines)

    @cached_property
    def completions(self) -> Exact:
        """Of each job."""
        return self.problem.completions(self.plan)[:-1]

    @cached_property
    def moments(self) -> Exact:
        """[operation, moment, 3]: the start and end of its setup, and then its own."""
        exact = self.data.exact
        pinned = np.stack([*[exact.pin_starts] * 3, exact.pin_ends], axis=1)
        return self._with_pins(self.problem.moments(self.plan), pinned)

    @property
    def starts(self) -> Exact:
        return self.moments[:, 2]

    @property
    def ends(self) -> Exact:
        return self.moments[:, 3]

    @cached_property
    def setups(self) -> Exact:
        """The working time of the setup before each operation. Those of pinned work are past."""
        problem, exact = self.problem, self.data.exact
        times = np.zeros((len(self.data.options.job), 3), dtype=exact.setup_times.dtype)
        if problem.setups is not None:
            rows = problem.setups.of_plan(problem.machine, *self.plan)
            times[problem.operations] = exact.setup_times[rows]
        return times

    def in_units(self, ticks: Exact) -> Exact:
        return self.data.exact.ticks.to_numbers(ticks)

    def _with_pins(self, planned: Exact, pinned: Exact) -> Exact:
        merged = np.empty((len(self.data.options.job), *planned.shape[1:]), planned.dtype)
        merged[self.problem.operations] = planned
        merged[self.data.exact.pin_operations] = pinned
        return merged
