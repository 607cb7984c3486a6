"""The series of a Dataset or DataArray, for the methods that turn data into data."""

from collections.abc import Hashable

import dask.array as da
import xarray as xr

from xjmfa._input.axis import Data, order_in_time, zone_of
from xjmfa._input.series import check_numeric, series_names
from xjmfa._prepare.phases import zone_attrs


def on_plain_times(data: Data, dim: Hashable) -> Data:
    """``data`` in order. Its times become UTC, but remember their zone: a season follows that."""
    ordered, zone = order_in_time(data, dim), zone_attrs(zone_of(data, dim))
    return ordered.assign_coords({dim: ordered[dim].assign_attrs(zone)}) if zone else ordered


def series_of(data: Data, dim: Hashable, unnamed: str) -> dict[Hashable, xr.Variable]:
    series: dict[Hashable, xr.Variable]
    if isinstance(data, xr.DataArray):
        series = {unnamed if data.name is None else data.name: data.variable}
    else:
        series = {name: data.variables[name] for name in series_names(data, dim)}
    check_numeric(series)
    return series


def whole_in_time(array: da.Array) -> da.Array:
    """``array`` (..., time) with time in one chunk, and the rest cut finer if that is too large."""
    whole: da.Array = array.rechunk({array.ndim - 1: -1})
    if array.numblocks[-1] == 1 or array.ndim == 1:
        return whole
    fitting = da.core.normalize_chunks(
        (*["auto"] * (array.ndim - 1), -1), array.shape, dtype=float, previous_chunks=whole.chunks
    )
    finer = any(len(new) > len(old) for new, old in zip(fitting, whole.chunks, strict=True))
    return array.rechunk(fitting) if finer else whole
