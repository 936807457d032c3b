# The moves on a critical path, each estimated in constant time, and the choice among them.
#
# - Within a block (neighbours on the path and on one machine), an operation shifts to either end.
#   With setups every order has its own length, so it shifts anywhere in the block.
# - An operation goes to its best place on another machine (Mastrolilli and Gambardella 2000).
# - It trades places with an operation there. Where machines are full, only this keeps both so.

# Penalties count in typical operation times.
cdef double NOISE = 0.045
cdef double SHIFT_BONUS = 0.15, TRADE_PENALTY = 0.025
cdef double ENOUGH_GAIN = 0.08  # to stop looking for a better move
cdef double MOST_GAIN = 0.9  # that is believed, since some other path then becomes the longest
cdef int32_t REACH = 48  # the most operations that a shift passes
cdef int32_t SETUP_REACH = 12
cdef int32_t SAMPLE = 1200  # of places on other machines to try in a step; a large shop tries more

ctypedef struct Move:
    int32_t operation, option
    int32_t slot  # the slot that it goes after; in a trade, the slot that it takes
    int32_t partner_option  # in a trade, where the other operation goes; otherwise -1


@cython.final
cdef class Moves:
    cdef Shop shop
    cdef Graph graph
    cdef CriticalPath path
    cdef Memory memory
    cdef Workload workload
    cdef uint64_t random
    cdef bint keeps_machines
    cdef double typical_time
    cdef double record  # a tabu move is allowed if it promises to beat this
    cdef Move best, fallback
    cdef double best_score, least_estimate
    cdef int32_t fallbacks, places_left

    def __cinit__(
        self, CriticalPath path not None, Memory memory not None, Workload workload not None
    ):
        self.shop, self.graph, self.path, self.memory = path.shop, path.graph, path, memory
        self.workload, self.typical_time = workload, workload.scales.typical_time

    cdef bint choose(self) noexcept nogil:
        """Sets `best` to the best allowed move seen, or to a tabu one. False if there is none."""
        self.best_score, self.fallbacks = INFINITY, 0
        self.least_estimate = weight(self.graph.longest) - MOST_GAIN * self.typical_time
        self.try_blocks()
        if not self.keeps_machines:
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
            estimate = max(estimate, self.least_estimate)
            penalty += NOISE * self.typical_time * random_share(&self.random)  # breaks ties
            if estimate + penalty < self.best_score:
                self.best, self.best_score = move, estimate + penalty
        elif self.best_score == INFINITY:
            self.fallbacks += 1
            if random_below(&self.random, self.fallbacks) == 0:
                self.fallback = move

    # Moves within a block

    cdef void try_blocks(self) noexcept nogil:
        cdef int32_t index = 0, first, last
        cdef bint starts_path, ends_path
        while index < self.path.length:
            first = last = self.path.slots[index]
            ends_path = index == 0
            index += 1
            while index < self.path.length and self.path.slots[index] == first - 1:
                first -= 1
                index += 1
            starts_path = index == self.path.length and within(
                self.graph.job_free(self.graph.operation[first]), self.graph.end[first - 1]
            )
            if FULL and self.shop.setups is not None:
                self.try_every_shift(first, last)
                continue
            # The path gets shorter only if it enters or leaves the block by another operation.
            if first < last and not ends_path:
                self.try_new_last(max(first, last - REACH), last)
            if first < last and not starts_path and (last - first > 1 or ends_path):
                self.try_new_first(first, min(last, first + REACH))

    cdef inline void try_every_shift(self, int32_t first, int32_t last) noexcept nogil:
        cdef int32_t slot
        for slot in range(first + 1, last + 1):
            self.try_new_last(max(first, slot - SETUP_REACH), slot)
        for slot in range(first, last - 1):
            self.try_new_first(slot, min(last, slot + SETUP_REACH))

    cdef inline void try_new_last(self, int32_t first, int32_t last) noexcept nogil:
        cdef Segment shifted, passed = segment(self.graph, last)
        cdef int32_t slot
        for slot in range(last - 1, first - 1, -1):
            if may_follow(self.graph, slot, last):
                shifted = join(self.graph, passed, segment(self.graph, slot))
                self.try_shift(slot, last, longest_through(self.graph, shifted, slot, last, slot))
            passed = join(self.graph, segment(self.graph, slot), passed)

    cdef inline void try_new_first(self, int32_t first, int32_t last) noexcept nogil:
        cdef Segment shifted, passed = segment(self.graph, first)
        cdef int32_t slot
        for slot in range(first + 1, last + 1):
            if may_precede(self.graph, slot, first):
                shifted = join(self.graph, segment(self.graph, slot), passed)
                self.try_shift(
                    slot, first - 1, longest_through(self.graph, shifted, first, slot, slot)
                )
            passed = join(self.graph, passed, segment(self.graph, slot))

    cdef inline void try_shift(self, int32_t slot, int32_t after, double estimate) noexcept nogil:
        cdef int32_t v = self.graph.operation[slot]
        cdef Move shift = Move(v, self.graph.choice[v], after, -1)
        cdef double penalty = self.memory.fatigue[v] - SHIFT_BONUS * self.typical_time
        if estimate + penalty < self.best_score:
            self.consider(shift, estimate, penalty, self.undoes(slot, after))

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

    # Moves to other machines

    cdef void try_machines(self) noexcept nogil:
        """Tries the path's operations from a random one on, until a move promises enough.

        Looking on for the best gain is most of a step's cost. On a long path a sample serves.
        """
        cdef int32_t index = random_below(&self.random, self.path.length), _, v
        cdef double enough = weight(self.graph.longest) - ENOUGH_GAIN * self.typical_time
        self.places_left = SAMPLE + self.shop.operations // 16
        for _ in range(self.path.length):
            if self.best_score < enough or self.places_left <= 0:
                break
            v = self.graph.operation[self.path.slots[index]]
            if self.shop.option_start[v + 1] - self.shop.option_start[v] > 1:
                if self.best_score == INFINITY or not self.memory.stays(v):
                    self.try_options(v)
            index = index + 1 if index + 1 < self.path.length else 0

    cdef inline void try_options(self, int32_t v) noexcept nogil:
        cdef int32_t option, current = self.graph.choice[v]
        cdef Time fixed = left_behind(self.graph, self.graph.slot[v])
        cdef Time job_path = plus(self.graph.job_free(v), self.graph.job_tail(v))
        cdef double least, penalty
        cdef bint tabu
        for option in range(self.shop.option_start[v], self.shop.option_start[v + 1]):
            least = weight(later(plus(job_path, self.shop.duration[option]), fixed))
            penalty = self.memory.fatigue[v] + self.workload.cost(v, option)
            if (max(least, self.least_estimate) + penalty >= self.best_score) | (option == current):
                continue
            tabu = self.memory.barred(v, option)
            if not tabu or least < self.record or self.best_score == INFINITY:
                self.try_places(v, option, fixed, penalty, tabu)

    cdef inline void try_places(
        self, int32_t v, int32_t option, Time fixed, double penalty, bint tabu
    ) noexcept nogil:
        """Only a window of places can be best, and none in it makes a cycle.

        It opens after what ends by the time v's job is free, and closes before the first
        operation whose tail is no longer than that of the rest of the job.
        """
        cdef Time free = self.graph.job_free(v), rest = self.graph.job_tail(v), there
        cdef Time duration = self.shop.duration[option]
        cdef int32_t first = last_ended(self.graph, self.shop.machine[option], free)
        cdef int32_t slot = first, best = first
        cdef Time end = plus(start_at(free, self.graph.free_after(slot, option)), duration)
        cdef double least = self.path_from(end, option, slot + 1, rest, fixed), estimate
        while scalar(self.graph.tail[slot + 1]) > scalar(rest):
            slot += 1
            there = later(plus(end, later(rest, self.graph.tail_before(option, slot + 1))), fixed)
            if (not tabu) & (weight(there) + penalty < self.best_score):
                self.try_trade(v, option, slot, there, penalty)
            end = plus(start_at(free, self.graph.free_after(slot, option)), duration)
            estimate = self.path_from(end, option, slot + 1, rest, fixed)
            best = slot if estimate < least else best
            least = min(least, estimate)
        self.places_left -= 1 + slot - first
        self.consider(Move(v, option, best, -1), least, penalty, tabu)

    cdef inline double path_from(
        self, Time end, int32_t option, int32_t following, Time rest, Time fixed
    ) noexcept nogil:
        rest = later(rest, self.graph.tail_before(option, following))
        return weight(later(plus(end, rest), fixed))

    cdef inline void try_trade(
        self, int32_t v, int32_t option, int32_t slot, Time there, double penalty
    ) noexcept nogil:
        """`there` is the longest path through v in the partner's slot."""
        cdef int32_t partner = self.graph.operation[slot], home = self.graph.slot[v]
        cdef int32_t back = self.shop.find_option(partner, self.graph.machine_of(v))
        if back < 0:
            return
        cdef Time here = through(self.graph, partner, back, home - 1, home + 1)
        cdef double estimate = weight(later(there, here))
        penalty += self.workload.cost(partner, back) + TRADE_PENALTY * self.typical_time
        if (
            estimate + penalty < self.best_score
            and not self.memory.barred(partner, back)
            and self.shop.job[v] != self.shop.job[partner]
            and unlinked(self.graph, home, slot)
            and unlinked(self.graph, slot, home)
        ):
            self.consider(Move(v, option, slot, back), estimate, penalty, False)
