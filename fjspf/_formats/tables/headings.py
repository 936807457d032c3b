"""What a column's heading means, however it is spelled."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

# Where several columns could play a role, the earlier word wins.
SYNONYMS = {
    "job": "job jobs workorder productionorder order wo part product item lot batch auftrag "
    "trabajo commande ordre pedido 工件",
    "operation": "operation operations op oper task activity process arbeitsgang vorgang "
    "operacion operacao tarea tache 工序",
    "step": "step steps sequence seq operationsequence opseq operationorder stage position pos "
    "schritt paso etape",
    "machine": "machine machines mach mc resource workcenter workcentre workstation station "
    "equipment maschine arbeitsplatz maquina recurso 机器",
    "time": "dauer zeit bearbeitungszeit duree temps tiempo duracion minutes mins hours seconds "
    "tfn processingtime processtime operationtime cycletime machinetime 时间",
    "release": "release jobrelease releasedate releasetime arrival earlieststart",
    "ready": "ready readytime machineready availablefrom machineavailable machineavailablefrom",
    "retired": "retired",
    "now": "now",
    "pinned_start": "pinnedstart",
    "pinned_end": "pinnedend",
    "machine_position": "machineposition",
    "start": "start begin",
    "end": "end finish",
    "max_rule": "maxrule",
    "objective": "fjspfobjective",
    "risk": "fjspfrisk",
    "distribution": "fjspfdistribution",
    "under_way": "fjspfunderway",
    "cancelled": "fjspfcancelled",
    "fjspf_version": "fjspfversion",
}
PARTS = (
    "optimistic opt min minimum low lower lo best shortest optimistisch optimista optimiste",
    "likely mostlikely ml mode modal mid middle typical nominal normal probable likeliest peak "
    "usual realistic wahrscheinlich",
    "pessimistic pess pes max maximum high upper hi worst longest pessimistisch pesimista "
    "pessimiste",
)
STAND_INS = ("expected", "average", "avg", "mean", "median")  # for the most likely, if it is absent
# Letters mean something only as a whole set: b is the middle of a, b, c but the end of a, m, b.
LETTERS = ("a b c", "a m b", "o m p", "l m u", "t1 t2 t3", "p1 p2 p3", "a1 a2 a3", "to tm tp")
FUZZY_ROLES = ("time", "release", "ready", "pinned_end", "start", "end")

_TIME_WORDS = {"time", "times", "duration", "dur", "processing", "proc", "pt", "runtime", "fuzzy"}
_FILLERS = _TIME_WORDS | {"most", "case", "estimate", "value", "bound", "p", "t"}
_TAGS = ("id", "no", "nr", "num", "number", "index", "code", "name")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "hours"),
    **dict.fromkeys(("d", "days"), "days"),
}
_ROLES = {
    word: (role, rank) for role, text in SYNONYMS.items() for rank, word in enumerate(text.split())
}
_PARTS = {word: part for part, text in enumerate(PARTS) for word in text.split()}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
LONGEST = 100


class Meaning(NamedTuple):
    role: str  # "" if it is none of SYNONYMS
    part: int | None = None  # of a fuzzy time
    rank: int = 0
    tag: str = ""  # as in "job name" or "job no"
    subject: str = ""  # of a part with no role, as in "Lathe min"


def words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:LONGEST]))
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)).lower())


def meaning(heading: str) -> Meaning:
    outside = words(_BRACKETS.sub(" ", heading[:LONGEST]))
    found = _meaning(outside)
    if found.part is None and found.role in ("", *FUZZY_ROLES):
        whole = _meaning(words(heading))  # "time (max)"; a lone "time (min)" is sorted out later
        if whole.part is not None:
            return whole
    return found


def unit(heading: str) -> str | None:
    """The unit of time that a heading gives in brackets."""
    inside = [text.strip(" .").lower() for text in _BRACKETS.findall(heading[:LONGEST])]
    return _UNITS.get(inside[-1]) if inside else None


def bare(heading: str) -> str:
    """A heading's letters and digits, without its unit."""
    return "".join(words(_BRACKETS.sub(" ", heading[:LONGEST])))


def is_header(cells: Sequence[str]) -> bool:
    found = {meaning(cell) for cell in set(cells) if cell and not cell[0].isdigit()}
    roles = {each.role for each in found}
    if "job" not in roles:
        return False
    if roles & {"operation", "step"}:
        return len(set(cells) - {""}) > 2 and not _is_summary(cells)
    return "machine" in roles and bool(roles & {"time", "start"} or len(found) > 3)


def joined_header(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """One header from two rows, if the lower gives the three parts of the upper's times."""
    parts = {text: found.part for text in set(lower) if (found := meaning(text)).role == "time"}
    if not {0, 1, 2} <= set(parts.values()):
        return None
    header, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        is_part = parts.get(bottom) is not None
        group = (top or group) if is_part else ""
        header.append(f"{group} {bottom}".strip() if is_part else bottom or top)
    return header


def _is_summary(cells: Sequence[str]) -> bool:
    """Whether it is a title such as: Jobs, 10, Operations, 40."""
    filled = [cell for cell in cells if cell]
    return all(cell.isdigit() for cell in filled[1::2]) and len(filled) % 2 == 0


def _meaning(found: list[str]) -> Meaning:
    joined = "".join(found)
    if joined in _ROLES:
        return Meaning(_ROLES[joined][0], rank=_ROLES[joined][1])
    for tag in _TAGS:
        role, rank = _ROLES.get(joined.removesuffix(tag), ("", 0))
        if role in ("job", "operation", "step", "machine"):
            return Meaning(role, rank=rank, tag=tag)
    rest = [word for word in found if word not in _FILLERS]
    if not rest:
        return Meaning("time" if _TIME_WORDS & set(found) or joined in ("p", "t") else "", rank=-1)
    for word, others in ((rest[-1], rest[:-1]), (rest[0], rest[1:])):
        subject = "".join(others)
        role = _ROLES.get(subject, ("", 0))[0] if subject else "time"
        if word in _PARTS and role in ("", *FUZZY_ROLES):
            return Meaning(role, _PARTS[word], subject=subject)
        if word in STAND_INS and role == "time":
            return Meaning(role, 1, rank=1)
        if word in ("a", "b", "c") and role in FUZZY_ROLES and len(found) > 1:
            return Meaning(role, "abc".index(word))
    role = _ROLES.get("".join(rest), ("", 0))[0]
    for prefix, word in ((joined[:1], joined[1:]), (joined[-4:], joined[:-4])):
        if prefix in ("t", "p", "time") and word in _PARTS:  # tmin, maxtime
            return Meaning("time", _PARTS[word])
    return Meaning(role if role in FUZZY_ROLES else "")
