"""Tables with a header: CSV, workbooks, DataFrames and records.

Start at `instances`, which runs the steps: `sources` finds a table, `meaning` decides what its
columns are, and `shop` builds from that. `words` and `values` serve them all.
"""

from fjspf._formats.tables.instances import read_table, read_tables
from fjspf._formats.tables.meaning.columns import NAME_THEM
from fjspf._formats.tables.meaning.sheets import sort_sheets
from fjspf._formats.tables.plans.schedules import ORDER_CHOICES, read_plan
from fjspf._formats.tables.sources.any_sheets import text_grid
from fjspf._formats.tables.sources.csv_files import find_csv_table
from fjspf._formats.tables.sources.excel import is_workbook, read_sheets
from fjspf._formats.tables.sources.grid import Grid, Table, as_text, find_table, is_blank
from fjspf._formats.tables.sources.records import grid_from_python
from fjspf._formats.tables.words.headings import named_roles
from fjspf._formats.tables.words.roles import ROLES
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
    "NAME_THEM",
    "ORDER_CHOICES",
    "ROLES",
    "Grid",
    "Sheet",
    "Table",
    "as_text",
    "find_csv_table",
    "find_table",
    "grid_from_python",
    "import_writer",
    "instance_sheet",
    "is_blank",
    "is_workbook",
    "named_roles",
    "plant_sheets",
    "read_plan",
    "read_sheets",
    "read_table",
    "read_tables",
    "schedule_sheet",
    "sort_sheets",
    "template_sheets",
    "text_cell",
    "text_grid",
    "workbook_bytes",
    "write_table",
]
