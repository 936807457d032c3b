"""The annealer on sampled runs, compiled for AVX2 where that exists."""

cdef extern from *:
    """
    #define LANES 32
    """

include "annealing/kernels.pxi"
