# What a change of machine costs, whatever the order.
#
# Where machines are full, less work on the dear ones is the way forward. And no order beats the
# record while a job's own times add up to it, or while the machines' priced mean load does. So a
# move pays a toll for going further over either limit, and earns it for coming back.

cdef double JOB_TOLL = 2, LOAD_TOLL = 50
cdef double JOB_MARGIN = 0.03, LOAD_MARGIN = 0.25  # below the record, in typical operation times


@cython.final
cdef class Workload:
    cdef Shop shop
    cdef Graph graph
    cdef Scales scales
    cdef double[::1] work
    cdef double work_weight  # for this run
    cdef double[::1] job_length
    cdef double total_work
    cdef double job_limit, work_limit, work_toll

    def __cinit__(self, Graph graph not None, Scales scales not None):
        self.shop, self.graph, self.scales, self.work = graph.shop, graph, scales, scales.work
        self.job_length = np.zeros(graph.shop.jobs)
        self.work_toll = LOAD_TOLL / scales.total_price

    cdef void begin(self, double work_weight) noexcept nogil:
        cdef int32_t v
        self.work_weight, self.total_work = work_weight, 0
        self.job_length[:] = 0
        for v in range(self.shop.operations):
            self.count(v, 1)

    cdef inline void count(self, int32_t v, double sign) noexcept nogil:
        self.total_work += sign * self.work[self.graph.choice[v]]
        self.job_length[self.shop.job[v]] += sign * weight(self.graph.duration[v])

    cdef inline void aim_below(self, double record) noexcept nogil:
        cdef double typical_time = self.scales.typical_time
        self.job_limit = record - JOB_MARGIN * typical_time
        self.work_limit = (record - LOAD_MARGIN * typical_time) * self.scales.total_price

    cdef inline double cost(self, int32_t v, int32_t option) noexcept nogil:
        """Of giving v that option in place of its own."""
        cdef double more_work = self.work[option] - self.work[self.graph.choice[v]]
        cdef double more_time = weight(self.shop.duration[option]) - weight(self.graph.duration[v])
        return (
            self.work_weight * more_work
            + self.work_toll * further(self.total_work - self.work_limit, more_work)
            + JOB_TOLL * further(self.job_length[self.shop.job[v]] - self.job_limit, more_time)
        )


cdef inline double further(double excess, double change) noexcept nogil:
    """How much of a change lies over a limit. `excess` is negative while there is room."""
    return (change + fabs(excess + change) - fabs(excess)) / 2  # max would compile to branches
