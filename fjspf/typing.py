"""The types of fjspf's arguments and rows, for annotating your own code."""

from fjspf._model.costs.objectives import ObjectiveLike, ObjectiveName
from fjspf._model.schedule.rows import LoadRow, RecordRow, TimetableRow
from fjspf._model.shop.problem import MaxRule
from fjspf._solvers.options import AlgorithmName, RunOptions, SolveOptions

__all__ = [
    "AlgorithmName",
    "LoadRow",
    "MaxRule",
    "ObjectiveLike",
    "ObjectiveName",
    "RecordRow",
    "RunOptions",
    "SolveOptions",
    "TimetableRow",
]
