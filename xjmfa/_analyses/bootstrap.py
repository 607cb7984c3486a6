"""Confidence intervals from reweighting blocks of time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._analyses.seeds import MAX_DRAWS, resolve_seed
from xjmfa._analyses.spectrum import spectrum_job
from xjmfa._arguments import check_number, check_whole
from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.resampling import BLOCKS, draw_weights, reweigh, sum_groups
from xjmfa._core.two_order import CUMULANTS, fit_cumulants, fit_exponents
from xjmfa._engine.run import run
from xjmfa._input.grids import check_orders
from xjmfa._input.request import prepare

BOUNDED = ("tau", "alpha_x", "alpha_y", "f", *CUMULANTS)


def bootstrap(
    data: xr.Dataset | xr.DataArray,
    p: ArrayLike | None,
    q: ArrayLike | None,
    keep: str,
    n: int,
    level: float,
    seed: int | None,
    **shared: Any,
) -> xr.Dataset:
    from scipy.special import stdtrit

    n, seed = check_whole("n", n, 2, MAX_DRAWS), resolve_seed(seed)
    level = check_number("level", level, 0, 1, ends=False)
    request = prepare(data, **shared)
    p, q = check_orders("p", p), check_orders("q", q)
    plain = spectrum_job(request, p, q, keep)
    spreads = partial(
        _spreads, boxes=request.boxes, a=p / 2, b=q / 2, n=n, seed=seed, batch=plain.batch
    )
    quantile = float(stdtrit(BLOCKS - 1, (1 + level) / 2))
    limits = {f"{name}_{end}": plain.variables[name] for name in BOUNDED for end in ("low", "high")}
    job = replace(
        plain,
        compute=partial(_compute, estimate=plain.compute, spreads=spreads, quantile=quantile),
        variables=plain.variables | limits,
        attrs={"analysis": "bootstrap", "n": n, "level": level, "seed": seed, "blocks": BLOCKS},
        seconds=30 * plain.seconds + 1.5e-8 * n * len(p) * len(q) * len(request.boxes.scales),
        batch=1,
    )
    return run(request, job)


def _compute(
    series: Floats,
    pairs: Ints,
    estimate: Callable[[Floats, Ints], Arrays],
    spreads: Callable[[Floats, Arrays], Arrays],
    quantile: float,
) -> Arrays:
    found = estimate(series, pairs)
    spread = spreads(series[pairs[0]], found) if found["fitted"][0] else found
    for name in BOUNDED:
        found[f"{name}_low"] = found[name] - quantile * spread[name]
        found[f"{name}_high"] = found[name] + quantile * spread[name]
    return found


def _spreads(
    pair: Floats,
    estimate: Arrays,
    boxes: Boxes,
    a: Floats,
    b: Floats,
    n: int,
    seed: int,
    batch: int,
) -> Arrays:
    """Standard errors, from running sums over the replicates; NaN if one cannot be fitted."""
    groups, rng = sum_groups(pair, boxes, a, b), np.random.default_rng(seed)
    sums = {name: np.zeros((2, *estimate[name].shape)) for name in BOUNDED}
    for done in range(0, n, batch):
        weights = draw_weights(min(batch, n - done), rng)
        scaling = reweigh(groups, weights, len(boxes.scales), a, b)
        found = fit_exponents(scaling.moments, boxes.scales, a, b)
        found |= fit_cumulants(scaling.cumulants, boxes.scales)
        for name, total in sums.items():
            change = found[name] - estimate[name]
            total[0] += change.sum(axis=0)
            total[1] += (change**2).sum(axis=0)
    return {
        name: np.sqrt(np.maximum(squares - total**2 / n, 0) / (n - 1))
        for name, (total, squares) in sums.items()
    }
