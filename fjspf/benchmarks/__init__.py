"""The public benchmark instances by name, with their bounds and published results.

The files are other people's, so they are fetched on first use and cached. The environment variable
`FJSPF_DATA` names a folder to use instead. docs/formats.md credits their authors.
"""

from typing import NamedTuple

from fjspf._checks import check_choice
from fjspf._model.instance import Instance
from fjspf._model.tfn import MAX_RULES
from fjspf.benchmarks import _catalogue

__all__ = ["Info", "info", "load", "names"]


class Info(NamedTuple):
    """What is known of an instance's least expected makespan under one max rule."""

    name: str
    max_rule: str
    lower_bound: float
    best_known: float
    published: float | None  # the best that we found in print


def names() -> list[str]:
    """The names that `load` and `info` take."""
    return sorted(_catalogue.sources())


def info(name: str, max_rule: str = "rank") -> Info:
    """An instance's bounds and its published result. This needs no download."""
    name = _catalogue.find(name).name
    check_choice("max_rule", max_rule, MAX_RULES)
    rows = {row["max_rule"]: row for row in _catalogue.table("bounds.csv") if row["name"] == name}
    row = rows.get(max_rule, rows["rank"])  # the rules agree on a crisp instance
    published = float(row["published"]) if row["published"] else None
    return Info(name, max_rule, float(row["lower_bound"]), float(row["best_known"]), published)


def load(name: str) -> Instance:
    """An instance, from `FJSPF_DATA`, the cache or its pinned address, checked by its checksum."""
    return _catalogue.load(_catalogue.find(name))
