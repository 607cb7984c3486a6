"""The cascade on a square."""

from __future__ import annotations  # keeps the signatures short in help()

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_whole
from xjmfa._core.arrays import Floats
from xjmfa._errors import XjmfaError
from xjmfa.models._labels import MAX_LEVELS


def quadrant_cascade(x_weights: ArrayLike, y_weights: ArrayLike, levels: int) -> xr.Dataset:
    """Two fields of ``2**levels`` by ``2**levels`` cells, each with total mass 1.

    At each level a square passes its mass on to its four quadrants. With u and v the two sets of
    weights, a = p/2 and b = q/2, the exact spectrum is tau = -log2(sum(u**a * v**b)).

    Parameters
    ----------
    x_weights, y_weights
        Four positive shares that add up to 1: upper left, upper right, lower left, lower right.
    levels
        How often the square is quartered, at most 13.

    Returns
    -------
    xarray.Dataset
        The fields ``x`` and ``y`` on ("row", "column").

    See Also
    --------
    binomial : The same in one dimension.

    Examples
    --------
    >>> fields = quadrant_cascade([0.1, 0.2, 0.3, 0.4], [0.3, 0.15, 0.35, 0.2], 7)
    >>> round(fields.jmfa.spectrum(dim=["row", "column"]).tau.sel(p=2, q=2).item(), 6)
    2.029146
    """
    levels = check_whole("levels", levels, 1, MAX_LEVELS // 2)
    weights = {
        "x": _check("x_weights", x_weights, levels),
        "y": _check("y_weights", y_weights, levels),
    }
    dims = "row", "column"
    return xr.Dataset(
        {n: (dims, _cascade(w, levels)) for n, w in weights.items()},
        dict.fromkeys(dims, np.arange(2**levels)),
        {"model": "quadrant cascade", **{f"{n}_weights": w for n, w in weights.items()}},
    )


def _check(name: str, given: ArrayLike, levels: int) -> Floats:
    try:
        weights = np.array(given, np.float64).ravel()
    except (TypeError, ValueError):
        weights = np.empty(0)
    if len(weights) != 4 or not (weights > 0).all() or abs(weights.sum() - 1) > 1e-9:
        raise XjmfaError(f"`{name}=` must be four positive shares that add up to 1, not {given!r}.")
    if weights.min() ** levels < 1e-300:
        raise XjmfaError(f"A weight of {weights.min():g} underflows over {levels} levels.")
    return weights


def _cascade(weights: Floats, levels: int) -> Floats:
    field: Floats = np.ones((1, 1))
    for _ in range(levels):
        field = np.kron(field, weights.reshape(2, 2)).astype(np.float64, copy=False)
    return field
