"""The two-order spectrum."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_choice
from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.two_order import (
    CUMULANTS,
    fit_cumulants,
    fit_exponents,
    legendre_transform,
    measure_scaling,
)
from xjmfa._engine.block import Job
from xjmfa._engine.chunks import pairs_per_batch
from xjmfa._engine.run import run
from xjmfa._input.grids import check_orders
from xjmfa._input.request import Request, prepare

EXPONENTS = ("tau", "alpha_x", "alpha_y", "f", "r2", "tau_stderr")
BY_SCALE = {
    "chi": ("log_chi",),
    "all": ("log_chi", "mean_log_x", "mean_log_y", "entropy"),
    "exponents": (),
}


def spectrum(
    data: xr.Dataset | xr.DataArray,
    p: ArrayLike | None,
    q: ArrayLike | None,
    keep: str,
    **shared: Any,
) -> xr.Dataset:
    request = prepare(data, **shared)
    return run(request, spectrum_job(request, check_orders("p", p), check_orders("q", q), keep))


def spectrum_job(request: Request, p: Floats, q: Floats, keep: str) -> Job:
    check_choice("keep", keep, BY_SCALE)
    scales = request.boxes.scales
    return Job(
        compute=partial(_compute, boxes=request.boxes, a=p / 2, b=q / 2, keep=keep),
        variables={
            **dict.fromkeys(EXPONENTS, ("p", "q")),
            **dict.fromkeys(BY_SCALE[keep], ("p", "q", "scale")),
            **dict.fromkeys((*CUMULANTS, "rho_mf"), ()),
            "n_empty": ("scale",),
        },
        grids={"p": p, "q": q, "scale": scales},
        attrs={"analysis": "spectrum"},
        seconds=spectrum_seconds(request, len(p), len(q)),
        batch=pairs_per_batch(3 * len(scales) * len(p) * len(q), request.windows.length),
    )


def spectrum_seconds(request: Request, n_p: int, n_q: int) -> float:
    """A rough cost of one pair in one window."""
    per_box = min(1.5e-10 * n_p * n_q, 2.5e-7)
    return (
        request.seconds + request.n_boxes * per_box + 1e-8 * n_p * n_q * len(request.boxes.scales)
    )


def _compute(series: Floats, pairs: Ints, boxes: Boxes, a: Floats, b: Floats, keep: str) -> Arrays:
    scaling = measure_scaling(series, pairs, boxes, a, b)
    found = fit_exponents(scaling.moments, boxes.scales, a, b)
    found |= fit_cumulants(scaling.cumulants, boxes.scales)
    log_chi, mean_log_x, mean_log_y = scaling.moments
    sums = [log_chi, mean_log_x, mean_log_y]
    if keep == "all":
        sums.append(legendre_transform(log_chi, mean_log_x, mean_log_y, a, b))
    found |= {
        n: np.moveaxis(values, 1, -1) for n, values in zip(BY_SCALE[keep], sums, strict=False)
    }
    return {**found, "n_empty": scaling.n_empty, "fitted": ~np.isnan(found["c11"])}
