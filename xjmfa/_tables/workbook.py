"""From a workbook to the grid of its sheet of data."""

import datetime
import io
import re
import zipfile
from dataclasses import replace

from xjmfa._errors import XjmfaError
from xjmfa._tables.grid import CELL_END, ROW_END, TYPED, Grid, make_grid
from xjmfa._tables.layout import count_records
from xjmfa._tables.request import Report, check_cells, quoted_list
from xjmfa._tables.unpacking import ZIP

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
CONTROLS = re.compile("[\x00-\x1f]")


def read_sheet(content: bytes, sheet: str | None, report: Report) -> tuple[Grid, Report]:
    """The sheet that was asked for, or the only one with a table; and a report that names it."""
    try:
        grids, names = _load(content, sheet, report)
    except (XjmfaError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise report.error(
            f"cannot be read as a workbook ({error}). Remove any password and save it again, "
            "or export it as CSV."
        ) from error
    counts = {name: count_records(grid) for name, grid in grids.items()}
    tables = [
        name
        for name, count in counts.items()
        if count >= 10 or (count >= 2 and 2 * count >= grids[name].filled.size)
    ] or [name for name, count in counts.items() if count]
    if len(tables) > 1:
        raise report.error(f"the sheets {quoted_list(tables)} hold data. Choose one with `sheet=`.")
    if not tables:
        raise report.error(
            f"no numbers in {quoted_list(grids)}. Check the file, or choose a sheet with `sheet=`."
        )
    if sheet is None and len(names) > 1:
        others = quoted_list(name for name in names if name != tables[0])
        report.note(f"read the sheet {tables[0]!r} and skipped {others}.")
    return grids[tables[0]], replace(report, sheet=tables[0])


def _load(content: bytes, sheet: str | None, report: Report) -> tuple[dict[str, Grid], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(ZIP):
        _inspect_parts(content, report)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        names = [about.name for about in sheets]
        if sheet is None:
            wanted = [about.name for about in sheets if about.visible == SheetVisibleEnum.Visible]
        else:
            wanted = [name for name in names if name.strip().lower() == sheet.strip().lower()]
            if not wanted:
                raise report.error(
                    f"there is no sheet {sheet!r}. Set `sheet=` to one of {quoted_list(names)}."
                )
        grids = {}
        for name in wanted:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            text = ROW_END.join(CELL_END.join(map(_cell_text, row)) for row in rows)
            grids[name] = make_grid(text.encode(errors="replace"), None, report)
    return grids, names


def _inspect_parts(content: bytes, report: Report) -> None:
    """What calamine hides: it allocates a sheet's whole extent, and gives errors as empty cells."""
    errors = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                errors += xml.count(b' t="e"')
                if extent := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096]):
                    width = sum((c - 64) * 26**k for k, c in enumerate(reversed(extent[1])))
                    check_cells(width * int(extent[2]), report)
    if errors:
        report.note(
            f"cells with errors such as #N/A or #DIV/0! are read as empty ({errors} in all)."
        )


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e19 else TYPED + repr(cell)
    if isinstance(cell, datetime.datetime):
        # Times are stored as fractions of a day, so 10:00 may come back as 09:59:59.999997.
        return (cell + datetime.timedelta(microseconds=500)).isoformat(" ", "milliseconds")
    return CONTROLS.sub(" ", str(cell))
