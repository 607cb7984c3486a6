"""The one-order estimator: the diagonal p = q of a pair, and of each series with itself."""

import numpy as np

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.powers import Orders, power_sums, split_orders


def measure_diagonals(series: Floats, pairs: Ints, boxes: Boxes, q: Floats) -> tuple[Floats, Ints]:
    """ln chi and the mean log as (2, pair, scale, component, q), and n_empty (pair, scale).

    The components are xy, x and y. Each sums over its own support, but all three skip the scales
    that xy skips.
    """
    shape, orders = (len(pairs), len(boxes.scales)), split_orders(q)
    moments = np.full((2, *shape, 3, len(q)), np.nan)
    n_empty = np.zeros(shape, np.int64)
    for k, logs in enumerate(boxes.logs(series)):
        log_weight = np.log(series.shape[1] / boxes.scales[k] / logs.shape[1])
        alone = [_moments(row, orders, log_weight) for row in logs]
        for index, (x, y) in enumerate(pairs):
            joint = (logs[x] + logs[y]) / 2
            n_empty[index, k] = np.isnan(joint).sum()
            if n_empty[index, k] < len(joint):
                together = alone[x] if x == y else _moments(joint, orders, log_weight)
                moments[:, index, k] = np.stack([together, alone[x], alone[y]], axis=1)
    return moments, n_empty


def _moments(logs: Floats, orders: Orders, log_weight: float) -> Floats:
    logs = logs[~np.isnan(logs)]
    if not logs.size:
        return np.full((2, len(orders.q)), np.nan)
    log_sum, mean_log = power_sums(logs[None], logs[None], orders)
    return np.concatenate([log_sum + log_weight, mean_log])
