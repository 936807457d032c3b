"""The columns that play no part: they are carried, and named with what the plan may get wrong."""

from fjspf._formats.request import option
from fjspf._formats.tables.meaning.job_keys import first_difference
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.sources.grid import column_letters
from fjspf._formats.tables.values.cells import NO, YES, is_nothing, looks_like_time
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.vocabulary import CLOSED, INACTIVE, LABELS, ON_HOLD, WEIGHTY

_SHOWN_AGAIN = ("quantity", "priority", "status", "product")  # a report needs these as they were
_LIMITS = {"setup", "wait", "move", "quantity", "base_quantity", "count", "shifts", "predecessor"}
_SECOND_CHOICE = {"2", "second", "secondary", "backup", "fallback", "other", "alt", "alternative"}
_CAPTIONS = LABELS | {"name", "reason", "remark", "remarks", "holiday", "occasion", "shift"}
_PLACES = {"department", "dept", "plant", "site", "hall", "area"}
_GIVE_A_ROLE = f"give it a role, or ignore, with {option('columns', 'column ROLE=HEADING')}"
_LESS_TIME = f"the plan may leave out time or a limit: {_GIVE_A_ROLE}"
_MORE_WORK = f"the plan may hold work that is not to be done: delete those rows, or {_GIVE_A_ROLE}"
_MORE_MACHINES = "the plan may miss a machine: list an operation's in one cell, or give each a row"
_NO_SHIFTS = "work may be planned outside those hours: put them in a table of shifts"
_NO_WAIT = f"no job waits for those that it names: {_GIVE_A_ROLE}"


def carried_columns(fields: Fields) -> dict[str, list[str]]:
    """The text of the columns that play no part, by heading."""
    body, roles = fields.body, fields.map.roles
    again = [column for role in _SHOWN_AGAIN for column in roles.get(role, ())]
    return {
        ("Priority" if (column,) == roles.get("priority") else "")
        or body.table.header[column].removeprefix("'")
        or column_letters(column): body.names(column)
        for column in sorted(_unused(fields) + again)
    }


def warn_of_unused(fields: Fields, rules: str = "") -> None:
    """Names them all. Numbers are not taken for harmless unless their heading shows it.

    In a table of `rules`, such as shifts, any column but a label may say when a row holds.
    """
    found, body, request = fields.map, fields.body, fields.request
    unknown: list[int] = []
    harmless: list[int] = []
    for column in () if body.ours else _unused(fields):
        if found.columns.meanings[column].role == "ignore" or column in found.refused:
            continue
        if risk := _of_rules(fields, column, rules) if rules else _risk(fields, column):
            heading = body.table.describe([column])
            request.concerns.append(f"did not use the column {heading}, so {risk}")
        else:
            (unknown if _holds_amounts(fields, column) else harmless).append(column)
    if unknown:
        request.notes.insert(  # after what surely counts, and before all else
            0,
            f"{_ignored(fields, unknown)}, so if those numbers are times, quantities or limits, "
            f"the plan lacks them: {_GIVE_A_ROLE}",
        )
    if harmless:
        request.notes.append(_ignored(fields, harmless))


def _unused(fields: Fields) -> list[int]:
    return [column for column in fields.map.columns.unused() if any(fields.body.names(column))]


def _ignored(fields: Fields, columns: list[int]) -> str:
    noun, names = "column" + "s" * (len(columns) > 1), fields.body.table.describe(columns, 60)
    return f"ignored the {noun} {names} in planning"


def _holds_amounts(fields: Fields, column: int) -> bool:
    words = headings.words(fields.body.table.header[column])
    is_name = fields.map.columns.meanings[column].role in ("job", "operation", "step", "machine")
    if is_name or not words or not LABELS.isdisjoint(words):
        return False
    texts = [text for text in set(fields.body.names(column)) if not is_nothing(text)]
    return bool(texts) and all(looks_like_time(text.rstrip("% ")) for text in texts)


def _of_rules(fields: Fields, column: int, rules: str) -> str | None:
    if _CAPTIONS.issuperset(headings.words(fields.body.table.header[column])[-1:]):
        return None
    return f"the {rules} may be wrong: only the other columns count, so say it in those"


def _risk(fields: Fields, column: int) -> str | None:
    heading, texts = fields.body.table.header[column], set(fields.body.names(column)) - {""}
    if all(map(is_nothing, texts)) or headings.meaning(heading).role == "family":
        return None
    if "due" not in fields.map.roles and {"due", "deadline"} & set(headings.words(heading)):
        return f"no job has it for a due date: {_GIVE_A_ROLE}"
    return _by_heading(heading, texts) or _by_cells(texts) or _by_names(fields, column)


def _by_heading(heading: str, texts: set[str]) -> str | None:
    """Any word of it may tell, as in "Operator name" or "Wait before"."""
    words = set(headings.words(heading))
    roles = {headings.meaning(word).role for word in (heading, *words)}
    if "operator" in roles:
        return "the plan may need one operator in two places at once: check it for that"
    if "release" in roles or words & {"start", "earliest", "available"}:
        return f"work may be planned before it can start: {_GIVE_A_ROLE}"
    if "machine" in roles and words & _SECOND_CHOICE:
        return _MORE_MACHINES
    if "status" in roles or words & (CLOSED | INACTIVE | {"progress", "actual", "deletion"}):
        return _MORE_WORK
    if headings.meaning(heading).role in ("days", "shifts") and not all(
        map(looks_like_time, texts)
    ):
        return _NO_SHIFTS
    is_timed = headings.unit(heading) or headings.is_rate(heading)
    is_timed = is_timed and any(map(str.isdigit, "".join(texts)))
    return _LESS_TIME if is_timed or roles & _LIMITS or words & WEIGHTY else None


def _by_cells(texts: set[str]) -> str | None:
    values = set(map(str.lower, texts))
    is_switch = values <= YES | NO and not values <= {"0", "1"} and values & YES and values & NO
    if is_switch or values & (CLOSED | INACTIVE | ON_HOLD):
        return _MORE_WORK
    is_unit = values - {"s", "d"} and all(map(headings.unit_in_cell, values))
    return _LESS_TIME if is_unit or any(value.startswith("per ") for value in values) else None


def _by_names(fields: Fields, column: int) -> str | None:
    """It may name other machines or jobs, or tell apart machines of one name."""
    texts, machines = fields.body.names(column), fields.names("machine")
    is_place = fields.map.columns.meanings[column].role == "machine" or (
        headings.bare(fields.body.table.header[column]) in _PLACES
    )
    if is_place and "machine" in fields.map.roles:
        is_split = first_difference(machines, texts)
        return "machines of one name count as one: give each its own name" if is_split else None
    names = {text for text in set(texts) if text and not text.isdecimal()}
    for own, risk in ((machines, _MORE_MACHINES), (fields.names("job"), _NO_WAIT)):
        known = names.intersection(own)
        if known and any(a in known and b not in ("", a) for a, b in zip(texts, own, strict=True)):
            return risk
    return None
