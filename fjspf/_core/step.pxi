# The one timing step. Every kernel over `Time` asks here when an operation can start and end.

cdef inline Time start_at(Time job_free, Time machine_free) noexcept nogil:
    return later(job_free, machine_free)


cdef inline Time setup_of(Shop shop, int32_t before, int32_t option) noexcept nogil:
    if FULL and shop.setups is not None:
        return shop.setup_time[setup_between(shop.setups, before, option)]
    return ZERO


cdef inline Time done_at(Shop shop, int32_t option, Time start, Time work) noexcept nogil:
    """When the option's machine has done so much work."""
    if FULL and shop.calendars is not None:
        return work_from(shop.calendars, shop.machine[option], start, work)
    return plus(start, work)


cdef inline Time set_up_at(
    Shop shop, int32_t before, int32_t option, Time machine_free
) noexcept nogil:
    """When the machine is ready for `option`, if it last ran `before`."""
    if FULL and shop.setups is not None:
        return done_at(shop, option, machine_free, setup_of(shop, before, option))
    return machine_free


cdef inline Time end_at(
    Shop shop, int32_t before, int32_t option, Time job_free, Time machine_free
) noexcept nogil:
    cdef Time start = start_at(job_free, set_up_at(shop, before, option, machine_free))
    return done_at(shop, option, start, shop.duration[option])


cdef inline Time passed_on_at(Shop shop, int32_t v, Time end) noexcept nogil:
    """When v's job can go on, or is complete."""
    return plus(end, shop.wait[v]) if FULL else end
