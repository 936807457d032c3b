# The state of one timing, and the layout of what a trace notes.

cdef enum:
    SETUP, RUN, PHASES

cdef enum:
    START, END, MOMENTS  # of a phase

cdef enum:
    HOLDER, CAUSE, CAUSE_PHASE, REASONS  # what a phase waited for

# Each holder, such as a job or a machine, has a row in `free`.
ctypedef struct Floor:
    int64_t* free
    int32_t* last  # the option that each machine is set up for
    Py_ssize_t digits
    bint by_rank
    # A trace has these two.
    int64_t* moments
    int64_t* spare  # room for two times
    # A replay has these too.
    const int32_t* known
    const int64_t* known_ends
    # A trace with causes has these.
    int32_t* reasons
    int32_t* freed_at  # for each holder, the turn of the operation that held it last, or -1
    int32_t turn
    Group* group  # whose hours count for the work in hand, if not just its machine's


cdef inline int64_t* free_of(Floor* floor, Py_ssize_t holder) noexcept nogil:
    return floor.free + holder * 3 * floor.digits


cdef inline int64_t* moment_of(Floor* floor, Py_ssize_t phase, int which) noexcept nogil:
    return floor.moments + (phase * MOMENTS + which) * 3 * floor.digits


cdef inline void wait_for(Floor* floor, int64_t* time, const int64_t* least) noexcept nogil:
    cdef int part
    if floor.digits == 1 and not floor.by_rank:
        for part in range(3):
            time[part] = max(time[part], least[part])
    else:
        raise_to(time, least, floor.digits, floor.by_rank)


cdef inline bint same(Floor* floor, const int64_t* x, const int64_t* y) noexcept nogil:
    """Component-wise, each component has its own causes. A trace has the most likely one's."""
    cdef Py_ssize_t digit, first = 0 if floor.by_rank else floor.digits
    for digit in range(first, 3 * floor.digits - first):
        if x[digit] != y[digit]:
            return False
    return True
