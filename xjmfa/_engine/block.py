"""What one task does: a job over some pairs, windows and broadcast cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from xjmfa._core.arrays import Arrays, Bools, Floats, Ints, equal_rows, renumber
from xjmfa._core.threads import single_blas_thread
from xjmfa._schema import FEW_OBSERVATIONS, FEW_SCALES, INTEGERS, OK, dtype_of


@dataclass(frozen=True)
class Job:
    """An analysis, as the engine sees it.

    ``compute`` takes series without gaps (series, time) and pairs of them (pair, 2). It returns
    an array (pair, ...) for each variable, and under "fitted" whether each pair had enough scales.
    """

    compute: Callable[[Floats, Ints], Arrays]
    variables: dict[str, tuple[str, ...]]  # the dimensions that follow pair and window
    grids: dict[str, Any]  # their coordinates
    attrs: dict[str, Any]
    seconds: float  # a rough cost of one pair in one window, to size the tasks
    batch: int  # the most pairs to hand to compute at once

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape, for one pair in one window, of each variable of the result."""
        own = {n: tuple(len(self.grids[d]) for d in dims) for n, dims in self.variables.items()}
        return {**own, "n_obs": (), "status": ()}

    def cell_bytes(self) -> int:
        return sum(prod(shape) * dtype_of(name).itemsize for name, shape in self.shapes().items())

    def allocate(self, shape: tuple[int, ...]) -> Arrays:
        """Unfilled outputs whose leading ``shape`` is (..., pair, window)."""
        return {n: np.empty(shape + own, dtype_of(n)) for n, own in self.shapes().items()}


def fill_block(
    job: Job, values: Floats, pairs: Ints, starts: Ints, stops: Ints, min_obs: float, out: Arrays
) -> None:
    """Analyse ``values`` (..., series, time) into ``out``, each (..., pair, window, ...)."""
    cells, n_series = values.shape[:-2], values.shape[-2]
    # The series of all the broadcast cells form one long panel, and so share work too.
    flat = values.reshape(-1, values.shape[-1])
    all_pairs = (pairs + n_series * np.arange(prod(cells))[:, None, None]).reshape(-1, 2)
    with single_blas_thread():
        for window, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            inside = flat[:, start:stop]
            for valid, members in _sharing_times(inside, all_pairs):
                for first in range(0, len(members), job.batch):
                    batch = members[first : first + job.batch]
                    found = _analyse(job, inside, valid, all_pairs[batch], min_obs)
                    where: Any = (*np.unravel_index(batch, (*cells, len(pairs))), window)
                    for name, array in out.items():
                        array[where] = found.get(name, 0 if name in INTEGERS else np.nan)


def _sharing_times(series: Floats, pairs: Ints) -> Iterator[tuple[Bools, Ints]]:
    """Groups of pairs whose series both have values at the same times, with those times."""
    masks: list[Bools] = []
    kind = np.empty(len(series), np.int64)
    for mask, rows in equal_rows(~np.isnan(series)):
        kind[rows] = len(masks)
        masks.append(mask)
    kinds, inverse = np.unique(kind[pairs] @ [len(masks), 1], return_inverse=True)
    joint = np.array([masks[k // len(masks)] & masks[k % len(masks)] for k in kinds])
    for valid, same in equal_rows(joint):
        yield valid, np.flatnonzero(np.isin(inverse, same))


def _analyse(job: Job, series: Floats, valid: Bools, pairs: Ints, min_obs: float) -> Arrays:
    n_obs = np.array(np.count_nonzero(valid))
    if n_obs < min_obs:
        return {"n_obs": n_obs, "status": np.array(FEW_OBSERVATIONS)}
    used, pairs = renumber(pairs)
    if len(used) < len(series):
        series = series[used]
    found = job.compute(series if valid.all() else series.compress(valid, axis=1), pairs)
    fitted = found.pop("fitted")
    for name in job.variables:
        if name not in INTEGERS:
            found[name][~fitted] = np.nan
    return {**found, "n_obs": n_obs, "status": np.where(fitted, OK, FEW_SCALES)}
