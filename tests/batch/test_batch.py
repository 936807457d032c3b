import gc
import itertools
import signal
import threading
import weakref
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

import fjspf

QUICK = {"algorithm": "idpso", "iterations": 3}
ENDLESS = {"algorithm": "idpso", "time_limit": 60}
SHOPS = [fjspf.generate(4, 3, seed=seed) for seed in range(3)]


def outline(results):
    return [(result.schedule, result.seed, result.iterations) for result in results]


class Inline(Executor):
    def submit(self, function, /, *args):
        future = Future()
        future.set_result(function(*args))
        return future


@pytest.mark.parametrize("parallel", [None, 1, 4])
@pytest.mark.parametrize("max_rule", ["rank", "componentwise"])
def test_results_are_those_of_solve_instance_by_instance(parallel, max_rule):
    seeds = [5, 0, 5, 2]
    alone = [fjspf.solve(s, seed=seed, max_rule=max_rule, **QUICK) for s in SHOPS for seed in seeds]
    many = fjspf.solve_many(iter(SHOPS), iter(seeds), parallel=parallel, max_rule=max_rule, **QUICK)
    assert outline(many) == outline(alone)


def test_order_holds_when_a_later_run_ends_first():
    second_ended = threading.Event()

    def hold_back(result):
        assert result.seed == 1 or second_ended.wait(30)

    runs = fjspf.solve_each(SHOPS[0], [0, 1], parallel=2, callback=hold_back, **QUICK)
    first = next(runs)
    second_ended.set()
    assert [(index, result.seed) for index, result in (first, *runs)] == [(1, 1), (0, 0)]


def test_any_executor_serves_and_is_left_open():
    expected = outline(fjspf.solve_many(SHOPS, **QUICK))
    assert outline(fjspf.solve_many(SHOPS, executor=Inline(), **QUICK)) == expected
    with ThreadPoolExecutor(2) as pool:
        assert outline(fjspf.solve_many(SHOPS, executor=pool, **QUICK)) == expected
        assert pool.submit(int).result() == 0


def test_parallel_bounds_the_runs_on_a_larger_executor():
    in_flight = []

    class Counting(ThreadPoolExecutor):
        futures = ()

        def submit(self, *args):
            in_flight.append(1 + sum(not future.done() for future in self.futures))
            self.futures += (super().submit(*args),)
            return self.futures[-1]

    with Counting(8) as pool:
        fjspf.solve_many(SHOPS, range(4), parallel=2, executor=pool, **QUICK)
    assert len(in_flight) == 12
    assert max(in_flight) <= 2


def test_nothing_to_do_gives_nothing():
    assert fjspf.solve_many([]) == fjspf.solve_many(SHOPS, []) == []


def test_solve_each_takes_instances_as_needed_and_keeps_none():
    made = []

    def shops():
        for seed in itertools.count():
            shop = fjspf.generate(2, 2, seed=seed)
            made.append(weakref.ref(shop))
            yield shop

    runs = fjspf.solve_each(shops(), parallel=2, **QUICK)
    assert sum(1 for _ in itertools.islice(runs, 50)) == 50
    gc.collect()
    assert len(made) <= 50 + 4
    assert sum(shop() is not None for shop in made) <= 8
    runs.close()


def test_a_bad_instance_is_named_and_loses_no_result():
    with pytest.raises(fjspf.BatchError, match=r"run 2 \(instance 1, seed 7\).*1 more") as caught:
        fjspf.solve_many([SHOPS[0], "orders.csv", SHOPS[1]], [7, 8], **QUICK)
    error = caught.value
    assert isinstance(error, fjspf.InputError)
    assert [(failure.index, failure.seed) for failure in error.failures] == [(2, 7), (3, 8)]
    assert outline(error.results) == outline(fjspf.solve_many(SHOPS[:2], [7, 8], **QUICK))


def test_solve_each_yields_every_good_run_before_it_raises():
    def fail(result):
        return 1 / (result.seed - 1) is None

    seen = []
    with pytest.raises(fjspf.BatchError, match=r"'gearbox', seed 1.*ZeroDivision") as caught:
        for index, _ in fjspf.solve_each(fjspf.example(), range(4), callback=fail, **QUICK):
            seen.append(index)
    assert sorted(seen) == [0, 2, 3]
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert not isinstance(caught.value, ValueError)


def test_an_iterable_that_raises_loses_no_result():
    def shops():
        yield from SHOPS
        raise fjspf.InputError("line 3 is cut off")

    with pytest.raises(fjspf.BatchError, match=r"run 3 .*line 3 is cut off; no later") as caught:
        fjspf.solve_many(shops(), **QUICK)
    assert [result.schedule.instance for result in caught.value.results] == SHOPS


def test_a_closed_executor_is_reported():
    with ThreadPoolExecutor() as pool:
        pass
    with pytest.raises(fjspf.BatchError, match=r"run 0 .*after shutdown"):
        fjspf.solve_many(SHOPS, executor=pool)


