"""Which columns hold the time, and the time of each row."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xjmfa._tables import words
from xjmfa._tables.dates import (
    DAY,
    NO_ZONE,
    SECOND,
    Stamps,
    civil_days,
    clock_times,
    not_a_time,
    parse_dates,
)
from xjmfa._tables.epochs import looks_like_times, number_stamps
from xjmfa._tables.grid import Bools, Column, Floats, Ints
from xjmfa._tables.kinds import Kind, column_kind
from xjmfa._tables.numbers import Marks, parse_numbers
from xjmfa._tables.request import Options, Report, quoted
from xjmfa._tables.selection import find_column
from xjmfa._tables.spellings import CLOCK


@dataclass(frozen=True)
class Timeline:
    """The rows' times, as stamps or as plain steps, and the columns that they came from."""

    times: Stamps | Ints | Floats
    columns: list[Column]


def find_timeline(columns: list[Column], options: Options, report: Report) -> Timeline:
    if options.time is not None:
        column: Column | None = find_column(columns, options.time, "time", report)[0]
    else:
        column = _time_column(columns, options, report)
    if column is None:
        report.note("no column of times, so the rows are numbered from 0 in their order.")
        return Timeline(np.arange(columns[0].rows.size), [])
    others = [other for other in columns if other is not column]
    used = [column]
    if column_kind(column) is not Kind.NUMBER:
        stamps = parse_dates(column, options.dayfirst, report)
    elif words.key(column.header) in words.YEARS and (parts := _month_and_day(others)):
        used += parts
        stamps = _from_parts(used, options, report)
    else:
        values = _complete_numbers(column, options, report)
        if (found := number_stamps(values, column, report)) is None:
            report.note(f"{column.title!r} holds no dates, so it is read as plain steps.")
            whole = values.astype(np.int64)
            return Timeline(whole if (whole == values).all() else values, used)
        stamps = found
    if not (stamps.local % DAY).any() and (clock := _clock_column(others, column)):
        used.append(clock)
        stamps = _with_clock(stamps, clock, options, report)
    return Timeline(stamps, used)


def plain_times(timeline: Timeline, series: Ints, report: Report) -> np.ndarray:
    """Times without a zone: local dates for daily bars, else UTC where the offsets are known.

    ``series`` tells apart the rows of a long table.
    """
    stamps = timeline.times
    if not isinstance(stamps, Stamps):
        return stamps
    column = timeline.columns[0]
    days, clock = np.divmod(stamps.local, DAY)
    zoned = stamps.offset != NO_ZONE
    if not clock.any():
        return stamps.local.view("M8[us]")
    if _is_daily(days, clock, series):
        in_utc = zoned.all() and not stamps.offset.any()
        if in_utc and (eve := _eves(days, clock)).any():
            report.note(
                "one row a day, late on Sunday to Thursday in UTC, so each is taken for midnight "
                "further east and dated the next day."
            )
            return ((days + eve) * DAY).view("M8[us]")
        report.note(
            "one row a day, so the time of day is dropped"
            + (" and the dates are those of UTC." if in_utc else ".")
        )
        return (days * DAY).view("M8[us]")
    if not zoned.any():
        return stamps.local.view("M8[us]")
    if not zoned.all():
        cell = int((zoned != zoned[0]).argmax())
        raise report.error(
            f"only some times have a UTC offset: compare {quoted(column.text(0))} and "
            f"{quoted(column.text(cell))}. Give all of them one, or none.",
            column.line(cell),
        )
    if stamps.offset.any():
        report.note("times are converted to UTC.")
    return (stamps.local - stamps.offset).view("M8[us]")


def _eves(days: Ints, clock: Ints) -> Bools:
    """The UTC times that stand for the start of the next day, as the days of the week show."""
    late = (clock >= 13 * 3600 * SECOND) & (clock % (1800 * SECOND) == 0)
    thursday, friday, saturday, sunday = np.bincount(days[late] % 7, minlength=7)[:4]
    return late & bool(thursday and sunday and not friday and not saturday)


def _is_daily(days: Ints, clock: Ints, series: Ints) -> bool:
    """Whether each series has one time a day, and keeps to a few times of day."""
    if ((np.diff(days) == 0) & (np.diff(series) == 0) & (np.diff(clock) != 0)).any():
        return False
    rows = pd.DataFrame({"series": series, "day": days, "clock": clock}).drop_duplicates()
    if rows.duplicated(["series", "day"]).any():
        return False
    return bool(2 * rows.duplicated(["series", "clock"]).sum() >= len(rows))


