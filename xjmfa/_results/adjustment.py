"""p-values adjusted for the false discovery rate."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Floats
from xjmfa._schema import attrs_of


def with_adjusted(result: xr.Dataset, apart: Hashable | None = None) -> xr.Dataset:
    """``result`` with Benjamini and Hochberg's p_adjusted, for each label of ``apart`` alone."""
    p_value = result["p_value"].variable
    family = [dim for dim in p_value.dims if dim != apart]
    adjusted = xr.apply_ufunc(
        _benjamini_hochberg,
        p_value.chunk(-1) if p_value.chunks else p_value,
        input_core_dims=[family],
        output_core_dims=[family],
        kwargs={"n_axes": len(family)},
        dask="parallelized",
        output_dtypes=[float],
    ).transpose(*p_value.dims)
    if p_value.chunks:
        # The sum changes no value. It gives p_value a second use: dask.compute loses a variable
        # of a Dataset that feeds only one other, by fusing the two.
        adjusted = adjusted.chunk(p_value.chunksizes) + 0 * p_value
    return result.assign(p_adjusted=(adjusted.dims, adjusted.data, attrs_of("p_adjusted")))


def _benjamini_hochberg(p_values: Floats, n_axes: int) -> Floats:
    rows = p_values.reshape(*p_values.shape[: p_values.ndim - n_axes], -1)
    order = np.argsort(rows)  # NaN goes last, and is no test
    tests = np.count_nonzero(~np.isnan(rows), axis=-1, keepdims=True)
    scaled = np.take_along_axis(rows, order, -1) * tests / np.arange(1, rows.shape[-1] + 1)
    out = np.empty(rows.shape)
    np.put_along_axis(out, order, np.fmin.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1], -1)
    return out.reshape(p_values.shape)
