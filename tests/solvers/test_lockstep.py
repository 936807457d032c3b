"""Threads that share out a step, and the spinning that keeps them awake between steps."""

import threading
from types import SimpleNamespace

import pytest

from fjspf._core.spin_wait import SpinWait
from fjspf._solvers.plain.lockstep import Lockstep


def lockstep_of(workers, pieces, must_stop=lambda: None):
    return Lockstep(SimpleNamespace(threads=workers, must_stop=must_stop), pieces)


@pytest.mark.parametrize("workers", [1, 2, 9])
def test_each_piece_is_done_once_before_the_step_ends(workers):
    def work(piece):
        threading.Event().wait(piece % 2 / 5000)
        done.append(piece)

    with lockstep_of(workers, 7) as threads:
        for _ in range(100):
            done = []
            threads.share(work, range(7))
            assert sorted(done) == list(range(7))


@pytest.mark.parametrize(("workers", "pieces"), [(3, 6), (8, 3)])
def test_the_caller_and_its_helpers_work_at_once(workers, pieces):
    barrier, seen, before = threading.Barrier(3), set(), set(threading.enumerate())

    def work(piece):
        seen.add(threading.current_thread())
        barrier.wait(30)

    with lockstep_of(workers, pieces) as threads:
        threads.share(work, range(pieces))
    assert len(seen) == 3
    assert threading.current_thread() in seen
    assert set(threading.enumerate()) <= before


def test_no_piece_is_begun_once_the_run_must_stop():
    done = []
    with lockstep_of(1, 9, lambda: "cancelled" if len(done) == 2 else None) as threads:
        threads.share(done.append, range(9))
    assert done == [0, 1]


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_reaches_the_caller_and_ends_the_work(in_caller):
    barrier, caller = threading.Barrier(2), threading.current_thread()

    def work(piece):
        barrier.wait(30)
        if (threading.current_thread() is caller) == in_caller:
            raise KeyboardInterrupt
        while in_caller and not threads.must_stop():
            threading.Event().wait(0.001)

    with pytest.raises(KeyboardInterrupt), lockstep_of(2, 2) as threads:
        threads.share(work, range(2))


def test_a_spin_asks_again_only_at_a_signal_and_gives_up_without_one():
    def questions(signals):
        spin, asked = SpinWait(), []

        def is_waiting():
            asked.append(True)
            if len(asked) <= signals:
                spin.signal()
            return True

        spin.wait_while(is_waiting)
        return len(asked)

    # A busy machine may use up its patience, so there are several tries.
    assert [max(questions(signals) for _ in range(20)) for signals in (0, 2)] == [1, 3]
