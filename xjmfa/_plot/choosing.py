"""Narrowing a result to what one plot can show."""

from collections.abc import Collection, Hashable

import xarray as xr

from xjmfa._errors import XjmfaError
from xjmfa._results.kinds import check_result
from xjmfa._wording import label_text


def narrow(
    data: xr.Dataset | xr.DataArray, plot: str, names: Collection[str], free: Collection[Hashable]
) -> xr.Dataset:
    """The variables ``names``, loaded, with no dimensions but the ``free`` ones that they have."""
    result = check_result(data, f"plot.{plot}()", *names)
    shown = result[list(names)]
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
        raise XjmfaError(
            f"plot.{plot}() has nothing to draw: the values are all NaN. The variable 'status' "
            "tells whether there were too few observations or scales."
        )
    return shown


def _example(result: xr.Dataset, dim: Hashable) -> str | float:
    label = result[dim].values[0]
    return label.item() if result[dim].dtype.kind in "fiu" else label_text(label)
