# Annealing by sweeps, for large shops without needs. No move is retimed, so each costs very little.
#
# A sweep times the operations one after another. Before one takes its turn, it may change places
# with others that could go next. All that comes before them has been timed, and the soft flows say
# what the rest of the plan would pay. Only work whose job has come that far is ever brought
# forward, so no cycle can arise.

# The chances that the run which gives way, and the one that goes ahead of it, take in one more
# operation. More makes longer jumps, which fail more often.
cdef float LONGER_BEHIND = 0.07
cdef float LONGER_AHEAD = 0.2
# The chance that a transfer goes behind one more of the other machine's operations.
cdef float DEEPER = 0.45
# The share of a sweep's transfers that are trades. More keeps the machines' loads as they are.
cdef float SWEPT_TRADE = 0.65

cdef enum:
    LONGEST_RUN = 16

# An operation as it would run on one option. Its times are in that machine's working time.
ctypedef struct Turn:
    Time arrival, latest
    int32_t operation, option

# A machine as some operations take their turns there.
ctypedef struct Front:
    Time free, soft, own  # the last two are the costs of their arcs, and of their hinges
    int32_t option, table


@cython.internal
@cython.final
cdef class Sweeper:
    cdef Network network
    cdef Guide guide
    cdef Hinges hinges
    cdef SoftFlows soft
    cdef uint64_t random
    cdef int32_t cursor, limit  # in the old order: the next place, and the first that must stay
    cdef int32_t timed  # the nodes in the new order so far
    cdef int32_t[::1] last  # of each machine: its last link that has been timed
    cdef unsigned short[::1] is_timed
    cdef int32_t[::1] first_hinge, next_hinge  # a chain of each node's hinges

    def __cinit__(self, Guide guide not None):
        self.network, self.guide, self.soft = guide.network, guide, guide.cut.soft
        self.hinges, self.last = guide.hinges, new_indices(self.network.holders)
        self.is_timed = np.ones(self.network.first_hold, np.uint16)
        self.first_hinge = new_indices(self.network.nodes)
        self.next_hinge = new_indices(guide.hinges.link.shape[0])

    cdef void begin(self, int32_t first, int32_t limit, float softness) noexcept nogil:
        """Begins a sweep that may change the order between these places."""
        cdef int32_t v, holder, hinge
        self.guide.set_hinges(first, self.network.nodes)
        self.guide.find_soft_flows(first, softness)
        self.cursor, self.timed, self.limit = 0, 0, limit
        for holder in range(self.network.holders):
            self.last[holder] = self.network.head(holder)
        for v in range(self.network.nodes):
            self.is_timed[v], self.first_hinge[v] = False, NOWHERE
        for hinge in range(self.hinges.count):
            v = self.hinges.link[hinge]
            self.next_hinge[hinge], self.first_hinge[v] = self.first_hinge[v], hinge
        self.pass_on_to(first)

    cdef void visit(self, int32_t places, float temperature) noexcept nogil:
        """Goes on by so many places, and tries an exchange or a transfer at each."""
        cdef int32_t u, goal = min(self.limit, self.cursor + places)
        while self.cursor < goal:
            u = self.network.kept_order[self.cursor]
            self.cursor += 1
            if not self.is_timed[u] and u < self.network.operations:
                if not self.try_exchange(u, temperature):
                    self.try_transfer(u, temperature)
            if not self.is_timed[u]:
                self.time(u)

    cdef inline void end(self) noexcept nogil:
        self.pass_on_to(self.network.nodes)
        self.network.number_places()

    cdef void pass_on_to(self, int32_t place) noexcept nogil:
        while self.cursor < place:
            if not self.is_timed[self.network.kept_order[self.cursor]]:
                self.time(self.network.kept_order[self.cursor])
            self.cursor += 1

    cdef inline void time(self, int32_t v) noexcept nogil:
        self.network.order[self.timed], self.is_timed[v] = v, True
        self.timed += 1
        if v < self.network.operations:
            self.last[self.network.holder[v]] = v
        self.network.time_on_machine(v)

    cdef inline bint is_ready(self, int32_t v) noexcept nogil:
        if v >= self.network.operations:
            return False
        return self.is_timed[self.network.by_job[v]] & (self.network.place[v] < self.limit)

    # Moves

    cdef inline bint try_exchange(self, int32_t u, float temperature) noexcept nogil:
        """The run that begins with u gives way to the next one on its machine."""
        cdef Turn turns[2 * LONGEST_RUN]
        cdef Front old = self.front_of(self.network.holder[u]), new = old
        cdef int32_t behind = self.list_run(u, turns, LONGER_BEHIND), turn
        cdef int32_t v = self.network.following[turns[behind - 1].operation]
        if not self.is_ready(v):
            return False
        cdef int32_t count = behind + self.list_run(v, &turns[behind], LONGER_AHEAD)
        for turn in range(count):
            self.prepare(&turns[turn], old.table)
            self.take_turn(&old, &turns[turn])
        for turn in range(behind, count):
            self.take_turn(&new, &turns[turn])
        for turn in range(behind):
            self.take_turn(&new, &turns[turn])
        v = self.network.following[turns[count - 1].operation]
        if self.rise(&old, &new, v) >= allowed_rise(&self.random, temperature):
            return False
        for turn in range(behind, count):
            self.bring_forward(turns[turn].operation, turns[turn].option)
        return True

    cdef inline int32_t list_run(self, int32_t v, Turn* turns, float chance) noexcept nogil:
        """Returns its length."""
        cdef bint by_family = self.network.has_setups and happens(&self.random, WHOLE_FAMILY)
        cdef int32_t count = 0, before
        while True:
            turns[count].operation, turns[count].option = v, self.network.option[v]
            count, before, v = count + 1, v, self.network.following[v]
            if count == LONGEST_RUN or not self.is_ready(v):
                return count
            if not (by_family and self.network.are_alike(before, v)):
                if not happens(&self.random, chance):
                    return count

    cdef inline void try_transfer(self, int32_t u, float temperature) noexcept nogil:
        """u goes to another machine, maybe behind some work, and maybe in trade for the next."""
        if self.network.other_options(u) == 0:
            return
        cdef int32_t option = self.network.another_option(u, &self.random), back = NOWHERE
        cdef int32_t home = self.network.holder[u], away = self.network.option_machine[option]
        cdef int32_t v = self.network.following[self.last[away]]
        cdef Front here = self.front_of(home), there = self.front_of(away)
        while self.is_ready(v) and happens(&self.random, DEEPER):
            self.run_next(&there, v, self.network.option[v])
            v = self.network.following[v]
        if self.is_ready(v) and happens(&self.random, SWEPT_TRADE):
            back = option_on(self.network.routes, v, home)
        cdef Front new_here = here, new_there = there
        self.run_next(&here, u, self.network.option[u])
        self.run_next(&new_there, u, option)
        if back >= 0:
            self.run_next(&there, v, self.network.option[v])
            self.run_next(&new_here, v, back)
        cdef int32_t after = self.network.following[v] if back >= 0 else v
        cdef float rise = self.rise(&here, &new_here, self.network.following[u])
        rise += self.rise(&there, &new_there, after)
        if rise >= allowed_rise(&self.random, temperature):
            return
        while self.network.following[self.last[away]] != v:
            self.time(self.network.following[self.last[away]])
        self.bring_forward(u, option)
        if back >= 0:
            self.bring_forward(v, back)

    cdef inline void bring_forward(self, int32_t v, int32_t option) noexcept nogil:
        """It is next on that option's machine."""
        cdef Step step
        self.network.take_out(v, &step)
        step.option = option
        self.network.put(&step, self.last[self.network.option_machine[option]])
        self.time(v)

    # Costs

    cdef inline Front front_of(self, int32_t machine) noexcept nogil:
        cdef Front front
        cdef int32_t link = self.last[machine]
        front.free, front.option = self.network.worked[link], self.network.option[link]
        front.soft, front.own, front.table = zero(), zero(), self.network.hours_of(machine)
        return front

    cdef inline void prepare(self, Turn* turn, int32_t table) noexcept nogil:
        turn.arrival = to_work(self.network.hours, table, self.network.arrival(turn.operation))
        turn.latest = to_work(self.network.hours, table, self.soft.latest[turn.operation])

    cdef inline void run_next(self, Front* front, int32_t v, int32_t option) noexcept nogil:
        cdef Turn turn
        turn.operation, turn.option = v, option
        self.prepare(&turn, front.table)
        self.take_turn(front, &turn)

    cdef inline Time set_up(self, const Front* front, int32_t v, int32_t option) noexcept nogil:
        if not self.network.has_setups:
            return front.free
        return plus(front.free, self.network.scenarios.setup(v, front.option, option))

    cdef inline void take_turn(self, Front* front, const Turn* turn) noexcept nogil:
        cdef int32_t v = turn.operation, needer = self.soft.needed_by[v]
        cdef int32_t hinge = self.first_hinge[v]
        cdef Time start = later(self.set_up(front, v, turn.option), turn.arrival), late, time
        front.free = plus(start, self.network.scenarios.duration[turn.option])
        front.option = turn.option
        if needer != NOWHERE:
            late = minus(front.free, turn.latest)
            if self.network.run_hours[needer] != front.table:
                time = to_clock(self.network.hours, front.table, start, front.free)
                late = steeper(late, self.soft.late_on_arrival(v, time))
            front.soft = plus(front.soft, self.soft.cost(needer, late))
        while hinge != NOWHERE:
            time = front.free if hinge < self.hinges.first_start else start
            time = to_clock(self.network.hours, front.table, start, time)
            late = self.hinges.measure(hinge, time)
            front.own = plus(front.own, times(self.hinges.weight[hinge], late))
            hinge = self.next_hinge[hinge]

    cdef inline float rise(self, const Front* old, const Front* new, int32_t v) noexcept nogil:
        """From one way of taking turns on a machine to another. v is the next to come in both."""
        cdef Time rise = minus(new.soft, old.soft), start
        cdef int32_t option = self.network.option[v]
        if v < self.network.operations:
            start = self.soft.worked_start[v]
            rise = plus(rise, self.soft.cost(v, minus(self.set_up(new, v, option), start)))
            rise = minus(rise, self.soft.cost(v, minus(self.set_up(old, v, option), start)))
        return mean(plus(rise, minus(new.own, old.own)))
