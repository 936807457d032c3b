"""Instances and schedules as the rows that go into a CSV file or a sheet."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import aim_of, version_for
from fjspf._formats.tables.cells import name_cell
from fjspf._formats.tables.ordering import machine_order, step_order
from fjspf._model.instance import Instance, data_of
from fjspf._model.schedule import RECORD_KEYS, Schedule
from fjspf._model.tfn import TFN

TIME_COLUMNS = ("optimistic", "most_likely", "pessimistic")


class Sheet(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Iterator[Sequence[object]]
    length: int


class _Option(NamedTuple):
    job: int
    step: int
    machine: int


def instance_sheet(instance: Instance) -> Sheet:
    """The long shape, with further columns only for what the first six cannot say."""
    used = list(dict.fromkeys(data_of(instance).options.machine.tolist()))
    unused = sorted(set(range(instance.num_machines)) - set(used))
    of_options = _option_columns(instance)
    of_machines = _machine_columns(instance, used + unused)
    version = version_for(instance)
    machines = list(map(name_cell, instance.machine_names))

    def machine_cells(machine: int) -> list[object]:
        return [*(values[machine] for values in of_machines.values()), version]

    def rows() -> Iterator[Sequence[object]]:
        for job, operations in enumerate(instance.jobs):
            job_name = name_cell(instance.job_names[job])
            for step, times in enumerate(operations):
                names = job_name, name_cell(instance.operation_names[job][step])
                for machine, time in times.items():
                    more = [cell(_Option(job, step, machine)) for cell in of_options.values()]
                    yield *names, machines[machine], *time, *more, *machine_cells(machine)
        for machine in unused:
            yield "", "", machines[machine], *[""] * (3 + len(of_options)), *machine_cells(machine)

    header = ["job", "operation", "machine", *TIME_COLUMNS, *of_options, *of_machines]
    length = len(data_of(instance).options.machine) + len(unused)
    return Sheet("Instance", [*header, "fjspf_version"], rows(), length)


def schedule_sheet(schedule: Schedule) -> Sheet:
    names, times = RECORD_KEYS[3:6], RECORD_KEYS[6:]
    aim = {f"fjspf_{name}": value for name, value in aim_of(schedule).items()}
    settings = {"max_rule": schedule.max_rule, **aim, "fjspf_version": 2 if aim else 1}
    rows = (
        [
            *(name_cell(record[key]) for key in names),
            *(record[key] for key in times),
            *settings.values(),
        ]
        for record in schedule.records()
    )
    header = ["job", "operation", "machine", *times, *settings]
    return Sheet("Plan", header, rows, schedule.instance.num_operations)


def _option_columns(instance: Instance) -> dict[str, Callable[[_Option], object]]:
    columns: dict[str, Callable[[_Option], object]] = {}
    if not all(map(cache(_reads_in_order), instance.operation_names)):
        columns["step"] = lambda option: option.step + 1
    if any(time.c for time in instance.release_times):
        columns["release"] = lambda option: _time_cell(instance.release_times[option.job])
    if instance.now:
        columns["now"] = lambda option: instance.now
    if pins := {(*pair, pin.machine): pin for pair, pin in instance.pinned.items()}:
        columns["pinned_start"] = lambda option: pins[option].start if option in pins else ""
        columns["pinned_end"] = lambda option: (
            _time_cell(pins[option].end) if option in pins else ""
        )
    if data_of(instance).details.states_more_than_pins:
        columns["fjspf_under_way"] = lambda option: _flag(option[:2] in instance.under_way)
        columns["fjspf_cancelled"] = lambda option: _flag(option.job in instance.cancelled)
    return columns


def _machine_columns(instance: Instance, as_listed: list[int]) -> dict[str, Sequence[object]]:
    columns: dict[str, Sequence[object]] = {}
    names = instance.machine_names
    if any(time.c for time in instance.ready_times):
        columns["ready"] = list(map(_time_cell, instance.ready_times))
    if instance.retired:
        columns["retired"] = [_flag(m in instance.retired) for m in range(len(names))]
    if machine_order([names[machine] for machine in as_listed]) != list(names):
        columns["machine_position"] = range(1, len(names) + 1)
    return columns


def _reads_in_order(names: tuple[str, ...]) -> bool:
    try:
        return step_order(names) in (None, list(range(len(names))))
    except InputError:
        return False


def _flag(value: bool) -> str:
    return "yes" if value else "no"


def _time_cell(time: TFN) -> object:
    return time.a if time.a == time.c else str(time)
