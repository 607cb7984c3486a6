"""A column of written dates, read in one order of day, month and year."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Bools, Ints
from xjmfa._tables.grid import Bytes, Column, integers
from xjmfa._tables.request import quoted
from xjmfa._tables.spellings import ZONES, Spelling, date_spelling, digit_places

SECOND = 10**6
DAY = 86_400 * SECOND
NO_ZONE = np.iinfo(np.int64).min
OTHER_TIME = (
    "If the times are in other columns, list them from the year down with `time=`; "
    '`time="none"` numbers the rows instead.'
)


@dataclass(frozen=True)
class Stamps:
    """Microseconds since 1970 on the local clock, and that clock's lead on UTC or NO_ZONE."""

    local: Ints
    offset: Ints | int = NO_ZONE


@dataclass(frozen=True)
class Reading:
    """Days since 1970 under one order of the fields."""

    days: Ints
    valid: Bools

    @property
    def step(self) -> float:
        steps = np.abs(np.diff(self.days[self.valid]))
        return float(np.median(steps[steps > 0])) if steps.any() else np.inf


def parse_dates(column: Column) -> Stamps:
    size, dayfirst = column.rows.size, column.request.dayfirst
    fields = np.ones((3, size), np.int64)
    clock, offset = np.zeros(size, np.int64), np.full(size, NO_ZONE)
    short_year = np.zeros(size, bool)
    orders: dict[str, int] = {}
    precisions: dict[int, int] = {}
    for shape, cells in column.shapes.items():
        found, block = date_spelling(shape), column.characters[cells]
        if found is None:
            raise not_a_time(column, cells[0])
        order, fields[:, cells] = _fields(found, block)
        orders.setdefault(order, cells[0])
        precisions.setdefault(len(found.fields) + bool(found.month), cells[0])
        short_year[cells] = "y" not in found.order
        if found.clock:
            clock[cells], offset[cells] = clock_times(found.clock, block)
    if len(precisions) > 1:  # a date that has lost its day would pass for the first of the month
        raise not_a_time(column, precisions[min(precisions)])
    if len(orders) > 1:
        # A spreadsheet in another locale converts only the dates that it can swap.
        first, other = list(orders.values())[:2]
        doubt = f"is unlike {quoted(column.text(first))}, so day and month may be swapped in some."
        raise column.error(other, f"{doubt} Export the dates again in one form.")
    (order,) = orders
    options = _options(order, short_year, dayfirst)
    reading = _choose({option: _read(fields, option, short_year) for option in options}, column)
    if not (valid := reading.valid & (clock >= 0)).all():
        raise not_a_time(column, int(valid.argmin()), ordered=order == "??y")
    if short_year.any():
        first, last = np.array([reading.days.min(), reading.days.max()], "M8[D]").astype("M8[Y]")
        column.request.note(f"two-digit years are read as {first} to {last}.")
    return Stamps(reading.days * DAY + clock, offset)


def civil_days(year: Ints, month: Ints, day: Ints) -> Reading:
    valid = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 1)
    starts = np.arange("1000-01", "3000-02", dtype="M8[M]").astype("M8[D]").view(np.int64)
    months = ((year - 1000) * 12 + month - 1) * valid
    days = starts[months] + day - 1
    return Reading(days, valid & (days < starts[months + 1]))


def clock_times(match: re.Match[str], block: Bytes) -> tuple[Ints, Ints]:
    """Microseconds since midnight, or -1 where there is no such time, and the offsets."""

    def part(name: str, most: int = 2) -> Ints:
        return integers(block, digit_places(match.string, match.span(name))[:most])

    hour, minute, second = part("hour"), part("minute"), part("second")
    valid = (minute < 60) & (second < 60) & (part("zone_hour") < 15) & (part("zone_minute") < 60)
    if match["half"]:
        valid &= hour <= 12
        hour = hour % 12 + 12 * (match["half"] in "Pp")
    fraction = part("fraction", 6) * 10 ** max(0, 6 - len(match["fraction"] or ""))
    clock = (hour * 3600 + minute * 60 + second) * SECOND + fraction
    offset = (part("zone_hour") * 60 + part("zone_minute")) * (-60 if match["sign"] == "-" else 60)
    if not match["sign"]:
        offset += ZONES.get(match["zone"], 0) * 3600
    offset = offset * SECOND if match["zone"] or match["sign"] else np.full_like(offset, NO_ZONE)
    return np.where(valid & (clock <= DAY), clock, -1), offset


