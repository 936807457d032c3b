"""Tries every text layout on a file, and accepts only a reading that has no rival."""

from collections.abc import Callable, Iterable, Sequence

from fjspf._errors import InputError
from fjspf._formats.request import Request, option
from fjspf._formats.text import fjs, jobshop, matrix
from fjspf._formats.text.tokens import Cursor, Line, is_readable, tokenise
from fjspf._model.instance import Instance

# A new layout is a function here: it takes lines from the cursor and fills the cursor's draft.
LAYOUTS: dict[str, Callable[[Cursor, Request], Instance]] = {
    "crisp-fjs": fjs.read_crisp,
    "fuzzy-fjs": fjs.read_fuzzy,
    "jobshop": jobshop.read_pairs,
    "jobshop-sections": jobshop.read_sections,
    "matrix": matrix.read_matrix,
}
TEXT_FORMATS = {"fjs": ["crisp-fjs", "fuzzy-fjs"], **{name: [name] for name in LAYOUTS}}


def read_layout(
    texts: Iterable[str], request: Request, place: Callable[[int], str] = "line {}".format
) -> Instance:
    lines = tokenise(texts)
    if not lines:
        raise InputError("it holds neither a table with job and operation columns nor numbers")
    readings: dict[str, tuple[Instance, Cursor]] = {}
    failures: list[tuple[int, str, InputError]] = []
    for name in TEXT_FORMATS.get(request.format or "", LAYOUTS):
        cursor = Cursor(lines, place)
        try:
            readings[name] = LAYOUTS[name](cursor, request), cursor
        except InputError as error:
            failures.append((cursor.understood, name, error))
    # A reading that leaves lines over yields to a layout that made sense of more of the file.
    furthest = max(failures, key=lambda failure: failure[0], default=(0, "", InputError()))
    whole = {name: found for name, found in readings.items() if not found[1].skipped}
    best = whole or {
        n: found for n, found in readings.items() if found[1].understood >= furthest[0]
    }
    if not best:
        _refuse_other_numbers(lines, place)
        understood, name, failure = furthest
        raise InputError(f"{failure} (read as {name})" if understood > 2 else str(failure))
    (instance, cursor), *others = best.values()
    if any(other != instance for other, _ in others):
        raise InputError(
            f"it is ambiguous, and reads as different instances in the layouts "
            f"{' and '.join(map(repr, best))}: choose one with {option('format')}"
        )
    request.notes += cursor.notes
    return instance


def _refuse_other_numbers(lines: Sequence[Line], place: Callable[[int], str]) -> None:
    """Explains a matrix of trapezoidal or type-2 fuzzy numbers."""
    if not is_readable(lines[0]) or len(lines[0].numbers) not in (2, 3):
        return
    machines = lines[0].numbers[1]
    sample = [line for line in lines[1:50] if is_readable(line)]
    for size, word in ((4, "four"), (5, "five")):
        rows = [r for r in sample if len(r.numbers) == size * machines and 3 not in r.sizes]
        if 2 * len(rows) > len(sample) > lines[0].numbers[0] or len(rows) > 30:
            first = rows[0].numbers[:size]
            if first == sorted(first):
                raise InputError(
                    f"{place(rows[0].number)}: it has {word} numbers per time, but only crisp "
                    "times and triangular ones (three numbers) are supported"
                )
