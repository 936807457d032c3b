cdef extern from "platform.h" nogil:
    const bint CHECKED "FJSPF_CHECKED"
    double clock "fjspf_clock" ()
    void give_way "fjspf_give_way" ()
    bint has_avx2 "fjspf_has_avx2" ()
    void prefetch "fjspf_prefetch" (const void* address)
