"""The kernels for plain shops, component-wise, on long integers."""

cdef enum:
    FULL = 0

include "times/longs.pxi"
include "kernels.pxi"
