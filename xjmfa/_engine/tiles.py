"""Pairs in tiles of series by series, each small enough to work on at once."""

from math import sqrt

import numpy as np

from xjmfa._core.arrays import Ints, renumber
from xjmfa._engine.job import Job

# The working memory of a tile.
TILE_FLOATS = 10_000_000


def cut_tiles(pairs: Ints, job: Job) -> list[Ints]:
    """Indices into ``pairs`` (pair, 2), tile by tile.

    A square tile has the most pairs for its series. Thin ones, as in a list of unrelated pairs,
    are joined while they fit.
    """
    if job.per_series is None or len(pairs) == 1:
        return list(np.arange(len(pairs))[:, None])
    per_pair, per_series = max(job.per_pair.floats, 1), job.per_series.floats
    if len(pairs) * per_pair + len(renumber(pairs)[0]) * per_series <= TILE_FLOATS:
        return [np.arange(len(pairs))]

    (xs, x), (ys, y) = renumber(pairs[:, 0]), renumber(pairs[:, 1])
    side = (sqrt(per_series**2 + per_pair * TILE_FLOATS) - per_series) / per_pair
    height = _even_share(len(xs), side)
    room = (TILE_FLOATS - height * per_series) / (height * per_pair + per_series)
    tile = x // height * len(ys) + y // _even_share(len(ys), room)
    order = np.argsort(tile, kind="stable")

    def count(rank: Ints) -> Ints:
        """How many different values of ``rank`` each tile has."""
        distinct = np.unique(tile * len(pairs) + rank)
        return np.unique(distinct // len(pairs), return_counts=True)[1]

    sizes = np.unique(tile, return_counts=True)[1]
    costs = sizes * per_pair + (count(x) + count(y)) * per_series
    cuts, filled = [], 0.0
    for first, cost in zip((np.cumsum(sizes) - sizes).tolist(), costs.tolist(), strict=True):
        if filled and filled + cost > TILE_FLOATS:
            cuts.append(first)
            filled = 0
        filled += cost
    return np.split(order, cuts)


def _even_share(total: int, most: float) -> int:
    """The size of the fewest equal parts of ``total`` that have at most ``most`` each."""
    parts = -(-total // max(1, int(most)))
    return -(-total // parts)
