"""Which details of a shop each format has no place for."""

from fjspf._errors import InputError
from fjspf._formats.request import option
from fjspf._model.instance import Instance, data_of

# Without these, a shop still has the same plans with the same times.
SOFT = ("due_times", "weights", "start", "unit", "carried")
_NEED_SHEETS = ("machine_families", "changeovers", "shifts", "breaks")
_PARTS_OF_PINS = ("under_way", "cancelled")
_WORDS = {
    "start": "the start date",
    "unit": "the unit",
    "after": "assembly (after)",
    "carried": "carried columns",
    "now": "the time now",
    "pinned": "pinned work",
    "retired": "retired machines",
}


def check_fits(instance: Instance, format: str) -> list[str]:
    """Refuses a shop that the format cannot hold. Returns, in words, what it merely leaves out."""
    details = data_of(instance).details
    if details.current_families and format != "json":
        raise InputError("only JSON can hold what machines are set up for now (current families)")
    if format in ("json", "xlsx"):
        return []
    if format == "fjs":
        used = [name for name, value in details.keywords().items() if value]
        dropped = [name for name in used if name in SOFT]
        kind, lost = "FJS text", [name for name in used if name not in (*dropped, *_PARTS_OF_PINS)]
    else:
        kind, dropped = "one table", []
        lost = [name for name in _NEED_SHEETS if getattr(details, name)]
    if lost:
        needs_sheets = set(details.past_version_1) & set(_NEED_SHEETS)
        what = " or ".join(in_words(lost))
        if {"setups", "waits", "after"} & set(lost):
            what += f", unless {option('columns', 'column ignore=HEADING')} drops them on reading"
        better = "JSON or Excel" if needs_sheets else "JSON, CSV or Excel"
        raise InputError(f"{kind} cannot hold {what}: use {better}")
    return in_words(dropped)


def in_words(keywords: list[str]) -> list[str]:
    return [_WORDS.get(keyword, keyword.replace("_", " ")) for keyword in keywords]
