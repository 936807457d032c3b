"""From the rows as they stand to the work that is left to plan, for whole lots."""

import numpy as np

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.facts import stated
from fjspf._formats.tables.vocabulary import CLOSED, OPEN
from fjspf._formats.tables.work import Work
from fjspf._model.clock import PLACES


def for_whole_lots(work: Work, heading: str | None, per_piece: bool, request: Request) -> None:
    """Multiplies times per piece by the quantities, which stand under the `heading`."""
    if per_piece and heading:
        quantities = work.facts["quantity"]
        of_jobs = {job: n for job, n in zip(work.jobs, quantities, strict=True) if n is not None}
        lots = [
            of_jobs.get(job) if n is None else n
            for job, n in zip(work.jobs, quantities, strict=True)
        ]
        for row, lot in enumerate(lots):
            if work.jobs[row] and (lot is None or not 0 <= lot < np.inf):
                raise InputError(f"{work.place(row)}: a time per piece needs its {shown(heading)}")
        factors = [
            lot if lot is not None and m else 1 for lot, m in zip(lots, work.machines, strict=True)
        ]
        work.times = (work.times * np.array(factors)[:, None]).round(PLACES)
        request.account.append(f"times are per piece, multiplied by {shown(heading)}")
    elif per_piece:
        advice = option("columns", "column quantity=HEADING")
        request.concerns.append(
            f"the times are per piece, but no quantity was found, so each job is one piece: "
            f"name its column with {advice}"
        )
    elif heading and request.per_piece is None:
        request.concerns.append(
            f"took each time for the whole lot and did not multiply it by {shown(heading)}, so "
            f"the plan may be far too short: if times are per piece, set {option('per_piece')}"
        )


def still_open(work: Work, request: Request) -> Work:
    """Without the operations whose status says that they are over."""
    if "status" not in work.facts:
        return work
    operations = list(zip(work.jobs, work.steps, strict=True))
    statuses = stated("status", operations, work.facts["status"], work.place)
    kinds = {status: headings.bare(status) for status in statuses.values()}
    closed = [status for status, kind in kinds.items() if kind in CLOSED.split()]
    if odd := [s for s, kind in kinds.items() if s not in closed and kind not in OPEN.split()]:
        request.concerns.append(
            f"planned work of the status {listed(odd, len(odd))} in full, though it may be under "
            "way or on hold: delete or shorten what is not to be done"
        )
    rows = [row for row, each in enumerate(operations) if statuses.get(each) not in closed]
    if not rows:
        raise InputError(f"every row has the status {listed(closed)}, so nothing is left to plan")
    if len(rows) == len(operations):
        return work
    request.concerns.append(
        f"left out {len(operations) - len(rows)} of {len(operations)} rows for their status "
        f"{listed(closed)}: to plan them too, set {option('columns', 'column ignore=HEADING')}"
    )
    for role in ("release", "due", "weight"):  # these may stand on a job's first row alone
        if role in work.facts:
            known = stated(role, work.jobs, work.facts[role], work.place)
            work.facts[role] = list(map(known.get, work.jobs))
    return work.take(rows)
