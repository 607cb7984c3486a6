"""Warnings about in-memory input and results."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Floats
from xjmfa._schema import FEW_OBSERVATIONS, FEW_SCALES, OK
from xjmfa._wording import listing

# Mean step over mean deviation: 1.4 for noise, above 0.3 for cascades, 0.05 for a decade of prices.
LEVEL_ROUGHNESS = 0.2


def looks_like_levels(series: Floats) -> bool:
    """Whether the fullest row of ``series`` (..., time) is positive and moves little in a step."""
    rows = series.reshape(-1, series.shape[-1])
    series = rows[np.isnan(rows).sum(axis=1).argmin() if len(rows) > 1 else 0]
    series = series[~np.isnan(series)]
    if len(series) < 100 or series.min() <= 0:
        return False
    series = series / series.max()
    step, spread = np.abs(np.diff(series)).mean(), np.abs(series - series.mean()).mean()
    return bool(0 < step < LEVEL_ROUGHNESS * spread)


def level_cautions(series: Mapping[str, Floats]) -> list[str]:
    found = [name for name, values in series.items() if looks_like_levels(values)]
    message = (
        f"The values of {listing(found)} look like price levels, whose spectrum is a meaningless "
        "point. If they are prices, analyse volatility() or returns() instead."
    )
    return [message] if found else []


def result_cautions(result: xr.Dataset) -> list[str]:
    """What a reader of ``result`` should know about its missing cells and empty boxes."""
    status, found = result["status"].values, []

    def pairs(mask: np.ndarray) -> str:
        return listing(result["pair"].values[mask.any(-1).reshape(-1, mask.shape[-2]).any(0)], 3)

    if (failed := status != OK).any():
        found.append(
            f"{failed.sum():,} of {status.size:,} pair-windows are NaN: "
            f"{(status == FEW_OBSERVATIONS).sum():,} have too few observations and "
            f"{(status >= FEW_SCALES).sum():,} too few usable scales ({pairs(failed)}). "
            "See the variable 'status'."
        )
    if (holed := result["n_empty"].values.reshape(*status.shape, -1).any(axis=-1) & ~failed).any():
        found.append(
            f"{holed.sum():,} of {status.size:,} pair-windows have empty boxes, which were left "
            f"out ({pairs(holed)}). Negative orders need care: see the variable 'n_empty', and "
            "consider larger `scales=`."
        )
    return found
