"""The joint sums as matrix products over the boxes.

With A[i, t] = exp(a_i u_t) and B[j, t] = exp(b_j v_t), the sum of exp(a u + b v) is A B', and
weighting A by u or B by v gives the two sums for the mean logs. A series' factors do not depend on
its partner, so they are built once for all the pairs that it is in.
"""

from itertools import pairwise

import numpy as np

from xjmfa._core.arrays import Floats, Ints

# Boxes are walked in blocks of this many factor entries, which keeps memory flat.
BLOCK_ENTRIES = 2**21


def largest_exponents(orders: Floats, low: Floats, high: Floats) -> Floats:
    """The largest order * u for u in [low, high], as (series, order)."""
    return np.maximum(low[:, None] * orders, high[:, None] * orders)


def factors(logs: Floats, orders: Floats, shift: Floats) -> Floats:
    """exp(order * log - shift) and that times log, as (series, 2, order, box); 0 in empty boxes."""
    empty = np.isnan(logs)
    rows = np.stack([np.where(empty, 0, logs), ~empty], axis=1)
    columns = np.stack([np.broadcast_to(orders, shift.shape), -shift], axis=2)
    out = np.empty((len(logs), 2, len(orders), logs.shape[1]))
    plain = out[:, 0]
    np.exp(np.matmul(columns, rows, out=plain), out=plain)
    if empty.any():
        plain *= rows[:, 1:]
    np.multiply(plain, rows[:, :1], out=out[:, 1])
    return out


def multiply(left: Floats, right: Floats, out: Floats) -> None:
    """One series' factors (2, a, box) against many (pair, 2, b, box) -> (pair, 3, a, b)."""
    n_pairs, _, n_a, n_b = out.shape
    right = right.swapaxes(2, 3)
    np.matmul(left.reshape(2 * n_a, -1), right[:, 0], out=out[:, :2].reshape(n_pairs, -1, n_b))
    np.matmul(left[0], right[:, 1], out=out[:, 2])


def dense_sums(
    logs: Floats, pairs: Ints, a: Floats, b: Floats, shift_a: Floats, shift_b: Floats
) -> Floats:
    """Sums of (1, u, v) exp(a u + b v - shifts) over the joint support, as (pair, 3, a, b).

    ``logs`` is (series, box), ``pairs`` (pair, 2) and each shift (series, order).
    """
    ys, partner = np.unique(pairs[:, 1], return_inverse=True)
    # A run is one x against consecutive ys: a slice of the factors, which needs no copy.
    breaks = np.flatnonzero((np.diff(pairs[:, 0]) != 0) | (np.diff(partner) != 1)) + 1
    runs = list(pairwise([0, *breaks.tolist(), len(pairs)]))
    block = max(256, BLOCK_ENTRIES // (2 * (len(a) + len(ys) * len(b))))
    total = np.empty((len(pairs), 3, len(a), len(b)))
    for start in range(0, logs.shape[1], block):
        part = np.empty_like(total) if start else total
        boxes = logs[:, start : start + block]
        right = factors(boxes[ys], b, shift_b[ys])
        for first, stop in runs:
            x = pairs[first, :1]
            left = factors(boxes[x], a, shift_a[x])[0]
            multiply(left, right[partner[first] : partner[stop - 1] + 1], part[first:stop])
        if start:
            total += part
    return total
