"""What a search returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

from fjspf._files import PathLike
from fjspf._model.costs.objectives import Objective
from fjspf._model.costs.values import describe_bound
from fjspf._model.schedule.hard_limits import Limit
from fjspf._model.schedule.schedule import Schedule, describe_makespan, timing_of
from fjspf._model.tfn import TFN

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Improvement(NamedTuple):
    runtime: float
    iteration: int
    makespan: TFN


class Improvement(_Improvement):
    """A moment at which the search had a better schedule than before.

    It unpacks into `runtime`, `iteration` and `makespan`. `value` is what was minimised.
    """

    _value: float | None = None

    def __new__(
        cls, runtime: float, iteration: int, makespan: TFN, value: float | None = None
    ) -> Self:
        self = super().__new__(cls, runtime, iteration, makespan)
        self._value = value
        return self

    @property
    def value(self) -> float:
        return self.makespan.expected if self._value is None else self._value


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """The best schedule of a search, and how it was found.

    schedule: the best one. `value` is what it costs.
    lower_bound: no schedule has a lesser value. `gap` is the difference, as a share of the value.
    optimal: whether it is proven that no schedule has a lesser value.
    feasible, missed: whether it keeps the hard limits in every run, and those that it may miss.
        The bound and the proof are about the schedules that keep them.
    algorithm, seed, iterations, runtime: what ran, with which seed, how much and how many seconds.
    engines: the parts of the algorithm that ran, in order of their first turn: "dispatching",
        "tabu", "spreading", "sweeps", "annealing", "swarm" or "cpsat".
    stop_reason: "time_limit", "iterations", "target", "optimal", "cancelled", "callback",
        "interrupted" or "finished". A callback sees None, as the search is still running.
    history: the improvements, each as (runtime, iteration, makespan) and with a `value`.
    sampled_value, standard_error: under a risk, the `value` and its sampling error.
    """

    schedule: Schedule
    lower_bound: float
    optimal: bool
    algorithm: str
    iterations: int
    runtime: float
    seed: int
    stop_reason: str | None
    history: tuple[Improvement, ...]
    sampled_value: float | None = None  # under a risk; `value` gives it
    standard_error: float = 0.0
    engines: tuple[str, ...] = ()

    @property
    def makespan(self) -> TFN:
        return self.schedule.makespan

    @property
    def feasible(self) -> bool:
        return self.schedule.feasible

    @property
    def missed(self) -> Mapping[Limit, TFN]:
        return self.schedule.missed

    @property
    def objective(self) -> Objective:
        return self.schedule.objective

    @property
    def risk(self) -> str | float | None:
        return self.schedule.risk

    @property
    def value(self) -> float:
        """The number that was minimised: the expected fuzzy cost under the objective.

        Under a `risk` it is that statistic of the cost, measured on runs that played no part in
        choosing the schedule, and has a `standard_error`.
        """
        return self.schedule.value if self.sampled_value is None else self.sampled_value

    @property
    def gap(self) -> float:
        """`(value - lower_bound) / value`: the most that any schedule could save."""
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    def plot(self, path: PathLike | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the convergence and the bound, on `ax` if given. With a `path` it saves them."""
        from fjspf._plots import plot_convergence

        return plot_convergence(self, path, ax)

    def __repr__(self) -> str:
        gap = f", gap {self.gap:.2%}" if self.feasible else ""
        bound = describe_bound(self.lower_bound, self.value)
        proof = "optimal" if self.optimal else f"bound {bound}{gap}"
        if self.risk is not None:
            proof = f"{describe_risk(self)}, {proof}"
        state = f"stopped by {self.stop_reason}" if self.stop_reason else "running"
        steps = "1 iteration" if self.iterations == 1 else f"{self.iterations:,} iterations"
        return (
            f"<Result: {describe_makespan(self.schedule)}; {proof}; {self.algorithm}, "
            f"{steps} in {self.runtime:.3g} s, {state}>"
        )


def describe_risk(result: Result) -> str:
    """The sampled value, to the digits that its error leaves."""
    error, risk = result.standard_error, timing_of(result.schedule).risk
    places = max(0, 1 - math.floor(math.log10(error))) if error else 2
    return f"{risk} {result.objective} {result.value:.{places}f} +- {error:.{places}f}"


def has_gap(result: Result) -> bool:
    """Over a bound of 0 the gap is 100% for any schedule, even the best, so it is not shown.

    Nor does it say anything of a schedule that misses a hard limit.
    """
    return result.optimal or (result.lower_bound > 0 and result.feasible)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search or a batch. It still stops the program, but keeps what was found.

    `results` has every finished run's result, and the best so far of those that were running.
    """

    def __init__(self, results: Sequence[Result] = ()) -> None:
        super().__init__()
        self.results = list(results)

    @property
    def result(self) -> Result | None:
        """The last of `results`: for `solve`, its best so far."""
        return self.results[-1] if self.results else None
