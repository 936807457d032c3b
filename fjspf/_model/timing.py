"""What a `Schedule` holds, in the form in which the rest of the package reads it."""

import numpy as np

from fjspf._caching import cached_property
from fjspf._model.arrays import Exact, Indices
from fjspf._model.data import ShopData
from fjspf._model.problem import Plan, Problem, Score


class Timing:
    """A plan and its exact times. Arrays go by operation, pinned ones too, and count in ticks."""

    def __init__(self, data: ShopData, plan: Plan, max_rule: str) -> None:
        self.data, self.plan, self.max_rule = data, plan, max_rule

    @property
    def problem(self) -> Problem:
        return self.data.problem(self.max_rule)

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

    @property
    def starts(self) -> Exact:
        return self._spans[0]

    @property
    def ends(self) -> Exact:
        return self._spans[1]

    def in_units(self, ticks: Exact) -> Exact:
        return self.data.exact.ticks.to_numbers(ticks)

    @cached_property
    def _spans(self) -> tuple[Exact, Exact]:
        exact = self.data.exact
        starts, ends = self.problem.starts_and_ends(self.plan)
        return self._with_pins(starts, exact.pin_starts), self._with_pins(ends, exact.pin_ends)

    def _with_pins(self, planned: Exact, pinned: Exact) -> Exact:
        merged = np.empty((len(self.data.options.job), *planned.shape[1:]), planned.dtype)
        merged[self.problem.operations] = planned
        merged[self.data.exact.pin_operations] = pinned
        return merged
