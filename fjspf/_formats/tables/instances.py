"""Instances as tables. Long: a row for each operation and machine. Wide: a column a machine."""

from collections.abc import Iterator

from fjspf._errors import InputError
from fjspf._formats.request import Request, at, check_version, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.cells import PLAIN_TYPES, Cells, read_name
from fjspf._formats.tables.columns import Columns, Span
from fjspf._formats.tables.grid import Row, Table, as_text, is_blank
from fjspf._formats.tables.shop_rows import Operation, ShopRows
from fjspf._formats.tables.wide import chosen_columns, machine_spans
from fjspf._model.instance import Instance

DITTO = ('"', "''", '-"-', "\u3003")  # as good as a blank: the same as above


def read_table(table: Table, request: Request) -> Instance:
    columns = Columns(table, excluded=chosen_columns(table, request))
    is_long = bool(columns.candidates("machine")) and request.machine_columns is None
    if request.format in ("long", "wide"):
        is_long = request.format == "long"
    reader = (
        _LongReader(table, columns, request) if is_long else _WideReader(table, columns, request)
    )
    columns.finish(request)
    for number, row in data_rows(table, request):
        reader.read_row(number, row)
    instance = reader.shop.build(sort_machines=is_long)
    if not reader.ours:
        request.notes += reader.doubts()
    return instance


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


def data_rows(table: Table, request: Request) -> Iterator[tuple[int, Row]]:
    """The rows but for comments, units under the header, and remarks and totals at the foot."""
    below: list[tuple[int, Row]] = []
    for place, (number, row) in enumerate(table.rows()):
        if place == 0 and _holds_units(table, number, row):
            continue
        if "" in row and (remark := _remark(row)):
            if not remark.startswith(("#", "//")):
                below.append((number, row))
            continue
        if below:
            yield from below  # they were not the last, so the reader will say what they lack
            below.clear()
        yield number, row
    if below:
        request.notes.append(f"ignored the remarks from {table.grid.place(below[0][0])} on")


def _holds_units(table: Table, number: int, row: Row) -> bool:
    texts = [as_text(cell).strip("()[]") for cell in row if not is_blank(cell)]
    units = {headings.unit(f"({text})") for text in texts} - {None}
    if set(texts) == {"-"}:
        return True
    if not units or "" not in row[:3] or any(char.isdigit() for char in "".join(texts)):
        return False
    if len(units) > 1:
        raise InputError(f"{table.grid.place(number)}: the columns differ in unit")
    return True


def _remark(row: Row) -> str | None:
    cells = (cell for cell in row if cell != "" and not is_blank(cell))
    first = as_text(next(cells))
    if first.lower().rstrip(":") in ("total", "totals", "sum"):
        return first if is_blank(row[1]) or is_blank(row[2]) else None
    is_prose = first.count(" ") > 1 or first.startswith(("#", "//"))
    return first if is_prose and next(cells, None) is None else None


class _Reader:
    """What both shapes share: jobs and steps, release times and the time now."""

    cells: Cells

    def __init__(self, table: Table, columns: Columns) -> None:
        self.table, self.shop = table, ShopRows(table.grid)
        self.ours = is_ours(table, columns)
        self.job_column = columns.required("job")
        self.step_column, self.label_column = columns.steps()
        self.release, self.now = columns.span("release"), columns.one("now")
        self._names: dict[str | float, str] = {} if self.ours else dict.fromkeys(DITTO, "")
        self.job = self.step = ""  # of the last row, for cells that are merged or left blank

    def name(self, row: Row, column: int) -> str:
        cell = row[column]
        if type(cell) not in PLAIN_TYPES:
            return read_name(cell, self.ours)
        if (name := self._names.get(cell)) is None:
            name = self._names[cell] = read_name(cell, self.ours)
        return name

    def doubts(self) -> list[str]:
        return self.shop.doubts

    def missing(self, number: int, column: int, what: str) -> InputError:
        return InputError(f"{self.table.cell(number, column)}: the {what} is missing")

    def operation(self, number: int, row: Row, may_continue: bool) -> Operation:
        job, step = self.name(row, self.job_column), self.name(row, self.step_column)
        if not (job or self.job):
            raise self.missing(number, self.job_column, "job")
        if not step and (job or not may_continue):
            raise self.missing(number, self.step_column, "operation")
        self.job, self.step = job or self.job, step or self.step
        if self.release:
            release = self.cells.time(number, row, self.release)
            self.shop.state(number, "release time", self.job, release)
        if self.now is not None:
            self.shop.state(number, "now", "", self.cells.moment(number, row, self.now))
        label = "" if self.label_column is None else self.name(row, self.label_column)
        return self.shop.operation(number, self.job, self.step, label)


