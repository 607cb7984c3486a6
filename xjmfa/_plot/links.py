"""A value over all pairs, read as the links between the series."""

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Bools, Floats
from xjmfa._plot.canvas import has_zero_null
from xjmfa._plot.choosing import has_limits, limits_of, narrow
from xjmfa._plot.labels import interval_name
from xjmfa._results.kinds import check_result, kind_of
from xjmfa._results.matrix import SIDES, to_matrix

# Of these, the least value is the strongest link.
INVERTED = {"c11", "p_value", "p_adjusted", "rho_p_value"}


def square_of(result: xr.Dataset, plot: str, variable: str) -> xr.Dataset:
    """``variable`` with its limits and n_obs, on (series_x, series_y), loaded."""
    check_result(result, f"plot.{plot}()", *SIDES)
    extras = [name for name in (*limits_of(variable), "n_obs") if name in result]
    square = xr.Dataset({n: to_matrix(result, n) for n in (variable, *extras)}, attrs=result.attrs)
    return narrow(square, plot, [variable], SIDES, extras).transpose(*SIDES)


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


def square_notes(square: xr.Dataset, variable: str, look: str | None) -> list[str]:
    """What a reader of the links should know. ``look`` is that of those whose interval holds 0."""
    notes = [doubt_note(square, variable, look)] if look else []
    if "n_obs" in square:
        counts = square["n_obs"].values[square[variable].notnull().values]
        if counts.max() > 1.25 * counts.min():  # then they may describe different years
            notes.append(f"Pairs have {counts.min():,.0f} to {counts.max():,.0f} observations.")
    clipped = kind_of(square) == "coupling" and variable == "rho"
    if clipped and (count := np.count_nonzero(np.triu(square["rho"].values >= 1, 1))) > 1:
        notes.append(f"{count:,} pairs tie at 1; the lower limit ranks them.")
    return notes
