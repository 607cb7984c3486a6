"""One variable over all pairs, as a square in which (y, x) follows from (x, y)."""

import re
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._core.arrays import Array, Ints
from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import check_result, kind_of, order_dims
from xjmfa._results.summary import WIDTHS, summary
from xjmfa._schema import INTEGERS, is_known, stem_of, varies_with_order
from xjmfa._wording import listing

SIDES = ("series_x", "series_y")
OPPOSITES = {"x": "y", "y": "x", "c20": "c02", "c02": "c20"}
# These depend neither on the orders nor on a component.
WITHOUT_ORDERS = {*INTEGERS, "c20", "c02", "c11", "rho_mf", "lam2_x", "lam2_y", "lam_xy"}
OF_A_TEST = {"observed", "null_mean", "null_std", "p_value", "p_adjusted"}


def needs_summary(result: xr.Dataset, name: str) -> bool:
    """A stored width may be over orders that are gone, and where() spreads values over them."""
    if name not in result:
        return True
    if any(stem_of(name) == width and alpha in result for alpha, width in WIDTHS.items()):
        return True
    spread = set(order_dims(result)) & set(result[name].dims) and "scale" not in result[name].dims
    return (
        bool(spread) and name in result.data_vars and is_known(name) and not varies_with_order(name)
    )


def holding(data: xr.Dataset | xr.DataArray, purpose: str, variable: str) -> xr.Dataset:
    """The result, or its summary if ``variable`` is to be taken from that."""
    result = check_result(data, purpose)
    if not isinstance(variable, str):
        raise XjmfaError(f"{purpose} takes the name of a variable, not {variable!r}.")
    if needs_summary(result, variable) and variable not in (result := summary(result)):
        raise XjmfaError(
            f"The summary has no {variable!r}. It has: {listing(result.data_vars, 40)}."
        )
    return result


def counterpart(name: str) -> str:
    """What ``name`` is called once x and y change places."""
    return re.sub(r"(?<![^_])(x|y|c20|c02)(?![^_])", lambda word: OPPOSITES[word[0]], name)


def to_matrix(data: xr.Dataset | xr.DataArray, variable: str) -> xr.DataArray:
    result = check_result(holding(data, "to_matrix()", variable), "to_matrix()", *SIDES)
    own = result[variable]
    if own.dtype.kind not in "fiub":
        raise XjmfaError(f"to_matrix() needs numbers, which {variable!r} does not hold.")
    if result["series_x"].ndim > 1:
        raise XjmfaError(
            f"to_matrix() needs one list of pairs, but here they vary along "
            f"{listing(result['series_x'].dims)}. Select along all but one of those."
        )
    (pair,) = result["series_x"].dims or ("pair",)
    sizes = {pair: result["series_x"].size}
    both = [v.set_dims(sizes | dict(own.sizes)) for v in (own.variable, _mirrored(result, own))]
    names, source = _sources(result)
    flat = _take(xr.Variable.concat(both, pair), pair, source.ravel())
    square = flat.unstack({pair: dict.fromkeys(SIDES, len(names))})
    coords = {name: c.variable for name, c in own.coords.items() if pair not in c.dims}
    coords = {name: c for name, c in coords.items() if name != pair} | _series_coords(result, pair)
    order = [side for dim in own.dims for side in (SIDES if dim == pair else [dim])]
    square = square.transpose(*order, ...)
    return xr.DataArray(square.data, coords, square.dims, variable, own.attrs)


def _members(result: xr.Dataset) -> Array:
    """The names of x and y (pair, 2)."""
    return np.column_stack([result[side].values.ravel() for side in SIDES])


def _sources(result: xr.Dataset) -> tuple[pd.Index, Ints]:
    """The series, and for each entry (x, y) its place among the pairs and then their mirrors.

    An entry that is neither has -1.
    """
    members = _members(result)
    codes, names = pd.factorize(members.ravel())
    (x, y), count = codes.reshape(-1, 2).T, len(members)
    source = np.full((len(names), len(names)), -1)
    source[y, x] = count + np.arange(count)
    source[x, y] = np.arange(count)  # a pair that was analysed both ways keeps both
    if (repeated := source[x, y] != np.arange(count)).any():
        raise XjmfaError(
            f"The pair {' vs '.join(members[repeated][0])!r} is repeated, and a matrix has one "
            "place for it. Join such results along a new dimension instead."
        )
    return pd.Index(names), source


