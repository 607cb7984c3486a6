"""Working on each cell of a result, which may be lazy, selected, squeezed or concatenated."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from math import prod
from operator import getitem

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from dask.task_spec import Alias
from dask.typing import Key

from xjmfa._core.arrays import Array, Floats, Ints
from xjmfa._engine.plan import with_layer
from xjmfa._engine.scheduler import check_version
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import order_dims
from xjmfa._schema import attrs_of
from xjmfa._version import __version__

Variables = dict[Hashable, xr.Variable]


def scales_of(result: xr.Dataset, purpose: str) -> Ints:
    if "scale" not in result.dims or "scale" not in result.coords:
        raise XjmfaError(f"{purpose} needs several scales, but this result has one.")
    return result["scale"].values


def over_cells(
    function: Callable[..., Sequence[Floats]],
    variables: Sequence[xr.Variable],
    names: Sequence[str],
    grid: Sequence[Hashable],
    *,
    by_scale: bool = False,
    keep_grid: bool = False,
) -> Variables:
    """Apply ``function``, which takes arrays (cell, order) or (cell, order, scale).

    The orders run over the dimensions ``grid``. The function returns one array for each of
    ``names``: (cell, order) if ``keep_grid``, else (cell).
    """
    sizes = {dim: size for variable in variables for dim, size in variable.sizes.items()}
    grid = [dim for dim in grid if dim in sizes]
    core = [*grid, "scale"] if by_scale else grid
    broadcast = (variable.set_dims(sizes) for variable in variables)
    outputs = xr.apply_ufunc(
        partial(_flattened, function=function, n_grid=len(grid), n_core=len(core), kept=keep_grid),
        *(v.chunk(dict.fromkeys(core, -1)) if v.chunks else v for v in broadcast),
        input_core_dims=[core] * len(variables),
        output_core_dims=[grid if keep_grid else []] * len(names),
        dask="parallelized",
        output_dtypes=[float] * len(names),
    )
    return dict(zip(names, outputs if len(names) > 1 else [outputs], strict=True))


def _flattened(
    *arrays: Floats, function: Callable[..., Sequence[Floats]], n_grid: int, n_core: int, kept: bool
) -> Floats | tuple[Floats, ...]:
    shape = arrays[0].shape
    lead = len(shape) - n_core
    cells, grid = shape[:lead], shape[lead : lead + n_grid]
    flat = (prod(cells), prod(grid), *shape[lead + n_grid :])
    outputs = function(*(np.asarray(array, np.float64).reshape(flat) for array in arrays))
    outputs = [values.reshape(cells + grid if kept else cells) for values in outputs]
    return tuple(outputs) if len(outputs) > 1 else outputs[0]


def in_one_step(
    function: Callable[[Variables], Variables], variables: Variables, along: Sequence[Hashable]
) -> Variables:
    """``function`` of all ``variables``; lazily, as one task for each block.

    Blocks lie ``along`` dimensions that every variable and every output has. If nothing else uses
    the variables, Dask fuses such a task with the one that makes them, and they never leave it.
    """
    if not any(variable.chunks for variable in variables.values()):
        return function(variables)
    sizes = {dim: size for v in variables.values() for dim, size in v.sizes.items()}
    # One cell of zeros shows which outputs there are.
    cell = dict(sizes) | dict.fromkeys(along, 1)
    blank = {
        name: xr.Variable(v.dims, np.zeros([cell[dim] for dim in v.dims], v.dtype))
        for name, v in variables.items()
    }
    forms, axes = function(blank), {dim: k for k, dim in enumerate(sizes)}
    whole = [dim for dim in sizes if dim not in along]
    arrays = [v.chunk({dim: -1 for dim in v.dims if dim in whole}) for v in variables.values()]
    step = partial(
        _on_block, __version__, function, {name: v.dims for name, v in variables.items()}
    )
    # No dimension is contracted here, since Dask would not fuse across that.
    blocks = da.blockwise(
        step,
        tuple(axes.values()),
        *(part for v in arrays for part in (v.data, tuple(axes[dim] for dim in v.dims))),
        name=f"xjmfa-reduce-{tokenize(step, [v.data.name for v in arrays])}",
        meta=np.empty((0,) * len(axes), object),
    )
    blocks = _with_one_user(blocks)
    return {
        name: xr.Variable(
            form.dims,
            da.blockwise(
                _take,
                tuple(axes[dim] for dim in form.dims),
                *(blocks, tuple(axes.values()), (name,), None),
                meta=np.empty((0,) * form.ndim, form.dtype),
            ),
        )
        for name, form in forms.items()
    }


def _with_one_user(blocks: da.Array) -> da.Array:
    """``blocks`` behind an alias, which is then their only user.

    Dask's linear fusion starts from the outputs, and sets aside any task that several of them
    use, before it has looked at what feeds that task. This way it sets aside the alias. A blockwise
    step would not do, since it would be merged into ``blocks`` beforehand.
    """
    name = f"xjmfa-reduced-{tokenize(blocks.name)}"
    aliases: dict[Key, Alias] = {
        (name, *at): Alias((name, *at), (blocks.name, *at)) for at in np.ndindex(blocks.numblocks)
    }
    graph = with_layer(name, aliases, [blocks])
    return da.Array(graph, name, blocks.chunks, meta=blocks)


def _on_block(
    version: str,
    function: Callable[[Variables], Variables],
    dims: Mapping[Hashable, tuple[Hashable, ...]],
    *arrays: Array,
) -> dict[Hashable, Array]:
    check_version(version)
    block = {name: xr.Variable(dims[name], array) for name, array in zip(dims, arrays, strict=True)}
    return {name: variable.values for name, variable in function(block).items()}


def _take(block: object, name: tuple[Hashable]) -> Array:
    while isinstance(block, list):  # Dask nests a list for each dimension that is dropped
        (block,) = block
    assert isinstance(block, dict)
    return getitem(block, name[0])


def labelled(variables: Variables, analysis: str | None = None) -> Variables:
    """``variables`` with the attributes that go with their names, and no others."""
    return {
        name: xr.Variable(v.dims, v.data, attrs_of(str(name), analysis))
        for name, v in variables.items()
    }


def counts_of(result: xr.Dataset) -> Variables:
    """``n_obs`` and ``status``, unless where() has spread them over the orders."""
    held = [result[name] for name in ("n_obs", "status") if name in result]
    return {v.name: v.variable for v in held if not set(order_dims(result)) & set(v.dims)}


def per_cell(result: xr.Dataset, variables: Variables) -> xr.Dataset:
    """A Dataset of ``variables``, with the coordinates and attributes of ``result`` that apply."""
    dims = {dim for variable in variables.values() for dim in variable.dims}
    coords = {
        name: v
        for name, v in result.coords.variables.items()
        if set(v.dims) <= dims and name not in variables
    }
    return xr.Dataset(variables, coords, result.attrs)


def without(result: xr.Dataset, names: Sequence[Hashable]) -> xr.Dataset:
    """``result`` without ``names``, and without the dimensions that only they had."""
    kept = result.drop_vars(names)
    used = {dim for variable in kept.data_vars.values() for dim in variable.dims}
    theirs = {dim for name in names for dim in result.variables[name].dims}
    return kept.drop_dims(theirs - used, errors="ignore")


def with_own_last_steps(result: xr.Dataset) -> xr.Dataset:
    """``result`` with a last step of its own on each lazy variable.

    ``dask.compute`` and ``Client.compute`` lose a variable of a Dataset that another is computed
    from, by fusing the two.
    """
    lazy = {name: v.variable for name, v in result.data_vars.items() if v.chunks}
    return result.assign({n: v.copy(data=v.data.map_blocks(np.asarray)) for n, v in lazy.items()})
