# Choosing resources for an operation's needs, and loading and saving whole plans.

cdef inline bint clashes(Network network, const Step* step, int32_t slot) noexcept nogil:
    """Whether another of the step's needs has this slot's resource in the same phase."""
    cdef int32_t other = 1, holder = network.needs.holder[step.candidate[slot]]
    cdef int32_t phases = network.needs.phases[network.need_of(step.option, slot)]
    while network.need_of(step.option, other) >= 0:
        if (
            other != slot and step.candidate[other] != NOWHERE
            and network.needs.holder[step.candidate[other]] == holder
            and network.needs.phases[network.need_of(step.option, other)] & phases
        ):
            return True
        other += 1
    return False


cdef int32_t soonest_done(Network network, const Step* step, int32_t need) noexcept nogil:
    """The candidate with whom the operation would end first. Ties go to the one least idle."""
    cdef int32_t v = step.operation, best = NOWHERE, candidate, holder, row, last
    cdef float end, least = INFINITY, latest = -INFINITY
    cdef Time free, ready = later(network.arrival(v), network.end[step.after[0]])
    cdef const int32_t* first = &network.needs.first_candidate[0]
    for candidate in range(first[need], first[need + 1]):
        holder, row = network.needs.holder[candidate], network.needs.time[candidate]
        last = network.settle(network.previous[network.head(holder)], network.place[v] - 1)
        free = network.end[last]
        end = mean(done_at(
            network.hours, network.hours_of(holder), later(ready, free),
            network.scenarios.duration[row if row >= 0 else step.option],
        ))
        if best == NOWHERE or end < least or (end == least and mean(free) > latest):
            best, least, latest = candidate, end, mean(free)
    return best


cdef bint staff(Network network, Step* step) noexcept nogil:
    """Fills all the step's needs. False if they cannot all be filled at once."""
    cdef int32_t slot
    for slot in range(1, network.width + 1):
        step.candidate[slot] = step.after[slot] = NOWHERE
    return staff_from(network, step, 1)


cdef bint staff_from(Network network, Step* step, int32_t slot) noexcept nogil:
    """It tries the best candidate first, and the others if a later need is left with nobody."""
    cdef int32_t need = network.need_of(step.option, slot), turn
    if need < 0:
        return True
    if step.candidate[slot] != NOWHERE:
        return staff_from(network, step, slot + 1)
    cdef int32_t first = network.needs.first_candidate[need]
    cdef int32_t count = network.needs.first_candidate[need + 1] - first
    cdef int32_t best = soonest_done(network, step, need) - first
    for turn in range(count):
        step.candidate[slot] = first + (best + turn) % count
        if not clashes(network, step, slot) and staff_from(network, step, slot + 1):
            return True
    step.candidate[slot] = NOWHERE
    return False


cdef bint is_crew(Network network, const int32_t[::1] choice, const int32_t[:, ::1] crew) noexcept:
    """Whether it has one of its candidates, or nobody yet, for each need of these options."""
    cdef int32_t v, slot, need
    if not (crew.shape[0] == network.operations and 0 < crew.shape[1] == network.width):
        return False
    cdef const int32_t* first = &network.needs.first_candidate[0]
    for v in range(network.operations):
        for slot in range(1, network.width + 1):
            need = network.need_of(choice[v], slot)
            if need < 0 or crew[v, slot - 1] == NOWHERE:
                continue
            if not first[need] <= crew[v, slot - 1] < first[need + 1]:
                return False
    return True


cdef bint load(
    Network network, const int32_t[::1] order, const int32_t[::1] choice, const int32_t* crew
) noexcept nogil:
    """`crew` has a candidate for each hold, or is NULL to have them chosen. False if that fails."""
    cdef int32_t place, slot, v, holder, width = network.width
    cdef Step step
    cdef bint is_staffed
    network.lay_out(order)
    network.take_free_times()
    for place in range(network.nodes):
        v = step.operation = network.order[place]
        if v < network.operations:
            step.option = choice[v]
            step.after[0] = network.previous[network.head(network.option_machine[choice[v]])]
            if crew != NULL:
                memcpy(&step.candidate[1], crew + v * width, width * sizeof(int32_t))
            is_staffed = crew != NULL and staff_from(network, &step, 1)
            if width and not (is_staffed or staff(network, &step)):
                return False
            slot = 1
            while network.need_of(step.option, slot) >= 0:
                holder = network.needs.holder[step.candidate[slot]]
                step.after[slot], slot = network.previous[network.head(holder)], slot + 1
            network.put(&step, True)
        network.retime(place, place + 1)
    return True


cdef void save(
    Network network, int32_t[::1] order, int32_t[::1] choice, int32_t[::1] crew
) noexcept nogil:
    """`order` needs a place to spare."""
    cdef int32_t place, filled = 0
    for place in range(network.nodes):
        order[filled] = network.order[place]
        filled += network.order[place] < network.operations
    memcpy(&choice[0], &network.option[0], network.operations * sizeof(int32_t))
    for place in range(network.width * network.operations):
        crew[place] = network.candidate[network.first_hold + place]
