"""The band of the surrogates' curves, behind that of the data."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from xjmfa._errors import XjmfaError, XjmfaWarning, warn
from xjmfa._plot.canvas import COLOURS
from xjmfa._plot.choosing import joint_part, narrow
from xjmfa._results.kinds import check_result
from xjmfa._wording import label_text

SETTINGS = ("analysis", "method", "covariance", "degree", "theta", "cover", "drivers")
QUANTILES = (0.025, 0.975)
GREY, OPACITY = "0.45", 0.22


def matching(
    surrogates: xr.Dataset, result: xr.Dataset, cells: list[xr.Dataset], against: str, variable: str
) -> list[xr.Dataset]:
    """For each of the ``cells`` of ``result``, its surrogates' curves (draw, q or scale)."""
    if not isinstance(surrogates, xr.Dataset) or "draw" not in surrogates.dims:
        raise XjmfaError(
            "`surrogates=` takes the same analysis of the surrogate series, as in "
            "data.jmfa.surrogates(x, y).jmfa.dcca()."
        )
    check_result(surrogates, "`surrogates=`", against, variable)
    differing = [n for n in SETTINGS if str(surrogates.attrs.get(n)) != str(result.attrs.get(n))]
    if "scale" in surrogates.dims and "scale" in result.dims:
        differing += [] if np.array_equal(surrogates["scale"], result["scale"]) else ["scales"]
    if differing:
        cause = f"The surrogates and the data differ in their {' and '.join(differing)}"
        warn(XjmfaWarning(f"{cause}, so the band is no test. Analyse both alike."))
    along = "scale" if against == "scale" else "q"
    nulls = (joint_part(_like(surrogates, cell)) for cell in cells)
    return [narrow(n, "curves", [against, variable], ["draw", along]).sortby(along) for n in nulls]


def _like(surrogates: xr.Dataset, cell: xr.Dataset) -> xr.Dataset:
    """The surrogates at the pair, window and other labels of ``cell``."""
    for dim in [dim for dim in surrogates.indexes if dim in cell.coords and not cell[dim].ndim]:
        label = cell[dim].values[()]
        matches = np.flatnonzero([held == label for held in surrogates[dim].values])
        if not len(matches) and dim == "window" and _same_stretch(surrogates, cell):
            continue
        if not len(matches):
            raise XjmfaError(
                f"`surrogates=` has no {dim} {label_text(label)!r}. Analyse them like the data."
            )
        surrogates = surrogates.isel({dim: matches[0]})
    return surrogates


def _same_stretch(surrogates: xr.Dataset, cell: xr.Dataset) -> bool:
    """Whether their one window lies within the cell's: they have only the pair's shared times."""
    if surrogates.sizes["window"] > 1 or "window_start" in surrogates.coords:
        return False
    start = cell["window_start" if "window_start" in cell.coords else "window"].values
    inside = (surrogates["window"].values >= start) & (
        surrogates["window_end"] <= cell["window_end"].values
    )
    return bool(inside.all())


def null_bands(ax: Axes, nulls: list[xr.Dataset], against: str, variable: str) -> list[Patch]:
    """Draw the band that holds most surrogates at each order or scale. Returns its legend entry.

    A spectrum moves along both axes, which no band describes: there, draw each surrogate.
    """
    for null, colour in zip(nulls, [GREY] if len(nulls) == 1 else COLOURS, strict=False):
        pairs = xr.broadcast(null[against], null[variable])
        x, y = (values.transpose("draw", ...).values for values in pairs)
        if variable == "f":
            ax.plot(x.T, y.T, color=colour, alpha=OPACITY, linewidth=0.6, zorder=0.5)
        else:
            low, high = pd.DataFrame(y).quantile(QUANTILES).to_numpy()
            ax.fill_between(x[0], low, high, color=colour, alpha=OPACITY, lw=0, zorder=0.5)
    label = "surrogates" if variable == "f" else "95% of the\nsurrogates"
    return [Patch(color=GREY, alpha=OPACITY, linewidth=0, label=label)] if nulls else []
