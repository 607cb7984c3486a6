"""From a path to the bytes of one file, within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import stat
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from xjmfa._errors import XjmfaError
from xjmfa._tables import request
from xjmfa._tables.request import Report, quoted_list

ZIP = b"PK\x03\x04"
STREAMS = {b"\x1f\x8b": gzip.open, b"BZh91AY": bz2.open, b"\xfd7zXZ": lzma.open}
WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|dat|prn|xls[xmb]?|ods|nc4?|gz|bz2|xz|zip))+$", re.I)
DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


def load(path: Path, report: Report) -> tuple[bytes, str]:
    """The unpacked content, and the name of the file that held it without its extensions."""
    content, name = _read(path, report), path.name
    try:
        for signature, opener in STREAMS.items():
            if content.startswith(signature):
                with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
                    content = _drain(stream, report)
        if content.startswith(ZIP):
            content, name = _unzip(content, name, report)
        if content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as workbook:
                _check_size(sum(part.file_size for part in workbook.infolist()), report)
    except XjmfaError:
        raise
    except DAMAGE as error:
        raise report.error(
            f"cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from error
    if not content:
        raise report.error("the file is empty. Download or export it again.")
    return content, EXTENSIONS.sub("", name) or name


def _read(path: Path, report: Report) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            _check_size(status.st_size, report)
            return path.read_bytes()
    except FileNotFoundError:
        raise report.error(f"there is no file at {str(path)!r}. Check the path.") from None
    except OSError as error:
        raise report.error(f"cannot be opened ({error.strerror}). Check the path.") from error
    kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
    raise report.error(f"this is {kind}. Name the files to read.")


def _unzip(content: bytes, name: str, report: Report) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if WORKBOOK_PARTS & set(archive.namelist()):
            return content, name
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
        if len(members) != 1:
            names = quoted_list(member.filename for member in members)
            raise report.error(
                f"the archive holds {len(members)} files ({names}). "
                "Unpack it and name the files to read."
            )
        _check_size(members[0].file_size, report)
        with archive.open(members[0]) as stream:
            return _drain(stream, report), PurePosixPath(members[0].filename).name


def _drain(stream: IO[bytes], report: Report) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(2**24):
        size += len(piece)
        _check_size(size, report)
        pieces.append(piece)
    return b"".join(pieces)


def _check_size(size: int, report: Report) -> None:
    if size > request.MAX_BYTES:
        raise report.error(
            f"its content is over the limit of {request.MAX_BYTES / 2**30:g} GiB. "
            "Split it, or load it with pandas or xarray."
        )
