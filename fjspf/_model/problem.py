"""What solvers see of an instance: the work that is left, as integers, with no names."""

from typing import NamedTuple

import numpy as np

from fjspf import _core
from fjspf._caching import cached_property
from fjspf._core import timing
from fjspf._model.arrays import Exact, Indices, Integers, offsets, owners
from fjspf._model.exact import ExactTimes
from fjspf._model.options import Options
from fjspf._model.ranking import MIX_TOTAL, ranking


class Plan(NamedTuple):
    """A schedule of a `Problem`, as kernels exchange it."""

    order: Indices  # every operation, after its job's and its machine's earlier ones
    choice: Indices  # each operation's option


class Score(NamedTuple):
    """The lesser `rank` is better. Its first entry is the cost, and the rest break ties."""

    rank: tuple[int, ...]
    makespan: list[int]  # in ticks

    @property
    def cost(self) -> int:
        return self.rank[0]


class Problem:
    """The operations that have not started, under one max rule.

    The arrays are laid out as in `Options`; a job with nothing left is an empty one. `times`,
    `release`, `ready` and `pinned_end` are on the search grid.
    """

    def __init__(self, options: Options, exact: ExactTimes, max_rule: str) -> None:
        self.max_rule = max_rule
        self.ticks = exact.ticks
        self.cost_per_unit = MIX_TOTAL * self.ticks.per_unit  # the cost of an expected value of 1
        self.cost_step = self.ticks.step  # the cost of 1 on the search grid
        self._keep_unstarted(options, exact)
        self.num_jobs, self.num_machines = len(exact.release), len(exact.ready)
        self.num_operations = len(self.job)
        free = np.concatenate(self._free_times(options, exact))
        grid = self.ticks.on_grid(free)
        self.release, self.ready, self.pinned_end = (
            grid[: self.num_jobs],
            grid[self.num_jobs : -1],
            grid[-1:],
        )
        self._timer = timing.Timer(
            max_rule == "rank",
            self.job,
            self.machine,
            self._digits,
            self.num_jobs,
            self.ticks.to_digits(free),
        )

    def _keep_unstarted(self, options: Options, exact: ExactTimes) -> None:
        left = np.ones(len(options.job), dtype=bool)
        left[exact.pin_operations] = False
        self.operations = np.flatnonzero(left).astype(np.int32)  # their numbers in the instance
        if len(exact.pin_operations):
            kept: slice | Integers = np.flatnonzero(left[options.operation])
            self.job: Indices = options.job[left]
            self.job_start = offsets(np.bincount(self.job, minlength=len(exact.release)))
            self.option_start = offsets(np.diff(options.option_start)[left])
            self.operation = owners(self.option_start)
        else:
            kept = slice(None)  # share the instance's arrays
            self.job, self.job_start = options.job, options.job_start
            self.option_start, self.operation = options.option_start, options.operation
        self.machine: Indices = options.machine[kept]
        self.times: Integers = exact.duration_grid[kept]
        self._digits = exact.duration_digits[kept]

    def _free_times(self, options: Options, exact: ExactTimes) -> tuple[Exact, Exact, Exact]:
        """When jobs and machines are free of pinned work, and when the last of it ends."""
        release, ready = np.maximum(exact.release, exact.now), np.maximum(exact.ready, exact.now)
        pinned_end = np.zeros_like(exact.now)
        pins = zip(exact.pin_operations, exact.pin_machines, exact.pin_ends.tolist(), strict=True)
        for operation, machine, end in pins:
            for times, row in (
                (release, options.job[operation]),
                (ready, machine),
                (pinned_end, 0),
            ):
                times[row] = self._latest(times[row].tolist(), end)
        return release, ready, pinned_end

    def _latest(self, x: list[int], y: list[int]) -> list[int]:
        return max(x, y, key=ranking) if self.max_rule == "rank" else list(map(max, x, y))

    @cached_property
    def shop(self) -> "_core.Shop":
        """The compiled form, on the narrowest kind of time that holds it."""
        return _core.make_shop(
            self.max_rule == "rank",
            *(self.job_start, self.option_start, self.machine),
            *(self.times, self.release, self.ready, self.pinned_end),
        )

    def makespan(self, plan: Plan) -> list[int]:
        """A plan's exact makespan in ticks."""
        makespan: list[int] = self.ticks.from_digits(self._timer.ends(*plan)[-1]).tolist()
        return makespan

    def score(self, plan: Plan) -> Score:
        """What a plan is judged by. All that solvers know of the objective comes from here."""
        makespan = self.makespan(plan)
        return Score(ranking(makespan), makespan)

    def starts_and_ends(self, plan: Plan) -> tuple[Exact, Exact]:
        """Each operation's exact start and end in ticks."""
        ends = self.ticks.from_digits(self._timer.ends(*plan)[:-1])
        return ends - self.ticks.from_digits(self._digits[plan.choice]), ends
