"""What shows that a column of numbers is a machine, and that a table is wide at all."""

import math
import re
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.body import Body, filled_down
from fjspf._formats.tables.meaning.columns import NAME_THEM, Columns
from fjspf._formats.tables.sources.grid import as_text
from fjspf._formats.tables.values.cells import PLAIN_TYPES, is_absent, looks_like_time, split_time
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.vocabulary import NO_MACHINE, OTHER_DATA, WEIGHTY

NUMBERED_MACHINE = re.compile(r"m|(?:m|mc|machine)?\W?\d+", re.IGNORECASE)
_SERIAL = re.compile(r"(?:\d+|\b\w)$")
LIST_THEM = f"list the machines with {option('machine_columns')}"
SAMPLE = 20  # rows
ALIKE = 2  # the most by which one machine's usual time is a multiple of another's

Column = list[Any]


class Evidence:
    """Weighs the columns that were `found` to hold times. `jobs` has each row's job."""

    def __init__(self, body: Body, columns: Columns, found: list[int], jobs: list[str]) -> None:
        self._body, self._columns, self._jobs = body, columns, jobs
        self._header = body.table.header
        self._found = {column: body.columns[column] for column in found}
        self._named = [column for column in found if not self._is_numbered(column)]

    def check_beside_fuzzy_times(self) -> None:
        """There, a plain number in every row is more likely a drawing's or a count."""
        tops = (cell for cells in self._found.values() for cell in cells[:SAMPLE])
        if len(self._jobs) > 2 and any(map(is_triple, tops)):
            for column in filter(self._is_full, self._named):
                raise in_doubt(self._header[column])

    def weigh(self, request: Request) -> None:
        """Refuses what looks like something else, and warns of a machine that nothing shows."""
        weak = [column for column in self._named if not self._shows_by_cells(column)]
        codes = [column for column in weak if self._dwarfs(column)]
        for column in filter(self._is_full, codes):
            raise in_doubt(self._header[column])
        unnamed = [c for c in weak if c in codes or not _is_plain_name(self._header[c])]
        # Beside M1 and M2, "Oven" may be a temperature; and alone, "Welding" may be any time.
        if len(self._named) == len(self._found) >= len(unnamed) + 2:
            weak = unnamed
        # A lone column's fuzzy times show that it holds times, but not that it is a machine.
        if len(self._found) in (1, len(weak)) and self._looks_long():
            raise lacks_machine_column(self._columns)
        if weak:
            request.concerns.append(
                f"took {self._body.table.describe(weak, len(weak))} for machines, though only by "
                f"their numbers, so work may be planned on what is no machine: {LIST_THEM}, or "
                + NAME_THEM
            )

    def _is_numbered(self, column: int) -> bool:
        return bool(NUMBERED_MACHINE.fullmatch(self._header[column]))

    def _is_full(self, column: int) -> bool:
        return all(map(_is_crisp, distinct(self._found[column])))

    def _shows_by_cells(self, column: int) -> bool:
        """By fuzzy times, by having none at all, or by an operation that only it can do."""
        cells, heading = self._found[column], self._header[column]
        if heading.lower() in NO_MACHINE:
            return False
        if self._is_one_of_three(column) or any(map(is_triple, cells[:SAMPLE])):
            return True
        others = [each for other, each in self._found.items() if other != column]
        if others and is_ever_alone(cells, others) and not headings.says_time(heading):
            return True
        return all(map(is_absent, distinct(cells))) or any(map(is_triple, distinct(cells)))

    def _is_one_of_three(self, column: int) -> bool:
        """As in "Lathe min", "Lathe mode" and "Lathe max". A lone "min" is a unit."""
        meanings = self._columns.meanings
        subject = meanings[column].subject
        return bool(subject) and sum(meanings[c].subject == subject for c in self._found) > 1

    def _dwarfs(self, column: int) -> bool:
        """Whether its whole numbers are so far above all other times that they look like codes."""
        codes = [text for text in map(as_text, distinct(self._found[column])) if text]
        if len(self._jobs) < 2 or not all(c.isdecimal() and 2 < len(c) < 20 for c in codes):
            return False
        others = (cells for other, cells in self._found.items() if other != column)
        longest = max((time for cells in others for time in _numbers(cells)), default=math.inf)
        return min(map(int, codes), default=0) > 10 * longest

    def _looks_long(self) -> bool:
        """Whether one column may name each row's machine, or another hold its time."""
        names = [self._header[column] for column in self._found]
        if _is_series(names) or all(map(headings.is_equipment, names)):
            return False
        if all(any(map(is_absent, distinct(cells))) for cells in self._found.values()):
            return False  # a long table has a time in every row
        alike = _are_alike(self._found.values())
        if alike and len(self._found) > 2:  # two may be so by chance
            return False
        coded = [_counts_up(c) or (_few_codes(c) and not alike) for c in self._found.values()]
        timed = [headings.says_time(self._header[column]) for column in self._found]
        if any(0 < sum(signs) < len(signs) for signs in (coded, timed)):
            return True
        others = (column for column in self._columns.unused() if column not in self._found)
        return any(map(self._may_name_machines, others))

    def _may_name_machines(self, column: int) -> bool:
        heading, cells = self._header[column], self._body.columns[column]
        role = self._columns.meanings[column].role
        if role == "unit" and not any(headings.unit_in_cell(as_text(c)) for c in distinct(cells)):
            role = ""  # a unit of the plant
        if role or not heading or not OTHER_DATA.isdisjoint(headings.words(heading)):
            return False
        # What is the same all through a job does not name its machines.
        return len(self._found) == 1 or not is_of_jobs(cells, self._jobs)


