"""The joint sums from a small grid of nodes that stands in for the boxes.

On a short panel of u, exp(a u) equals its Chebyshev interpolant to rounding error, for every order
at once. So each box can be spread over the nodes of the one (u, v) panel that holds it, and the
sums taken over the nodes instead. A box then costs NODES**2 products however many orders there
are, and the orders may be spaced in any way.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.dense import factors, multiply

# A panel's half-width times the largest order is at most REACH. The interpolant's relative error is
# then below 4 I_NODES(REACH) exp(REACH) = 5e-15, and rounding grows by at most exp(4 REACH).
NODES = 18
REACH = 2.0
# Keeps the smallest shifted sum, exp(-4 REACH MAX_PANELS), far from underflow.
MAX_PANELS = 48
BLOCK = 4096

_POINTS = chebyshev.chebpts1(NODES)
_TO_NODES = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1))


def panel_counts(orders: Floats, spans: Floats | np.float64) -> Ints:
    """How many panels each span of logs needs."""
    return (np.abs(orders).max() * spans / (2 * REACH)).astype(np.int64) + 1


def _place(logs: Floats, orders: Floats) -> tuple[Ints, Floats, Floats]:
    """Each box's panel, its position there in [-1, 1], and the nodes of all the panels."""
    low, span = logs.min(), np.ptp(logs)
    count = int(panel_counts(orders, span))
    width = span / count
    position = (logs - low) / (width or 1.0)
    panel = np.minimum(position.astype(np.int64), count - 1)
    nodes = low + width * (np.arange(count)[:, None] + (_POINTS + 1) / 2)
    return panel, 2 * (position - panel) - 1, nodes


def _node_weights(
    u: Floats, v: Floats, weights: Floats | None, a: Floats, b: Floats
) -> tuple[Floats, Floats, Floats]:
    """Nodes along u and v, and the boxes' total weight on each crossing of them."""
    panel_u, local_u, nodes_u = _place(u, a)
    panel_v, local_v, nodes_v = _place(v, b)
    cell = (panel_u * len(nodes_v) + panel_v).astype(np.int16)  # 16 bits sort in linear time
    order = np.argsort(cell, kind="stable")
    moments = np.zeros((len(nodes_u) * len(nodes_v), NODES, NODES))
    for start in range(0, len(order), BLOCK):
        boxes = order[start : start + BLOCK]
        cells = cell[boxes]
        along_u, along_v = chebyshev.chebvander([local_u[boxes], local_v[boxes]], NODES - 1)
        if weights is not None:
            along_u *= weights[boxes, None]
        edges = np.flatnonzero(cells[1:] != cells[:-1]) + 1
        for first, stop in pairwise([0, *edges.tolist(), len(boxes)]):
            moments[cells[first]] += along_u[first:stop].T @ along_v[first:stop]
    table = (_TO_NODES.T @ moments @ _TO_NODES).reshape(len(nodes_u), -1, NODES, NODES)
    return nodes_u.ravel(), nodes_v.ravel(), table.swapaxes(1, 2).reshape(nodes_u.size, -1)


def gridded_sums(
    u: Floats,
    v: Floats,
    weights: Floats | None,
    a: Floats,
    b: Floats,
    shift_a: Floats,
    shift_b: Floats,
    out: Floats,
) -> None:
    """Write one pair's sums of (1, u, v) exp(a u + b v - shifts) into ``out`` (3, 1, a, b)."""
    support = ~np.isnan(u + v)
    if not support.any():
        out[...] = 0
        return
    weights = None if weights is None else weights[support]
    nodes_u, nodes_v, table = _node_weights(u[support], v[support], weights, a, b)
    left = table.T @ factors(nodes_u[None], a, shift_a[None], "x")
    multiply(left, factors(nodes_v[None], b, shift_b[None], "y"), out)
