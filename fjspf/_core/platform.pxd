cdef extern from "platform.h" nogil:
    const bint CHECKED "FJSPF_CHECKED"
    double clock "fjspf_clock" ()
