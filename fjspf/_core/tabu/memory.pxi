# What a tabu run remembers of its moves. Tenures count steps.

cdef double FATIGUE = 0.017  # for each move, in typical operation times
cdef double SMALL_SHOP = 70  # operations; one this small needs twice as much to keep from circling
cdef double FADING = 0.95  # what is left of fatigue after each period

cdef enum:
    PAIR_TABLE = 1 << 13  # pairs are hashed; a collision only forbids one more move


@cython.final
cdef class Memory:
    cdef int64_t step
    cdef int64_t[::1] stays_until  # an operation that changed machine stays there
    cdef int64_t[::1] barred_until  # and keeps off the option that it left for longer
    cdef int64_t[::1] pair_until  # two operations that changed order keep the new one
    cdef double[::1] fatigue  # a penalty that grows as an operation is moved, and fades
    cdef double each_move
    cdef int64_t latest, fading_period

    def __cinit__(self, Shop shop not None, double typical_time):
        self.stays_until = np.zeros(shop.operations, dtype=np.int64)
        self.barred_until = np.zeros(shop.machine.shape[0], dtype=np.int64)
        self.pair_until = np.zeros(PAIR_TABLE, dtype=np.int64)
        self.fatigue = np.zeros(shop.operations)
        self.each_move = FATIGUE * (1 + SMALL_SHOP / shop.operations) * typical_time
        self.fading_period = 1 + shop.operations // 8

    cdef void forget(self) noexcept nogil:
        self.step = self.latest
        self.fatigue[:] = 0

    cdef inline void advance(self) noexcept nogil:
        cdef Py_ssize_t v
        self.step += 1
        if self.step % self.fading_period == 0:
            for v in range(self.fatigue.shape[0]):
                # Rounding to zero keeps clear of denormal numbers, which are slow.
                self.fatigue[v] = self.fatigue[v] * FADING if self.fatigue[v] > 1e-9 else 0

    cdef inline void tire(self, int32_t v) noexcept nogil:
        self.fatigue[v] += self.each_move

    cdef inline int64_t until(self, int64_t tenure) noexcept nogil:
        self.latest = max(self.latest, self.step + tenure)
        return self.step + tenure

    cdef inline bint stays(self, int32_t v) noexcept nogil:
        return self.stays_until[v] > self.step

    cdef inline bint barred(self, int32_t v, int32_t option) noexcept nogil:
        return self.stays(v) | (self.barred_until[option] > self.step)

    cdef inline bint pair_barred(self, int32_t first, int32_t second) noexcept nogil:
        return self.pair_until[pair_index(first, second)] > self.step

    cdef inline void bar_pair(self, int32_t first, int32_t second, int64_t until) noexcept nogil:
        self.pair_until[pair_index(first, second)] = until


cdef inline Py_ssize_t pair_index(uint64_t first, uint64_t second) noexcept nogil:
    return <Py_ssize_t>((first * 2477 + second) % PAIR_TABLE)
