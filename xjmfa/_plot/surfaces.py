"""Plots over a plane: of two orders, of two alphas, or of order and scale."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.contour import QuadContourSet

from xjmfa._core.arrays import Array, Floats
from xjmfa._errors import XjmfaError
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import axes_for, scale_axis
from xjmfa._plot.choosing import Result, joint_part, narrow, orders_of
from xjmfa._plot.labels import series_name, symbol
from xjmfa._plot.sparse import EFFECTIVE, VEIL, is_sparse, sparse_note
from xjmfa._results.kinds import check_result, is_dcca, is_multiscale, kind_of, measure_dimension
from xjmfa._results.multiscale import multiscale as fit_every_range

SPECTRUM = ("alpha_x", "alpha_y", "f")
PLURALS = {
    "lw": "linewidths",
    "linewidth": "linewidths",
    "ec": "edgecolors",
    "edgecolor": "edgecolors",
}


def check_two_order(data: Result, plot: str) -> xr.Dataset:
    result = check_result(data, f"plot.{plot}()")
    if kind_of(result) != "spectrum":
        instead = "For one order, use curves()." if orders_of(result) else "Use overview()."
        raise XjmfaError(f"plot.{plot}() needs a two-order result. {instead}")
    return result


def _on_grid(data: Result, plot: str, names: tuple[str, ...], least: int) -> xr.Dataset:
    cell = narrow(check_two_order(data, plot), plot, names, ("p", "q"), [EFFECTIVE])
    if any(cell[names[0]].sizes.get(dim, 0) < least for dim in ("p", "q")):
        raise XjmfaError(f"plot.{plot}() needs {names[0]!r} on at least {least} orders of p and q.")
    return cell.sortby(["p", "q"]).transpose("p", "q")


def _contours(ax: Axes, x: Array, y: Array, values: Floats, kwargs: Style) -> QuadContourSet:
    """Filled contours of ``values`` (x, y)."""
    style = {"levels": 14, **({} if "colors" in kwargs else {"cmap": "viridis"}), **kwargs}
    # Without the rounding, a flat surface shows its rounding error.
    contours = ax.contourf(x, y, values.T.round(12), **style)
    contours.set(edgecolor="white", linewidth=0.25, antialiased=True)
    ax.locator_params(nbins=5)
    return contours


def surface(
    data: Result, variable: str, min_boxes: float, ax: Axes | None, colorbar: bool, kwargs: Style
) -> QuadContourSet:
    cell = _on_grid(data, "surface", (variable,), 2)
    ax = axes_for(ax, cell, sparse_note(cell, min_boxes))
    p, q = cell["p"].values, cell["q"].values
    contours = _contours(ax, p, q, cell[variable].values, kwargs)
    if is_sparse(cell, min_boxes).any():
        logs, edge = np.log(cell[EFFECTIVE].values.T), np.log(min_boxes)
        # A thin veil, so that the colours can still be read; the line marks its edge.
        ax.contourf(p, q, logs, [np.nanmin(logs) - 1, edge], colors="white", alpha=VEIL / 2)
        if np.nanmax(logs) > edge:
            ax.contour(p, q, logs, [edge], colors="0.15", linewidths=0.7, linestyles=[(0, (4, 3))])
    ax.set(xlabel=symbol("p", cell), ylabel=symbol("q", cell))
    if colorbar:
        ax.figure.colorbar(contours, ax=ax, label=symbol(variable, cell))
    return contours


def spectrum(
    data: Result, min_boxes: float, ax: Axes | None, colorbar: bool, kwargs: Style
) -> PolyCollection:
    cell = _on_grid(data, "spectrum", SPECTRUM, 1)
    ax = axes_for(ax, cell, sparse_note(cell, min_boxes))
    sparse = is_sparse(cell, min_boxes).broadcast_like(cell["f"])
    corners, heights, share = _triangles(np.stack([*(cell[n] for n in SPECTRUM), sparse], axis=-1))
    points = corners.reshape(-1, 2)
    extent = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / np.sqrt(len(points))
    # Triangles without area are seen by their edges alone.
    curve = extent[1] < 1e-3 * extent[0] or min(cell.sizes["p"], cell.sizes["q"]) == 1
    style: Style = {
        "cmap": "viridis",
        "edgecolors": "face",
        "linewidths": 3.0 if curve else 0.3,
        "joinstyle": "round",
        "rasterized": len(corners) > 10_000,
        **{PLURALS.get(key, key): value for key, value in kwargs.items()},
    }
    limits, pale = [style.pop(end, None) for end in ("vmin", "vmax")], share > 0.5
    painted = PolyCollection(list(corners[~pale]), array=heights[~pale], **style)
    if "norm" not in style:
        painted.set_clim(float(cell["f"].min()), float(cell["f"].max()))
    painted.set_clim(*limits)
    if pale.any():
        # Paler colours, since a veil would also lie on the sound orders where the mesh folds.
        colours = painted.get_cmap()(np.linspace(0, 1, 256))
        style |= {"cmap": ListedColormap(colours + VEIL * (1 - colours)), "norm": painted.norm}
        ax.add_collection(PolyCollection(list(corners[pale]), array=heights[pale], **style))
    ax.add_collection(painted)
    if extent[0] < 1e-9:  # a monofractal: one point
        ax.plot(*points[0], "o", color=painted.to_rgba(heights)[0])
        ax.update_datalim([points[0] - 0.1, points[0] + 0.1])
    ax.autoscale_view()
    named = series_name(cell, "x") != "x"
    for axis, setter in (("x", ax.set_xlabel), ("y", ax.set_ylabel)):
        setter(symbol(f"alpha_{axis}", cell) + (f" ({series_name(cell, axis)})" if named else ""))
    if colorbar:
        ax.figure.colorbar(painted, ax=ax, label=symbol("f", cell))
    return painted


def _triangles(mesh: Floats) -> tuple[Floats, Floats, Floats]:
    """The halves of the cells of ``mesh`` (p, q, [alpha_x, alpha_y, f, sparse]), lowest first.

    Returns their corners (triangle, 3, 2), their f, and the share of their corners that is sparse.
    """
    mesh = np.pad(mesh, [(0, size == 1) for size in mesh.shape[:2]] + [(0, 0)], mode="edge")
    corners = mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]
    halves = [np.stack([corners[0], corners[k], corners[k + 1]], axis=2) for k in (1, 2)]
    triangles = np.concatenate(halves).reshape(-1, 3, 4)
    heights = np.tile(np.mean(corners, axis=0)[..., 2].ravel(), 2)
    known = np.flatnonzero(~np.isnan(heights + triangles.sum(axis=(1, 2))))
    order = known[np.argsort(heights[known])]
    return triangles[order, :, :2], heights[order], triangles[order, :, 3].mean(axis=1)


def multiscale(data: Result, ax: Axes | None, colorbar: bool, kwargs: Style) -> QuadContourSet:
    result = check_result(data, "plot.multiscale()")
    if not (orders := orders_of(result)):
        raise XjmfaError(
            "plot.multiscale() needs a spectrum, uniorder() or dcca(). Use overview()."
        )
    result = joint_part(result if is_multiscale(result) else fit_every_range(result, 5))
    name = "h" if is_dcca(result) else "tau"
    free = [dim for dim in (*orders, "scale_min") if dim in result.dims]
    cell = narrow(result, "multiscale", [name], free)
    values, label, order_label = _over_one_order(cell, name, [d for d in free if d in orders])
    if values.ndim < 2 or min(values.shape) < 2:
        raise XjmfaError("plot.multiscale() needs at least 2 orders and 2 ranges of scales.")
    values = values.sortby(list(values.dims)).transpose("scale_min", ...)
    middles = np.sqrt(values["scale_min"].values * values["scale_max"].values)
    ax = axes_for(ax, cell)
    contours = _contours(ax, middles, values[values.dims[1]].values, values.values, kwargs)
    scale_axis(ax, cell, middles.max())
    span = f"{np.sqrt(result.attrs['scale_ratio']):.2g}"
    ax.set(xlabel=f"{ax.get_xlabel()}, fitted from $s/{span}$ to ${span}\\,s$", ylabel=order_label)
    if colorbar:
        ax.figure.colorbar(contours, ax=ax, label=label)
    return contours


def _over_one_order(
    cell: xr.Dataset, name: str, orders: list[str]
) -> tuple[xr.DataArray, str, str]:
    """The exponent along one order, with the labels of the two.

    tau grows with the order, which would hide its change with scale. So it is given as the Hurst
    exponent that it implies, except on a line through the plane of orders that misses (0, 0).
    """
    values, order_label = cell[name], symbol(orders[0] if orders else "q", cell)
    if name == "h" or len(orders) < len(orders_of(cell)):
        return values, symbol(name, cell), order_label
    if len(orders) == 2:
        shared = xr.Variable("q", np.intersect1d(cell["p"], cell["q"]))
        values, order_label = values.sel(p=shared, q=shared), "$p = q$"
    q = values["q"]
    at_zero = values.isel(q=np.argmin(abs(q.values)), drop=True)
    origin = at_zero if (q == 0).any() else -max(measure_dimension(cell), 1)
    hurst = ((values - origin) / q.where(q != 0)).isel(q=q.values != 0)
    return hurst, r"$h = (\tau(q) - \tau(0))\,/\,q$", order_label
