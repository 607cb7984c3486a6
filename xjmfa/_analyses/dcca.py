"""The one-order detrended methods: MF-X-DFA, MF-X-DMA and MFCCA."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._arguments import check_choice
from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.cross_fluctuation import fit_hurst, measure_fluctuations
from xjmfa._core.regression import MIN_SCALES
from xjmfa._engine.block import Job
from xjmfa._engine.chunks import pairs_per_batch
from xjmfa._engine.run import run
from xjmfa._input.grids import check_orders
from xjmfa._input.request import prepare


def dcca(
    data: xr.Dataset | xr.DataArray, q: ArrayLike | None, covariance: str, **shared: Any
) -> xr.Dataset:
    check_choice("method", shared["method"], ("dfa", "dma"))
    check_choice("covariance", covariance, ("abs", "signed", "pointwise"))
    request = prepare(data, **shared, alone=True)
    q, scales = check_orders("q", q), request.boxes.scales
    job = Job(
        compute=partial(_compute, boxes=request.boxes, q=q, covariance=covariance),
        variables={
            "h": ("q",),
            "fluctuation": ("q", "scale"),
            "rho": ("q", "scale"),
            "n_empty": ("scale",),
        },
        grids={"q": q, "scale": scales},
        attrs={"analysis": "dcca", "covariance": covariance},
        seconds=request.seconds + 2e-4 * len(scales) + 5e-9 * request.n_boxes * len(q),
        batch=pairs_per_batch(3 * len(scales) * len(q), request.windows.length),
    )
    return run(request, job)


def _compute(series: Floats, pairs: Ints, boxes: Boxes, q: Floats, covariance: str) -> Arrays:
    found = measure_fluctuations(series, pairs, boxes, q, covariance)
    n = series.shape[1]
    n_boxes = np.array([len(boxes.starts(n, scale)) for scale in boxes.fitting(n)])
    return {
        "h": fit_hurst(found["fluctuation"], boxes.scales),
        "fluctuation": found["fluctuation"].swapaxes(1, 2),
        "rho": found["rho"].swapaxes(1, 2),
        "n_empty": found["n_empty"],
        "fitted": (found["n_empty"][:, : len(n_boxes)] < n_boxes).sum(axis=1) >= MIN_SCALES,
    }
