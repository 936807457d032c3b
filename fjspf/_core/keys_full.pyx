"""The kernels for the whole model, under the rank rule."""

cdef enum:
    FULL = 1

include "rank.pxi"
include "kernels.pxi"
