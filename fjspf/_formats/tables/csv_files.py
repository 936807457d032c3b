"""CSV and TSV: finding the delimiter, and writing files that are safe in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib.util import find_spec, module_from_spec
from itertools import chain
from types import ModuleType

from fjspf._errors import InputError
from fjspf._files import PathLike, atomic_write
from fjspf._formats.request import shown
from fjspf._formats.tables.grid import Grid, Table, find_table

DELIMITERS = ",;\t|"
HEAD = 2**22  # characters in which to look for the header
PIECE = 2**16
_END = "\0"  # no text holds it
_STARTS_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")


def _own_parser() -> ModuleType:
    """A second copy of the module behind `csv`, whose limit on a cell is not the host program's."""
    spec = find_spec("_csv")
    assert spec is not None and spec.loader is not None
    parser = module_from_spec(spec)
    spec.loader.exec_module(parser)
    parser.field_size_limit(2**31 - 1)
    return parser


_PARSER = _own_parser()


def find_csv_table(text: str, skip_comments: bool, named: Mapping[str, str]) -> Table | None:
    """The table in the text, under whichever delimiter gives the widest header."""
    head, found = text[:HEAD], []
    if not re.search(r"[^\W\d]", head):
        return None
    for delimiter in filter(head.__contains__, DELIMITERS):
        table = find_table(Grid(partial(_rows, head, delimiter, False), "line", delimiter), named)
        if table and not (skip_comments and _is_comment(table.header)):
            table.grid = Grid(partial(_rows, text, delimiter, True), "line", delimiter)
            found.append(table)
    return min(found, key=lambda table: (table.depth, -len(table.header)), default=None)


def csv_grid(text: str) -> Grid:
    """The cells of a file whose header is not known, by the delimiter that its top uses most."""
    delimiter = max(DELIMITERS, key=text[:2000].count)
    return Grid(partial(_rows, text, delimiter, True), "line", delimiter)


def _is_comment(header: list[str]) -> bool:
    """Whether it is a remark above a text layout, or the caption of that layout's sizes."""
    captions = [cell.lower() for cell in header[:2]]
    return header[0].startswith(("#", "//", "%")) or captions == ["jobs", "machines"]


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line."""
    if '"' in text:
        return _quoted_rows(text, delimiter, strict)
    return enumerate(_PARSER.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), 1)


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, so that a look at the top costs little."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + PIECE) + 1 or len(text)
            yield io.StringIO(text[start:end], newline="")
            start = end

    return chain.from_iterable(pieces())


def _quoted_rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """A row may span lines. A quote that never closes must not swallow the rest."""
    lines = chain(_lines(text), [_END])
    reader = _PARSER.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if row and row[-1].endswith(_END):
                if strict and row != [_END]:
                    raise InputError(f"line {number}: a double quote is never closed")
                return
            yield number, row
            number = reader.line_num + 1
    except _PARSER.Error as error:
        if strict:
            raise InputError(f"line {number}: {error}; is a double quote never closed?") from None


def text_cell(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_STARTS_FORMULA) else text


def write_table(
    path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]], delimiter: str = ","
) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    writer.writerow(map(text_cell, header))
    writer.writerows([text_cell(c) if isinstance(c, str) else c for c in row] for row in rows)
    text = buffer.getvalue()
    if "\0" in text:
        raise InputError(f"cannot write {path}: CSV cannot hold a null character")
    try:
        # Without a byte-order mark, Excel reads UTF-8 in the local code page.
        data = text.encode("ascii" if text.isascii() else "utf-8-sig")
    except UnicodeEncodeError as error:
        odd = shown(error.object[error.start])
        raise InputError(f"cannot write {path}: CSV cannot hold the character {odd}") from None
    with atomic_write(path) as draft:
        draft.write_bytes(data)
