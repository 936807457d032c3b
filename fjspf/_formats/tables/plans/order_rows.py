"""New orders for a running shop, as bare rows whose products' routings are in another file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fjspf._errors import InputError, at
from fjspf._formats.request import Request
from fjspf._formats.tables.instances import read_tables
from fjspf._formats.tables.meaning.job_keys import job_names
from fjspf._formats.tables.meaning.sheets import WORK, Part, sort_sheets
from fjspf._formats.tables.shop.orders import map_orders
from fjspf._formats.tables.sources.grid import Grid, Row, Table, as_text, find_table
from fjspf._formats.tables.values.cells import is_absent
from fjspf._formats.tables.values.lookup import Lookup
from fjspf._formats.tables.words.headings import named_roles
from fjspf._model.instance import Instance

Grids = dict[str, Grid]
After = dict[str, list[str]]

_NEEDED = (WORK, "machines", "changeovers", "settings")  # the plan has its own calendars
_ANY_WORK = Grid(lambda: enumerate([["job", "operation", "machine", "time"]], 1), "row")


def find_order_rows(grids: Grids, request: Request) -> Table | None:
    """The table of orders in a file that has no operations of its own."""
    if any(find_table(grid, named_roles(request)) for grid in grids.values()):
        return None
    sheets = {"orders": next(iter(grids.values()))} if len(grids) == 1 else grids
    found = sort_sheets({"": _ANY_WORK} | sheets, "sheet", _quiet(request)).get("orders")
    return found.table if found else None


def read_order_rows(
    orders: Part, label: str, routings: Grids, shop: Instance, request: Request
) -> tuple[Instance, After]:
    """The orders as jobs, and which jobs each waits for: of their own, or of the `shop`.

    `label` names the file of `routings`.
    """
    with at(label):
        if not (found := sort_sheets(routings, "sheet", _quiet(request))):
            raise InputError("it holds no table of routings")
    parts = {
        kind: Part(f"{label}, {part.place}" if len(routings) > 1 else label, part.table)
        for kind, part in found.items()
        if kind in _NEEDED
    }
    # Changeovers may name machines that these orders do not use.
    machines = [["Machine"], *([name] for name in shop.machine_names)]
    table = Table(Grid(lambda: enumerate(machines, 1), "row"), machines[0], 1)
    parts.setdefault("machines", Part("the plan", table))
    with at(orders.place):
        names, after, table = _without_predecessors(orders.table, shop, request)
    jobs = read_tables(parts | {"orders": Part(orders.place, table)}, request)
    if not set(jobs.job_names) <= set(names):  # the reader has fallen back on the routings alone
        raise InputError(f"{orders.place}: none of its orders has a routing in {label}")
    left = {*jobs.job_names, *shop.job_names}  # an order's status may say that it is over
    return jobs, {job: [part for part in each if part in left] for job, each in after.items()}


def _without_predecessors(
    table: Table, shop: Instance, request: Request
) -> tuple[list[str], After, Table]:
    """The reader of shops knows only the jobs in its tables, so this column is read here."""
    found = map_orders(table, _quiet(request))
    names = job_names(found.body, found.roles["job"])
    if not names:
        raise InputError("it has headings, but no orders")
    if "predecessor" not in found.roles:
        return names, {}, table
    column, known = found.roles["predecessor"][0], list(dict.fromkeys([*shop.job_names, *names]))
    lookup, after = Lookup(known), After()
    for row, cell in enumerate(found.body.names(column)):
        with at(found.body.cell(row, column)):
            parts = [cell] if cell in known else re.split(r"[,;|\n]", cell)
            parts = [part for part in parts if part in known or not is_absent(part)]
            after[names[row]] = [known[lookup.find(part, False, "order")] for part in parts]

    def rows() -> Iterator[tuple[int, Row]]:
        return ((number, _blanked(row, column)) for number, row in table.grid.rows())

    header = list(map(as_text, _blanked(table.header, column)))
    return names, after, Table(table.grid._replace(rows=rows), header, table.depth)


def _blanked(row: Sequence[object], column: int) -> list[object]:
    return ["" if place == column else cell for place, cell in enumerate(row)]


def _quiet(request: Request) -> Request:
    """For a first look, whose remarks the real reading makes again."""
    return replace(request, account=[], concerns=[], notes=[])
