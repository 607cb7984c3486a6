"""Checks of simple arguments, and the wording that errors share."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

from xjmfa._errors import XjmfaError


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise XjmfaError(f"`{name}=` must be one of {listing(choices, 30)}, not {value!r}.")


def check_whole(name: str, value: Any, low: int, high: int) -> int:
    if not is_whole(value) or not low <= value <= high:
        raise XjmfaError(f"`{name}=` must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(value)


def check_number(name: str, value: Any, low: float, high: float, *, ends: bool = True) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or not (low <= number <= high if ends else low < number < high):
        span = f"from {low:g} to {high:g}" if ends else f"above {low:g} and below {high:g}"
        raise XjmfaError(f"`{name}=` must be a finite number {span}, not {value!r}.")
    return number


def listing(names: Iterable[Any], most: int = 8) -> str:
    """The first few of ``names``, quoted."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest if quoted else "none"


def printable(text: Any) -> str:
    """Users' text with line ends, terminal escapes and other control characters spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def size_text(n_bytes: float) -> str:
    power = min(5, max(1, int(math.log(max(n_bytes, 1), 1024))))
    return f"{n_bytes / 1024**power:,.1f} {'KMGTP'[power - 1]}iB"