def _series_coords(result: xr.Dataset, pair: Hashable) -> dict[Hashable, xr.Variable]:
    """The names of the series and what else is known of each, such as lat_x, along both sides."""
    sizes, coords = {pair: result["series_x"].size}, dict[Hashable, xr.Variable]()
    first = np.flatnonzero(~pd.Index(_members(result).ravel()).duplicated())
    for stem in [str(name)[:-2] for name in result.coords if str(name).endswith("_x")]:
        ends = [result.coords.variables.get(f"{stem}_{side}") for side in "xy"]
        held = [end for end in ends if end is not None and end.dims == result["series_x"].dims]
        if len(held) == 2:
            values = np.column_stack([end.set_dims(sizes).values for end in held]).ravel()[first]
            for side, end in zip("xy", held, strict=True):
                coords[f"{stem}_{side}"] = xr.Variable(f"series_{side}", values, end.attrs)
    return coords


def _mirrored(result: xr.Dataset, own: xr.DataArray) -> xr.Variable:
    """The values that ``own`` would have if x and y changed places; NaN where that is unknown."""
    name, kind = str(own.name), kind_of(result)
    other, unknown = counterpart(name), own.variable * np.nan
    if other not in result.variables or (other == name and not is_known(name)):
        return unknown
    values = result[other].variable.astype(float)
    if not is_known(name):  # of a user's two, only labels of the series are sure to be alike
        return values if name in result.coords else unknown
    if stem_of(name) in WITHOUT_ORDERS:
        return values
    if name in OF_A_TEST and kind != "coupling":
        if "statistic" not in result.coords:
            return unknown
        labels = result["statistic"].variable
        values = _relabelled(values, labels, [counterpart(s) for s in labels.values.ravel()])
        known = result["statistic"].isin(list(WITHOUT_ORDERS)) | _same_grids(result)
        return values.where(known.variable)
    if kind == "uniorder" and name not in ("scale_min", "scale_max"):
        if "component" not in result.coords:
            return unknown
        labels = result["component"].variable
        return _relabelled(values, labels, [counterpart(c) for c in labels.values.ravel()])
    if kind == "spectrum" and varies_with_order(name):
        if not {"p", "q"} <= set(result.coords):
            return unknown
        return _transposed(values, result["p"].variable, result["q"].variable)
    return values if kind != "spectrum" or _same_grids(result) else unknown


def _same_grids(result: xr.Dataset) -> bool:
    """Whether what was taken over all orders would have had the same orders in mirror image."""
    if "orders_p" not in result.attrs and {"p", "q"} <= set(result.coords):
        return np.array_equal(np.unique(result["p"]), np.unique(result["q"]))
    return bool(result.attrs.get("orders_p") == result.attrs.get("orders_q"))


def _transposed(values: xr.Variable, p: xr.Variable, q: xr.Variable) -> xr.Variable:
    """``values`` at (q, p), where the result has that point."""
    if p.dims and q.dims and p.dims != q.dims:
        values = _relabelled(_relabelled(values, p, q.values), q, p.values)
        swap = {p.dims[0]: q.dims[0], q.dims[0]: p.dims[0]}
        return xr.Variable([swap.get(dim, dim) for dim in values.dims], values.data)
    # One order is selected, or both lie along one list of points. A complex number holds the two.
    return _relabelled(values, p + 1j * q, (q + 1j * p).values.ravel())


def _relabelled(values: xr.Variable, labels: xr.Variable, wanted: Iterable[object]) -> xr.Variable:
    """``values`` at the ``wanted`` ones among their ``labels``, which may be a single one."""
    places = {label: k for k, label in enumerate(labels.values.ravel().tolist())}
    at = np.array([places.get(label, -1) for label in wanted])
    return _take(values, labels.dims[0], at) if labels.dims else values.where(at[0] == 0)


def _take(values: xr.Variable, dim: Hashable, at: Ints) -> xr.Variable:
    """``values`` at positions along ``dim``, and NaN for -1."""
    return values.isel({dim: at}).where(xr.Variable([dim], at >= 0))
