"""The one-order spectrum, MF-X-PF(q), beside that of each series."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_choice
from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.one_order import measure_diagonals
from xjmfa._core.regression import fit_lines, fit_slopes
from xjmfa._engine.block import Job
from xjmfa._engine.chunks import pairs_per_batch
from xjmfa._engine.run import run
from xjmfa._input.grids import check_orders
from xjmfa._input.request import prepare

BY_SCALE = {"chi": ("log_chi",), "all": ("log_chi", "mean_log", "entropy"), "exponents": ()}


def uniorder(
    data: xr.Dataset | xr.DataArray, q: ArrayLike | None, keep: str, **shared: Any
) -> xr.Dataset:
    check_choice("keep", keep, BY_SCALE)
    request = prepare(data, **shared, alone=True)
    q, scales = check_orders("q", q), request.boxes.scales
    job = Job(
        compute=partial(_compute, boxes=request.boxes, q=q),
        variables={
            **dict.fromkeys(("tau", "alpha", "f", "r2", "tau_stderr"), ("component", "q")),
            **dict.fromkeys(BY_SCALE[keep], ("component", "q", "scale")),
            "n_empty": ("scale",),
        },
        grids={"component": np.array(["xy", "x", "y"]), "q": q, "scale": scales},
        attrs={"analysis": "uniorder"},
        seconds=request.seconds + 5e-5 * len(scales) + 5e-9 * request.n_boxes * len(q),
        batch=pairs_per_batch(9 * len(scales) * len(q), request.windows.length),
    )
    return run(request, job)


def _compute(series: Floats, pairs: Ints, boxes: Boxes, q: Floats) -> Arrays:
    moments, n_empty = measure_diagonals(series, pairs, boxes, q)
    flat = moments.reshape(*moments.shape[:3], -1)
    tau, r2, stderr = np.reshape(fit_lines(flat[0], boxes.scales), (3, len(pairs), 3, len(q)))
    alpha = fit_slopes(flat[1], boxes.scales).reshape(tau.shape)
    log_chi, mean_log = np.moveaxis(moments, 2, -1)
    return {
        "tau": tau,
        "alpha": alpha,
        "f": q * alpha - tau,
        "r2": r2,
        "tau_stderr": stderr,
        "log_chi": log_chi,
        "mean_log": mean_log,
        "entropy": q[:, None] * mean_log - log_chi,
        "n_empty": n_empty,
        "fitted": ~np.isnan(tau[:, 0, 0]),
    }
