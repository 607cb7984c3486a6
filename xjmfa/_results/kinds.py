"""What a result is, by its own account.

Its variables and attributes say so. The names of its dimensions do not: a user may concatenate
along a new one of any name.
"""

from collections.abc import Hashable
from typing import Literal

import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._wording import listing
from xjmfa.methods._choice import BY_NAME

TWO_ORDER_VARIABLES = {"alpha_x", "alpha_y", "mean_log_x", "mean_log_y"}
ONE_ORDER_VARIABLES = {"alpha", "mean_log", "h", "fluctuation"}
ORDERS = {"spectrum": ("p", "q"), "bootstrap": ("p", "q"), "uniorder": ("q",), "dcca": ("q",)}


def check_result(result: xr.Dataset | xr.DataArray, purpose: str, *needed: str) -> xr.Dataset:
    """``result`` if it is a Dataset that holds the ``needed`` variables."""
    if not isinstance(result, xr.Dataset):
        raise XjmfaError(f"{purpose} works on a whole result, not on one of its variables.")
    if empty := [dim for dim, size in result.sizes.items() if not size]:
        raise XjmfaError(f"{purpose} has nothing to work on: {listing(empty)} has length 0.")
    missing = [name for name in needed if name not in result.variables]
    if not missing:
        return result
    remedy = "Call it on the result of an analysis that gives this."
    if "tau" in result and not is_dcca(result):
        if missing[0].startswith(("mean_log", "entropy")):
            remedy = "Run the analysis again with `keep='all'`."
        elif missing[0] == "log_chi":
            remedy = "Run the analysis again with `keep='chi'` or `keep='all'`."
    raise XjmfaError(f"{purpose} needs {listing(missing)}, which this Dataset lacks. {remedy}")


def order_names(result: xr.Dataset) -> tuple[str, ...]:
    """("p", "q") for a two-order result, else ("q",)."""
    if TWO_ORDER_VARIABLES & set(result.data_vars):
        return "p", "q"
    if ONE_ORDER_VARIABLES & set(result.data_vars):
        return ("q",)
    # A model's exact spectrum names no analysis.
    unnamed = ("p", "q") if "p" in result.coords else ("q",)
    return ORDERS.get(result.attrs.get("analysis", ""), unnamed)


def is_two_order(result: xr.Dataset) -> bool:
    return len(order_names(result)) == 2


def is_dcca(result: xr.Dataset) -> bool:
    named = result.attrs.get("analysis") == "dcca" or {"h", "fluctuation"} & set(result.data_vars)
    return bool(named) and not is_two_order(result) and "log_chi" not in result


def kind_of(
    result: xr.Dataset,
) -> Literal["coupling", "significance", "spectrum", "dcca", "uniorder"]:
    """The analysis behind a result or its summary. A bootstrap is a spectrum."""
    held, named = set(result.data_vars), result.attrs.get("analysis")
    if not held & {"tau", *TWO_ORDER_VARIABLES, *ONE_ORDER_VARIABLES}:
        if named == "coupling" or (named is None and "lam_xy" in held):
            return "coupling"
        if named == "significance" or (named is None and "observed" in held):
            return "significance"
    return "spectrum" if is_two_order(result) else "dcca" if is_dcca(result) else "uniorder"


def is_multiscale(result: xr.Dataset) -> bool:
    return "scale_ratio" in result.attrs and "scale_min" in result.coords


def has_components(result: xr.Dataset) -> bool:
    """Whether its dimension "component" is the one of uniorder()."""
    return "component" in result.coords and kind_of(result) == "uniorder"


def order_dims(result: xr.Dataset) -> list[Hashable]:
    """The dimensions along which the orders vary, also after a stack or a pointwise selection."""
    held = [name for name in order_names(result) if name in result.coords]
    return list(dict.fromkeys(dim for name in held for dim in result[name].dims))


def measure_dimension(result: xr.Dataset) -> int:
    """The dimension of what the result's measure lives on; 0 if box values are not masses."""
    if "measure_dimension" in result.attrs:
        return int(result.attrs["measure_dimension"])
    method = BY_NAME.get(result.attrs.get("method", "pf"))  # the first release said no more
    return int(method is not None and method.normalises)
