"""The public benchmark instances by name, with their bounds and published results.

The files are other people's, so they are fetched on first use and cached. The environment variable
`FJSPF_DATA` lists folders to use instead, as `PATH` does. docs/research.md credits their authors.
"""

from typing import NamedTuple

from fjspf._checks import check_choice
from fjspf._model.costs.objectives import MAKESPAN
from fjspf._model.shop.instance import Instance
from fjspf._model.tfn import MAX_RULES
from fjspf.benchmarks import _catalogue

__all__ = ["Info", "info", "load", "names"]


class Info(NamedTuple):
    """What is known of the least expected cost of the instance `name`, under one `max_rule`.

    It lies from `lower_bound` to `best_known`. `published` is the best figure found in print.
    """

    name: str
    max_rule: str
    lower_bound: float
    best_known: float
    published: float | None

    @property
    def objective(self) -> str:
        """What the figures measure: `"makespan"` or `"tardiness"`."""
        return next((row["objective"] for row in _rows(self.name).values()), MAKESPAN)


def names() -> list[str]:
    """The names that `load` and `info` take."""
    return sorted(_catalogue.sources())


def info(name: str, max_rule: str | None = None) -> Info:
    """The bounds and the published result of the instance `name`. This needs no download.

    `max_rule` is "componentwise" by default, as in `solve`. Most papers use "rank".
    """
    name = _catalogue.find(name).name
    rows = _rows(name)
    max_rule = "componentwise" if max_rule is None else max_rule
    check_choice("max_rule", max_rule, MAX_RULES)
    row = rows.get(max_rule, rows["rank"])  # the rules agree on a crisp instance
    published = float(row["published"]) if row["published"] else None
    return Info(name, max_rule, float(row["lower_bound"]), float(row["best_known"]), published)


def load(name: str) -> Instance:
    """The instance `name`, from `FJSPF_DATA`, the cache or its address, checked by its checksum."""
    return _catalogue.load(_catalogue.find(name))


def _rows(name: str) -> dict[str, dict[str, str]]:
    return {row["max_rule"]: row for row in _catalogue.table("bounds.csv") if row["name"] == name}
