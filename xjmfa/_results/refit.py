"""Fitting a result again on other scales."""

from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._analyses.bootstrap import BOUNDED
from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.cross_fluctuation import fit_hurst
from xjmfa._core.regression import MIN_SCALES, fit_lines, fit_slopes
from xjmfa._core.two_order import CUMULANTS
from xjmfa._errors import XjmfaError
from xjmfa._input.grids import check_scales, describe_grid
from xjmfa._results.cells import labelled, over_cells, scales_of, unfusable, without_intervals
from xjmfa._schema import FEW_SCALES, OK, check_result

SLOPES = {"mean_log_x": "alpha_x", "mean_log_y": "alpha_y", "mean_log": "alpha", "entropy": "f"}
STALE_ATTRS = ("determination", "n", "level", "seed", "blocks", "null", "n_surrogates")


def refit(data: xr.Dataset | xr.DataArray, scales: slice | ArrayLike) -> xr.Dataset:
    result = check_result(data, "refit()")
    source = "fluctuation" if "fluctuation" in result else "log_chi"
    if source == "log_chi":
        check_result(result, "refit()", "entropy", "log_chi")
    chosen = _choose(scales_of(result, "refit()"), scales)
    stale = [*CUMULANTS, "rho_mf", *SLOPES.values()]
    result = result.drop_dims("statistic", errors="ignore")  # a test that was joined to the result
    result = without_intervals(result, *BOUNDED).drop_vars(stale, errors="ignore").sel(scale=chosen)

    fit = partial(over_cells, by_scale=True, keep_grid=True)
    if source == "fluctuation":
        found = fit(partial(_hurst, scales=chosen), [result[source]], ["h"])
    else:
        found = fit(partial(_lines, scales=chosen), [result[source]], ["tau", "r2", "tau_stderr"])
        for name in [name for name in SLOPES if name in result]:
            found |= fit(partial(_slopes, scales=chosen), [result[name]], [SLOPES[name]])
    if "status" in result:
        status = result["status"]
        orders = [dim for dim in result[source].dims if dim not in (*status.dims, "scale")]
        usable = result[source].notnull().any(orders).sum("scale")
        failed = (status == OK) & (usable < MIN_SCALES)
        found["status"] = status.where(~failed, FEW_SCALES).astype(status.dtype)
    result = result.assign(labelled(found))
    result.attrs = {key: value for key, value in result.attrs.items() if key not in STALE_ATTRS}
    if result.attrs.get("analysis") == "bootstrap":
        result.attrs["analysis"] = "spectrum"
    return unfusable(result).assign_attrs(refitted_scales=describe_grid(chosen))


def _choose(held: Ints, scales: slice | ArrayLike) -> Ints:
    if isinstance(scales, slice):
        ends = [end for end in (scales.start, scales.stop) if end is not None]
        if scales.step is not None or not all(isinstance(e, int | float | np.number) for e in ends):
            raise XjmfaError(f"`scales=` must be a slice of two numbers or a list, not {scales!r}.")
        low = 0 if scales.start is None else scales.start
        high = np.inf if scales.stop is None else scales.stop
        chosen = np.sort(held[(held >= low) & (held <= high)])
    else:
        chosen = check_scales(scales)
    if len(chosen) < MIN_SCALES or not np.isin(chosen, held).all():
        raise XjmfaError(
            f"`scales=` must pick at least {MIN_SCALES} of the result's scales, which are "
            f"{describe_grid(held)}. It picks: {describe_grid(chosen) or 'none'}."
        )
    return chosen


def _lines(values: Floats, scales: Ints) -> list[Floats]:
    return fit_lines(values.swapaxes(1, 2), scales)


def _slopes(values: Floats, scales: Ints) -> list[Floats]:
    return [fit_slopes(values.swapaxes(1, 2), scales)]


def _hurst(values: Floats, scales: Ints) -> list[Floats]:
    return [fit_hurst(values.swapaxes(1, 2), scales)]
