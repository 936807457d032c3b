"""Which machines a cell means: one, a list of them, or a work centre's."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.values.ordering import numbered_order
from fjspf._formats.tables.words.vocabulary import NO_MACHINE
from fjspf._model.limits import MAX_MACHINES, check_size

Groups = dict[str, list[str]]

_CHOICE = re.compile(r"[,;|/\n\u3001\uff0c\uff1b]|\bor\b|\boder\b", re.IGNORECASE)
_TOGETHER = re.compile(r"[+&]|\band\b")
_BETWEEN = re.compile(r"[\s\u2013-]+")
_DOUBTS = {
    "list": "a choice of machines: if a cell is one machine's name, set "
    + option("machine_lists", "no-machine-lists"),
    "name": f"one machine: if a cell is a choice of machines, set {option('machine_lists')}",
    "several": "a machine of its own, so the plan may use those in it twice at once: an "
    "operation holds one machine, and a choice needs commas",
    "none": "one machine, so its operations wait for each other: list the machines that are "
    "meant, or leave the cell blank for a wait",
}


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
    whole, asked = {*declared, *groups}, request.machine_lists
    parts = {c: [c] if c in whole or asked is False else split_list(c) or [c] for c in cells}
    alone = whole | {names[0] for names in parts.values() if len(names) == 1}
    seen = Counter(name for names in parts.values() for name in names)
    found, doubted = {}, defaultdict(list)
    for cell, names in parts.items():
        if len(names) == 1:
            doubt = "" if cell in whole else _doubt_of_name(cell, alone)
        else:
            names = _written_out(names, None if asked else alone)
            doubt = "" if asked else _doubt_of_list(cell, names, alone, seen)
        doubted[doubt].append(cell)
        names = [cell] if doubt == "name" else names
        found[cell] = list(dict.fromkeys(m for name in names for m in groups.get(name, [name])))
    for doubt, words in _DOUBTS.items():
        if doubted[doubt]:
            request.concerns.append(f"took {listed(doubted[doubt])} for {words}")
    return found


def _written_out(names: list[str], known: set[str] | None) -> list[str]:
    """A cell such as Lathe 1/2 is Lathe 1 and Lathe 2, if those are `known`."""
    stem = names[0].rstrip("0123456789")
    if stem == names[0] or not all(map(str.isdecimal, names[1:])):
        return names
    full = [names[0], *(stem + number for number in names[1:])]
    return full if known is None or known.issuperset(full) else names


def _doubt_of_list(cell: str, names: list[str], alone: set[str], seen: Counter[str]) -> str:
    """Blank if the cell is surely a list, and else whether to take it for a "list" or a "name"."""
    if alone.issuperset(names):
        return ""
    if numbered_order(names) is not None and not ("/" in cell and names[0].isdecimal()):
        return ""
    if "/" in cell or len({(name[0].isupper(), name[0].isdigit()) for name in names}) > 1:
        return "name"  # such as "Mill/Turn" or "Press, 200 t"
    recurs = any(seen[name] > 1 for name in names)
    if alone.intersection(names) or (recurs and "," not in cell):
        return ""
    return "list" if recurs or names[0][0].isupper() else "name"


def _doubt_of_name(cell: str, alone: set[str]) -> str:
    if cell.lower() in NO_MACHINE:
        return "none"
    for separator, enough in ((_TOGETHER, any), (_BETWEEN, all)):  # "M1 + M2", "M1 M2", "M1-M3"
        names = list(filter(None, map(str.strip, separator.split(cell))))
        is_series = numbered_order(names) is not None and cell[0].isalpha()
        if len(names) > 1 and (is_series or enough(name in alone for name in names)):
            return "several"
    return ""
