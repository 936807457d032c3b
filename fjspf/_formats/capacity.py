"""Which details of a shop each format has no place for."""

from fjspf._errors import InputError
from fjspf._model.instance import Instance, data_of

# Without these, FJS text still describes the same plans with the same times.
_DROPPED_FROM_FJS = ("due_times", "weights", "start", "unit", "carried")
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
    if format in ("json", "xlsx"):
        return []
    details = data_of(instance).details
    if format == "fjs":
        used = [name for name, value in details.keywords().items() if value]
        dropped = [name for name in used if name in _DROPPED_FROM_FJS]
        kind, lost = "FJS text", [name for name in used if name not in (*dropped, *_PARTS_OF_PINS)]
    else:
        kind, lost, dropped = (
            "one table",
            [name for name in _NEED_SHEETS if getattr(details, name)],
            [],
        )
    if lost:
        better = (
            "JSON or Excel"
            if set(details.past_version_1) & set(_NEED_SHEETS)
            else "JSON, CSV or Excel"
        )
        raise InputError(f"{kind} cannot hold {' or '.join(_in_words(lost))}: use {better}")
    return _in_words(dropped)


def _in_words(keywords: list[str]) -> list[str]:
    return [_WORDS.get(keyword, keyword.replace("_", " ")) for keyword in keywords]
