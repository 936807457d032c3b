# The one timing step. Every kernel over `Time` asks here when an operation can start and end.

cdef inline Time start_at(Time job_free, Time machine_free) noexcept nogil:
    return later(job_free, machine_free)


cdef inline Time end_at(
    Shop shop, int32_t option, Time job_free, Time machine_free
) noexcept nogil:
    return plus(start_at(job_free, machine_free), shop.duration[option])
