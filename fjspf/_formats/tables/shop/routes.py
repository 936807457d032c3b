"""Puts each job's steps in order, names them, and finds the jobs that it waits for."""

import json
import re
from collections import Counter
from collections.abc import Collection, Container
from contextlib import suppress
from functools import cache
from itertools import chain, groupby
from typing import Any

import numpy as np

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._formats.tables.doubts import Reading
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.shop.work import Work, first_rows
from fjspf._formats.tables.sources.body import Rows
from fjspf._formats.tables.values.names import folded, is_nothing, name_key
from fjspf._formats.tables.values.ordering import numbered_order, step_order
from fjspf._model.shop.carried import OPERATION, STEP

_STEP = re.compile(r"(?i)(?:op[a-z]*|step|task|stage|seq|schritt|[a-z]|)[ .#_+-]*\d")


def in_order(work: Work) -> Work:
    """The rows by job and step. A step with both a number and a name goes by its name if it can."""
    part, first = work.part, first_rows(work.jobs, work.steps)
    if not part.ours and _part_second_visits(work, first):
        first = first_rows(work.jobs, work.steps)
    starts = np.flatnonzero(first == np.arange(len(first))).tolist()
    routes: dict[str, list[int]] = {}
    for job, same in groupby(starts, work.jobs.__getitem__):
        routes.setdefault(job, []).extend(same)
    labels, order_of = _labels(work, first), cache(step_order)  # most jobs share their steps' names
    unnumbered = set() if part.of("step", "operation") else set(routes)
    for job, rows in () if unnumbered else routes.items():
        try:
            order = order_of(tuple(map(work.steps.__getitem__, rows)))
            order = order or order_of(tuple(labels.get(row, "") for row in rows))
        except InputError as error:
            work.doubt(str(error), rows[0])
            continue
        name = labels.get(rows[0]) if work.steps[rows[0]].isalpha() else work.steps[rows[0]]
        if order and order != sorted(order) and not (part.ours or _STEP.match(name or "")):
            work.ask(
                "row_order", f"the number in {shown(name)} may be a size, and no step", rows[0]
            )
        elif order:
            rows[:] = map(rows.__getitem__, order)
        else:
            unnumbered.add(job)
    seen: set[str] = set()
    for job, same in groupby(starts if unnumbered and not part.ours else (), work.jobs.__getitem__):
        if job in seen and job in unnumbered:  # as in a list that is sorted by machine
            cause = f"the steps of {shown(job)} have no numbers, and their rows are apart"
            work.ask("row_order", cause, next(same))
        seen.add(job)
    if labels:
        _name_steps(work, [labels.get(row, "") for row in first.tolist()], routes)
    rank = np.zeros(len(first), dtype=np.intp)
    rank[list(chain.from_iterable(routes.values()))] = np.arange(len(starts))
    ranks = rank.take(first)
    return work if (np.diff(ranks) >= 0).all() else work.take(ranks.argsort(kind="stable").tolist())


def _part_second_visits(work: Work, first: Rows) -> bool:
    """Among steps without numbers, a name that comes again after another may be a second visit."""
    named = {step for step in set(work.steps) if not numbered_order([step])}
    latest: dict[str, int] = {}
    visits: Counter[tuple[str, str]] = Counter()
    for row, own in enumerate(first.tolist() if named else ()):
        job, name = work.jobs[row], work.steps[row]
        if name in named and own not in (row, latest.get(job)):
            cause = f"{shown(name)} may be a second visit, or another machine for {work.row(own)}"
            visits[job, name] += work.ask("repeated_steps", cause, row) != "same"
        latest[job] = own
        if visits[job, name]:
            work.steps[row] = f"{name} ({visits[job, name] + 1})"
    return visits.total() > 0


def _labels(work: Work, first: Rows) -> dict[int, str]:
    labels: dict[int, str] = {}
    for row, (own, label) in enumerate(zip(first, work.facts.get("label", ()), strict=False)):
        if label and (known := labels.setdefault(int(own), label)) != label:
            heading = work.part.heading(work.part.column("step"))
            cause = f"{shown(label)} has the same {heading} as {shown(known)} in {work.row(own)}"
            work.doubt(f"{cause}: number them apart, or make each a job of its own", row)
    return labels


def _name_steps(work: Work, labels: list[str], routes: dict[str, list[int]]) -> None:
    """Whichever of a step's number and name does not become its name is carried."""
    by_label = {
        x: len({labels[row] for row in rows} - {""}) == len(rows) for x, rows in routes.items()
    }
    rows = list(zip(map(by_label.get, work.jobs), work.steps, labels, strict=True))
    if not work.part.ours:  # there a step is a mere position
        work.carried[STEP] = [step if is_so else "" for is_so, step, _ in rows]
        work.carried[OPERATION] = ["" if is_so else label for is_so, _, label in rows]
    work.facts["number"] = work.steps
    work.facts["step"] = [label if is_so else step for is_so, step, label in rows]


def by_spelling(names: Collection[str], reading: Reading | None = None) -> dict[str, str]:
    """Each by itself and folded. With a `reading`, the jobs of its known shop are there too."""
    every = [*(reading.known_jobs if reading else ()), *names]
    return {name_key(name): name for name in every} | {name: name for name in every}


def _listed(cell: str, known: Container[str]) -> list[str]:
    if cell in known or folded(cell) in known:
        return [cell]
    with suppress(ValueError, RecursionError):  # names that hold commas are written as JSON
        if cell.startswith('["'):
            return list(map(str, json.loads(cell)))
    return [] if is_nothing(cell) else [x for x in map(str.strip, re.split(r"[,;|\n]", cell)) if x]


def find_jobs(part: Part, row: Any, cell: str, jobs: dict[str, str]) -> list[str]:
    found = {name: jobs.get(name) or jobs.get(name_key(name)) for name in _listed(cell, jobs)}
    for name in (name for name, job in found.items() if job is None):
        part.doubt(f"there is no order {shown(name)}", row, part.column("predecessor"))
    return list(filter(None, found.values()))


def predecessors(work: Work) -> dict[str, list[str]]:
    """The cells name other jobs, or else spell out that a job's steps run one after another."""
    part, cells = work.part, work.facts["predecessor"]
    jobs, after = by_spelling(set(work.jobs), part.reading), dict[str, list[str]]()
    numbers = work.facts.get("number", work.steps)
    for job, rows in groupby(range(len(cells)), work.jobs.__getitem__):
        earlier, last, unchained, names_steps = set[str](), set[str](), [], False
        for own in (list(same) for _, same in groupby(rows, work.steps.__getitem__)):
            said = {cells[row]: row for row in own if cells[row]}
            named = {folded(name) for cell in said for name in _listed(cell, earlier)}
            is_repeat = job in after and named <= set(map(folded, after[job]))
            names_steps |= (is_steps := bool(named) and named <= earlier and not is_repeat)
            for cell, row in () if is_steps or is_repeat else said.items():
                if found := find_jobs(part, work.sources[row], cell, jobs):
                    after[job] = list(dict.fromkeys([*after.get(job, ()), *found]))
                if found and earlier:
                    work.doubt(
                        "only a job's first step can wait for another job", row, "predecessor"
                    )
            unchained += own[:1] * bool(earlier and not named & last)
            earlier |= (last := {folded(work.steps[own[0]]), folded(numbers[own[0]])})
        for row in unchained[:names_steps]:
            cause = "it does not follow the step before it, so make a job of each branch"
            column = part.column("predecessor")
            part.doubt(cause, work.sources[row], column, part.key(column))
    return after
