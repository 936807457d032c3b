"""Experiments: comparisons with their statistics, Taguchi designs and noise.

The extra `study` has SciPy for the tests and moocore for fronts. Pictures need the extra `plot`.
"""

from fjspf.study._compare import Comparison, compare
from fjspf.study._entrants import Noisy
from fjspf.study._front_comparison import FrontComparison
from fjspf.study._noise import add_noise
from fjspf.study._table import Table
from fjspf.study._taguchi import Taguchi, taguchi

__all__ = [
    "Comparison",
    "FrontComparison",
    "Noisy",
    "Table",
    "Taguchi",
    "add_noise",
    "compare",
    "taguchi",
]
