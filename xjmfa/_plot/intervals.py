"""Estimates with their intervals, one below the other."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import COLOURS, axes_for, has_zero_null, legend_beside, line_style
from xjmfa._plot.choosing import Result, has_limits, limits_of, narrow, one_value
from xjmfa._plot.labels import interval_name, named_cells, series_name, symbol
from xjmfa._results.kinds import check_result

MOST_ROWS = 60


def intervals(data: Result, variable: str | None, ax: Axes | None, kwargs: Style) -> list[Line2D]:
    result, variable = one_value(data, "intervals", variable)
    return intervals_of(result, [variable], symbol(variable, result), ax, kwargs)


def intervals_of(
    data: Result, names: list[str], label: str, ax: Axes | None, kwargs: Style
) -> list[Line2D]:
    """A row for each cell, and in it a point for each of ``names``."""
    result = check_result(data, "plot.intervals()", *names)
    values = result[names[0]]
    free = [dim for dim in values.dims if values.size <= MOST_ROWS and values.sizes[dim] > 1]
    limits = [limit for name in names for limit in limits_of(name)]
    # Where a coupling has no rho, that is a finding: it is drawn as long as lam_xy has a value.
    needed = ["lam_xy"] if names == ["rho"] and "lam_xy" in result else names
    shown = narrow(result, "intervals", needed, free, [*names, *limits])
    labels = [name for name, _ in named_cells(shown[[names[0]]], free)]
    ax = axes_for(ax, shown, size=(6.5, 1.5 + 0.26 * max(len(labels), 3)))
    rows, drawn = np.arange(len(labels)), []
    for k, name in enumerate(names):
        places = rows + 0.6 * (k + 0.5) / len(names) - 0.3
        colour = COLOURS[k] if len(names) > 1 else "black"
        style = {"color": colour, "marker": "osD"[k], "markersize": 4.5, "linestyle": "none"}
        style |= {"label": _short_name(shown, name)}
        points, *ends = (
            shown[n].transpose(*free).values.ravel() for n in (name, *limits_of(name)) if n in shown
        )
        drawn += ax.plot(points, places, **line_style(style, kwargs))
        if len(ends) == 2:
            ax.hlines(places, ends[0], ends[1], color=drawn[-1].get_color(), linewidth=1.2)
        for row in rows[np.isnan(points)] if len(names) == 1 else ():
            at = ax.get_yaxis_transform()
            ax.text(
                0.5,
                row,
                "no value",
                transform=at,
                ha="center",
                va="center",
                color="0.5",
                size="small",
            )
    if has_zero_null(names[0]):
        ax.axvline(0, color="0.5", linewidth=0.8, zorder=0)
    if names == ["rho"]:
        ax.set_xlim(min(ax.get_xlim()[0], -0.05), 1.05)
    ax.set_yticks(rows if free else [], labels if free else [], fontsize="small")
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(label + f", with {interval_name(shown)}s" * has_limits(shown, names[0]))
    if len(drawn) > 1:
        legend_beside(ax, drawn)
    return drawn


def _short_name(shown: xr.Dataset, name: str) -> str:
    """The symbol alone, with the name of its series if all rows have the same."""
    side = name.rpartition("_")[2]
    series = series_name(shown, side) if side in ("x", "y") else side
    return symbol(name, shown).rpartition(" ")[2] + f" ({series})" * (series != side)
