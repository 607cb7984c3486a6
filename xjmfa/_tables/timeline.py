"""Which columns hold the time, and the time of each row."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xjmfa._core.arrays import Floats, Ints
from xjmfa._tables import parts, words
from xjmfa._tables.dates import DAY, OTHER_TIME, Stamps, not_a_time, parse_dates
from xjmfa._tables.epochs import is_decimal_year, looks_like_times, number_stamps
from xjmfa._tables.grid import Column
from xjmfa._tables.kinds import Kind
from xjmfa._tables.numbers import parse_numbers, peek_numbers
from xjmfa._tables.request import Request, quoted_list
from xjmfa._tables.selection import find_column, is_identifier


@dataclass(frozen=True)
class Timeline:
    """The rows' times, as stamps or as plain steps; the columns that gave them, and the rest."""

    times: Stamps | Ints | Floats
    columns: list[Column]
    rest: list[Column]


def find_timeline(columns: list[Column], request: Request) -> Timeline:
    names, titles = request.time, [column.title for column in columns]
    if len(names) == 1 and names[0] not in titles:
        names = [name.strip() for name in names[0].split(",")]
    if names == ["none"]:
        return _numbered(columns, request)
    if len(names) > 1:
        first, *finer = used = [find_column(columns, name, "time")[0] for name in names]
        is_year = first.is_whole and len(first.text(0)) <= 4
        start = parts.start_with_years(first) if is_year else _read_column(first)
        if not isinstance(start, Stamps):
            raise not_a_time(first, 0)
        stamps, _ = parts.add_listed(start, "year" if is_year else "day", finer, strict=True)
        return Timeline(stamps, used, [column for column in columns if column not in used])
    if not names and request.column is None and (timeline := _along_rows(columns)):
        return timeline
    column = find_column(columns, names[0], "time")[0] if names else _time_column(columns)
    if not names and (column is None or column.key in words.YEARS):
        candidates = [column] if column else columns[:3]
        if timeline := next(filter(None, (_unnamed_parts(c, columns) for c in candidates)), None):
            return timeline
    if column is None:
        for years in filter(_holds_years, columns):
            request.warn(f"{years.title!r} looks like years, but is read as a series. {OTHER_TIME}")
        return _numbered(columns, request)
    rest = [other for other in columns if other is not column]
    finer_names = {name for part in parts.FINER["year"] for name in parts.NAMES[part]}
    if column.key in words.YEARS and column.is_whole and finer_names & {c.key for c in rest}:
        times, used = parts.add_named(parts.start_with_years(column), "year", column, rest)
    elif isinstance(read := _read_column(column), Stamps) and not (read.local % DAY).any():
        times, used = parts.add_named(read, "day", column, rest)
    else:
        return Timeline(read, [column], rest)
    return Timeline(times, [column, *used], [other for other in rest if other not in used])


def _numbered(columns: list[Column], request: Request) -> Timeline:
    request.note("no column of times, so the rows are numbered from 0 in their order.")
    request.undated = True
    return Timeline(np.arange(columns[0].rows.size), [], columns)


def _read_column(column: Column) -> Stamps | Ints | Floats:
    if column.kind is not Kind.NUMBER:
        return parse_dates(column)
    if np.isnan(peek_numbers(column)).any():
        raise not_a_time(column, np.isnan(peek_numbers(column)).argmax())
    values = parse_numbers(column)
    if stamps := number_stamps(values, column):
        return stamps
    column.request.note(f"{column.title!r} holds no dates, so it is read as plain steps.")
    return values.astype(np.int64) if (values % 1 == 0).all() else values


def _holds_years(column: Column) -> bool:
    if column.rows.size < 3 or not re.fullmatch(r"(1[5-9]|2[01])\d\d", column.text(0)):
        return False
    years = peek_numbers(column)
    is_steady = np.isin(np.diff(years), (-1, 0, 1)).mean() > 0.9 and _runs_one_way(years)
    return bool(column.is_whole and is_steady and years.min() >= 1000 and years.max() < 2200)


def _runs_one_way(values: Floats | Ints) -> bool:
    steps = np.diff(values)
    return bool(min((steps < 0).sum(), (steps > 0).sum()) <= np.count_nonzero(steps) / 5)


def _unnamed_parts(year: Column, columns: list[Column]) -> Timeline | None:
    """A year and the columns after it, if no header names them and they put the rows in order."""
    later = columns[year.position + 1 : -1]
    named = any(c.key in names for c in columns if c is not year for names in parts.NAMES.values())
    if (named and year.key in words.YEARS) or not _holds_years(year):
        return None
    stamps, count = parts.add_listed(parts.start_with_years(year), "year", later, strict=False)
    if (np.diff(stamps.local) == 0).mean() >= 0.2 or not _runs_one_way(stamps.local):
        return None
    used = [year, *later[:count]]
    if count or year.key not in words.YEARS:
        year.request.note(f"the time is taken from {quoted_list(c.title for c in used)}.")
    return Timeline(stamps, used, [column for column in columns if column not in used])


