"""Checks of simple arguments."""

import math
import secrets
from collections.abc import Collection
from numbers import Integral, Real
from typing import TypeGuard

from xjmfa._errors import XjmfaError
from xjmfa._wording import listing

MAX_DRAWS = 1_000_000


def is_whole(value: object) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise XjmfaError(f"`{name}=` must be one of {listing(choices, 30)}, not {value!r}.")


def check_whole(name: str, value: object, low: int, high: int) -> int:
    if not is_whole(value) or not low <= value <= high:
        raise XjmfaError(f"`{name}=` must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(value)


def check_number(name: str, value: object, low: float, high: float, *, ends: bool = True) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or not (low <= number <= high if ends else low < number < high):
        span = f"from {low:g} to {high:g}" if ends else f"above {low:g} and below {high:g}"
        raise XjmfaError(f"`{name}=` must be a finite number {span}, not {value!r}.")
    return number


def resolve_seed(seed: int | None) -> int:
    """The user's seed or a fresh one, small enough for a netCDF attribute.

    Each pair and window starts its own generator from it. Its numbers then depend on neither
    chunks nor scheduler, nor on which other pairs and windows are in the call.
    """
    return secrets.randbits(53) if seed is None else check_whole("seed", seed, 0, 2**63 - 1)
