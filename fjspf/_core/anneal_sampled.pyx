"""The annealer on sampled runs."""

cdef extern from *:
    """
    #define LANES 32
    """

include "annealing/kernels.pxi"
