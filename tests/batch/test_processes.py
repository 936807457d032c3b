"""Batches on a process pool and on a Dask cluster, both with real worker processes."""

import multiprocessing
import os
import signal
import tempfile
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest

import fjspf

QUICK = {"iterations": 3}
ENDLESS = {"algorithm": "idpso", "time_limit": 60}
SHOPS = [fjspf.example(), fjspf.generate(4, 3)]


def process_pool(size):
    return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def pool():
    with process_pool(2) as executor:
        yield executor


@contextmanager
def dask_client(folder, **options):
    distributed = pytest.importorskip("distributed")
    import dask

    local = {"host": "127.0.0.1", "dashboard_address": None, **options}
    # With no dashboard the scheduler still serves HTTP, and would take port 8787 for it.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    settings = {
        "distributed.scheduler.allowed-failures": 0,
        "temporary-directory": str(folder),
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with dask_client(tmp_path_factory.mktemp("dask")) as client:
        yield client


@pytest.fixture(params=["pool", pytest.param("client", marks=pytest.mark.slow)])
def executor(request):
    found = request.getfixturevalue(request.param)
    return found if request.param == "pool" else found.get_executor()


def leave_mark(path, result):
    path.touch()


def die_at_seed_2(result):
    if result.seed == 2:
        os._exit(1)


def when_marked(path, action):
    def watch():
        deadline = time.monotonic() + 60
        while not path.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        action()

    threading.Thread(target=watch, daemon=True).start()
    return partial(leave_mark, path)


@pytest.mark.parametrize("max_rule", ["rank", "componentwise"])
def test_results_are_the_same_wherever_they_ran(executor, max_rule):
    here = fjspf.solve_many(SHOPS, [3, 1, 3], max_rule=max_rule, **QUICK)
    there = fjspf.solve_many(SHOPS, [3, 1, 3], max_rule=max_rule, executor=executor, **QUICK)
    assert [(r.schedule, r.makespan, r.seed, r.lower_bound) for r in there] == [
        (r.schedule, r.makespan, r.seed, r.lower_bound) for r in here
    ]
    assert there[0].schedule.instance is SHOPS[0]


def test_dask_serves_without_processes_too(tmp_path):
    with dask_client(tmp_path, processes=False, protocol="tcp") as client:
        there = fjspf.solve_many(SHOPS, executor=client.get_executor(), **QUICK)
    assert [r.schedule for r in there] == [r.schedule for r in fjspf.solve_many(SHOPS, **QUICK)]


def test_a_bad_instance_loses_no_result(executor):
    with pytest.raises(fjspf.BatchError, match=r"run 1 \(instance 1, seed 0\).*Instance") as caught:
        fjspf.solve_many([SHOPS[0], None, SHOPS[1]], executor=executor, **QUICK)
    assert [result.schedule.instance for result in caught.value.results] == SHOPS


def test_a_threading_event_stops_runs_in_other_processes(executor, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cancel = threading.Event()
    options = {"cancel": cancel, "callback": when_marked(tmp_path / "begun", cancel.set)}
    results = fjspf.solve_many(SHOPS, range(5), executor=executor, **options, **ENDLESS)
    assert [result.stop_reason for result in results] in (["cancelled"], ["cancelled"] * 2)
    assert not list(tmp_path.glob("fjspf-*"))


def test_ctrl_c_stops_runs_in_other_processes(executor, tmp_path):
    callback = when_marked(tmp_path / "begun", partial(signal.raise_signal, signal.SIGINT))
    with pytest.raises(fjspf.Interrupted) as caught:
        fjspf.solve_many(SHOPS, range(2), executor=executor, callback=callback, **ENDLESS)
    assert {result.stop_reason for result in caught.value.results} == {"interrupted"}


@pytest.mark.slow
def test_a_dask_event_reaches_workers_that_share_no_folder(client, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    cancel = pytest.importorskip("distributed").Event("stop")
    options = {"cancel": cancel, "callback": when_marked(tmp_path / "begun", cancel.set)}
    results = fjspf.solve_many(SHOPS, executor=client.get_executor(), **options, **ENDLESS)
    assert {result.stop_reason for result in results} == {"cancelled"}


def test_a_callback_that_cannot_travel_is_refused(pool):
    with pytest.raises(fjspf.InputError, match="callback must pickle"):
        fjspf.solve_many(SHOPS, executor=pool, callback=lambda result: None)


def test_a_dead_pool_loses_no_finished_result():
    options = {"parallel": 1, "callback": die_at_seed_2, **QUICK}
    with process_pool(1) as pool, pytest.raises(fjspf.BatchError) as caught:
        fjspf.solve_many(SHOPS[0], range(9), executor=pool, **options)
    assert caught.match(r"run 2 \(instance 0 'gearbox', seed 2\).*BrokenProcessPool.*no later run")
    assert [result.seed for result in caught.value.results] == [0, 1]


@pytest.mark.slow
def test_a_dead_dask_worker_costs_only_its_own_run(client):
    options = {"parallel": 1, "callback": die_at_seed_2, **QUICK}
    with pytest.raises(fjspf.BatchError, match=r"seed 2\) failed: KilledWorker") as caught:
        fjspf.solve_many(SHOPS[0], range(5), executor=client.get_executor(), **options)
    assert [result.seed for result in caught.value.results] == [0, 1, 3, 4]


def cancel_and_then_die(path, result):
    """Dies only once the batch has cancelled the runs that wait."""
    path.with_name("begun").touch()
    deadline = time.monotonic() + 60
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    os._exit(1)


def test_a_worker_that_dies_after_cancel_leaves_the_pool_able_to_clean_up(tmp_path, monkeypatch):
    cancel, crashes, bystanders = threading.Event(), [], []
    monkeypatch.setattr(threading, "excepthook", crashes.append)

    class Shared(ProcessPoolExecutor):
        def submit(self, function, task, stop):
            future = super().submit(function, task, stop)
            if task.seed == 8:
                future.add_done_callback(lambda _: (tmp_path / "dropped").touch())
                bystanders.append(super().submit(int))
                when_marked(tmp_path / "begun", cancel.set)
            return future

    options = {"cancel": cancel, "callback": partial(cancel_and_then_die, tmp_path / "dropped")}
    pool = Shared(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(fjspf.BatchError, match="BrokenProcessPool"):
        fjspf.solve_many(SHOPS[0], range(9), executor=pool, **options)
    assert not crashes
    assert isinstance(bystanders[0].exception(0), BrokenExecutor)
