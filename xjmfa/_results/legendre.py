"""The spectrum by numerical differentiation of tau."""

import numpy as np
import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._results.cells import labelled, unfusable, without_intervals
from xjmfa._schema import check_result


def legendre(data: xr.Dataset | xr.DataArray) -> xr.Dataset:
    result = check_result(data, "legendre()", "tau", "q")
    tau = result["tau"].astype(np.float64)
    if "component" in result.coords or result.attrs.get("analysis") == "uniorder":
        alpha = _derivative(tau, "q")
        found = {"alpha": alpha, "f": alpha * tau["q"] - tau}
    else:
        alpha_x, alpha_y = 2 * _derivative(tau, "p"), 2 * _derivative(tau, "q")
        f = (alpha_x * tau["p"] + alpha_y * tau["q"]) / 2 - tau
        found = {"alpha_x": alpha_x, "alpha_y": alpha_y, "f": f}
    result = without_intervals(result, *found).assign(labelled(found))
    return unfusable(result).assign_attrs(determination="legendre")


def _derivative(tau: xr.DataArray, order: str) -> xr.DataArray:
    if tau.sizes.get(order, 1) < 3:
        raise XjmfaError(
            f"legendre() needs 3 orders of {order} for its differences, but this result has "
            f"{tau.sizes.get(order, 1)}. Call it before selecting orders."
        )
    if not tau.indexes[order].is_monotonic_increasing:
        return _derivative(tau.sortby(order), order).sel({order: tau[order]})
    whole = tau.chunk({order: -1}) if tau.chunks else tau
    return whole.differentiate(order, edge_order=2)
