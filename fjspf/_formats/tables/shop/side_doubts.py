"""Signs that a table of changeovers, shifts or holidays means other than it is read to."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time, timedelta

from fjspf._formats.request import shown
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.words import headings
from fjspf._model.details import read_week

_ZERO_TO_ZERO = re.compile(r"(?<![\d:])0?0(?::00)? ?(?:[-\u2013]|to) ?0?0(?::00)?(?![\d:])")


def blank_machines(fields: Fields) -> Iterator[str]:
    """Planners often name a machine on the first of its rows alone."""
    names = fields.names("machine")
    if "" in names and names[0]:
        yield (
            f"took the blank machine in {fields.body.place(names.index(''))} for all machines: "
            "fill in which it is, or 'all'"
        )


def matrix_corner(fields: Fields, machines: Collection[str]) -> Iterator[str]:
    corner = fields.map.heading("from") if fields.map.machines else ""
    if headings.words(corner)[:2] == ["to", "from"]:
        yield f"took each row under {shown(corner)} for the family before: if not, turn the matrix"
    elif corner in machines:
        yield f"took the matrix for all machines: for {shown(corner)} alone, add a Machine column"


def midnights(fields: Fields) -> Iterator[str]:
    """A sheet stores midnight just as it does a date alone, which means that day's end."""
    if "to" not in fields.map.roles:
        return
    starts, ends = (fields.body.columns[fields.map.roles[role][0]] for role in ("from", "to"))
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        has_hour = isinstance(start, datetime) and start.time() != time()
        if has_hour and type(end) is date and end > start.date():
            yield (
                f"took the stop in {fields.body.place(row)} to last all through {end}: "
                "if it ends as that day begins, write 23:59 on the day before"
            )


def odd_hours(weeks: Mapping[str, str]) -> Iterator[str]:
    """`weeks` has each machine's shifts in words."""
    machines = {words: machine for machine, words in reversed(list(weeks.items()))}
    if closed := [machine for words, machine in machines.items() if _ZERO_TO_ZERO.search(words)]:
        yield (
            f"took 0:00-0:00 in the shifts of {shown(closed[-1])} for 24 hours of work: "
            "leave out a closed day, or write 0:00-24:00"
        )
    if nested := [machine for words, machine in machines.items() if _has_hours_within(words)]:
        yield (
            f"some shifts of {shown(nested[-1])} lie within others, and so change nothing: "
            "for a break or a shorter day, list only the hours that it works"
        )


def _has_hours_within(words: str) -> bool:
    latest = timedelta()
    for _, end in sorted(set(read_week(words)), key=lambda span: (span[0], -span[1])):
        if end <= latest:
            return True
        latest = end
    return False
