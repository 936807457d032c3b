"""Which machines a cell means: one, a list of them, or a work centre's."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from fjspf._errors import InputError
from fjspf._formats.request import Request, shown
from fjspf._formats.tables.ordering import numbered_order
from fjspf._formats.tables.vocabulary import NO_MACHINE
from fjspf._model.limits import MAX_MACHINES, check_size

Groups = dict[str, list[str]]

_CHOICE = re.compile(r"\s*+(?:[,;|/\n]|\bor\b|\boder\b)\s*+", re.IGNORECASE)
_PLACEHOLDERS = frozenset(NO_MACHINE.split())
_TOGETHER = re.compile(r"\s*+(?:[+&]|\band\b)\s*+")


def split_list(cell: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, _CHOICE.split(cell)))))


def work_centres(counts: dict[str, float], members: dict[str, str]) -> Groups:
    groups = {centre: split_list(cell) for centre, cell in members.items()}
    for centre, count in counts.items():
        if not (1 <= count <= MAX_MACHINES and count == int(count)):
            raise InputError(f"{shown(centre)} cannot have {shown(count)} machines")
        if count > 1:
            groups.setdefault(centre, [f"{centre} {n + 1}" for n in range(int(count))])
            check_size(machines=sum(map(len, groups.values())))
    return groups


def machines_in(
    cells: Iterable[str], groups: Groups, declared: Collection[str], request: Request
) -> Groups:
    """For each distinct cell, its machines. A `declared` name is never taken apart."""
    parts = {c: [c] if c in declared or c in groups else split_list(c) or [c] for c in cells}
    seen = Counter([*declared, *groups, *(part for each in parts.values() for part in each)])
    found = {}
    for cell, names in parts.items():
        is_shown = any(seen[name] > 1 for name in names) or numbered_order(names) is not None
        is_alike = all(name[0].isupper() for name in names if name)
        if len(names) > 1 and not (is_shown and ("/" not in cell or all(map(_is_name, names)))):
            names = names if is_alike and "/" not in cell else [cell]
            taken = "a choice of machines" if len(names) > 1 else "one machine"
            request.concerns.append(
                f"took {shown(cell)} for {taken}; if that is wrong, give each machine a row, and "
                "a name without a separator"
            )
        elif len(both := _TOGETHER.split(cell)) > 1 and any(name in seen for name in both):
            request.concerns.append(
                f"took {shown(cell)} for a machine of its own, so the plan may use those in it "
                "twice at once: an operation can hold only one machine"
            )
        elif cell.lower() in _PLACEHOLDERS and cell not in declared and cell not in groups:
            request.concerns.append(
                f"took {shown(cell)} for one machine, so its operations wait for each other: "
                "list the machines that are meant, or leave the cell blank for a wait"
            )
        found[cell] = list(dict.fromkeys(m for name in names for m in groups.get(name, [name])))
    return found


def _is_name(part: str) -> bool:
    """Not the 2 of "Lathe 1/2"."""
    return not part.isdecimal()
