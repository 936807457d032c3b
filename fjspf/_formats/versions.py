"""The version of our own formats, and which ones can be read."""

from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._model.schedule.schedule import Schedule

VERSION = 3  # of every format that we define; all earlier ones can be read
AIM = ("objective", "risk", "distribution")


def aim_of(schedule: Schedule) -> dict[str, Any]:
    """The keywords of `Schedule` that say what it was planned for, and with which resources."""
    names = AIM[: 1 if schedule.risk is None else None]
    more = ["resource_sequences"] if schedule.instance.resources else []
    return {name: getattr(schedule, name) for name in (*names, *more)}


def check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"the format version must be a number from 1, not {shown(version)}")
    if version > VERSION:
        raise InputError(
            f"format version {shown(version)} is newer than this release reads ({VERSION}): "
            "upgrade fjspf"
        )
