"""One value per pair and window."""

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
from xjmfa._input.grids import describe_grid
from xjmfa._results.cells import grid_dims, labelled, over_cells, per_cell
from xjmfa._schema import LONG_NAMES, check_result

WIDTHS = {"alpha_x": "width_x", "alpha_y": "width_y", "alpha": "width"}
# A spread of alpha below this is rounding error, and has no correlation.
FLAT = 1e-10


def summary(data: xr.Dataset | xr.DataArray) -> xr.Dataset:
    result = check_result(data, "summary()")
    if not any(name in LONG_NAMES for name in result.data_vars):
        raise XjmfaError("summary() works on the result of an analysis, such as spectrum().")
    found: dict[str, xr.DataArray] = {}
    for name, width in WIDTHS.items():
        if name in result:
            found |= over_cells(_extent, [result[name]], [f"{name}_min", f"{name}_max", width])
    if "f" in result:
        found |= over_cells(_least, [result["f"]], ["f_min"])
    if "h" in result:
        found |= over_cells(_defined_extent, [result["h"]], ["h_min", "h_max"])
    if "r2" in result:
        found |= over_cells(_median, [result["r2"]], ["r2_median"])
    # Both distances are from the uniform measure, which the detrended methods do not have.
    measure = result.attrs.get("method", "pf") == "pf"
    if "alpha_x" in result and "alpha_y" in result:
        found |= over_cells(_correlation, [result["alpha_x"], result["alpha_y"]], ["rho_alpha"])
        if measure:
            found |= over_cells(_least, [(result["alpha_x"] + result["alpha_y"]) / 2], ["unrest"])
            found["unrest"] = 1 - found["unrest"]
    if measure and {"tau", "p", "q"} <= set(result.variables):
        excess = result["tau"] - (result["p"] + result["q"]) / 2 + 1
        found |= over_cells(_rms, [excess], ["inefficiency"])
    grids = {
        f"orders_{name}": describe_grid(np.unique(result[name].values))
        for name in ("p", "q")
        if name in result.coords
    }
    detail = {"scale", *grid_dims(result)}
    carried = {
        n: v for n, v in result.data_vars.items() if n not in found and not detail & {*v.dims}
    }
    return per_cell(result, labelled(found) | {n: v.variable for n, v in carried.items()}, **grids)


def _extent(values: Floats) -> list[Floats]:
    low, high = values.min(axis=1), values.max(axis=1)
    return [low, high, high - low]


def _defined_extent(values: Floats) -> list[Floats]:
    return [np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)]


def _least(values: Floats) -> list[Floats]:
    return [values.min(axis=1)]


def _median(values: Floats) -> list[Floats]:
    return [np.median(values, axis=1)]


def _rms(values: Floats) -> list[Floats]:
    return [np.sqrt(np.mean(values**2, axis=1))]


def _correlation(x: Floats, y: Floats) -> list[Floats]:
    spreads = np.stack([x.std(axis=1), y.std(axis=1)])
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    norm = np.where(spreads > FLAT, spreads, np.nan).prod(axis=0)
    return [np.clip(np.mean(x * y, axis=1) / norm, -1, 1)]
