"""Detrended cross-correlation: fluctuation functions and the coefficient per scale."""

import numpy as np

from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.regression import fit_slopes
from xjmfa._core.termwise import termwise_moments

# Below this, ln(mean)/q has lost more digits than its series about q = 0 leaves out.
TINY_ORDER = 1e-6


def measure_fluctuations(
    series: Floats, pairs: Ints, boxes: Boxes, q: Floats, covariance: str
) -> Arrays:
    """fluctuation and rho as (pair, scale, q), and n_empty (pair, scale)."""
    shape = (len(pairs), len(boxes.scales))
    fluctuation, rho = np.full((2, *shape, len(q)), np.nan)
    n_empty = np.zeros(shape, np.int64)
    positive = q > 0
    for k, (logs, residuals, units) in enumerate(boxes.detrended(series)):
        for index, (x, y) in enumerate(pairs):
            support = ~np.isnan(logs[x] + logs[y])
            n_empty[index, k] = np.count_nonzero(~support)
            if not support.any():
                continue
            log_unit = (np.log(units[[x, y]]).sum() - np.log(boxes.scales[k])) / 2
            c = np.vecdot(residuals[x], residuals[y])[support]
            log_mean, balance = _signed_means(c, q, log_unit)
            own = sum(_log_means(logs[i, support], q[positive]) for i in (x, y)) / 2
            rho[index, k, positive] = balance[positive] * np.exp(
                q[positive] * (log_mean[positive] - own)
            )
            if covariance == "pointwise":
                c = np.vecdot(np.abs(residuals[x]), np.abs(residuals[y]))[support]
                log_mean, _ = _signed_means(c, q, log_unit)
            sign = np.ones(len(q))
            if covariance == "signed":
                sign = np.sign(balance)
                with np.errstate(divide="ignore", invalid="ignore"):
                    log_mean += np.log(np.abs(balance)) / np.where(q == 0, np.nan, q)
            with np.errstate(over="ignore", invalid="ignore"):
                fluctuation[index, k] = sign * np.exp(log_mean)
    return {"fluctuation": fluctuation, "rho": rho, "n_empty": n_empty}


def _log_means(logs: Floats, q: Floats) -> Floats:
    """ln mean(exp(q logs)) / q, for q other than 0."""
    return (termwise_moments(logs[None], q[:, None])[0] - np.log(len(logs))) / q


def _signed_means(c: Floats, q: Floats, log_unit: float) -> tuple[Floats, Floats]:
    """ln mean(|c|^(q/2))^(1/q) + log_unit, and the mean of sign(c) under the weights |c|^(q/2)."""
    nonzero = c[c != 0]
    if not nonzero.size:
        return np.full(len(q), -np.inf), np.zeros(len(q))
    logs = np.log(np.abs(nonzero)) / 2 + log_unit
    # The signs ride along as a second row of order 0, so that their weighted mean comes back.
    orders = np.column_stack([q, np.zeros(len(q))])
    log_sum, _, balance = termwise_moments(np.stack([logs, np.sign(nonzero)]), orders)
    log_mean = (log_sum - np.log(len(c))) / np.where(q == 0, 1, q)
    if len(nonzero) < len(c):
        log_mean[q <= 0] = -np.inf
    else:
        tiny = np.abs(q) < TINY_ORDER
        log_mean[tiny] = logs.mean() + q[tiny] * logs.var() / 2
    return log_mean, balance


def fit_hurst(fluctuation: Floats, scales: Ints) -> Floats:
    """Slopes of ln |fluctuation| (pair, scale, q); NaN where it is zero or changes sign."""
    skipped = np.isnan(fluctuation)
    signs = np.where(np.isfinite(fluctuation), np.sign(fluctuation), 0)
    steady = np.abs(signs.sum(axis=1)) == (~skipped).sum(axis=1)
    logs = np.log(np.where(skipped | (signs != 0), np.abs(fluctuation), 1))
    return np.where(steady, fit_slopes(logs, scales), np.nan)
