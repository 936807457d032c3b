"""The annealer component-wise."""

cdef extern from *:
    """
    #define LANES 4
    """

include "annealing/kernels.pxi"
