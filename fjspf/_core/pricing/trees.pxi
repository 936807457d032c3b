@cython.internal
@cython.final
cdef class Trees:
    """The assemblies, if each part goes only into the first of its wholes.

    In `order` each tree is together, parts first. Within a tree a job has a `row` for its parts,
    and then one for each operation.
    """

    cdef const int32_t[::1] order
    cdef int32_t[::1] whole, row, last_row
    # The least time until the tree is complete: from an operation's end, and from a job's.
    cdef int64_t[::1] to_go, to_go_after

    def __cinit__(self, problem, const int64_t[::1] shortest, const int64_t[::1] waits):
        self.whole, self.row, self.last_row = np.full((3, problem.num_jobs), -1, dtype=np.int32)
        self.to_go = np.zeros(problem.num_operations, dtype=np.int64)
        self.to_go_after = np.zeros(problem.num_jobs, dtype=np.int64)
        self.sort(problem.assembly)
        self.number_rows(problem.job_start)
        self.find_time_to_go(problem.job_start, shortest, waits)

    cdef int sort(self, assembly) except -1:
        cdef const int32_t[::1] order = assembly.order, wholes = assembly.wholes
        cdef const int32_t[::1] whole_start = assembly.whole_start
        cdef int32_t[::1] top = np.arange(len(order), dtype=np.int32)
        cdef int32_t place, job
        for place in range(order.shape[0] - 1, -1, -1):
            job = order[place]
            if whole_start[job] < whole_start[job + 1]:
                self.whole[job] = wholes[whole_start[job]]
                top[job] = top[self.whole[job]]
        self.order = assembly.order[np.asarray(top)[assembly.order].argsort(kind="stable")]
        return 0

    cdef void number_rows(self, const int32_t[::1] job_start) noexcept:
        cdef int32_t place, job, rows = 0
        for place in range(self.order.shape[0]):
            job = self.order[place]
            self.row[job], self.last_row[job] = rows, rows + job_start[job + 1] - job_start[job]
            rows = 0 if self.whole[job] < 0 else self.last_row[job] + 1

    cdef int find_time_to_go(
        self, const int32_t[::1] job_start, const int64_t[::1] shortest, const int64_t[::1] waits
    ) except -1:
        cdef int64_t[::1] before = np.zeros_like(self.to_go_after)
        cdef int32_t place, job, v
        for place in range(self.order.shape[0] - 1, -1, -1):
            job = self.order[place]
            if self.whole[job] >= 0:
                before[job] = self.to_go_after[job] = before[self.whole[job]]
            for v in range(job_start[job + 1] - 1, job_start[job] - 1, -1):
                self.to_go[v] = before[job] + waits[v]
                before[job] = self.to_go[v] + shortest[v]
        return 0
