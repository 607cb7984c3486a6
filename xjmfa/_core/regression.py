"""Least-squares lines against ln scale.

Values are (fit, scale, cell). A scale whose cells are all NaN is left out of that fit, and a fit
with too few scales left gives NaN.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from xjmfa._core.arrays import Floats, Ints, equal_rows
from xjmfa._core.scratch import scratch

MIN_SCALES = 3
# An RMS residual below this is rounding error: the fit is exact, even if the line is flat.
EXACT = 1e-10
# Cells whose residuals are formed at once: few enough to stay in the cache.
BLOCK = 2048


def fit_slopes(values: Floats, scales: Ints) -> Floats:
    """The slopes, as (fit, cell)."""
    return _on_usable_scales(_slopes, 1, values, scales)[0]


def fit_lines(values: Floats, scales: Ints) -> list[Floats]:
    """The slopes, r2 and the slopes' standard errors, each (fit, cell)."""
    return _on_usable_scales(_lines, 3, values, scales)


def mean_over_scales(values: Floats, scales: Ints) -> Floats:
    """The means over the scales that a fit uses, as (fit, cell)."""
    return _on_usable_scales(_means, 1, values, scales)[0]


def _means(values: Floats, centred: Floats) -> list[Floats]:
    return [np.full(len(centred), 1 / len(centred)) @ values]


def _slopes(values: Floats, centred: Floats) -> list[Floats]:
    return [(centred / (centred @ centred)) @ values]


def _lines(values: Floats, centred: Floats) -> list[Floats]:
    n, spread = len(centred), centred @ centred
    off_the_line = np.eye(n) - 1 / n - np.outer(centred, centred) / spread
    slope = _slopes(values, centred)[0]
    unexplained = np.empty_like(slope)
    for fit, start in product(range(len(values)), range(0, slope.shape[1], BLOCK)):
        block = values[fit, :, start : start + BLOCK]
        residuals = np.matmul(off_the_line, block, out=scratch("residuals", *block.shape))
        np.einsum("sm,sm->m", residuals, residuals, out=unexplained[fit, start : start + BLOCK])
    total = slope**2 * spread + unexplained
    total[unexplained <= n * EXACT**2] = np.inf
    return [slope, 1 - unexplained / total, np.sqrt(unexplained / ((n - 2) * spread))]


def _on_usable_scales(
    fit: Callable[[Floats, Floats], list[Floats]], n_outputs: int, values: Floats, scales: Ints
) -> list[Floats]:
    log_scales = np.log(scales)
    if len(scales) >= MIN_SCALES and not np.isnan(values[:, :, :1]).any():
        return fit(values, log_scales - log_scales.mean())
    out = np.full((n_outputs, len(values), values.shape[2]), np.nan)
    for usable, fits in equal_rows(~np.isnan(values).all(axis=2)):
        if usable.sum() >= MIN_SCALES:
            kept = log_scales[usable]
            out[:, fits] = fit(values[np.ix_(fits, usable)], kept - kept.mean())
    return list(out)
