# A time under the component-wise rule: a TFN is one vector register of floats.


cdef extern from "lanes.h" nogil:
    ctypedef struct Time "Lanes":
        float lane[4]

    Time plus "lanes_add" (Time x, Time y)
    Time later "lanes_max" (Time x, Time y)
    Time out_of_reach "lanes_above" (Time path, Time longest)
    bint within "lanes_within" (Time x, Time y)

ctypedef float Number

cdef object TIME_DTYPE = [("lane", "f4", 4)]

include "componentwise.pxi"
