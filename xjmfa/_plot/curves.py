"""Curves of a one-order result."""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from xjmfa._errors import XjmfaError
from xjmfa._plot.arguments import Style
from xjmfa._plot.canvas import (
    COLOURS,
    MOST_BANDS,
    axes_for,
    band,
    legend_beside,
    line_style,
    scale_axis,
    zero_line,
)
from xjmfa._plot.choosing import Result, at_usual_order, has_limits, joint_part, limits_of, narrow
from xjmfa._plot.labels import interval_name, named_cells, series_name, symbol
from xjmfa._plot.sparse import EFFECTIVE, is_sparse, sparse_note, veil_line
from xjmfa._plot.surrogates import matching, null_bands
from xjmfa._results.kinds import check_result, has_components, kind_of

STYLES = {"xy": ("black", "-"), "x": (COLOURS[0], "--"), "y": (COLOURS[1], "-.")}


def curves(
    data: Result,
    variable: str | None,
    surrogates: xr.Dataset | None,
    min_boxes: float,
    ax: Axes | None,
    kwargs: Style,
) -> list[Line2D]:
    result = check_result(data, "plot.curves()")
    if (kind := kind_of(result)) not in ("uniorder", "dcca"):
        instead = "For two orders, use surface()." if kind == "spectrum" else "Use overview()."
        raise XjmfaError(f"plot.curves() needs a one-order result. {instead}")
    variable = variable or ("h" if kind == "dcca" else "f")
    shown, along, between = _curves_in(result, variable)
    against = "alpha" if variable == "f" else along
    cells = named_cells(shown, between)
    parts = [cell for _, cell in cells]
    nulls = [] if surrogates is None else matching(surrogates, result, parts, against, variable)
    note = sparse_note(shown, min_boxes) if along == "q" else ""
    limited = has_limits(shown, variable) and len(cells) <= MOST_BANDS
    note += f"  Bands: {interval_name(shown)}s." * limited
    ax = axes_for(ax, cells[0][1] if len(cells) == 1 else shown, note.strip())
    drawn, context = list[Line2D](), list[Artist]()
    for k, (name, cell) in enumerate(cells):
        for part, curve in _parts(cell, variable, alone=len(cells) == 1 and not nulls).items():
            colour, dashes = STYLES[part] if len(cells) == 1 else (COLOURS[k], "-")
            label = name or (
                ("data" if nulls else "joint") if part == "xy" else series_name(cell, part)
            )
            style = {"color": colour, "linestyle": dashes, "label": label}
            style |= {"marker": "o"} if curve.sizes[along] == 1 else {}
            x, y = curve[against].values, curve[variable].values
            (line,) = ax.plot(x, y, **line_style(style, kwargs))
            (context if kind == "dcca" and part != "xy" else drawn).append(line)
            if limited:
                band(ax, line, curve, variable)
            if along == "q":
                veil_line(ax, line, is_sparse(curve, min_boxes).values)
    context += null_bands(ax, nulls, against, variable)
    ax.set(xlabel=symbol(against, shown), ylabel=symbol(variable, shown))
    if along == "scale":
        scale_axis(ax, shown, shown["scale"].values.max())
    if variable == "rho":
        zero_line(ax)
    if len(drawn + context) > 1:
        legend_beside(ax, drawn + context)
    return drawn


def _curves_in(result: xr.Dataset, variable: str) -> tuple[xr.Dataset, str, list[Hashable]]:
    """What to draw, the dimension along a curve, and those between curves."""
    result = at_usual_order(check_result(result, "plot.curves()", variable), variable)
    along = "scale" if "scale" in result[variable].dims else "q"
    inner = [along, *(["component"] if has_components(result) else [])]
    between = [dim for dim in result[variable].dims if dim not in inner]
    count = np.prod([result.sizes[dim] for dim in between])
    if count > len(COLOURS):
        between = []  # so that narrow() asks for a choice
    elif count > 1:
        result = joint_part(result)
    names = ["alpha", "f"] if variable == "f" else [along, variable]
    extras = [EFFECTIVE, *limits_of(variable), *(["h_x", "h_y"] if variable == "h" else [])]
    between = [dim for dim in between if result.sizes[dim] > 1]
    free = [dim for dim in (*between, *inner) if dim == along or dim in result.dims]
    shown = narrow(result, "curves", names, free, extras)
    if along not in shown[variable].dims:
        raise XjmfaError(f"plot.curves() needs a variable along q or scale, unlike {variable!r}.")
    return shown.sortby(along), along, between


def _parts(cell: xr.Dataset, variable: str, alone: bool) -> dict[str, xr.Dataset]:
    """The joint curve and, if the pair is drawn ``alone``, each series' own."""
    if has_components(cell):
        held = cell if "component" in cell.dims else cell.expand_dims("component")
        parts = {str(part): held.sel(component=part) for part in held["component"].values}
        parts = parts if alone or "xy" not in parts else {"xy": parts["xy"]}
    else:
        own = [side for side in "xy" if alone and f"{variable}_{side}" in cell]
        # n_effective counts the boxes of the joint sum, not those of a series' own.
        bare = cell.drop_vars(EFFECTIVE, errors="ignore")
        parts = {"xy": cell} | {s: bare.assign({variable: cell[f"{variable}_{s}"]}) for s in own}
    if "xy" in parts and series_name(cell, "x") == series_name(cell, "y"):
        return {"xy": parts["xy"]}  # a series with itself: all three are one curve
    return parts
