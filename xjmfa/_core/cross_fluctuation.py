"""Detrended cross-correlation: fluctuation functions and the coefficient per scale."""

import numpy as np

from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.powers import Orders, power_sums, split_orders
from xjmfa._core.regression import fit_slopes

# Below this, ln(mean)/q has lost more digits than its series about q = 0 leaves out.
TINY_ORDER = 1e-6


def measure_fluctuations(
    series: Floats, pairs: Ints, boxes: Boxes, q: Floats, covariance: str
) -> Arrays:
    """fluctuation and rho as (pair, scale, q), and n_empty (pair, scale)."""
    shape, orders = (len(pairs), len(boxes.scales)), split_orders(q)
    # ln of the power means of sqrt|c|, F_x, F_y and, if asked for, the pointwise sqrt(c).
    log_means = np.full((3 + (covariance == "pointwise"), *shape, len(q)), np.nan)
    balance = np.full((*shape, len(q)), np.nan)
    n_empty = np.zeros(shape, np.int64)
    for k, (logs, residuals, units) in enumerate(boxes.detrended(series)):
        for index, (x, y) in enumerate(pairs):
            support = ~np.isnan(logs[x] + logs[y])
            n_empty[index, k] = len(support) - np.count_nonzero(support)
            if not support.any():
                continue
            sums = [np.vecdot(residuals[x], residuals[y])]
            if covariance == "pointwise":
                sums.append(np.vecdot(np.abs(residuals[x]), np.abs(residuals[y])))
            log_unit = np.log(units[x]) + np.log(units[y]) - np.log(boxes.scales[k])
            with np.errstate(divide="ignore"):
                cross = (np.log(np.abs(sums)) + log_unit) / 2
            rows = np.vstack([cross[0], logs[x], logs[y], cross[1:]]).compress(support, axis=1)
            found, signs = _power_means(rows, np.sign(sums[0][support]), orders)
            log_means[:, index, k], balance[index, k] = found, signs[0]

    with np.errstate(all="ignore"):  # a covariance of exactly zero has an infinite logarithm
        excess = log_means[0] - (log_means[1] + log_means[2]) / 2
        rho = np.where(q > 0, balance * np.exp(q * excess), np.nan)
        if covariance == "signed":
            root = np.log(np.abs(balance)) / np.where(q == 0, np.nan, q)
            fluctuation = np.sign(balance) * np.exp(log_means[0] + root)
        else:
            fluctuation = np.exp(log_means[-1 if covariance == "pointwise" else 0])
    return {"fluctuation": fluctuation, "rho": rho, "n_empty": n_empty}


def _power_means(logs: Floats, signs: Floats, orders: Orders) -> tuple[Floats, Floats]:
    """ln mean(exp(q logs)) / q, and the mean of ``signs`` under those weights, each (row, q)."""
    q, count = orders.q, logs.shape[1]
    if np.isfinite(logs).all():
        log_sums, balance = power_sums(logs, np.broadcast_to(signs, logs.shape), orders)
        tiny = np.abs(q) < TINY_ORDER
        means = (log_sums - np.log(count)) / np.where(tiny, 1, q)
        centre = logs.sum(axis=1, keepdims=True) / count
        variance = np.vecdot(logs - centre, logs - centre)[:, None] / count
        means[:, tiny] = centre + q[tiny] * variance / 2
        return means, balance
    # A box of value zero adds nothing at positive orders, and makes the mean zero at the others.
    means, balance = np.full((len(logs), len(q)), -np.inf), np.zeros((len(logs), len(q)))
    for row, kept in enumerate(np.isfinite(logs)):
        if kept.any():
            (mean,), (balance[row],) = _power_means(logs[row, kept][None], signs[kept], orders)
            means[row, q > 0] = mean[q > 0] + np.log(kept.mean()) / q[q > 0]
    return means, balance


def fit_hurst(fluctuation: Floats, scales: Ints) -> Floats:
    """Slopes of ln |fluctuation| (pair, scale, q); NaN where it is zero or changes sign."""
    skipped = np.isnan(fluctuation)
    signs = np.where(np.isfinite(fluctuation), np.sign(fluctuation), 0)
    steady = np.abs(signs.sum(axis=1)) == (~skipped).sum(axis=1)
    logs = np.log(np.where(skipped | (signs != 0), np.abs(fluctuation), 1))
    return np.where(steady, fit_slopes(logs, scales), np.nan)
