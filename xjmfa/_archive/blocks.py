"""A result as numbered blocks, and the fingerprint of what they will hold."""

import hashlib
from collections.abc import Generator, Hashable
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import get_scheduler, tokenize
from dask.core import flatten
from dask.task_spec import DataNode, Task, TaskRef

from xjmfa._core.arrays import Array
from xjmfa._engine.graph import INPUT_PREFIX
from xjmfa._engine.stream import merged_graph, stream_blocks
from xjmfa._input.intake import Stretch
from xjmfa._version import __version__

Region = tuple[slice, ...]


@dataclass(frozen=True)
class Blocks:
    """Lazy variables whose chunks at one place, which one task makes, form one block."""

    arrays: dict[Hashable, da.Array]
    parts: list[dict[Hashable, tuple[tuple[int, ...], Region]]]  # chunk index and region, by name

    def regions(self, number: int) -> dict[Hashable, Region]:
        return {name: region for name, (_, region) in self.parts[number].items()}

    def compute(self, numbers: list[int]) -> Generator[tuple[int, dict[Hashable, Any]], None, None]:
        keys = {
            number: {n: (self.arrays[n].name, *at) for n, (at, _) in self.parts[number].items()}
            for number in numbers
        }
        with closing(stream_blocks(list(self.arrays.values()), keys)) as stream:
            yield from stream


def cut_into_blocks(variables: dict[Hashable, xr.Variable]) -> Blocks:
    """A variable that lacks one of the chunked dimensions goes with the first chunk along it."""
    if not variables:
        return Blocks({}, [])
    lazy = xr.Dataset(variables).unify_chunks()
    slices = {
        dim: [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]
        for dim, sizes in lazy.chunksizes.items()
    }
    dims = {name: lazy.variables[name].dims for name in variables}
    absent = {name: [dim for dim in slices if dim not in own] for name, own in dims.items()}
    parts = []
    for index in product(*(range(len(along)) for along in slices.values())):
        at = dict(zip(slices, index, strict=True))
        parts.append(
            {
                name: (tuple(at[d] for d in own), tuple(slices[d][at[d]] for d in own))
                for name, own in dims.items()
                if not any(at[d] for d in absent[name])
            }
        )
    return Blocks({name: lazy.variables[name].data for name in variables}, [p for p in parts if p])


def _digest(stretch: Stretch) -> str:
    arrays = [stretch.values] if stretch.lead is None else [stretch.values, stretch.lead]
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()


def fingerprint(blocks: Blocks, settings: Any) -> str:
    """A text that differs whenever the blocks could.

    Dask's names cover the operations, but know a file only by path and date. So the analyses'
    inputs are read and hashed too, which also reports bad values before the long work starts.
    """
    arrays, digests = list(blocks.arrays.values()), []
    if arrays:
        graph = merged_graph(arrays).cull(set(flatten([a.__dask_keys__() for a in arrays])))
        inputs = sorted(k for k in graph if isinstance(k, tuple) and INPUT_PREFIX in str(k[0]))
        keys = [(f"xjmfa-digest-{key[0]}", *key[1:]) for key in inputs]
        if keys:
            tasks = {k: Task(k, _digest, TaskRef(i)) for k, i in zip(keys, inputs, strict=True)}
            get = get_scheduler(collections=arrays)
            digests = list(get({**graph.cull(set(inputs)), **tasks}, keys))
    layout = [(str(name), array.name, array.chunks) for name, array in blocks.arrays.items()]
    return tokenize(layout, digests, settings, __version__)


def compute_given(variable: xr.Variable, known: list[tuple[da.Array, Array]]) -> xr.Variable:
    """``variable`` by its own graph, in which each ``known`` array's values replace its tasks."""
    array = variable.data
    graph = dict(array.__dask_graph__())
    for source, values in known:
        regions = da.core.slices_from_chunks(source.chunks)
        for key, region in zip(flatten(source.__dask_keys__()), regions, strict=True):
            graph[key] = DataNode(key, values[region])
    return variable.copy(data=da.Array(graph, array.name, array.chunks, meta=array).compute())
