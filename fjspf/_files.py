"""Writing files so that nothing is lost."""

import os
import reprlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fjspf._errors import InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike) -> None:
    """Raises now what writing `path` would raise later, and leaves no trace."""
    with _draft_of(path):
        pass


@contextmanager
def atomic_write(path: PathLike) -> Iterator[Path]:
    """Yields a file to write, which replaces `path` only if the block succeeds."""
    with _draft_of(path) as (draft, target):
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        # Only now: in a shared folder, even root may be unable to write to another's file.
        _copy_owner(target, draft)
        draft.replace(target)


def _copy_owner(target: Path, draft: Path) -> None:
    """As far as it is allowed: root may give a file away, and others may choose its group."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            old = target.stat()
            try:
                os.chown(draft, old.st_uid, old.st_gid)
            except OSError:
                os.chown(draft, -1, old.st_gid)


@contextmanager
def _draft_of(path: PathLike) -> Iterator[tuple[Path, Path]]:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"cannot write {reprlib.repr(path)}: it is not a file's name")
    target = Path(os.path.realpath(path))  # write through a link, not over it
    draft = target.parent / f".fjspf-{os.urandom(6).hex()}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"cannot write {path}: it is {kind}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        draft.touch(exist_ok=False)
        try:
            if target.exists():  # before anything is written, as the file may be private
                shutil.copymode(target, draft)
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror or error if os.path.isdir(target.parent) else "no such folder"
        raise InputError(f"cannot write {path}: {cause}") from error
