"""One shop's slow step must hold up no other shop, in this process or in a forked one."""

import multiprocessing
import threading
from contextlib import contextmanager

import pytest

import fjspf
from fjspf import _core


@contextmanager
def another_thread_stuck_compiling_a_shop(monkeypatch):
    make_shop, stuck, free = _core.make_shop, threading.Event(), threading.Event()

    def slowly(*arguments):
        if threading.current_thread() is other:
            stuck.set()
            free.wait()
        return make_shop(*arguments)

    monkeypatch.setattr(_core, "make_shop", slowly)
    other = threading.Thread(target=solve_a_shop)
    other.start()
    try:
        assert stuck.wait(30)
        yield
    finally:
        free.set()
        other.join()


def solve_a_shop():
    fjspf.solve(fjspf.example(), iterations=10)


def test_a_thread_does_not_wait_for_another_shop(monkeypatch):
    with another_thread_stuck_compiling_a_shop(monkeypatch):
        thread = threading.Thread(target=solve_a_shop)
        thread.start()
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_inherits_no_lock(monkeypatch):
    with another_thread_stuck_compiling_a_shop(monkeypatch):
        child = multiprocessing.get_context("fork").Process(target=solve_a_shop)
        child.start()
        child.join(30)
        status = child.exitcode
        child.kill()
    assert status == 0
