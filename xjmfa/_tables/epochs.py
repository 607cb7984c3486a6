"""Times that are written as bare numbers."""

import numpy as np

from xjmfa._tables import words
from xjmfa._tables.dates import DAY, NO_ZONE, SECOND, Stamps, civil_days, not_a_time
from xjmfa._tables.grid import Column, Floats, Ints
from xjmfa._tables.request import Report, quoted

# A spreadsheet's day number for 1970-01-01.
SERIAL_1970 = 25_569
# Each unit in microseconds, with the size below which a column is in it. 1e11 s is the year 5138.
EPOCH_UNITS = ((1e11, SECOND), (1e14, 1000), (1e17, 1), (1e19, 0.001))


def number_stamps(values: Floats, column: Column, report: Report) -> Stamps | None:
    """The times that the numbers stand for, or None if they only count steps."""
    key, parts = words.key(column.header), set(words.tokens(column.header))
    low, high = values.min(), np.abs(values).max()
    if high >= 1e19:
        raise not_a_time(column, int(np.abs(values).argmax()), report)
    whole = values.astype(np.int64)
    says_date = key in words.DATES or "date" in parts
    if (whole == values).all():
        middle = np.sort(whole)[whole.size // 2]
        for digits in (4, 6, 8, 12, 14):
            named = digits > 6 or not key or says_date or key in words.YEARS | words.MONTHS
            if named and 1500 <= middle // 10 ** (digits - 4) < 2200:
                local, valid = _compact(whole, digits)
                if valid.all():
                    return _naive(local)
                if digits <= 8 or valid.mean() > 0.9:
                    raise not_a_time(column, int(valid.argmin()), report)
    if np.median(np.abs(values)) >= 1e8 or (high >= 1e6 and (key in words.EPOCHS or says_date)):
        return _epoch(values, column, report)
    if 10_000 <= np.median(values) < 80_000 and (says_date or key in words.DAYS or not key):
        if low < 61 or high >= 110_000:
            raise not_a_time(column, int(values.argmin() if low < 61 else values.argmax()), report)
        report.note(f"{column.title!r} is read as a spreadsheet's day numbers, from 1900.")
        return _naive(np.round((values - SERIAL_1970) * 86_400).astype(np.int64) * SECOND)
    if says_date and low > 1:
        raise not_a_time(column, 0, report)
    return None


def looks_like_times(values: Floats, named: bool) -> bool:
    """Whether a first column holds times, though no header says so."""
    whole = np.nan_to_num(values).clip(-1e18, 4e18).astype(np.int64)
    if (whole != values).any() or whole.size < 2:
        return False
    if whole.min() >= 15_000_101 and whole.max() < 22_000_000:
        return bool(_compact(whole, 8)[1].mean() > 0.9)
    steps = np.diff(whole)
    if named or not steps.any() or min((steps < 0).mean(), (steps > 0).mean()) > 0.05:
        return False
    if whole.min() >= 150_001 and whole.max() < 220_000:
        return bool(_compact(whole, 6)[1].all())
    if whole.min() >= 10_000 and whole.max() < 80_000:
        # Day numbers skip weekends, and the row labels of a slice do not.
        return bool(np.median(np.abs(steps)) == 1 and (steps != 1).any() and whole.size >= 5)
    return any(3e8 <= np.median(whole) / 1000**k < 4e9 for k in range(4))


def _naive(local: Ints) -> Stamps:
    return Stamps(local, np.full(local.size, NO_ZONE))


def _compact(numbers: Ints, digits: int) -> tuple[Ints, np.ndarray]:
    """Numbers that spell the first ``digits`` of yyyymmddhhmmss, and which of them are valid."""
    padded = numbers.clip(0, 10**digits) * 10 ** (14 - digits)
    month, day, hour, minute, second = (padded // 100**k % 100 for k in range(4, -1, -1))
    date = civil_days(padded // 10**10, month + (digits < 6), day + (digits < 8))
    clock = (hour * 3600 + minute * 60 + second) * SECOND
    return date.days * DAY + clock, date.valid & (hour < 24) & (minute < 60) & (second < 60)


def _epoch(values: Floats, column: Column, report: Report) -> Stamps:
    for shape, cells in column.shapes.items():
        if "e" in shape.lower() and shape.count("9") < 12:
            raise report.error(
                f"the time {quoted(column.text(cells[0]))} has lost digits, as happens in a "
                "spreadsheet. Use the file as it was downloaded.",
                column.line(cells[0]),
            )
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
        cell = int((~odd if strays and odd.mean() > 0.5 else odd).argmax())
        raise report.error(
            f"the time {quoted(column.text(cell))} is far from the rest of {column.title!r} or "
            "from any likely date. Write all times in one unit, such as seconds since 1970.",
            column.line(cell),
        )
    return Stamps(local, np.zeros_like(local))
