"""Grids of orders and scales."""

import math

import numpy as np
from numpy.typing import ArrayLike

from xjmfa._arguments import check_number
from xjmfa._core.arrays import Floats, Ints
from xjmfa._errors import XjmfaError

# Rounding error in f grows with the order; here it reaches 1e-10.
MAX_ORDER = 10_000
MAX_ORDERS = 100_001
MAX_SCALES = 2_000


def orders(start: float, stop: float, step: float) -> Floats:
    """Evenly spaced orders from ``start`` to ``stop``, both included.

    The values are rounded to 10 decimals, so ``.sel(p=0.3)`` finds its label. If ``step`` does not
    divide the range, the grid ends at the last step before ``stop``.

    Examples
    --------
    >>> import xjmfa
    >>> xjmfa.orders(-1, 1, 0.5)
    array([-1. , -0.5,  0. ,  0.5,  1. ])
    >>> len(xjmfa.orders(-10, 10, 0.1))
    201
    """
    start = check_number("start", start, -MAX_ORDER, MAX_ORDER)
    stop = check_number("stop", stop, start, MAX_ORDER)
    step = check_number("step", step, 0, math.inf, ends=False)
    steps = (stop - start) / step + 1e-9
    if steps >= MAX_ORDERS:
        raise XjmfaError(f"A step of {step:g} gives more than {MAX_ORDERS:,} orders. Widen it.")
    return check_orders("orders", start + step * np.arange(int(steps) + 1))


def _numbers(name: str, values: object, most: int) -> Floats:
    if isinstance(values, range) and len(values) > most:
        values = values[: most + 1]
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError:  # ragged
        array = np.empty(0)
    if array.dtype.kind not in "fiu" or array.ndim != 1 or not array.size:
        raise XjmfaError(f"`{name}=` must be a flat list of numbers, not {values!r:.80}.")
    if array.size > most:
        raise XjmfaError(f"`{name}=` has more than the limit of {most:,} values.")
    if not np.isfinite(array).all():
        raise XjmfaError(f"`{name}=` must be finite, but holds {array[~np.isfinite(array)][0]}.")
    # Through its shortest decimal, a float32 0.1 becomes 0.1 and not 0.1000000015.
    return (array.astype(str) if array.dtype == np.float32 else array).astype(np.float64)


def check_orders(name: str, values: ArrayLike | None) -> Floats:
    """A user's orders, or the default, as a sorted grid without repeats."""
    grid = np.arange(-20, 21) / 2 if values is None else _numbers(name, values, MAX_ORDERS)
    if np.abs(grid).max() > MAX_ORDER:
        raise XjmfaError(f"`{name}=` must lie within ±{MAX_ORDER:,}, to keep results exact.")
    return np.unique(grid.round(10)) + 0.0  # the sum turns -0.0 into 0.0


def check_scales(values: ArrayLike) -> Ints:
    """A user's scales, sorted and without repeats."""
    grid = _numbers("scales", values, MAX_SCALES)
    wrong = (grid < 1) | (grid > 2**53) | (np.abs(grid - grid.round()) > 1e-9 * grid)
    if wrong.any():
        raise XjmfaError(
            f"`scales=` counts samples: it takes whole numbers from 1 up, not {grid[wrong][0]:g}."
        )
    return np.unique(grid.round().astype(np.int64))


def describe_grid(grid: Floats | Ints) -> str:
    """A grid as the text of an attribute."""
    steps = np.unique(np.diff(grid).round(9))
    if len(grid) > 3 and len(steps) == 1:
        return f"{grid[0]:.12g} to {grid[-1]:.12g} in steps of {steps[0]:.12g}"
    return " ".join(f"{value:.12g}" for value in grid)
