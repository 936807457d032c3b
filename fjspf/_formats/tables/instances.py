"""From sheets to an instance: complete the mapping, build by it, and refuse if there is a doubt."""

from collections.abc import Sequence
from contextlib import nullcontext

from fjspf._errors import InputError, at
from fjspf._formats.request import listed, option, shown
from fjspf._formats.source import decode
from fjspf._formats.tables.doubts import Reading
from fjspf._formats.tables.drafting import habits, kinds, money, people
from fjspf._formats.tables.drafting.draft import Draft
from fjspf._formats.tables.drafting.headers import text_grid
from fjspf._formats.tables.drafting.keys import check_other_columns
from fjspf._formats.tables.drafting.leftovers import judge_leftovers
from fjspf._formats.tables.drafting.machine_cells import draft_machine_cells
from fjspf._formats.tables.drafting.sheets import Source
from fjspf._formats.tables.mapping.roles import LISTS, NEEDS, ORDERS, WORK
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.shop.building import build_shop
from fjspf._formats.tables.shop.settings import read_settings
from fjspf._formats.tables.sources.excel import is_workbook, read_sheets
from fjspf._formats.tables.sources.grid import Grid
from fjspf._formats.tables.values.names import folded, split_list
from fjspf._model.shop.instance import Instance


def grids_in(data: bytes, reading: Reading) -> dict[str, Grid]:
    """By sheet. A CSV file's one grid has no name."""
    if is_workbook(data):
        return read_sheets(data, reading.request)
    return {"": text_grid(decode(data, reading.encoding))}


def read_tables(sheets: Sequence[Source], reading: Reading) -> Instance:
    """One of the sheets holds operations."""
    parts = draft_parts(sheets, reading)
    instance = build_shop(parts, reading)
    reading.refuse_doubts()
    assert instance is not None
    _give_account(parts, instance, reading)
    return instance


def draft_parts(sheets: Sequence[Source], reading: Reading) -> list[Part]:
    _check_named_columns(sheets, reading)
    drafts = _draft_roles(sheets, reading)
    for draft in drafts:
        read_settings(draft.part)  # the start tells which numbers may be dates
    if (shop := reading.request.running) is not None:
        reading.start, reading.unit = reading.start or shop.start, reading.unit or shop.unit
    has_quantity = any(draft.part.of("quantity") for draft in drafts)
    declared = [
        name
        for part in (draft.part for draft in drafts if draft.part.kind == "machines")
        for name in (*part.names("machine"), *split_list(";".join(part.names("members"))))
    ]
    listed_ones = set[str]().union(*(people.names_in(x, "resource") for x in drafts))
    machines = set[str]().union(*(people.names_in(x, "machine") for x in drafts))
    machines |= {folded(name) for x in drafts for name in x.part.spans("time") if name}
    listed_ones |= set[str]().union(*(people.names_in(x, "skills") for x in drafts)) - machines
    needed = listed_ones.union(*(people.names_in(x, *NEEDS) for x in drafts))
    needed.update(map(folded, reading.request.known.resources if reading.request.known else ()))
    for draft in drafts:
        part = draft.part
        habits.draft_words(draft)
        people.draft_needs(draft, listed_ones)
        habits.draft_fields(draft, has_quantity)
        if part.kind == WORK and not part.ours:
            if part.of("job", "product"):
                check_other_columns(draft)
            if part.of("machine"):
                draft_machine_cells(draft, declared)
        judge_leftovers(draft, machines if part.kind in LISTS else needed - machines)
    money.settle_rates(drafts, reading)
    habits.draft_notation(drafts, reading)
    for draft in drafts:
        draft.record()
    return [draft.part for draft in drafts]


def _draft_roles(sheets: Sequence[Source], reading: Reading) -> list[Draft]:
    """Orders come first, then operations, people and tools, since later tables go by those."""
    drafts: list[Draft] = []
    orders, ours, used, needed = None, False, set[str](), set[str]()
    for sheet in sorted(
        sheets, key=lambda x: (x.kind != ORDERS, x.kind != WORK, x.kind not in LISTS)
    ):
        with at(sheet.name) if sheet.name else nullcontext():
            for draft in people.by_sort(Draft(*sheet, reading, ours), drafts, used):
                drafts.append(draft)
                part = draft.part
                if sheet.kind == ORDERS:
                    kinds.draft_orders(draft)
                    orders = part
                elif sheet.kind == WORK:
                    kinds.draft_operations(draft, orders)
                    names = (text for column in part.of("machine") for text in draft.filled(column))
                    ours = part.ours
                    used = set(map(folded, [*names, *filter(None, part.spans("time"))]))
                else:
                    kinds.draft_rules(draft, used, needed)
                needed |= people.names_in(draft, "resource", *NEEDS)
                kinds.check_needs(draft)
    return drafts


def _check_named_columns(sheets: Sequence[Source], reading: Reading) -> None:
    request = reading.request
    found = [label for sheet in sheets for label in sheet.table.labels]
    named = [(option("columns", "column"), h) for each in request.columns.values() for h in each]
    named += [(option("machine_columns"), heading) for heading in request.machine_columns or ()]
    keys = set(map(folded, found)) if named and request.needs_columns else None
    for keyword, heading in named:
        if keys is not None and folded(heading) not in keys:
            raise InputError(
                f"{keyword}: there is no column {shown(heading)}, only {listed(found, 60)}"
            )


def _only_carried(part: Part) -> list[str]:
    """The headings of the columns of words that are neither understood nor plainly harmless."""
    free = (c for c, cells in enumerate(part.cells) if c not in part.entries and cells.filled)
    return [] if part.ours else [part.table.labels[column] for column in free]


def _give_account(parts: Sequence[Part], instance: Instance, reading: Reading) -> None:
    main = [f"{part.name} {part}".strip() for part in parts if part.kind in (ORDERS, WORK)]
    others = [f"{part.kind} from {part.name}" for part in parts if part.kind not in (ORDERS, WORK)]
    facts = [*reading.request.account, *[f"from {instance.start}"] * bool(instance.start)]
    if unknown := [label for part in parts for label in _only_carried(part)]:
        facts.append(f"not planned with: {listed(unknown, 12)}")
    facts += (f"{name}: {value}" for name, value in reading.aim.items())
    facts.append(f"machines ({instance.num_machines}): {listed(instance.machine_names, 12)}")
    reading.request.account[:] = ["; ".join(main + others), "; ".join(facts)]
