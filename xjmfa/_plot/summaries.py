"""Plots of one value per pair and window."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D

from xjmfa._errors import XjmfaError
from xjmfa._plot.choosing import narrow
from xjmfa._plot.labels import axes_for, line_style, literal, symbol
from xjmfa._results.kinds import check_result
from xjmfa._results.summary import summary
from xjmfa._wording import listing

MOST_LINES = 10
MOST_TICKS = 40


def _holding(data: xr.Dataset, plot: str, variable: str) -> xr.Dataset:
    """The result if it holds ``variable``, else its summary."""
    result = check_result(data, f"plot.{plot}()")
    if variable not in result and variable not in (result := summary(result)):
        raise XjmfaError(
            f"The summary has no {variable!r}. It has: {listing(result.data_vars, 40)}."
        )
    return result


def _positions(times: xr.DataArray) -> Any:
    """Times that Matplotlib can place: cftime dates become years."""
    if times.dtype.kind == "m":
        return times.values / np.timedelta64(1, "D")
    return times.dt.decimal_year.values if times.dtype == object else times.values


def timeline(
    data: xr.Dataset, variable: str, ax: Axes | None, kwargs: dict[str, Any]
) -> list[Line2D]:
    result = check_result(_holding(data, "timeline", variable), "plot.timeline()", "pair", "window")
    limits = [name for name in (f"{variable}_low", f"{variable}_high") if name in result]
    shown = narrow(result, "timeline", [variable, *limits], ("pair", "window"))
    shown = shown.transpose("pair", "window")
    ax = axes_for(ax, shown.squeeze("pair") if shown.sizes["pair"] == 1 else shown)
    end = "window_end" if "window_end" in shown.coords else "window"
    # After a concat of pairs with other holidays, each has its own ends.
    times = _positions(shown[end].broadcast_like(shown[variable]).transpose("pair", "window"))
    values = shown[variable].values
    if len(values) > MOST_LINES:
        drawn = ax.plot(
            times.T, values.T, **line_style({"color": "0.75", "linewidth": 0.6}, kwargs)
        )
        drawn += ax.plot(pd.DataFrame(times).max(), pd.DataFrame(values).median().to_numpy(), "k.-")
        ax.legend(drawn[-2:], [f"{len(values):,} pairs", "median"], fontsize="small")
    else:
        drawn, labels = [], [literal(pair) for pair in shown["pair"].values]
        for k, label in enumerate(labels):
            drawn += ax.plot(
                times[k], values[k], **line_style({"marker": ".", "label": label}, kwargs)
            )
            if len(limits) == 2:
                low, high = (shown[name].values[k] for name in limits)
                ax.fill_between(times[k], low, high, color=drawn[-1].get_color(), alpha=0.2, lw=0)
        if len(drawn) > 1:
            ax.legend(drawn, labels, fontsize="small")
    if times.dtype.kind == "M":
        ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    band = (
        f", with {shown.attrs['level']:.0%} intervals" if limits and "level" in shown.attrs else ""
    )
    ax.set_xlabel("end of the window" if end == "window_end" else "start of the window")
    ax.set_ylabel(symbol(variable) + band * (len(values) <= MOST_LINES))
    return drawn


def matrix(
    data: xr.Dataset, variable: str, ax: Axes | None, colorbar: bool, kwargs: dict[str, Any]
) -> QuadMesh:
    result = _holding(data, "matrix", variable)
    shown = narrow(
        check_result(result, "plot.matrix()", "series_x"), "matrix", [variable], ["pair"]
    )
    (rows, xs), (columns, ys) = (pd.factorize(shown[f"series_{a}"].values.ravel()) for a in "xy")
    table = np.full((len(xs), len(ys)), np.nan)
    table[rows, columns] = shown[variable].values
    ax = axes_for(ax, shown)
    mesh = ax.pcolormesh(np.ma.masked_invalid(table), **{"cmap": "viridis", **kwargs})
    for axis, names, turn in ((ax.xaxis, ys, 90), (ax.yaxis, xs, 0)):
        at = np.arange(0, len(names), -(-len(names) // MOST_TICKS))
        size = "small" if len(at) <= 20 else "xx-small"
        axis.set_ticks(at + 0.5, [literal(names[k]) for k in at], rotation=turn, fontsize=size)
    ax.set(xlabel="series y", ylabel="series x", ylim=(len(xs), 0))
    if colorbar:
        ax.figure.colorbar(mesh, ax=ax, label=symbol(variable))
    return mesh


def significance(data: xr.Dataset, ax: Axes | None, kwargs: dict[str, Any]) -> PathCollection:
    names = ["observed", "null_mean", "null_std", "p_value"]
    cell = narrow(data, "significance", names, ["statistic"])
    observed, mean, std, p_value = (cell[name].values for name in names)
    distance = (observed - mean) / np.where(std > 1e-12, std, np.nan)
    ax, rows = axes_for(ax, cell), np.arange(len(observed))
    null = literal(cell.attrs.get("null", "null"))
    band = ax.axvspan(-2, 2, color="0.88", label=f"{null} surrogates, mean ± 2 s.d.")
    ax.axvline(0, color="0.5", linewidth=0.8)
    style = {"zorder": 3, "label": "data", **({} if "c" in kwargs else {"color": "k"}), **kwargs}
    points = ax.scatter(distance, rows, **style)
    ax.set_yticks(rows, [symbol(name) for name in cell["statistic"].values])
    right = ax.secondary_yaxis("right")
    notes = [
        f"{o:.3g} against {m:.3g}\np = {p:.3g}"
        for o, m, p in zip(observed, mean, p_value, strict=True)
    ]
    right.set_ticks(rows, notes, fontsize="small")
    ax.set(xlabel="standard deviations from the surrogates' mean", ylim=(len(rows) - 0.5, -1.2))
    ax.legend(handles=[points, band], loc="upper center", ncols=2, fontsize="x-small")
    return points
