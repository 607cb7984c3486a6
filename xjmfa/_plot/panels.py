"""Figures of several panels."""

from collections.abc import Callable
from functools import partial
from string import ascii_lowercase
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from xjmfa._arguments import check_whole
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import COLOURS, MOST_BANDS, footnote, new_figure
from xjmfa._plot.choosing import Result, has_limits, joint_part, narrow, one_value, orders_of
from xjmfa._plot.curves import curves
from xjmfa._plot.intervals import intervals, intervals_of
from xjmfa._plot.labels import has_periods, interval_name, period, symbol, title
from xjmfa._plot.links import doubt_note, square_notes, square_of
from xjmfa._plot.network import network
from xjmfa._plot.scaling import scaling
from xjmfa._plot.significance import NAMES, NOTE, significance
from xjmfa._plot.sparse import EFFECTIVE, sparse_note
from xjmfa._plot.surfaces import SPECTRUM, check_two_order, multiscale, spectrum, surface
from xjmfa._plot.tiles import grid_map, matrix
from xjmfa._plot.timeline import timeline
from xjmfa._results.kinds import check_result, has_components, is_multiscale, kind_of

MOST_ROWS = 20
SLOPES = ["lam2_x", "lam2_y", "lam_xy"]


class Panel(NamedTuple):
    heading: str
    draw: Callable[..., object]  # takes ``ax`` and ``kwargs``


class Sheet(NamedTuple):
    """An overview, before it is drawn."""

    shown: xr.Dataset
    panels: list[Panel]
    size: tuple[float, float] = (3.9, 3.1)  # of a panel
    notes: tuple[str, ...] = ()
    columns: int | None = None