def lacks_machine_column(columns: Columns) -> InputError:
    return columns.missing(f"a machine column (if the table is wide, {LIST_THEM})")


def in_doubt(heading: str) -> InputError:
    return InputError(f"column {shown(heading)} could be a machine or other data: {LIST_THEM}")


def is_ever_alone(cells: Column, others: list[Column]) -> bool:
    """Whether some row has a time in these cells, and none in the others."""
    rows = (row for row, cell in enumerate(cells) if cell != "" and not is_absent(cell))
    return any(all(is_absent(each[row]) for each in others) for row in rows)


def is_of_jobs(cells: Column, jobs: list[str]) -> bool:
    texts = filled_down(list(map(as_text, cells)))
    return len(set(zip(jobs, texts, strict=True))) == len(set(jobs)) < len(jobs)


def is_triple(cell: Any) -> bool:
    return len(split_time(cell)) == 3 and looks_like_time(cell)


def distinct(cells: Column) -> Iterable[Any]:
    return dict.fromkeys(cells) if set(map(type, cells)) <= PLAIN_TYPES else cells


def _is_plain_name(heading: str) -> bool:
    """Unlike "Scrap saw", which may be a machine or the saw's scrap."""
    limits = WEIGHTY.intersection(headings.words(heading)) - {"time", "duration", "tool"}
    return headings.is_machine(heading) and not limits


def _is_series(names: list[str]) -> bool:
    """Whether they differ only in a last number or letter, as do "Cell A" and "Cell B"."""
    return len(names) > 1 and len({_SERIAL.sub("", name) for name in names}) == 1


def _are_alike(columns: Iterable[Column]) -> bool:
    """Whether they hold numbers of one size, as machines do."""
    sizes = [fmean(list(_numbers(cells)) or [0]) for cells in columns]
    return max(sizes) <= ALIKE * min(sizes)


def _is_crisp(cell: Any) -> bool:
    return len(split_time(cell)) == 1 and looks_like_time(cell)


def _numbers(cells: Column) -> Iterator[float]:
    parts = (part for cell in distinct(cells) for part in split_time(cell))
    return (float(str(part).replace(",", ".")) for part in parts if looks_like_time(part))


def _counts_up(cells: Column) -> bool:
    """Whether every row has one of 1, 2, 3 and so on, with none left out and most used again."""
    texts = set(map(as_text, distinct(cells)))
    runs = ({str(first + step) for step in range(len(texts))} for first in (0, 1))
    return 1 < len(texts) <= len(cells) / 2 and texts in runs


def _few_codes(cells: Column) -> bool:
    """Whether every row has one of a few whole numbers, such as 110, 120 and 130."""
    texts = set(map(as_text, distinct(cells)))
    return 1 < len(texts) <= len(cells) / 3 and all(map(str.isdecimal, texts))
