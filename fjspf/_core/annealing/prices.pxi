# A move's price, before it is made: the operations that it shifts on a machine are timed one by one
# in their new order, and each one's delay is multiplied by its flow. Where costs are convex and
# lengths add, the price is never above what the move really costs. It knows nothing of needs.

# The share of its own time by which a move is taken to delay an operation. More heats staffed runs.
cdef float USUAL_DELAY = 0.17

ctypedef struct Walk:
    Time worked, cost
    Time gain  # the part of the cost that comes from sooner ends, so never above 0
    int32_t option, hours


cdef inline Walk walk_from(Network network, int32_t link) noexcept nogil:
    cdef Walk walk
    walk.worked, walk.option = network.worked[link], network.option[link]
    walk.cost = walk.gain = zero()
    walk.hours = network.hours_of(network.holder[link])
    return walk


cdef inline void walk_to(
    Network network, Walk* walk, int32_t v, int32_t option, Time flow
) noexcept nogil:
    if network.has_setups:
        walk.worked = plus(walk.worked, network.scenarios.setup(v, walk.option, option))
    cdef Time start = later(to_work(network.hours, walk.hours, network.arrival(v)), walk.worked)
    walk.worked, walk.option = plus(start, network.scenarios.duration[option]), option
    cdef Time end = to_clock(network.hours, walk.hours, start, walk.worked)
    cdef Time cost = minus(end, network.end[v])
    if walk.hours == network.run_hours[v]:  # what follows may make up for a night
        cost = sooner(cost, minus(walk.worked, network.worked[v]))
    cost = times(flow, cost)
    walk.cost, walk.gain = plus(walk.cost, cost), plus(walk.gain, sooner(cost, zero()))


cdef inline void walk_along(Flows flows, Walk* walk, int32_t v, int32_t last) noexcept nogil:
    """The walk itself follows the machine, so a delay counts only with the flow by the job."""
    walk_to(flows.network, walk, v, flows.network.option[v], flows.job_flow[v])
    while v != last:
        v = flows.network.following[v]
        walk_to(flows.network, walk, v, flows.network.option[v], flows.job_flow[v])


cdef inline float price_up_to(Window window, Walk* walk, int32_t v) noexcept nogil:
    """The last operation's delay counts with all its flow, and beyond the window its machine's."""
    cdef Time ready = walk.worked, cost
    if v >= window.network.operations:
        return mean(walk.cost)
    cdef int32_t option = window.network.option[v]
    if window.network.place[v] < window.last:
        walk_to(window.network, walk, v, option, window.flows.flow[v])
        return mean(walk.cost)
    if window.network.has_setups:
        ready = plus(ready, window.network.scenarios.setup(v, walk.option, option))
    cost = times(window.flows.flow[v], minus(ready, window.network.machine_free(v)))
    walk.gain = plus(walk.gain, sooner(cost, zero()))
    return mean(plus(walk.cost, cost))


cdef inline Time worst_delay(Flows flows, int32_t first, int32_t last) noexcept nogil:
    """The greatest price of one node's delay among these places, which have just been retimed.

    It goes by working time, since a night's delay is mostly made up by whatever follows.
    """
    cdef const Time* before = &flows.network.old_worked[0]
    cdef Time worst = zero()
    cdef Py_ssize_t place
    cdef int32_t v
    for place in range(first, last):
        v = flows.network.order[place]
        worst = later(worst, times(flows.flow[v], minus(flows.network.worked[v], before[place])))
    return worst


cdef inline Time worst_change(Flows flows, int32_t first, int32_t last, Time* gain) noexcept nogil:
    """The same by the clock, for a shop with needs. It raises `gain` to the greatest saving."""
    cdef Time worst = zero(), change
    cdef int32_t place, v
    for place in range(first, last):
        v = flows.network.order[place]
        change = times(flows.flow[v], minus(flows.network.end[v], flows.network.old_end[place]))
        worst, gain[0] = later(worst, change), later(gain[0], minus(zero(), change))
    return worst


cdef inline float rough_price(Flows flows, int32_t v) noexcept nogil:
    """The scale of a move of v in a shop with needs, whose true cost leaps by whole nights."""
    cdef Time time = plus(flows.network.length[v], flows.network.setup[v])
    return USUAL_DELAY * mean(times(flows.flow[v], time))
