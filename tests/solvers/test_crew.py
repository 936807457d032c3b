"""Threads that share out a step, and the bell that keeps them awake between steps."""

import threading
from types import SimpleNamespace

import pytest

from fjspf._core.bell import Bell
from fjspf._solvers.hybrid.crew import Crew


def crew_of(workers, pieces, must_stop=lambda: None):
    return Crew(SimpleNamespace(workers=workers, must_stop=must_stop), pieces)


@pytest.mark.parametrize("workers", [1, 2, 9])
def test_each_piece_is_done_once_before_the_step_ends(workers):
    def work(piece):
        threading.Event().wait(piece % 2 / 5000)
        done.append(piece)

    with crew_of(workers, 7) as crew:
        for _ in range(100):
            done = []
            crew.share(work, range(7))
            assert sorted(done) == list(range(7))


@pytest.mark.parametrize(("workers", "pieces"), [(3, 6), (8, 3)])
def test_the_caller_and_its_helpers_work_at_once(workers, pieces):
    barrier, seen, before = threading.Barrier(3), set(), set(threading.enumerate())

    def work(piece):
        seen.add(threading.current_thread())
        barrier.wait(30)

    with crew_of(workers, pieces) as crew:
        crew.share(work, range(pieces))
    assert len(seen) == 3
    assert threading.current_thread() in seen
    assert set(threading.enumerate()) <= before


def test_no_piece_is_begun_once_the_run_must_stop():
    done = []
    with crew_of(1, 9, lambda: "cancelled" if len(done) == 2 else None) as crew:
        crew.share(done.append, range(9))
    assert done == [0, 1]


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_reaches_the_caller_and_ends_the_work(in_caller):
    barrier, caller = threading.Barrier(2), threading.current_thread()

    def work(piece):
        barrier.wait(30)
        if (threading.current_thread() is caller) == in_caller:
            raise KeyboardInterrupt
        while in_caller and not crew.must_stop():
            threading.Event().wait(0.001)

    with pytest.raises(KeyboardInterrupt), crew_of(2, 2) as crew:
        crew.share(work, range(2))


def test_a_bell_asks_again_only_if_it_rang_and_gives_up_if_it_never_does():
    def questions(rings):
        bell, asked = Bell(), []

        def is_waiting():
            asked.append(True)
            if len(asked) <= rings:
                bell.ring()
            return True

        bell.wait_while(is_waiting)
        return len(asked)

    # A busy machine may use up the bell's patience, so there are several tries.
    assert [max(questions(rings) for _ in range(20)) for rings in (0, 2)] == [1, 3]
