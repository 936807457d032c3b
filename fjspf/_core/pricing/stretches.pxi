# The starts of one option, in stretches over which nothing passes into another cell.
#
# A start is a machine's working time. Over a stretch the payment changes evenly.

# A cell of the clock in which a machine works. The last has no end, and is free.
ctypedef struct Cell:
    int64_t first, end  # in working time
    int64_t early, late  # the least and the most by which the clock is ahead of that
    int64_t number
    double price, paid  # for a unit of time, and for all the cells before

ctypedef struct Stretch:
    int64_t first, end
    const Cell* start  # of the setup
    const Cell* run  # where the run starts
    const Cell* finish  # where the last unit of work is
    int64_t arrival  # the latest cell that its job may be heading for
    int64_t setup, length, reach  # `reach` is from the start to that last unit
    int64_t to_go_before, to_go_after  # from the run's start, and from its end
    int64_t last  # the last cell's number
    int32_t shift

cdef int64_t NO_END = <int64_t>1 << 62


cdef inline void begin_at(Stretch* stretch, const Cell* cell, int64_t start) noexcept nogil:
    stretch.start = stretch.run = stretch.finish = cell
    stretch.first, stretch.reach = start, max(0, stretch.length - 1)
    while stretch.run.end <= start + stretch.setup:
        stretch.run += 1
    while stretch.finish.end <= start + stretch.reach:
        stretch.finish += 1
    find_end(stretch)


cdef inline bint go_on(Stretch* stretch) noexcept nogil:
    """To the next stretch, if there is one."""
    if stretch.start.end == NO_END:
        return False
    stretch.first = stretch.end
    if stretch.start.end == stretch.first:
        stretch.start += 1
    if stretch.run.end == stretch.first + stretch.setup:
        stretch.run += 1
    if stretch.finish.end == stretch.first + stretch.reach:
        stretch.finish += 1
    find_end(stretch)
    return True


cdef inline void find_end(Stretch* stretch) noexcept nogil:
    cdef int64_t ahead = stretch.setup + stretch.run.late + stretch.to_go_before
    cdef int64_t arrival = (stretch.first + ahead) >> stretch.shift
    stretch.arrival = min(arrival, stretch.last)
    stretch.end = min(
        min(stretch.start.end, stretch.run.end - stretch.setup),
        min(stretch.finish.end - stretch.reach, ((arrival + 1) << stretch.shift) - ahead),
    )


cdef inline int64_t departure(const Stretch* stretch) noexcept nogil:
    """The soonest cell that its job heads for after it."""
    cdef int64_t done = stretch.first + stretch.length + stretch.finish.early
    return min(stretch.last, (done + stretch.to_go_after) >> stretch.shift)


cdef inline double payment(const Stretch* stretch) noexcept nogil:
    """The least for any of its starts, which is at the first or the last."""
    cdef const Cell* start = stretch.start
    cdef const Cell* finish = stretch.finish
    cdef double rise = (finish.price - start.price) * (stretch.end - 1 - stretch.first)
    return (
        (finish.paid + finish.price * (stretch.first + stretch.length - finish.first))
        - (start.paid + start.price * (stretch.first - start.first))
    ) + min(rise, 0.0)


cdef inline int64_t cheapest_start(const Stretch* stretch) noexcept nogil:
    return stretch.end - 1 if stretch.finish.price < stretch.start.price else stretch.first


cdef inline const Cell* cell_at(const Cell* cells, int32_t count, int64_t worked) noexcept nogil:
    cdef int32_t half
    while count > 1:
        half = count >> 1
        cells += half if cells[half].first <= worked else 0
        count -= half
    return cells
