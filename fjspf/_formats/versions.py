"""Which version of our own formats a shop or a plan needs, and which ones can be read."""

from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._model.instance import Instance, data_of
from fjspf._model.objectives import MAKESPAN
from fjspf._model.schedule import Schedule

VERSION = 2  # the newest, of every format that we define; what version 1 can hold is written as 1
AIM = ("objective", "risk", "distribution")


def version_for(instance: Instance) -> int:
    """The oldest version that holds it, so that earlier releases can open the file."""
    details = data_of(instance).details
    return 2 if details.past_version_1 or details.states_more_than_pins else 1


def aim_of(schedule: Schedule) -> dict[str, Any]:
    """The keywords of `Schedule` that say what it was planned for. Version 1 has none."""
    if schedule.risk is not None:
        return {name: getattr(schedule, name) for name in AIM}
    return {} if schedule.objective == MAKESPAN else {"objective": schedule.objective}


def check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"the format version must be a number from 1, not {shown(version)}")
    if version > VERSION:
        raise InputError(
            f"format version {shown(version)} is newer than this release reads ({VERSION}): "
            "upgrade fjspf"
        )
