"""Writing CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from fjspf._errors import InputError
from fjspf._files import PathLike, atomic_write
from fjspf._formats.request import shown

_STARTS_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")


def text_cell(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_STARTS_FORMULA) else text


def write_csv(
    path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]], delimiter: str = ","
) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    writer.writerow(map(text_cell, header))
    writer.writerows([text_cell(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = buffer.getvalue()
    try:
        # Without a byte-order mark, Excel reads UTF-8 in the local code page.
        data = text.encode("ascii" if text.isascii() else "utf-8-sig")
    except UnicodeEncodeError as error:
        odd = shown(error.object[error.start])
        raise InputError(f"cannot write {path}: CSV cannot hold the character {odd}") from None
    with atomic_write(path) as draft:
        draft.write_bytes(data)
