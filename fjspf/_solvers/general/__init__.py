"""The general search, which knows the whole model: dispatching, and then annealing."""

from fjspf._solvers.general.dispatching import Dispatcher
from fjspf._solvers.general.search import GeneralSearch, moves_per_second

__all__ = ["Dispatcher", "GeneralSearch", "moves_per_second"]
