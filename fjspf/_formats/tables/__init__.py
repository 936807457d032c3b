"""Tables with a header: CSV, workbooks, DataFrames and records.

`grid` finds a table, `mapping` decides what its columns mean, `fields` and `work` read their cells,
and `building` makes the shop. `instances` runs these in turn.
"""

from fjspf._formats.tables.any_sheets import text_grid
from fjspf._formats.tables.columns import NAME_THEM
from fjspf._formats.tables.csv_files import find_csv_table
from fjspf._formats.tables.excel import is_workbook, read_sheets
from fjspf._formats.tables.files import import_writer, text_cell, workbook_bytes, write_table
from fjspf._formats.tables.grid import Grid, Table, as_text, find_table, is_blank
from fjspf._formats.tables.headings import named_roles
from fjspf._formats.tables.instances import read_table, read_tables
from fjspf._formats.tables.plans import ORDER_CHOICES, read_plan
from fjspf._formats.tables.plant_rows import plant_sheets
from fjspf._formats.tables.records import grid_from_python
from fjspf._formats.tables.roles import ROLES
from fjspf._formats.tables.sheets import sort_sheets
from fjspf._formats.tables.table_rows import Sheet, instance_sheet, schedule_sheet
from fjspf._formats.tables.template import template_sheets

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
