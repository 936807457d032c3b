"""How runs are shown in tables. Only an objective other than the makespan needs naming."""

from collections.abc import Iterable

from fjspf._model.costs.objectives import MAKESPAN
from fjspf._solvers.result import Result
from fjspf.study._table import Table


def run_table(runs: Iterable[tuple[str, str, Result]]) -> Table:
    """A row for each (instance, algorithm, result). There is at least one, and one objective."""
    records = [_record(*run) for run in runs]
    return Table(list(records[0]), (list(record.values()) for record in records))


def mean_of(objective: str) -> str:
    """The heading of a mean over seeds."""
    return "mean expected" if objective == MAKESPAN else f"mean {objective}"


def _record(instance: str, algorithm: str, run: Result) -> dict[str, object]:
    figures = {"expected": run.value}
    if run.objective != MAKESPAN:
        figures = {"expected makespan": run.makespan.expected, run.objective: run.value}
    return {
        "instance": instance,
        "algorithm": algorithm,
        "rule": run.schedule.max_rule,
        "seed": run.seed,
        **dict(zip("abc", run.makespan, strict=True)),
        **figures,
        "seconds": run.runtime,
    }
