"""The columns of a machine's list in which people write, and which `reschedule` reads back."""

from collections.abc import Sequence

from fjspf._formats.tables.drafting.progress import HEADINGS, MORE_HEADINGS, PRINTED_LOCK
from fjspf._formats.tables.plans.locks import TO_MACHINE
from fjspf._model.names import Pair
from fjspf._model.schedule.display import Display
from fjspf._model.shop.details import Details
from fjspf._reports.table import Cell, Table

ACTUAL = HEADINGS["actual_start"], HEADINGS["actual_end"]
COUNTS = MORE_HEADINGS["done_quantity"], MORE_HEADINGS["scrap"]
PAUSES = MORE_HEADINGS["paused"], MORE_HEADINGS["resumed"]
LOCK = MORE_HEADINGS["lock"]
MOMENTS = (*ACTUAL, *PAUSES, LOCK, PRINTED_LOCK)
# Progress is read back by these, so none of a planner's own columns may pass for one.
KEY_HEADINGS = ("Order", "Step", "Machine", *MOMENTS, *COUNTS)


def lock_cells(details: Details, pairs: Sequence[Pair], display: Display) -> list[Cell]:
    locks = map(details.locks.get, pairs)
    return [x and (TO_MACHINE if x.start is None else display.moment(x.start)) for x in locks]


def as_form(table: Table, details: Details) -> Table:
    """Pieces can be booked only where times go by the piece."""
    headings = *ACTUAL, *(COUNTS if details.per_piece else ()), *PAUSES, LOCK
    columns = {heading: cells for heading, cells in table.columns.items() if heading != LOCK}
    to_fill_in = {x: table.columns.get(x, [None] * len(table.tones)) for x in headings}
    if any(cell is not None for cell in to_fill_in[LOCK]):
        to_fill_in[PRINTED_LOCK] = to_fill_in[LOCK]
    return table._replace(columns=columns | to_fill_in)


def printed_columns(table: Table) -> int:
    """Those that are seldom used would make the print too small, unless they show a lock."""
    if LOCK not in table.columns:
        return len(table.columns)
    return list(table.columns).index(PRINTED_LOCK if PRINTED_LOCK in table.columns else PAUSES[0])
