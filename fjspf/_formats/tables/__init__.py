"""Tables with a header: CSV, workbooks, DataFrames and records.

Start at `instances`, which runs the steps. `sources` gives the cells, `drafting` completes the
`mapping` from them, and `shop` builds by that mapping. Each step adds to one list of `doubts`.
"""

from fjspf._formats.tables.doubts import Reading
from fjspf._formats.tables.drafting.headers import find_table, is_wordy, text_grid, widest_table
from fjspf._formats.tables.drafting.sheets import Source, sort_sheets
from fjspf._formats.tables.instances import grids_in, read_tables
from fjspf._formats.tables.mapping.roles import PUBLIC_ROLES, WORK
from fjspf._formats.tables.plans.schedules import ORDER_CHOICES, read_plan
from fjspf._formats.tables.sources.excel import is_workbook, read_sheets
from fjspf._formats.tables.sources.grid import Grid, Table
from fjspf._formats.tables.sources.records import grid_from_python
from fjspf._formats.tables.writing.files import (
    import_writer,
    text_cell,
    workbook_bytes,
    write_table,
)
from fjspf._formats.tables.writing.plant_rows import plant_sheets
from fjspf._formats.tables.writing.table_rows import Sheet, instance_sheet, schedule_sheet
from fjspf._formats.tables.writing.template import template_sheets

__all__ = [
    "ORDER_CHOICES",
    "PUBLIC_ROLES",
    "WORK",
    "Grid",
    "Reading",
    "Sheet",
    "Source",
    "Table",
    "find_table",
    "grid_from_python",
    "grids_in",
    "import_writer",
    "instance_sheet",
    "is_wordy",
    "is_workbook",
    "plant_sheets",
    "read_plan",
    "read_sheets",
    "read_tables",
    "schedule_sheet",
    "sort_sheets",
    "template_sheets",
    "text_cell",
    "text_grid",
    "widest_table",
    "workbook_bytes",
    "write_table",
]
