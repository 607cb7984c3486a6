"""What the methods on results share, given that a result may be lazy, selected or squeezed."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
from xjmfa._schema import attrs_of


def grid_dims(data: xr.Dataset | xr.DataArray) -> list[Hashable]:
    """The dimensions along which the orders vary, also after a stack or a pointwise selection."""
    return list(dict.fromkeys(d for n in ("p", "q") if n in data.coords for d in data[n].dims))


def scales_of(result: xr.Dataset, purpose: str) -> np.ndarray:
    if "scale" not in result.dims or "scale" not in result.coords:
        raise XjmfaError(f"{purpose} needs several scales, but this result has one.")
    return result["scale"].values


def _flattened(
    *arrays: Floats, function: Callable[..., Sequence[Floats]], n_grid: int, n_core: int, kept: bool
) -> Any:
    shape = arrays[0].shape
    lead = len(shape) - n_core
    cells, grid = shape[:lead], shape[lead : lead + n_grid]
    flat = (prod(cells), prod(grid), *shape[lead + n_grid :])
    found = function(*(np.asarray(array, np.float64).reshape(flat) for array in arrays))
    found = [values.reshape(cells + grid if kept else cells) for values in found]
    return tuple(found) if len(found) > 1 else found[0]


def over_cells(
    function: Callable[..., Sequence[Floats]],
    variables: Sequence[xr.DataArray],
    names: Sequence[str],
    *,
    by_scale: bool = False,
    keep_grid: bool = False,
) -> dict[str, xr.DataArray]:
    """Apply ``function``, which takes arrays (cell, order) or (cell, order, scale).

    It returns one array for each of ``names``: (cell, order) if ``keep_grid``, else (cell).
    """
    grid = grid_dims(variables[0])
    core = [*grid, "scale"] if by_scale else grid
    found = xr.apply_ufunc(
        partial(_flattened, function=function, n_grid=len(grid), n_core=len(core), kept=keep_grid),
        *(v.chunk(dict.fromkeys(core, -1)) if v.chunks else v for v in xr.broadcast(*variables)),
        input_core_dims=[core] * len(variables),
        output_core_dims=[grid if keep_grid else []] * len(names),
        dask="parallelized",
        output_dtypes=[float] * len(names),
        keep_attrs=True,
    )
    return dict(zip(names, found if len(names) > 1 else [found], strict=True))


def labelled(variables: Mapping[str, xr.DataArray]) -> dict[str, xr.Variable]:
    """``variables`` with the attributes that go with their names, and no others."""
    return {n: xr.Variable(v.dims, v.data, attrs_of(n)) for n, v in variables.items()}


def per_cell(result: xr.Dataset, variables: Mapping[Any, xr.Variable], **attrs: Any) -> xr.Dataset:
    """A Dataset of ``variables``, with the coordinates and attributes of ``result`` that apply."""
    dims = {dim for variable in variables.values() for dim in variable.dims}
    coords = {n: v for n, v in result.coords.variables.items() if set(v.dims) <= dims}
    return xr.Dataset(variables, coords, {**result.attrs, **attrs})


def without_intervals(result: xr.Dataset, *names: str) -> xr.Dataset:
    """``result`` without the confidence limits of ``names``, which no longer describe them."""
    return result.drop_vars(
        [f"{n}_{end}" for n in names for end in ("low", "high")], errors="ignore"
    )


def unfusable(result: xr.Dataset) -> xr.Dataset:
    """``result`` with a last step of its own on each lazy variable.

    ``dask.compute`` and ``Client.compute`` lose a variable of a Dataset that another is computed
    from, by fusing the two.
    """
    lazy = {name: v.variable for name, v in result.data_vars.items() if v.chunks}
    return result.assign({n: v.copy(data=v.data.map_blocks(np.asarray)) for n, v in lazy.items()})
