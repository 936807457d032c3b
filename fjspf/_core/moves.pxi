# The moves on a critical path, each estimated in constant time, and the choice among them.
#
# - Within a block (neighbours on the path and on one machine), an operation shifts to either end.
# - An operation goes to its best place on another machine (Mastrolilli and Gambardella 2000).
# - It trades places with an operation there. Where machines are full, only this keeps both so.

# Penalties count in typical operation times.
cdef double NOISE = 0.05
cdef double SHIFT_BONUS = 0.1
cdef double TRADE_PENALTY = 0
cdef int32_t REACH = 48  # the most operations that a shift passes
cdef int32_t SAMPLE = 200  # of places to try in a step; a large shop tries more

ctypedef struct Move:
    int32_t operation, option
    int32_t slot  # the slot that it goes after; in a trade, the slot that it takes
    int32_t partner_option  # in a trade, where the other operation goes; otherwise -1


# Neighbours on a machine, summed up so that two such runs join in constant time. Paths enter
# and leave a run either along its machine or by the job of one of its operations.
ctypedef struct Segment:
    Time machine_to_machine, job_to_machine, machine_to_job, job_to_job


cdef inline Segment join(Segment x, Segment y) noexcept nogil:
    cdef Segment both
    both.machine_to_machine = plus(x.machine_to_machine, y.machine_to_machine)
    both.job_to_machine = later(plus(x.job_to_machine, y.machine_to_machine), y.job_to_machine)
    both.machine_to_job = later(x.machine_to_job, plus(x.machine_to_machine, y.machine_to_job))
    both.job_to_job = later(
        later(x.job_to_job, y.job_to_job), plus(x.job_to_machine, y.machine_to_job)
    )
    return both


