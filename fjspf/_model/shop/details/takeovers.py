"""Who had begun work before others took it over. That changes whose time counts, but no timing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from fjspf._checks import check_number
from fjspf._errors import InputError
from fjspf._model.limits import MAX_TIME
from fjspf._model.tfn import plain_number

TAKEOVER = "takeover"  # begins an amendment
Begun = tuple[str, str, float]  # a machine's name, "setup" or "run", and when that began
Takeovers = dict[float, dict[str, str]]  # by moment, whom each resource that came has relieved


def takeovers_in(amendments: Iterable[tuple[str, ...]]) -> dict[Begun, Takeovers]:
    found: dict[Begun, Takeovers] = {}
    for row in (row for row in amendments if row[:1] == (TAKEOVER,)):
        try:
            _, machine, phase, *times, leaving, coming = row
            start, moment = (plain_number(check_number("it", float(x), 0, MAX_TIME)) for x in times)
        except ValueError:
            raise InputError(f"amendments: {list(row)} is not as fjspf wrote it") from None
        found.setdefault((machine, phase, start), {}).setdefault(moment, {})[coming] = leaving
    return found


def takeover_rows(found: Mapping[Begun, Takeovers]) -> Iterator[tuple[str, ...]]:
    for (machine, phase, start), takeovers in found.items():
        for moment, relieved in takeovers.items():
            for coming, leaving in relieved.items():
                yield TAKEOVER, machine, phase, repr(start), repr(moment), leaving, coming


def earlier_crews(last: Sequence[str], takeovers: Takeovers) -> list[tuple[float, Sequence[str]]]:
    """The crews before the `last` one in their order, each with the moment at which it ended.

    A takeover by someone whom a correction has since replaced never took place.
    """
    crews: list[tuple[float, Sequence[str]]] = []
    for moment, relieved in sorted(takeovers.items(), reverse=True):
        if any(name in relieved for name in last):
            last = [relieved.get(name, name) for name in last]
            crews.insert(0, (moment, last))
    return crews
