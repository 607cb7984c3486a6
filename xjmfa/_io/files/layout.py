"""Where in a Grid the header and the rows of data lie."""

import re
from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Bools, Ints
from xjmfa._io.files.dates import is_date, is_date_shape
from xjmfa._io.files.grid import Cells, Grid, shapes_of
from xjmfa._io.files.numbers import is_number
from xjmfa._io.files.vocabulary import is_missing, role_of

SAMPLE_ROWS = 120


@dataclass(frozen=True)
class Layout:
    rows: Ints  # of data
    above: list[int]  # the rows above them that are not empty
    header: int | None
    names: list[str]  # "" for a column without one
    kinds: list[str]  # "date", "number", "text" or "empty"


def sample(cells: Cells) -> Cells:
    """Some of the filled cells, spread over the column."""
    for size in (SAMPLE_ROWS, 50 * SAMPLE_ROWS, len(cells)):
        some = cells[:: max(1, len(cells) // size)] if size < len(cells) else cells
        filled = [cell for cell in dict.fromkeys(some.tolist()) if not is_missing(cell)]
        if len(filled) >= 5 or some is cells:
            break
    return np.array(filled[:: max(1, len(filled) // SAMPLE_ROWS)], object)


def _kind(cells: Cells, share: float) -> str:
    filled = sample(cells)
    if not len(filled):
        return "empty"
    dates, numbers = (sum(map(test, filled)) for test in (is_date, is_number))
    if dates >= share * len(filled) and dates >= 0.9 * numbers:
        return "date"
    return "number" if numbers >= share * len(filled) else "text"


def _key_column(grid: Grid) -> tuple[int, Bools]:
    """The column by which a row is known for data, and the rows that it marks so."""
    body = grid.cells[len(grid.cells) // 3 :]
    kinds = [_kind(column, 0.2) for column in body.T]
    if "date" not in kinds and "number" not in kinds:
        kinds = [_kind(column, 0.01) for column in grid.cells.T]
    dated = "date" in kinds
    if not dated and "number" not in kinds:
        raise grid.error(None, "found no column of numbers. Is it a table of values?")
    key = kinds.index("date" if dated else "number")
    codes, shapes = shapes_of(grid.cells[:, key])
    marked = np.array([(is_date_shape if dated else is_number)(shape) for shape in shapes])[codes]
    if not dated:  # here the key is a series, whose value may be missing
        for row in np.flatnonzero(np.array([is_missing(shape) for shape in shapes])[codes]):
            rest = [cell for cell in grid.cells[row] if cell.strip()]
            marked[row] = bool(rest) and (all(map(is_missing, rest)) or any(map(is_number, rest)))
    return key, marked


def _has_values(row: Cells, key: int) -> bool:
    return any(is_number(cell) for k, cell in enumerate(row) if k != key)


def _looks_damaged(row: Cells, key: int) -> bool:
    """Whether a row outside the data is more like spoiled data than a title or a footer."""
    cell = row[key].strip()
    letters = sum(map(str.isalpha, cell))
    numeric = bool(re.match(r"\W?\w?\d", cell)) and 3 * letters < len(cell)
    if len(row) == 1:
        return numeric and not is_date(cell)
    dateless = is_missing(cell) and all(is_missing(c) or is_number(c) for c in row)
    return (numeric or dateless or len(re.findall(r"\d", cell)) >= 4 > letters) and _has_values(
        row, key
    )


def find_layout(grid: Grid) -> Layout:
    cells = grid.cells
    key, marked = _key_column(grid)
    others = [r for r in np.flatnonzero(~marked).tolist() if "".join(cells[r]).strip(' \t"')]
    candidates = np.flatnonzero(marked)
    # A date in a title has no value beside it, and the header below it.
    first = next((r for r in candidates if _has_values(cells[r], key)), candidates[0])
    start = max((r for r in others if r < first), default=-1) + 1
    if not others[:1] or others[0] > first:
        start += _is_numbered_header(cells[candidates[0] :][:2], key) * (int(candidates[0]) + 1)
    rows = candidates[candidates >= start]
    above = [r for r in range(rows[0]) if "".join(cells[r]).strip()]

    kinds = [_kind(column[rows], 0.2) for column in cells.T]
    header = _header_row(cells, above, kinds)
    names = [cell.strip() for cell in cells[header]] if header is not None else [""] * len(kinds)
    if header is not None and _lacks_first_name(grid, header, rows, kinds):
        names = ["", *names[:-1]]
    elif header is not None:
        _check_widths(grid, rows, int(grid.widths[header]))
    else:
        _check_widths(grid, rows, int(np.bincount(grid.widths[rows]).argmax()))

    skipped = []
    for row in sorted({*others, *above} - {header}):
        inside = rows[0] < row < rows[-1] and not cells[row, 0].lstrip().startswith("#")
        repeat = header is not None and list(cells[row]) == list(cells[header])
        if not repeat and (inside or _looks_damaged(cells[row], key)):
            wanted = "date" if kinds[key] == "date" else "number"
            raise grid.error(
                row,
                f"{cells[row, key].strip()[:60]!r} is not a {wanted}. Correct or remove the row.",
            )
        skipped.append(row)
    for row in skipped[:10]:
        text = " ".join(filter(None, map(str.strip, cells[row])))
        grid.note(f"line {grid.lines[row]} is not data: {text[:70]!r}")
    if len(skipped) > 10:
        grid.note(f"{len(skipped) - 10:,} more lines are not data")
    return Layout(rows, above, header, names, kinds)


def _is_numbered_header(top: Cells, key: int) -> bool:
    """Whether the first of two rows names its columns, although its key could be data."""
    if len(top) < 2:
        return False
    names, values = ([cell.strip() for cell in row] for row in top)
    counted = [name for name in names if name] == [
        str(k) for k in range(len(names) - (not names[0]))
    ]
    words = (
        not is_number(n) and not is_missing(n) and is_number(v)
        for n, v in zip(names, values, strict=True)
    )
    return (counted and not all(v.isdigit() for v in values if v)) or (
        not names[key] and any(words)
    )


def _header_row(cells: Cells, above: list[int], kinds: list[str]) -> int | None:
    """Of the rows that name the columns of numbers, the one with known words, else the last."""
    numeric = [k for k, kind in enumerate(kinds) if kind == "number"]
    filled = {row: sum(bool(cells[row, k].strip()) for k in numeric) for row in above}
    full = [row for row in above if filled[row] and 2 * filled[row] >= max(filled.values())]
    full = [row for row in full if not cells[row, 0].startswith("#")] or full
    titled = [row for row in full if any(role_of(cell) == "time" for cell in cells[row][:3])]
    return next(reversed(titled or full), None)


def _lacks_first_name(grid: Grid, header: int, rows: Ints, kinds: list[str]) -> bool:
    """R writes no name above the row labels."""
    if (
        not (grid.widths[rows] == grid.widths[header] + 1).all()
        or kinds[grid.widths[header]] == "empty"
    ):
        return False
    counts = [cell.strip() for cell in grid.cells[rows[:3], 0]] == ["1", "2", "3"]
    named = role_of(grid.cells[header, 0]) == "time"
    return (kinds[0] == "date" and not named and grid.separator != ",") or counts


def _check_widths(grid: Grid, rows: Ints, width: int) -> None:
    """An extra field may be half of a number, and shifts those that follow it."""
    for row in rows[grid.widths[rows] > width]:
        if "".join(grid.cells[row, width:]).strip():
            raise grid.error(
                row,
                f"the row has {grid.widths[row]} fields, but the table has {width}. A value that "
                "holds the separator must be in quotes.",
            )
    if (short := rows[grid.widths[rows] < min(width, grid.widths[rows].max())]).size:
        grid.note(
            f"{short.size:,} short rows, the first on line {grid.lines[short[0]]}, were taken to "
            "lack their last values"
        )