def _grid(
    count: int, fig: Figure | None, size: tuple[float, float], columns: int | None, shared: bool
) -> tuple[Figure, list[Axes]]:
    columns = columns or (2 if count == 4 else min(count, 3 if count <= 9 else 4))
    rows = -(-count // columns)
    fig = new_figure(size[0] * columns + 0.4, size[1] * rows + 0.4) if fig is None else fig
    axes = list(fig.subplots(rows, columns, squeeze=False, sharex=shared, sharey=shared).flat)
    for unused in axes[count:]:
        unused.remove()
    return fig, axes[:count]


def overview(data: Result, min_boxes: float, fig: Figure | None) -> Figure:
    result = check_result(data, "plot.overview()")
    kind = kind_of(result)
    if kind == "significance":
        cell = narrow(result, "overview", NAMES, ["statistic"])
        sheet = Sheet(cell, [Panel("", partial(significance, cell))], (6.2, 3.9), (NOTE,))
    elif is_multiscale(result):
        name, free = "h" if kind == "dcca" else "tau", [*orders_of(result), "scale_min"]
        cell = narrow(joint_part(result), "overview", [name], [d for d in free if d in result.dims])
        sheet = Sheet(cell, [Panel("", partial(multiscale, cell, colorbar=True))], (5.8, 4))
    elif kind == "coupling" or not {"tau", "h"} & set(result.data_vars):
        sheet = _of_cells(result)
    else:
        sheet = (_of_two_orders if kind == "spectrum" else _of_one_order)(result, min_boxes)
    own = fig is None
    fig, axes = _grid(len(sheet.panels), fig, sheet.size, sheet.columns, shared=False)
    try:
        for letter, panel, ax in zip(ascii_lowercase, sheet.panels, axes, strict=False):
            panel.draw(ax=ax, kwargs={})
            if len(axes) > 1:
                ax.set_title(f"({letter})  {panel.heading}", loc="left", fontsize="medium")
    except Exception:
        if own:
            plt.close(fig)
        raise
    if kind == "spectrum" and len(axes) > 3 and (legend := axes[0].get_legend()):
        legend.set_in_layout(False)  # it stands where the panel below has its colour bar
    fig.suptitle(title(sheet.shown, int(11 * fig.get_figwidth())))
    footnote(fig, *sheet.notes)
    return fig


def _of_two_orders(result: xr.Dataset, min_boxes: float) -> Sheet:
    first = "log_chi" if "log_chi" in result else "r2"
    names = [first] * (first in result) + ["tau", *SPECTRUM]
    cell = narrow(result, "overview", names, ("p", "q", "scale"), [EFFECTIVE])
    panels = [
        Panel(
            symbol(name, cell),
            partial(scaling, cell, name, None, min_boxes)
            if name == "log_chi"
            else partial(surface, cell, name, min_boxes, colorbar=True),
        )
        for name in names
        if cell[name].notnull().any()
    ]
    panels.append(Panel("spectrum", partial(spectrum, cell, min_boxes, colorbar=True)))
    return Sheet(cell, panels, notes=(sparse_note(cell, min_boxes, "Pale or hollow"),))


def _of_one_order(result: xr.Dataset, min_boxes: float) -> Sheet:
    if kind_of(result) == "dcca":
        sums, exponents = ["fluctuation"], ["rho", "h", "f"]
    else:
        sums, exponents = ["log_chi", "mean_log", "entropy"], ["tau", "alpha", "f"]
    if "rho" in result and "q" in result.coords and result["q"].size == 1:
        exponents = ["rho"]  # one order makes no curve
    inner = ["q", "scale", *["component"] * has_components(result)]
    main = result["h" if "h" in result else "tau"]
    between = [dim for dim in main.dims if dim not in inner and main.sizes[dim] > 1]
    if (count := int(np.prod([main.sizes[dim] for dim in between]))) > len(COLOURS):
        between = []  # so that narrow() asks for a choice
    names = [name for name in [*([] if between else sums), *exponents] if name in result]
    extras = [EFFECTIVE, "alpha", "h_x", "h_y", "rho_low", "rho_high"]
    cell = narrow(result, "overview", names, [*between, *inner], extras)
    panels = []
    for name in [name for name in names if cell[name].notnull().any()]:
        if name in sums or (name == "rho" and not between):
            panels.append(Panel(symbol(name, cell), partial(scaling, cell, name, None, min_boxes)))
        elif name != "rho" or 2 in cell["q"] or cell.sizes["q"] == 1:
            heading = symbol(name, cell) + " at $q = 2$" * (name == "rho" and 2 in cell["q"])
            panels.append(Panel(heading, partial(curves, cell, name, None, min_boxes)))
    notes = (
        sparse_note(cell, min_boxes, "Pale" if between else "Pale or hollow"),
        f"Bands: {interval_name(cell)}s." * (has_limits(cell, "rho") and count <= MOST_BANDS),
    )
    if between:  # the panels have one legend, beside the last
        panels[:-1] = [
            Panel(heading, partial(_without_legend, draw)) for heading, draw in panels[:-1]
        ]
    return Sheet(cell, panels, (4.4, 3.2), notes)


def _without_legend(draw: Callable[..., object], ax: Axes, kwargs: Style) -> None:
    draw(ax=ax, kwargs=kwargs)
    if legend := ax.get_legend():
        legend.remove()


def _of_cells(result: xr.Dataset) -> Sheet:
    """Of a coupling or a summary: along time, over the pairs, over a grid, or row by row."""
    result, name = one_value(result, "overview", None)
    result = result.compute()
    result = result.squeeze([dim for dim, size in result.sizes.items() if size == 1])
    dims, coupled = set(result[name].dims), set(SLOPES) <= set(result.data_vars)
    if coupled and result[name].size > MOST_ROWS and result[name].isnull().all():
        name = "lam_xy"
    rolling = "window" in dims and not has_periods(result)
    if result[name].size <= MOST_ROWS and not (rolling and dims <= {"pair", "window"}):
        panels = [Panel("coupling", partial(intervals, result, name))]
        if coupled:
            slopes = partial(intervals_of, result, SLOPES, "intermittency")
            panels = [Panel("clustering", slopes), Panel("coupling", partial(_unlabelled, result))]
        return Sheet(result, panels, (5, 1.4 + 0.36 * max(result[name].size, 3)))
    if "window" in dims:
        names = ["lam2_x", "lam2_y"] * coupled + [name] * bool(result[name].notnull().any())
        panels = [Panel(symbol(n, result), partial(timeline, result, n)) for n in names]
        return Sheet(result, panels, (7.5, 2.7 if coupled else 4), columns=1)
    if "pair" not in dims:
        notes: tuple[str, ...] = (doubt_note(result, name, "Dots"),)
        return Sheet(
            result, [Panel("", partial(grid_map, result, name, colorbar=True))], (7, 4), notes
        )
    notes = tuple(square_notes(square_of(result, "overview", name), name, "Dots"))
    panels = [Panel("all pairs", partial(matrix, result, name, True, colorbar=True))]
    if name in ("rho", "lam_xy", "rho_mf"):
        panels.append(Panel("strongest links", partial(network, result, name, colorbar=False)))
    return Sheet(result, panels, (6.4, 5.4), notes)


def _unlabelled(result: xr.Dataset, ax: Axes, kwargs: Style) -> None:
    """rho, in the rows of the panel to its left."""
    intervals(result, "rho", ax, kwargs)
    ax.tick_params(labelleft=False)


def windows(data: Result, count: int, min_boxes: float, fig: Figure | None) -> Figure:
    result = check_result(check_two_order(data, "windows"), "plot.windows()", *SPECTRUM, "window")
    count = check_whole("count", count, 1, 60)
    shown = narrow(result, "windows", SPECTRUM, ("window", "p", "q"), [EFFECTIVE])
    shown = shown.dropna("window", how="all", subset=SPECTRUM)
    total = shown.sizes["window"]
    shown = shown.isel(window=np.linspace(0, total - 1, min(count, total)).round().astype(int))
    note = sparse_note(shown, min_boxes)
    fig, axes = _grid(shown.sizes["window"], fig, (3.9, 3.1), None, shared=True)
    norm = Normalize(float(shown["f"].min()), float(shown["f"].max()))
    for k, ax in enumerate(axes):
        cell = shown.isel(window=k)
        painted = spectrum(cell, min_boxes, ax, False, {"norm": norm})
        ax.set_title(period(cell), fontsize="medium")
        ax.tick_params(labelbottom=True)
        if (place := ax.get_subplotspec()) is not None and not place.is_first_col():
            ax.set_ylabel("")
    fig.colorbar(painted, ax=axes, label=symbol("f", shown), aspect=35)
    fig.suptitle(title(shown))
    footnote(fig, note)
    return fig
