"""A value over all pairs, read as the links between the series."""

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Bools, Floats
from xjmfa._plot.canvas import has_zero_null
from xjmfa._plot.choosing import has_limits, limits_of, narrow
from xjmfa._plot.labels import interval_name
from xjmfa._results.kinds import check_result, kind_of
from xjmfa._results.matrix import SIDES, counterpart, to_matrix

# Of these, the least value is the strongest link.
INVERTED = {"c11", "p_value", "p_adjusted", "rho_p_value"}


def square_of(result: xr.Dataset, plot: str, variable: str) -> xr.Dataset:
    """``variable`` and its limits on (series_x, series_y), loaded."""
    check_result(result, f"plot.{plot}()", *SIDES)
    names = [variable, *(limits_of(variable) if has_limits(result, variable) else ())]
    # An entry across the diagonal comes from the counterpart, so that is computed along with them.
    held = narrow(result, plot, [variable], ["pair"], [*names, *map(counterpart, names)])
    held.attrs.setdefault("analysis", kind_of(result))
    square = xr.Dataset({name: to_matrix(held, name) for name in names}, attrs=held.attrs)
    return square.transpose(*SIDES)


def distances(square: xr.Dataset, variable: str) -> Floats:
    """How far apart the series are (x, y): 0 for the strongest link, and NaN for none."""
    values = square[variable].values * (1 if variable in INVERTED else -1)
    if has_limits(square, variable) and variable not in INVERTED:
        # A coupling's rho is clipped at 1. Of links that tie, the surest counts as the strongest.
        values = values - 1e-9 * np.nan_to_num(square[limits_of(variable)[0]].values)
    both = np.fmin(values, values.T)
    np.fill_diagonal(both, np.nan)
    return both - np.fmin.reduce(both, axis=None)


def holds_zero(shown: xr.Dataset, variable: str) -> Bools:
    """Where the interval holds 0, if that means that there is nothing to find."""
    if not (has_limits(shown, variable) and has_zero_null(variable)):
        return np.zeros(shown[variable].shape, bool)
    low, high = (shown[name].values for name in limits_of(variable))
    return (low <= 0) & (high >= 0)


def doubt_note(shown: xr.Dataset, variable: str, look: str) -> str:
    return (
        f"{look}: the {interval_name(shown)} holds 0." if holds_zero(shown, variable).any() else ""
    )
