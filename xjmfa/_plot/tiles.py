"""One value as coloured tiles: over all pairs, or over a grid of places."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from xjmfa._core.arrays import Array, Bools, Floats, Ints
from xjmfa._errors import XjmfaError
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import axes_for, colour_scale
from xjmfa._plot.choosing import Result, limits_of, narrow, one_value
from xjmfa._plot.labels import literal, symbol, with_minus
from xjmfa._plot.links import distances, doubt_note, holds_zero, square_notes, square_of
from xjmfa._wording import listing

MOST_TICKS = 50
MOST_WRITTEN = 8
MOST_ORDERED = 500  # beyond this many series, the best order of the leaves takes too long
NO_VALUE = "0.88"


def matrix(
    data: Result, variable: str, cluster: bool, ax: Axes | None, colorbar: bool, kwargs: Style
) -> QuadMesh:
    result, variable = one_value(data, "matrix", variable)
    square = square_of(result, "matrix", variable)
    note = "  ".join(square_notes(square, variable, "Dots")).strip()
    xs, ys = (pd.unique(result[f"series_{side}"].values.ravel()) for side in "xy")
    if not set(xs) & set(ys):  # one group against another: most of the square would be empty
        square = square.sel(series_x=xs, series_y=ys)
    elif cluster:
        order = _clustered(distances(square, variable))
        square = square.isel(series_x=order, series_y=order)
    rows, columns = square[variable].shape
    side = np.clip(2.6 + 0.15 * columns, 4.4, 9)
    size = side + 1.2, max(side * min(rows / columns, 1.5), 2.6)
    ax = axes_for(ax, square, note, size)
    places = np.arange(columns) + 0.5, np.arange(rows) + 0.5
    mesh = _tiles(ax, places, square, variable, colorbar, kwargs)
    for axis, dim in ((ax.xaxis, "series_y"), (ax.yaxis, "series_x")):
        names = square[dim].values
        at = np.arange(0, len(names), -(-len(names) // MOST_TICKS))
        font = "small" if len(at) <= 20 else "x-small" if len(at) <= 35 else "xx-small"
        labels = [literal(names[k]) for k in at]
        turned = dim == "series_y" and sum(map(len, labels)) > 32
        axis.set_ticks(at + 0.5, labels, rotation=90 * turned, fontsize=font)
    ax.tick_params(length=0)
    ax.set(xlabel="series y", ylabel="series x", ylim=(rows, 0))
    if max(rows, columns) <= MOST_WRITTEN:
        _write_values(ax, mesh, square[variable].values)
    doubted = holds_zero(square, variable)
    lift = 0.3 * (max(rows, columns) <= MOST_WRITTEN)
    _dots(ax, (places[0], places[1] + lift), mesh, square[variable].values, doubted)
    return mesh


def grid_map(
    data: Result, variable: str | None, ax: Axes | None, colorbar: bool, kwargs: Style
) -> QuadMesh:
    result, variable = one_value(data, "map", variable)
    cells = result["status" if "status" in result else variable]
    dims = [d for d in result[variable].dims if d in cells.dims and d not in ("pair", "window")]
    dims = dims if len(dims) == 2 else [dim for dim in dims if result.sizes[dim] > 1]
    if len(dims) != 2:
        raise XjmfaError(
            "plot.map() needs two dimensions besides pair and window, such as latitude and "
            f"longitude, but this result has: {listing(dims)}."
        )
    if str(dims[0]).lower() in ("lon", "longitude", "x"):
        dims.reverse()
    shown = narrow(result, "map", [variable], dims, limits_of(variable))
    if words := [dim for dim in dims if shown[dim].dtype.kind not in "fiu"]:
        raise XjmfaError(f"plot.map() needs numbers along {listing(words)}. Use intervals().")
    shown = shown.sortby([dim for dim in dims if dim in shown.coords]).transpose(*dims)
    ax = axes_for(ax, shown, doubt_note(shown, variable, "Dots"), (7, 4.2))
    places = shown[dims[1]].values, shown[dims[0]].values
    mesh = _tiles(ax, places, shown, variable, colorbar, kwargs)
    _dots(ax, places, mesh, shown[variable].values, holds_zero(shown, variable))
    for dim, axis in zip(dims, (ax.yaxis, ax.xaxis), strict=True):
        name, units = shown[dim].attrs.get("long_name", dim), shown[dim].attrs.get("units")
        axis.set_label_text(literal(f"{name} ({units})" if units else name))
    return mesh


def _tiles(
    ax: Axes,
    places: tuple[Array, Array],
    shown: xr.Dataset,
    variable: str,
    colorbar: bool,
    kwargs: Style,
) -> QuadMesh:
    values = shown[variable].values.astype(float)
    style = colour_scale(variable, values, kwargs)
    mesh = ax.pcolormesh(*map(_edges, places), np.ma.masked_invalid(values), **style)
    ax.set_facecolor(NO_VALUE)
    if colorbar:
        ax.figure.colorbar(mesh, ax=ax, label=symbol(variable, shown))
    return mesh


def _edges(centres: Array) -> Floats:
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    inner = centres[:-1] + np.diff(centres) / 2
    return np.r_[centres[0] - steps[0] / 2, inner, centres[-1] + steps[-1] / 2]


def _ink(mesh: QuadMesh, values: Floats) -> Array:
    """Black or white, whichever shows on the tile of each of ``values``."""
    brightness = np.asarray(mesh.to_rgba(values))[:, :3] @ [0.3, 0.59, 0.11]
    return np.where(brightness > 0.5, "black", "white")


def _write_values(ax: Axes, mesh: QuadMesh, values: Floats) -> None:
    known = ~np.isnan(values)
    largest = np.abs(values[known]).max()
    digits = 0 if largest >= 100 else 2 if largest >= 0.1 else 3
    for (row, column), ink in zip(np.argwhere(known), _ink(mesh, values[known]), strict=True):
        text = with_minus(f"{values[row, column]:z.{digits}f}")
        ax.text(column + 0.5, row + 0.5, text, color=ink, ha="center", va="center", size="x-small")


def _dots(ax: Axes, places: tuple[Array, Array], mesh: QuadMesh, values: Floats, at: Bools) -> None:
    rows, columns = np.nonzero(at)
    if len(rows):
        area = min(5, 150 / max(at.shape))
        ax.scatter(places[0][columns], places[1][rows], area, _ink(mesh, values[at]), linewidths=0)


def _clustered(apart: Floats) -> Ints:
    """An order of the series in which near ones stand together, by average linkage."""
    filled = np.nan_to_num(apart, nan=np.nanmax(apart, initial=1))
    between = squareform(filled, checks=False)
    return leaves_list(linkage(between, "average", optimal_ordering=len(apart) <= MOST_ORDERED))
