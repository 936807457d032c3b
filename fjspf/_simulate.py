"""What may really happen to a schedule: its order, run many times with sampled durations."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, overload

import numpy as np

from fjspf._caching import cached_property
from fjspf._checks import (
    as_list,
    check_choice,
    check_count,
    check_number,
    check_seed,
    check_type,
    is_number,
)
from fjspf._core.simulate import Simulator
from fjspf._files import PathLike
from fjspf._model.arrays import Exact, Floats, Integers
from fjspf._model.instance import data_of
from fjspf._model.schedule import Schedule, timing_of
from fjspf._model.tfn import plain_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DISTRIBUTIONS = ("triangular", "uniform")
MAX_SAMPLES = 10_000_000
MAX_COMPLETIONS = 25_000_000  # jobs times samples that are kept, at 8 bytes each
DRAWS_PER_CALL = 2_000_000  # about 10 ms, after which Python can see Ctrl-C
EXACT_FLOATS = 2**52
SPREAD_DIGITS = 4


class Simulation:
    """What `simulate` returns, and with the same arguments. `makespans` has one for each run."""

    schedule: Schedule
    seed: int
    distribution: str
    makespans: Floats

    def __init__(self, schedule: Schedule, samples: int, seed: int, distribution: str) -> None:
        check_type("schedule", schedule, Schedule)
        samples = check_count("samples", samples, 1, MAX_SAMPLES)
        self.schedule, self.seed = schedule, check_seed(seed)
        self.distribution = check_choice("distribution", distribution, DISTRIBUTIONS)
        self.makespans, self._completions, self._critical_runs = _sample(
            schedule, samples, self.seed, distribution == "triangular"
        )

    @property
    def samples(self) -> int:
        return len(self.makespans)

    @property
    def mean(self) -> float:
        least = self.makespans.min()  # so that equal makespans have exactly that mean
        return float(least + (self.makespans - least).mean())

    @overload
    def quantile(self, q: float) -> float: ...
    @overload
    def quantile(self, q: Sequence[float]) -> Floats: ...
    def quantile(self, q: float | Sequence[float]) -> float | Floats:
        """The time by which a share `q` of the runs has ended. A list gives an array."""
        times = np.quantile(self.makespans, _checked_shares(q))
        return times if times.ndim else float(times)

    def chance(self, deadline: float) -> float:
        """The share of runs that end at or before `deadline`."""
        check_number("deadline", deadline)
        return int(np.count_nonzero(self.makespans <= float(plain_number(deadline)))) / self.samples

    def job_quantiles(self, q: float | Sequence[float]) -> Floats:
        """Quantiles of each job's completion: an array [job], or [job, q] for a list."""
        times = np.quantile(self._completions, _checked_shares(q), axis=1)
        return np.asarray(times).T.clip(max=float(self.schedule.guaranteed.c))

    @cached_property
    def criticality(self) -> tuple[tuple[float, ...], ...]:
        """`criticality[job][operation]` is the share of runs in which it is on a longest path."""
        shares = (self._critical_runs / self.samples).tolist()
        spans = pairwise(data_of(self.schedule.instance).options.job_start.tolist())
        return tuple(tuple(shares[first:last]) for first, last in spans)

    def plot(
        self,
        path: PathLike | None = None,
        *,
        deadline: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws a histogram of the makespans. With a `path` it also saves the picture."""
        from fjspf._plots.histogram import plot_histogram

        return plot_histogram(self, path, deadline, ax)

    def __repr__(self) -> str:
        times = self.mean, *self.quantile([0.5, 0.95])
        mean, median, late = (shown_time(self.schedule, time) for time in times)
        least, _, most = self.schedule.guaranteed
        return (
            f"<Simulation: {self.samples:,} {self.distribution} samples, mean {mean}, "
            f"50% end by {median}, 95% by {late}; guaranteed {least} to {most}>"
        )


def shown_time(schedule: Schedule, time: float) -> str:
    """Rounded to suit the spread, which on a calendar's clock is tiny beside the time."""
    least, _, most = schedule.guaranteed
    if least == most:
        return str(most)
    return f"{time:.{max(0, SPREAD_DIGITS - 1 - math.floor(math.log10(most - least)))}f}"


def simulate(
    schedule: Schedule, samples: int = 10_000, seed: int = 0, distribution: str = "triangular"
) -> Simulation:
    """Runs the schedule's machines and order `samples` times, each time with other durations.

    Every fuzzy time is drawn independently between its `a` and `c`: "triangular" with its peak at
    `b`, or "uniform". That includes release times, ready times and the ends of work under way.
    """
    return Simulation(schedule, samples, seed, distribution)


def _sample(
    schedule: Schedule, samples: int, seed: int, triangular: bool
) -> tuple[Floats, Floats, Integers]:
    """The makespans, completions as [job, run], and each operation's count of critical runs."""
    instance = schedule.instance
    simulator, per_unit = _make_simulator(schedule, triangular, seed)

    makespans = np.empty(samples)
    completions = np.empty((instance.num_jobs, min(samples, MAX_COMPLETIONS // instance.num_jobs)))
    critical = np.zeros(instance.num_operations, dtype=np.int64)
    draws = instance.num_operations + instance.num_jobs + instance.num_machines
    step = simulator.lanes * max(1, DRAWS_PER_CALL // (draws * simulator.lanes))
    for first in range(0, samples, step):
        simulator.run(
            makespans[first : first + step], completions[:, first : first + step], critical
        )

    least, _, most = map(float, schedule.guaranteed)
    if per_unit != 1:
        makespans /= per_unit
        completions /= per_unit
    # Times with more digits than a float holds were rounded, and their sums may stray.
    makespans.clip(least, most, out=makespans)
    makespans.flags.writeable = False
    return makespans, completions, critical[timing_of(schedule).order.argsort()]


def _make_simulator(schedule: Schedule, triangular: bool, seed: int) -> tuple[Simulator, int]:
    """The kernel, and how many of its units make one of the user's.

    It counts in ticks where floats hold those exactly, so that 0.1 + 0.2 meets a deadline of 0.3.
    """
    instance, timing = schedule.instance, timing_of(schedule)
    data, order = timing.data, timing.order
    exact, problem = data.exact, data.problem("componentwise")
    longest = problem.makespan(timing.plan)[2]
    in_ticks = max(longest, exact.ticks.per_unit) < EXACT_FLOATS

    def as_floats(ticks: Exact) -> Floats:
        return (ticks if in_ticks else exact.ticks.to_numbers(ticks)).astype(np.float64)

    jobs, machines = data.options.job[order], timing.machines[order]
    durations = exact.durations[data.options.find(order, machines)]
    durations[: len(exact.pin_operations)] = exact.pin_ends - exact.pin_starts
    free = np.maximum(np.concatenate([exact.release, exact.ready]), exact.now)
    free[: instance.num_jobs][np.diff(problem.job_start) == 0] = 0  # such a job waits for nothing
    simulator = Simulator(
        jobs,
        machines + instance.num_jobs,
        as_floats(durations),
        as_floats(exact.pin_starts[:, 0]),
        as_floats(free),
        instance.num_jobs,
        2.0 ** math.frexp(longest if in_ticks else schedule.guaranteed.c)[1],
        triangular,
        seed,
    )
    return simulator, exact.ticks.per_unit if in_ticks else 1


def _checked_shares(q: float | Sequence[float]) -> Floats:
    if is_number(q):
        return np.array(check_number("q", q, 0, 1))  # type: ignore[arg-type]
    return np.array([check_number("q", share, 0, 1) for share in as_list("q", q)])  # type: ignore[arg-type]
