"""Plots against scale."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, StrMethodFormatter

from xjmfa._core.arrays import Floats, Ints
from xjmfa._core.regression import fit_slopes
from xjmfa._errors import XjmfaError
from xjmfa._input.grids import describe_grid
from xjmfa._plot.choosing import narrow
from xjmfa._plot.labels import axes_for, line_style, symbol
from xjmfa._results.kinds import check_result, is_two_order

MARKERS = "os^Dv<>ph"


def scaling(
    data: xr.Dataset, variable: str | None, orders: Any, ax: Axes | None, kwargs: dict[str, Any]
) -> list[Line2D]:
    variable = variable or _main_sum(data)
    cell, rows = _rows(data, "scaling", variable, orders, (0.5, 4) if variable == "rho" else None)
    ax, scales, drawn = axes_for(ax, cell), cell["scale"].values, []
    for style, values in rows:
        line = "-" if variable == "rho" else "none"
        drawn += ax.plot(scales, values, **line_style({**style, "linestyle": line}, kwargs))
        if variable != "rho" and (used := ~np.isnan(values)).any():
            centred = np.log(scales[used]) - np.log(scales[used]).mean()
            fitted = values[used].mean() + _slope(values, scales) * centred
            ax.plot(scales[used], fitted, color=drawn[-1].get_color(), linewidth=0.8)
    _finish(ax, cell, drawn, symbol(variable))
    return drawn


def local_slopes(
    data: xr.Dataset, orders: Any, ax: Axes | None, kwargs: dict[str, Any]
) -> list[Line2D]:
    cell, rows = _rows(data, "local_slopes", _main_sum(data), orders, (-4, 4))
    ax, scales, drawn = axes_for(ax, cell), cell["scale"].values, []
    # Neighbouring scales share most of their boxes' noise and little else, so span an octave.
    upper = np.searchsorted(scales, min(1.9, scales[-1] / scales[0]) * scales - 1e-9)
    lower = np.flatnonzero(upper < len(scales))
    upper = upper[lower]
    for style, values in rows:
        slopes = (values[upper] - values[lower]) / np.log(scales[upper] / scales[lower])
        middles = np.sqrt(scales[upper] * scales[lower])
        drawn += ax.plot(middles, slopes - _slope(values, scales), **line_style(style, kwargs))
    ax.axhline(0, color="0.5", linewidth=0.8, zorder=0)
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, -0.02), max(high, 0.02))  # or an exact line shows its rounding error
    _finish(ax, cell, drawn, "local slope less fitted slope")
    return drawn


def _main_sum(data: xr.Dataset) -> str:
    return "fluctuation" if "fluctuation" in check_result(data, "A plot") else "log_chi"


def _slope(values: Floats, scales: Ints) -> float:
    return fit_slopes(values[None, :, None], scales).item()


def _rows(
    data: xr.Dataset, plot: str, variable: str, orders: Any, within: tuple[float, float] | None
) -> tuple[xr.Dataset, list[tuple[dict[str, Any], Floats]]]:
    """The cell, and for each order its line style and values by scale."""
    if "component" in data.dims and "xy" in data["component"]:
        data = data.sel(component="xy")
    dims = ("p", "q") if is_two_order(data) else ("q",)
    cell = narrow(data, plot, [variable], (*dims, "scale"))
    if cell.sizes.get("scale", 0) < 2 or not set(dims) <= set(cell.dims):
        raise XjmfaError(
            f"plot.{plot}() needs a variable on several scales and along {' and '.join(dims)}, "
            f"unlike {variable!r} here."
        )
    cell = cell.sortby("scale")
    table = cell[variable]
    if variable == "fluctuation":
        table = xr.apply_ufunc(np.log, abs(table).where(table != 0))
    chosen = _default_orders(cell, dims, within) if orders is None else _given(cell, dims, orders)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(chosen)))
    return cell, [
        (
            {
                "color": colours[k],
                "marker": MARKERS[k % len(MARKERS)],
                "markersize": 3.5,
                "linewidth": 1,
                "label": ", ".join(f"${value:g}$" for value in order),
            },
            table.sel(dict(zip(dims, order, strict=True))).values,
        )
        for k, order in enumerate(chosen)
    ]


def _default_orders(
    cell: xr.Dataset, dims: tuple[str, ...], within: tuple[float, float] | None
) -> list[tuple[float, ...]]:
    picks = []
    for dim in dims:
        grid = cell[dim].values
        low, high = np.clip([grid.min(), grid.max()], *(within or (-np.inf, np.inf)))
        wanted = np.linspace(low, high, 5)
        picks.append(grid[np.abs(grid - wanted[:, None]).argmin(axis=1)].tolist())
    return list(dict.fromkeys(zip(*picks, strict=True)))


def _given(cell: xr.Dataset, dims: tuple[str, ...], orders: Any) -> list[tuple[float, ...]]:
    try:
        chosen = [tuple(np.broadcast_to(order, len(dims)).round(10).tolist()) for order in orders]
    except (TypeError, ValueError):
        raise XjmfaError(f"`orders=` must list numbers or pairs (p, q), not {orders!r}.") from None
    for order in chosen:
        for dim, value in zip(dims, order, strict=True):
            if value not in cell[dim].values:
                grid = describe_grid(cell[dim].values)
                raise XjmfaError(f"The result has no {dim} = {value:g}. Its orders are {grid}.")
    return chosen


def _finish(ax: Axes, cell: xr.Dataset, drawn: list[Line2D], label: str) -> None:
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_locator(LogLocator(base=2, numticks=6))
    if cell["scale"].max() <= 2048:  # longer numbers would touch
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    ax.set(xlabel=symbol("scale"), ylabel=label)
    ax.legend(
        handles=drawn,
        title="$p, q$" if is_two_order(cell) else "$q$",
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        fontsize="small",
        handlelength=1,
        handletextpad=0.3,
        borderaxespad=0.1,
    )
