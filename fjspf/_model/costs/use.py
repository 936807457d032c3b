"""Objectives over the holders' use: how long each machine and resource sets up and runs.

A use is an array [holder, phase, 3] of ticks of working time, in which the resources follow the
machines. It is that of a whole plan, with the work that has started.
"""

from typing import Any

import numpy as np

from fjspf._model.arrays import Exact, Floats
from fjspf._model.costs.objectives import OfUse
from fjspf._model.ranking import MIX, MIX_TOTAL, mixed
from fjspf._model.shop.details import Details
from fjspf._model.shop.exact import ExactTimes, count_ticks


class UseCosts:
    """As `Costs`. The `rates` go by [holder, phase], and count in `1 / per_rate`."""

    def __init__(
        self, objective: OfUse, details: Details, exact: ExactTimes, by_rank: bool
    ) -> None:
        self.objective, self._by_rank, machines = objective, by_rank, len(exact.ready)
        rates = [1.0] * machines + [0.0] * len(details.resources)
        if objective.by_rate:
            rates = [details.rates.get(machine, 0) for machine in range(machines)]
            rates += [details.resource_rates.get(name, 0) for name in details.resources]
        counts, self.per_rate = count_ticks(np.array(rates, dtype=np.float64))
        self.rates: Exact = np.outer(counts, [int(objective.setups), int(objective.runs)])
        self.per_unit = MIX_TOTAL * self.per_rate * exact.ticks.per_unit
        self.step, self._total_rate = exact.ticks.step, sum(self.rates.ravel().tolist())

    def by_scenario(self, use: Exact) -> Exact:
        """From uses as [..., holder, phase, 3], to costs as `Costs.by_scenario` gives them."""
        each = (self._wide_enough(use) * self.rates[..., None]).sum(axis=-2)
        if self.objective.is_sum:
            return np.asarray(MIX_TOTAL * each.sum(axis=-2))
        if self._by_rank:
            return np.repeat((each @ MIX).max(axis=-1, keepdims=True), 3, axis=-1)
        return np.asarray(MIX_TOTAL * each.max(axis=-2))

    def of(self, use: Exact) -> int:
        if self.objective.is_sum:  # the same, but quicker
            return int(mixed((self.rates.ravel() @ self._wide_enough(use).reshape(-1, 3)).tolist()))
        return int(mixed(self.by_scenario(use).tolist())) // MIX_TOTAL

    def of_runs(self, use: Floats) -> Any:
        """In the user's units, from [..., holder, phase] to each run's cost."""
        each = (use * self.float_rates()).sum(axis=-1)
        return each.sum(axis=-1) if self.objective.is_sum else each.max(axis=-1)

    def float_rates(self) -> Floats:
        rates: Floats = (self.rates.astype(object) / self.per_rate).astype(np.float64)
        return rates

    def _wide_enough(self, use: Exact) -> Exact:
        fits = max(1, int(use.max(initial=0))) * self._total_rate * MIX_TOTAL**2 < 2**63
        return use if fits else use.astype(object)
