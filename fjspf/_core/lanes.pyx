"""The kernels for plain shops, component-wise, on floats."""

cdef enum:
    FULL = 0

include "floats.pxi"
include "kernels.pxi"
