"""Times that are spread over several columns: year, month, day, hour and so on."""

import numpy as np

from xjmfa._core.arrays import Bools, Floats
from xjmfa._tables import words
from xjmfa._tables.dates import DAY, SECOND, Stamps, clock_times, full_years, not_a_time
from xjmfa._tables.grid import Column
from xjmfa._tables.kinds import Kind
from xjmfa._tables.numbers import peek_numbers
from xjmfa._tables.spellings import CLOCK

NAMES = {
    "year": words.YEARS,
    "month": words.MONTHS | {"mm", "mon", "mn", "mth"},
    "quarter": {"quarter", "qtr"},
    "day": words.DAYS | {"dd", "da"},
    "day of year": words.DAYS_OF_YEAR | words.DAYS,
    "hour": words.HOURS | words.CLOCKS,
    "minute": {"minute", "min", "mm", "mn", "mi"},
    "second": {"second", "sec", "ss"},
}
FINER = {"year": ["month", "day of year", "quarter"], "month": ["day"], "day": ["hour"]}
FINER |= {"day of year": ["hour"], "hour": ["minute"], "minute": ["second"]}
# The calendar unit that a part counts within, and its own.
UNITS = {"month": "YM", "quarter": "YM", "day": "MD", "day of year": "YD"}


def start_with_years(column: Column) -> Stamps:
    years = np.nan_to_num(peek_numbers(column))
    if {shape.strip() for shape in column.shapes} == {"99"}:
        years = full_years(years.astype(np.int64)).astype(float)
        column.request.note(f"two-digit years are read as {years.min():g} to {years.max():g}.")
    if not (valid := (years >= 1000) & (years < 3000) & (years % 1 == 0)).all():
        raise not_a_time(column, valid.argmin())
    return Stamps((years - 1970).astype(np.int64).astype("M8[Y]").astype("M8[us]").view(np.int64))


def add_listed(
    stamps: Stamps, part: str, columns: list[Column], strict: bool
) -> tuple[Stamps, int]:
    """``stamps``, known down to ``part``, with the next ``columns`` added; and how many were.

    Unless ``strict``, a column is added only if it fits and rows still share their times.
    """
    parts: list[str] = []
    for k, column in enumerate(columns):
        if not strict and (np.diff(stamps.local) == 0).mean() < 0.2:
            break
        part = _next_part(stamps, part, column, columns[k + 1 :])
        finer, valid = _add(stamps, part, column)
        if strict and not valid.all():
            raise not_a_time(column, valid.argmin())
        if not valid.all():
            break
        stamps, parts = finer, [*parts, part]
    return stamps, len(parts)


def add_named(
    stamps: Stamps, part: str, last: Column, columns: list[Column]
) -> tuple[Stamps, list[Column]]:
    """``stamps``, known down to ``part`` from ``last``, with the parts that headers name."""
    for finer_part in FINER.get(part, []):
        for column in columns:
            is_next = column.position == last.position + 1
            is_clock = finer_part == "hour" and is_next and column.kind is Kind.CLOCK
            named = column.key in NAMES[finer_part] and column.kind is not Kind.MISSING
            if not (is_clock or named) or (column.key in ("mm", "min") and not is_next):
                continue
            finer, valid = _add(stamps, finer_part, column)
            if finer_part in UNITS or column.kind is Kind.CLOCK or _is_clock(column, stamps, valid):
                if not valid.all():
                    raise not_a_time(column, valid.argmin())
                rest = [other for other in columns if other is not column]
                stamps, used = add_named(finer, finer_part, column, rest)
                return stamps, [column, *used]
    return stamps, []


def _is_clock(column: Column, stamps: Stamps, valid: Bools) -> bool:
    """Whether numbers are times of day. HR may be a heart rate, and Min a temperature."""
    values, repeats = peek_numbers(column), np.unique(stamps.local).size < stamps.local.size
    if column.is_whole and column.key not in ("hr", "min"):
        return bool(valid.all() or (repeats and valid.mean() > 0.5))
    is_pulse = column.key == "hr" and 24 < values.max() < 300
    return bool(valid.all() and not is_pulse and (repeats or (values == values[0]).all()))


def _next_part(stamps: Stamps, part: str, column: Column, later: list[Column]) -> str:
    """The part that a column holds by its header, or else by its place and its values."""
    options = FINER.get(part, [""])
    if named := [option for option in options if column.key in NAMES.get(option, ())]:
        return named[0]
    if part != "year" or column.kind is Kind.TEXT:
        return options[0]
    values, several_years = peek_numbers(column), stamps.local.min() < stamps.local.max()
    if values.max() > 12:
        return "" if several_years and values.max() <= 53 else "day of year"  # weeks, perhaps
    if later and (np.diff(values) == 0).mean() > 0.5:
        following = peek_numbers(later[0])
        if following.min() == 0 or (following.max() == 24 and values.max() > values.min()):
            return "day of year"  # of early January, since hours follow
    return "quarter" if several_years and values.max() == 4 else "month"


def _add(stamps: Stamps, part: str, column: Column) -> tuple[Stamps, Bools]:
    """The finer stamps, and the rows in which the column holds such a part."""
    if part == "hour" and column.kind is Kind.CLOCK:
        clock = np.full_like(stamps.local, -1)
        offset = np.full_like(clock, stamps.offset)
        for shape, cells in column.shapes.items():
            if match := CLOCK.match(shape, len(shape) - len(shape.lstrip())):
                clock[cells], offset[cells] = clock_times(match, column.characters[cells])
        return Stamps(stamps.local + clock, offset), clock >= 0
    values = np.nan_to_num(_numbers(column, part), nan=-1).clip(-1, 1e6)
    if part in UNITS:
        outer, inner = (f"M8[{unit}]" for unit in UNITS[part])
        start = stamps.local.view("M8[us]").astype(outer)
        moved = start.astype(inner) + (values.astype(np.int64) - 1) * (
            3 if part == "quarter" else 1
        )
        valid = (moved.astype(outer) == start) & (values % 1 == 0)
        return Stamps(moved.astype("M8[us]").view(np.int64)), valid
    digits = max(len(shape.strip()) for shape in column.shapes)
    if part == "hour" and column.is_whole and digits > 2:  # hhmm or hhmmss
        hour, rest = np.divmod(values * (100 if digits < 5 else 1), 10_000)
        minute, second = np.divmod(rest, 100)
        clock = (hour * 3600 + minute * 60 + second) * SECOND
        valid = (minute < 60) & (second < 60) & (clock <= DAY)
    else:
        clock = values * {"hour": 3600, "minute": 60}.get(part, 1) * SECOND
        valid = (values >= 0) & (values <= 24 if part == "hour" else values < 60) & bool(part)
    return Stamps(stamps.local + np.round(clock).astype(np.int64), stamps.offset), valid


def _numbers(column: Column, part: str) -> Floats:
    if part != "month" or column.kind is not Kind.TEXT:
        return peek_numbers(column)
    codes, names = column.labels
    return np.array([words.month_number(name) for name in names], float)[codes]
