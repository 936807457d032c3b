# The sweeps over one window. They go on over many calls, and how they are cut into calls changes
# nothing. Only a ready node is ever moved, to the front of a machine, so no cycle can arise.

cdef enum:
    VISITS_A_MOVE = 100  # that take about as long as a tabu move on a shop of middling size
    DRAWS = 1 << 10
    MOST_SEEN = 48  # of an operation's options, at one visit
    MOST_TRIED = 6

cdef float HOPELESS = 1.5  # more work than so many of its own lengths is never worth a try
cdef float LOGISTIC[DRAWS]


cdef void tabulate_noise() noexcept:
    cdef int draw
    for draw in range(DRAWS):
        LOGISTIC[draw] = rough_log(draw + 0.5) - rough_log(DRAWS - draw - 0.5)


tabulate_noise()
VISITS = VISITS_A_MOVE


@cython.final
cdef class Sweeper:
    cdef SweptShop shop
    cdef SweptPlan plan
    cdef Window window
    cdef Node[::1] nodes
    cdef int32_t first, sweeps_left
    cdef bint loaded
    cdef Time softness
    cdef float noise, work_weight, drift
    cdef uint64_t random
    cdef Py_ssize_t direction, done
    cdef int32_t[:, ::1] order  # [direction, turn]: the node that was scheduled
    cdef Time[::1] free  # of each chain
    cdef int32_t[::1] front  # each chain's next node
    cdef int32_t[::1] queue  # a ring of the nodes that are next in both their chains
    cdef uint64_t taken, added, ring_mask
    cdef char margin[LINES]  # keeps those counters away from another thread's data

    def __cinit__(self, SweptPlan plan not None):
        cdef SweptShop shop = plan.shop
        cdef int32_t chains = shop.jobs + shop.machines + 1
        self.shop, self.plan, self.free = shop, plan, own_lines(chains, TIME)
        self.front = own_lines(chains, np.int32)
        # It holds a node for each machine, and as many again that trades have taken.
        self.queue = own_lines(2 << (<object>shop.machines).bit_length(), np.int32)
        self.ring_mask = self.queue.shape[0] - 1

    def start(self, int32_t first, int32_t last, uint64_t seed, float share=1):
        """Takes these places of its plan as its window. `heat` then gives it work to do.

        It counts on that `share` of each machine's spare time.
        """
        if not 0 <= first < last <= self.shop.operations:
            raise ValueError("the window does not fit the plan")
        if self.window is None or self.order.shape[1] < last - first:
            room = <int64_t>(last - first) * 9 // 8  # windows vary, and new memory is slow
            self.window, self.order = Window(self.shop, room), np.zeros((2, room), dtype=np.int32)
        self.nodes, self.window.size, self.window.share = self.window.nodes, last - first, share
        self.first, self.random, self.loaded, self.sweeps_left = first, seed, False, 0

    def heat(self, int32_t sweeps, float softness, float noise, float work_weight, float drift):
        """Beside a change in a path, one in priced work counts `work_weight` times.

        A swap gains `drift` times the slope of the job that goes sooner, less that of the other.
        """
        if self.window is None:
            raise ValueError("there is no window")
        self.sweeps_left, self.softness = sweeps, everywhere(softness)
        self.noise, self.work_weight, self.drift = noise, work_weight, drift

    def search(self, int64_t moves, double seconds):
        """Does up to `moves` moves' worth, and returns how many."""
        cdef int64_t done = 0
        cdef double deadline = clock() + seconds
        with nogil:
            if self.sweeps_left > 0 and not self.loaded:
                self.load()
            while done < moves and self.sweeps_left > 0:
                self.make_move()
                done += 1
                if done % 16 == 0 and clock() > deadline:
                    break
            if self.sweeps_left <= 0:
                self.unload()
        return done

    @property
    def finished(self):
        return self.sweeps_left <= 0

    def stop(self):
        """Hands in what it has, if it was cut short."""
        self.sweeps_left = 0
        self.unload()

    cdef inline void make_move(self) noexcept nogil:
        cdef int32_t left = VISITS_A_MOVE
        while left > 0:
            if self.shop.is_flexible:
                self.visit()
                left -= 1
            else:
                left -= self.visit_together(min(left, <int32_t>(self.added - self.taken)))
            if self.done == self.window.size and not self.turn_round():
                break

    cdef void load(self) noexcept nogil:
        cdef int32_t turn
        self.window.load(self.plan.steps, self.first, self.softness)
        for turn in range(self.window.size):
            self.order[BACKWARD, turn] = self.window.size - 1 - turn
        self.loaded = True
        self.begin(FORWARD)

    cdef void unload(self) noexcept nogil:
        """Writes its window into the plan's draft, in the order of the last whole sweep."""
        cdef Py_ssize_t turn, place
        cdef Node* node
        for turn in range(self.window.size if self.loaded else 0):
            node = &self.nodes[self.order[1 - self.direction, turn]]
            place = turn if self.direction == BACKWARD else self.window.size - 1 - turn
            self.plan.draft[self.first + place] = Step(
                node.operation, node.option, node.job, node.machine
            )
        self.loaded = False

    cdef bint turn_round(self) noexcept nogil:
        """Whether there is another sweep to do."""
        self.sweeps_left -= 1
        self.begin(1 - self.direction)
        return self.sweeps_left > 0

    cdef void begin(self, int direction) noexcept nogil:
        cdef int32_t chain, chains = self.window.chains
        self.direction, self.done, self.taken, self.added = direction, 0, 0, 0
        self.window.open_exits(direction)
        for chain in range(chains):
            self.free[chain] = self.window.entry[direction, chain]
            self.front[chain] = self.window.last[chain]
            self.window.last[chain] = self.window.exit_of(chain)
        self.front[chains] = 0
        for chain in range(self.shop.jobs, chains):
            self.wake(self.front[chain], self.nodes[self.front[chain]].job)

    cdef inline bint is_ready(self, int32_t v) noexcept nogil:
        return self.front[self.nodes[v].job] == v

    cdef inline void wake(self, int32_t v, int32_t other_chain) noexcept nogil:
        """Queues v if it is next in its other chain too. A branch here would be mispredicted."""
        self.queue[self.added & self.ring_mask] = v
        self.added += self.front[other_chain] == v

    cdef inline int32_t* waiting(self, int32_t turn) noexcept nogil:
        return &self.queue[(self.taken + turn) & self.ring_mask]

    cdef inline void visit(self) noexcept nogil:
        """Schedules the next node of a machine: there or elsewhere, or first the one behind it."""
        cdef int32_t u = self.waiting(0)[0], v = self.nodes[u].by_machine
        self.taken += 1
        self.fetch(&self.nodes[self.nodes[v].by_machine])
        if not self.is_ready(u):  # a trade took it
            return
        if self.is_ready(v) and self.should_swap(u, v):
            u = self.swap(u)
            self.leave_machine(u)
        else:
            self.leave_machine(u)
            self.try_machines(u)
        self.schedule(u)

    cdef inline int32_t visit_together(self, int32_t count) noexcept nogil:
        """With no machines to choose, no visit bears on another that is waiting.

        Each stage then goes over them all without a branch, and the processor overlaps the work.
        """
        cdef int32_t turn, u, v, swaps = 0
        cdef int32_t swapped[VISITS_A_MOVE]
        for turn in range(count):
            u = self.waiting(turn)[0]
            v = self.nodes[u].by_machine
            self.fetch(&self.nodes[self.nodes[v].by_machine])
            swapped[swaps] = turn
            swaps += self.is_ready(v) & self.should_swap(u, v)
        for turn in swapped[:swaps]:
            self.waiting(turn)[0] = self.swap(self.waiting(turn)[0])
        for turn in range(count):
            u = self.waiting(turn)[0]
            self.leave_machine(u)
            self.schedule(u)
        self.taken += count
        return count

    cdef inline void fetch(self, Node* node) noexcept nogil:
        """Has what a later visit reads brought into the cache, which a large shop outgrows."""
        prefetch(&self.nodes[node.by_machine])
        prefetch(&self.nodes[node.by_job[self.direction]])
        if self.shop.is_flexible:
            self.shop.fetch_options(node.operation)

    cdef inline void leave_machine(self, int32_t v) noexcept nogil:
        cdef int32_t following = self.nodes[v].by_machine
        self.front[self.nodes[v].machine] = following
        self.wake(following, self.nodes[following].job)

    cdef inline void schedule(self, int32_t v) noexcept nogil:
        cdef Node* node = &self.nodes[v]
        cdef int32_t following = node.by_job[self.direction]
        cdef Time start = soft_later(self.free[node.job], self.free[node.machine], self.softness)
        self.free[node.job] = self.free[node.machine] = node.rest = plus(start, node.length)
        node.by_machine = self.window.last[node.machine]
        self.window.last[node.machine] = self.window.last[node.job] = v
        self.front[node.job] = following
        self.order[self.direction, self.done] = v
        self.done += 1
        self.wake(following, self.nodes[following].machine)

    cdef inline float draw(self) noexcept nogil:
        return LOGISTIC[random_bits(&self.random) & (DRAWS - 1)]

    cdef inline Time head(self, int32_t v) noexcept nogil:
        return self.free[self.nodes[v].job]

    cdef inline Time tail(self, int32_t v) noexcept nogil:
        return self.nodes[self.nodes[v].by_job[self.direction]].rest

    # Swaps

    cdef inline bint should_swap(self, int32_t u, int32_t v) noexcept nogil:
        cdef Time free = self.free[self.nodes[u].machine]
        cdef Time rest = self.nodes[self.nodes[v].by_machine].rest
        cdef Time old = self.pair_path(u, v, free, rest), new = self.pair_path(v, u, free, rest)
        cdef float drift = self.drift if self.direction == FORWARD else -self.drift
        drift *= self.nodes[v].slope - self.nodes[u].slope
        return gain(old, new) + drift > self.noise * self.draw()

    cdef inline Time pair_path(self, int32_t u, int32_t v, Time free, Time rest) noexcept nogil:
        """The longest of the paths that u before v has, and v before u has not.

        Leaving out those that both orders share gives a direction even inside a block.
        """
        cdef Time first = self.nodes[u].length, second = self.nodes[v].length
        cdef Time both = later(
            plus(self.head(u), later(self.tail(v), rest)), plus(free, self.tail(v))
        )
        cdef Time one = later(
            plus(plus(free, first), self.tail(u)), plus(plus(self.head(v), second), rest)
        )
        return later(plus(both, plus(first, second)), one)

    cdef inline int32_t swap(self, int32_t u) noexcept nogil:
        """Puts u behind the node that follows it on its machine, and returns that one."""
        cdef Node* node = &self.nodes[u]
        cdef int32_t v = node.by_machine
        node.by_machine, self.nodes[v].by_machine = self.nodes[v].by_machine, u
        cdef Time rest = soft_later(self.tail(u), self.nodes[node.by_machine].rest, self.softness)
        node.rest = plus(rest, node.length)
        return v

    # Transfers and trades

    cdef inline void try_machines(self, int32_t u) noexcept nogil:
        """Gives u, which has left its machine, the best option: maybe the one that it had."""
        cdef Node* node = &self.nodes[u]
        cdef int32_t first = self.shop.option_start[node.operation]
        cdef int32_t count = self.shop.option_start[node.operation + 1] - first
        cdef int32_t option = first + random_below(&self.random, count), tries = MOST_TRIED
        cdef int32_t back, best = node.option, best_back = -1, _
        cdef float most = self.noise * self.draw(), saved, gained
        cdef float hopeless = -HOPELESS * gain(node.length, everywhere(0))
        for _ in range(min(count, MOST_SEEN)):
            option = option + 1 if option + 1 < first + count else first
            saved = self.work_weight * (self.shop.work[node.option] - self.shop.work[option])
            if option == node.option or saved < hopeless or tries == 0:
                continue
            tries -= 1
            gained = saved + self.transfer_gain(u, option)
            if gained > most:
                most, best, best_back = gained, option, -1
            back = self.way_back(u, option)
            if back >= 0:
                gained = saved + self.trade_gain(u, option, back)
                if gained > most:
                    most, best, best_back = gained, option, back
        if best != node.option:
            self.window.assign(node, best)
        if best_back >= 0:
            self.send_back(self.front[node.machine], best_back)

    cdef inline Time through(self, int32_t v, int32_t option, int32_t before) noexcept nogil:
        """The longest path through v, if it ran next on that option and ahead of a node."""
        cdef Time free = self.free[self.shop.jobs + self.shop.machine[option]]
        cdef Time end = plus(self.both(self.head(v), free), self.shop.duration[option])
        return plus(end, self.both(self.tail(v), self.nodes[before].rest))

    cdef inline Time both(self, Time x, Time y) noexcept nogil:
        return soft_later(x, y, self.softness)

    cdef inline Time along(self, int32_t machine) noexcept nogil:
        return plus(self.free[machine], self.nodes[self.front[machine]].rest)

    cdef inline float transfer_gain(self, int32_t u, int32_t option) noexcept nogil:
        cdef int32_t home = self.nodes[u].machine, away = self.shop.jobs + self.shop.machine[option]
        cdef Time here = self.through(u, self.nodes[u].option, self.front[home])
        cdef Time there = self.through(u, option, self.front[away])
        return gain(self.both(here, self.along(away)), self.both(self.along(home), there))

    cdef inline int32_t way_back(self, int32_t u, int32_t option) noexcept nogil:
        """The option on u's machine of the node that u would displace, or -1."""
        cdef int32_t w = self.front[self.shop.jobs + self.shop.machine[option]]
        cdef int32_t home = self.nodes[u].machine - self.shop.jobs
        if not self.is_ready(w):
            return -1
        return option_on(self.shop.routes, self.nodes[w].operation, home)

    cdef inline float trade_gain(self, int32_t u, int32_t option, int32_t back) noexcept nogil:
        cdef int32_t w = self.front[self.shop.jobs + self.shop.machine[option]]
        cdef int32_t after_u = self.front[self.nodes[u].machine], after_w = self.nodes[w].by_machine
        cdef int32_t u_option = self.nodes[u].option, w_option = self.nodes[w].option
        cdef Time old, new
        old = self.both(self.through(u, u_option, after_u), self.through(w, w_option, after_w))
        new = self.both(self.through(u, option, after_w), self.through(w, back, after_u))
        return gain(old, new) + self.work_weight * (self.shop.work[w_option] - self.shop.work[back])

    cdef inline void send_back(self, int32_t w, int32_t back) noexcept nogil:
        self.leave_machine(w)
        self.window.assign(&self.nodes[w], back)
        self.schedule(w)
