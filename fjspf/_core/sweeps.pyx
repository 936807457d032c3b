"""Annealing by sweeps, for plain shops. A move costs the same at any size, since none is retimed.

A sweep schedules every operation anew, forward and backward in turn. It knows the path that leads
to each machine's next operation, and from the last sweep the path that lies beyond it. So it can
judge a change there at once. The paths are soft: one that is nearly the longest counts too.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from fjspf._core.logarithms cimport rough_log
from fjspf._core.platform cimport clock, prefetch
from fjspf._core.ranking cimport mixed
from fjspf._core.rng cimport random_below, random_bits
from fjspf._core.routes cimport Routes, option_on

include "sweeping/paths.pxi"
include "sweeping/plan.pxi"
include "sweeping/window.pxi"
include "sweeping/sweeper.pxi"
