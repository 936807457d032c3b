"""Notes who has taken over from whom, for as long as the plan holds that work."""

from collections.abc import Iterator, Sequence

from fjspf._model.shop.details import Crew
from fjspf._model.shop.details.takeovers import Takeovers
from fjspf._reschedule.floor import Floor


def note_takeover(
    floor: Floor, phase: str, machine: int, start: float, was: Sequence[str], crew: Sequence[str]
) -> None:
    """Whoever came only now has done none of it, and so leaves no trace."""
    if start < floor.now:
        noted = floor.amendments.takeovers.setdefault(floor.begun(phase, machine, start), {})
        relieved = noted.setdefault(floor.now, {})
        leaving = [relieved.pop(name, name) for name in was if name not in crew]
        coming = [name for name in crew if name not in was]
        relieved.update((new, old) for new, old in zip(coming, leaving, strict=False) if new != old)


def settle_takeovers(floor: Floor) -> None:
    """Drops those of work that is lost or leaves the plan, and those that a correction undoes."""
    if noted := floor.amendments.takeovers:
        crews = {floor.begun(x, m, start): crew for x, m, start, crew in _staying(floor)}
        floor.amendments.takeovers = {x: _held(noted[x], crews[x]) for x in noted if x in crews}


def _staying(floor: Floor) -> Iterator[tuple[str, int, float, Sequence[str]]]:
    """Those that began at one moment come in running order, so the last is the one that lasted."""
    for pair, (machine, start, _) in floor.pins.items():
        if pair[0] not in floor.removed:
            crew = floor.crews.get(pair, Crew())
            if pair in floor.past_setups:
                yield "setup", machine, floor.past_setups[pair][0], crew.setup
            yield "run", machine, start, crew.run
    for machine, setup in floor.current_setups.items():
        yield "setup", machine, setup.start, setup.resources


def _held(takeovers: Takeovers, crew: Sequence[str]) -> Takeovers:
    held = {}
    for moment, relieved in sorted(takeovers.items(), reverse=True):
        held[moment] = {name: relieved[name] for name in crew if name in relieved}
        crew = [relieved.get(name, name) for name in crew]
    return held
