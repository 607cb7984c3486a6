"""The widest range of scales over which ln chi is straight."""

from functools import partial

import numpy as np
import xarray as xr

from xjmfa._arguments import check_number
from xjmfa._core.arrays import Floats, Ints, equal_rows
from xjmfa._core.regression import MIN_SCALES
from xjmfa._errors import XjmfaError
from xjmfa._results.cells import labelled, over_cells, per_cell, scales_of
from xjmfa._schema import check_result

# Higher orders hang on a few boxes, and are too noisy to show where a line bends.
MAX_ORDER = 4


def scaling_range(data: xr.Dataset | xr.DataArray, tolerance: float) -> xr.Dataset:
    result = check_result(data, "scaling_range()", "log_chi", "q")
    tolerance = check_number("tolerance", tolerance, 0, np.inf, ends=False)
    scales_of(result, "scaling_range()")
    log_chi = result["log_chi"].sortby("scale")
    if "xy" in log_chi.indexes.get("component", ()):
        log_chi = log_chi.sel(component="xy", drop=True)
    p, q = abs(result.coords.get("p", result["q"])), abs(result["q"])
    size = ((p + q) / 2).where((p <= MAX_ORDER) & (q <= MAX_ORDER) & (p + q > 0))
    if not size.notnull().any():
        raise XjmfaError(
            f"scaling_range() needs orders other than 0 within ±{MAX_ORDER}. Add some."
        )
    search = partial(_widest, scales=log_chi["scale"].values, tolerance=tolerance)
    found = over_cells(search, [log_chi / size], ["scale_min", "scale_max"], by_scale=True)
    return per_cell(result, labelled(found), tolerance=tolerance)


def _widest(values: Floats, scales: Ints, tolerance: float) -> list[Floats]:
    """The ends of the range for each cell of ``values`` (cell, order, scale)."""
    ends = np.full((2, len(values)), np.nan)
    values = values[:, ~np.isnan(values).all(axis=(0, 2))]
    for usable, cells in equal_rows(~np.isnan(values).all(axis=1)):
        kept, lines = scales[usable], values[cells][:, :, usable]
        n = len(kept)
        ranges = [(i, j) for i in range(n) for j in range(i + MIN_SCALES, n + 1)]
        # The widest first; of two as wide, the one with the smaller scales and so more boxes.
        for first, stop in sorted(ranges, key=lambda r: kept[r[0]] / kept[r[1] - 1]):
            straight = _bend(lines[:, :, first:stop], kept[first:stop]) <= tolerance
            ends[:, cells[straight]] = kept[[first, stop - 1], None]
            cells, lines = cells[~straight], lines[~straight]
            if not len(cells):
                break
    return list(ends)


def _bend(lines: Floats, scales: Ints) -> Floats:
    """The RMS over the orders of the gap between a fitted cubic and line, at the worst scale.

    The cubic follows a bend, but not the scatter from one scale to the next.
    """
    centred = np.log(scales) - np.log(scales).mean()
    curved = np.linalg.qr(np.vander(centred, 4, increasing=True))[0][:, 2:]
    return np.sqrt(np.mean((lines @ curved @ curved.T) ** 2, axis=1)).max(axis=1)
