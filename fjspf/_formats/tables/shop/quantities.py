"""Times for one piece, for a hundred or as a rate, and the whole lots that they add up to."""

import re
from collections.abc import Iterator

import numpy as np

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.work import Work
from fjspf._formats.tables.sources.grid import Span
from fjspf._formats.tables.words import headings
from fjspf._model.arrays import Floats
from fjspf._model.clock import PLACES


def processing_times(fields: Fields, span: Span) -> tuple[Floats, Floats]:
    """The times under a span, and for how many pieces each is, where 0 is the whole lot."""
    pieces, rates = _bases(fields, span)
    has_bases = "base_quantity" in fields.map.roles
    for row, base in enumerate(fields.numbers("base_quantity") if has_bases else ()):
        if base is not None and not 0 < base < np.inf:
            place = fields.body.cell(row, fields.map.roles["base_quantity"][0])
            raise InputError(f"{place}: a time cannot be for {shown(base)} pieces")
        if base and not rates[row]:
            pieces[row] = base
    if fields.request.per_piece:
        pieces[pieces == 0] = 1
    elif fields.request.per_piece is not None:
        if rates.any():
            place = fields.body.cell(int(rates.argmax()), span[0])
            raise InputError(f"{place}: a rate is no time for a lot, as {option('per_piece')} says")
        pieces[:] = 0
    fields.request.concerns += _doubts(fields, span[0], bool(pieces.any()))
    # A time per piece is rounded only once it is multiplied.
    return fields.times("time", span, exact=bool(pieces.any()), rates=rates.astype(bool)), pieces


def _doubts(fields: Fields, column: int, per_piece: bool) -> Iterator[str]:
    heading, is_long = fields.body.table.header[column], not fields.map.machines
    if is_long and headings.may_be_rate(heading):
        yield (
            f"took the numbers under {shown(heading)} for plain times: if they are per something, "
            "head them like 'Pcs/h' or 'Hrs per 1000'"
        )
    # Few pieces take hours, and few lots a day or more.
    suspect = re.compile(r"\d+:\d\d" if per_piece else r"(?:2[4-9]|[3-9]\d|\d{3,}):\d\d")
    cells = fields.body.columns[column]
    distinct = set(cells) if fields.body.is_plain(column) else cells
    texts = (cell.strip() for cell in distinct if isinstance(cell, str))
    if clock := min(filter(suspect.fullmatch, texts), default=None):
        yield (
            f"took {shown(clock)}{' a piece' * per_piece} for hours and minutes: "
            "for minutes and seconds, write h:mm:ss"
        )


def _bases(fields: Fields, span: Span) -> Floats:
    """For each row its pieces, and whether it is a rate. The heading comes before a row's unit."""

    def basis(text: str) -> tuple[int, bool]:
        return headings.pieces(text), bool(headings.unit_of_rate(text))

    stated = max(basis(fields.body.table.header[column]) for column in span)
    column = fields.map.unit_column("time")
    if stated[0] or column is None:
        return np.array(stated, dtype=float)[:, None].repeat(fields.size, axis=1)
    known = {text: basis(text) for text in set(fields.body.names(column))}
    return np.array(list(map(known.__getitem__, fields.body.names(column))), dtype=float).T


def for_whole_lots(work: Work, heading: str | None, request: Request) -> None:
    """Multiplies times per piece by the quantities, which stand under the `heading`."""
    if "pieces" in work.facts and heading:
        work.times = (work.times * _factors(work, heading)[:, None]).round(PLACES)
        bases = " or ".join(map(shown, sorted(set(work.facts["pieces"]) - {0})[:3]))
        basis = "piece" if bases in ("1", "") else f"{bases} pieces"
        request.account.append(f"times are per {basis}, multiplied by {shown(heading)}")
    elif "pieces" in work.facts:
        work.times = work.times.round(PLACES)
        request.concerns.append(
            "the times are per piece, but no quantity was found, so the plan may be far too "
            f"short: name its column with {option('columns', 'column quantity=HEADING')}"
        )
    elif heading and request.per_piece is None:
        request.concerns.append(
            f"took each time for the whole lot and did not multiply it by {shown(heading)}, so "
            f"the plan may be far too short: if times are per piece, set {option('per_piece')}"
        )


def _factors(work: Work, heading: str) -> Floats:
    """A quantity may stand on one of its job's rows alone. A wait is never multiplied."""
    quantities = work.facts["quantity"]
    latest = {job: n for job, n in zip(work.jobs[::-1], quantities[::-1], strict=True) if n}
    factors = np.ones(len(work.jobs))
    for row, (job, pieces) in enumerate(zip(work.jobs, work.facts["pieces"], strict=True)):
        if quantities[row] is not None:
            latest[job] = quantities[row]
        if job and pieces and work.machines[row]:
            if not 0 <= latest.get(job, -1) < np.inf:
                raise InputError(f"{work.place(row)}: a time per piece needs its {shown(heading)}")
            factors[row] = latest[job] / pieces
    return factors
