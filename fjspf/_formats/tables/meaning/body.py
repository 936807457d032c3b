"""The rows of a table that hold data, kept column by column."""

from operator import eq
from typing import Any

from fjspf._errors import at
from fjspf._formats.request import Request, listed
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.meaning.sieve import Sieve, ends_in_sums
from fjspf._formats.tables.sources.grid import Table, as_text
from fjspf._formats.tables.values.cells import PLAIN_TYPES, Cells, read_name
from fjspf._formats.versions import check_version

DITTO = ('"', "''", '-"-', "\u3003")  # as good as a blank: the same as above


class Body:
    def __init__(self, table: Table, request: Request, ours: bool) -> None:
        self.table, self.ours = table, ours
        self.of_products = False  # whether it holds routings, for a table of orders
        self.numbers: list[int] = []
        self.columns: list[list[Any]] = [[] for _ in table.header]
        self._names: dict[int, list[str]] = {}
        sieve, shared = Sieve(table, request, totals=not ours), dict[str, str]().setdefault
        self.units = sieve.units or {}
        for numbers, columns in sieve.batches():
            self.numbers += numbers
            for cells, more in zip(self.columns, columns, strict=False):
                # Equal texts become one object, which makes later passes much quicker.
                cells += map(shared, more, more) if table.grid.delimiter else more
        if not ours and ends_in_sums(self.columns):
            request.notes.append(f"ignored the totals in {table.grid.place(self.numbers.pop())}")
            self.columns = [cells[:-1] for cells in self.columns]
        if table.grid.hidden and (hidden := [n for n in self.numbers if n in table.grid.hidden]):
            request.concerns.append(
                f"used the hidden rows {listed(hidden)}, so the plan may hold work that was "
                "filtered out: delete the rows that should not count"
            )

    def names(self, column: int) -> list[str]:
        if column not in self._names:
            cells = self.columns[column]
            if not self.is_plain(column):
                cells = [cell if isinstance(cell, str) else as_text(cell) for cell in cells]
            known = {cell: read_name(cell, self.ours) for cell in set(cells)}
            known |= {} if self.ours else {mark: "" for mark in DITTO if mark in known}
            is_same = all(map(eq, known, known.values()))
            self._names[column] = cells if is_same else list(map(known.__getitem__, cells))
        return self._names[column]

    def is_plain(self, column: int) -> bool:
        """Whether its cells can be keys, so that each distinct one is read once."""
        return (
            bool(self.table.grid.delimiter) or set(map(type, self.columns[column])) <= PLAIN_TYPES
        )

    def place(self, row: int) -> str:
        return self.table.grid.place(self.numbers[row])

    def cell(self, row: int, column: int) -> str:
        return self.table.cell(self.numbers[row], column)


def filled_down(names: list[str]) -> list[str]:
    last = ""
    return [last := name or last for name in names] if "" in names else names


def is_ours(table: Table, columns: Columns) -> bool:
    """Whether the table carries our version, which must then be one that we know."""
    column = columns.one("fjspf_version")
    if column is None:
        return False
    for number, row in table.rows():
        if (version := Cells(table, [], None).moment(number, row, column)) is not None:
            with at(table.grid.place(number)):
                check_version(version)
            break
    return True
