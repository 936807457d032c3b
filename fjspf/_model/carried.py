"""Checks a planner's own columns, which a shop only carries along for its reports."""

from collections.abc import Mapping
from typing import Any

from fjspf._checks import check_type
from fjspf._model.keyed import by_job, by_operation
from fjspf._model.names import Names, Pair

Carried = Mapping[int | Pair, Mapping[str, str]]  # a job or an operation -> heading -> text


def checked_carried(given: Any, names: Names) -> Carried:
    own = {}
    if isinstance(given, Mapping):
        own = {key: value for key, value in given.items() if isinstance(key, tuple)}
        given = {key: value for key, value in given.items() if key not in own}
    carried: dict[Any, Any] = by_job("carried", given, names, _texts)
    carried.update(by_operation("carried", own, names, _texts))
    return carried


def _texts(given: Any) -> dict[str, str] | None:
    check_type("it", given, Mapping)
    for heading, text in given.items():
        check_type("a heading", heading, str)
        check_type("a carried value", text, str)
    return {heading: text for heading, text in given.items() if text.strip()} or None
