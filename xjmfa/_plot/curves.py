"""Curves of a one-order result."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xjmfa._errors import XjmfaError
from xjmfa._plot.choosing import narrow
from xjmfa._plot.labels import axes_for, line_style, series_name, symbol
from xjmfa._results.kinds import check_result, is_two_order

STYLES = {"xy": ("black", "-"), "x": ("#0072b2", "--"), "y": ("#d55e00", "-.")}


def curves(
    data: xr.Dataset, variable: str | None, ax: Axes | None, kwargs: dict[str, Any]
) -> list[Line2D]:
    if is_two_order(data):
        raise XjmfaError("plot.curves() needs a one-order result. For two orders, use surface().")
    variable = variable or ("h" if "h" in check_result(data, "plot.curves()") else "f")
    against = "alpha" if variable == "f" else "q"
    cell = narrow(data, "curves", [against, variable], ("component", "q"))
    ax, drawn, labels = axes_for(ax, cell), [], []
    components = cell["component"].values.tolist() if "component" in cell.dims else ["xy"]
    if "xy" in components and series_name(cell, "x") == series_name(cell, "y"):
        components = ["xy"]  # a series with itself: all three are one curve
    for component in components:
        line = cell.sel(component=component) if "component" in cell.dims else cell
        colour, dashes = STYLES[component]
        labels.append("joint" if component == "xy" else series_name(cell, component))
        style = line_style({"color": colour, "linestyle": dashes, "label": labels[-1]}, kwargs)
        drawn += ax.plot(line[against].values, line[variable].values, **style)
    ax.set(xlabel=symbol(against), ylabel=symbol(variable))
    if len(drawn) > 1:
        ax.legend(drawn, labels, fontsize="small")
    return drawn
