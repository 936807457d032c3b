"""What a column's heading means, however it is spelled."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from fjspf._formats.request import Request
from fjspf._formats.tables.words.roles import ALL_ROLES, FUZZY_ROLES
from fjspf._formats.tables.words.vocabulary import (
    ACTIVE,
    CLOSED,
    INACTIVE,
    MACHINE_KINDS,
    PARTS,
    PRODUCTS,
    QUALIFIERS,
    TRADES,
    UNIT_WORDS,
    WORKING,
)

STAND_INS = ("expected", "average", "avg", "mean", "median")  # for the most likely, if it is absent
# Letters mean something only as a whole set: b is the middle of a, b, c but the end of a, m, b.
LETTERS = ("a b c", "a m b", "o m p", "l m u", "t1 t2 t3", "p1 p2 p3", "a1 a2 a3", "to tm tp")

_TIME_WORDS = {"time", "times", "duration", "dur", "processing", "proc", "pt", "runtime", "fuzzy"}
_FILLERS = _TIME_WORDS | {"most", "case", "estimate", "value", "bound", "p", "t"}
_TAGS = ("id", "no", "nr", "num", "number", "index", "code", "name")
_ROLES = {
    word: (name, rank)
    for name, role in ALL_ROLES.items()
    for rank, word in enumerate(role.headings.split())
}
_MEASURED, _FROM_RATE = 50, 60  # the ranks of "Run Hrs" and "Pcs/hr", after any plainer heading
_PER = r" ?(?:/|\bper\b|\bpro\b|\bje\b) ?"
_PIECES = r"(?:pcs?|pce|pi[eè]ces?|parts?|units?|items?|ea|each|stk|st.ck)"
_PER_PIECE = re.compile(
    rf"{_PER}(\d{{1,6}})? ?{_PIECES}\b|\bper (\d{{1,6}})\b|/ ?(1000?)\b|\beach\b"
)
_RATE = re.compile(rf"{_PER}(h|hr|hour|min|minute|sec|day|shift)\b")
_OUTPUT = re.compile(rf"\b(?:{_PIECES}|qty|output){_PER}(h|hr|hour|min|minute|sec)\b|\b[pu]p(h)\b")
_UNIT_OF_TIME = re.compile(r"(.+ time) (?:unit|uo ?m)")
_OF_SWITCHES = {"is", "flag", "y", "n", "yes", "no", "op", "operation", "job", "order"}
_PARTS = {word: part for part, text in enumerate(PARTS) for word in text.split()}
_SERIAL = re.compile(r"(?:m|mc|machine|cell|station) ?\d+(?: [a-z])?|(?:cell|station) [a-z]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
LONGEST = 100


class Meaning(NamedTuple):
    role: str  # "" if it has none
    part: int | None = None  # of a fuzzy time
    rank: int = 0
    tag: str = ""  # as in "job name" or "job no"
    subject: str = ""  # of a part with no role, as in "Lathe min"


def words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:LONGEST]))
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)).lower())


def meaning(heading: str) -> Meaning:
    if _OUTPUT.search(spaced := _spaced(heading)):
        others = set(words(_OUTPUT.sub(" ", spaced))) - {"rate", "speed", "output", "production"}
        return Meaning("time", rank=_FROM_RATE) if others <= WORKING | QUALIFIERS else Meaning("")
    if _PER_PIECE.search(spaced):  # only a time is read per piece
        rest = _PER_PIECE.sub(" ", spaced)
        found = meaning(rest if words(rest) else "time")
        if unit(heading) and set(words(rest)) <= {*UNIT_WORDS, "rate", *WORKING, *QUALIFIERS}:
            return Meaning("time", rank=_MEASURED)
        return found if found.role == "time" else Meaning("")
    outside = words(_BRACKETS.sub(" ", heading[:LONGEST]))
    found = _meaning(outside)
    if not found.role and (match := _UNIT_OF_TIME.fullmatch(" ".join(outside))):
        return Meaning("time_unit" if meaning(match[1]).role == "time" else "")
    if found.part is None and found.role in ("", *FUZZY_ROLES):
        whole = _meaning(words(heading))  # "time (max)"; a lone "time (min)" is sorted out later
        if whole.part is not None:
            return whole
    if not found.role or (found.role == "time" and found.part is None):
        return _measured(heading) or found
    return found


def _measured(heading: str) -> Meaning | None:
    """The meaning of a heading that holds its unit, such as "Run Hrs" or "min per piece"."""
    found = words(_BRACKETS.sub(" ", _spaced(heading)))
    rest = [
        word for word in found if word not in UNIT_WORDS and word not in QUALIFIERS | _TIME_WORDS
    ]
    if is_rate(heading):
        return Meaning("")
    if not found or not (unit(heading) or pieces(heading) or _TIME_WORDS & set(found)):
        return None
    if not rest and QUALIFIERS.isdisjoint(found) and _meaning(found).role:
        return None
    if WORKING.issuperset(rest) or "".join(rest) in ALL_ROLES["time"].headings.split():
        return Meaning("time", rank=_MEASURED)
    inner = _meaning(rest)
    return inner if inner.role in (*FUZZY_ROLES, "due") else None


def _spaced(heading: str) -> str:
    text = re.sub(r"(?<=\d)[,.](?=000)", "", heading[:LONGEST])
    return re.sub("(?<=[a-z])(?=[A-Z])|_", " ", text).lower()


def pieces(heading: str) -> int:
    """For how many pieces the times under it are. It is 0 if it does not say."""
    if match := _PER_PIECE.search(_spaced(heading)):
        return int(match[match.lastindex]) if match.lastindex else 1
    found = words(heading)
    is_named = "cycle" in found or any(
        word in "".join(found) for word in ("unittime", "piecetime", "cycletime", "stuckzeit")
    )
    return int(is_named or bool(unit_of_rate(heading)))


def is_rate(heading: str) -> bool:
    """As in "pieces per hour" or "cost per hour"."""
    return bool(_RATE.search(_spaced(heading)) or unit_of_rate(heading))


def may_be_rate(heading: str) -> bool:
    """Whether it is per something that we do not know, as are "kg/h", "Hrs/M" and "Run rate"."""
    is_relative = re.search(_PER, _spaced(heading)) or {"rate", "speed"} & set(words(heading))
    return bool(is_relative) and not pieces(heading) and meaning(heading).role != "time"


def unknown_unit(heading: str) -> str | None:
    """A lone word in brackets that may be a unit, as in "Dauer (Std.)"."""
    inside = words(" ".join(_BRACKETS.findall(heading[:LONGEST])))
    known = {*UNIT_WORDS, *_PARTS, *STAND_INS, *_FILLERS, *QUALIFIERS - {"std"}}
    is_lone = len(inside) == 1 and inside[0].isalpha() and len(inside[0]) > 1
    return inside[0] if is_lone and inside[0] not in known and not pieces(heading) else None


def unit_of_rate(heading: str) -> str | None:
    """The hours of "pieces per hour"."""
    match = _OUTPUT.search(_spaced(heading))
    return UNIT_WORDS[match[1] or match[2]] if match else None


def switch(heading: str) -> str | None:
    """What a yes means under a heading such as "Active?" or "Is done (Y/N)"."""
    found = [word for word in words(heading) if word not in _OF_SWITCHES]
    word = found[0] if len(found) == 1 else ""
    return "active" if word in ACTIVE else word if word in CLOSED | INACTIVE else None


def is_product(heading: str) -> bool:
    return bare(heading).removesuffix(meaning(heading).tag) in PRODUCTS


def says_time(heading: str) -> bool:
    return not {"time", "duration"}.isdisjoint(words(heading))


def is_machine(heading: str) -> bool:
    """Whether it names a machine, as do "Big saw", "Lathe2", "Mill B (min)" and "M1 time"."""
    found = [word for word in _name_in(heading) if word not in UNIT_WORDS]
    kinds = [kind for word in found if len(kind := word.rstrip("0123456789")) > 1]
    return _is_serial(heading) or bool(MACHINE_KINDS.intersection(kinds[-1:]))


def _name_in(heading: str) -> list[str]:
    return [
        word for word in words(_BRACKETS.sub(" ", heading[:LONGEST])) if word not in _TIME_WORDS
    ]


def _is_serial(heading: str) -> bool:
    """Whether it names one of several places of work, as do "M4 time" and "Cell B"."""
    found = _name_in(heading)
    if len(found) > 1 and found[-1] in UNIT_WORDS and len(found[-1]) > 1:
        found.pop()
    return bool(_SERIAL.fullmatch(" ".join(found)))


def is_equipment(heading: str) -> bool:
    """Whether it names a machine and nothing else. "Welding" and "Saw time" may head any time."""
    is_timed = says_time(heading) or unit(heading)
    is_plain = is_machine(heading) and not is_timed and TRADES.isdisjoint(words(heading))
    return is_plain or _is_serial(heading)


def key(heading: str) -> str:
    """The form in which a caller's heading is compared with a table's."""
    return " ".join(unicodedata.normalize("NFC", heading).casefold().split())


def named_roles(request: Request) -> dict[str, str]:
    """The roles that the caller gave, by the headings' keys."""
    return {key(heading): role for role, wanted in request.columns.items() for heading in wanted}


