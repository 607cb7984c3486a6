"""Sums of exp(q u) for many orders q, from few exponentials.

Each order is split into a coarse and a fine part, so that exp(q u) = exp(coarse u) exp(fine u) and
the sums are one matrix product. An even grid of n orders has about sqrt(n) parts of each kind.
"""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.scratch import scratch

BLOCK_ENTRIES = 2**17
# The fine factors may shrink a sum's largest term by exp(-this) at most: far from underflow.
MAX_FINE_EXPONENT = 300


@dataclass(frozen=True)
class Orders:
    """Sorted orders q = coarse[at_coarse] + fine[at_fine], with fine >= 0."""

    q: Floats
    coarse: Floats
    fine: Floats
    at_coarse: Ints
    at_fine: Ints


def split_orders(q: Floats, group: int | None = None) -> Orders:
    group = group or isqrt(len(q))
    at_coarse = np.arange(len(q)) // group
    fine, at_fine = np.unique((q - q[::group][at_coarse]).round(10), return_inverse=True)
    if len(fine) > 2 * group:  # an uneven grid shares no fine parts
        return split_orders(q, 1)
    return Orders(q, q[::group], fine, at_coarse, at_fine)


def power_sums(logs: Floats, values: Floats, orders: Orders) -> tuple[Floats, Floats]:
    """ln sum exp(q logs), and the mean of ``values`` under those weights, each (row, q).

    ``logs`` and ``values`` are (row, box), and finite.
    """
    low, high = logs.min(axis=1, keepdims=True), logs.max(axis=1, keepdims=True)
    if orders.fine[-1] * (high - low).max() > MAX_FINE_EXPONENT:
        orders = split_orders(orders.q, 1)
    parts, n = np.concatenate([orders.coarse, orders.fine]), len(orders.coarse)
    shifts = np.maximum(parts * low, parts * high)
    columns = np.empty((len(logs), len(parts), 2))
    columns[..., 0], columns[..., 1] = parts, -shifts
    sums = np.zeros((2, len(logs), n, len(orders.fine)))
    block = max(64, BLOCK_ENTRIES // shifts.size)
    for start in range(0, logs.shape[1], block):
        boxes = slice(start, start + block)
        rows = np.ones((len(logs), 2, logs[:, boxes].shape[1]))
        rows[:, 0] = logs[:, boxes]
        terms = np.matmul(columns, rows, out=scratch("powers", *shifts.shape, rows.shape[2]))
        np.exp(terms, out=terms)
        coarse, fine = terms[:, :n], terms[:, n:]
        sums[0] += coarse @ fine.swapaxes(1, 2)
        fine *= values[:, None, boxes]
        sums[1] += coarse @ fine.swapaxes(1, 2)
    total, weighted = sums[:, :, orders.at_coarse, orders.at_fine]
    shift = shifts[:, orders.at_coarse] + shifts[:, n + orders.at_fine]
    return np.log(total) + shift, weighted / total
