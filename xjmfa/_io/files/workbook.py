"""A spreadsheet workbook -> a Grid."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from xjmfa._errors import XjmfaError
from xjmfa._io.files.grid import Grid, check_cells
from xjmfa._io.files.numbers import is_number
from xjmfa._io.files.sources import Source, check_size
from xjmfa._panel.checks import listing

# A sheet with fewer rows of numbers is taken for a cover page, if another has more.
FEW_ROWS = 5


def read_workbook(source: Source, sheet: str | None, notes: list[str]) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_extent(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        names = book.sheet_names if sheet is None else [_named(source, book.sheet_names, sheet)]
        tables = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise XjmfaError(f"Cannot read the workbook {source.name!r}: {error}.") from error
    counts = {name: sum(map(_has_number, rows[:1000])) for name, rows in tables.items()}
    enough = min(FEW_ROWS, max(counts.values(), default=0))
    chosen = [name for name, count in counts.items() if count >= enough]
    if len(chosen) != 1:
        raise XjmfaError(
            f"{source.name!r} has {'data on' if enough else 'no numbers in'} the sheets "
            f"{listing(chosen)}. Choose one with `sheet=`."
        )
    if len(tables) > 1:
        notes.append(f"{source.name}: read the sheet {chosen[0]!r}, of {listing(tables)}")
    return _grid(source.name, tables[chosen[0]] or [[""]], notes)


def _check_extent(source: Source) -> None:
    """A sheet is loaded as a full rectangle, so one far cell could take all the memory."""
    if not source.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        check_size(source.name, sum(entry.file_size for entry in archive.infolist()))
        for part in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
                filled = rb'<c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>'
                places = re.findall(filled, archive.read(part)) or [(b"A", b"1")]
                last = max({letters for letters, _ in places}, key=lambda text: (len(text), text))
                width = sum((code - 64) * 26**k for k, code in enumerate(reversed(last)))
                check_cells(source.name, width * int(places[-1][1]))


def _named(source: Source, names: list[str], sheet: str) -> str:
    if str(sheet) in names:
        return str(sheet)
    raise XjmfaError(f"`sheet={sheet!r}` is not in {source.name!r}, which has {listing(names)}.")


def _has_number(row: list[Any]) -> bool:
    return any(
        type(cell) in (int, float) or (type(cell) is str and is_number(cell)) for cell in row
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return str(cell).replace("\n", " ").replace("\r", " ")


def _grid(name: str, rows: list[list[Any]], notes: list[str]) -> Grid:
    cells = np.array([[_text(cell) for cell in row] for row in rows], object)
    exact = np.array(
        [[c if type(c) in (int, float) else np.nan for c in row] for row in rows], float
    )
    widths = np.full(len(rows), cells.shape[1])
    return Grid(name, cells, np.arange(1, len(rows) + 1), widths, exact=exact, notes=notes)
