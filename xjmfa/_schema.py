"""The names, types and attributes of results."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._input.axis import plain_labels
from xjmfa._input.series import Panel
from xjmfa._input.windows import Windows
from xjmfa._wording import listing

FORMAT = 1
OK, FEW_OBSERVATIONS, FEW_SCALES = 0, 1, 2
INTEGERS = {"n_obs": np.int64, "n_empty": np.int64, "status": np.int8}

LONG_NAMES = {
    "pair": "pair of series",
    "series_x": "name of series x",
    "series_y": "name of series y",
    "window": "first time in the window",
    "window_end": "last time in the window",
    "p": "order p",
    "q": "order q",
    "scale": "box size in samples",
    "component": "the pair together (xy) or one of its series",
    "statistic": "statistic under test",
    "tau": "mass exponent",
    "alpha": "singularity strength",
    "alpha_x": "singularity strength of x",
    "alpha_y": "singularity strength of y",
    "f": "multifractal spectrum",
    "r2": "coefficient of determination of the fit of tau",
    "tau_stderr": "regression standard error of tau",
    "log_chi": "natural logarithm of the partition function",
    "mean_log": "canonical mean of the log box value",
    "mean_log_x": "canonical mean of the log box value of x",
    "mean_log_y": "canonical mean of the log box value of y",
    "entropy": "canonical mean of the log canonical measure",
    "c20": "second log-cumulant of x",
    "c02": "second log-cumulant of y",
    "c11": "cross log-cumulant",
    "rho_mf": "multifractal correlation",
    "n_obs": "number of times at which both series have a value",
    "n_empty": "number of boxes outside the joint support",
    "status": "status of the estimate",
    "observed": "statistic of the data",
    "null_mean": "mean of the statistic over the surrogates",
    "null_std": "standard deviation of the statistic over the surrogates",
    "p_value": "Monte Carlo p-value",
    "p_adjusted": "p-value adjusted for the false discovery rate (Benjamini-Hochberg)",
    "fluctuation": "detrended cross-fluctuation function",
    "rho": "detrended cross-correlation coefficient",
    "h": "generalised cross-correlation Hurst exponent",
    "scale_min": "smallest scale of the straight range",
    "scale_max": "largest scale of the straight range",
    "width": "width of the range of alpha",
    "width_x": "width of the range of alpha_x",
    "width_y": "width of the range of alpha_y",
    "r2_median": "median r2 over the orders",
    "rho_alpha": "correlation of alpha_x and alpha_y over the orders",
    "inefficiency": "RMS of tau - (p + q)/2 + 1 over the orders",
    "unrest": "1 minus the least (alpha_x + alpha_y)/2 over the orders",
}
SUFFIXES = {
    "low": "lower confidence limit of the {}",
    "high": "upper confidence limit of the {}",
    "min": "least {} over the orders",
    "max": "greatest {} over the orders",
}


def attrs_of(name: str) -> dict[str, Any]:
    """The attributes of a result's variable."""
    if name == "status":
        return {
            "long_name": LONG_NAMES[name],
            "flag_values": np.array([OK, FEW_OBSERVATIONS, FEW_SCALES], np.int8),
            "flag_meanings": "ok too_few_observations too_few_usable_scales",
        }
    if name in LONG_NAMES:
        return {"long_name": LONG_NAMES[name]}
    stem, suffix = name.rsplit("_", 1)
    return {"long_name": SUFFIXES[suffix].format(LONG_NAMES[stem])}


def dtype_of(name: str) -> np.dtype[Any]:
    return np.dtype(INTEGERS.get(name, np.float64))


def _portable(variable: xr.Variable) -> xr.Variable:
    """A user's coordinate without what netCDF refuses, and without stale encoding."""
    data = variable.data
    numpy_type = isinstance(variable.dtype, np.dtype) and variable.dtype != object
    if not numpy_type and not variable.chunks:
        labels = plain_labels(
            pd.Index(np.asarray(data, object).ravel().tolist(), tupleize_cols=False)
        )
        data = labels.to_numpy().reshape(variable.shape)
        if data.dtype == object and not all(hasattr(label, "calendar") for label in data.flat):
            data = data.astype(str)
    attrs = {
        key: value if is_portable(value) else str(value)
        for key, value in variable.attrs.items()
        if key != "bounds"
    }
    return xr.Variable(variable.dims, data, attrs)


def is_portable(attribute: Any) -> bool:
    """Whether netCDF can hold this as an attribute."""
    try:
        values = np.asarray(attribute)
    except ValueError:  # ragged
        return False
    return values.dtype.kind in "fiuUS" and values.ndim < 2


def result_coords(
    panel: Panel, windows: Windows, grids: Mapping[str, Any]
) -> dict[Hashable, xr.Variable]:
    """The coordinates of a result: those that broadcast, pair, window and the job's ``grids``."""
    if taken := [dim for dim in panel.sizes if dim in LONG_NAMES]:
        raise XjmfaError(f"Results use the name {listing(taken)}. Rename that dimension first.")
    x, y = np.array(panel.names)[panel.pairs.T]
    labels = np.strings.add(np.strings.add(x, " vs "), y)
    if (index := pd.Index(labels)).has_duplicates:
        raise XjmfaError(f"The pair {listing(index[index.duplicated()])} is repeated.")
    own = {
        "pair": ("pair", labels),
        "series_x": ("pair", x),
        "series_y": ("pair", y),
        "window": ("window", panel.times.values[windows.starts]),
        "window_end": ("window", panel.times.values[windows.stops - 1]),
        **{name: (name, grid) for name, grid in grids.items()},
    }
    coords = {
        name: _portable(variable)
        for name, variable in panel.coords.items()
        if name not in LONG_NAMES
    }
    for name, (dim, values) in own.items():
        attrs = attrs_of(name)
        if dim == "window" and values.dtype.kind in "fiu" and "units" in panel.time_attrs:
            attrs["units"] = str(panel.time_attrs["units"])
        coords[name] = xr.Variable(dim, values, attrs)
    return coords


def check_result(result: xr.Dataset | xr.DataArray, purpose: str, *needed: str) -> xr.Dataset:
    """``result`` if it is a Dataset that holds the ``needed`` variables."""
    if not isinstance(result, xr.Dataset):
        raise XjmfaError(f"{purpose} works on a whole result, not on one of its variables.")
    if empty := [dim for dim, size in result.sizes.items() if not size]:
        raise XjmfaError(f"{purpose} has nothing to work on: {listing(empty)} has length 0.")
    missing = [name for name in needed if name not in result.variables]
    if not missing:
        return result
    remedy = "Call it on the result of an analysis that gives this."
    if "tau" in result and missing[0].startswith(("mean_log", "entropy")):
        remedy = "Run the analysis again with `keep='all'`."
    elif "tau" in result and missing[0] == "log_chi":
        remedy = "Run the analysis again with `keep='chi'` or `keep='all'`."
    raise XjmfaError(f"{purpose} needs {listing(missing)}, which this Dataset lacks. {remedy}")
