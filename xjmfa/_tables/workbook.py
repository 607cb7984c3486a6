"""From a workbook to the grid of its sheet of data."""

import io
import re
import zipfile

from xjmfa._errors import XjmfaError
from xjmfa._tables.grid import Grid, typed_grid
from xjmfa._tables.request import Request, quoted_list
from xjmfa._tables.rows import find_pattern, sample
from xjmfa._tables.unpacking import ZIP

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


def read_sheet(content: bytes, request: Request) -> Grid:
    """The sheet that was asked for, or the only one with a table."""
    try:
        grids, names = _load(content, request.sheet, request)
    except (XjmfaError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise request.error(
            f"cannot be read as a workbook ({error}). Remove any password and save it again, "
            "or export it as CSV."
        ) from error
    counts = {
        name: sum(map(find_pattern(grid, grid.filled).is_record, sample(grid, grid.filled)))
        for name, grid in grids.items()
    }
    tables = [
        name
        for name, count in counts.items()
        if count >= 10 or (count >= 2 and 2 * count >= grids[name].filled.size)
    ] or [name for name, count in counts.items() if count]
    if len(tables) > 1:
        raise request.error(f"the sheets {quoted_list(tables)} hold data. Choose with `sheet=`.")
    if not tables:
        raise request.error(
            f"no numbers in {quoted_list(grids)}. Check the file, or choose a sheet with `sheet=`."
        )
    if request.sheet is None and len(names) > 1:
        others = quoted_list(name for name in names if name != tables[0])
        request.note(f"read the sheet {tables[0]!r} and skipped {others}.")
    request.within, request.unit = f", sheet {tables[0]!r}", "row"
    return grids[tables[0]]


def _load(content: bytes, sheet: str | None, request: Request) -> tuple[dict[str, Grid], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(ZIP):
        _inspect_parts(content, request)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        names = [about.name for about in sheets]
        if sheet is None:
            wanted = [about.name for about in sheets if about.visible == SheetVisibleEnum.Visible]
        else:
            wanted = [name for name in names if name.strip().lower() == sheet.strip().lower()]
            if not wanted:
                raise request.error(
                    f"there is no sheet {sheet!r}. Set `sheet=` to one of {quoted_list(names)}."
                )
        grids = {}
        for name in wanted:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            grids[name] = typed_grid(rows, request)
    return grids, names


def _inspect_parts(content: bytes, request: Request) -> None:
    """What calamine hides: it allocates a sheet's whole extent, and gives errors as empty cells."""
    errors = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                errors += xml.count(b' t="e"')
                if extent := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096]):
                    width = sum((c - 64) * 26**k for k, c in enumerate(reversed(extent[1])))
                    request.check_cells(width * int(extent[2]))
    if errors:
        request.note(f"error cells such as #N/A or #DIV/0! are read as empty ({errors} in all).")
