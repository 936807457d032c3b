"""Checks quantities and times by the piece, and works out the times of whole lots from them."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from fjspf._checks import check_number
from fjspf._errors import InputError
from fjspf._model.clock import PLACES
from fjspf._model.limits import MAX_QUANTITY
from fjspf._model.names import Names, Pair
from fjspf._model.shop.details.keyed import by_job_or_operation, by_machine, by_operation
from fjspf._model.shop.details.resources import Resources, TimesByPerson
from fjspf._model.shop.details.times import checked_time
from fjspf._model.shop.options import Options
from fjspf._model.tfn import TFN, plain_number, trusted_tfn

if TYPE_CHECKING:
    from fjspf._model.shop.details.fields import Details

PieceTimes = Mapping[int, TFN | Mapping[str, TFN]]  # by machine, and perhaps by resource
_ZERO = TFN(0)


def checked_quantities(given: Any, names: Names) -> dict[int | Pair, float]:
    def check(value: Any) -> float:
        check_number("a quantity", value, 0, MAX_QUANTITY)
        return _tidy(plain_number(value))

    return by_job_or_operation("quantities", given, names, check)


def checked_per_piece(
    given: Any,
    by_person: Mapping[Pair, TimesByPerson],
    options: Options,
    names: Names,
    resources: Resources,
) -> dict[Pair, PieceTimes]:
    """True stands for the time that the option has, whether on its own or `by_person`."""

    def time(value: Any) -> Any:
        if isinstance(value, Mapping):
            return resources.each("its times", value, checked_time) or None
        return (value or None) if isinstance(value, bool) else checked_time(value)

    def check(value: Any) -> Any:
        if isinstance(value, Mapping):
            return by_machine("its times", value, names, time) or None
        if not isinstance(value, bool):
            raise InputError(f"expected True, or {{machine: time}}, not {reprlib.repr(value)}")
        return value or None

    def own_time(pair: Pair, machine: int) -> TFN | Mapping[str, TFN]:
        row = options.times[options.option_of(pair, machine)].tolist()
        parts = [int(part) if part.is_integer() else part for part in row]
        return by_person.get(pair, {}).get(machine) or trusted_tfn(parts)

    if isinstance(given, bool):
        given = [given] * len(names.jobs)
    found: dict[Pair, PieceTimes] = {}
    for pair, stated in by_operation("per_piece", given, names, check).items():
        eligible = options.machines_of(pair)
        times: Any = dict.fromkeys(eligible, True) if stated is True else stated
        for machine in times.keys() - eligible:
            cause = f"machine {names.machines[machine]!r} cannot run it"
            raise names.error(*pair, f"{cause}, so it has no time per piece there")
        found[pair] = {m: own_time(pair, m) if x is True else x for m, x in times.items()}
    return found


def checked_lot_times(
    given: Any, per_piece: Mapping[Pair, PieceTimes], names: Names
) -> dict[Pair, Mapping[int, TFN]]:
    """One time serves each machine on which the operation goes by the piece."""

    def check(value: Any) -> TFN | dict[int, TFN]:
        if isinstance(value, Mapping):
            return by_machine("its times", value, names, checked_time)
        return checked_time(value)

    found: dict[Pair, Mapping[int, TFN]] = {}
    for pair, stated in by_operation("lot_times", given, names, check).items():
        machines = per_piece.get(pair, {})
        times = stated if isinstance(stated, dict) else dict.fromkeys(machines or [-1], stated)
        kept = {machine: time for machine, time in times.items() if time.c}
        if not kept.keys() <= machines.keys():
            raise names.error(*pair, "it has a lot time, so it needs a time per piece beside it")
        if kept:
            found[pair] = kept
    return found


def for_whole_lots(
    pairs: Iterable[Pair], details: "Details", options: Options, names: Names
) -> tuple[Options, dict[Pair, TimesByPerson]]:
    """The options and the times by person, in which these operations have their totals."""
    times, by_person = options.times.copy(), dict(details.times_by_person)
    for pair in pairs:
        if (quantity := details.quantity(pair)) is None:
            raise names.error(*pair, "its time is per piece, but it has no quantity")
        people, lots = dict(by_person.pop(pair, {})), details.lot_times.get(pair, {})
        try:
            for machine, piece in details.per_piece[pair].items():
                lot = lots.get(machine, _ZERO)
                if isinstance(piece, TFN):
                    times[options.option_of(pair, machine)] = _total(lot, quantity, piece)
                    people.pop(machine, None)
                else:
                    people[machine] = {name: _total(lot, quantity, x) for name, x in piece.items()}
        except InputError as error:
            raise names.error(*pair, f"for {quantity:g} pieces, its {error}") from None
        if people:
            by_person[pair] = dict(sorted(people.items()))
    return options.with_times(times), dict(sorted(by_person.items()))


def changed_quantities(details: "Details", names: Names, given: Any) -> Any:
    """What a mapping leaves out stays, and work that has started keeps the quantity that it had."""
    old = details.quantities
    merged = {**old, **given} if isinstance(given, Mapping) else given
    new = checked_quantities(merged, names)
    for pair in details.pinned.keys() & details.per_piece.keys() - new.keys():
        if (was := details.quantity(pair)) is not None and was != new.get(pair[0]):
            new[pair] = was
    return new


def _total(lot: TFN, quantity: float, piece: TFN) -> TFN:
    """A time such as 60/7 gives a rounded total, or the shop would need very fine ticks."""
    parts = [once + quantity * each for once, each in zip(lot, piece, strict=True)]
    if any(round(each, PLACES) != each for each in piece):
        parts = [round(part, PLACES) for part in parts]
    return checked_time(trusted_tfn(list(map(_tidy, parts))))


def _tidy(number: float) -> float:
    """Fifteen digits hide the error of floats, so that three times 0.1 is 0.3."""
    if isinstance(number, int):
        return number
    rounded = float(f"{number:.15g}")
    return int(rounded) if rounded.is_integer() else rounded
