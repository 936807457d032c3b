"""The kernels for the whole model, component-wise, on floats."""

cdef enum:
    FULL = 1

include "times/floats.pxi"
include "kernels.pxi"