def _along_rows(columns: list[Column]) -> Timeline | None:
    """A table of year by twelve months, as one series."""
    numbers = [int(c.key) if c.key.isdecimal() else words.month_number(c.key) for c in columns]
    at = next((k for k in range(1, len(columns)) if numbers[k : k + 12] == [*range(1, 13)]), 0)
    headless = [column for column in columns if not column.header and column.kind is Kind.NUMBER]
    if len(headless) in (13, 14) and headless[0].position == 0 and _holds_years(columns[0]):
        table = np.array([peek_numbers(column) for column in headless])
        # A fourteenth column must be the year's mean or total.
        summed = table[1:13].sum(0) / [[1], [12]]
        is_summary = np.isclose(summed, table[-1], rtol=0.01, atol=0.06).mean(1).max() > 0.8
        at = int(np.diff(table[0]).all() and (len(headless) == 13 or is_summary))
    year = next((c for c in columns[:at] if c.key in words.YEARS or _holds_years(c)), None)
    if year is None:
        return None
    year.request.note(
        "the table is read as twelve months a row, and other numbers are skipped. "
        f'For a series per column, set `time="{year.position + 1}"`.'
    )
    rows, months = year.rows.repeat(12), np.tile(np.arange(12), year.rows.size)
    years = parts.start_with_years(year).local.view("M8[us]").astype("M8[M]").repeat(12)
    labels = [
        c for c in columns[:at] if c is not year and (c.kind is Kind.TEXT or is_identifier(c))
    ]
    values = Column(year.grid, rows, at, "values (January to December)", months)
    stamps = Stamps((years + months).astype("M8[us]").view(np.int64))
    year, *labels = (replace(column, rows=rows) for column in (year, *labels))
    return Timeline(stamps, [year], [*labels, values])


def _time_column(columns: list[Column]) -> Column | None:
    named = [c for c in columns if words.names_time(c.header) and c.kind is not Kind.MISSING]
    named.sort(key=lambda column: column.key not in words.DATES)
    for candidates in (
        (column for column in named if column.kind is Kind.DATE),
        (column for column in named if column.key in words.DATES - {"data"}),
        (column for column in columns if column.kind is Kind.DATE),
    ):
        if first := next(candidates, None):
            return first
    if named := [c for c in named if len(columns) > 1 and not _is_namesake(c, columns)]:
        return min(named, key=lambda column: column.key not in words.YEARS)
    for column in columns:
        if column.kind is Kind.CLOCK or (column.kind is Kind.TEXT and _resembles_dates(column)):
            raise not_a_time(column, 0)
    numeric = [c for c in columns if c.kind is Kind.NUMBER and not is_identifier(c)]
    # A station's number may stand before the time.
    for column in numeric[: min(2, len(numeric) - 1)]:
        values, is_named = peek_numbers(column), column.key not in words.COUNTERS
        is_dated = column.is_whole and looks_like_times(values, is_named)
        if is_dated or (not column.is_whole and is_decimal_year(values)):
            column.request.note(f"{column.title!r} is taken for the time.")
            return column
        if (
            not column.is_whole
            or column.header
            or values.min() < values.max()
            or _holds_years(column)
        ):
            break
    return None


def _is_namesake(column: Column, columns: list[Column]) -> bool:
    """Whether numbers under "Data", "Reaction time" or a ticker such as T are no times."""
    if column.kind is not Kind.NUMBER:
        return False
    if column.key == "data":
        return not all(shape.strip() in ("9" * 5, "9" * 8) for shape in column.shapes)
    values = peek_numbers(column)
    if len(column.key) <= 3 and column.key.isascii() and not column.is_whole:
        return not ((np.diff(values) > 0).all() or (np.diff(values) < 0).all())
    if column.key in words.YEARS or _runs_one_way(values) or values.max() > 1e5:
        return False
    is_long = any(other.kind is Kind.TEXT or is_identifier(other) for other in columns)
    is_shuffled = np.unique(values).size == values.size and column.key in words.TIMES
    return not is_long and not is_shuffled


def _resembles_dates(column: Column) -> bool:
    """Dates that we cannot read must not be skipped as text: the rows may be newest first."""
    dated = (re.search("9999|9[^9]+9", s) and re.search(r"\W", s.strip()) for s in column.shapes)
    return column.key not in words.ANY_LABEL and not is_identifier(column) and all(dated)
