"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
import stat
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._files import PathLike
from fjspf._formats.request import option, shown

MAX_BYTES = 512 * 2**20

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
        text = Text(data.decode("cp1252", errors="replace"), guessed=True)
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
        line = len(split_lines(text.content[: odd.end()]))
        raise InputError(
            f"line {line}: the file is not UTF-8, and {shown(odd[0])} suggests that it is not "
            f"Windows-1252 either: name its code page with {option('encoding')}, "
            "such as cp1250, cp1251, cp850, mac-roman, gbk or shift-jis"
        )


def split_lines(text: str) -> list[str]:
    """Splits where an editor would; `str.splitlines` also splits at form feeds and the like."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each digit and separator.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
