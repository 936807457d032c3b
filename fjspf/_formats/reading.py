"""`read` and `read_schedule`."""

import warnings
from pathlib import Path
from typing import Any

from fjspf._errors import IgnoredDataWarning
from fjspf._files import PathLike
from fjspf._formats.json_files import instance_from_json, parse_json, schedule_from_json
from fjspf._formats.layouts import TEXT_FORMATS, read_layout
from fjspf._formats.request import Request, at
from fjspf._formats.source import decode, load_bytes, split_lines
from fjspf._model.instance import Instance
from fjspf._model.schedule import Schedule

READ_FORMATS = ("json", *TEXT_FORMATS)


def read(source: PathLike, format: str | None = None, **options: Any) -> Instance:
    request = Request(format, **options)
    with at(str(source)):
        instance = instance_from_bytes(load_bytes(source), Path(source), request)
    if request.notes:
        warnings.warn(f"{source}: {'; '.join(request.notes)}", IgnoredDataWarning, stacklevel=2)
    return instance


def instance_from_bytes(data: bytes, path: Path, request: Request) -> Instance:
    text = decode(data, request.encoding).content
    if text.lstrip().startswith("{"):
        instance = instance_from_json(parse_json(text), request)
    else:
        instance = read_layout(split_lines(text), request)
    instance._name = instance.name or path.stem
    return instance


def read_schedule(
    path: PathLike, instance: Instance | None = None, *, max_rule: str | None = None, **options: Any
) -> Schedule:
    with at(str(path)):
        document = parse_json(decode(load_bytes(path), None).content)
        schedule = schedule_from_json(document, instance, Request())
    return Schedule(schedule.instance, schedule.sequences, max_rule or schedule.max_rule)
