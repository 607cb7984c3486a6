"""One value against time."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D

from xjmfa._core.arrays import Array, Floats
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import (
    COLOURS,
    MOST_BANDS,
    axes_for,
    band,
    has_zero_null,
    legend_beside,
    line_style,
    zero_line,
)
from xjmfa._plot.choosing import Result, has_limits, limits_of, narrow, one_value
from xjmfa._plot.labels import has_periods, interval_name, literal, symbol
from xjmfa._results.kinds import check_result


def timeline(data: Result, variable: str, ax: Axes | None, kwargs: Style) -> list[Line2D]:
    result, variable = one_value(data, "timeline", variable)
    check_result(result, "plot.timeline()", "pair", "window")
    shown = narrow(result, "timeline", [variable], ("pair", "window"), limits_of(variable))
    shown = shown.transpose("pair", "window")
    values = shown[variable].values
    ax = axes_for(ax, shown.squeeze("pair") if len(values) == 1 else shown, size=(7, 4))
    places, label = _time_axis(ax, shown, variable), symbol(variable, shown)
    # Between two named periods there is nothing to draw a line or a band through.
    apart = has_periods(shown) or shown.sizes["window"] == 1
    if len(values) > len(COLOURS):
        drawn = _quantiles(ax, pd.DataFrame(places).max().to_numpy(), values, apart, kwargs)
    else:
        limited = has_limits(shown, variable) and (apart or len(values) <= MOST_BANDS)
        limits = [shown[name].values for name in limits_of(variable) if limited]
        label += f"\nwith {interval_name(shown)}s" * limited
        if has_periods(shown):
            places = places + 0.5 * (np.arange(len(values))[:, None] + 0.5) / len(values) - 0.25
        drawn = []
        for k, pair in enumerate(shown["pair"].values):
            style = {"color": COLOURS[k], "label": literal(pair), **_marks(apart, places[k])}
            drawn += ax.plot(places[k], values[k], **line_style(style, kwargs))
            if limits and apart:
                ax.vlines(places[k], limits[0][k], limits[1][k], color=drawn[-1].get_color())
            elif limits:
                band(ax, drawn[-1], shown.isel(pair=k), variable)
        if len(drawn) > 1:
            legend_beside(ax, drawn)
    if has_zero_null(variable):
        zero_line(ax)
    ax.set_ylabel(label)
    return drawn


def _marks(apart: bool, places: Array) -> Style:
    if apart:
        return {"marker": "o", "linestyle": "none"}
    return {"marker": ".", "markersize": 6 if len(places) <= 40 else 2}


def _time_axis(ax: Axes, shown: xr.Dataset, variable: str) -> Array:
    """Label the axis, and give the place (pair, window) of each value on it."""
    if has_periods(shown):
        places = np.arange(shown.sizes["window"])
        turned: Style = {"rotation": 45, "ha": "right"} if len(places) > 5 else {}
        ax.set_xticks(places, [literal(name) for name in shown["window"].values], **turned)
        ax.set_xlim(-0.5, len(places) - 0.5)
        return np.broadcast_to(places, shown[variable].shape)
    end = "window_end" if "window_end" in shown.coords else "window"
    ax.set_xlabel("end of the window" if end == "window_end" else "start of the window")
    # After a concat of pairs with other holidays, each has its own ends.
    times = shown[end].broadcast_like(shown[variable]).transpose("pair", "window")
    if times.dtype.kind == "m":
        ax.set_xlabel(f"{ax.get_xlabel()} (days)")
        return times.values / np.timedelta64(1, "D")
    if times.dtype.kind == "M":
        ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    # Matplotlib cannot place cftime dates.
    return times.dt.decimal_year.values if times.dtype == object else times.values


def _quantiles(ax: Axes, places: Array, values: Floats, apart: bool, kwargs: Style) -> list[Line2D]:
    """The median of ``values`` (pair, window), in bands that hold half and most of the pairs."""
    table = pd.DataFrame(values)
    style = {"color": COLOURS[0], "label": "median", **_marks(apart, places)}
    (median,) = ax.plot(places, table.median().to_numpy(), **line_style(style, kwargs))
    entries: list[Artist] = [median]
    for share, opacity in ((50, 0.3), (90, 0.15)):
        low, high = table.quantile([0.5 - share / 200, 0.5 + share / 200]).to_numpy()
        look: Style = {"color": median.get_color(), "alpha": opacity, "label": f"middle {share}%"}
        if apart:
            entries.append(ax.vlines(places, low, high, linewidth=12, **look))
        else:
            entries.append(ax.fill_between(places, low, high, linewidth=0, **look))
    counts = table.count()[table.count() > 0]
    held = " to ".join(f"{count:,}" for count in sorted({counts.min(), counts.max()}))
    legend_beside(ax, entries, f"{held} pairs")
    return [median]
