"""Families whose names differ only in case or spaces. Such a slip would miss a changeover."""

from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, lookalikes, shown
from fjspf._model.shop.details import listed_families
from fjspf._model.shop.instance import Instance, data_of


def alike_families(instance: Instance) -> list[str]:
    """Pairs of such names."""
    return lookalikes(sorted(_places(instance)))


def check_families(instance: Instance, document: dict[str, Any], request: Request) -> None:
    """They stay apart only where the file says so, or where that cannot change a plan."""
    if document.get("distinct_families") or not (alike := alike_families(instance)):
        return
    details = data_of(instance).details
    if not (details.setups or details.changeovers) or _was_saved_as_version_2(document):
        request.notes.append(f"kept apart families that differ in case or spaces: {listed(alike)}")
        return
    places = _places(instance)
    first, second = (f"{shown(name)} in {places[name]}" for name in alike[:2])
    more = f", as do {listed(alike[2:])}" if alike[2:] else ""
    raise InputError(
        f"the families {first} and {second} differ only in case or spaces{more}: "
        'spell them alike, or add "distinct_families": true to keep them apart'
    )


def _places(instance: Instance) -> dict[str, str]:
    """Each family, and one place where it stands."""
    details, places = data_of(instance).details, dict[str, str]()
    for machine, table in {id(t): (m, t) for m, t in details.changeovers.items()}.values():
        places |= dict.fromkeys(listed_families(table), f"machines[{machine}].changeovers")
    places |= {x: f"machines[{machine}]" for machine, x in details.machine_families.items()}
    for current in (details.current_families, details.current_setups):
        places |= {x.family: f"machines[{m}]" for m, x in current.items() if x.family}
    for family, (job, step) in {family: pair for pair, family in details.families.items()}.items():
        places[family] = f"jobs[{job}].operations[{step}]"
    return places


def _was_saved_as_version_2(document: dict[str, Any]) -> bool:
    """That version had no way to say it. We wrote every step's name, and every time as three."""
    operations = [each for job in document["jobs"] for each in job["operations"]]
    times = (time for operation in operations for time in operation["times"].values())
    is_named = all("name" in operation for operation in operations)
    return document["version"] == 2 and is_named and all(isinstance(x, list) for x in times)
