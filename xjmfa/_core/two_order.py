"""The two-order estimator, for series without gaps: moments at every scale, then their slopes."""

from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Arrays, Floats, Ints, PairProducts
from xjmfa._core.boxes import Boxes, Sample
from xjmfa._core.cumulants import log_cumulants
from xjmfa._core.moments import JointMoments
from xjmfa._core.regression import fit_lines, fit_slopes_and_means
from xjmfa._core.scratch import scratch


@dataclass(frozen=True)
class Scaling:
    """What is regressed on ln scale. A skipped scale holds NaN."""

    moments: Floats  # (3, pair, scale, a, b): ln chi, mean_log_x, mean_log_y
    cumulants: Floats  # (3, pair, scale): var ln m_x, var ln m_y, their covariance
    n_empty: Ints  # (pair, scale)


def measure_scaling(sample: Sample, pairs: Ints, boxes: Boxes, a: Floats, b: Floats) -> Scaling:
    """Moments at the half-orders a = p/2 and b = q/2; without orders, the cumulants alone.

    The moments are scratch space: use or copy them before the next call.
    """
    shape, products = (len(pairs), len(boxes.scales)), PairProducts(pairs)
    moments = scratch("moments", 3, *shape, len(a), len(b))
    joint = JointMoments(pairs, a, b) if moments.size else None
    cumulants = np.full((3, *shape), np.nan)
    n_empty, skipped = np.zeros(shape, np.int64), np.ones(shape[1], bool)
    for k, level in enumerate(boxes.levels(sample)):
        if not level.logs.size:
            continue
        _, cumulants[:, :, k], support = log_cumulants(level.logs, products, level.weights)
        n_empty[:, k], skipped[k] = level.logs.shape[1] - support, False
        if joint is not None:
            joint.write(level, moments[:, :, k])
    moments[:, :, skipped] = np.nan
    return Scaling(moments, cumulants, n_empty)


def fit_exponents(moments: Floats, scales: Ints, a: Floats, b: Floats) -> Arrays:
    """tau, alpha_x, alpha_y, f, r2, tau_stderr and n_effective, each (pair, a, b)."""
    flat = moments.reshape(*moments.shape[:3], -1)
    grid = (-1, len(a), len(b))
    tau, r2, stderr, log_chi = (v.reshape(grid) for v in fit_lines(flat[0], scales))
    (alpha_x, log_x), (alpha_y, log_y) = (
        [v.reshape(grid) for v in fit_slopes_and_means(values, scales)] for values in flat[1:]
    )
    return {
        "tau": tau,
        "alpha_x": alpha_x,
        "alpha_y": alpha_y,
        "f": legendre_transform(tau, alpha_x, alpha_y, a, b),
        "r2": r2,
        "tau_stderr": stderr,
        "n_effective": np.exp(-legendre_transform(log_chi, log_x, log_y, a, b)),
    }


def legendre_transform(
    value: Floats, along_x: Floats, along_y: Floats, a: Floats, b: Floats
) -> Floats:
    """f from tau and the alphas; and, regression being linear, the entropy from the moments."""
    transform = a[:, None] * along_x
    transform += b * along_y
    transform -= value
    return transform
