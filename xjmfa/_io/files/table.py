"""A Grid -> its series."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._core.arrays import Floats, Ints
from xjmfa._io.files.columns import Column, choose_columns
from xjmfa._io.files.dates import Times
from xjmfa._io.files.grid import BadCell, Grid, Options, check_cells
from xjmfa._io.files.layout import Layout, find_layout, sample
from xjmfa._io.files.numbers import decimal_mark, parse_numbers
from xjmfa._io.files.times import labels_of, read_times
from xjmfa._io.files.vocabulary import role_of
from xjmfa._panel.axis import label_text


def file_stem(name: str) -> str:
    return (
        re.sub(r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|nc|gz|zip))+$", "", name, flags=re.I)
        or name
    )


def read_table(grid: Grid, options: Options) -> list[xr.DataArray]:
    layout = find_layout(grid)
    taken, times = read_times(grid, layout, options)
    key = _ticker_column(grid, layout, taken, times)
    codes, tickers = _tickers(grid, layout, key)
    columns = choose_columns(grid, layout, taken if key is None else [*taken, key], options.column)
    if taken and options.time is None:
        _check_one_calendar(grid, layout, taken[0], columns)
    if isinstance(times, Times):
        labels: Any = labels_of(grid, times, codes)
    elif times is None:
        grid.note("there is no time column, so the rows are taken in the file's order")
        labels = pd.Series(codes).groupby(codes).cumcount().to_numpy()
    else:
        labels = times
    axis, at = np.unique(labels, return_inverse=True)
    check_cells(grid.name, len(axis) * len(tickers) * len(columns))

    hint, series = _file_decimal(grid, layout), []
    coords = xr.Coordinates({"time": axis})
    for column in columns:
        values = _values(grid, layout, column, options.decimal, hint)
        table = _place(grid, layout, column, values, codes * len(axis) + at, axis, len(tickers))
        for ticker, row in zip(tickers, table, strict=True):
            if ticker and (len(tickers) > 1 or len(columns) == 1):
                name = f"{ticker} {column.name}" if len(columns) > 1 else ticker
            else:
                name = column.name or file_stem(grid.name)
            source = f"{column.label}/{ticker}" if len(tickers) > 1 else column.label
            attrs = {"source_file": grid.name, "source_column": source}
            series.append(xr.DataArray(row, coords, name=name, attrs=attrs))
    return series


def _ticker_column(grid: Grid, layout: Layout, taken: list[int], times: Any) -> int | None:
    """A column named as such or, where times repeat, the first text that tells the rows apart."""
    free = [k for k, kind in enumerate(layout.kinds) if k not in taken and kind != "empty"]
    named = [k for k in free if role_of(layout.names[k]) == "ticker"]
    if named and (layout.kinds[named[0]] == "text" or len(free) > 1):
        return named[0]
    texts = [k for k in free if layout.kinds[k] == "text"]
    if times is None or not texts:
        return None
    labels = pd.Index(times.local if isinstance(times, Times) else times)
    if labels.duplicated().mean() < 0.05:
        return None
    return next((k for k in texts if len(set(grid.cells[layout.rows, k].tolist())) > 1), None)


def _tickers(grid: Grid, layout: Layout, key: int | None) -> tuple[Ints, list[str]]:
    if key is None:
        return np.zeros(len(layout.rows), np.int64), [""]
    codes, texts = pd.factorize(grid.cells[layout.rows, key])
    merged, names = pd.factorize(np.array([text.strip(" '=\"") for text in texts], object))
    if "" in names and len(names) > 1:
        row = layout.rows[np.argmax(names[merged][codes] == "")]
        raise grid.error(row, f"the cell under {layout.names[key]!r} names no series.")
    return merged[codes], list(names)


def _check_one_calendar(grid: Grid, layout: Layout, key: int, columns: list[Column]) -> None:
    """Tables side by side have a date column each, and their rows need not line up."""
    for other in range(columns[0].index, columns[-1].index):
        if layout.kinds[other] == "date" and other != key:
            differs = grid.cells[layout.rows, other] != grid.cells[layout.rows, key]
            if differs.any():
                raise grid.error(
                    layout.rows[differs.argmax()],
                    f"columns {key + 1} and {other + 1} hold different dates. Read one series at a "
                    "time, giving the columns' numbers with `time=` and `column=`.",
                )


def _file_decimal(grid: Grid, layout: Layout) -> str | None:
    """The decimal mark for a column such as 1.234, 5.678, which does not prove its own."""
    numeric = [k for k, kind in enumerate(layout.kinds) if kind == "number"]
    samples = [sample(grid.cells[layout.rows, k]) for k in numeric[:50]]
    proved = {decimal_mark(cells) for cells in samples} - {None}
    if proved and grid.exact is None:
        return proved.pop() if len(proved) == 1 else None
    text = [cell for cells in samples for cell in cells]
    if grid.exact is not None or grid.separator == ";" or any("," in cell for cell in text):
        return None
    return "." if grid.separator == "," or all("." in cell for cell in text) else None


def _values(
    grid: Grid, layout: Layout, column: Column, given: str | None, hint: str | None
) -> Floats:
    values = np.full(len(layout.rows), np.nan)
    if grid.exact is not None:
        values = grid.exact[layout.rows, column.index]
    rows = layout.rows[written := np.isnan(values)]
    try:
        values[written] = parse_numbers(grid.cells[rows, column.index], given, hint)
    except BadCell as bad:
        raise grid.error(rows[bad.index], f"under {column.label!r}, {bad.cause}") from None
    return values


def _place(
    grid: Grid, layout: Layout, column: Column, values: Floats, slots: Ints, axis: Any, count: int
) -> Floats:
    """``values`` as (series, time). Rows may repeat a time only with the same value."""
    present = np.flatnonzero(~np.isnan(values))
    holder = np.full(count * len(axis), -1)
    holder[slots[present[::-1]]] = present[::-1]
    firsts = holder[slots[present]]
    if (clashes := np.flatnonzero(values[firsts] != values[present])).size:
        first, second = firsts[clashes[0]], present[clashes[0]]
        raise grid.error(
            layout.rows[second],
            f"{column.label!r} is {values[second]:.12g} at {label_text(axis[slots[first] % len(axis)])}, "
            f"but {values[first]:.12g} on line {grid.lines[layout.rows[first]]}. Keep one of the rows.",
        )
    if repeats := np.count_nonzero(firsts != present):
        grid.note(f"{repeats:,} rows repeat a time and its value under {column.label!r}")
    return np.where(holder >= 0, values[holder], np.nan).reshape(count, -1)
