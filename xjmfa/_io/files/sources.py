"""A path -> the named bytes in it, unpacked."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from xjmfa._errors import XjmfaError
from xjmfa._panel.checks import size_text

MAX_BYTES = 512 * 2**20
MAX_MEMBERS = 10_000
WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
NOT_DATA = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e)|\.(pdf|md|html?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @property
    def kind(self) -> str:
        """By content, since a download's extension often lies."""
        if self.data.startswith((b"\x89HDF\r\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
            return "netcdf"
        return "workbook" if self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) else "text"


def check_size(name: str, n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise XjmfaError(
            f"{name!r} holds more than the limit of {size_text(MAX_BYTES)}, unpacked. "
            "Split it, or open it with pandas or xarray."
        )


def open_sources(path: Path, notes: list[str]) -> Iterator[Source]:
    try:
        if path.is_dir():
            raise XjmfaError(f"{str(path)!r} is a folder. Name the files in it.")
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise XjmfaError(f"Cannot read {str(path)!r}: {error.strerror}.") from error
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        check_size(path.name, len(data))
        sources = _members(Source(path.name, data), notes)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise XjmfaError(f"Cannot unpack {path.name!r}: {error}. Is it complete?") from error
    yield from sources


def _members(source: Source, notes: list[str]) -> list[Source]:
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [source]
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        check_size(source.name, sum(entry.file_size for entry in entries))
        if any(entry.filename in WORKBOOK_PARTS for entry in entries):
            return [source]
        if skipped := [entry.filename for entry in entries if NOT_DATA.search(entry.filename)]:
            notes.append(f"{source.name}: skipped {', '.join(map(repr, skipped[:5]))}")
        entries = [entry for entry in entries if not NOT_DATA.search(entry.filename)]
        if not 0 < len(entries) <= MAX_MEMBERS:
            raise XjmfaError(
                f"{source.name!r} holds {len(entries):,} data files, not 1 to {MAX_MEMBERS:,}."
            )
        return [Source(PurePosixPath(e.filename).name, archive.read(e)) for e in entries]
