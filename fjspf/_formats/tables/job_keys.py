"""Which columns tell one job from another, and whether rows that look alike are the same work."""

from collections.abc import Hashable, Iterable, Sequence

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.body import Body, filled_down
from fjspf._formats.tables.cells import looks_like_time
from fjspf._formats.tables.columns import Span
from fjspf._formats.tables.machines import split_list
from fjspf._formats.tables.vocabulary import OF_ALTERNATIVES

JOINT = " / "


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
            request.concerns.append(
                f"took rows with different {body.table.describe([rival])} for one job, whose steps "
                f"run one after another: {_advice(body, key, rival)}"
            )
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
    body: Body,
    key: Span,
    operations: Sequence[Hashable],
    machines: Sequence[str],
    others: Iterable[int],
    request: Request,
) -> None:
    """Objects if one of the `others` columns shows an operation's rows to be different work."""
    for column in others:
        values, heading = body.names(column), body.table.header[column]
        if not (rows := first_difference(operations, values)):
            continue
        twice = _on_one_machine(operations, machines, values)
        if not twice and set(headings.words(heading)) & set(OF_ALTERNATIVES.split()):
            continue
        first, second = twice or rows
        doubt = (
            f"{body.place(first)} and {body.place(second)} have the same job and operation, but "
            f"differ in {body.table.describe([column])} ({shown(values[first])}, "
            f"{shown(values[second])})"
        )
        advice = f"{_advice(body, key, column)}; if not, --column {shown(f'ignore={heading}')}"
        is_label = not looks_like_time(values[first]) and len(set(values)) < len(values)
        if twice or (is_label and first_difference(machines, values)):
            raise InputError(f"{doubt}: {advice}")
        request.concerns.append(f"{doubt}, and only one of them is planned: {advice}")


def _on_one_machine(
    operations: Sequence[Hashable], machines: Sequence[str], values: Sequence[str]
) -> tuple[int, int] | None:
    """Two rows that differ, though they give one operation the same machine."""
    lists = {cell: split_list(cell) or [cell] for cell in set(machines)}
    entries = [(row, name) for row, cell in enumerate(machines) for name in lists[cell]]
    subjects = ((operations[row], name) for row, name in entries)
    found = first_difference(subjects, [values[row] for row, _ in entries])
    return found and (entries[found[0]][0], entries[found[1]][0])


def _is_product(body: Body, column: int) -> bool:
    return headings.is_product(body.table.header[column])


def _advice(body: Body, key: Sequence[int], more: int) -> str:
    both = ",".join(body.table.header[column] for column in (*key, more))
    return f"if they are different jobs, set {option('columns', f'column job={both}')}"
