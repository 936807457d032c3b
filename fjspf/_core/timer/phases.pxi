# Timing phase by phase, for shops with needs, earliest starts or calendars of waits.
#
# Phase `2 * v` is the setup of operation v, and the next is its run.

cdef enum:
    MOST_HOLDERS = MOST_NEEDS + 3  # with the machine, the job and the earliest start


cdef int step_through_phases(
    Timer timer,
    Floor* floor,
    const int32_t[::1] phases,
    const int32_t[::1] choice,
    const int32_t[:, ::1] crew,
) except -1 nogil:
    cdef int32_t turn, v
    timer.begin(floor)
    for turn in range(phases.shape[0]):
        v, floor.turn = phases[turn] >> 1, turn
        if not 0 <= v < timer.operations:
            raise ValueError("there is no such phase")
        step_phase(timer, floor, v, phases[turn] & 1, choice[v], &crew[v, 0])
    return 0


cdef int step_phase(
    Timer timer, Floor* floor, int32_t v, int phase, int32_t option, const int32_t* crew
) except -1 nogil:
    cdef int32_t machine = timer.machine[option], job = timer.job[v], holder
    cdef int32_t holders[MOST_HOLDERS]
    cdef int count = 1
    cdef const int64_t* length = &timer.zero[0, 0]
    cdef Group group
    holders[0], group.count, floor.group = <int32_t>timer.jobs + machine, 0, &group
    join(timer.calendars, &group, machine)
    if phase == RUN:
        timer.wait_for_parts(floor, v, job)
        length, holders[1], count = &timer.durations[option, 0], job, 2
        if timer.first_earliest >= 0:
            holders[2], count = timer.first_earliest + v, 3
    elif timer.setups is not None:
        length = &timer.setup_times[setup_between(timer.setups, floor.last[machine], option), 0]
        floor.last[machine] = option
    cdef bint is_work = phase == RUN or not is_zero(length, floor.digits)
    if is_work and timer.needs is not None:
        count = add_resources(timer, phase, option, crew, holders, count, &group, &length)
    timer.phase(floor, v, phase, holders, count, machine, length)
    for holder in holders[:count if is_work and floor.reasons != NULL else 0]:
        floor.freed_at[holder] = floor.turn
    if phase == RUN and timer.wait_calendars.shape[0]:
        group.count = 0
        join(timer.calendars, &group, timer.wait_calendars[v])
        timer.work(floor, free_of(floor, job), machine, &timer.waits[v, 0])
        timer.note_end(floor, job)
    elif phase == RUN:
        timer.pass_on(floor, v, job)
    return 0


cdef int add_resources(
    Timer timer,
    int phase,
    int32_t option,
    const int32_t* crew,
    int32_t* holders,
    int count,
    Group* group,
    const int64_t** length,
) except -1 nogil:
    """Returns how many holders there then are. A run's length may depend on one of them."""
    cdef int32_t slot, need, candidate, holder, other
    for slot in range(timer.needs.of_option.shape[1]):
        need, candidate = timer.needs.of_option[option, slot], crew[slot]
        if need < 0 or not timer.needs.phases[need] & (1 << phase):
            continue
        if not (
            timer.needs.first_candidate[need] <= candidate < timer.needs.first_candidate[need + 1]
        ):
            raise ValueError("the crew does not fit the needs")
        holder = timer.needs.holder[candidate]
        holders[count] = <int32_t>timer.jobs + holder + 1
        for other in holders[:count]:
            if other == holders[count]:
                raise ValueError("a resource fills two needs at once")
        count += 1
        join(timer.calendars, group, holder)
        if phase == RUN and timer.needs.time[candidate] >= 0:
            length[0] = &timer.durations[timer.needs.time[candidate], 0]
    return count


cdef inline bint is_zero(const int64_t* time, Py_ssize_t digits) noexcept nogil:
    cdef int64_t digit
    for digit in time[:3 * digits]:
        if digit:
            return False
    return True
