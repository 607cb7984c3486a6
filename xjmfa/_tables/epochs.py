"""Times that are written as bare numbers."""

import numpy as np

from xjmfa._core.arrays import Bools, Floats, Ints
from xjmfa._tables import words
from xjmfa._tables.dates import DAY, SECOND, Stamps, civil_days, not_a_time
from xjmfa._tables.grid import Column

# A spreadsheet's day number for 1970-01-01.
SERIAL_1970 = 25_569
# Each unit in microseconds, with the size below which a column is in it. 1e11 s is the year 5138.
EPOCH_UNITS = ((1e11, SECOND), (1e14, 1000), (1e17, 1), (1e19, 0.001))


def number_stamps(values: Floats, column: Column) -> Stamps | None:
    """The times that the numbers stand for, or None if they only count steps."""
    key, low, high = column.key, values.min(), np.abs(values).max()
    if high >= 1e19:
        raise not_a_time(column, np.abs(values).argmax())
    says_date = key in words.DATES or "date" in words.tokens(column.header)
    if (values == np.round(values)).all():
        whole = values.astype(np.int64)
        ordered = np.sort(whole)
        if low < (2 if says_date else 1000) and high < 1e6 and (np.diff(ordered) < 1000).all():
            return None  # a count, though it may run through numbers that could be years or days
        for digits in (4, 6, 7, 8, 10, 12, 14):
            named = digits > 7 or not key or says_date or key in words.YEARS | words.MONTHS
            if named and 1500 <= ordered[whole.size // 2] // 10 ** (digits - 4) < 2200:
                local, valid = _compact(whole, digits)
                # Seconds since 1970 have ten digits too, and a few of them may spell an hour.
                if digits == 10 and (key in words.EPOCHS or low < 1.8e9):
                    break
                if valid.all():
                    return Stamps(local)
                if digits <= 8 or valid.mean() > 0.9:
                    raise not_a_time(column, valid.argmin())
    elif low > 1500 and high < 2200 and np.allclose(values * 100, np.round(values * 100), 0, 1e-6):
        local, valid = _compact(np.round(values * 100).astype(np.int64), 6)
        if valid.all():
            column.request.note(f"{column.title!r} is read as year.month.")
            return Stamps(local)
    if np.median(np.abs(values)) >= 1e8 or (high >= 1e6 and (key in words.EPOCHS or says_date)):
        return _epoch(values, column)
    if 10_000 <= np.median(values) < 80_000 and (says_date or key in words.DAYS or not key):
        if low < 61 or high >= 110_000:
            raise not_a_time(column, values.argmin() if low < 61 else values.argmax())
        column.request.note(f"{column.title!r} is read as a spreadsheet's day numbers, from 1900.")
        return Stamps(np.round((values - SERIAL_1970) * 86_400).astype(np.int64) * SECOND)
    if says_date and low > 1 and not is_decimal_year(values):
        raise not_a_time(column, 0)
    return None


def is_decimal_year(values: Floats) -> bool:
    """Whether numbers like 1984.042 rise through the years in nearly even steps."""
    steps = np.diff(values)
    if steps.size < 4 or not (values.min() > 1500 and values.max() < 2200 and steps.min() > 0):
        return False
    return bool(steps.min() <= 1 and (np.abs(steps / np.median(steps) - 1) < 0.4).mean() > 0.95)


def looks_like_times(values: Floats, named: bool) -> bool:
    """Whether a first column holds times, though no header says so."""
    whole = np.nan_to_num(values).clip(-1e18, 4e18).astype(np.int64)
    if (whole != values).any() or whole.size < 2:
        return False
    if whole.min() >= 15_000_101 and whole.max() < 22_000_000:
        return bool(_compact(whole, 8)[1].mean() > 0.9)
    steps = np.diff(whole)
    if not steps.any() or min((steps < 0).mean(), (steps > 0).mean()) > 0.1:
        return False
    if 150_001 <= whole[0] < 220_000 and (not named or np.median(np.abs(steps)) == 1):
        return bool(_compact(whole, 6)[1].mean() > 0.7)
    if whole.min() >= 1.8e9 and any(_compact(whole, n)[1].all() for n in (10, 12, 14)):
        return True
    if named:
        return False
    if whole.min() >= 10_000 and whole.max() < 80_000:
        # Day numbers skip weekends, and the row labels of a slice do not.
        return bool(np.median(np.abs(steps)) == 1 and (steps != 1).any() and whole.size >= 5)
    return any(3e8 <= np.median(whole) / 1000**k < 4e9 for k in range(4))


def _compact(numbers: Ints, digits: int) -> tuple[Ints, Bools]:
    """Numbers that spell the first ``digits`` of yyyymmddhhmmss, or yyyyddd; and which do."""
    if digits == 7:
        year, day = np.divmod(numbers, 1000)
        start, end = (civil_days(year, np.array(m), np.array(d)) for m, d in ((1, 1), (12, 31)))
        days = start.days + day - 1
        return days * DAY, start.valid & (day > 0) & (days <= end.days)
    padded = numbers.clip(0, 10**digits) * 10 ** (14 - digits)
    month, day, hour, minute, second = (padded // 100**k % 100 for k in range(4, -1, -1))
    date = civil_days(padded // 10**10, month + (digits < 6), day + (digits < 8))
    clock = (hour * 3600 + minute * 60 + second) * SECOND
    return date.days * DAY + clock, date.valid & (hour < 24) & (minute < 60) & (second < 60)


def _epoch(values: Floats, column: Column) -> Stamps:
    for shape, cells in column.shapes.items():
        if "e" in shape.lower() and shape.count("9") < 12:
            fault = "has lost digits, as happens in a spreadsheet."
            raise column.error(cells[0], f"{fault} Use the file as it was downloaded.")
    sizes = np.abs(values)
    unit = next(unit for limit, unit in EPOCH_UNITS if sizes.max() < limit)
    local = np.round(values * unit).astype(np.int64)
    # In a finer unit than its own, a time falls in January 1970, far from all the others.
    near_1970 = np.abs(local) < 40 * DAY
    strays = (
        near_1970.any() and not near_1970.all() and np.abs(local[~near_1970]).min() > 3650 * DAY
    )
    odd = near_1970 if strays else np.abs(local) > 84_000 * DAY
    if odd.any():
        cell = (~odd if strays and odd.mean() > 0.5 else odd).argmax()
        remedy = "Write all times in one unit, such as seconds since 1970."
        raise column.error(cell, f"is far from the rest or from any likely date. {remedy}")
    return Stamps(local, 0)
