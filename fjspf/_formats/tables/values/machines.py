"""Lists of machines in a cell."""

import re

_CHOICE = re.compile(r"[,;|/\n\u3001\uff0c\uff1b]|\bor\b|\boder\b", re.IGNORECASE)


def is_bracketed(cell: str) -> bool:
    return cell[:1] + cell[-1:] in ("[]", "{}")


def split_list(cell: str) -> list[str]:
    """Also as a program prints it: ['M1', 'M2']."""
    marks = " \t\r'\"" if is_bracketed(cell) else None
    parts = _CHOICE.split(cell[1:-1] if marks else cell)
    return list(dict.fromkeys(filter(None, (part.strip(marks) for part in parts))))