class _LongReader(_Reader):
    def __init__(self, table: Table, columns: Columns, request: Request) -> None:
        super().__init__(table, columns)
        self.machine_column, self.time = columns.required("machine"), columns.span("time")
        if not self.time and columns.candidates("start"):
            raise InputError("this is a plan, with starts but no processing times, not an instance")
        if not self.time:
            raise columns.missing("a time, or optimistic, most likely and pessimistic times")
        self.ready, self.retired = columns.span("ready"), columns.one("retired")
        self.position = columns.one("machine_position")
        self.pin_start, self.pin_end = columns.one("pinned_start"), columns.span("pinned_end")
        self.under_way, self.cancelled = columns.one("under_way"), columns.one("cancelled")
        moments = [(column,) for column in (self.now, self.pin_start) if column is not None]
        spans = [self.time, self.release, self.ready, self.pin_end, *moments]
        self.cells = Cells(table, spans, request.decimal)
        self.describes_machines = bool(self.ready) or {self.retired, self.position} != {None}
        table.unmerge({self.machine_column})
        table.unmerge(set(self.time))

    def read_row(self, number: int, row: Row) -> None:
        if not (machine := self.name(row, self.machine_column)):
            raise self.missing(number, self.machine_column, "machine")
        if self.describes_machines or machine not in self.shop.machines:
            self._read_machine(number, row, machine)
        time = self.cells.time(number, row, self.time)
        if time is None and all(is_blank(row[column]) for column in self.time):
            has_state = self.ours or self.ready or self.retired is not None
            if has_state and is_blank(row[self.job_column]) and is_blank(row[self.step_column]):
                return  # a row about the machine alone
            raise self.missing(number, self.time[0], "time")
        operation = self.operation(number, row, may_continue=True)
        if time is not None:
            self.shop.add_time(number, operation, machine, time)
        if self.cancelled is not None:
            cancelled = self.cells.flag(number, row, self.cancelled)
            self.shop.state(number, "cancellation", self.job, cancelled)
        if self.pin_start is not None or self.pin_end:
            self._read_pin(number, row, machine)

    def _read_machine(self, number: int, row: Row, machine: str) -> None:
        shop, cells = self.shop, self.cells
        shop.add_machine(machine)
        if self.ready:
            shop.state(number, "ready time", machine, cells.time(number, row, self.ready))
        if self.retired is not None:
            shop.state(number, "retirement", machine, cells.flag(number, row, self.retired))
        if self.position is not None:
            shop.state(number, "position", machine, cells.moment(number, row, self.position))

    def _read_pin(self, number: int, row: Row, machine: str) -> None:
        start = self.cells.moment(number, row, self.pin_start)
        end = self.cells.time(number, row, self.pin_end)
        if (start is None) != (end is None):
            place = self.table.grid.place(number)
            raise InputError(f"{place}: pinned work needs both pinned_start and pinned_end")
        if end is not None:
            shop, cells, operation = self.shop, self.cells, (self.job, self.step)
            shop.state(number, "pin", operation, (machine, start, end))
            shop.state(number, "progress", operation, cells.flag(number, row, self.under_way))


class _WideReader(_Reader):
    def __init__(self, table: Table, columns: Columns, request: Request) -> None:
        super().__init__(table, columns)
        self.machines: dict[str, Span] = machine_spans(table, columns, request)
        self.cells = Cells(table, [*self.machines.values(), self.release], request.decimal)
        for machine in self.machines:
            self.shop.add_machine(machine)
        table.unmerge({column for span in self.machines.values() for column in span})

    def doubts(self) -> list[str]:
        """Zeros in a table without a single blank or dash are likely to stand for those."""
        zeros = 0
        for steps in self.shop.jobs.values():
            for operation in steps.values():
                if len(operation.times) < len(self.machines):
                    return self.shop.doubts
                longest = [time[2] for time, _ in operation.times.values()]
                zeros += longest.count(0) if any(longest) else 0
        doubt = f"took {zeros} zeros for times; a machine that cannot be used needs a blank or -"
        return self.shop.doubts + [doubt] * (zeros > 1)

    def read_row(self, number: int, row: Row) -> None:
        times = {
            machine: time
            for machine, span in self.machines.items()
            if (len(span) > 1 or row[span[0]] != "")
            and (time := self.cells.time(number, row, span))
        }
        if self._gives_ready_times(row):
            for machine, time in times.items():
                self.shop.state(number, "ready time", machine, time)
            return
        operation = self.operation(number, row, may_continue=False)
        if operation.row == number:
            operation.times = {machine: (time, number) for machine, time in times.items()}
            return
        if operation.times.keys() != times.keys():
            place = self.table.grid.place
            raise InputError(
                f"{place(number)}: job {shown(self.job)}, operation {shown(self.step)} has other "
                f"machines in {place(operation.row)}, which conflicts with this duplicate"
            )
        for machine, time in times.items():
            self.shop.add_time(number, operation, machine, time)

    def _gives_ready_times(self, row: Row) -> bool:
        if not is_blank(row[self.step_column]):
            return False
        return headings.meaning(as_text(row[self.job_column])).role == "ready"
