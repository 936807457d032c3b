"""The kernels for plain shops, component-wise, on floats."""

cdef enum:
    FULL = 0

include "times/floats.pxi"
include "kernels.pxi"