def _time_column(columns: list[Column], options: Options, report: Report) -> Column | None:
    named = [column for column in columns if words.names_time(column.header)]
    named = [column for column in named if column_kind(column) is not Kind.MISSING]
    named.sort(key=lambda column: words.key(column.header) not in words.DATES)
    for column in named:
        if column_kind(column) is Kind.DATE:
            return column
    for column in named:
        if words.key(column.header) in words.DATES - {"data"}:
            return column
    for column in columns:
        if column_kind(column) is Kind.DATE:
            return column
    named = [
        column for column in named if len(columns) > 1 and not _is_namesake(column, options, report)
    ]
    if named:
        return min(named, key=lambda column: words.key(column.header) not in words.YEARS)
    for column in columns:
        kind = column_kind(column)
        if kind is Kind.CLOCK or (kind is Kind.TEXT and _resembles_dates(column)):
            raise not_a_time(column, 0, report)
    numeric = [column for column in columns if column_kind(column) is Kind.NUMBER]
    if len(numeric) > 1 and all(set(shape.strip()) == {"9"} for shape in numeric[0].shapes):
        values = parse_numbers(numeric[0], Marks(".", ()), report)
        if looks_like_times(values, words.key(numeric[0].header) not in words.COUNTERS):
            report.note(f"{numeric[0].title!r} is taken for the time.")
            return numeric[0]
    return None


def _is_namesake(column: Column, options: Options, report: Report) -> bool:
    """Whether numbers under "Data", or under a ticker such as T or MO, are no times."""
    key = words.key(column.header)
    if column_kind(column) is not Kind.NUMBER or (len(key) > 3 and key != "data"):
        return False
    if key == "data":
        return not all(shape.strip() in ("9" * 5, "9" * 8) for shape in column.shapes)
    if not key.isascii() or all(shape.strip().isdigit() for shape in column.shapes):
        return False
    steps = np.diff(parse_numbers(column, Marks(options.decimal, ()), report))
    return not ((steps > 0).all() or (steps < 0).all())


def _resembles_dates(column: Column) -> bool:
    """Dates that we cannot read must not be skipped as text: the rows may be newest first."""
    dated = (
        re.search("9999|9[^9]+9", shape) and re.search(r"\W", shape.strip())
        for shape in column.shapes
    )
    return words.key(column.header) not in words.ANY_LABEL and all(dated)


def _complete_numbers(column: Column, options: Options, report: Report) -> Floats:
    values = parse_numbers(column, Marks(options.decimal, ()), report)
    if np.isnan(values).any():
        raise not_a_time(column, int(np.isnan(values).argmax()), report)
    return values


def _month_and_day(columns: list[Column]) -> list[Column]:
    parts = []
    for names in (words.MONTHS, words.DAYS):
        found = [column for column in columns if words.key(column.header) in names]
        if not found:
            break
        parts.append(found[0])
    return parts


def _from_parts(parts: list[Column], options: Options, report: Report) -> Stamps:
    values = np.ones((3, parts[0].rows.size))
    values[: len(parts)] = [_complete_numbers(part, options, report) for part in parts]
    whole = values.clip(0, 9999).astype(np.int64)
    date = civil_days(*whole)
    if not (valid := date.valid & (whole == values).all(0)).all():
        cell = int(valid.argmin())
        text = quoted("-".join(part.text(cell) for part in parts))
        raise report.error(f"{text} is not a date. Correct the row.", parts[0].line(cell))
    return Stamps(date.days * DAY, np.full(valid.size, NO_ZONE))


def _clock_column(columns: list[Column], dates: Column) -> Column | None:
    for column in columns:
        named = words.key(column.header) in words.CLOCKS | words.HOURS
        if not named and column.position != dates.position + 1:
            continue
        kind = column_kind(column)
        digits = all(shape.strip().isdigit() and len(shape.strip()) <= 6 for shape in column.shapes)
        if kind is Kind.CLOCK or (named and digits):
            return column
    return None


def _with_clock(stamps: Stamps, column: Column, options: Options, report: Report) -> Stamps:
    clock, offset = np.full_like(stamps.local, -1), stamps.offset.copy()
    if column_kind(column) is Kind.CLOCK:
        for shape, cells, block in column.blocks():
            if match := CLOCK.match(shape, len(shape) - len(shape.lstrip())):
                clock[cells], offset[cells] = clock_times(match, block)
    else:
        numbers = _complete_numbers(column, options, report).astype(np.int64)
        digits = max(len(shape.strip()) for shape in column.shapes)
        numbers *= 100 ** (3 - (digits + 1) // 2)
        hour, minute, second = numbers // 10_000, numbers // 100 % 100, numbers % 100
        valid = (numbers <= 240_000) & (minute < 60) & (second < 60)
        clock[valid] = ((hour * 3600 + minute * 60 + second) * SECOND)[valid]
    if (clock < 0).any():
        raise not_a_time(column, int(clock.argmin()), report)
    return Stamps(stamps.local + clock, offset)
