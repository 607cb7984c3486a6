"""The text that the plots share."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from xjmfa._results.kinds import has_components, kind_of, measure_dimension
from xjmfa._results.matrix import counterpart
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
    "lam2_x": r"intermittency $\lambda^2_x$",
    "lam2_y": r"intermittency $\lambda^2_y$",
    "lam_xy": r"joint intermittency $\lambda_{xy}$",
    "width": r"$\Delta\alpha$",
    "alpha_min": r"$\min\,\alpha$",
    "alpha_max": r"$\max\,\alpha$",
    "h_x": "$h_x$",
    "h_y": "$h_y$",
    "h_min": r"$\min\,h$",
    "h_max": r"$\max\,h$",
    "h2": "$h(2)$",
    "h2_x": "$h_x(2)$",
    "h2_y": "$h_y(2)$",
    "h2_distance": "$|h(2) - 0.5|$",
    "h_spread": "spread of $h$ over $q > 0$",
    "fluctuation_x": r"$\ln\,F_{x,q}(s)$",
    "fluctuation_y": r"$\ln\,F_{y,q}(s)$",
    "n_effective": "effective number of boxes",
    "p_value": "p-value",
    "rho_p_value": r"p-value of $\rho_q(s)$",
    "p_adjusted": "adjusted p-value",
}
DATES = ("window", "window_start", "window_end")
INNER = {"component": "component", "statistic": "statistic", "p": "$p$", "q": "$q$", "scale": "$s$"}
TITLE_WIDTH = 64


def literal(text: object) -> str:
    """Users' text, safe from being read as mathematics."""
    return printable(label_text(text)).replace("$", r"\$")


def with_minus(numbers: str) -> str:
    return numbers.replace("-", "\N{MINUS SIGN}")


def symbol(name: str, result: xr.Dataset) -> str:
    """What an axis says of the variable ``name`` of ``result``."""
    if name == "rho" and kind_of(result) == "coupling":
        return r"cascade correlation $\rho$"
    if name == "scale" and measure_dimension(result) == 2:
        return "scale $s$ (cells)"
    return SYMBOLS.get(name, literal(name))


def interval_name(result: xr.Dataset) -> str:
    level = result.attrs.get("level")
    return "interval" if level is None else f"{100 * level:g}% interval"


def series_name(cell: xr.Dataset, axis: str) -> str:
    """The name of series "x" or "y"."""
    name = f"series_{axis}"
    return literal(cell[name].item()) if name in cell.coords and cell[name].size == 1 else axis


def has_periods(result: xr.Dataset) -> bool:
    return "window_start" in result.coords


def period(cell: xr.Dataset) -> str:
    """The name and dates of a single window. A field has neither."""
    single = {
        n: literal(cell[n].values[()]) for n in DATES if n in cell.coords and not cell[n].ndim
    }
    if len(single) == 3:
        return "{window} ({window_start} to {window_end})".format_map(single)
    return "" if single == {"window": "0"} else " to ".join(single.values())


def label_of(cell: xr.Dataset, name: Hashable) -> str:
    """The single label of the coordinate ``name``, with that name if it is only a number."""
    label = cell[name].values[()]
    if name == "component" and has_components(cell):
        return "joint" if label == "xy" else f"{series_name(cell, str(label))} alone"
    if name == "statistic" and kind_of(cell) == "significance":
        return symbol(str(label), cell)
    if name == "window" and not has_periods(cell):
        return period(cell)
    if cell[name].dtype.kind not in "fiub":
        return literal(label)
    number = f"{label:g}" if cell[name].dtype.kind == "f" else str(label)
    return f"{INNER.get(str(name), literal(name))} = {with_minus(number)}"


def title(cell: xr.Dataset, width: int = TITLE_WIDTH) -> str:
    """The pair, grid cell, order, scale and period, as far as each is a single one."""
    single = [str(name) for name, coord in cell.coords.items() if not coord.ndim]
    of_series = [n for n in single if n.endswith(("_x", "_y")) and counterpart(n) in single]
    names = [name for name in single if name not in (*DATES, *of_series)]
    names.sort(key=lambda name: (name != "pair", name in INNER))
    lines: list[str] = []
    for part in filter(None, [*(label_of(cell, name) for name in names), period(cell)]):
        if lines and len(lines[-1]) + len(part) <= width:
            part = f"{lines.pop()}, {part}"
        lines.append(part)
    return ",\n".join(lines)


def named_cells(shown: xr.Dataset, dims: list[Hashable]) -> list[tuple[str, xr.Dataset]]:
    """Each cell along ``dims``, with what tells it from the others."""
    shown = shown.assign_coords({dim: shown[dim] for dim in dims})  # positions, if it has no labels
    places = np.ndindex(*(shown.sizes[dim] for dim in dims))
    cells = (shown.isel(dict(zip(dims, place, strict=True))) for place in places)
    return [(", ".join(label_of(cell, dim) for dim in dims), cell) for cell in cells]
