"""The general dispatcher. It builds plans for the whole model, on expected times: by a priority
rule, or in a given order.

The priority is the logarithm of an apparent tardiness cost with setups. Its parts have weights,
the rule's knobs, which the caller can tune for the shop.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, uint64_t

from fjspf._core.calendars cimport Calendars, advance
from fjspf._core.logarithms cimport rough_log
from fjspf._core.platform cimport clock
from fjspf._core.rng cimport random_below, random_share
from fjspf._core.routes cimport Routes
from fjspf._core.setups cimport Setups, setup_between

cdef enum:
    SHORT_QUEUE = 128  # a longer one is looked through only now and then; more is slower and truer

cdef double GIVEN_UP = 1000  # what a job's priority falls by once it cannot be on time
# In closing gaps, a wait of one typical time outweighs the whole order this many times. More has a
# machine pass over an operation that is only just not there.
cdef double IMPATIENCE = 10

# The first four are what a typical time counts against an operation: of slack, of setup, of the
# machine's waiting for it, and of being slower here than elsewhere.
ctypedef struct Knobs:
    double slack, setup, idle, slowness
    double rest  # how far the job's remaining work counts as its length, in place of its own time
    double lead  # it is due this many times its remaining time before its job is
    double weight  # the power of its job's weight
    double caution  # it is given up once this many times its remaining time is no longer left

ctypedef struct Waiting:
    double arrival, merit, due, last_chance
    int32_t operation, option

cdef object WAITING = np.dtype("f8, f8, f8, f8, i4, i4")


@cython.final
cdef class PriorityDispatcher:
    """`urgency` is a `_solvers.general.urgency.Urgency` of the problem."""

    cdef Routes routes
    cdef const int32_t[::1] job, job_start, option_start, machine, whole_start, wholes
    cdef const double[::1] times, setup_times, waits, shortest, work, tail, due, weight
    cdef object problem, urgency
    cdef Setups setups
    cdef Calendars calendars
    cdef double typical_time
    cdef bint is_sum, gives_up
    cdef int32_t machines, started
    cdef uint64_t random
    cdef Knobs knobs
    cdef int32_t[::1] order, choice, missing, freed, last_option
    cdef int32_t[::1] old_place, old_choice  # of the plan whose gaps it closes, or else None
    cdef double[::1] bias, job_free, machine_free
    cdef double[::1] next_look  # at each machine; the soonest wins a tournament
    cdef int32_t[::1] winner
    # Each machine's queue begins with a shortlist, which is made anew after `picks_left` picks.
    cdef Waiting[::1] waiting
    cdef int32_t[::1] queue_start, queued, listed, picks_left
    cdef double[::1] unlisted_arrival  # the soonest among the others

    def __cinit__(self, problem, urgency, uint64_t seed):
        self.problem, self.urgency, self.random = problem, urgency, seed
        self.job, self.job_start, self.machine = problem.job, problem.job_start, problem.machine
        self.option_start, self.machines = problem.option_start, problem.num_machines
        self.whole_start, self.wholes = problem.assembly.whole_start, problem.assembly.wholes
        self.setups, self.calendars = problem.setups, problem.calendars
        self.times, self.setup_times, self.waits = urgency.times, urgency.setup_times, urgency.waits
        self.shortest, self.work, self.tail = urgency.shortest, urgency.work, urgency.tail
        self.due, self.weight = urgency.due, urgency.weight
        self.typical_time, self.is_sum = urgency.typical_time, urgency.is_sum
        self.routes, self.gives_up = Routes(problem), urgency.gives_up
        self.waiting = np.zeros(len(problem.machine), dtype=WAITING)
        sizes = np.bincount(problem.machine, minlength=self.machines)
        self.queue_start = (sizes.cumsum() - sizes).astype(np.int32)
        self.order, self.choice = np.zeros((2, problem.num_operations), dtype=np.int32)
        self.started = problem.num_operations  # nothing is left to do until `begin`

    def begin(self, knobs, double noise):
        """Starts a plan. Each job's priority is off by up to `noise`."""
        slack, setup, idle, slowness = [knob / self.typical_time for knob in knobs[:4]]
        self.knobs = Knobs(slack, setup, idle, slowness, knobs[4], knobs[5], knobs[6], knobs[7])
        self.old_place = None
        self.fill_queues(noise)

    def begin_closing_gaps(self, const int32_t[::1] order, const int32_t[::1] choice):
        """Starts a plan with the machines of this one, and its order as the only priority.

        No machine then waits for one operation while another is there.
        """
        self.routes.check_plan(order, choice)
        self.old_place, self.old_choice = np.argsort(order).astype(np.int32), choice.copy()
        self.knobs = Knobs(0, 0, IMPATIENCE * order.shape[0] / self.typical_time, 0, 0, 0, 0, 0)
        self.fill_queues(0)

    cdef int fill_queues(self, double noise) except -1:
        self.clear()
        self.queued, self.listed, self.picks_left = np.zeros((3, self.machines), dtype=np.int32)
        self.next_look, self.unlisted_arrival = np.full((2, self.machines), INFINITY)
        self.winner = np.tile(np.arange(self.machines, dtype=np.int32), 2)
        self.bias = np.empty(self.job_free.shape[0])
        cdef int32_t job, node
        for node in range(self.machines - 1, 0, -1):
            self.winner[node] = self.winner[2 * node]
        for job in range(self.bias.shape[0]):
            self.bias[job] = noise * (random_share(&self.random) - random_share(&self.random))
            if self.missing[job] == 0 and self.job_start[job] < self.job_start[job + 1]:
                self.arrive(self.job_start[job], self.job_free[job])
        return 0

    def advance(self, double seconds):
        """Dispatches for up to so long, and returns whether every operation has started."""
        cdef double deadline = clock() + seconds
        cdef int looks = 0
        with nogil:
            while self.started < self.order.shape[0] and (looks % 64 < 63 or clock() < deadline):
                self.look_at(self.winner[1])
                looks += 1
        return self.started == self.order.shape[0]

    def follow(self, const int32_t[::1] jobs, const int32_t[::1] choice):
        """Makes the plan in which the jobs take turns so, but never ahead of their parts.

        An operation whose `choice` is -1 takes the option that ends it first.
        """
        self.routes.check_turns(jobs)
        firsts = self.problem.option_start[:choice.shape[0]]
        self.routes.check_choice(np.where(np.equal(choice, -1), firsts, choice))
        self.clear()
        cdef int32_t[::1] turns = np.zeros(self.missing.shape[0], dtype=np.int32)
        cdef int32_t[::1] next_step = self.job_start.copy(), freed = self.freed
        cdef int32_t place, job, v, count
        with nogil:
            for place in range(jobs.shape[0]):
                turns[jobs[place]] += 1
                freed[0], count = jobs[place], self.missing[jobs[place]] == 0
                while count:
                    count -= 1
                    job = freed[count]
                    while turns[job]:
                        v = next_step[job]
                        turns[job], next_step[job] = turns[job] - 1, v + 1
                        self.place(v, choice[v] if choice[v] >= 0 else self.quickest(v))
                        if v + 1 == self.job_start[job + 1]:
                            count += self.complete(job, &freed[count])

    def plan(self):
        return np.array(self.order), np.array(self.choice)

    cdef int clear(self) except -1:
        self.started, self.choice[:] = 0, -1
        self.last_option = np.arange(self.machines, dtype=np.int32) + len(self.problem.machine)
        self.job_free, self.machine_free = self.urgency.release.copy(), self.urgency.ready.copy()
        self.missing = np.diff(self.problem.assembly.part_start)
        self.freed = np.zeros(self.missing.shape[0] + 1, dtype=np.int32)
        return 0

    # Timing

    cdef inline double end_of(self, int32_t v, int32_t option) noexcept nogil:
        cdef int32_t machine = self.machine[option]
        cdef double time = self.machine_free[machine]
        time = self.done_at(machine, time, self.setup_before(option))
        return self.done_at(machine, max(time, self.job_free[self.job[v]]), self.times[option])

    cdef inline int32_t quickest(self, int32_t v) noexcept nogil:
        cdef int32_t option, best = self.option_start[v]
        cdef double end, least = INFINITY
        for option in range(self.option_start[v], self.option_start[v + 1]):
            end = self.end_of(v, option)
            if end < least:
                best, least = option, end
        return best

    cdef inline void place(self, int32_t v, int32_t option) noexcept nogil:
        cdef double end = self.end_of(v, option)
        cdef int32_t machine = self.machine[option]
        self.machine_free[machine], self.last_option[machine] = end, option
        self.job_free[self.job[v]] = end + self.waits[v]
        self.order[self.started], self.choice[v] = v, option
        self.started += 1

    cdef inline int32_t complete(self, int32_t job, int32_t* freed) noexcept nogil:
        """Lists the jobs for which this was the last part missing, and returns how many."""
        cdef int32_t arc, whole, count = 0
        for arc in range(self.whole_start[job], self.whole_start[job + 1]):
            whole = self.wholes[arc]
            self.job_free[whole] = max(self.job_free[whole], self.job_free[job])
            self.missing[whole] -= 1
            if self.missing[whole] == 0:
                freed[count], count = whole, count + 1
        return count

    # The rule

    cdef void arrive(self, int32_t v, double time) noexcept nogil:
        if self.old_place is not None:
            self.enlist(Waiting(time, -self.old_place[v], 0, INFINITY, v, self.old_choice[v]))
            return
        cdef int32_t job = self.job[v], option
        cdef double slowness, due = self.due[job] - self.knobs.lead * self.tail[v]
        cdef double merit = self.bias[job] - (1 - self.knobs.rest) * self.log_of(self.shortest[v])
        cdef double last_chance = INFINITY
        if self.gives_up:
            last_chance = self.due[job] - self.knobs.caution * self.tail[v]
        if self.is_sum:
            merit += self.knobs.weight * rough_log(<float>self.weight[job])
            merit -= self.knobs.rest * self.log_of(self.work[v])
        else:  # a maximum is pressing from the start
            merit, due = merit - self.knobs.slack * due, -INFINITY
        for option in range(self.option_start[v], self.option_start[v + 1]):
            slowness = self.knobs.slowness * (self.times[option] - self.shortest[v])
            self.enlist(Waiting(time, merit - slowness, due, last_chance, v, option))

    cdef inline double log_of(self, double time) noexcept nogil:
        return rough_log(<float>(0.1 + time / self.typical_time))

    cdef inline double priority(self, Waiting* waiting, double now) noexcept nogil:
        """But for its setup."""
        cdef double slack = max(waiting.due - now, 0.0), idle = max(waiting.arrival - now, 0.0)
        cdef double merit = waiting.merit - GIVEN_UP * (now + idle > waiting.last_chance)
        return merit - self.knobs.slack * slack - self.knobs.idle * idle

    cdef inline double with_setup(self, Waiting* waiting, double now) noexcept nogil:
        return self.priority(waiting, now) - self.knobs.setup * self.setup_before(waiting.option)

    cdef inline double setup_before(self, int32_t option) noexcept nogil:
        if self.setups is None:
            return 0
        cdef int32_t before = self.last_option[self.machine[option]]
        return self.setup_times[setup_between(self.setups, before, option)]

    cdef inline double done_at(self, int32_t machine, double time, double work) noexcept nogil:
        if self.calendars is None:
            return time + work
        return advance(self.calendars, machine, time, work)

    cdef void look_at(self, int32_t machine) noexcept nogil:
        """Starts the best operation, if any is there. It may be one that is still on its way."""
        cdef double now = self.done_at(machine, self.next_look[machine], 0)
        if now > self.next_look[machine] * (1 + 1e-12):  # it is closed, and not just by a rounding
            self.look_again(machine, now)
            return
        if self.picks_left[machine] <= 0:
            self.shortlist(machine, now)
        cdef Waiting* queue = &self.waiting[self.queue_start[machine]]
        cdef int32_t place = 0, best = -1
        cdef double priority, highest = -INFINITY, soonest = self.unlisted_arrival[machine]
        while place < self.listed[machine]:
            if self.choice[queue[place].operation] >= 0:
                self.drop(machine, place)
                continue
            soonest = min(soonest, queue[place].arrival)
            priority = self.priority(&queue[place], now)
            if priority > highest:
                priority -= self.knobs.setup * self.setup_before(queue[place].option)
            if priority > highest or best < 0:
                best, highest = place, priority
            place += 1
        if best < 0 and self.queued[machine]:
            self.picks_left[machine] = 0
        elif soonest > now or best < 0:
            self.look_again(machine, soonest if best >= 0 else INFINITY)
        else:
            self.start(queue[best], now)

    cdef void start(self, Waiting waiting, double now) noexcept nogil:
        cdef int32_t v = waiting.operation, job = self.job[v], place
        cdef int32_t option = waiting.option
        if self.old_place is None:
            option = self.best_idle(v, option, max(now, waiting.arrival))
        self.place(v, option)
        self.picks_left[self.machine[option]] -= 1
        self.look_again(self.machine[option], self.machine_free[self.machine[option]])
        if v + 1 < self.job_start[job + 1]:
            self.arrive(v + 1, self.job_free[job])
            return
        for place in range(self.complete(job, &self.freed[0])):
            self.arrive(self.job_start[self.freed[place]], self.job_free[self.freed[place]])

    cdef inline int32_t best_idle(self, int32_t v, int32_t best, double now) noexcept nogil:
        """The machine that chose v gives way to an idle one that ends it sooner, with less work."""
        cdef int32_t option
        for option in range(self.option_start[v], self.option_start[v + 1]):
            if (
                self.machine_free[self.machine[option]] <= now
                and self.work_on(option) < self.work_on(best)
                and self.end_of(v, option) < self.end_of(v, best)
            ):
                best = option
        return best

    cdef inline double work_on(self, int32_t option) noexcept nogil:
        return self.setup_before(option) + self.times[option]

    cdef inline void look_again(self, int32_t machine, double time) noexcept nogil:
        cdef int32_t node = (self.machines + machine) >> 1, x, y
        self.next_look[machine] = time
        while node:
            x, y = self.winner[2 * node], self.winner[2 * node + 1]
            self.winner[node] = x if self.next_look[x] <= self.next_look[y] else y
            node >>= 1

    # Queues

    cdef inline void enlist(self, Waiting waiting) noexcept nogil:
        cdef int32_t machine = self.machine[waiting.option]
        if max(waiting.arrival, self.machine_free[machine]) < self.next_look[machine]:
            self.look_again(machine, max(waiting.arrival, self.machine_free[machine]))
        cdef Waiting* queue = &self.waiting[self.queue_start[machine]]
        queue[self.queued[machine]] = queue[self.listed[machine]]
        queue[self.listed[machine]] = waiting
        self.queued[machine] += 1
        self.listed[machine] += 1

    cdef inline void drop(self, int32_t machine, int32_t place) noexcept nogil:
        cdef Waiting* queue = &self.waiting[self.queue_start[machine]]
        self.queued[machine] -= 1
        self.listed[machine] -= 1
        queue[place] = queue[self.listed[machine]]
        queue[self.listed[machine]] = queue[self.queued[machine]]

    cdef void shortlist(self, int32_t machine, double now) noexcept nogil:
        """Lists the most pressing. Both the list and its life grow with the queue's root."""
        cdef Waiting* queue = &self.waiting[self.queue_start[machine]]
        cdef int32_t place, count = 0
        for place in range(self.queued[machine]):
            queue[count] = queue[place]
            count += self.choice[queue[place].operation] < 0
        cdef int32_t wanted = min(count, max(<int32_t>SHORT_QUEUE, <int32_t>(2 * sqrt(count))))
        self.queued[machine], self.listed[machine] = count, wanted
        self.picks_left[machine] = max(<int32_t>SHORT_QUEUE, wanted) // 4
        self.select(queue, count, wanted, now)
        cdef double soonest = INFINITY
        for place in range(wanted, count):
            soonest = min(soonest, queue[place].arrival)
        self.unlisted_arrival[machine] = soonest

    cdef void select(
        self, Waiting* queue, int32_t count, int32_t wanted, double now
    ) noexcept nogil:
        """Hoare's quickselect, which brings the highest priorities to the front."""
        cdef int32_t first = 0, last = count - 1, low, high, drawn
        cdef double pivot
        while first < wanted <= last:
            low, high = first, last
            drawn = first + random_below(&self.random, last - first + 1)
            pivot = self.with_setup(&queue[drawn], now)
            while low <= high:
                while self.with_setup(&queue[low], now) > pivot:
                    low += 1
                while self.with_setup(&queue[high], now) < pivot:
                    high -= 1
                if low <= high:
                    queue[low], queue[high] = queue[high], queue[low]
                    low, high = low + 1, high - 1
            if wanted <= high:
                last = high
            else:
                first = low
