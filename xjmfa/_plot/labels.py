"""The text, axes and line styles that the plots share."""

from typing import Any

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from xjmfa._schema import LONG_NAMES
from xjmfa._wording import label_text, printable

SYMBOLS = {
    "p": "$p$",
    "q": "$q$",
    "scale": "scale $s$ (samples)",
    "tau": r"$\tau$",
    "alpha": r"$\alpha$",
    "alpha_x": r"$\alpha_x$",
    "alpha_y": r"$\alpha_y$",
    "f": "$f$",
    "h": "$h$",
    "r2": "$R^2$",
    "rho": r"$\rho_q(s)$",
    "fluctuation": r"$\ln\,|F_q(s)|$",
    "log_chi": r"$\ln\,\chi$",
    "mean_log": r"$\Sigma\,\mu\,\ln m$",
    "mean_log_x": r"$\Sigma\,\mu\,\ln m_x$",
    "mean_log_y": r"$\Sigma\,\mu\,\ln m_y$",
    "entropy": r"$\Sigma\,\mu\,\ln \mu$",
    "width_x": r"$\Delta\alpha_x$",
    "width_y": r"$\Delta\alpha_y$",
    "alpha_x_min": r"$\min\,\alpha_x$",
    "alpha_y_min": r"$\min\,\alpha_y$",
    "alpha_x_max": r"$\max\,\alpha_x$",
    "alpha_y_max": r"$\max\,\alpha_y$",
    "f_min": r"$\min\,f$",
    "c20": "$c_{20}$",
    "c02": "$c_{02}$",
    "c11": "$c_{11}$",
    "rho_mf": r"$\rho_\mathrm{mf}$",
    "rho_alpha": r"$\rho_\alpha$",
}


def literal(text: Any) -> str:
    """Users' text, safe from being read as mathematics."""
    return printable(label_text(text)).replace("$", r"\$")


def symbol(name: str) -> str:
    return SYMBOLS.get(name, literal(name))


def series_name(cell: xr.Dataset, axis: str) -> str:
    """The name of series "x" or "y"."""
    name = f"series_{axis}"
    return literal(cell[name].item()) if name in cell.coords else axis


def period(cell: xr.Dataset) -> str:
    ends = [n for n in ("window", "window_end") if n in cell.coords and not cell[n].ndim]
    return " to ".join(literal(cell[name].values[()]) for name in ends)


def title(cell: xr.Dataset, *, dated: bool = True) -> str:
    """The pair, the broadcast cell and the period, as far as each is a single one."""
    single = {name: coord for name, coord in cell.coords.items() if not coord.ndim}
    parts = [literal(single["pair"].item())] if "pair" in single else []
    parts += [
        literal(coord.item())
        for name, coord in single.items()
        if name not in LONG_NAMES and isinstance(coord.item(), str)
    ]
    return ", ".join(part for part in [*parts, period(cell) if dated else ""] if part)


def axes_for(ax: Axes | None, cell: xr.Dataset) -> Axes:
    """The user's axes, whose title is theirs to set, or new ones with a title."""
    if ax is None:
        ax = plt.figure(figsize=(5.6, 4.2), layout="constrained").add_subplot()
        ax.set_title(title(cell), fontsize="medium")
    return ax


def line_style(defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The user's keywords over ours, also where they use a short name such as ``lw``."""
    return defaults | normalize_kwargs(given, Line2D)
