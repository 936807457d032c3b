"""Waiting for another thread without sleeping, for a short while.

A virtual machine's core that sleeps can take a millisecond to wake, which is as long as a step of
the work. A bell is only a hint: whoever waits must then still wait in the proper way.
"""

cimport cython

from fjspf._core.platform cimport clock, give_way

cdef double PATIENCE = 0.01  # seconds
cdef double GRACE = 0.00004  # for the ringer to let go of the GIL, or taking it would mean sleep


@cython.final
cdef class Bell:
    cdef volatile unsigned int rings

    def ring(self):
        self.rings += 1

    def wait_while(self, is_waiting):
        """Asks again at each ring. It gives up after a hundredth of a second."""
        cdef double deadline = clock() + PATIENCE
        cdef unsigned int heard = self.rings
        while clock() < deadline and is_waiting():
            with nogil:
                self.listen(heard, deadline)
                heard = self.rings
                self.listen(heard, clock() + GRACE)

    cdef void listen(self, unsigned int heard, double deadline) noexcept nogil:
        while self.rings == heard and clock() < deadline:
            give_way()
