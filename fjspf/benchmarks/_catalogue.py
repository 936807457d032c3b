"""Where each benchmark file comes from, and how to get it."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._extras import needs_extra
from fjspf._formats.reading import instance_from_bytes
from fjspf._formats.request import Request, at, shown
from fjspf._formats.source import check_bytes, load_bytes
from fjspf._model.instance import Instance

TIMEOUT = 30  # seconds without an answer


class Source(NamedTuple):
    name: str
    file: str  # its path under FJSPF_DATA and in the cache
    url: str
    zip_member: str  # empty unless the address is an archive's
    sha256: str  # of the file itself, not of the archive


def table(file: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(file).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def sources() -> dict[str, Source]:
    return {row["name"]: Source(**row) for row in table("sources.csv")}


def find(name: str) -> Source:
    known = sources()
    if not isinstance(name, str) or name.lower() not in known:
        last = {other[:-2]: other[-2:] for other in sorted(known)}
        sets = ", ".join(f"{prefix}01-{number}" for prefix, number in last.items())
        raise InputError(f"there is no benchmark {shown(name)}; there are {sets}")
    return known[name.lower()]


def load(source: Source) -> Instance:
    import hashlib

    folder = os.environ.get("FJSPF_DATA")
    path = _in_folder(source, Path(folder).expanduser()) if folder else _fetch(source)
    with at(str(path)):
        data = load_bytes(path)
        if hashlib.sha256(data).hexdigest() != source.sha256:
            raise InputError(
                f"its checksum is not that of {source.name}, so the known bounds may not hold: "
                f"get it again from {_origin(source)}, or open it with fjspf.read"
            )
        # The due dates and power rows of these files are known, and deserve no warning.
        return instance_from_bytes(data, Path(source.name), Request())


def _in_folder(source: Source, folder: Path) -> Path:
    for file in (source.file, Path(source.file).name, f"{source.name}.txt"):
        if os.path.isfile(folder / file):
            return folder / file
    raise InputError(
        f"FJSPF_DATA is {folder}, which has no {source.file}: save it there from "
        f"{_origin(source)}, or unset FJSPF_DATA to have it downloaded"
    )


def _fetch(source: Source) -> Path:
    import zipfile

    with needs_extra("study", "Downloading a benchmark (FJSPF_DATA is not set)"):
        import pooch

    def download(url: str, output: str, fetcher: object) -> None:
        pooch.HTTPDownloader(timeout=TIMEOUT)(url, output, fetcher)
        if source.zip_member:
            with zipfile.ZipFile(output) as archive:
                check_bytes(archive.getinfo(source.zip_member).file_size)
                data = archive.read(source.zip_member)
            Path(output).write_bytes(data)

    cache = pooch.create(
        path=os.environ.get("FJSPF_CACHE") or pooch.os_cache("fjspf"),
        base_url="",
        registry={source.file: f"sha256:{source.sha256}"},
        urls={source.file: source.url},
    )
    try:
        return Path(cache.fetch(source.file, downloader=download))
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        cause = type(error).__name__ if isinstance(error, OSError) else "its checksum is wrong"
        raise InputError(
            f"cannot download {source.name} into {cache.abspath} ({cause}). To work offline, save "
            f"{_origin(source)} as {source.file} in a folder, and set FJSPF_DATA to that folder"
        ) from error


def _origin(source: Source) -> str:
    return f"{source.zip_member} in {source.url}" if source.zip_member else source.url
