"""The kernels for the whole model, under the rank rule."""

cdef enum:
    FULL = 1

include "times/rank.pxi"
include "kernels.pxi"
