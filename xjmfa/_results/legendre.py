"""The spectrum by numerical differentiation of tau."""

from functools import partial

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Floats, equal_rows
from xjmfa._errors import XjmfaError
from xjmfa._results.cells import Variables, labelled, over_cells, with_own_last_steps, without
from xjmfa._results.kinds import check_result, is_two_order
from xjmfa._schema import stem_of

# What describes the direct alphas and f, with their limits and extremes, and so would be stale.
REPLACED = {
    "alpha",
    "alpha_x",
    "alpha_y",
    "f",
    "width",
    "width_x",
    "width_y",
    "rho_alpha",
    "unrest",
}
FEWEST_ORDERS = 3


def legendre(data: xr.Dataset | xr.DataArray) -> xr.Dataset:
    result = check_result(data, "legendre()", "tau", "q")
    tau, q = result["tau"].variable.astype(np.float64), result["q"].variable
    fits: Variables
    if is_two_order(result):
        alpha_x, alpha_y = 2 * _derivative(result, "p"), 2 * _derivative(result, "q")
        f = (alpha_x * result["p"].variable + alpha_y * q) / 2 - tau
        fits = {"alpha_x": alpha_x, "alpha_y": alpha_y, "f": f}
    else:
        alpha = _derivative(result, "q")
        fits = {"alpha": alpha, "f": alpha * q - tau}
    stale = [name for name in result.variables if stem_of(name) in REPLACED and name not in fits]
    result = without(result.assign(labelled(fits)), stale)
    return with_own_last_steps(result).assign_attrs(determination="legendre")


def _derivative(result: xr.Dataset, order: str) -> xr.Variable:
    tau = result["tau"].variable
    if tau.sizes.get(order, 1) < FEWEST_ORDERS or order not in result.coords:
        raise XjmfaError(
            f"legendre() needs {FEWEST_ORDERS} orders of {order} for its differences, but this "
            f"result has {tau.sizes.get(order, 1)}. Call it before selecting orders."
        )
    differences = partial(_differences, orders=result[order].values)
    slope = over_cells(differences, [tau], ["slope"], [order], keep_grid=True)["slope"]
    return slope.transpose(*tau.dims)


def _differences(tau: Floats, orders: Floats) -> list[Floats]:
    """The slope along each line of ``tau`` (line, order), over the orders that this line has."""
    slopes, rising = np.full(tau.shape, np.nan), np.argsort(orders)
    for known, lines in equal_rows(~np.isnan(tau[:, rising])):
        if len(columns := rising[known]) >= FEWEST_ORDERS:
            at = np.ix_(lines, columns)
            slopes[at] = np.gradient(tau[at], orders[columns], axis=1, edge_order=2)
    return [slopes]
