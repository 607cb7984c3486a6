"""The two-order estimator, for series without gaps: moments at every scale, then their slopes."""

from dataclasses import dataclass

import numpy as np

from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.moments import joint_moments, log_cumulants
from xjmfa._core.regression import fit_lines, fit_slopes
from xjmfa._core.scratch import scratch

CUMULANTS = ("c20", "c02", "c11")


@dataclass(frozen=True)
class Scaling:
    """What is regressed on ln scale. A skipped scale holds NaN."""

    moments: Floats  # (3, pair, scale, a, b): ln chi, mean_log_x, mean_log_y
    cumulants: Floats  # (3, pair, scale): var ln m_x, var ln m_y, their covariance
    n_empty: Ints  # (pair, scale)


def measure_scaling(series: Floats, pairs: Ints, boxes: Boxes, a: Floats, b: Floats) -> Scaling:
    """Moments of ``series`` (series, time) at the half-orders a = p/2 and b = q/2.

    The moments are scratch space: use or copy them before the next call.
    """
    n, shape = series.shape[1], (len(pairs), len(boxes.scales))
    moments = scratch("moments", 3, *shape, len(a), len(b))
    moments[:, :, len(boxes.fitting(n)) :] = np.nan
    cumulants = np.full((3, *shape), np.nan)
    n_empty = np.zeros(shape, np.int64)
    for k, logs in enumerate(boxes.logs(series)):
        _, cumulants[:, :, k], support = log_cumulants(logs, pairs)
        n_empty[:, k] = logs.shape[1] - support
        if moments.size:
            weight = n / boxes.scales[k] / logs.shape[1]
            joint_moments(logs, pairs, a, b, np.log(weight), moments[:, :, k])
    return Scaling(moments, cumulants, n_empty)


def fit_exponents(moments: Floats, scales: Ints, a: Floats, b: Floats) -> Arrays:
    """tau, alpha_x, alpha_y, f, r2 and tau_stderr, each (pair, a, b)."""
    flat = moments.reshape(*moments.shape[:3], -1)
    grid = (-1, len(a), len(b))
    tau, r2, stderr = (values.reshape(grid) for values in fit_lines(flat[0], scales))
    alpha_x, alpha_y = (fit_slopes(values, scales).reshape(grid) for values in flat[1:])
    return {
        "tau": tau,
        "alpha_x": alpha_x,
        "alpha_y": alpha_y,
        "f": legendre_transform(tau, alpha_x, alpha_y, a, b),
        "r2": r2,
        "tau_stderr": stderr,
    }


def legendre_transform(
    value: Floats, along_x: Floats, along_y: Floats, a: Floats, b: Floats
) -> Floats:
    """f from tau and the alphas; and, regression being linear, the entropy from the moments."""
    transform = a[:, None] * along_x
    transform += b * along_y
    transform -= value
    return transform


def fit_cumulants(cumulants: Floats, scales: Ints) -> Arrays:
    """c20, c02, c11 and rho_mf, each (pair)."""
    c20, c02, c11 = fit_slopes(cumulants.transpose(1, 2, 0), scales).T
    multifractal = (c20 < -1e-12) & (c02 < -1e-12)
    rho = -c11 / np.sqrt(np.where(multifractal, c20 * c02, np.nan))
    return {"c20": c20, "c02": c02, "c11": c11, "rho_mf": rho}
