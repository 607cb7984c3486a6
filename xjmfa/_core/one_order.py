"""The one-order estimator: the diagonal p = q of a pair, and of each series with itself."""

import numpy as np

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.termwise import termwise_moments


def measure_diagonals(series: Floats, pairs: Ints, boxes: Boxes, q: Floats) -> tuple[Floats, Ints]:
    """ln chi and the mean log as (2, pair, scale, component, q), and n_empty (pair, scale).

    The components are xy, x and y. Each sums over its own support, but all three skip the scales
    that xy skips.
    """
    shape = (len(pairs), len(boxes.scales))
    moments = np.full((2, *shape, 3, len(q)), np.nan)
    n_empty = np.zeros(shape, np.int64)
    for k, logs in enumerate(boxes.logs(series)):
        log_weight = np.log(series.shape[1] / boxes.scales[k] / logs.shape[1])
        alone = [_moments(row, q, log_weight) for row in logs]
        for index, (x, y) in enumerate(pairs):
            joint = (logs[x] + logs[y]) / 2
            n_empty[index, k] = np.isnan(joint).sum()
            if n_empty[index, k] < len(joint):
                together = alone[x] if x == y else _moments(joint, q, log_weight)
                moments[:, index, k] = np.stack([together, alone[x], alone[y]], axis=1)
    return moments, n_empty


def _moments(logs: Floats, q: Floats, log_weight: float) -> Floats:
    logs = logs[~np.isnan(logs)]
    if not logs.size:
        return np.full((2, len(q)), np.nan)
    moments = termwise_moments(logs[None], q[:, None])
    moments[0] += log_weight
    return moments
