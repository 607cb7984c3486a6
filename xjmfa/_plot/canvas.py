"""The figures, axes, legends and colours that the plots share."""

import textwrap
from collections.abc import Sequence

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from xjmfa._core.arrays import Floats
from xjmfa._plot.arguments import Style
from xjmfa._plot.choosing import limits_of
from xjmfa._plot.labels import symbol, title

# The first six are Okabe and Ito's, which readers with colour blindness can tell apart.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933", "#555555"),
)
MOST_BANDS = 4  # more would hide each other


class ShownOnce(Figure):
    """A notebook shows a cell's value, and then every open figure: so this closes when shown."""

    def _repr_mimebundle_(self, **_: object) -> None:
        if "inline" in mpl.get_backend():
            plt.close(self)


def new_figure(width: float, height: float) -> Figure:
    return plt.figure(figsize=(width, height), layout="constrained", FigureClass=ShownOnce)


def axes_for(
    ax: Axes | None, cell: xr.Dataset, note: str = "", size: tuple[float, float] = (6, 4.2)
) -> Axes:
    """The user's axes, whose title and caption are theirs to write, or new ones with both."""
    if ax is None:
        ax = (figure := new_figure(*size)).add_subplot()
        ax.set_title(title(cell), fontsize="medium")
        footnote(figure, note)
    return ax


def footnote(figure: Figure, *notes: str) -> None:
    if text := "  ".join(dict.fromkeys(filter(None, notes))):
        width = int(19 * figure.get_figwidth())  # about as many characters as fit
        figure.supxlabel(
            textwrap.fill(text, width), x=0.99, ha="right", fontsize="x-small", color="0.4"
        )


def legend_beside(ax: Axes, handles: Sequence[Artist], heading: str | None = None) -> None:
    """A legend to the right of the axes, where it can cover nothing."""
    ax.legend(
        handles,
        [str(handle.get_label()) for handle in handles],  # also those that begin with an underscore
        title=heading,
        loc="center left",
        bbox_to_anchor=(1.01, 0.5),
        frameon=False,
        fontsize="small",
        handlelength=1 if heading else 1.6,
        handletextpad=0.4,
        borderaxespad=0.1,
    )


def line_style(defaults: Style, given: Style) -> Style:
    """The user's keywords over ours, also where they use a short name such as ``lw``."""
    return defaults | normalize_kwargs(given, Line2D)


def band(ax: Axes, line: Line2D, curve: xr.Dataset, name: str) -> None:
    """The limits of the variable ``name``, around its ``line``."""
    low, high = (curve[limit].values for limit in limits_of(name))
    ax.fill_between(line.get_xdata(), low, high, color=line.get_color(), alpha=0.18, lw=0)


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color="0.5", linewidth=0.8, zorder=0)


def has_zero_null(name: str) -> bool:
    """Whether 0 means that there is nothing to find, so that a plot should show it."""
    return name in ("rho", "lam2_x", "lam2_y", "lam_xy")


def scale_axis(ax: Axes, cell: xr.Dataset, largest: float) -> None:
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_locator(LogLocator(base=2, numticks=6))
    ax.xaxis.set_minor_locator(NullLocator())
    if largest <= 2048:  # longer numbers would touch
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.set_xlabel(symbol("scale", cell))


def colour_scale(name: str, values: Floats, given: Style) -> Style:
    """The user's colours, or ours: these part at 0 for a correlation that takes both signs."""
    low, high = np.nanmin(values), np.nanmax(values)
    signed = name in ("rho", "rho_mf", "rho_alpha", "lam_xy", "c11") and low < 0 < high
    if not signed or given.keys() & {"cmap", "norm", "vmin", "vmax"}:
        return {"cmap": "viridis", **given}
    return {"cmap": "RdBu_r", "vmin": -max(-low, high), "vmax": max(-low, high), **given}
