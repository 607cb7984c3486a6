"""Which columns hold the times, and the time of each row."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xjmfa._core.arrays import Floats
from xjmfa._io.files.dates import Times, parse_dates
from xjmfa._io.files.grid import BadCell, Cells, Grid, Options
from xjmfa._io.files.layout import Layout, sample
from xjmfa._io.files.numbers import parse_numbers
from xjmfa._io.files.vocabulary import folded, role_of
from xjmfa._panel.checks import listing

PARTS = ("year", "month", "day", "hour", "minute", "second")
# The size below which an epoch number is in each unit: that of the year 5138.
EPOCH_UNITS = {"s": 1e11, "ms": 1e14, "us": 1e17, "ns": 9.2e18}
SPREADSHEET_ORIGIN = np.datetime64("1899-12-30", "us")


def find_column(grid: Grid, layout: Layout, argument: str, wanted: str) -> int:
    """A column by its name or, failing that, by its number from 1."""
    for names, name in ((layout.names, wanted), (list(map(folded, layout.names)), folded(wanted))):
        if name and name in names:
            return names.index(name)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.names):
        return int(wanted) - 1
    held = listing([name or k for k, name in enumerate(layout.names, 1)], 20)
    raise grid.error(None, f"`{argument}={wanted!r}` is not among the columns {held}.")


def read_times(
    grid: Grid, layout: Layout, options: Options
) -> tuple[list[int], Times | NDArray[Any] | None]:
    """The columns used, and dates, or plain numbers, or None if there is no time column."""
    cells, names = grid.cells[layout.rows], [folded(name) for name in layout.names]
    try:
        if options.time is None and "date" not in layout.kinds and {"year", "month"} <= set(names):
            used = [names.index(part) for part in PARTS if part in names]
            return used, parse_dates(_from_parts(cells[:, used]), None)
        key = _time_column(grid, layout, options, cells)
        if key is None:
            return [], None
        if layout.kinds[key] == "number":
            return [key], _from_numbers(cells[:, key], layout.names[key], options)
        for clock in range(max(0, key - 1), min(key + 2, len(names))):
            if clock != key and (text := _clock(cells[:, clock], names[clock])) is not None:
                return [key, clock], parse_dates(cells[:, key] + text, options.dayfirst)
        return [key], parse_dates(cells[:, key], options.dayfirst)
    except BadCell as bad:
        raise grid.error(layout.rows[bad.index], bad.cause) from None


def _time_column(grid: Grid, layout: Layout, options: Options, cells: Cells) -> int | None:
    if options.time is not None:
        return find_column(grid, layout, "time", options.time)
    named = [k for k, name in enumerate(layout.names) if role_of(name) == "time"]
    dated = [k for k, kind in enumerate(layout.kinds) if kind == "date"]
    if dated:
        return next((k for k in dated if k in named), dated[0])
    # "data" is a date in some languages, and a series in English.
    named = [k for k in named if len(layout.names) > 1 and layout.kinds[k] != "empty"]
    if named := [k for k in named if k == 0 or folded(layout.names[k]) not in ("data", "t")]:
        return named[0]
    first = [cell.strip() for cell in sample(cells[:, 0])]
    if len(layout.names) > 1 and all(re.fullmatch(r"\d{9,19}", cell) for cell in first):
        ticks = [int(cell) for cell in first]
        if len(ticks) > 1 and sorted(ticks) in (ticks, ticks[::-1]):
            return 0
    if (
        layout.kinds[0] == "text"
        and len(first) > 1
        and all(re.search(r"\d\d", cell) for cell in first)
    ):
        return 0 if len(set(cells[:, 0])) == len(cells) else None  # dates of an unknown spelling
    return None


def _clock(cells: Cells, name: str) -> Cells | None:
    """A column of times of day, as text to append to the dates."""
    filled = sample(cells)
    if len(filled) and all(re.match(r"\s*\d\d?:\d\d", cell) for cell in filled):
        return " " + cells
    if (
        name == "time"
        and len(filled)
        and all(re.fullmatch(r"\s*\d{1,6}\s*", cell) for cell in filled)
    ):
        size = 6 if max(len(cell.strip()) for cell in cells) > 4 else 4
        digits = [cell.strip().zfill(size).ljust(6, "0") for cell in cells]
        return np.array([f" {d[:2]}:{d[2:4]}:{d[4:]}" for d in digits], object)
    return None


def _from_parts(cells: Cells) -> Cells:
    rest = ["", "", "1", "0", "0", "0"][cells.shape[1] :]
    rows = ([part.strip().zfill(2) for part in (*row, *rest)] for row in cells)
    return np.array(["{}-{}-{} {}:{}:{}".format(*row) for row in rows], object)


def _from_numbers(cells: Cells, name: str, options: Options) -> Times | Floats:
    """Epoch numbers, spreadsheet day counts and YYYYMM as dates; other numbers as they are."""
    values = parse_numbers(cells, options.decimal, ".")
    if np.isnan(values).any():
        raise BadCell(np.isnan(values).argmax(), "the time is missing. Correct or remove the row.")
    largest, whole = np.abs(values).max(), (values == values.round()).all()
    if largest >= 1e8:
        return Times(_from_epoch(cells, values, largest))
    if "date" in folded(name) or folded(name) in ("fecha", "data", "datum", "日期", ""):
        if (
            whole
            and values.min() > 160000
            and largest < 220000
            and (abs(values % 100 - 6.5) < 6).all()
        ):
            return parse_dates(
                np.array([f"{v // 100:.0f}-{v % 100:.0f}" for v in values], object), None
            )
        if 3000 < largest < 80_000 and values.min() > 1 and name:
            return Times(SPREADSHEET_ORIGIN + (values * 86_400).round().astype("timedelta64[s]"))
        if largest >= 80_000:
            raise BadCell(0, f"{cells[0]!r} is not a date in a known form. Write it as 2020-01-31.")
    return values.astype(np.int64) if whole else values


def _from_epoch(cells: Cells, values: Floats, largest: float) -> NDArray[np.datetime64]:
    unit = next((unit for unit, limit in EPOCH_UNITS.items() if largest < limit), None)
    sizes = np.sort(np.abs(values))
    if (
        unit is None
        or (
            (sizes[1:] > 500 * sizes[:-1]) & (sizes[:-1] > 1e8) & (sizes[:-1] < largest / 500)
        ).any()
    ):
        index = np.abs(values).argmax()
        raise BadCell(index, f"{cells[index]!r} is not an epoch time in the unit of the others.")
    if unit == "ns":  # beyond the digits of a float
        return np.array(
            [int(c) if c.strip().isdigit() else int(v) for c, v in zip(cells, values, strict=True)]
        ).astype("datetime64[ns]")
    return (values * {"s": 1e6, "ms": 1e3, "us": 1}[unit]).round().astype("datetime64[us]")


def labels_of(grid: Grid, times: Times, series: NDArray[np.int64]) -> NDArray[np.datetime64]:
    """Local dates if no series has two times on one day; else the times, in UTC if they are zoned."""
    days = times.local.astype("datetime64[D]")
    if (days == times.local).all():
        return times.local
    order = np.lexsort((times.local, series))
    same_day = (np.diff(days[order]) == 0) & (np.diff(series[order]) == 0)
    if not (same_day & (np.diff(times.local[order]) != 0)).any():
        grid.note("the rows are daily, so they keep their local date without the time of day")
        return days.astype("datetime64[us]")
    if times.offsets is None:
        return times.local
    grid.note("times were converted to UTC")
    return times.local - times.offsets.astype("timedelta64[s]")
