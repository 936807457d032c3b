"""Tells what each sheet of a workbook, or each file of a folder, holds."""

from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.sources.grid import HEADER_DEPTH, Grid, Table, as_text, find_table
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.headings import named_roles
from fjspf._formats.tables.words.vocabulary import SHEETS

WORK = "work"  # the kind of the table of operations; the others are those of SHEETS
# A header of each kind has one of these roles.
_SIGNS = {
    "orders": {"job", "product"},
    "machines": {"machine"},
    "changeovers": {"from", "machine", "family"},
    "shifts": {"machine", "days", "shifts", "period"},
    "holidays": {"from", "start"},
    "settings": {"start", "unit"},
}


class Part(NamedTuple):
    place: str  # such as "sheet 'Orders'"; blank for a lone table
    table: Table


def sort_sheets(grids: Mapping[str, Grid], noun: str, request: Request) -> dict[str, Part]:
    """The table of work, and the tables whose names say what they add. Empty without the first."""
    named = named_roles(request)
    tables = {name: table for name, grid in grids.items() if (table := find_table(grid, named))}
    if len(tables) > 1:
        tables = {name: table for name, table in tables.items() if not _kind(name)} or tables
    if len(tables) > 1:
        advice = f"choose one with {option('sheet')}"
        raise InputError(f"the {noun}s {listed(list(tables))} all hold data: {advice}")
    if not tables:
        return {}
    [(main, work)] = tables.items()
    parts = {WORK: Part(f"{noun} {shown(main)}", work)}
    ignored = []
    for name in (name for name in grids if name != main):
        kind = _kind(name)
        if not kind or not (table := _side_table(grids[name], kind, named)):
            ignored.append(name)
        elif kind in parts:
            request.concerns.append(
                f"did not use the {noun} {shown(name)}, since {parts[kind].place} holds the "
                f"{kind}: put all their rows in one"
            )
        else:
            parts[kind] = Part(f"{noun} {shown(name)}", table)
    if ignored:
        request.concerns.append(
            f"ignored the other {noun}s: {listed(ignored, len(ignored))}; one counts only if it is "
            f"named {', '.join(SHEETS)} and has their headings"
        )
    return parts


def _kind(name: str) -> str | None:
    bare = headings.bare(name.lower().removesuffix(".csv").removesuffix(".tsv"))
    return next((k for k, words in SHEETS.items() if bare in words.split()), None)


def _side_table(grid: Grid, kind: str, named: Mapping[str, str]) -> Table | None:
    for depth, (_, row) in enumerate(islice(grid.rows(), HEADER_DEPTH), 1):
        header = list(map(as_text, row))
        filled = sum(map(bool, header))
        if filled == 1 and header[0].count(" ") > 3:
            continue  # a note
        roles = {headings.meaning(h).role for h in header if h}
        roles.update(named.get(headings.key(h), "") for h in header)
        is_matrix = kind == "changeovers" and len(header) > 2 and all(header[1:])
        if roles & _SIGNS[kind] or is_matrix:
            if kind == "settings" and filled == 2 and len(roles & {*_SIGNS[kind], "from"}) == 1:
                return _turned(grid)
            header[0] = header[0] or ("from" if is_matrix else "")
            return Table(grid, header, depth)
    return None


def _turned(grid: Grid) -> Table:
    """Settings that stand one to a row."""
    pairs = [row[:2] for _, row in islice(grid.rows(), HEADER_DEPTH) if len(row) > 1]
    rows = [pair for pair in pairs if as_text(pair[1]).lower() not in ("", "value")]
    names, values = zip(*rows or pairs, strict=True)
    return Table(
        Grid(lambda: enumerate([names, values], 1), "column"), list(map(as_text, names)), 1
    )
