"""Which operations a job has, and where they can run. Every plan from Python is checked here."""

cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Routes:
    def __cinit__(self, problem):
        self.job, self.job_start = problem.job, problem.job_start
        self.option_start, self.machine = problem.option_start, problem.machine
        self.part_start, self.parts = problem.assembly.part_start, problem.assembly.parts
        self.operations = len(problem.job)

    cdef int check_plan(self, const int32_t[::1] order, const int32_t[::1] choice) except -1:
        """The order must hold each operation once, after those that its job puts first."""
        cdef int32_t[::1] turn = self.job_start.copy()
        cdef int32_t place, v, job
        if order.shape[0] != self.operations:
            raise ValueError("the order has the wrong length")
        for place in range(self.operations):
            v = order[place]
            if not 0 <= v < self.operations or v != turn[self.job[v]]:
                raise ValueError("the order does not fit the jobs")
            job = self.job[v]
            if v == self.job_start[job] and not self.has_its_parts(job, &turn[0]):
                raise ValueError("the order starts a job before its parts")
            turn[job] += 1
        return self.check_choice(choice)

    cdef bint has_its_parts(self, int32_t job, const int32_t* turn) noexcept:
        cdef int32_t link
        for link in range(self.part_start[job], self.part_start[job + 1]):
            if turn[self.parts[link]] < self.job_start[self.parts[link] + 1]:
                return False
        return True

    cdef int check_choice(self, const int32_t[::1] choice) except -1:
        cdef int32_t v
        if choice.shape[0] != self.operations:
            raise ValueError("the choice has the wrong length")
        for v in range(self.operations):
            if not self.option_start[v] <= choice[v] < self.option_start[v + 1]:
                raise ValueError("an operation has another's option")
        return 0

    cdef int check_turns(self, const int32_t[::1] jobs) except -1:
        """An order vector must name each job once for each of its operations."""
        cdef int32_t[::1] turn = self.job_start.copy()
        cdef int32_t place, job
        if jobs.shape[0] != self.operations:
            raise ValueError("the order has the wrong length")
        for place in range(self.operations):
            job = jobs[place]
            if not 0 <= job < turn.shape[0] - 1 or turn[job] == self.job_start[job + 1]:
                raise ValueError("the order does not fit the jobs")
            turn[job] += 1
        return 0
