"""The columns of the tables of machines, changeovers, shifts, holidays and settings."""

from dataclasses import replace
from itertools import islice

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.column_map import ColumnMap, bare_map
from fjspf._formats.tables.meaning.mapping import map_units
from fjspf._formats.tables.sources.grid import Table, as_text
from fjspf._formats.tables.values.dates import TIME_OF_DAY, start_from, with_hour
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.vocabulary import UNIT_WORDS

SIDE_ROLES = {
    "machines": ("machine", "count", "members", "ready", "family", "retired", "shifts"),
    "changeovers": ("machine", "from", "to", "time", "setup"),
    "shifts": ("machine", "days", "period", "from", "to", "start", "end", "time", "shifts"),
    "holidays": ("machine", "from", "to", "start", "end"),
    "settings": ("start", "from", "unit"),
}
_OF_TIMES = ("unit", "time_unit")
_CENTRES = ("center", "centre", "group", "ctr", "cell", "wc")


def map_side_table(kind: str, table: Table, request: Request, work: ColumnMap) -> ColumnMap:
    own = {"ignore", *SIDE_ROLES[kind], *(_OF_TIMES if kind == "changeovers" else ())}
    named = {role: wanted for role, wanted in request.columns.items() if role in own}
    found = bare_map(table, replace(request, columns=named), work.body.ours)
    roles, columns = found.roles, found.columns
    if kind == "machines":
        _map_centres(found)
    if len(both := columns.candidates("machine")) > 1 and "machine" not in columns.given:
        # Of a code and a name, the one that the work uses.
        used = set(work.machines or work.body.names(work.roles["machine"][0]))
        found.put("machine", max(both, key=lambda c: len(used.intersection(found.body.names(c)))))
    found.add(*(role for role in SIDE_ROLES[kind] if role not in roles))
    same = {"start": "from", "end": "to", "setup": "time"} if kind != "settings" else {}
    for word, role in (same | ({"time": "shifts"} if kind == "shifts" else {})).items():
        if word in roles:
            roles[role] = roles.pop(word)
    if kind == "machines":
        found.put("count", *(() if "count" in roles else columns.candidates("quantity")[:1]))
    if kind == "settings" and "from" in roles and "start" not in found.heading("from").lower():
        found.drop("from")  # a "Date" may be that of the file
    if kind == "changeovers":
        _map_changeovers(found)
    if kind == "holidays" and "from" not in roles:
        raise columns.missing("a date, or from and to")
    return found


def _map_changeovers(found: ColumnMap) -> None:
    roles, columns, table = found.roles, found.columns, found.body.table
    map_units(found)
    if "to" not in roles:  # a matrix, whose row is the family before
        found.put("from", *(() if "from" in roles else columns.unused()[:1]))
        found.machines = {table.header[c]: (c,) for c in columns.unused() if table.header[c]}
        columns.used.update(columns.unused())
    elif not {"from", "time"} <= set(roles):
        raise columns.missing("from, to and time")
    if (unit := _unit_above(found)) and found.unit_column("time") is None:
        timed = (c for span in (*found.machines.values(), roles.get("time", ())) for c in span)
        bare = [column for column in timed if not headings.unit(table.header[column])]
        found.body.units = dict.fromkeys(bare, unit) | found.body.units


def _unit_above(found: ColumnMap) -> str | None:
    """A matrix has no heading for its times, so their unit stands in its corner or in a title."""
    table = found.body.table
    titles = [as_text(row[0]) for _, row in islice(table.grid.rows(), table.depth - 1) if row]
    texts = [found.heading("from"), *titles] if "from" in found.roles else []
    return next(filter(None, (headings.unit(t) for t in texts if len(t) < headings.LONGEST)), None)


def _map_centres(found: ColumnMap) -> None:
    """Beside a work centre, a column of machines holds its members, or how many it has."""
    header, candidates = found.body.table.header, found.columns.candidates("machine")
    centres = [c for c in candidates if any(word in headings.bare(header[c]) for word in _CENTRES)]
    plurals = [c for c in candidates if headings.bare(header[c]) == "machines"]
    others = plurals or [column for column in candidates if centres and column not in centres]
    if others and len(candidates) > 1:
        names = filter(None, found.body.names(others[0]))
        found.put("count" if plurals and all(map(str.isdecimal, names)) else "members", others[0])
        found.put("machine", *centres[:1] if len(centres) == 1 else ())


def read_settings(found: ColumnMap, request: Request) -> None:
    """A file's own start and unit. The caller may move its start, but not relabel its numbers."""

    def setting(name: str) -> list[object]:
        span = found.roles.get(f"fjspf_{name}" if "job" in found.roles else name, ())
        return [cell for column in span for cell in found.body.columns[column] if cell != ""]

    start, unit = request.start, request.unit
    if cells := setting("unit"):
        if (unit := UNIT_WORDS.get(str(cells[0]).strip().lower())) is None:
            raise InputError(f"{shown(cells[0])} is no unit of time")
        if request.unit not in (None, unit):
            raise InputError(f"{option('unit')} differs from its own, which is {unit}")
    moments, days = setting("start"), [] if "job" in found.roles else setting("from")
    if days and moments and TIME_OF_DAY.fullmatch(hour := as_text(moments[0])):
        moments = [with_hour(days[0], hour)]
    if start is None and (cells := moments or days):
        start = start_from(cells[0], request.dates, short_years=True)
    request.start, request.unit = start, unit
