"""Saving instances and schedules."""

from pathlib import Path

from fjspf._checks import check_choice
from fjspf._files import PathLike, atomic_write, check_writable
from fjspf._formats.json_files import format_json, instance_to_json, schedule_to_json
from fjspf._model.instance import Instance
from fjspf._model.schedule import Schedule


def check_instance_output(path: PathLike, format: str | None = None) -> None:
    check_choice("format", format or Path(path).suffix[1:], ["json"])
    check_writable(path)


check_schedule_output = check_instance_output


def write_instance(instance: Instance, path: PathLike, format: str | None = None) -> None:
    check_instance_output(path, format)
    with atomic_write(path) as draft:
        draft.write_text(format_json(instance_to_json(instance)), encoding="utf-8")


def write_schedule(schedule: Schedule, path: PathLike, format: str | None = None) -> None:
    check_instance_output(path, format)
    with atomic_write(path) as draft:
        draft.write_text(format_json(schedule_to_json(schedule)), encoding="utf-8")
