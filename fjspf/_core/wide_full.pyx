"""The kernels for the whole model, component-wise, on long integers."""

cdef enum:
    FULL = 1

include "times/longs.pxi"
include "kernels.pxi"
