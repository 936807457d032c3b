"""The kernels for plain shops, under the rank rule."""

cdef enum:
    FULL = 0

include "times/rank.pxi"
include "kernels.pxi"
