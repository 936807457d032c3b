"""The annealer on expected times."""

cdef extern from *:
    """
    #define LANES 1
    """

include "annealing/kernels.pxi"
