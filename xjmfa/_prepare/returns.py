"""Log returns and volatility of prices."""

from collections.abc import Hashable
from functools import partial
from typing import Any, cast

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize

from xjmfa._arguments import check_choice
from xjmfa._core.arrays import Bools, Floats
from xjmfa._errors import XjmfaError
from xjmfa._input.axis import find_time, order_in_time
from xjmfa._input.labels import Labels
from xjmfa._input.series import check_numeric, plain_array, series_names

# Attributes that are true of prices but not of their returns.
PRICE_ATTRS = ("standard_name", "valid_range", "valid_min", "valid_max", "actual_range")


def returns(
    data: xr.Dataset | xr.DataArray, dim: Hashable | None, invalid: str, absolute: bool
) -> Any:
    check_choice("invalid", invalid, ("raise", "drop"))
    dim = find_time(data, dim)
    ordered = order_in_time(cast(Any, data), dim)
    if ordered.sizes[dim] < 2:
        raise XjmfaError(f"Returns need two prices, but {dim!r} has length {ordered.sizes[dim]}.")
    if isinstance(ordered, xr.DataArray):
        prices = {"prices" if ordered.name is None else ordered.name: ordered.variable}
    else:
        prices = {name: ordered.variables[name] for name in series_names(ordered, dim)}
    check_numeric(prices)

    labels = {d: ordered.get_index(d).values for d in ordered.dims}
    lazy = any(variable.chunks for variable in prices.values())
    token = tokenize(labels, invalid, absolute) if lazy else ""
    found, complaints = {}, []
    for name, variable in prices.items():
        others = tuple(d for d in variable.dims if d != dim)
        places = Labels(others, (*(labels[d] for d in others), np.array([str(name)]), labels[dim]))
        array = plain_array(variable.transpose(..., dim))
        if isinstance(array, da.Array):
            array = array.rechunk({array.ndim - 1: -1})
            array = array.map_blocks(
                partial(_block_returns, places=places, invalid=invalid, absolute=absolute),
                chunks=(*array.chunks[:-1], (array.shape[-1] - 1,)),
                meta=np.empty((0,) * array.ndim),
                name=f"returns-{tokenize(token, name, others, array.name)}",
            )
        else:
            if invalid == "raise":
                complaints += _complaints(array, places, [0] * array.ndim)
            array = _log_returns(array, absolute)
        attrs = {key: value for key, value in variable.attrs.items() if key not in PRICE_ATTRS}
        attrs |= {"long_name": "absolute log return" if absolute else "log return", "units": "1"}
        found[name] = xr.Variable((*others, dim), array, attrs).transpose(*variable.dims)
    _refuse(complaints)

    if isinstance(ordered, xr.DataArray):
        coords = ordered.isel({dim: slice(1, None)}).coords
        return xr.DataArray(found.popitem()[1], coords, name=ordered.name)
    return ordered.drop_vars(found).isel({dim: slice(1, None)}, missing_dims="ignore").assign(found)


def _is_price(values: Floats) -> Bools:
    return (values > 0) & (values < np.inf)


def _complaints(prices: Floats, places: Labels, corner: list[int]) -> list[str]:
    values = prices[..., None, :]
    wrong = ~_is_price(values) & ~np.isnan(values)
    return [places.describe(wrong, values, [*corner[:-1], 0, 0])] if wrong.any() else []


def _refuse(complaints: list[str]) -> None:
    if complaints:
        rest = f"; and so on in {len(complaints) - 5:,} more series" if len(complaints) > 5 else ""
        raise XjmfaError(
            f"Prices must be positive and finite, but {'; '.join(complaints[:5])}{rest}. "
            "If they are not prices, set `input=`. To treat such prices as missing, pass "
            "`invalid='drop'`."
        )


def _block_returns(
    prices: Floats, places: Labels, invalid: str, absolute: bool, block_info: Any = None
) -> Floats:
    if invalid == "raise":
        _refuse(_complaints(prices, places, [at for at, _ in block_info[0]["array-location"]]))
    return _log_returns(prices, absolute)


def _log_returns(prices: Floats, absolute: bool) -> Floats:
    """Returns (..., time - 1), each from the last valid price before it."""
    valid = _is_price(prices)
    prices = np.where(valid, prices.astype(np.float64), np.nan)
    latest = np.maximum.accumulate(np.where(valid, np.arange(prices.shape[-1]), 0), axis=-1)
    steps = np.log(prices[..., 1:] / np.take_along_axis(prices, latest[..., :-1], axis=-1))
    return np.abs(steps) if absolute else steps