def unit(heading: str) -> str | None:
    """The unit of time in a heading, in brackets or as its last word. "min" counts as one."""
    if is_rate(heading):
        return unit_of_rate(heading)
    text, is_per_piece = _PER_PIECE.subn(" ", _spaced(heading))
    for inside in map(words, reversed(_BRACKETS.findall(text))):
        if len(found := [word for word in inside if word != "in"]) == 1 and found[0] in UNIT_WORDS:
            return UNIT_WORDS[found[0]]
    found = words(_BRACKETS.sub(" ", text))
    is_clear = found and (is_per_piece or len(found) > 1 or len(found[0]) > 2)  # unlike a lone "d"
    return UNIT_WORDS.get(found[-1]) if is_clear else None


def unit_in_cell(text: str) -> str | None:
    """That of a cell such as "H", "min/pc" or "Parts/Hr" in a column of units."""
    if pieces(text) or bare(text).startswith("fixed"):
        return unit(text)
    return UNIT_WORDS.get(text.lower().rstrip("."))


def bare(heading: str) -> str:
    """A heading's letters and digits, without its unit."""
    return "".join(words(_BRACKETS.sub(" ", heading[:LONGEST])))


def is_header(cells: Sequence[str], named: Mapping[str, str]) -> bool:
    """`named` holds the roles that the caller gave to headings."""
    found = {meaning(cell) for cell in set(cells) if cell and not cell[0].isdigit()}
    roles = {each.role for each in found} | {named.get(key(cell[:LONGEST])) for cell in cells}
    roles |= {"job"} if "product" in roles else set()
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
    role, rank = _ROLES.get("".join(rest), ("", 0))
    for prefix, word in ((joined[:1], joined[1:]), (joined[-4:], joined[:-4])):
        if prefix in ("t", "p", "time") and word in _PARTS:  # tmin, maxtime
            return Meaning("time", _PARTS[word])
    return Meaning(role, rank=rank) if role in (*FUZZY_ROLES, "due") else Meaning("")
