"""Checks of simple arguments."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from xjmfa._errors import XjmfaError
from xjmfa._wording import listing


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
