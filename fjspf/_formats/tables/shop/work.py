"""What rows say of a job, an operation or a machine. What is said twice must agree."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._model.arrays import Floats


@dataclass
class Work:
    """A row for each operation and machine cell. One with no job is about the machine alone."""

    place: Callable[[int], str]
    jobs: list[str]
    steps: list[str]
    machines: list[str]  # blank for a step that is only a wait
    times: Floats  # NaN where the machine cannot do it
    facts: dict[str, list[Any]]  # by role, with None where a row says nothing
    carried: dict[str, list[str]]  # by heading

    def take(self, rows: Sequence[int]) -> "Work":
        def of(values: list[Any]) -> list[Any]:
            return list(map(values.__getitem__, rows)) if values else []

        return Work(
            lambda row: self.place(rows[row]),
            of(self.jobs),
            of(self.steps),
            of(self.machines),
            self.times.take(rows, axis=0) if len(self.times) else self.times,
            {role: of(values) for role, values in self.facts.items()},
            {heading: of(values) for heading, values in self.carried.items()},
        )


def stated(
    what: str, subjects: Iterable[Any], values: Iterable[Any] | None, place: Callable[[int], str]
) -> dict[Any, Any]:
    """Each subject's value, from the rows where that is not None."""
    known: dict[Any, tuple[Any, int]] = {}
    for row, (subject, value) in enumerate(zip(subjects, values, strict=False) if values else ()):
        if value is not None and (first := known.setdefault(subject, (value, row)))[0] != value:
            about = f"the {what} of {shown(subject)}" if subject else what
            raise conflict(about, value, place(row), first[0], place(first[1]))
    return {subject: value for subject, (value, _) in known.items()}


def conflict(what: str, value: object, place: str, other: object, earlier: str) -> InputError:
    return InputError(
        f"{place}: {what} is {_show(value)}, which conflicts with {_show(other)} in {earlier}"
    )


def _show(value: object) -> str:
    return f"({', '.join(map(_show, value))})" if isinstance(value, tuple) else shown(value)


def first_rows(jobs: list[str], steps: list[str]) -> NDArray[np.intp]:
    """For each row, the first that has its job and step."""
    of_job, of_step = (
        np.fromiter(map(dict[str, int]().setdefault, names, count()), np.int64, len(names))
        for names in (jobs, steps)
    )
    _, first, which = np.unique(
        of_job * len(jobs) + of_step, return_index=True, return_inverse=True
    )
    return first.take(which)