def not_a_time(column: Column, cell: int | np.integer, ordered: bool = False) -> Exception:
    fault = "is not a date or time" if column.text(cell) else "is empty"
    if ordered:
        dayfirst = column.request.dayfirst
        order = "in the order of the rest" if dayfirst is None else f"with `dayfirst={dayfirst}`"
        return column.error(cell, f"{fault} {order}. Correct the row, or check `dayfirst=`.")
    remedy = f"Correct the row; if another table starts here, cut the file before it. {OTHER_TIME}"
    return column.error(cell, f"{fault}. {remedy}")


def _fields(found: Spelling, block: Bytes) -> tuple[str, list[Ints]]:
    """Three fields and their order, which is year, month, day wherever the shape settles it."""
    numbers = [integers(block, places) for places in found.fields]
    month = np.full(len(block), found.month or 1)
    if found.order == "??":
        return "?m?", [numbers[0], month, numbers[1]]
    if "?" in found.order:
        return "??y", numbers
    parts = dict(zip(found.order, numbers, strict=True))
    if "q" in parts:
        month = 3 * parts["q"] - 2
    return "ymd", [parts["y"], parts.get("m", month), parts.get("d", np.ones_like(month))]


def _options(order: str, short_year: Bools, dayfirst: bool | None) -> list[str]:
    if order == "ymd":
        return [order]
    if dayfirst:
        return ["dmy"]
    options = ["dmy"] if order == "?m?" else ["dmy", "mdy"] if dayfirst is None else ["mdy"]
    return [*options, "ymd"] if short_year.all() else options


def _read(fields: Ints, order: str, short_year: Bools) -> Reading:
    year, month, day = (fields[order.index(part)] for part in "ymd")
    if short_year.any():
        year = np.where(short_year, full_years(year % 100), year)
    return civil_days(year, month, day)


def full_years(years: Ints) -> Ints:
    """The latest years that are not after next year; rows in order may span centuries."""
    latest = datetime.date.today().year + 1
    steps = (np.diff(years, prepend=years[0]) + 50) % 100 - 50
    if np.abs(steps).max() <= 10 and (steps.min() >= 0 or steps.max() <= 0):
        running = years[0] + steps.cumsum()
        return running + (latest - running.max()) // 100 * 100
    return latest - (latest - years) % 100


def _choose(readings: dict[str, Reading], column: Column) -> Reading:
    if len(readings) > 1 and "ymd" in readings:
        # Almost any 31/01/24 can also be read year first, but then its rows are years apart.
        year_first = readings.pop("ymd")
        rivals = [other for other in readings.values() if other.valid.mean() >= 0.5]
        if year_first.valid.mean() > 0.5 and all(year_first.step < r.step for r in rivals):
            alone_in_order = _is_in_order(year_first) and not any(map(_is_in_order, rivals))
            if column.request.dayfirst is False or not rivals or alone_in_order:
                return year_first
            remedy = "Set `dayfirst=False` if it does, or `dayfirst=True` if the day is first."
            raise column.error(0, f"may start with the year. {remedy}")
    fitting = [reading for reading in readings.values() if reading.valid.all()]
    if len(fitting) > 1 and (differs := fitting[0].days != fitting[1].days).any():
        doubt = "may start with the day or the month, and no other date tells."
        raise column.error(differs.argmax(), f"{doubt} Set `dayfirst=True` or `dayfirst=False`.")
    return max(readings.values(), key=lambda reading: np.count_nonzero(reading.valid))


def _is_in_order(reading: Reading) -> bool:
    steps = np.diff(reading.days)
    return bool(reading.valid.all() and ((steps >= 0).all() or (steps <= 0).all()))
