"""Box values -> joint moments at one scale, by the cheapest exact route."""

import numpy as np

from xjmfa._core.arrays import Bools, Floats, Ints
from xjmfa._core.boxes import Level
from xjmfa._core.dense import dense_sums, largest_exponents
from xjmfa._core.gridded import MAX_PANELS, NODES, gridded_sums, panel_counts
from xjmfa._core.scratch import scratch
from xjmfa._core.termwise import termwise_moments

# Above this, terms lost to underflow (each below 1e-308) cannot matter to a shifted sum.
SMALLEST_SUM = 1e-250


def gridding_pays(a: Floats, b: Floats, spans: Floats, n_boxes: int) -> Bools:
    """Whether nodes beat boxes, for pairs whose logs have ``spans`` (pair, 2).

    Costs are in floating-point operations; the constants are measured overheads in that unit.
    """
    panels_u, panels_v = panel_counts(a, spans[:, 0]), panel_counts(b, spans[:, 1])
    per_column = 6.0 * len(a) * len(b) + 40 * (len(a) + len(b))
    on_nodes = NODES * panels_v * (per_column + 4.0 * len(a) * NODES * panels_u)
    gridded = on_nodes + 3e3 * n_boxes + 2e5 * panels_u * panels_v + 1e7
    return (gridded < per_column * n_boxes) & (np.maximum(panels_u, panels_v) <= MAX_PANELS)


def joint_moments(level: Level, pairs: Ints, a: Floats, b: Floats, out: Floats) -> None:
    """Write ln chi, mean_log_x and mean_log_y into ``out`` (3, pair, a, b).

    A pair with no joint support gets NaN.
    """
    logs, log_weight, weights = level.logs, level.log_weight, level.weights
    low, high = np.fmin.reduce(logs, axis=1), np.fmax.reduce(logs, axis=1)
    dead = np.isnan(low)
    low[dead] = high[dead] = 0
    shift_a, shift_b = largest_exponents(a, low, high), largest_exponents(b, low, high)

    sums = scratch("sums", *out.shape)
    gridded = gridding_pays(a, b, (high - low)[pairs], logs.shape[1])
    if n_dense := np.count_nonzero(~gridded):
        dense_sums(logs, weights, pairs[~gridded], a, b, shift_a, shift_b, sums[:, :n_dense])
        if n_dense < len(pairs):
            sums[:, ~gridded] = sums[:, :n_dense].copy()
    for k in np.flatnonzero(gridded):
        x, y = pairs[k]
        gridded_sums(logs[x], logs[y], weights, a, b, shift_a[x], shift_b[y], sums[:, k : k + 1])

    chi = sums[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        np.log(chi, out=out[0])
        np.divide(sums[1:], chi, out=out[1:])
    # The shifts' outer sum, as a product: NumPy broadcasts slowly along short rows.
    rows, columns = np.ones((len(pairs), len(a), 2)), np.ones((len(pairs), 2, len(b)))
    rows[:, :, 0], columns[:, 1] = shift_a[pairs[:, 0]] + log_weight, shift_b[pairs[:, 1]]
    out[0] += np.matmul(rows, columns, out=sums[1])

    # Where the two series peak in different boxes, shifting each by its own peak is not enough.
    for k in np.flatnonzero(chi.min(axis=(1, 2)) < SMALLEST_SUM):
        both = logs[pairs[k]]
        support = ~np.isnan(both).any(axis=0)
        if not support.any():
            out[:, k] = np.nan
            continue
        i, j = np.nonzero(chi[k] < SMALLEST_SUM)
        orders, kept = np.column_stack([a[i], b[j]]), 1.0 if weights is None else weights[support]
        out[:, k, i, j] = termwise_moments(both[:, support], kept, orders)
        out[0, k, i, j] += log_weight
