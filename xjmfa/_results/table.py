"""A result as a table for people.

Headings are ASCII words, so that LaTeX with escapes, a spreadsheet and a terminal all show them.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._arguments import check_whole
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import (
    check_result,
    has_components,
    is_multiscale,
    kind_of,
    order_dims,
    order_names,
)
from xjmfa._results.matrix import holding, needs_summary
from xjmfa._results.summary import summary
from xjmfa._schema import is_known
from xjmfa._wording import label_text

HEADINGS = {
    "pair": "Pair",
    "window_start": "From",
    "window_end": "To",
    "scale": "Scale",
    "scale_min": "Smallest scale",
    "scale_max": "Largest scale",
    "component": "Component",
    "statistic": "Statistic",
    "n_obs": "Observations",
    "n_empty": "Empty boxes",
    "n_effective": "Effective boxes",
    "lam2_x": "Intermittency x",
    "lam2_y": "Intermittency y",
    "lam_xy": "Joint intermittency",
    "width": "Width",
    "width_x": "Width x",
    "width_y": "Width y",
    "rho_mf": "Multifractal correlation",
    "rho_alpha": "Correlation of the alphas",
    "r2": "R squared",
    "r2_median": "Median R squared",
    "tau_stderr": "Standard error of tau",
    "h2": "h(2)",
    "h2_x": "h(2) x",
    "h2_y": "h(2) y",
    "h_spread": "Spread of h",
    "h2_distance": "Distance of h(2) from 0.5",
    "observed": "Observed",
    "null_mean": "Null mean",
    "null_std": "Null s.d.",
    "p_value": "p-value",
    "rho_p_value": "p-value",
    "p_adjusted": "Adjusted p-value",
}
MAIN = {
    "coupling": ["lam2_x", "lam2_y", "lam_xy", "rho", "p_value", "p_adjusted"],
    "significance": ["observed", "null_mean", "null_std", "p_value", "p_adjusted"],
    "spectrum": ["width_x", "width_y", "c20", "c02", "c11", "rho_mf", "r2_median"],
    "uniorder": ["width", "alpha_min", "alpha_max", "r2_median"],
    "dcca": ["h2", "h2_x", "h2_y", "h2_distance", "h_spread"],
}
AT_ONE_ORDER = ["h", "h_x", "h_y", "tau", "alpha", "alpha_x", "alpha_y", "f", "n_effective"]
P_VALUES = {"p_value", "p_adjusted", "rho_p_value"}
# These name a row also when a single one was selected.
SELECTED = ("pair", "window", "component", "statistic", "p", "q", "scale")
DATES = ("window", "window_start", "window_end")
MOST_ROWS = 5_000_000

# Under each heading: a value, then its two limits if it has them.
Columns = dict[str, list[xr.DataArray]]


def table(
    data: xr.Dataset | xr.DataArray, variables: Sequence[str], digits: int | None
) -> pd.DataFrame:
    result = check_result(data, "table()")
    digits = None if digits is None else check_whole("digits", digits, 0, 17)
    if not any(is_known(name) for name in result.data_vars):
        raise XjmfaError("table() works on the result of an analysis, such as coupling().")
    columns = _named(result, variables) if variables else _main(result)
    if not columns:
        raise XjmfaError("table() finds none of an analysis's main values. Name the variables.")
    flat = {(heading, k): v for heading, group in columns.items() for k, v in enumerate(group)}
    cells = xr.Dataset(flat)
    if (rows := np.prod(list(cells.sizes.values()), dtype=float)) > MOST_ROWS:
        raise XjmfaError(f"This table would have {rows:,.0f} rows. Select a part of the result.")
    cells = cells.compute()
    sizes = {dim: cells.sizes[dim] for v in flat.values() for dim in v.dims}

    def spread(variable: xr.Variable) -> pd.Series:
        return pd.Series(variable.set_dims(sizes).values.ravel())

    keys, beside = _labels(result, cells, list(sizes), described=not variables)
    frame = pd.DataFrame({heading: spread(label) for heading, label in beside.items()})
    level = f" {100 * result.attrs['level']:g}%" if "level" in result.attrs else ""
    for heading, group in columns.items():
        value, *limits = (spread(cells[heading, k].variable) for k in range(len(group)))
        if digits is not None:
            text = _as_text(value, limits, digits, group[0].name)
            frame[f"{heading} [{level.strip()}]" if limits and level else heading] = text
            continue
        frame[heading] = value
        for end, limit in zip(("lower", "upper"), limits, strict=False):
            frame[f"{heading}, {end}{level}"] = limit
    index = [spread(label).rename(heading) for heading, label in keys.items()]
    return frame.set_index(index) if index else frame


def _heading(result: xr.Dataset, name: Hashable) -> str:
    if name == "rho":
        return "Cascade correlation" if kind_of(result) == "coupling" else "DCCA rho"
    if name == "window":
        return "Period" if "window_start" in result.coords else "From"
    return HEADINGS.get(str(name), str(name).replace("_", " "))


def _with_limits(source: xr.Dataset, name: Hashable) -> list[xr.DataArray]:
    limits = [f"{name}_low", f"{name}_high"]
    return [source[n] for n in (name, *(limits if set(limits) <= set(source.data_vars) else ()))]


def _named(result: xr.Dataset, names: Sequence[str]) -> Columns:
    absent = [name for name in names if not isinstance(name, str) or needs_summary(result, name)]
    # One summary serves all, so that a lazy result is computed once.
    reduced = holding(result, "table()", absent[0]) if absent else result
    return {
        _heading(result, name): _with_limits(
            holding(reduced, "table()", name) if name in absent else result, name
        )
        for name in names
    }


def _main(result: xr.Dataset) -> Columns:
    kind = kind_of(result)
    with_orders = kind not in ("coupling", "significance")
    orders = [name for name in order_names(result) if with_orders and name in result.coords]
    if is_multiscale(result):
        at_2 = {name: 2 for name in orders if 2 in result.indexes.get(name, ())}
        source, names = result.sel(at_2), AT_ONE_ORDER
    elif orders and all(result.sizes[dim] == 1 for dim in order_dims(result)):
        source, names = result, [*AT_ONE_ORDER, *MAIN[kind]]
    else:
        source, names = summary(result) if orders else result, MAIN[kind]
    users = [n for n, v in source.data_vars.items() if not is_known(n) and "scale" not in v.dims]
    columns = {
        _heading(result, name): _with_limits(source, name)
        for name in [*names, "scale_min", "scale_max", *users]
        if name in source.data_vars
    }
    if kind == "dcca" and {"rho", "q", "scale"} <= set(result.variables):
        columns |= _coefficients(result)
    if columns and "n_obs" in source:
        columns[HEADINGS["n_obs"]] = [source["n_obs"]]
    return columns


def _coefficients(result: xr.Dataset) -> Columns:
    """dcca's rho on up to three scales, at q = 2 or at the only order."""
    if result["q"].size > 1:
        if 2 not in result.indexes.get("q", ()):
            return {}
        result = result.sel(q=2, drop=True)
    scales = np.sort(result["scale"].values.ravel())
    return {
        f"DCCA rho at scale {scale}": [
            values.sel(scale=scale, drop=True) if "scale" in values.dims else values
            for values in _with_limits(result, "rho")
        ]
        for scale in scales[[0, len(scales) // 2, -1]]
    }


def _labels(
    result: xr.Dataset, cells: xr.Dataset, dims: list[Hashable], described: bool
) -> tuple[dict[str, xr.Variable], dict[str, xr.Variable]]:
    """The labels that tell the rows apart, and those that stand beside them.

    A row's dates and places stand beside it only if it is to be ``described``.
    """
    stacked = [dim for dim in dims if isinstance(cells.indexes.get(dim), pd.MultiIndex)]
    dims = [n for dim in dims for n in (cells.indexes[dim].names if dim in stacked else [dim])]
    hidden = {"series_x", "series_y", *stacked, *(["scale"] if described else ())} - set(dims)
    labels = {n: cells[n].variable for n in [*dims, *cells.coords] if n not in hidden}
    selected = [name for name in SELECTED if name in labels and not labels[name].ndim]
    keys = sorted([*dims, *selected], key=lambda name: name != "pair" or name in dims)
    if "window" in keys and labels["window"].size == 1 and "window_start" not in labels:
        keys.remove("window")
        if "window_end" not in labels:  # a field has no times
            del labels["window"]
    beside = [name for name in labels if name not in (*keys, *DATES)]
    beside += [name for name in DATES if name in labels and name not in keys]
    beside = beside if described else [name for name in beside if name == "scale_max"]
    keyed, others = (
        {_heading(result, name): _readable(result, name, labels[name]) for name in names}
        for names in (keys, beside)
    )
    return keyed, others


def _readable(result: xr.Dataset, name: Hashable, labels: xr.Variable) -> xr.Variable:
    if labels.dtype.kind in "fiub":
        return labels
    words = {"xy": "joint"} if name == "component" and has_components(result) else {}
    words = HEADINGS if name == "statistic" and kind_of(result) == "significance" else words
    texts = [words.get(text, text) for text in map(label_text, labels.values.ravel())]
    return xr.Variable(labels.dims, np.array(texts, object).reshape(labels.shape))


def _as_text(values: pd.Series, limits: list[pd.Series], digits: int, name: Hashable) -> pd.Series:
    if values.dtype.kind != "f":
        return values
    places = 0 if name in ("n_obs", "n_empty", "scale_min", "scale_max") else digits

    def written(value: float) -> str:
        if name in P_VALUES and 0 < value < 10.0 ** (1 - digits):
            return f"{value:.2g}"
        return "" if np.isnan(value) else f"{value:z.{places}f}"

    text = values.map(written)
    if not limits:
        return text
    low, high = (limit.map(written) for limit in limits)
    return text.where((low == "") | (text == ""), text + " [" + low + ", " + high + "]")
