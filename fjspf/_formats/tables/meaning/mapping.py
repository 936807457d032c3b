"""Decides what each column of a table of operations means."""

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.body import Body, filled_down
from fjspf._formats.tables.meaning.column_map import ColumnMap, bare_map
from fjspf._formats.tables.meaning.columns import GIVEN, NAME_THEM
from fjspf._formats.tables.meaning.job_keys import job_key, job_names
from fjspf._formats.tables.meaning.wide import machine_spans
from fjspf._formats.tables.sources.grid import Table
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import DURATIONS, JOB, OPERATION, OPTION, roles_of


def map_work(table: Table, request: Request, by_product: bool = False) -> ColumnMap:
    """The map of a table of operations. Those of routings `by_product` are keyed by that."""
    found = bare_map(table, request)
    columns = found.columns
    key = columns.given.get("product") or (tuple(columns.products()[:1]) if by_product else ())
    if not (by_product and key):
        key = columns.given.get("job") or key or (columns.required("job"),)
    found.put("job", *key)
    step, label = columns.steps()
    found.put("operation" if label is None else "step", step)
    found.put("operation", label)
    is_long = bool(columns.candidates("machine")) and request.machine_columns is None
    if request.format == "long" or (is_long and request.format != "wide"):
        _map_long(found)
        _map_ready(found, request)
    else:
        _map_wide(found, request)
    found.body.of_products = by_product
    if "job" not in columns.given and not found.body.ours:
        rivals = columns.candidates("job")
        wider = job_key(found.body, key[0], rivals, step, request)
        columns.used.difference_update(key)
        found.put("job", *wider)
    map_units(found)
    return found


def _map_long(found: ColumnMap) -> None:
    columns = found.columns
    _map_count(found)
    found.put("machine", columns.required("machine"))
    found.add("time")
    if "time" not in found.roles and columns.candidates("start"):
        raise InputError("this is a plan, with starts but no processing times, not an instance")
    if "time" not in found.roles:
        raise columns.missing("a time, or optimistic, most likely and pessimistic times")
    found.add(*roles_of(JOB, OPERATION, OPTION))
    is_guessed = "count" in found.roles and "count" not in columns.given
    if is_guessed and headings.bare(found.heading("count")) == "count":
        found.drop("count")  # it may count pieces
    if "members" in found.roles and "members" not in columns.given and not _lists_machines(found):
        found.drop("members")


def _lists_machines(found: ColumnMap) -> bool:
    """A work centre has one list of members. A machine's, or one that varies, is of people."""
    centres, lists = (found.body.names(found.roles[role][0]) for role in ("machine", "members"))
    stated = {pair for pair in zip(centres, lists, strict=True) if pair[1]}
    is_centre = headings.bare(found.heading("machine")) != "machine"
    return is_centre and len(stated) == len(dict(stated))


def _map_wide(found: ColumnMap, request: Request) -> None:
    columns, table = found.columns, found.body.table
    if "operation" not in found.roles:
        raise columns.missing("a machine column, or a column for the operation")
    for column in columns.candidates("wait") + columns.candidates("move"):  # "Drying" is a machine
        is_said = {"wait", "waiting", "time"} & set(headings.words(table.header[column]))
        if not is_said and columns.meanings[column].rank != GIVEN:
            columns.reset(column)
    found.add(*roles_of(JOB, OPERATION), "ready")
    _map_ready(found, request)
    found.drop("ready")  # a machine's is a row
    if table.grid.merged:
        table.unmerge(set(columns.unused()))
        found.body = Body(table, Request(), found.body.ours)
    found.machines = machine_spans(found.body, columns, request)


def _map_count(found: ColumnMap) -> None:
    """Beside a work centre, "machines" over whole numbers says how many it has."""
    candidates = found.columns.candidates("machine")
    for column in candidates if len(candidates) > 1 else ():
        is_plural = headings.bare(found.body.table.header[column]) == "machines"
        if is_plural and all(name.isdecimal() for name in found.body.names(column) if name):
            found.put("count", column)


def map_units(found: ColumnMap) -> None:
    """A "unit" column may as well hold that of the quantity, so it goes by its cells."""
    body, columns = found.body, found.columns
    for role in (*(f"{each}_unit" for each in DURATIONS), "unit"):
        timed = [c for c in columns.candidates(role) if _holds_units(body, c)]
        if len(timed) == 1 or (timed and role in columns.given):
            found.put(role, timed[0])
            continue
        ends = {found.roles[each][-1]: each for each in DURATIONS if each in found.roles}
        lefts = {column - 1 for column in timed}  # of several, each is about the duration there
        if not (lefts.issubset(ends) or (ends and lefts.issuperset(ends))):
            both = body.table.describe(timed)
            raise InputError(f"the columns {both} all hold units of time: {NAME_THEM}")
        for end in sorted(lefts.intersection(ends)):
            found.put(f"{ends[end]}_unit", end + 1)


def _holds_units(body: Body, column: int) -> bool:
    names = body.names(column)
    known = {name: headings.unit_in_cell(name) for name in dict.fromkeys(names) if name}
    timed, others = ([name for name in known if bool(known[name]) == so] for so in (True, False))
    if others and {name.lower() for name in timed} - {"s", "d"}:  # those may be sets or dozens
        place = body.cell(names.index(others[0]), column)
        raise InputError(f"{place}: {shown(others[0])} is no unit of time")
    return bool(timed) and not others


def _map_ready(found: ColumnMap, request: Request) -> None:
    """A "ready time" may be the job's or the machine's, so it goes by its cells."""
    if "ready" not in found.roles or "release" in found.roles or "ready" in found.columns.given:
        return
    heading = found.heading("ready")
    if found.body.ours or "machine" in headings.words(heading):
        return
    if "machine" in found.roles and _is_constant(found, "ready", "machine"):
        return
    if _is_constant(found, "ready", "job"):
        found.roles["release"] = found.roles.pop("ready")
        return
    jobs = job_names(found.body, found.roles["job"])
    filled = [row for row, text in enumerate(found.body.names(found.roles["ready"][0])) if text]
    if "machine" in found.roles and all(not row or jobs[row] != jobs[row - 1] for row in filled):
        request.concerns.append(
            f"took {shown(heading)} for when the machine is free; if it is when the job can "
            f"start, set {option('columns', f'column release={heading}')}"
        )


def _is_constant(found: ColumnMap, role: str, within: str) -> bool:
    subjects = filled_down(found.body.names(found.roles[within][0]))
    values = zip(*map(found.body.names, found.roles[role]), strict=True)
    return len(set(zip(subjects, values, strict=True))) == len(set(subjects))
