"""A lazy result as numbered blocks."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import xarray as xr
from dask.typing import Key

from xjmfa._core.arrays import Array
from xjmfa._engine.plan import Block, Plan, plan_blocks
from xjmfa._engine.stream import stream_blocks

Region = tuple[slice, ...]
Regions = Mapping[Hashable, Region]


@dataclass(frozen=True)
class Blocks:
    """Lazy variables whose chunks at one place, which one task makes, form one block."""

    plan: Plan
    regions: list[Regions]  # of each block, by variable

    def compute(self, numbers: Iterable[int], consume: Callable[[int, Block], None]) -> None:
        wanted = {self.plan.sinks[number]: number for number in numbers}
        stream_blocks(self.plan.only(list(wanted)), lambda key, block: consume(wanted[key], block))


def cut_into_blocks(variables: dict[Hashable, xr.Variable]) -> Blocks:
    """A variable that lacks one of the chunked dimensions goes with the first chunk along it."""
    lazy = xr.Dataset(variables).unify_chunks()
    slices = {dim: _slices(sizes) for dim, sizes in lazy.chunksizes.items()}
    dims = {name: lazy.variables[name].dims for name in variables}
    absent = {name: [dim for dim in slices if dim not in own] for name, own in dims.items()}
    places, regions = [], list[Regions]()
    for index in product(*(range(len(along)) for along in slices.values())):
        at = dict(zip(slices, index, strict=True))
        if present := {n: own for n, own in dims.items() if not any(at[d] for d in absent[n])}:
            places.append({n: tuple(at[d] for d in own) for n, own in present.items()})
            regions.append({n: tuple(slices[d][at[d]] for d in own) for n, own in present.items()})
    arrays = {name: lazy.variables[name].data for name in variables}
    return Blocks(plan_blocks(arrays, places), regions)


def compute_given(variable: xr.Variable, known: list[tuple[xr.Variable, Array]]) -> xr.Variable:
    """``variable`` by its own graph, in which each ``known`` one's values replace its tasks."""
    chunks: dict[Key, Array] = {}
    for source, values in known:
        slices = [_slices(sizes) for sizes in source.data.chunks]
        for index, region in zip(np.ndindex(source.data.numblocks), product(*slices), strict=True):
            chunks[source.data.name, *index] = values[region]
    blocks, out = cut_into_blocks({"out": variable}), np.empty(variable.shape, variable.dtype)

    def place(number: int, block: Block) -> None:
        out[blocks.regions[number]["out"]] = block["out"]

    Blocks(blocks.plan.given(chunks), blocks.regions).compute(range(len(blocks.regions)), place)
    return variable.copy(data=out)


def _slices(sizes: Iterable[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]
