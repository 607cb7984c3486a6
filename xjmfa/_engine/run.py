"""The one engine: runs a job over pairs, windows and broadcast dimensions, at once or lazily."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import xarray as xr

from xjmfa._core.arrays import Arrays, Floats, renumber
from xjmfa._engine.block import Job, fill_block
from xjmfa._engine.chunks import MEMORY_LIMIT, cells_per_task, plan_chunks
from xjmfa._engine.graph import lazy_variables
from xjmfa._engine.progress import progress_bar
from xjmfa._engine.scheduler import active_client, local_threads
from xjmfa._engine.stream import stream_blocks
from xjmfa._errors import XjmfaError
from xjmfa._input.request import Request
from xjmfa._prepare.cautions import level_cautions, result_cautions, warn
from xjmfa._schema import FORMAT, attrs_of, result_coords
from xjmfa._version import __version__
from xjmfa._wording import size_text

LABEL = "Analysing"


def run(request: Request, job: Job) -> xr.Dataset:
    """The labelled result of ``job``."""
    panel, windows = request.panel, request.windows
    sizes = {**panel.sizes, "pair": len(panel.pairs), "window": len(windows.starts)}
    shape = tuple(sizes.values())
    lazy = panel.lazy or request.chunks is not None
    if not lazy and (size := prod(shape) * job.cell_bytes()) > MEMORY_LIMIT:
        raise XjmfaError(
            f"The result would take {size_text(size)} of memory, over the limit of "
            f"{size_text(MEMORY_LIMIT)}. Make it lazy with `chunks='auto'` and save() it, keep "
            "less with `keep='exponents'`, or use a coarser grid of orders."
        )
    coords = result_coords(panel, windows, job.grids)
    input_bytes = 8 * windows.length * min(2, len(panel.names) / len(panel.pairs))
    budget = cells_per_task(prod(shape), job.cell_bytes() + input_bytes, job.seconds)
    slices = plan_chunks(sizes, request.chunks, budget)

    if not panel.lazy:
        values = panel.values()
        panel.places().check(values, [0] * values.ndim, request.signed)
        if not lazy:
            warn(level_cautions({n: values[..., k, :] for k, n in enumerate(panel.names)}))
        request = replace(request, panel=replace(panel, parts=[values]))
    arrays: dict[str, Any]
    if lazy:
        arrays = lazy_variables(request, job, slices)
    else:
        arrays = job.allocate(shape)
        if active_client() is None:
            _fill_on_threads(request, job, values, slices, arrays)
        else:
            _fill_on_cluster(request, job, slices, arrays)

    result = xr.Dataset(
        {
            name: ((*sizes, *job.variables.get(name, ())), array, attrs_of(name))
            for name, array in arrays.items()
        },
        coords,
        {**job.attrs, **request.attrs(), "xjmfa_version": __version__, "xjmfa_format": FORMAT},
    )
    if not lazy:
        warn(result_cautions(result))
    return result


def _fill_on_threads(
    request: Request, job: Job, values: Floats, slices: list[list[slice]], out: Arrays
) -> None:
    """The graph's blocks without the graph, whose overhead would double a small call."""

    def fill(block: tuple[slice, ...]) -> None:
        *cell, pair_slice, window_slice = block
        used, pairs = renumber(request.panel.pairs[pair_slice])
        starts, stops = request.windows.starts[window_slice], request.windows.stops[window_slice]
        needed = values[(*cell, slice(None), slice(starts[0], stops.max()))]
        if len(used) < needed.shape[-2]:
            needed = needed[..., used, :]
        views = {name: array[block] for name, array in out.items()}
        fill_block(
            job, needed, pairs, starts - starts[0], stops - starts[0], request.min_obs, views
        )

    blocks = list(product(*slices))
    threads = min(local_threads(), len(blocks))
    with (
        progress_bar(LABEL, len(blocks), request.progress) as advance,
        ThreadPoolExecutor(threads) as pool,
    ):
        try:
            for _ in (pool.map if threads > 1 else map)(fill, blocks):
                advance()
        finally:
            pool.shutdown(cancel_futures=True)


def _fill_on_cluster(request: Request, job: Job, slices: list[list[slice]], out: Arrays) -> None:
    variables = lazy_variables(request, job, slices)
    regions = list(product(*slices))
    indices = product(*(range(len(along)) for along in slices))
    keys = [
        {n: (v.name, *index, *[0] * (v.ndim - len(index))) for n, v in variables.items()}
        for index in indices
    ]
    with progress_bar(LABEL, len(keys), request.progress) as advance:
        for number, block in stream_blocks(list(variables.values()), dict(enumerate(keys))):
            for name, array in block.items():
                out[name][regions[number]] = array
            advance()
