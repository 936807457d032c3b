"""From a path to bytes, and from bytes to text."""

import codecs
import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fjspf._errors import InputError
from fjspf._files import PathLike
from fjspf._formats.request import option, shown

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_BYTES = 512 * 2**20
MAX_LINE = 2**23  # characters
MAX_RATIO = 200  # of unpacked to packed size; real files stay under 50
SMALL = 2**22  # bytes, up to which any ratio will do

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages look like in Windows-1252: runs of accents, and signs or capitals in words.
_SIGN = (
    "[\x80-\x9f\xa1-\xa9\xab-\xaf\xb1\xb6-\xb9\xbb-\xbf\xf7\u0192\u02c6\u02dc\u201a\u201e-\u203a]"
)
_NOT_WESTERN = re.compile(
    rf"[^\0-\x7f\xa0]{{3}}|\ufffd|[^\W\d]{_SIGN}[^\W\d]|[\xa3\xa5\xaf][a-z\xe0-\xff]"
    r"|[a-z][\xc0-\xd6\xd9-\xde\u0152\u0160\u0178\u017d]|[a-z][\xb3\xb9][a-z]"
)
_FENCED = re.compile(r"```\w*+([\r\n].*)```\s*", re.DOTALL)


class Text(NamedTuple):
    content: str
    guessed: bool  # nothing said which code page it is in
    stray_line: int = 0  # the first that is not UTF-8, if most of the file's accents are


def load_bytes(path: PathLike) -> bytes:
    try:
        status = os.stat(path)
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise InputError(f"it is {kind}")
        check_bytes(status.st_size)
        with open(path, "rb") as file:
            data = file.read() if status.st_size else file.read(MAX_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    check_bytes(len(data))
    return data


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"its {size:,} bytes are past the limit of {MAX_BYTES // 2**20} MiB")


@contextmanager
def opened_archive(data: bytes, kind: str) -> Iterator["ZipFile"]:
    """A zip file that unpacks to a bearable size. Any sign of damage becomes an `InputError`."""
    import zipfile
    import zlib
    from xml.etree.ElementTree import ParseError
    from xml.parsers.expat import ExpatError

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > min(MAX_BYTES, max(SMALL, MAX_RATIO * len(data))):
                sizes = f"from {len(data):,} bytes to {size:,}"
                raise InputError(f"it unpacks {sizes}, which is past the limit")
            yield archive
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, ParseError, ExpatError),
        *(EOFError, LookupError, OSError, RuntimeError, ValueError),
    ) as error:
        raise InputError(f"the {kind} is damaged: {shown(str(error))}") from None


def unpacked(data: bytes, path: Path) -> tuple[bytes, Path]:
    """The one file that a zip holds, with its name. Anything else comes back as it is."""
    if not data.startswith(b"PK\x03\x04"):
        return data, path
    with opened_archive(data, "file") as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) == 1:
            return archive.read(names[0]), Path(names[0])
        if path.suffix.lower() == ".zip" and "xl/workbook.xml" not in names:
            raise InputError(f"it holds {len(names)} files, not one: unpack it")
    return data, path


def check_lines(text: str) -> None:
    """Refuses a line that no shop needs, before it is split into millions of cells."""
    start = 0
    while len(text) - start > MAX_LINE:
        end = max(text.rfind(mark, start, start + MAX_LINE + 1) for mark in "\n\r")
        if end < 0:
            line = 1 + max(text.count(mark, 0, start) for mark in "\n\r")
            raise InputError(f"line {line} is past the limit of {MAX_LINE:,} characters")
        start = end + 1


def decode(data: bytes, encoding: str | None) -> Text:
    """Decodes by the given encoding or the file's own mark, else as UTF-8, else as Windows-1252."""
    known = encoding or _marked_encoding(data)
    try:
        text = Text(data.decode(known or "utf-8"), guessed=False)
    except LookupError:
        raise InputError(f"{option('encoding')}: there is no encoding {shown(known)}") from None
    except ValueError as error:
        if known:
            raise InputError(
                f"it is not {known} text ({error}): set {option('encoding')}"
            ) from None
        text = Text(data.decode("cp1252", errors="replace"), True, _stray_line(data))
    content = text.content.lstrip("\ufeff").rstrip("\x1a\0")  # old editors' end-of-file marks
    if "\0" in content:
        line = len(split_lines(content[: content.index("\0")]))
        raise InputError(f"line {line} holds a null character, so this is not a text file")
    if fenced := _FENCED.fullmatch(content):  # copied from a chat or a README
        content = fenced[1]
    if not content or content.isspace():
        raise InputError("the file is empty")
    return text._replace(content=content)


def check_code_page(text: Text) -> None:
    """Refuses to garble names: a guess of Windows-1252 stands only if the result looks Western."""
    if text.guessed and (odd := _NOT_WESTERN.search(text.content)):
        if text.stray_line:
            raise InputError(
                f"line {text.stray_line} is not UTF-8, as the rest seems to be: type its accents "
                f"and signs again, or name the file's code page with {option('encoding')}"
            )
        line = len(split_lines(text.content[: odd.end()]))
        raise InputError(
            f"line {line}: the file is not UTF-8, and {shown(odd[0])} suggests that it is not "
            f"Windows-1252 either: name its code page with {option('encoding')}, "
            "such as cp1250, cp1251, cp850, mac-roman, gbk or shift-jis"
        )


def split_lines(text: str) -> list[str]:
    """Splits where an editor would; `str.splitlines` also splits at form feeds and the like."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _stray_line(data: bytes) -> int:
    text = data.decode(errors="replace")
    accents = len(text) - len(text.encode("ascii", errors="ignore"))
    is_stray = 0 < 2 * text.count("\ufffd") < accents
    return len(split_lines(text[: text.index("\ufffd")])) if is_stray else 0


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each digit and separator.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def label_of(path: PathLike) -> str:
    text = os.fsdecode(path)
    return text if text.isprintable() else shown(text)
