"""The Datasets that models return."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._core.arrays import Floats
from xjmfa._engine.chunks import check_table
from xjmfa._input.grids import check_orders
from xjmfa._schema import attrs_of

MAX_LEVELS = 26
MAX_POINTS = 2**24


def labelled_pair(x: Floats, y: Floats, **attrs: object) -> xr.Dataset:
    return xr.Dataset({"x": ("time", x), "y": ("time", y)}, {"time": np.arange(len(x))}, attrs)


def labelled_spectrum(
    formula: Callable[[Floats, Floats], tuple[Floats, Floats | float, Floats | float]],
    p: ArrayLike | None,
    q: ArrayLike | None,
    **attrs: object,
) -> xr.Dataset:
    """The spectrum whose ``formula`` gives tau, alpha_x and alpha_y from a = p/2 and b = q/2."""
    grids = {"p": check_orders("p", p), "q": check_orders("q", q)}
    check_table(8 * len(grids["p"]) * len(grids["q"]))
    a, b = np.meshgrid(grids["p"] / 2, grids["q"] / 2, indexing="ij")
    tau, alpha_x, alpha_y = (values + np.zeros_like(a) for values in formula(a, b))
    found = {"tau": tau, "alpha_x": alpha_x, "alpha_y": alpha_y}
    found["f"] = a * alpha_x + b * alpha_y - tau
    return xr.Dataset(
        {name: (("p", "q"), values, attrs_of(name)) for name, values in found.items()},
        {name: (name, grid, attrs_of(name)) for name, grid in grids.items()},
        attrs,
    )
