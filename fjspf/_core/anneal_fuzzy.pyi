# The same annealer as in `anneal_crisp`, on more scenarios.
from fjspf._core.anneal_crisp import *  # noqa: F403
