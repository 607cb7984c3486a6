"""The joint sums as matrix products over the boxes.

With A[t, i] = exp(a_i u_t) and B[t, j] = exp(b_j v_t), the sum of exp(a u + b v) is A'B, and
weighting A by u or B by v gives the two sums for the mean logs. A series' factors do not depend on
its partner, so they are built once for all the pairs that it is in.
"""

from itertools import pairwise

import numpy as np

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.scratch import scratch

# Boxes are walked in blocks, which keeps memory flat. Up to this many multiplications, OpenBLAS
# takes a product without repacking it, which is half as fast again on the default grid.
SMALL_PRODUCT = 10**6


def largest_exponents(orders: Floats, low: Floats, high: Floats) -> Floats:
    """The largest order * u for u in [low, high], as (series, order)."""
    return np.maximum(low[:, None] * orders, high[:, None] * orders)


def factors(logs: Floats, orders: Floats, shift: Floats, side: str) -> Floats:
    """exp(order * log - shift) and that times log, as (2, series, box, order); 0 in empty boxes.

    The array is scratch space, of which each ``side`` has its own.
    """
    empty = np.isnan(logs)
    rows, columns = np.empty((*logs.shape, 2)), np.empty((len(logs), 2, len(orders)))
    rows[..., 0], rows[..., 1] = np.where(empty, 0, logs), ~empty
    columns[:, 0], columns[:, 1] = orders, -shift
    plain, weighted = out = scratch(side, 2, *logs.shape, len(orders))
    np.exp(np.matmul(rows, columns, out=plain), out=plain)
    plain[empty] = 0
    np.einsum("sbo,sb->sbo", plain, rows[..., 0], out=weighted)
    return out


def multiply(left: Floats, right: Floats, out: Floats) -> None:
    """One series' factors (2, 1, box, a) against many (2, pair, box, b) -> (3, pair, a, b)."""
    left = left.swapaxes(2, 3)
    np.matmul(left, right[0], out=out[:2])
    np.matmul(left[0], right[1], out=out[2])


def dense_sums(
    logs: Floats,
    weights: Floats | None,
    pairs: Ints,
    a: Floats,
    b: Floats,
    shift_a: Floats,
    shift_b: Floats,
    out: Floats,
) -> None:
    """Write the sums of (1, u, v) exp(a u + b v - shifts) into ``out`` (3, pair, a, b).

    ``logs`` is (series, box), ``pairs`` (pair, 2) and each shift (series, order).
    """
    ys = np.flatnonzero(np.bincount(pairs[:, 1]))
    partner = np.searchsorted(ys, pairs[:, 1])
    # A run is one x against consecutive ys: a slice of the factors, which needs no copy.
    breaks = (pairs[1:, 0] != pairs[:-1, 0]) | (partner[1:] != partner[:-1] + 1)
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(pairs)]
    xs = pairs[edges[:-1], 0]
    most = min(max(SMALL_PRODUCT // (len(a) * len(b)), 256), 2048)
    n_blocks = -(-logs.shape[1] // most)
    size = -(-logs.shape[1] // n_blocks)
    for k, start in enumerate(range(0, logs.shape[1], size)):
        boxes = logs[:, start : start + size]
        part = scratch("part", *out.shape) if k else out
        left = factors(boxes[xs], a, shift_a[xs], "x")
        if weights is not None:
            left *= weights[start : start + size, None]
        right = factors(boxes[ys], b, shift_b[ys], "y")
        for run, (first, stop) in enumerate(pairwise(edges)):
            partners = slice(partner[first], partner[stop - 1] + 1)
            multiply(left[:, run : run + 1], right[:, partners], part[:, first:stop])
        if k:
            out += part
