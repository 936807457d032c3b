# The annealer's moves: proposing one, pricing it by the flows, making it and taking it back.
#
# - An exchange lets two neighbouring runs of operations on a machine change places.
# - A transfer takes an operation to another machine. In a trade, one from there takes its place.

cdef float TRANSFER = 0.4, TRADE = 0.3  # of the moves, and of those
cdef float LONGER = 0.2  # the chance that a run takes in one more operation
cdef float WHOLE_FAMILY = 0.5  # and that it takes in all its neighbours of one family
cdef float ANYWHERE = 0.02  # of the moves need no flow: they can open a way for others

cdef enum:
    MOST_STEPS = 32

# A machine's operations, timed one by one in a new order.
ctypedef struct Walk:
    Time worked, cost
    int32_t option, machine


@cython.final
cdef class Moves:
    cdef Network network
    cdef Guide guide
    cdef Scenarios scenarios
    cdef uint64_t random
    cdef int32_t first, limit, last  # places: up to `limit` they may move, up to `last` are timed
    cdef Step steps[MOST_STEPS]
    cdef Step undo[MOST_STEPS]
    cdef int32_t count, made

    def __cinit__(self, Guide guide not None):
        self.guide, self.network, self.scenarios = guide, guide.network, guide.network.scenarios

    cdef inline float propose(self) noexcept nogil:
        """Sets the steps of a random move, and returns its price, or infinity if there is none."""
        cdef int32_t v
        if self.guide.ticket_count and not self.happens(ANYWHERE):
            v = self.guide.tickets[random_below(&self.random, self.guide.ticket_count)]
        else:
            v = self.network.order[self.first + random_below(&self.random, self.last - self.first)]
        if not self.may_move(v):
            return INFINITY
        self.count = 0
        cdef int32_t others = self.network.option_start[v + 1] - self.network.option_start[v] - 1
        if others and self.happens(TRANSFER):
            return self.propose_transfer(v, others)
        return self.propose_exchange(self.network.previous[v], v)

    cdef inline bint make(self) noexcept nogil:
        """False if a step would close a cycle."""
        self.network.first_changed, self.made = self.last, 0
        while self.made < self.count:
            self.undo[self.made] = self.network.step_back(self.steps[self.made].operation)
            if not self.network.make(self.steps[self.made]):
                return False
            self.made += 1
        return True

    cdef inline void take_back(self) noexcept nogil:
        while self.made:
            self.made -= 1
            self.network.make(self.undo[self.made])

    cdef inline bint happens(self, float chance) noexcept nogil:
        return <uint32_t>random_bits(&self.random) < <uint32_t>(chance * 4294967295.0)

    cdef inline bint may_move(self, int32_t v) noexcept nogil:
        return v < self.network.operations and self.first <= self.network.place[v] < self.limit

    cdef inline bint is_beyond(self, int32_t v) noexcept nogil:
        return v < self.network.operations and self.network.place[v] >= self.last

    cdef inline void add_step(self, int32_t v, int32_t option, int32_t after) noexcept nogil:
        self.steps[self.count] = Step(v, option, after)
        self.count += 1

    # Exchanges

    cdef inline float propose_exchange(self, int32_t u, int32_t v) noexcept nogil:
        """The run that ends in u, and the one that begins with v."""
        if not self.may_move(u):
            return INFINITY
        cdef bint longer_left = random_bits(&self.random) & 1
        cdef int32_t left = 1, right = 1, x
        cdef int32_t first = self.extend(u, &self.network.previous[0], longer_left, &left)
        cdef int32_t last = self.extend(v, &self.network.following[0], not longer_left, &right)
        cdef int32_t before = self.network.previous[first], after = self.network.following[last]
        if min(left, right) > MOST_STEPS or self.is_beyond(after):
            return INFINITY
        cdef Walk walk = self.walk_from(before)
        self.walk_along(&walk, v, last)
        self.walk_along(&walk, first, u)
        x = v if right <= left else u
        while self.count < min(left, right):
            self.add_step(x, self.network.option[x], before if right <= left else last)
            before, x = x, self.network.following[x] if right <= left else self.network.previous[x]
        return self.price_up_to(&walk, after)

    cdef inline int32_t extend(
        self, int32_t v, const int32_t* onward, bint longer, int32_t* length
    ) noexcept nogil:
        """The far end of a run from v."""
        while longer and self.happens(LONGER) and self.may_move(onward[v]):
            v = onward[v]
            length[0] += 1
        if self.network.has_setups and self.happens(WHOLE_FAMILY):
            while self.may_move(onward[v]) and alike(
                self.scenarios.setups, self.network.option[v], self.network.option[onward[v]]
            ):
                v = onward[v]
                length[0] += 1
        return v

    # Transfers and trades

    cdef inline float propose_transfer(self, int32_t v, int32_t others) noexcept nogil:
        cdef int32_t option = self.network.option_start[v] + random_below(&self.random, others)
        option += option >= self.network.option[v]
        cdef int32_t before = self.place_on(self.network.option_machine[option], v)
        cdef int32_t after = self.network.following[before], back = -1
        cdef Walk there = self.walk_from(before), here = self.walk_from(self.network.previous[v])
        self.add_step(v, option, before)
        if self.may_move(after) and self.happens(TRADE):
            back = option_on(self.network.routes, after, self.network.machine[v])
        if back >= 0:
            self.add_step(after, back, self.network.previous[v])
            self.walk_to(&here, after, back, False)
            after = self.network.following[after]
        if self.is_beyond(after) or self.is_beyond(self.network.following[v]):
            return INFINITY
        self.walk_to(&there, v, option, False)
        return self.price_up_to(&there, after) + self.price_up_to(&here, self.network.following[v])

    cdef inline int32_t place_on(self, int32_t machine, int32_t v) noexcept nogil:
        """The node to follow there, for a random moment from v's job's arrival to v's end."""
        cdef Time passed_on = self.network.end[self.network.by_job[v]]
        cdef float arrival = mean(plus(passed_on, self.network.lag[v]))
        cdef float share = <float>random_share(&self.random)
        cdef float moment = arrival + share * (mean(self.network.end[v]) - arrival)
        cdef int32_t place = self.network.place[v], node
        while place >= 0 and self.network.machine[self.network.order[place]] != machine:
            place -= 1
        node = self.network.order[place] if place >= 0 else self.network.head(machine)
        while self.may_move(node) and self.network.middle(node) >= moment:
            node = self.network.previous[node]
        while (
            self.may_move(self.network.following[node])
            and self.network.middle(self.network.following[node]) < moment
        ):
            node = self.network.following[node]
        return node

    # Prices

    cdef inline Walk walk_from(self, int32_t v) noexcept nogil:
        cdef Walk walk
        walk.worked, walk.cost, walk.option = self.network.worked[v], zero(), self.network.option[v]
        walk.machine = self.network.machine[v]
        return walk

    cdef inline void walk_along(self, Walk* walk, int32_t v, int32_t last) noexcept nogil:
        self.walk_to(walk, v, self.network.option[v], False)
        while v != last:
            v = self.network.following[v]
            self.walk_to(walk, v, self.network.option[v], False)

    cdef inline float price_up_to(self, Walk* walk, int32_t v) noexcept nogil:
        if v < self.network.operations:
            self.walk_to(walk, v, self.network.option[v], True)
        return mean(walk.cost)

    cdef inline void walk_to(
        self, Walk* walk, int32_t v, int32_t option, bint is_last
    ) noexcept nogil:
        """Times v next. Its delay costs what flows on by its job; for the last, all its flow."""
        if self.network.has_setups:
            walk.worked = plus(walk.worked, self.scenarios.setup(v, walk.option, option))
        cdef Time start = later(self.network.arrival(v, walk.machine), walk.worked)
        cdef Time end = plus(start, self.scenarios.duration[option])
        walk.worked, walk.option = end, option
        if self.network.hours is not None:
            end = self.network.hours.to_clock(walk.machine, start, end)
        cdef Time delay = minus(end, self.network.end[v])
        cdef Time flow = self.guide.flow[v] if is_last else self.guide.job_flow[v]
        walk.cost = plus(walk.cost, times(flow, delay))
