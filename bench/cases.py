"""The benchmark's cases: each fuzzy instance under both max rules, and each crisp one once."""

from fjspf import benchmarks

FUZZY_SETS = ("lei", "remanu", "fmk")
CRISP_SETS = ("mk", "dpp")


def fuzzy_cases():
    names = [name for name in benchmarks.names() if name.startswith(FUZZY_SETS)]
    return [benchmarks.info(name, rule) for rule in ("rank", "componentwise") for name in names]


def crisp_cases():
    return [benchmarks.info(name) for name in benchmarks.names() if name.startswith(CRISP_SETS)]


def chosen(cases, names):
    """The cases whose instances start with any of the names; all of them if none is given."""
    return [case for case in cases if case.name.startswith(tuple(names) or "")]


def excess(expected, case):
    """Percent above the best known value."""
    return 100 * (expected / case.best_known - 1)
