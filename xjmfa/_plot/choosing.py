"""Narrowing a result to what one plot can show."""

from collections.abc import Collection, Hashable

import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._plot.arguments import Default
from xjmfa._results.kinds import check_result, has_components, kind_of, order_names
from xjmfa._results.matrix import holding
from xjmfa._wording import label_text

Result = xr.Dataset | xr.DataArray

HEADLINES = {
    "coupling": "rho",
    "significance": "p_value",
    "spectrum": "rho_mf",
    "dcca": "h2",
    "uniorder": "width",
}


def narrow(
    data: Result,
    plot: str,
    names: Collection[str],
    free: Collection[Hashable],
    extras: Collection[str] = (),
) -> xr.Dataset:
    """The variables ``names``, loaded, with no dimensions but the ``free`` ones that they have.

    Those of ``extras`` come along if the result has them.
    """
    result = check_result(data, f"plot.{plot}()", *names)
    dims = set(result[list(names)].dims)
    extras = [name for name in extras if name in result and set(result[name].dims) <= dims]
    shown = result[list(dict.fromkeys([*names, *extras]))]
    fixed = [dim for dim in shown.dims if dim not in free]
    if several := [dim for dim in fixed if shown.sizes[dim] > 1]:
        counts = " and ".join(f"{shown.sizes[dim]:,} along {dim!r}" for dim in several)
        example = ", ".join(f"{dim}={_example(shown, dim)!r}" for dim in several)
        raise XjmfaError(
            f"plot.{plot}() shows one at a time, but this result has {counts}. "
            f"Choose first, as in result.sel({example}), or by position with isel."
        )
    shown = shown.squeeze(fixed)
    shown = shown.expand_dims([dim for dim in free if dim in shown.coords and not shown[dim].ndim])
    shown = shown.compute()
    if all(shown[name].isnull().all() for name in names if name in shown.data_vars):
        cause = "The variable 'status' tells whether there were too few observations or scales."
        if kind_of(result) == "coupling" and "rho" in names:
            cause = "rho needs two series that are clearly intermittent; 'lam_xy' does not."
        raise XjmfaError(f"plot.{plot}() has nothing to draw: the values are all NaN. {cause}")
    return shown


def _example(result: xr.Dataset, dim: Hashable) -> str | float:
    label = result[dim].values[0]
    return label.item() if result[dim].dtype.kind in "fiu" else label_text(label)


def limits_of(name: str) -> tuple[str, str]:
    return f"{name}_low", f"{name}_high"


def has_limits(result: xr.Dataset, name: str) -> bool:
    return all(limit in result for limit in limits_of(name))


def orders_of(result: xr.Dataset) -> tuple[str, ...]:
    """The names of its orders: none for a coupling or a test."""
    return () if kind_of(result) in ("coupling", "significance") else order_names(result)


def joint_part(result: xr.Dataset) -> xr.Dataset:
    """The component "xy" of uniorder(), unless another was selected."""
    if has_components(result) and "xy" in result.indexes.get("component", ()):
        return result.sel(component="xy")
    return result


def at_usual_order(result: xr.Dataset, variable: str) -> xr.Dataset:
    """dcca's rho at q = 2, which is the DCCA coefficient, unless another order was selected."""
    usual = kind_of(result) == "dcca" and variable in ("rho", "rho_p_value")
    return result.sel(q=2) if usual and 2 in result.indexes.get("q", ()) else result


def one_value(data: Result, plot: str, variable: str | None) -> tuple[xr.Dataset, str]:
    """The result or its summary, whichever holds the variable to draw, and that variable."""
    result = check_result(data, f"plot.{plot}()")
    kind = kind_of(result)
    stands_in = isinstance(variable, Default) and kind != "spectrum" and variable not in result
    if variable is None or stands_in:
        variable = HEADLINES[kind]
    held = holding(result, f"plot.{plot}()", variable)
    return at_usual_order(joint_part(held), variable), str(variable)
