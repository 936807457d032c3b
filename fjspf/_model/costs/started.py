"""The holders' use by the work and the setups that have begun, which no plan can change."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fjspf._model.arrays import Exact
from fjspf._model.shop.details import Crew, Details, HeldPin
from fjspf._model.shop.exact import ExactTimes
from fjspf._model.shop.options import Options
from fjspf._model.shop.plans import RUN, SETUP
from fjspf._model.shop.under_way import Holders, UnderWay


def started_use(options: Options, details: Details, exact: ExactTimes) -> Exact:
    """Each phase counts as it is booked: its holders' working time from its start to its end.

    A pause that lies ahead is left out. What was done wholly in closed hours goes by the clock.
    """
    use = np.zeros((len(exact.ready) + len(details.resources), 2, 3), dtype=object)
    now, ready = exact.now[0].tolist(), exact.all_ready
    for phase, holders, awaited, (starts, ends) in _begun(options, details, exact):
        work = _work(exact, holders, starts, ends)
        if not work[2]:
            work = [end - start for start, end in zip(starts, ends, strict=True)]
        elif awaited:
            pause = _work(exact, holders, now, ready[awaited].max(axis=0).tolist())
            work = sorted(max(0, whole - lost) for whole, lost in zip(work, pause, strict=True))
        use[list(holders), phase] += np.array(work, dtype=object)
    return use.astype(np.int64) if use.max() < 2**61 else use


def _work(exact: ExactTimes, holders: Holders, starts: list[int], ends: list[int]) -> list[int]:
    spans = zip(starts, ends, strict=True)
    if exact.calendars is None:
        return [max(0, end - start) for start, end in spans]
    return [int(exact.calendars.work_together(holders, *span)) for span in spans]


def _begun(
    options: Options, details: Details, exact: ExactTimes
) -> Iterator[tuple[int, Holders, list[int], Any]]:
    """Each one's phase, its holders, those that it stands still for, and its starts and ends."""
    under_way, nobody = UnderWay(options, details, exact), Crew()
    spans = zip(exact.pin_starts.tolist(), exact.pin_ends.tolist(), strict=True)
    for (pair, pin), span in zip(details.pinned.items(), spans, strict=True):
        if not isinstance(pin, HeldPin):  # its start means nothing: see `Problem.with_use_of`
            is_paused = pair in details.under_way and under_way.paused_run(pair)
            awaited = under_way.awaited_by_run(pair) if is_paused else []
            yield RUN, under_way.of_run(pair), awaited, span
    setups = iter(exact.begun_setups.tolist())
    for pair in details.past_setups:
        crew = details.pinned_crews.get(pair, nobody).setup
        yield SETUP, under_way.holders(details.pinned[pair].machine, crew), [], next(setups)
    for machine in details.current_setups:
        yield SETUP, under_way.of_setup(machine), under_way.awaited_by_setup(machine), next(setups)
