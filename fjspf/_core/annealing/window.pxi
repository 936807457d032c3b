# The part of the order that a stage works on, so that a move costs the same in a shop of any size.
#
# What lies beyond the window is not retimed. Two hinges on each link that leads there stand in for
# it: one for the link's flow, and one at the end from which a steeper cost would begin.

ctypedef struct Extent:
    int32_t size  # the places that may move; more sees further, and makes each move slower
    int32_t margin  # those after them that are only timed; more leans less on the stand-ins
    float trust  # the typical times by which an end can come sooner and still gain its flow

cdef Extent PRICED = Extent(size=600, margin=600, trust=1)
# With needs every move is timed, so a short window pays. Its margin is fitted to the shop.
cdef Extent STAFFED = Extent(size=100, margin=180, trust=0.4)
# That margin in roots of the shop's nodes. It is wide for a maximum, whose flows mislead more, and
# where changes are charged, since those are paid for even if the gain was only seeming.
cdef float USUAL_MARGIN = 1.7
cdef float WIDE_MARGIN = 4
# The slack, in typical times, at which a hinge counts half. More prefers steep ones to near ones.
cdef float REACH = 2


cdef inline Py_ssize_t stand_ins(Network network) noexcept:
    """The most hinges that a window adds."""
    return 2 * (min(network.nodes, PRICED.size + PRICED.margin) + network.holders)


