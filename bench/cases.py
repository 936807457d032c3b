"""The benchmark's cases: each fuzzy instance under both max rules, and each crisp one once."""

import csv
from pathlib import Path

from fjspf import benchmarks

FUZZY_SETS = ("lei", "remanu", "fmk")
CRISP_SETS = ("mk", "dpp")
# What was known before this solver. The catalogue moves with our results, so it is no measure.
YARDSTICK = Path(__file__).with_name("yardstick.csv")


def fuzzy_cases():
    return [case for case in _cases() if case.name.startswith(FUZZY_SETS)]


def crisp_cases():
    return [case for case in _cases() if case.name.startswith(CRISP_SETS)]


def yardstick():
    """Its rows, by instance and rule."""
    with YARDSTICK.open(newline="") as lines:
        return {(row["name"], row["max_rule"]): row for row in csv.DictReader(lines)}


def _cases():
    figures = benchmarks.Info._fields[2:]
    return [
        benchmarks.Info(*case, *(float(row[key]) if row[key] else None for key in figures))
        for case, row in yardstick().items()
    ]


def chosen(cases, names):
    """The cases whose instances start with any of the names; all of them if none is given."""
    return [case for case in cases if case.name.startswith(tuple(names) or "")]


def excess(expected, case):
    """Percent above the best known value."""
    return 100 * (expected / case.best_known - 1)
