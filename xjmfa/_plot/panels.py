"""Figures of several panels."""

from string import ascii_lowercase
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from xjmfa._arguments import check_whole
from xjmfa._plot.choosing import narrow
from xjmfa._plot.curves import curves
from xjmfa._plot.labels import period, symbol, title
from xjmfa._plot.scaling import scaling
from xjmfa._plot.surfaces import SPECTRUM, spectrum, surface
from xjmfa._results.kinds import check_result, is_two_order


def _grid(count: int, fig: Figure | None, **sharing: Any) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, 3 if count <= 9 else 4)
    rows = -(-count // columns)
    if fig is None:
        fig = plt.figure(figsize=(3.9 * columns + 0.4, 3.1 * rows + 0.3), layout="constrained")
    axes = list(fig.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    return fig, axes[:count]


def overview(data: xr.Dataset, fig: Figure | None) -> Figure:
    result = check_result(data, "plot.overview()")
    if is_two_order(result):
        first = "log_chi" if "log_chi" in result else "r2"
        names = [first] * (first in result) + ["tau", *SPECTRUM]
    elif "h" in result:
        names = ["fluctuation", "rho", "h"]
    else:
        names = [n for n in ("log_chi", "mean_log", "entropy") if n in result]
        names += ["tau", "alpha", "f"]
    cell = narrow(result, "overview", names, ("p", "q", "scale", "component"))
    names = [name for name in names if cell[name].notnull().any()]
    fig, axes = _grid(len(names) + is_two_order(cell), fig)
    for name, ax in zip(names, axes, strict=False):
        if "scale" in cell[name].dims:
            scaling(cell, name, None, ax, {})
        elif is_two_order(cell):
            surface(cell, name, ax, True, {})
        else:
            curves(cell, name, ax, {})
    if is_two_order(cell):
        spectrum(cell, axes[-1], True, {})
        if legend := axes[0].get_legend():
            legend.set_in_layout(False)  # it stands where the panel below has its colour bar
    for letter, name, ax in zip(ascii_lowercase, [*names, "spectrum"], axes, strict=False):
        ax.set_title(f"({letter})  {symbol(name)}", loc="left", fontsize="medium")
    fig.suptitle(title(cell))
    return fig


def windows(data: xr.Dataset, count: int, fig: Figure | None) -> Figure:
    result = check_result(data, "plot.windows()", *SPECTRUM, "window")
    count = check_whole("count", count, 1, 60)
    shown = narrow(result, "windows", SPECTRUM, ("window", "p", "q")).dropna("window", how="all")
    total = shown.sizes["window"]
    shown = shown.isel(window=np.linspace(0, total - 1, min(count, total)).round().astype(int))
    fig, axes = _grid(shown.sizes["window"], fig, sharex=True, sharey=True)
    norm = Normalize(float(shown["f"].min()), float(shown["f"].max()))
    for k, ax in enumerate(axes):
        cell = shown.isel(window=k)
        painted = spectrum(cell, ax, False, {"norm": norm})
        ax.set_title(period(cell), fontsize="medium")
        ax.tick_params(labelbottom=True)
        if not ax.get_subplotspec().is_first_col():
            ax.set_ylabel("")
    fig.colorbar(painted, ax=axes, label=symbol("f"), aspect=35)
    fig.suptitle(title(shown, dated=False))
    return fig