@cython.internal
@cython.final
cdef class Window:
    cdef Network network
    cdef Guide guide
    cdef Flows flows
    cdef Extent extent
    cdef int32_t start  # it may lie before the first place
    cdef int32_t first, limit, last  # up to `limit` nodes may move, and up to `last` are timed
    cdef Time[::1] latest, slope  # of each link: where that steeper cost begins, and its slope

    def __cinit__(self, Flows flows not None):
        self.network, self.guide, self.flows = flows.network, flows.guide, flows
        cdef Py_ssize_t links = self.network.end.shape[0]
        self.latest, self.slope = new_times(links), new_times(links)

    cdef void fit(self) noexcept nogil:
        """Sets its extent for what the guide follows."""
        self.extent = STAFFED if self.network.width else PRICED
        cdef bint is_wide = self.guide.has_maximum or self.guide.terms.changes.counts
        cdef double margin = sqrt(self.network.nodes) * (WIDE_MARGIN if is_wide else USUAL_MARGIN)
        if self.network.width:
            self.extent.margin = <int32_t>min(STAFFED.margin, margin)

    cdef inline bint is_part(self) noexcept nogil:
        return self.network.nodes > self.extent.size + self.extent.margin

    cdef inline float share(self) noexcept nogil:
        """The share of the shop by which it rolls on."""
        return <float>self.extent.size / (2 * self.network.nodes) if self.is_part() else 1

    cdef inline void rewind(self) noexcept nogil:
        self.start = -self.extent.size // 2

    cdef inline void roll_on(self, uint64_t* random, float reach) noexcept nogil:
        """By about half its length, and from that share of the order back to the beginning."""
        self.start += self.extent.size // 4 + random_below(random, self.extent.size // 2)
        if self.start > reach * self.network.nodes - self.extent.size // 2:
            self.start = -random_below(random, self.extent.size // 2)

    cdef void open(self) noexcept nogil:
        """Sets the guide's hinges for it, and finds their flows."""
        cdef int32_t nodes = self.network.nodes
        self.limit = self.last = nodes
        self.guide.terms.book_all()
        self.guide.open_account()
        self.guide.clear()
        cdef int32_t limit = self.start + self.extent.size
        self.first = max(0, self.start) if self.is_part() else 0
        enter_at(self.network, self.first)
        if self.is_part() and limit + self.extent.margin < nodes:
            self.limit, self.last = limit, limit + self.extent.margin
            self.stand_in_for_the_rest()
        self.guide.add_jobs(self.first, self.last)
        self.find_flows()

    cdef inline void find_flows(self) noexcept nogil:
        self.flows.find(self.first, self.first, self.last)

    cdef inline bint may_move(self, int32_t v) noexcept nogil:
        return v < self.network.operations and self.first <= self.network.place[v] < self.limit

    cdef inline bint is_beyond(self, int32_t v) noexcept nogil:
        return self.network.place[v] >= self.last

    cdef void stand_in_for_the_rest(self) noexcept nogil:
        cdef int32_t place, exit
        self.guide.add_jobs(self.last, self.network.nodes)
        self.flows.find(self.first, self.last, self.network.nodes)
        self.find_latest_ends()
        self.guide.clear()
        for place in range(self.first, self.last):
            self.stand_in_at(self.network.order[place], self.network.order[place])
        link_holds(self.network, self.last)
        for exit in range(self.network.first_exit, self.network.end.shape[0]):
            if self.network.place[self.network.owner[self.network.previous[exit]]] >= self.first:
                self.stand_in_at(exit, self.network.previous[exit])

    cdef inline void stand_in_at(self, int32_t at, int32_t link) noexcept nogil:
        """A hold may change hands, so its hinges go on its resource's exit."""
        cdef Time flow = self.flows.flow[link]
        cdef Time trusted = everywhere(self.extent.trust * self.guide.typical_time)
        self.add(at, minus(self.network.end[link], trusted), flow)
        self.add(at, self.latest[link], later(minus(self.slope[link], flow), zero()))

    cdef inline void add(self, int32_t link, Time moment, Time weight) noexcept nogil:
        if mean(weight) > 0:
            self.guide.add(link, moment, weight, 0)

    cdef void find_latest_ends(self) noexcept nogil:
        cdef int32_t place, v, slot, link, hinge
        for place in range(self.first, self.network.nodes):
            v = self.network.order[place]
            for slot in range(self.network.holds_of(v) + 1):
                link = self.network.link_of(v, slot)
                self.latest[link], self.slope[link] = everywhere(NEVER), zero()
        for hinge in range(self.guide.hinges):
            link = self.guide.link[hinge]
            self.tighten(link, self.guide.latest_end(hinge), self.guide.weight[hinge])
        for place in range(self.network.nodes - 1, self.last - 1, -1):
            self.pass_back(self.network.order[place])

    cdef void pass_back(self, int32_t v) noexcept nogil:
        cdef int32_t slot, hold
        for slot in range(1, self.network.holds_of(v) + 1):
            hold = self.network.link_of(v, slot)
            if self.network.phases[hold] & RUN:
                self.tighten(v, self.latest[hold], self.slope[hold])
        self.tighten(v, self.network.end[v], self.flows.flow[v])
        cdef Time latest = self.latest[v], slope = self.slope[v]
        cdef int32_t table = self.network.run_hours[v]
        latest = begun_by(self.network.hours, table, latest, self.network.length[v])
        cdef int32_t by_job = self.network.by_job[v]
        self.tighten(by_job, self.network.before_wait(by_job, latest, self.network.lag[v]), slope)
        if self.network.needs_setup(v):
            latest = begun_by(self.network.hours, table, latest, self.network.setup[v])
        for slot in range(self.network.holds_of(v) + 1):
            self.tighten(self.network.previous[self.network.link_of(v, slot)], latest, slope)

    cdef inline void tighten(self, int32_t link, Time latest, Time slope) noexcept nogil:
        """One hinge must stand for many. The steepest wins, unless it lies much further off."""
        cdef Time old = self.threat(link, self.latest[link], self.slope[link])
        cdef Time new = self.threat(link, latest, slope)
        self.slope[link] = choose(old, new, slope, self.slope[link])
        self.latest[link] = choose(old, new, latest, self.latest[link])

    cdef inline Time threat(self, int32_t link, Time latest, Time slope) noexcept nogil:
        cdef Time slack = later(minus(latest, self.network.end[link]), zero())
        return over(slope, plus(slack, everywhere(REACH * self.guide.typical_time)))
