"""The sheets that hold what an instance says of its machines alone."""

from fjspf._formats.tables.values.names import name_cell
from fjspf._formats.tables.writing.table_rows import Rows, Sheet, sheet_of, time_cell
from fjspf._model.shop.instance import Instance, data_of


def plant_sheets(instance: Instance) -> list[Sheet]:
    """Only those that it needs. Moments are numbers, so that they read back exactly."""
    names = list(map(name_cell, instance.machine_names))
    families = [(names[m], name_cell(f)) for m, f in enumerate(instance.machine_families) if f]
    shifts = [
        (names[machine], period, *window)
        for machine, (period, windows) in instance.shifts.items()
        for window in windows
    ]
    details = data_of(instance).details
    breaks = [("", *span) for span in details.holidays]
    breaks += [(names[m], *span) for m, spans in details.breaks.items() for span in spans]
    sheets = [
        sheet_of("Machines", ["machine", "family"], families),
        sheet_of("Changeovers", ["machine", "from", "to", "time"], _changeovers(instance, names)),
        sheet_of("Shifts", ["machine", "period", "from", "to"], shifts),
        sheet_of("Breaks", ["machine", "from", "to"], breaks),
    ]
    return [sheet for sheet in sheets if sheet.length]


def _changeovers(instance: Instance, names: list[str]) -> Rows:
    for machine, table in instance.changeovers.items():
        for before, row in table.items():
            for after, time in row.items():
                yield names[machine], name_cell(before), name_cell(after), time_cell(time)
