"""The lognormal cascade."""

from __future__ import annotations  # keeps the signatures short in help()

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_number, check_whole
from xjmfa._core.arrays import Floats
from xjmfa.models._circulant import Seed, eigenvalues, seed_attrs, simulate
from xjmfa.models._labels import MAX_POINTS, labelled_pair, labelled_spectrum


def _check(lam2x: float, lam2y: float, rho: float) -> dict[str, float]:
    # Past 2 the measure degenerates: its mass gathers in ever fewer points.
    return {
        "lam2x": check_number("lam2x", lam2x, 0, 2),
        "lam2y": check_number("lam2y", lam2y, 0, 2),
        "rho": check_number("rho", rho, -1, 1),
    }


def lognormal_cascade(
    n: int,
    lam2x: float,
    lam2y: float,
    rho: float,
    *,
    integral_scale: int | None = None,
    seed: Seed,
) -> xr.Dataset:
    """Two lognormal measures of mean 1, the exponentials of correlated Gaussian fields.

    A field's covariance at lag k is ``lam2 max(0, ln(T / (|k| + 1)))``, for an integral scale T.

    Parameters
    ----------
    n
        The number of points, at most 2**24.
    lam2x, lam2y
        The intermittency of each series, from 0 to 2; -c20 and -c02 estimate them.
    rho
        The correlation of the two fields; ``rho_mf`` estimates it.
    integral_scale
        T, in samples. The default is ``n``.
    seed
        A whole number or a NumPy generator.

    See Also
    --------
    lognormal_spectrum : Its spectrum.
    mrw : The same times noise, as in returns.

    Examples
    --------
    >>> dict(lognormal_cascade(2526, 0.06, 0.06, 0.7, seed=1).sizes)
    {'time': 2526}
    """
    n, settings = check_whole("n", n, 2, MAX_POINTS), _check(lam2x, lam2y, rho)
    scale = n if integral_scale is None else check_whole("integral_scale", integral_scale, 1, 2**53)
    # The covariance is convex and falls with the lag, so its embedding always exists.
    unit = eigenvalues(np.maximum(np.log(scale / np.arange(1, n + 2)), 0))
    fields = simulate(unit, unit, rho * unit, seed)
    x, y = (
        np.exp(math.sqrt(lam2) * field - lam2 * math.log(scale) / 2)
        for lam2, field in zip((lam2x, lam2y), fields, strict=True)
    )
    attrs = {"model": "lognormal cascade", **settings, "integral_scale": scale, **seed_attrs(seed)}
    return labelled_pair(x, y, **attrs)


def lognormal_spectrum(
    lam2x: float,
    lam2y: float,
    rho: float,
    *,
    p: ArrayLike | None = None,
    q: ArrayLike | None = None,
) -> xr.Dataset:
    """The spectrum of :func:`lognormal_cascade`, on the orders ``p`` and ``q``.

    With a = p/2, b = q/2 and c = rho sqrt(lam2x lam2y),
    tau = a + b - 1 - (lam2x (a**2 - a) + lam2y (b**2 - b) + 2 c a b) / 2.
    Samples follow it at low orders, on scales well under the integral scale.

    See Also
    --------
    lognormal_cascade : A sample.

    Examples
    --------
    >>> round(lognormal_spectrum(0.06, 0.06, 0.5).tau.sel(p=2, q=2).item(), 6)
    0.97
    """
    settings = _check(lam2x, lam2y, rho)
    cross = rho * math.sqrt(lam2x * lam2y)

    def formula(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
        tau = a + b - 1 - (lam2x * (a**2 - a) + lam2y * (b**2 - b)) / 2 - cross * a * b
        return tau, 1 - lam2x * (a - 0.5) - cross * b, 1 - lam2y * (b - 0.5) - cross * a

    return labelled_spectrum(formula, p, q, model="lognormal cascade", **settings)
