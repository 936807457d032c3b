"""Rows of cells, from a CSV file, a sheet, a DataFrame or records, and the table within them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from fjspf._caching import cached_property
from fjspf._errors import InputError
from fjspf._formats.request import LISTED, listed, shown
from fjspf._formats.tables.words.headings import is_header, joined_header, meaning
from fjspf._model.limits import MAX_MACHINES, MAX_OPTIONS

HEADER_DEPTH = 100  # rows in which to look for the header
EDGE = 100  # columns at each end of it in which to look for the job and operation
BATCH = 1200  # cells; so few rows die young, and spare the garbage collector
MAX_COLUMNS = MAX_MACHINES + 2
MAX_CELLS = 5 * MAX_OPTIONS

Row = Sequence[Any]  # a blank cell is ""
Span = tuple[int, ...]  # the one column of a time, or its three


class Grid(NamedTuple):
    rows: Callable[[], Iterable[tuple[int, Row]]]  # numbered as the user sees them
    unit: str  # "line", "row" (of a sheet) or "record"
    delimiter: str = ""
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()  # corners, as (row, column)
    hidden: Collection[int] = ()  # row numbers

    def place(self, number: int) -> str:
        return f"{self.unit} {number}"


@dataclass
class Table:
    """A grid from its header down."""

    grid: Grid
    header: list[str]
    depth: int  # rows down to the header's, inclusive

    def rows(self) -> Iterator[tuple[int, Row]]:
        """The rows that hold anything, each at least as wide as the header."""
        return self.tidied(islice(self.grid.rows(), self.depth, None))

    def batches(self) -> Iterator[list[tuple[int, Row]]]:
        """All rows under the header as they stand, a few at a time."""
        entries = islice(self.grid.rows(), self.depth, None)
        while batch := list(islice(entries, max(1, BATCH // len(self.header)))):
            yield batch

    def is_tidy(self, last: int, columns: Sequence[Row]) -> bool:
        """Whether `tidied` would leave alone the rows, up to number `last`, with these columns."""
        if len(columns) != len(self.header) or last * len(columns) > MAX_CELLS:
            return False
        leads = map(str.strip, self.texts(columns[self._first]))
        return {"", self.header[self._first]}.isdisjoint(leads)

    def texts(self, cells: Row) -> set[str]:
        return set(cells if self.grid.delimiter else map(str, cells))

    @cached_property
    def _first(self) -> int:
        return next(column for column, heading in enumerate(self.header) if heading)

    def tidied(self, batch: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
        first, width = self._first, len(self.header)
        for number, row in batch:
            if number * width > MAX_CELLS:
                raise InputError(
                    f"{self.grid.place(number)}: the cells pass {MAX_CELLS:,}, the limit"
                )
            if len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            elif len(row) > width and self.grid.delimiter and not all(map(is_blank, row[width:])):
                row = self._rejoined(number, row)
            lead = row[first]
            text = lead.strip() if isinstance(lead, str) else None
            if text == "" and all(map(is_blank, row)):
                continue
            if text == self.header[first] and self._is_header(row):
                continue  # printed reports repeat it on every page
            yield number, row

    def cell(self, number: int, column: int) -> str:
        if self.grid.unit == "row":
            return f"cell {column_letters(column)}{number}"
        heading = shown(self.header[column]) if self.header[column] else column + 1
        return f"{self.grid.place(number)}, column {heading}"

    def unmerge(self, columns: set[int]) -> None:
        """Gives each of the columns' merged cells the value that the sheet shows across it."""
        if not self.grid.merged:
            return
        rows: list[Any] = [row for _, row in self.grid.rows()]
        room = len(rows) * len(self.header)
        for (top, left), (bottom, right) in self.grid.merged:
            if self.depth <= top < len(rows) and left in columns and left <= right:
                last = min(right, len(self.header) - 1)
                across = columns.intersection(range(left, last + 1))
                room -= len(below := rows[top : bottom + 1]) * (last + 1 - left)
                if room < 0:
                    raise InputError("its merged cells overlap")
                for row in below:
                    for column in across:
                        row[column] = rows[top][left]

    def filled(self, columns: set[int]) -> set[int]:
        """Those of the columns that hold anything."""
        rows = self.rows() if columns else ()
        return {column for _, row in rows for column in columns if not is_blank(row[column])}

    def describe(self, columns: Iterable[int], most: int = LISTED) -> str:
        return listed([self.header[column] or column_letters(column) for column in columns], most)

    def _is_header(self, row: Row) -> bool:
        return list(map(as_text, row[: len(self.header)])) == self.header

    def _rejoined(self, number: int, row: Row) -> Row:
        """Mends cells such as (3, 5, 8) that were typed without quotes."""
        cells: list[str] = []
        for cell in row:
            if cells and cells[-1].lstrip().startswith(("(", "[")) and _is_open(cells[-1]):
                cells[-1] += self.grid.delimiter + cell
            else:
                cells.append(cell)
        width = len(self.header)
        if not all(map(is_blank, cells[width:])) or any(map(_is_open, set(cells) - set(row))):
            raise InputError(
                f"{self.grid.place(number)}: it has {len(row)} cells, but the header has {width}; "
                f"a cell that holds {shown(self.grid.delimiter)} needs double quotes around it"
            )
        return cells + [""] * (width - len(cells))


def find_table(grid: Grid, named: Mapping[str, str]) -> Table | None:
    """The table under the first row that has headings for jobs and for operations or machines."""
    above: Row = ()
    rows = islice(grid.rows(), HEADER_DEPTH)
    for depth, (number, row) in enumerate(rows, 1):
        edges = row if len(row) < 2 * EDGE else [*row[:EDGE], *row[-EDGE:]]
        if is_header(list(map(as_text, edges)), named):
            if len(row) > MAX_COLUMNS:
                raise InputError(f"{grid.place(number)}: {len(row):,} columns are past the limit")
            below = next(rows, (0, ()))[1]
            return _table(grid, depth, *(list(map(as_text, r)) for r in (above, row, below)))
        above = row
    return None


def _table(grid: Grid, depth: int, above: list[str], header: list[str], below: list[str]) -> Table:
    """A header may take two rows, with a machine or "time" over its min, mode and max."""
    if not any(map(str.isdigit, "".join(below))) and (joined := joined_header(header, below)):
        header, depth = joined, depth + 1
    elif any(count > 1 and meaning(text).part == 1 for text, count in Counter(header).items()):
        header = joined_header(above, header) or header
    while grid.delimiter and not header[-1]:
        header.pop()
    return Table(grid, header, depth)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and (not cell or cell.isspace())


def as_text(cell: object) -> str:
    """A cell as a sheet shows it: the number 10 is "10", not "10.0"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def column_letters(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


def _is_open(cell: str) -> bool:
    return len(cell) < 100 and ")" not in cell and "]" not in cell
