"""Plots of a two-order result over its grid."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.contour import QuadContourSet

from xjmfa._errors import XjmfaError
from xjmfa._plot.choosing import narrow
from xjmfa._plot.labels import axes_for, series_name, symbol

SPECTRUM = ("alpha_x", "alpha_y", "f")
PLURALS = {
    "lw": "linewidths",
    "linewidth": "linewidths",
    "ec": "edgecolors",
    "edgecolor": "edgecolors",
}


def _on_grid(data: xr.Dataset, plot: str, names: tuple[str, ...], least: int) -> xr.Dataset:
    if "p" not in data.coords:
        raise XjmfaError(f"plot.{plot}() needs a two-order result. For one order, use curves().")
    cell = narrow(data, plot, names, ("p", "q"))
    if any(cell[names[0]].sizes.get(dim, 0) < least for dim in ("p", "q")):
        raise XjmfaError(f"plot.{plot}() needs {names[0]!r} on at least {least} orders of p and q.")
    return cell.sortby(["p", "q"]).transpose("p", "q")


def surface(
    data: xr.Dataset, variable: str, ax: Axes | None, colorbar: bool, kwargs: dict[str, Any]
) -> QuadContourSet:
    cell = _on_grid(data, "surface", (variable,), 2)
    ax = axes_for(ax, cell)
    values = cell[variable].values.T.round(12)  # or a flat surface shows its rounding error
    style = {"levels": 14, **({} if "colors" in kwargs else {"cmap": "viridis"}), **kwargs}
    contours = ax.contourf(cell["p"].values, cell["q"].values, values, **style)
    contours.set(edgecolor="white", linewidth=0.25, antialiased=True)
    ax.locator_params(nbins=5)
    ax.set(xlabel=symbol("p"), ylabel=symbol("q"))
    if colorbar:
        ax.figure.colorbar(contours, ax=ax, label=symbol(variable))
    return contours


def spectrum(
    data: xr.Dataset, ax: Axes | None, colorbar: bool, kwargs: dict[str, Any]
) -> PolyCollection:
    cell = _on_grid(data, "spectrum", SPECTRUM, 1)
    ax = axes_for(ax, cell)
    mesh = np.stack([cell[name].values for name in SPECTRUM], axis=-1)
    mesh = np.pad(mesh, [(0, size == 1) for size in mesh.shape[:2]] + [(0, 0)], mode="edge")
    corners = mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]
    halves = [np.stack([corners[0], corners[k], corners[k + 1]], axis=2) for k in (1, 2)]
    triangles = np.concatenate(halves).reshape(-1, 3, 3)
    heights = np.tile(np.mean(corners, axis=0)[..., 2].ravel(), 2)
    known = ~np.isnan(heights + triangles.sum(axis=(1, 2)))
    triangles, heights = triangles[known], heights[known]
    order = np.argsort(heights)

    points = triangles[:, :, :2].reshape(-1, 2)
    extent = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / np.sqrt(len(points))
    # Triangles without area are seen by their edges alone.
    curve = extent[1] < 1e-3 * extent[0] or min(cell.sizes["p"], cell.sizes["q"]) == 1
    style: dict[str, Any] = {
        "cmap": "viridis",
        "edgecolors": "face",
        "linewidths": 3.0 if curve else 0.3,
        "joinstyle": "round",
        "rasterized": len(triangles) > 10_000,
        **{PLURALS.get(key, key): value for key, value in kwargs.items()},
    }
    limits = [style.pop(end, None) for end in ("vmin", "vmax")]
    painted = PolyCollection(list(triangles[order, :, :2]), array=heights[order], **style)
    if "norm" not in style:
        painted.set_clim(np.nanmin(mesh[..., 2]), np.nanmax(mesh[..., 2]))
    painted.set_clim(*limits)
    ax.add_collection(painted)
    if extent[0] < 1e-9:  # a monofractal: one point
        ax.plot(*points[0], "o", color=painted.to_rgba(heights)[0])
        ax.update_datalim([points[0] - 0.1, points[0] + 0.1])
    ax.autoscale_view()
    named = "series_x" in cell.coords and cell["series_x"].item() != "x"
    for axis, setter in (("x", ax.set_xlabel), ("y", ax.set_ylabel)):
        setter(symbol(f"alpha_{axis}") + (f" ({series_name(cell, axis)})" if named else ""))
    if colorbar:
        ax.figure.colorbar(painted, ax=ax, label=symbol("f"))
    return painted
