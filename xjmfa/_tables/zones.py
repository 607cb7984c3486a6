"""From local stamps to the times on which series from different zones line up."""

import numpy as np
import pandas as pd

from xjmfa._core.arrays import Bools, Ints
from xjmfa._tables.dates import DAY, NO_ZONE, SECOND, Stamps
from xjmfa._tables.grid import Column
from xjmfa._tables.request import quoted


def plain_times(stamps: Stamps, series: Ints, column: Column) -> Ints:
    """Microseconds without a zone: local dates for daily bars, else UTC where offsets are known.

    ``series`` tells apart the rows of a long table.
    """
    days, clock = np.divmod(stamps.local, DAY)
    zoned = np.atleast_1d(stamps.offset) != NO_ZONE
    if not clock.any():
        return stamps.local
    if _is_daily(days, clock, series):
        in_utc = not np.any(stamps.offset)
        if in_utc and (eve := _starts_next_day(days, clock)).any():
            column.request.note(
                "one row a day, late on Sunday to Thursday in UTC, so each is taken for midnight "
                "further east and dated the next day."
            )
            return (days + eve) * DAY
        dates = " and the dates are those of UTC" if in_utc else ""
        column.request.note(f"one row a day, so the time of day is dropped{dates}.")
        return days * DAY
    if not zoned.any():
        return stamps.local
    if not zoned.all():
        fault = f"is unlike {quoted(column.text(0))}: only some times have a UTC offset."
        raise column.error((zoned != zoned[0]).argmax(), f"{fault} Give all of them one, or none.")
    if np.any(stamps.offset):
        column.request.note("times are converted to UTC.")
    return stamps.local - stamps.offset


def _starts_next_day(days: Ints, clock: Ints) -> Bools:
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
