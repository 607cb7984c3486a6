"""The Dask graph of a lazy result, in three layers.

input    a group of series over the times of some windows, with its values checked
block    the job on some pairs and windows; it needs only the inputs of those
NAME     one variable, taken out of each block
"""

from collections.abc import Sequence
from itertools import product
from math import ceil
from operator import getitem
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef

from xjmfa._core.arrays import Arrays, Floats, Ints, renumber
from xjmfa._engine.block import Job, fill_block
from xjmfa._input.labels import Labels
from xjmfa._input.request import Request
from xjmfa._schema import dtype_of
from xjmfa._version import __version__

INPUT_PREFIX = "xjmfa-input-"
# Between inputs and blocks. Schedulers slow down with the number of edges.
MAX_EDGES = 100_000


def _lengths(slices: list[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in slices)


def _cut_input(
    places: Labels, offsets: list[int], times: slice, signed: bool, *chunks: Floats
) -> Floats:
    values = (chunks[0] if len(chunks) == 1 else np.concatenate(chunks, axis=-1))[..., times]
    places.check(values, offsets, signed)
    return values


def _compute_block(
    job: Job, rows: Ints, pairs: Ints, starts: Ints, stops: Ints, min_obs: float, *inputs: Floats
) -> Arrays:
    values = np.concatenate(inputs, axis=-2)[..., rows, :]
    out = job.allocate((*values.shape[:-2], len(pairs), len(starts)))
    fill_block(job, values, pairs, starts, stops, min_obs, out)
    return out


def _group_starts(needs: list[Ints], blocks_each: int) -> Ints:
    """The first series of each input, given the series that each slice of pairs ``needs``.

    Neighbours that are always needed together travel together. If that leaves too many edges in
    the graph, groups grow further, and a task gets a few series that it does not use.
    """
    runs = [np.setxor1d(used, used + 1) for used in needs]  # where runs of neighbours begin and end
    starts = np.unique(np.concatenate(runs))[:-1]
    counts = [len(np.unique(np.searchsorted(starts, used, "right"))) for used in needs]
    return starts[:: min(ceil(sum(counts) * blocks_each / MAX_EDGES), max(counts))]


def _source(request: Request, cell_slices: Sequence[list[slice]], sizes: Ints) -> da.Array:
    values = request.panel.values()
    leading = (*map(_lengths, cell_slices), tuple(sizes.tolist()))
    if isinstance(values, da.Array):
        return values.rechunk(dict(enumerate(leading)))
    return da.from_array(values, chunks=(*leading, ceil(request.windows.length)))


def lazy_variables(request: Request, job: Job, slices: list[list[slice]]) -> dict[str, da.Array]:
    """A Dask array for each variable, cut as ``slices`` along (..., pair, window)."""
    panel, windows = request.panel, request.windows
    *cell_slices, pair_slices, window_slices = slices
    cells = list(product(*(range(len(along)) for along in cell_slices)))
    needs = [renumber(panel.pairs[part]) for part in pair_slices]
    firsts = _group_starts([used for used, _ in needs], len(window_slices) * len(cells))
    sizes = np.diff(firsts, append=len(panel.names))

    source, places = _source(request, cell_slices, sizes), panel.places()
    token = tokenize(
        source.name, places, panel.pairs, windows, request.min_obs, job, slices, __version__
    )
    input_name, block_name = INPUT_PREFIX + token, f"xjmfa-block-{token}"
    places_key = f"xjmfa-places-{token}"
    inputs: dict[Any, Any] = {places_key: DataNode(places_key, places)}
    blocks: dict[Any, Any] = {}

    # For each slice of pairs: the groups that it needs, and its series' rows once they are joined.
    joined = []
    for used, pairs in needs:
        groups, at = np.unique(np.searchsorted(firsts, used, "right") - 1, return_inverse=True)
        shifts = np.cumsum(sizes[groups]) - sizes[groups] - firsts[groups]
        joined.append((groups.tolist(), used + shifts[at], pairs))

    bounds = np.cumsum([0, *source.chunks[-1]])
    for cell, (w, part) in product(cells, enumerate(window_slices)):
        start, stop = int(windows.starts[part][0]), int(windows.stops[part].max())
        first, last = (np.searchsorted(bounds, [start, stop - 1], "right") - 1).tolist()
        times = slice(int(start - bounds[first]), int(stop - bounds[first]))
        corner = [along[i].start for along, i in zip(cell_slices, cell, strict=True)]
        refs = []
        for g in range(source.numblocks[-2]):
            key = (input_name, *cell, g, w)
            chunks = [TaskRef((source.name, *cell, g, t)) for t in range(first, last + 1)]
            offsets = [*corner, int(firsts[g]), start]
            inputs[key] = Task(
                key, _cut_input, TaskRef(places_key), offsets, times, request.signed, *chunks
            )
            refs.append(TaskRef(key))
        spans = windows.starts[part] - start, windows.stops[part] - start, request.min_obs
        for k, (groups, rows, pairs) in enumerate(joined):
            key = (block_name, *cell, k, w)
            needed = [refs[g] for g in groups]
            blocks[key] = Task(key, _compute_block, job, rows, pairs, *spans, *needed)

    graph = source.__dask_graph__()
    assert isinstance(graph, HighLevelGraph)
    graph = HighLevelGraph(
        {**graph.layers, input_name: inputs, block_name: blocks},
        {**graph.dependencies, input_name: {source.name}, block_name: {input_name}},
    )
    whole = da.Array(graph, block_name, tuple(map(_lengths, slices)), dtype=object)
    return {name: _variable(whole, name, shape, token) for name, shape in job.shapes().items()}


def _variable(blocks: da.Array, name: str, shape: tuple[int, ...], token: str) -> da.Array:
    ndim = blocks.ndim + len(shape)
    return da.blockwise(
        getitem,
        tuple(range(ndim)),
        *(blocks, tuple(range(blocks.ndim)), name, None),
        new_axes=dict(enumerate(shape, blocks.ndim)),
        name=f"{name}-{token}",
        align_arrays=False,
        meta=np.empty((0,) * ndim, dtype_of(name)),
    )