@pytest.mark.parametrize("batch", [fjspf.solve_many, fjspf.solve_each])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("instances", value) for value in ("orders.csv", 3, {"a": SHOPS[0]})],
        *[("seeds", value) for value in (30, [-1], "12", range(-1, 3), range(2**63))],
        *[("parallel", value) for value in (0, 1.5, 10**6)],
        *[("seed", 1), ("executor", "dask"), ("cancel", True), ("algorithm", "best")],
        *[("max_rule", "max"), ("time_limit", -1), ("workers", 0), ("callback", 1)],
        *[("initial", "plan.json"), ("executor", ThreadPoolExecutor)],
    ],
)
def test_bad_arguments_are_refused_before_any_run(batch, name, value):
    with pytest.raises(fjspf.InputError, match=name.removesuffix("s")) as caught:
        batch(**{"instances": SHOPS, name: value})
    assert not isinstance(caught.value, fjspf.BatchError)


def test_an_unknown_keyword_is_refused_before_any_run():
    with pytest.raises(TypeError, match="timelimit"):
        fjspf.solve_each(SHOPS, timelimit=1)


def once_two_have_begun(action):
    """A callback that acts once, when the runs with seeds 0 and 1 both have a schedule."""
    waiting, both = {0, 1}, threading.Barrier(2, action)

    def callback(result):
        if result.seed in waiting:
            waiting.remove(result.seed)
            both.wait(30)

    return callback


def test_cancel_ends_the_whole_batch_with_the_best_so_far():
    cancel = threading.Event()
    options = {"cancel": cancel, "callback": once_two_have_begun(cancel.set), **ENDLESS}
    results = fjspf.solve_many(itertools.repeat(SHOPS[0]), range(9), parallel=2, **options)
    assert [(r.seed, r.stop_reason) for r in results] == [(0, "cancelled"), (1, "cancelled")]


def test_ctrl_c_ends_the_whole_batch_with_the_best_so_far():
    handler, threads = signal.getsignal(signal.SIGINT), set(threading.enumerate())
    callback = once_two_have_begun(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(fjspf.Interrupted) as caught:
        fjspf.solve_many(SHOPS, range(9), parallel=2, callback=callback, **ENDLESS)
    found = [(result.seed, result.stop_reason) for result in caught.value.results]
    assert found == [(0, "interrupted"), (1, "interrupted")]
    assert signal.getsignal(signal.SIGINT) is handler
    assert set(threading.enumerate()) <= threads


def test_the_executor_is_out_of_reach_of_ctrl_c():
    """Python raises it in the main thread, where it could leave an executor's lock held."""
    callers = set()

    class Watched(Inline):
        def submit(self, *args):
            callers.add(threading.current_thread())
            return super().submit(*args)

    assert len(fjspf.solve_many(SHOPS, executor=Watched(), **QUICK)) == 3
    assert threading.main_thread() not in callers


def test_ctrl_c_within_one_run_keeps_the_finished_ones():
    def interrupt(result):
        if result.seed == 2:
            raise KeyboardInterrupt

    with pytest.raises(fjspf.Interrupted) as caught:
        fjspf.solve_many(SHOPS[0], range(99), parallel=1, callback=interrupt, **QUICK)
    reasons = [result.stop_reason for result in caught.value.results]
    assert reasons[:3] == ["iterations", "iterations", "interrupted"]
    assert len(reasons) <= 4


def test_ctrl_c_in_solve_each_holds_only_what_was_not_yielded():
    begun = threading.Event()

    def end_first(result):
        return begun.wait(30) if result.seed == 0 else begun.set()

    runs = fjspf.solve_each(SHOPS[0], [0, 1], parallel=2, callback=end_first, **ENDLESS)
    assert next(runs)[0] == 0
    with pytest.raises(fjspf.Interrupted) as caught:
        runs.throw(KeyboardInterrupt)
    assert [(r.seed, r.stop_reason) for r in caught.value.results] == [(1, "interrupted")]


def test_closing_the_generator_stops_its_runs_and_leaves_cancel_alone():
    cancel, threads, seen = threading.Event(), set(threading.enumerate()), set()

    def end_first(result):
        seen.add(result.seed)
        return result.seed == 0

    options = {"cancel": cancel, "callback": end_first, "algorithm": "idpso", "iterations": 10**12}
    runs = fjspf.solve_each(SHOPS[0], range(99), parallel=2, **options)
    next(runs)
    runs.close()
    assert seen <= {0, 1, 2}
    assert set(threading.enumerate()) <= threads
    assert not cancel.is_set()


def test_progress_is_shown_only_on_request(capsys):
    fjspf.solve_many(SHOPS, [1, 2], **QUICK)
    assert capsys.readouterr() == ("", "")
    fjspf.solve_many(SHOPS, [1, 2], progress=True, **QUICK)
    out, err = capsys.readouterr()
    assert out == ""
    assert "/6" in err
