"""Experiments: comparisons with their statistics, Taguchi designs and noise.

SciPy (the extra `study`) is needed for the tests, and matplotlib (`plot`) for the pictures.
"""

from fjspf.study._compare import Comparison, compare
from fjspf.study._entrants import Noisy
from fjspf.study._noise import add_noise
from fjspf.study._table import Table
from fjspf.study._taguchi import Taguchi, taguchi

__all__ = [
    "Comparison",
    "Noisy",
    "Table",
    "Taguchi",
    "add_noise",
    "compare",
    "taguchi",
]
