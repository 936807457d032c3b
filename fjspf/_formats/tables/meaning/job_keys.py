"""Which columns tell one job from another, and whether rows that look alike are the same work."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.body import Body, filled_down
from fjspf._formats.tables.sources.grid import Span
from fjspf._formats.tables.values.cells import looks_like_time
from fjspf._formats.tables.values.machines import machines_in
from fjspf._formats.tables.values.ordering import numbered_order
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.vocabulary import LABOUR, OF_ALTERNATIVES, OF_WORK

JOINT = " / "


class RowKeys(NamedTuple):
    jobs: Sequence[str]
    operations: Sequence[Hashable]
    machines: Sequence[str]


def job_key(body: Body, first: int, rivals: list[int], step: int | None, request: Request) -> Span:
    """The best column for the job, with each rival under which a job's steps come again."""
    key = [first]
    for rival in rivals:
        jobs, values = job_names(body, key), filled_down(body.names(rival))
        if first_difference(jobs, values) is None:
            continue
        steps = jobs if step is None else filled_down(body.names(step))
        if first_difference(zip(jobs, steps, strict=True), values):
            is_enough = first_difference(values, jobs) is None and not _is_product(body, rival)
            key = [rival] if is_enough else sorted([*key, rival])
        else:
            request.concerns.append(_joined(body, key, rival))
    return tuple(key)


def job_names(body: Body, key: Sequence[int]) -> list[str]:
    parts = [filled_down(body.names(column)) for column in key]
    if len(parts) == 1:
        return parts[0]
    return [JOINT.join(filter(None, names)) for names in zip(*parts, strict=True)]


def first_difference(subjects: Iterable[Hashable], values: Sequence[str]) -> tuple[int, int] | None:
    """The first two rows of one subject that have different values. Blanks do not count."""
    first: dict[Hashable, int] = {}
    for row, subject in enumerate(subjects):
        if values[row] and values[earlier := first.setdefault(subject, row)] != values[row]:
            return earlier, row
    return None


def check_alternatives(
    body: Body, key: Span, rows: RowKeys, others: Iterable[int], request: Request
) -> None:
    """Objects if one of the `others` columns shows an operation's rows to be different work."""
    for column in others:
        values, heading = body.names(column), body.table.header[column]
        words = set(headings.words(heading))
        if not (pair := first_difference(rows.operations, values)):
            may_count_steps = bool(words & {"line", "pos", "position"})
            if words & OF_WORK and _cuts_jobs(rows, values, may_count_steps):
                request.concerns.append(_joined(body, key, column))
            continue
        twice = _on_one_machine(rows, values, request)
        if not twice and words & OF_ALTERNATIVES and LABOUR.isdisjoint(map(str.lower, set(values))):
            continue
        first, second = twice or pair
        doubt = (
            f"{body.place(first)} and {body.place(second)} have the same job and operation, but "
            f"differ in {body.table.describe([column])} ({shown(values[first])}, "
            f"{shown(values[second])})"
        )
        advice = f"{_advice(body, key, column)}; if not, --column {shown(f'ignore={heading}')}"
        names_work = words & OF_WORK or headings.meaning(heading).role in ("job", "quantity", "due")
        if twice or names_work or not _fits_alternatives(rows, values):
            raise InputError(f"{doubt}: {advice}")
        request.concerns.append(f"{doubt}, and only one of them is planned: {advice}")


def _cuts_jobs(rows: RowKeys, values: Sequence[str], may_count_steps: bool) -> bool:
    """Whether it differs within a job, and does not merely number the steps."""
    if not first_difference(rows.jobs, values):
        return False
    parts = set(zip(rows.jobs, values, strict=True))
    return not may_count_steps or len(parts) < len(set(rows.operations))


def _fits_alternatives(rows: RowKeys, values: Sequence[str]) -> bool:
    """Whether a column numbers the rows, describes their machines, or measures each anew."""
    filled = list(filter(None, values))
    is_numeric = all(map(looks_like_time, set(filled)))
    if len(set(filled)) == len(filled) > 2 and (is_numeric or numbered_order(filled)):
        return True
    of_machines = set(zip(rows.machines, values, strict=True))
    if len(set(rows.machines)) == len(of_machines) == len(set(values)) < len(values):
        return True
    if not is_numeric:
        return len(set(rows.machines)) == len(of_machines) < len(values) - 1
    return not _counts_routes(rows, values)


def _counts_routes(rows: RowKeys, values: Sequence[str]) -> bool:
    """Whether whole numbers count each operation's rows from 1, or recur along a job's steps."""
    if not all(value.isdecimal() for value in set(values) if value):
        return False
    seen: dict[tuple[str, Hashable], set[str]] = defaultdict(set)
    for job, operation, value in zip(rows.jobs, rows.operations, values, strict=True):
        seen[job, operation].update([value] if value else ())
    several = [(job, frozenset(found)) for (job, _), found in seen.items() if len(found) > 1]
    is_counted = all(found == {str(n + 1) for n in range(len(found))} for _, found in several)
    return is_counted or len(set(several)) == len({job for job, _ in several}) < len(several)


def _on_one_machine(
    rows: RowKeys, values: Sequence[str], request: Request
) -> tuple[int, int] | None:
    """Two rows that differ, though they give one operation the same machine."""
    lists = machines_in(set(rows.machines), {}, [""], Request(machine_lists=request.machine_lists))
    entries = [(row, name) for row, cell in enumerate(rows.machines) for name in lists[cell]]
    subjects = ((rows.operations[row], name) for row, name in entries)
    found = first_difference(subjects, [values[row] for row, _ in entries])
    return found and (entries[found[0]][0], entries[found[1]][0])


def _is_product(body: Body, column: int) -> bool:
    return headings.is_product(body.table.header[column])


def _joined(body: Body, key: Sequence[int], column: int) -> str:
    return (
        f"took rows with different {body.table.describe([column])} for one job, whose steps run "
        f"one after another: {_advice(body, key, column)}"
    )


def _advice(body: Body, key: Sequence[int], more: int) -> str:
    if body.of_products:
        return "if they are different routings, keep only one for each product"
    both = ",".join(body.table.header[column] for column in (*key, more))
    return f"if they are different jobs, set {option('columns', f'column job={both}')}"
