"""Least-squares lines against ln scale.

Values are (fit, scale, cell). A scale whose cells are all NaN is left out of that fit, and a fit
with too few scales left gives NaN.
"""

from collections.abc import Callable

import numpy as np

from xjmfa._core.arrays import Floats, Ints, equal_rows

MIN_SCALES = 3
# An RMS residual below this is rounding error: the fit is exact, even if the line is flat.
EXACT = 1e-10


def fit_slopes(values: Floats, scales: Ints) -> Floats:
    """The slopes, as (fit, cell)."""
    return _on_usable_scales(_slopes, 1, values, scales)[0]


def fit_lines(values: Floats, scales: Ints) -> Floats:
    """The slopes, r2 and the slopes' standard errors, as (3, fit, cell)."""
    return _on_usable_scales(_lines, 3, values, scales)


def _slopes(values: Floats, centred: Floats) -> Floats:
    return ((centred / (centred @ centred)) @ values)[None]


def _lines(values: Floats, centred: Floats) -> Floats:
    n, spread = len(centred), centred @ centred
    slope = _slopes(values, centred)[0]
    residuals = (np.eye(n) - 1 / n - np.outer(centred, centred) / spread) @ values
    unexplained = np.einsum("ksm,ksm->km", residuals, residuals)
    explained = slope**2 * spread
    exact = unexplained <= n * EXACT**2
    r2 = np.divide(explained, explained + unexplained, out=np.ones_like(slope), where=~exact)
    return np.stack([slope, r2, np.sqrt(unexplained / ((n - 2) * spread))])


def _on_usable_scales(
    fit: Callable[[Floats, Floats], Floats], n_outputs: int, values: Floats, scales: Ints
) -> Floats:
    log_scales = np.log(scales)
    if len(scales) >= MIN_SCALES and not np.isnan(values[:, :, :1]).any():
        return fit(values, log_scales - log_scales.mean())
    out = np.full((n_outputs, len(values), values.shape[2]), np.nan)
    for usable, fits in equal_rows(~np.isnan(values).all(axis=2)):
        if usable.sum() >= MIN_SCALES:
            kept = log_scales[usable]
            out[:, fits] = fit(values[np.ix_(fits, usable)], kept - kept.mean())
    return out
