"""Waiting for another thread without sleeping, for a short while.

A virtual machine's core that sleeps can take a millisecond to wake, which is as long as a step of
the work. A signal is only a hint: whoever waits must then still wait in the proper way.
"""

cimport cython

from fjspf._core.platform cimport clock, give_way

cdef double PATIENCE = 0.01  # seconds; more wakes promptly after longer pauses, and burns a core
cdef double GRACE = 0.00004  # for the signaller to let go of the GIL, or taking it would mean sleep


@cython.final
cdef class SpinWait:
    cdef volatile unsigned int signals

    def signal(self):
        self.signals += 1

    def wait_while(self, is_waiting):
        """Asks again at each signal. It gives up after a hundredth of a second."""
        cdef double deadline = clock() + PATIENCE
        cdef unsigned int heard = self.signals
        while clock() < deadline and is_waiting():
            with nogil:
                self.listen(heard, deadline)
                heard = self.signals
                self.listen(heard, clock() + GRACE)

    cdef void listen(self, unsigned int heard, double deadline) noexcept nogil:
        while self.signals == heard and clock() < deadline:
            give_way()
