"""Rolling windows, as ranges of positions on a sorted time axis."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import cftime
import numpy as np
import pandas as pd

from xjmfa._arguments import is_whole
from xjmfa._core.arrays import Ints
from xjmfa._errors import XjmfaError
from xjmfa._input.axis import is_calendar
from xjmfa._wording import label_text

DAY = 86_400
MEAN_MONTH = 2_629_800
MONTHS = {"Y": 12, "M": 1}
SECONDS = {"W": 7 * DAY, "D": DAY, "h": 3600, "min": 60, "s": 1}
# The last calendar window may lack this share of its length: data seldom end on an anniversary.
SHORTFALL = 0.01


@dataclass(frozen=True)
class Windows:
    """Window k covers the positions from ``starts[k]`` up to, but not including, ``stops[k]``."""

    starts: Ints
    stops: Ints
    window: int | str | None = None
    step: int | str | None = None

    @property
    def length(self) -> float:
        """The median number of time labels in a window."""
        return float(np.median(self.stops - self.starts))


@dataclass(frozen=True)
class _Span:
    """A length of time; one of the two fields is zero."""

    months: int
    seconds: int

    @property
    def nominal(self) -> int:
        return self.months * MEAN_MONTH + self.seconds


def make_windows(index: pd.Index, window: int | str | None, step: int | str | None) -> Windows:
    """The windows of a user's ``window`` and ``step`` on ``index``."""
    if window is None:
        if step is not None:
            raise XjmfaError("`step=` moves a rolling window, so it needs `window=` too.")
        return Windows(np.array([0]), np.array([len(index)]))
    span, stride = _parse("window", window), None if step is None else _parse("step", step)
    if isinstance(span, int) and not isinstance(stride, _Span):
        if span > len(index):
            raise _too_long(span, f"has {len(index):,} samples")
        stride = stride or max(1, span // 10)
        starts = np.arange(0, len(index) - span + 1, min(stride, len(index)))
        return Windows(starts, starts + span, span, stride)
    if isinstance(span, int) or isinstance(stride, int):
        raise XjmfaError(
            f"`window={window!r}` and `step={step!r}` must both count samples or both be lengths "
            "of time."
        )
    if not is_calendar(index):
        raise XjmfaError(
            f"`window={window!r}` needs dates, but the time axis has none. "
            "Give a count of samples, such as `window=2500`."
        )
    step = step or _default_step(span)
    starts, stops = _calendar_windows(index, span, _parse_span("step", str(step)))
    if not len(starts):
        raise _too_long(window, f"runs from {label_text(index[0])} to {label_text(index[-1])}")
    return Windows(starts, stops, window, step)


def _too_long(window: int | str, extent: str) -> XjmfaError:
    return XjmfaError(
        f"`window={window!r}` is longer than the data, which {extent}. "
        "Shorten it, or leave it out to analyse the whole sample."
    )


def _parse(name: str, value: Any) -> int | _Span:
    return int(value) if is_whole(value) and value > 0 else _parse_span(name, value)


def _parse_span(name: str, value: Any) -> _Span:
    pattern = r"\s*0*([1-9]\d{0,11})\s*(Y|M|W|D|h|min|s)\s*"
    match = re.fullmatch(pattern, value) if isinstance(value, str) else None
    if not match:
        raise XjmfaError(
            f"`{name}=` must be a positive whole number of samples, or of Y, M, W, D, h, min or s "
            f"as in '10Y', not {value!r}."
        )
    count, unit = int(match[1]), match[2]
    return _Span(count * MONTHS.get(unit, 0), count * SECONDS.get(unit, 0))


def _default_step(window: _Span) -> str:
    """A tenth of the window, rounded down to the largest unit that leaves one."""
    if window.months >= 10:
        return f"{window.months // 10}M"
    tenth = window.nominal // 10
    return f"{tenth // DAY}D" if tenth >= DAY else f"{max(1, tenth)}s"


def _add_months(time: Any, months: int) -> Any:
    year, month = divmod(time.year * 12 + time.month - 1 + months, 12)
    first = time.replace(year=year, month=month + 1, day=1)
    return first + timedelta(days=min(time.day, first.daysinmonth) - 1)


def _clock(index: pd.Index) -> tuple[Any, Ints, float]:
    """The first time (as cftime), each label in whole seconds from it, and the data's end.

    Windows begin and end whole seconds from the first time, so the floor loses nothing.
    """
    if isinstance(index, pd.DatetimeIndex):
        whole = index.values.astype("datetime64[s]")
        fraction = (index.values - whole) / np.timedelta64(1, "s")
        first = pd.Timestamp(whole[0])
        fields = first.year, first.month, first.day, first.hour, first.minute, first.second
        origin = cftime.datetime(*fields, calendar="proleptic_gregorian")
        seconds = (whole - whole[0]).astype(np.int64) - (fraction < fraction[0])
        exact = (whole - whole[0]).astype(np.int64) + (fraction - fraction[0])
    else:
        origin = index[0]
        exact = np.array([(time - origin).total_seconds() for time in index])
        seconds = np.floor(exact).astype(np.int64)
    return origin, seconds, exact[-1] + (np.median(np.diff(exact)) if len(exact) > 1 else 0)


def _calendar_windows(index: pd.Index, window: _Span, step: _Span) -> tuple[Ints, Ints]:
    origin, seconds, end = _clock(index)
    if window.nominal > 2 * end:
        return seconds[:0], seconds[:0]

    def bound(k: int, extra: _Span) -> int:
        """Seconds from the first time to that time plus k steps plus ``extra``."""
        months, fixed = k * step.months + extra.months, k * step.seconds
        if not months:
            return fixed + extra.seconds
        # Months are added in one go, so that a short month does not shift later windows.
        time = _add_months(origin + timedelta(seconds=fixed), months)
        return round((time - origin).total_seconds()) + extra.seconds

    zero = _Span(0, 0)
    candidates = range(int(1.1 * end) // step.nominal + 1)
    count = bisect_right(candidates, end, key=lambda k: bound(k, window))
    if count < len(candidates):
        opens, closes = bound(count, zero), bound(count, window)
        count += int(closes - end < SHORTFALL * (closes - opens))
    if step.seconds and count > len(seconds):
        # Only the last window that opens at or before a label can be kept.
        ks = np.unique(np.minimum(seconds // step.seconds, count - 1)).tolist()
    else:
        ks = list(range(count))
    starts = np.searchsorted(seconds, [bound(k, zero) for k in ks])
    stops = np.searchsorted(seconds, [bound(k, window) for k in ks])
    keep = (stops > starts) & (starts != np.append(starts[1:], -1))
    return starts[keep], stops[keep]
