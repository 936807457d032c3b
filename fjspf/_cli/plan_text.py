"""A timetable as lines of text, machine by machine."""

import shutil
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby

from fjspf._cli.terminal import columns, counted, width
from fjspf._model.arrays import Indices
from fjspf._model.schedule.display import Display, short_names, shortened
from fjspf._model.schedule.schedule import Schedule, timetable_of
from fjspf._model.schedule.timetable import DONE, PLANNED

MOST_OPERATIONS = 500  # a larger plan gets one line for each machine
MOST_MACHINES = 50
NARROWEST = 40
LONGEST_NAME, LONGEST_STEP = 24, 16


def plan_lines(schedule: Schedule, *, full: bool) -> list[str]:
    """Without `full`, work that is done is left out: it would soon hide what is to do."""
    instance = schedule.instance
    done = 0 if full else len(instance.pinned) - len(instance.under_way)
    whole = full or instance.num_operations - done <= MOST_OPERATIONS
    lines = ["Plan by machine (job.operation, most likely start-end)"]
    lines += _PlanText(schedule, with_done=not done).lines(whole=whole)
    if done:
        lines.append(f"... and {counted(done, 'operation')} done (--full prints all)")
    if not whole:
        lines.append("This plan is cut short: --full prints all of it, and --output saves it.")
    return lines


class _PlanText:
    """With dates, each day starts a line. Without them, the day is blank."""

    def __init__(self, schedule: Schedule, *, with_done: bool) -> None:
        self._timetable, self._display = timetable_of(schedule), Display(schedule)
        self._jobs = short_names(schedule.instance.job_names, LONGEST_NAME)
        self._machines = short_names(schedule.instance.machine_names, LONGEST_NAME)
        resources = schedule.instance.resources
        self._resources = dict(zip(resources, short_names(resources, LONGEST_NAME), strict=True))
        self._sequences = [
            sequence if with_done else self._still_to_do(sequence)
            for sequence in self._timetable.sequences
        ]

    def _still_to_do(self, sequence: Indices) -> Indices:
        states = [each["state"] for each in self._timetable.records(sequence)]
        return sequence[[state != DONE for state in states]]

    def lines(self, *, whole: bool) -> list[str]:
        machines = list(zip(self._machines, self._sequences, strict=True))
        if len(machines) > MOST_MACHINES:
            machines = [(name, sequence) for name, sequence in machines if len(sequence)]
        shown = machines if whole else machines[:MOST_MACHINES]
        margin = max((width(name) for name, _ in shown), default=0) + 2
        margin += len("Mon 01 Jan  ") if self._display.dated else 0
        room = max(NARROWEST, shutil.get_terminal_size().columns - margin - 1)
        rows: list[tuple[str, ...]] = []
        for name, sequence in shown:
            lines = self._all_lines(sequence, room) if whole else self._first_line(sequence, room)
            for place, (day, text) in enumerate(list(lines) or [("", "idle")]):
                first = "" if place else name
                rows.append((first, day, text) if self._display.dated else (first, text))
        rest = []
        if len(shown) < len(machines):
            rest.append(f"... and {counted(len(machines) - len(shown), 'more machine')}")
        if idle := len(self._machines) - len(machines):
            rest.append(f"... and {counted(idle, 'idle machine')}")
        return columns(rows) + rest

    def _all_lines(self, sequence: Indices, room: int) -> Iterator[tuple[str, str]]:
        for day, entries in groupby(self._entries(sequence), key=lambda entry: entry[0]):
            for place, line in enumerate(_wrapped((text for _, text in entries), room)):
                yield "" if place else day, ", ".join(line)

    def _first_line(self, sequence: Indices, room: int) -> list[tuple[str, str]]:
        tail = f", ... ({len(sequence):,} in all)"
        lines = list(self._all_lines(sequence[:room], room - len(tail)))
        return [(day, text + tail * (len(lines) > 1)) for day, text in lines[:1]]

    def _entries(self, sequence: Indices) -> Iterator[tuple[str, str]]:
        for each in self._timetable.records(sequence):
            if each["setup_start"] is not None:
                day, text = self._entry("setup", each["setup_start"], each["setup_end"])
                yield day, text + self._with(each.get("setup_resources"))
            name = f"{self._jobs[each['job']]}.{shortened(each['operation_name'], LONGEST_STEP)}"
            day, text = self._entry(name, each["start"], each["end"])
            text += self._with(each.get("resources"))
            yield day, text if each["state"] == PLANNED else f"{text} ({each['state']})"

    def _with(self, resources: list[str] | None) -> str:
        return f" [{' + '.join(self._resources[name] for name in resources)}]" if resources else ""

    def _entry(self, name: str, start: float, end: float) -> tuple[str, str]:
        """Its day, and its text. An end names its own day only if that is another."""
        display = self._display
        first, last = display.moment(start), display.moment(end)
        if not (isinstance(first, datetime) and isinstance(last, datetime)):
            return "", f"{name} {start}-{end}"
        until = display.time_of_day(last) if last.date() == first.date() else display.text(last)
        return display.day(first), f"{name} {display.time_of_day(first)}-{until}"


def _wrapped(steps: Iterable[str], room: int) -> Iterator[list[str]]:
    """`textwrap` would break a name at its spaces."""
    line: list[str] = []
    used = 0
    for step in steps:
        if line and used + width(step) > room:
            yield line
            line, used = [], 0
        line.append(step)
        used += width(step) + 2
    yield line
