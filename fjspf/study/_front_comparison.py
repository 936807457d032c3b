"""Fronts, compared by their hypervolume and their inverted generational distance (IGD)."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from itertools import product
from statistics import mean, stdev
from typing import TYPE_CHECKING, Any

import numpy as np

from fjspf._checks import check_choice, check_number
from fjspf._errors import at
from fjspf._files import PathLike
from fjspf._fronts import points
from fjspf._fronts.front import checked_objectives
from fjspf._model.arrays import Floats
from fjspf._model.costs.objectives import ObjectiveLike
from fjspf._model.shop.instance import Instance, data_of
from fjspf.study._front_entrants import (
    Aim,
    FrontRun,
    check_front_options,
    front_solver,
    given_runs,
    is_search,
    run_as,
)
from fjspf.study._plots import plot_boxes
from fjspf.study._runs import run_all
from fjspf.study._statistics import pairs_of, rank_sum, signed_rank, winner
from fjspf.study._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HYPERVOLUME, IGD = INDICATORS = "hypervolume", "IGD"


def compare_fronts(
    shops: Mapping[str, Instance],
    entrants: Mapping[str, Any],
    seeds: Iterable[int],
    objectives: Iterable[ObjectiveLike],
    options: Mapping[str, Any],
    batch: tuple[int | None, Executor | None, bool],
) -> "FrontComparison":
    """All that could refuse comes before the runs."""
    aims = checked_objectives(objectives)
    check_front_options(options)
    for (label, shop), objective in product(shops.items(), aims):
        with at(f"instance {label!r}"):
            rule = data_of(shop).problem(options.get("max_rule"), objective).max_rule
    aim, solvers = Aim(aims, rule), {}
    runs: dict[tuple[str, str], list[FrontRun]] = {}
    for label, entrant in entrants.items():
        with at(f"algorithm {label!r}"):
            if is_search(entrant):
                solvers[label] = front_solver(entrant, aim, options)
            else:
                runs |= given_runs(label, entrant, shops, aim)
    points.import_moocore()
    runs |= run_all(shops, solvers, seeds, options, *batch, run_as)
    return FrontComparison({cell: runs[cell] for cell in product(shops, entrants)}, aim)


class FrontComparison:
    """What `compare` found for several objectives, which `aim` holds with the max rule.

    `results[instance, algorithm]` has a record for each run, with its `values`, `front`, `seed` and
    `runtime`. An instance's `reference_points` entry is 1.1 times each objective's worst value in
    all its fronts, and its `reference_sets` entry has the points that none of them beats. The IGD
    is the mean distance from those to a front, with each objective scaled to that set's range.
    More hypervolume is better, and less IGD. Neither compares with that of another study.
    """

    def __init__(self, results: dict[tuple[str, str], list[FrontRun]], aim: Aim) -> None:
        self.results, (self.objectives, self.max_rule) = results, aim
        self.instances = tuple(dict.fromkeys(instance for instance, _ in results))
        self.algorithms = tuple(dict.fromkeys(algorithm for _, algorithm in results))
        self.reference_points: dict[str, Floats] = {}
        self.reference_sets: dict[str, Floats] = {}
        self._samples: dict[tuple[str, str, str], list[float]] = {}
        for instance in self.instances:
            self._measure(instance)

    def _measure(self, instance: str) -> None:
        fronts = {x: [run.values for run in self.results[instance, x]] for x in self.algorithms}
        every = np.concatenate([values for runs in fronts.values() for values in runs])
        point = self.reference_points[instance] = points.reference_point(every)
        best = self.reference_sets[instance] = every[points.nondominated(every)]
        for label, runs in fronts.items():
            self._samples[instance, label, HYPERVOLUME] = [
                points.hypervolume(x, point) for x in runs
            ]
            self._samples[instance, label, IGD] = [points.igd(x, best) for x in runs]

    def samples(self, instance: str, algorithm: str, indicator: str = HYPERVOLUME) -> list[float]:
        """The `indicator`, "hypervolume" or "IGD", of an `algorithm`'s runs on an `instance`."""
        check_choice("instance", instance, self.instances)
        check_choice("algorithm", algorithm, self.algorithms)
        check_choice("indicator", indicator, INDICATORS)
        return list(self._samples[instance, algorithm, indicator])

    def runs(self) -> Table:
        """A row for each run."""
        header = "instance", "algorithm", "rule", "seed", "points", *INDICATORS, "seconds"
        rows = (
            (*cell, self.max_rule, run.seed, len(run.values), *figures, run.runtime)
            for cell, runs in self.results.items()
            for run, *figures in zip(runs, *self._indicators(*cell), strict=True)
        )
        return Table(header, rows)

    def summary(self) -> Table:
        """The mean number of points, each indicator's mean and deviation, and the mean time."""
        figures = [text for name in INDICATORS for text in (f"mean {name}", f"{name} deviation")]
        header = "instance", "algorithm", "rule", "mean points", *figures, "seconds"
        return Table(header, (self._summary_row(*cell) for cell in self.results))

    def tests(self, baseline: str | None = None, alpha: float = 0.05) -> Table:
        """Wilcoxon's tests of each indicator, for every pair or for each against a `baseline`.

        "better" names the winner, if the rank-sum test's p is below `alpha`. The signed-rank test
        pairs runs by seed. Against a single front, such as a published one, it is the one-sample
        test and decides alone.
        """
        alpha = check_number("alpha", alpha, 0, 1)
        cases = product(self.instances, INDICATORS, pairs_of(self.algorithms, baseline))
        header = "instance", "indicator", "algorithm", "against", "rank-sum p", "signed-rank p"
        return Table((*header, "better"), (self._test_row(*case, alpha) for case in cases))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        indicator: str = HYPERVOLUME,
        instance: str | None = None,
        ax: "Axes | None" = None,
    ) -> "list[Axes]":
        """Draws box plots of an `indicator`, a panel for each instance or for one `instance`.

        With a `path` it also saves the picture. `ax` takes your own axes, for one panel.
        """
        panels = {
            shop: {label: self.samples(shop, label, indicator) for label in self.algorithms}
            for shop in (self.instances if instance is None else [instance])
        }
        return plot_boxes(panels, {}, self.max_rule, indicator, path, ax)

    def __repr__(self) -> str:
        return repr(self.summary())

    def _indicators(self, instance: str, algorithm: str) -> list[list[float]]:
        return [self._samples[instance, algorithm, name] for name in INDICATORS]

    def _summary_row(self, instance: str, algorithm: str) -> list[object]:
        runs = self.results[instance, algorithm]
        size = float(mean(len(run.values) for run in runs))
        row: list[object] = [instance, algorithm, self.max_rule, size]
        for samples in self._indicators(instance, algorithm):
            row += [mean(samples), stdev(samples) if len(samples) > 1 else None]
        seconds = [run.runtime for run in runs if run.runtime is not None]
        return [*row, mean(seconds) if seconds else None]

    def _test_row(
        self, instance: str, indicator: str, pair: tuple[str, str], alpha: float
    ) -> list[object]:
        sign = -1 if indicator == HYPERVOLUME else 1  # for the tests, less is better
        first, second = ([sign * x for x in self._samples[instance, k, indicator]] for k in pair)
        seeds, others = ([run.seed for run in self.results[instance, k]] for k in pair)
        if min(len(first), len(second)) == 1:
            verdict = signed_rank(first * len(second), second * len(first))
            chances = [None, verdict.p]
        else:
            verdict, are_paired = rank_sum(first, second), seeds == others and None not in seeds
            chances = [verdict.p, signed_rank(first, second).p if are_paired else None]
        return [instance, indicator, *pair, *chances, winner(verdict, alpha, *pair)]
