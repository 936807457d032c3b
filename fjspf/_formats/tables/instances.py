"""From tables to an instance: map their columns, read their rows, join them, and build."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from fjspf._errors import InputError, at
from fjspf._formats.request import Request, listed, lookalikes, option, shown
from fjspf._formats.tables.meaning.column_map import ColumnMap
from fjspf._formats.tables.meaning.mapping import map_work
from fjspf._formats.tables.meaning.sheets import WORK, Part
from fjspf._formats.tables.meaning.side_tables import map_side_table, read_settings
from fjspf._formats.tables.shop.building import Builder
from fjspf._formats.tables.shop.doubts import Doubts
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.orders import are_unrelated, joined, map_orders
from fjspf._formats.tables.shop.plant import Plant
from fjspf._formats.tables.shop.quantities import for_whole_lots
from fjspf._formats.tables.shop.statuses import still_open
from fjspf._formats.tables.shop.unused import warn_of_unused
from fjspf._formats.tables.shop.work import Work, stated
from fjspf._formats.tables.shop.work_rows import read_work
from fjspf._formats.tables.sources.grid import Table
from fjspf._formats.tables.values.units import Units
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import MEASURED
from fjspf._model.details import listed_families
from fjspf._model.instance import Instance


def read_table(table: Table, request: Request) -> Instance:
    return read_tables({WORK: Part("", table)}, request)


def read_tables(parts: Mapping[str, Part], request: Request) -> Instance:
    """`parts` holds the table of `WORK`, and any others by their kind."""
    _check_named_columns(parts, request)
    told = (request.account, request.concerns, request.notes)
    known = list(map(len, told))
    try:
        return _read_parts(parts, request)
    except _MisfitError as misfit:
        for lines, count in zip(told, known, strict=True):
            del lines[count:]  # the second reading says it again
        instance = read_tables({k: part for k, part in parts.items() if k != misfit.kind}, request)
        request.concerns.insert(
            0, f"planned without the {misfit.kind}, so mend that table if it counts ({misfit})"
        )
        return instance


class _MisfitError(InputError):
    """A side table cannot be used, but the table of work is a whole shop without it."""

    kind = ""


@contextmanager
def _dispensable(kind: str, is_so: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_so:
            raise
        misfit = _MisfitError(str(error))
        misfit.kind = kind
        raise misfit from None


def _is_spare(kind: str, parts: Mapping[str, Part], request: Request) -> bool:
    """With no start and no orders, nothing shows that calendars or settings are for this plan."""
    return (
        kind in ("shifts", "holidays", "settings")
        and request.start is None
        and not ({"orders", "settings"} - {kind}) & set(parts)
        and "fjspf_version" not in parts[WORK].table.header
    )


def _read_parts(parts: Mapping[str, Part], request: Request) -> Instance:
    maps = _map_all(parts, request)
    units = Units(request, _declared_units(maps))
    fields = {kind: Fields(found, units, request) for kind, found in maps.items()}
    work = _read_all_work(parts, fields, request)
    plant, ours = Plant(request), maps[WORK].body.ours
    if "machines" in parts:
        with _within(parts["machines"], request):
            plant.read_machines(fields["machines"], in_order="orders" in parts)
            warn_of_unused(fields["machines"])
    with _within(parts[WORK], request):
        plant.read_work(work, list(maps[WORK].machines), ours)
    for kind, read in (
        ("changeovers", plant.read_changeovers),
        ("shifts", plant.read_shifts),
        ("holidays", plant.read_holidays),
    ):
        if kind in parts:
            with _dispensable(kind, _is_spare(kind, parts, request)), _within(parts[kind], request):
                read(fields[kind])
                warn_of_unused(fields[kind], kind)
    if "settings" in parts:
        with _within(parts["settings"], request):
            warn_of_unused(fields["settings"])
    details = plant.keywords()
    with _within(parts[WORK], request):
        instance = _build(work, plant, units, maps[WORK], details)
    if "changeovers" in parts and not ours:
        _doubt_families(instance, request)
    _give_account(parts, maps, units, instance, request)
    return instance


def _map_all(parts: Mapping[str, Part], request: Request) -> dict[str, ColumnMap]:
    maps: dict[str, ColumnMap] = {}
    for kind in sorted(parts, key=lambda kind: (kind != "orders", kind != WORK)):
        is_spare = _is_spare(kind, parts, request)
        with _dispensable(kind, is_spare), _within(parts[kind], request):
            if kind == "orders":
                maps[kind] = map_orders(parts[kind].table, request)
            elif kind == WORK:
                by_product = "orders" in maps and "product" in maps["orders"].roles
                maps[kind] = map_work(parts[kind].table, request, by_product)
            else:
                maps[kind] = map_side_table(kind, parts[kind].table, request, maps[WORK])
            if kind in (WORK, "settings"):
                read_settings(maps[kind], request)
    if not (maps[WORK].body.ours or "setup" in maps[WORK].roles or "changeovers" in parts):
        for found in maps.values():
            found.drop("family")  # without setups it changes no plan
    return maps


def _declared_units(maps: dict[str, ColumnMap]) -> set[str]:
    """The unit of due times counts only if there is no other, so they never rescale the rest."""
    for roles in (set(MEASURED) - {"due"}, MEASURED):
        if units := {unit for found in maps.values() for unit in found.declared_units(roles)}:
            break
    return units


def _read_all_work(parts: Mapping[str, Part], fields: dict[str, Fields], request: Request) -> Work:
    counted = next(
        (k for k in ("orders", WORK) if k in fields and "quantity" in fields[k].map.roles), None
    )
    with _within(parts[WORK], request):
        work = read_work(fields[WORK], counted == WORK)
    if "orders" in parts:
        is_spare = are_unrelated(work, fields[WORK].map, fields["orders"])
        with _dispensable("orders", is_spare), _within(parts["orders"], request):
            work = joined(work, fields[WORK].map, fields["orders"])
    with _within(parts[WORK], request):
        heading = fields[counted].map.heading("quantity") if counted else None
        for_whole_lots(work, heading, request)
    return work


def _build(
    work: Work, plant: Plant, units: Units, found: ColumnMap, details: dict[str, Any]
) -> Instance:
    request = plant.request
    details["now"] = stated("now", [""] * len(work.jobs), work.facts.get("now"), work.place).get("")
    if "" in work.jobs:
        work = work.take([row for row, job in enumerate(work.jobs) if job])
    if not work.jobs:
        raise InputError("the table has a header but no operations")
    left = still_open(work, request)
    gone = set() if left is work else set(work.jobs) - set(left.jobs)
    request.closed = gone
    builder = Builder(left, plant.cells, plant.machines, request)
    instance = builder.build(gone, start=units.clock.start, unit=units.settled(), **details)
    request.concerns += Doubts(builder, instance, found).all()
    return instance


@contextmanager
def _within(part: Part, request: Request) -> Iterator[None]:
    """Names the sheet or file in any error or concern from the block."""
    known = len(request.concerns)
    with at(part.place) if part.place else nullcontext():
        yield
    if part.place:
        request.concerns[known:] = [f"{part.place}: {each}" for each in request.concerns[known:]]


def _check_named_columns(parts: Mapping[str, Part], request: Request) -> None:
    found = [heading for part in parts.values() for heading in part.table.header if heading]
    keys = set(map(headings.key, found))
    for heading in (heading for wanted in request.columns.values() for heading in wanted):
        if headings.key(heading) not in keys:
            raise InputError(
                f"{option('columns', 'column')}: there is no column {shown(heading)}, "
                f"only {listed(found, 60)}"
            )


def _doubt_families(instance: Instance, request: Request) -> None:
    known = set[str]().union(*map(listed_families, instance.changeovers.values()))
    if not (used := set(instance.families.values())):
        if instance.changeovers:
            request.concerns.append(
                "the plan has no changeovers, since no work has a family: fill in such a column"
            )
        return
    if missing := sorted(used - known):
        request.concerns.append(
            f"no changeover is listed from or to {listed(missing)}, so the plan has none for them: "
            "check their spelling"
        )
    if idle := sorted(known - used - set(instance.machine_families)):
        is_slip = missing or lookalikes(sorted(known | used))
        (request.concerns if is_slip else request.notes).append(
            f"no work has the family {listed(idle)}, so those changeovers are not used"
        )


def _give_account(
    parts: Mapping[str, Part],
    maps: dict[str, ColumnMap],
    units: Units,
    instance: Instance,
    request: Request,
) -> None:
    main = [f"{parts[k].place} {maps[k]}".strip() for k in ("orders", WORK) if k in maps]
    others = [f"{kind} from {parts[kind].place}" for kind in maps if kind not in ("orders", WORK)]
    facts = [f"times in {units.unit}" if units.unit else "no unit of time", *request.account]
    facts += [f"from {instance.start}"] if instance.start else []
    facts.append(f"machines ({instance.num_machines}): {listed(instance.machine_names, 12)}")
    request.account[:] = ["; ".join(main + others), "; ".join(facts)]
