"""Runs a plan many times with sampled times, for `simulate` and for solvers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fjspf._core.simulate import Simulator
from fjspf._model.arrays import Exact, Floats, Integers
from fjspf._model.schedule.holds import in_order_of_lists
from fjspf._model.schedule.sampled_steps import Steps
from fjspf._model.schedule.sequences import in_standard_order
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.data import ShopData
from fjspf._model.shop.problem import Plan, Problem

DRAWS_PER_CALL = 2_000_000  # 10 to 100 ms, after which Python can see Ctrl-C
EXACT_FLOATS = 2**52  # sums of whole numbers below this are exact in floats


class Runs(NamedTuple):
    """In the user's units."""

    makespans: Floats
    costs: Floats
    completions: Floats  # [job, run], for the first runs; after the jobs, as in `Problem.marks`
    critical: Integers  # for each operation, the runs in which it had no slack, if counted


def sample_costs(
    data: ShopData, problem: Problem, plan: Plan, samples: int, seed: int, distribution: str
) -> Floats:
    """Each run's cost under the problem's objective: the `costs` that `simulate` would give."""
    return Sampler(data, problem, plan, seed, distribution).run(samples).costs


class Sampler:
    """Drives the simulation's kernel.

    It counts in ticks where floats hold those exactly, so that 0.1 + 0.2 meets a deadline of 0.3.
    Otherwise times are rounded, and each result is clipped to its exact range.
    """

    def __init__(
        self, data: ShopData, problem: Problem, plan: Plan, seed: int, distribution: str
    ) -> None:
        self._costs = problem.objective_costs
        if problem.needs is None:  # so that equal schedules get the same samples
            plan = in_standard_order(problem, plan)
        else:
            plan = in_order_of_lists(data, problem, plan)
        problem = data.problem("componentwise") if problem.by_rank else problem
        self._timing, ticks = Timing(data, problem, plan), problem.ticks
        self._range, self._steps = problem.completions(plan), Steps(self._timing)
        self._marks = problem.marks(plan, self._range)
        fits = max(self._range[-1, 2], ticks.per_unit) < EXACT_FLOATS
        self._on_grid = problem.calendars is not None  # which is where calendars are compiled
        self.is_exact = fits and (ticks.lossless or not self._on_grid)
        self._per_unit: float = ticks.per_unit if fits else 1
        if self._on_grid:
            self._per_unit = ticks.per_unit / ticks.step
        self._kernel = self._make_kernel(distribution == "triangular", seed)

    def run(self, samples: int, kept: int = 0, *, count_critical: bool = False) -> Runs:
        """The next runs. The jobs' completions are kept for the first `kept` of them."""
        problem, order, lanes = self._timing.problem, self._steps.phase, self._kernel.lanes
        makespans, completions = np.empty(samples), np.empty((len(self._marks), kept))
        costs = np.empty(samples) if self._costs else makespans
        critical = np.zeros(len(order), dtype=np.int64)
        draws = len(order) + problem.num_jobs + problem.num_machines
        step = lanes * max(1, DRAWS_PER_CALL // (draws * lanes))
        for first in range(0, samples, step):
            part = slice(first, first + step)
            ends = kept_ends = completions[:, part]
            if self._costs:
                ends = np.empty((len(self._marks), len(makespans[part])))
            self._kernel.run(makespans[part], ends, critical if count_critical else None)
            self._to_units(makespans[None, part], self._range[-1:])
            self._to_units(ends, self._marks)
            self._clip(
                ends[problem.num_jobs :], self._marks[problem.num_jobs :]
            )  # for pins' starts
            if self._costs:
                costs[part] = self._costs.of_runs(ends.T)
                kept_ends[:] = ends[:, : kept_ends.shape[1]]
        return Runs(makespans, costs, completions, critical[self._steps.of_run])

    def _to_units(self, times: Floats, ranges: Exact) -> None:
        if self._per_unit != 1:
            times /= self._per_unit
        if not self.is_exact:
            self._clip(times, ranges)

    def _clip(self, times: Floats, ranges: Exact) -> None:
        if len(times):
            limits = self._timing.in_units(ranges).astype(np.float64)
            times.clip(limits[:, :1], limits[:, 2:], out=times)

    def _as_floats(self, counts: Exact) -> Floats:
        ticks = self._timing.problem.ticks
        if self._on_grid:
            counts = ticks.on_grid(counts)
        elif not self.is_exact:
            counts = ticks.to_numbers(counts)
        return counts.astype(np.float64)

    def _make_kernel(self, triangular: bool, seed: int) -> Simulator:
        timing, as_floats = self._timing, self._as_floats
        options, exact, problem = timing.data.options, timing.data.exact, timing.problem
        steps, machines = self._steps, timing.machines + problem.num_jobs
        order, durations = steps.operation, steps.each(timing.durations, timing.setups)
        durations[: len(exact.pin_operations)] = exact.pin_ends - exact.pin_starts
        starts, lengths = as_floats(exact.pin_starts), as_floats(durations)
        free = np.maximum(np.concatenate([exact.release, exact.machine_free]), exact.now)
        free[: problem.num_jobs][np.diff(problem.job_start) == 0] = 0  # these wait for nothing
        free = np.concatenate([free, steps.further_rows()])
        needs_limits = self._on_grid and (len(exact.pin_operations) or not problem.ticks.lossless)
        for place, machine, length in _paused_work(timing.data):
            # Its machine's return is drawn once, as the moment at which this work goes on.
            starts[place] = as_floats(exact.ready[machine])
            lengths[place] = np.multiply(length, self._per_unit)
            free[problem.num_jobs + machine], needs_limits = exact.now[0], True
        return Simulator(
            steps.each(options.job, machines),
            machines[order],
            lengths,
            starts,
            as_floats(free),
            problem.num_jobs,
            2.0 ** math.frexp(as_floats(self._range[-1])[2])[1],
            triangular,
            seed,
            setups=as_floats(timing.setups[order])
            if problem.setups and not steps.are_phases
            else (),
            waits=as_floats(steps.each(_waits(timing), 0 * exact.waits))
            if len(exact.waits)
            else (),
            links=_links(timing, steps),
            calendars=problem.calendars,
            limits=as_floats(steps.each(timing.ends, timing.moments[:, 1])[:, ::2])
            if needs_limits
            else (),
            phases=steps.phases(),
        )


def _paused_work(data: ShopData) -> Iterator[tuple[int, int, list[float]]]:
    """Each one's place among the pins, its machine, and the clock time that it needs once back."""
    details, under_way = data.details, data.under_way
    for place, (pair, pin) in enumerate(details.pinned.items()):
        if pair in details.under_way and (left := under_way.paused_run(pair)):
            parts = zip(details.ready_times[pin.machine], left, strict=True)
            lengths = [under_way.end(pin.machine, back, work) - back for back, work in parts]
            yield place, pin.machine, lengths


def _waits(timing: Timing) -> Exact:
    """The waits that are still to be drawn. One whose next operation has started is over."""
    options, exact = timing.data.options, timing.data.exact
    pins, waits = exact.pin_operations, exact.waits.copy()
    waits[pins[pins > options.job_start[options.job[pins]]] - 1] = 0
    return waits


def _links(timing: Timing, steps: Steps) -> Exact:
    """The place in the order of each assembly that has not started, beside each of its parts."""
    options, exact = timing.data.options, timing.data.exact
    parts, wholes = exact.assembly.arcs()
    places = steps.of_run[options.job_start[wholes]]
    links: Exact = np.stack([places, parts], axis=1)[places >= len(exact.pin_operations)]
    return links
