"""A table with a row for each run, written as the runs end."""

import csv
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from pathlib import Path

from fjspf._cli.terminal import aligned, say, width
from fjspf._errors import InputError
from fjspf._files import atomic_write, check_writable
from fjspf._formats import text_cell
from fjspf._model.objectives import MAKESPAN
from fjspf._solvers.result import Result, has_gap

DELIMITERS = {".csv": ",", ".tsv": "\t"}
FILE_HEADER = (
    *("instance", "seed", "algorithm", "max_rule", "makespan_a", "makespan_b", "makespan_c"),
    *("expected", "guaranteed_a", "guaranteed_c", "lower_bound", "gap", "optimal"),
    *("iterations", "runtime", "stop_reason"),
)
RISK_HEADER = ("risk", "standard_error")
SCREEN_WIDTHS = {
    **{"instance": 8, "seed": 4, "makespan": 18, "expected": 8, "rule": 4, "guaranteed": 12},
    **{"objective": 9, "value": 10, "bound": 7, "gap": 6, "seconds": 7, "stop": 0},
}


def check_table_output(path: str) -> None:
    if Path(path).suffix.lower() not in DELIMITERS:
        raise InputError(
            f"cannot write {path}: the table of many runs is .csv or .tsv; "
            "to save each run's schedule, put {name} and {seed} in the file's name"
        )
    check_writable(path)


class RunTable:
    """Rows go to stdout and to the files. A file is left as it was until there is a first row."""

    def __init__(
        self, paths: Sequence[str], labels: Sequence[str], objectives: Set[str], has_risk: bool
    ) -> None:
        self._paths, self._begun = paths, False
        self._widths = SCREEN_WIDTHS | {"instance": max(map(width, [*labels, "instance"]))}
        self._header: Sequence[str] = FILE_HEADER
        if objectives == {MAKESPAN} and not has_risk:  # the value is then the expected makespan
            del self._widths["objective"], self._widths["value"]
        else:
            self._widths["objective"] = max(map(len, [*objectives, "objective"]))
            self._header = (*FILE_HEADER, "objective", "value", *RISK_HEADER * has_risk)
        # Without a byte-order mark, Excel reads UTF-8 in the local code page.
        self._encoding = "utf-8" if all(map(str.isascii, labels)) else "utf-8-sig"

    def add(self, label: str, result: Result) -> None:
        first, self._begun = not self._begun, True
        for path in self._paths:
            if first:
                with atomic_write(path) as draft:
                    self._append(draft, _delimiter(path), self._header)
            with _reporting(path):
                self._append(
                    Path(path), _delimiter(path), _file_row(label, result)[: len(self._header)]
                )
        if first:
            self._widths["rule"] = len(result.schedule.max_rule)
            say(aligned(self._widths, self._widths.values()))
        cells = dict(zip(SCREEN_WIDTHS, _screen_row(label, result), strict=True))
        say(aligned([cells[column] for column in self._widths], self._widths.values()))

    def _append(self, file: Path, delimiter: str, row: Sequence[object]) -> None:
        with file.open("a", encoding=self._encoding, errors="backslashreplace", newline="") as rows:
            csv.writer(rows, delimiter=delimiter).writerow(row)


def _delimiter(path: str) -> str:
    return DELIMITERS[Path(path).suffix.lower()]


@contextmanager
def _reporting(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def _file_row(label: str, result: Result) -> Sequence[object]:
    schedule, makespan = result.schedule, result.makespan
    return (
        *(text_cell(label), result.seed, result.algorithm, schedule.max_rule, *makespan),
        *(makespan.expected, schedule.guaranteed.a, schedule.guaranteed.c),
        *(result.lower_bound, result.gap, result.optimal),
        *(result.iterations, round(result.runtime, 6), result.stop_reason),
        *(result.objective, result.value, result.risk, result.standard_error),
    )


def _screen_row(label: str, result: Result) -> Sequence[object]:
    schedule, makespan = result.schedule, result.makespan
    return (
        *(label, result.seed, makespan, makespan.expected, schedule.max_rule),
        f"{schedule.guaranteed.a} to {schedule.guaranteed.c}",
        *(result.objective, _short(result, result.value), _short(result, result.lower_bound)),
        f"{result.gap:.2%}" if has_gap(result) else "-",
        *(f"{result.runtime:.2f}", result.stop_reason),
    )


def _short(result: Result, value: float) -> object:
    """A sampled figure has more digits than it knows."""
    return value if result.sampled_value is None else f"{value:.6g}"