@cython.final
cdef class Moves:
    cdef Shop shop
    cdef Graph graph
    cdef Memory memory
    cdef uint64_t random
    cdef double[::1] work  # of each option: its time at its machine's price
    cdef double typical_time  # the unit of every penalty
    cdef double work_weight
    cdef double record  # a tabu move is allowed if it promises to beat this
    cdef Move best, fallback
    cdef double best_score
    cdef int32_t fallbacks, places_left

    def __cinit__(self, Graph graph not None, Memory memory not None, prices):
        self.shop, self.graph, self.memory = graph.shop, graph, memory
        if len(prices) != self.shop.machines:
            raise ValueError("each machine needs a price")
        cdef double[::1] price = prices * (len(prices) / float(prices.sum()))
        cdef int32_t v, option
        cdef double least
        self.work = np.empty(self.shop.machine.shape[0])
        for v in range(self.shop.operations):
            least = INFINITY
            for option in range(self.shop.option_start[v], self.shop.option_start[v + 1]):
                least = min(least, weight(self.shop.duration[option]))
                self.work[option] = (
                    weight(self.shop.duration[option]) * price[self.shop.machine[option]]
                )
            self.typical_time += least / self.shop.operations

    cdef bint choose(self) noexcept nogil:
        """Sets `best` to the best allowed move, or else to a tabu one. False if there is none."""
        self.best_score, self.fallbacks = INFINITY, 0
        self.try_blocks()
        self.try_machines()
        if self.best_score == INFINITY:
            self.best = self.fallback
        return self.best_score < INFINITY or self.fallbacks > 0

    cdef inline void consider(
        self, Move move, double estimate, double penalty, bint tabu
    ) noexcept nogil:
        if estimate + penalty >= self.best_score:
            return
        if not tabu or estimate < self.record:
            penalty += NOISE * self.typical_time * random_share(&self.random)  # breaks ties
            if estimate + penalty < self.best_score:
                self.best, self.best_score = move, estimate + penalty
        elif self.best_score == INFINITY:
            self.fallbacks += 1
            if random_below(&self.random, self.fallbacks) == 0:
                self.fallback = move

    cdef inline Time floor_of(self, int32_t slot) noexcept nogil:
        """Moving an operation cannot improve a component in which it is not critical."""
        cdef Time rest = later(
            self.graph.tail[slot + 1], self.graph.job_tail(self.graph.operation[slot])
        )
        return out_of_reach(plus(self.graph.end[slot], rest), self.graph.longest)

    # Moves within a block

    cdef void try_blocks(self) noexcept nogil:
        cdef int32_t index = 0, first, last
        cdef bint starts_path, ends_path
        while index < self.graph.path_length:
            first = last = self.graph.path[index]
            ends_path = index == 0
            index += 1
            while index < self.graph.path_length and self.graph.path[index] == first - 1:
                first -= 1
                index += 1
            starts_path = index == self.graph.path_length and within(
                self.graph.job_free(self.graph.operation[first]), self.graph.end[first - 1]
            )
            # The path gets shorter only if it enters or leaves the block by another operation.
            if first < last and not ends_path:
                self.try_new_last(max(first, last - REACH), last)
            if first < last and not starts_path and (last - first > 1 or ends_path):
                self.try_new_first(first, min(last, first + REACH))

    cdef inline void try_new_last(self, int32_t first, int32_t last) noexcept nogil:
        cdef Segment passed = self.segment(last)
        cdef int32_t slot
        for slot in range(last - 1, first - 1, -1):
            if self.may_follow(slot, last):
                self.try_shift(slot, last, self.estimate(
                    join(passed, self.segment(slot)), slot, last, slot
                ))
            passed = join(self.segment(slot), passed)

    cdef inline void try_new_first(self, int32_t first, int32_t last) noexcept nogil:
        cdef Segment passed = self.segment(first)
        cdef int32_t slot
        for slot in range(first + 1, last + 1):
            if self.may_precede(slot, first):
                self.try_shift(slot, first - 1, self.estimate(
                    join(self.segment(slot), passed), first, slot, slot
                ))
            passed = join(passed, self.segment(slot))

    cdef inline void try_shift(self, int32_t slot, int32_t after, double estimate) noexcept nogil:
        cdef int32_t v = self.graph.operation[slot]
        cdef double penalty = self.memory.fatigue[v] - SHIFT_BONUS * self.typical_time
        if estimate + penalty < self.best_score:
            self.consider(
                Move(v, self.graph.choice[v], after, -1), estimate, penalty, self.undoes(slot, after)
            )

    cdef inline bint undoes(self, int32_t slot, int32_t after) noexcept nogil:
        """Whether a shift would bring back the order of any pair that was changed of late."""
        cdef int32_t v = self.graph.operation[slot], other
        for other in range(slot + 1, after + 1):
            if self.memory.pair_barred(self.graph.operation[other], v):
                return True
        for other in range(after + 1, slot):
            if self.memory.pair_barred(v, self.graph.operation[other]):
                return True
        return False

    cdef inline Segment segment(self, int32_t slot) noexcept nogil:
        cdef int32_t v = self.graph.operation[slot]
        cdef Segment alone
        alone.machine_to_machine = self.graph.duration[v]
        alone.job_to_machine = plus(self.graph.job_free(v), self.graph.duration[v])
        alone.machine_to_job = plus(self.graph.duration[v], self.graph.job_tail(v))
        alone.job_to_job = plus(alone.job_to_machine, self.graph.job_tail(v))
        return alone

    cdef inline double estimate(
        self, Segment run, int32_t first, int32_t last, int32_t moved
    ) noexcept nogil:
        """The longest path through the slots `first` to `last`, if they held `run`."""
        cdef Time free = self.graph.end[first - 1]
        cdef Time by_job = later(run.job_to_job, plus(free, run.machine_to_job))
        cdef Time end = later(run.job_to_machine, plus(free, run.machine_to_machine))
        cdef Time by_machine = plus(end, self.graph.tail[last + 1])
        return weight(later(later(by_job, by_machine), self.floor_of(moved)))

    cdef inline bint may_follow(self, int32_t slot, int32_t goal) noexcept nogil:
        """Whether the rest of the job in `slot` surely does not lead to `goal`."""
        cdef int32_t successor = self.graph.job_after[self.graph.operation[slot]]
        return (self.graph.operation[successor] == self.graph.none) | self.apart(successor, goal)

    cdef inline bint may_precede(self, int32_t slot, int32_t goal) noexcept nogil:
        cdef int32_t predecessor = self.graph.job_before[self.graph.operation[slot]]
        return (self.graph.operation[predecessor] == self.graph.none) | self.apart(goal, predecessor)

    cdef inline bint apart(self, int32_t source, int32_t target) noexcept nogil:
        """Whether ends or tails show that no path leads from one slot to the other."""
        cdef Time source_time = self.graph.duration[self.graph.operation[source]]
        cdef Time target_time = self.graph.duration[self.graph.operation[target]]
        return (source != target) & (
            (level(self.graph.tail[source]) < level(source_time) + level(self.graph.tail[target]))
            | (level(self.graph.end[target]) < level(self.graph.end[source]) + level(target_time))
        )

    # Moves to other machines

    cdef void try_machines(self) noexcept nogil:
        """Tries the path's operations from a random one on. A sample does as well as them all."""
        cdef int32_t index = random_below(&self.random, self.graph.path_length), _, v
        self.places_left = max(SAMPLE, self.shop.operations // 2)
        for _ in range(self.graph.path_length):
            v = self.graph.operation[self.graph.path[index]]
            if self.shop.option_start[v + 1] - self.shop.option_start[v] > 1:
                if self.best_score == INFINITY or not self.memory.stays(v):
                    self.try_options(v)
                if self.places_left <= 0:
                    break
            index = index + 1 if index + 1 < self.graph.path_length else 0

    cdef inline void try_options(self, int32_t v) noexcept nogil:
        cdef int32_t option, current = self.graph.choice[v]
        cdef Time floor = self.floor_of(self.graph.slot[v])
        cdef Time job_path = plus(self.graph.job_free(v), self.graph.job_tail(v))
        cdef double least, penalty
        cdef bint tabu
        for option in range(self.shop.option_start[v], self.shop.option_start[v + 1]):
            least = weight(later(plus(job_path, self.shop.duration[option]), floor))
            penalty = self.memory.fatigue[v] + self.extra_work(option, current)
            if least + penalty >= self.best_score or option == current:
                continue
            tabu = self.memory.barred(v, option)
            if not tabu or least < self.record or self.best_score == INFINITY:
                self.try_places(v, option, floor, penalty, tabu)

    cdef inline void try_places(
        self, int32_t v, int32_t option, Time floor, double penalty, bint tabu
    ) noexcept nogil:
        """Only a window of places can be best, and none in it makes a cycle.

        It opens after what ends by the time v's job is free, and closes before the first
        operation whose tail is no longer than that of the rest of the job.
        """
        cdef int32_t first = self.last_ended(self.shop.machine[option], self.graph.job_free(v))
        cdef int32_t slot = first, best = first
        cdef double estimate, least = weight(later(self.through(v, option, slot, slot + 1), floor))
        while level(self.graph.tail[slot + 1]) > level(self.graph.job_tail(v)):
            slot += 1
            estimate = weight(later(self.through(v, option, slot, slot + 1), floor))
            best = slot if estimate < least else best
            least = min(least, estimate)
            if not tabu:
                self.try_trade(v, option, slot, floor, penalty)
        self.places_left -= 1 + slot - first
        self.consider(Move(v, option, best, -1), least, penalty, tabu)

    cdef inline void try_trade(
        self, int32_t v, int32_t option, int32_t slot, Time floor, double penalty
    ) noexcept nogil:
        cdef int32_t partner = self.graph.operation[slot], home = self.graph.slot[v]
        cdef int32_t back = self.shop.find_option(partner, self.graph.machine_of(v))
        if back < 0:
            return
        cdef Time there = self.through(v, option, slot - 1, slot + 1)
        cdef Time here = self.through(partner, back, home - 1, home + 1)
        cdef double estimate = weight(later(later(there, here), floor))
        penalty += self.extra_work(back, self.graph.choice[partner]) + TRADE_PENALTY * self.typical_time
        if (
            estimate + penalty < self.best_score
            and not self.memory.barred(partner, back)
            and self.shop.job[v] != self.shop.job[partner]
            and self.unlinked(home, slot)
            and self.unlinked(slot, home)
        ):
            self.consider(Move(v, option, slot, back), estimate, penalty, False)

    cdef inline bint unlinked(self, int32_t source, int32_t target) noexcept nogil:
        """Whether all that follows `source` ends after `target` starts, so cannot lead to it."""
        cdef int32_t by_job = self.graph.job_after[self.graph.operation[source]]
        cdef Lane start = (
            level(self.graph.end[target]) - level(self.graph.duration[self.graph.operation[target]])
        )
        return self.ends_after(by_job, start) and self.ends_after(source + 1, start)

    cdef inline bint ends_after(self, int32_t slot, Lane time) noexcept nogil:
        return self.graph.operation[slot] == self.graph.none or level(self.graph.end[slot]) > time

    cdef inline int32_t last_ended(self, int32_t machine, Time time) noexcept nogil:
        cdef int32_t slot = self.shop.first_slot[machine], half
        cdef int32_t count = self.graph.last_slot[machine] - slot + 1
        while count > 1:
            half = count >> 1
            slot += half if level(self.graph.end[slot + half]) <= level(time) else 0
            count -= half
        return slot

    cdef inline Time through(
        self, int32_t v, int32_t option, int32_t before, int32_t after
    ) noexcept nogil:
        """The longest path through v, if it ran on `option` between two slots."""
        cdef Time start = later(self.graph.job_free(v), self.graph.end[before])
        cdef Time rest = later(self.graph.job_tail(v), self.graph.tail[after])
        return plus(plus(start, self.shop.duration[option]), rest)

    cdef inline double extra_work(self, int32_t option, int32_t current) noexcept nogil:
        """Where machines are full, less work on the dear ones is the way forward."""
        return self.work_weight * (self.work[option] - self.work[current])
