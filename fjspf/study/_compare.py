"""Algorithms or settings, compared over instances and seeds."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from itertools import product
from statistics import mean, stdev
from typing import TYPE_CHECKING, Any, TypeVar, overload

from fjspf._checks import as_list, check_choice, check_number, check_type
from fjspf._errors import InputError, at
from fjspf._files import PathLike
from fjspf._model.costs.objectives import MAKESPAN, ObjectiveLike
from fjspf._model.limits import MAX_OPERATIONS, MAX_TIME
from fjspf._model.shop.instance import Instance, data_of
from fjspf._model.tfn import TFN
from fjspf.benchmarks import Info
from fjspf.study._entrants import (
    Entrant,
    check_can_plan,
    label_of,
    solver_for,
    with_objective,
)
from fjspf.study._front_comparison import FrontComparison, compare_fronts
from fjspf.study._front_entrants import FrontEntrant
from fjspf.study._plots import plot_boxes
from fjspf.study._runs import Results, mean_of, run_all, run_table
from fjspf.study._statistics import pairs_of, rank_sum, signed_rank, winner
from fjspf.study._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")
Makespan = float | TFN | tuple[float, float, float]  # a number is the expected value
Instances = Instance | Iterable[Instance] | Mapping[str, Instance]


@overload
def compare(
    instances: Instances,
    algorithms: Entrant | Iterable[Entrant] | Mapping[str, Entrant],
    seeds: Iterable[int] = ...,
    *,
    objectives: None = None,
    **options: Any,
) -> "Comparison": ...


@overload
def compare(
    instances: Instances,
    algorithms: FrontEntrant | Iterable[FrontEntrant] | Mapping[str, FrontEntrant],
    seeds: Iterable[int] = ...,
    *,
    objectives: Iterable[ObjectiveLike],
    **options: Any,
) -> FrontComparison: ...


def compare(
    instances: Instances,
    algorithms: Any,
    seeds: Iterable[int] = range(10),
    *,
    objectives: Iterable[ObjectiveLike] | None = None,
    known: Mapping[str, Makespan | Info] | None = None,
    parallel: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> "Comparison | FrontComparison":
    """Runs each of the `algorithms` on each of the `instances`, with each of the `seeds`.

    Mappings give labels. An algorithm is a name, a settings object, a `Noisy`, or a function of an
    instance that returns a schedule. The function also gets `seed`, `cancel`, `max_rule` and the
    `options`, as far as its signature takes them. `known` has, by instance, the values to measure
    gaps from: fuzzy, expected, or a benchmark's `Info`, which must be of the study's max rule and
    objective. `parallel`, `executor`, `progress` and `options` are as for `solve_many`, but all
    the instances have one objective.

    With two or three `objectives` it compares fronts. An algorithm is then "pareto", or a function
    that returns a `Front`, schedules or an array of [point, objective]. It may also be fronts that
    you have already: by instance, one such front or a list with one for each run.
    """
    shops = _labelled("instances", instances, _name_of)
    for label, shop in shops.items():
        check_type(f"instance {label!r}", shop, Instance)
    entrants = _labelled("algorithms", algorithms, label_of)
    batch = parallel, executor, progress
    if objectives is not None:
        if known is not None:
            raise InputError("fronts have no known values: give known points as an algorithm")
        return compare_fronts(shops, entrants, seeds, objectives, options, batch)
    is_named, options = options.get("objective") is not None, with_objective(options, shops)
    solvers = {label: solver_for(entrant, options) for label, entrant in entrants.items()}
    for entrant in entrants.values():
        check_can_plan(entrant, shops)
    values = _known_values({} if known is None else known, shops, options, is_named)
    return Comparison(run_all(shops, solvers, seeds, options, *batch), values)


def _known_values(
    known: Mapping[str, Makespan | Info],
    shops: Mapping[str, Instance],
    options: Mapping[str, Any],
    objective_is_named: bool,
) -> dict[str, float]:
    """A gap from a value of another rule or objective would mean nothing."""
    check_type("known", known, Mapping)
    objective = options.get("objective", MAKESPAN)
    for label, value in known.items():
        shop = data_of(shops[check_choice("a key of known", label, shops)])
        if isinstance(value, Info):
            rule = shop.problem(options.get("max_rule"), objective).max_rule
            if (value.max_rule, value.objective) != (rule, objective):
                raise InputError(
                    f"known[{label!r}] is a {value.objective} under the {value.max_rule} rule, "
                    f"but the study minimises the {objective} under the {rule} rule"
                )
        elif objective != MAKESPAN and not objective_is_named:
            raise InputError(
                f"{label!r} has due times, so its known value may be a makespan or a {objective}: "
                "say which with objective="
            )
    values = {
        k: value.best_known if isinstance(value, Info) else value for k, value in known.items()
    }
    return _expected_values("known", values, list(shops))


class Comparison:
    """What `compare` found. `results[instance, algorithm]` has a `Result` for each seed.

    `known` has, by instance, the expected values that gaps are measured from.
    """

    def __init__(self, results: Results, known: Mapping[str, float]) -> None:
        self.results, self._known = results, known
        self.instances = tuple(dict.fromkeys(instance for instance, _ in results))
        self.algorithms = tuple(dict.fromkeys(algorithm for _, algorithm in results))
        first = next(iter(results.values()))[0]
        self.max_rule, self.objective = first.schedule.max_rule, first.objective

    def samples(self, instance: str, algorithm: str) -> list[float]:
        """The values of an `algorithm` on an `instance`, seed by seed. Both are labels."""
        check_choice("instance", instance, self.instances)
        check_choice("algorithm", algorithm, self.algorithms)
        return [result.value for result in self.results[instance, algorithm]]

    def runs(self) -> Table:
        """A row for each run."""
        return run_table((*cell, run) for cell, runs in self.results.items() for run in runs)

    def summary(self) -> Table:
        """The best, mean and worst makespan; the expected value's statistics; the mean time.

        Under another objective, its best, mean and worst value take the makespan's place.
        With known values, also how far the best and the mean expected value lie above them.
        """
        figures = ["best", "mean", "worst"]
        if self.objective == MAKESPAN:
            figures += ["best expected", "mean expected"]
        else:
            figures = [f"{figure} {self.objective}" for figure in figures]
        header = ["instance", "algorithm", "rule", *figures, "deviation", "seconds"]
        header += ["known", "best gap %", "mean gap %"] if self._known else []
        return Table(header, (self._summary_row(*cell) for cell in self.results))

    def tests(self, baseline: str | None = None, alpha: float = 0.05) -> Table:
        """Wilcoxon's tests on each instance, for every pair or for each against a `baseline`.

        The signed-rank test pairs runs by seed. "better" names the winner, if the rank-sum
        test's p is below `alpha`.
        """
        alpha = check_number("alpha", alpha, 0, 1)
        rows = []
        for instance, pair in product(self.instances, pairs_of(self.algorithms, baseline)):
            first, second = (self.samples(instance, algorithm) for algorithm in pair)
            unpaired, paired = rank_sum(first, second), signed_rank(first, second)
            rows.append((instance, *pair, unpaired.p, paired.p, winner(unpaired, alpha, *pair)))
        header = ("instance", "algorithm", "against", "rank-sum p", "signed-rank p", "better")
        return Table(header, rows)

    def tests_against(self, published: Mapping[str, Makespan], alpha: float = 0.05) -> Table:
        """The one-sample signed-rank test, for a rival of which only a mean is known.

        `published` has that mean, fuzzy or expected, by instance. "better" names the winner, if p
        is below `alpha`.
        """
        alpha = check_number("alpha", alpha, 0, 1)
        values = _expected_values("published", published, self.instances)
        rows = []
        for instance, algorithm in product(values, self.algorithms):
            samples = self.samples(instance, algorithm)
            verdict = signed_rank(samples, [values[instance]] * len(samples))
            better = winner(verdict, alpha, algorithm, "published")
            rows.append((instance, algorithm, mean(samples), values[instance], verdict.p, better))
        ours = mean_of(self.objective)
        header = ("instance", "algorithm", ours, "published", "signed-rank p", "better")
        return Table(header, rows)

    def plot(
        self, path: PathLike | None = None, *, instance: str | None = None, ax: "Axes | None" = None
    ) -> "list[Axes]":
        """Draws box plots of the expected value, a panel for each instance or for one `instance`.

        With a `path` it also saves the picture. `ax` takes your own axes, for one panel.
        """
        shown = self.instances if instance is None else [instance]
        panels = {
            shop: {algorithm: self.samples(shop, algorithm) for algorithm in self.algorithms}
            for shop in shown
        }
        measure = f"expected {self.objective}"
        return plot_boxes(panels, self._known, self.max_rule, measure, path, ax)

    def __repr__(self) -> str:
        return repr(self.summary())

    def _summary_row(self, instance: str, algorithm: str) -> list[object]:
        results, samples = self.results[instance, algorithm], self.samples(instance, algorithm)
        row: list[object] = [instance, algorithm, self.max_rule]
        if self.objective == MAKESPAN:
            makespans = [result.makespan for result in results]
            middle = tuple(float(mean(parts)) for parts in zip(*makespans, strict=True))
            row += [min(makespans), middle, max(makespans), min(samples), mean(samples)]
        else:
            row += [min(samples), mean(samples), max(samples)]
        row += [stdev(samples) if len(samples) > 1 else None, mean(r.runtime for r in results)]
        if self._known:
            known = self._known.get(instance)
            values = min(samples), mean(samples)
            row += [known, *(100 * (x - known) / known if known else None for x in values)]
        return row


def _name_of(instance: Instance) -> str:
    check_type("each of the instances", instance, Instance)
    return instance.name or "shop"


def _labelled(name: str, given: Any, label: Callable[[T], str]) -> dict[str, T]:
    """The items by label. A label that is taken already gets a number."""
    labelled: dict[str, T] = {}
    if isinstance(given, Mapping):
        for key, item in given.items():
            check_type(f"a label of {name}", key, str)
            labelled[key] = item
    else:
        several = isinstance(given, Iterable) and not isinstance(given, str)
        taken: Counter[str] = Counter()
        for item in as_list(name, given) if several else [given]:
            key = stem = label(item)
            while key in labelled:
                taken[stem] += 1
                key = f"{stem} {taken[stem] + 1}"
            labelled[key] = item
    if not labelled:
        raise InputError(f"there are no {name} to compare")
    return labelled


def _expected_values(
    name: str, makespans: Mapping[str, Makespan], labels: Sequence[str]
) -> dict[str, float]:
    check_type(name, makespans, Mapping)
    return {
        check_choice(f"a key of {name}", label, labels): _expected(f"{name}[{label!r}]", makespan)
        for label, makespan in makespans.items()
    }


def _expected(name: str, makespan: Makespan) -> float:
    if isinstance(makespan, tuple | list) and len(makespan) == 3:
        with at(name):
            return TFN(*makespan).expected
    return check_number(name, makespan, 0, MAX_TIME * MAX_OPERATIONS)
