"""Instances and schedules as JSON."""

from fjspf._formats.json.documents import (
    format_json,
    instance_from_json,
    instance_to_json,
    parse_json,
    schedule_from_json,
    schedule_to_json,
)

__all__ = [
    "format_json",
    "instance_from_json",
    "instance_to_json",
    "parse_json",
    "schedule_from_json",
    "schedule_to_json",
]
