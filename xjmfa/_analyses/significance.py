"""Tests against surrogate data."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xjmfa._analyses.seeds import MAX_DRAWS, resolve_seed
from xjmfa._analyses.spectrum import spectrum_seconds
from xjmfa._arguments import check_choice, check_whole
from xjmfa._core.arrays import Arrays, Floats, Ints
from xjmfa._core.boxes import Boxes
from xjmfa._core.regression import fit_slopes
from xjmfa._core.surrogates import NULLS
from xjmfa._core.two_order import fit_cumulants, measure_scaling
from xjmfa._engine.block import Job
from xjmfa._engine.chunks import pairs_per_batch
from xjmfa._engine.run import run
from xjmfa._input.grids import check_orders, describe_grid
from xjmfa._input.request import prepare
from xjmfa._results.cells import unfusable
from xjmfa._schema import attrs_of

OUTPUTS = ("observed", "null_mean", "null_std", "p_value")
# The direction of stronger multifractality; 0 makes the test two-sided.
SIDES = {"width_x": 1, "width_y": 1, "c20": -1, "c02": -1, "c11": 0}
# A surrogate this close to the observed value ties with it, and counts against the finding.
TIE = 1e-12


def significance(
    data: xr.Dataset | xr.DataArray,
    p: ArrayLike | None,
    q: ArrayLike | None,
    null: str,
    n: int,
    seed: int | None,
    **shared: Any,
) -> xr.Dataset:
    check_choice("null", null, NULLS)
    n, seed = check_whole("n", n, 2, MAX_DRAWS), resolve_seed(seed)
    request = prepare(data, **shared)
    p, q, scales = check_orders("p", p), check_orders("q", q), request.boxes.scales
    attrs = {"analysis": "significance", "null": null, "n": n, "seed": seed}
    if null == "shift":
        statistics, p, q = ["c11"], p[:0], q[:0]  # the cumulants need no orders
    else:
        statistics = list(SIDES)
        attrs |= {"orders_p": describe_grid(p), "orders_q": describe_grid(q)}
    seconds = spectrum_seconds(request, len(p), len(q))
    seconds += 3e-6 * request.windows.length * (null == "iaaft")
    batch = pairs_per_batch(6 * len(scales) * len(p) * len(q), 3 * request.windows.length)
    measure = partial(_measure, boxes=request.boxes, a=p / 2, b=q / 2, statistics=statistics)
    job = Job(
        compute=partial(
            _compute, measure=measure, statistics=statistics, null=null, n=n, seed=seed, batch=batch
        ),
        variables={**dict.fromkeys(OUTPUTS, ("statistic",)), "n_empty": ("scale",)},
        grids={"statistic": np.array(statistics), "scale": scales},
        attrs=attrs,
        seconds=n * seconds,
        batch=1,
    )
    # n_empty has served its warning; without it the result is a plain table.
    result = run(request, job).drop_dims("scale").assign_attrs(scales=describe_grid(scales))
    result = unfusable(result.assign(p_adjusted=adjust(result["p_value"])))
    if result["p_value"].chunks:
        name = _adjusted_name(result)
        result["p_adjusted"].data = result["p_adjusted"].data.map_blocks(np.asarray, name=name)
    return result


def _adjusted_name(result: xr.Dataset) -> str:
    return f"adjusted-{result['p_value'].data.name}"


def is_lazy_adjustment(result: xr.Dataset) -> bool:
    """Whether a lazy p_adjusted is still exactly the adjustment of the p_value beside it."""
    lazy = all(name in result and result[name].chunks for name in ("p_value", "p_adjusted"))
    return lazy and result["p_adjusted"].data.name.startswith(_adjusted_name(result))


def adjust(p_value: xr.DataArray) -> xr.DataArray:
    """Benjamini-Hochberg p-values over all the cells, for each statistic apart."""
    cells = [dim for dim in p_value.dims if dim != "statistic"]
    adjusted = xr.apply_ufunc(
        _benjamini_hochberg,
        p_value.chunk(-1) if p_value.chunks else p_value,
        input_core_dims=[cells],
        output_core_dims=[cells],
        kwargs={"n_axes": len(cells)},
        dask="parallelized",
        output_dtypes=[float],
        keep_attrs=True,
    ).transpose(*p_value.dims)
    adjusted.attrs = attrs_of("p_adjusted")
    return adjusted.chunk(p_value.chunksizes) if p_value.chunks else adjusted


def _benjamini_hochberg(p_values: Floats, n_axes: int) -> Floats:
    rows = p_values.reshape(*p_values.shape[: p_values.ndim - n_axes], -1)
    order = np.argsort(rows)  # NaN goes last, and is no test
    tests = np.count_nonzero(~np.isnan(rows), axis=-1, keepdims=True)
    scaled = np.take_along_axis(rows, order, -1) * tests / np.arange(1, rows.shape[-1] + 1)
    out = np.empty(rows.shape)
    np.put_along_axis(out, order, np.fmin.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1], -1)
    return out.reshape(p_values.shape)


def _measure(
    pairs: Floats, boxes: Boxes, a: Floats, b: Floats, statistics: list[str]
) -> tuple[Floats, Ints]:
    """The statistics (statistic, pair) and n_empty of ``pairs`` (pair, 2, time)."""
    series = pairs.reshape(-1, pairs.shape[2])
    scaling = measure_scaling(series, np.arange(len(series)).reshape(-1, 2), boxes, a, b)
    found = fit_cumulants(scaling.cumulants, boxes.scales)
    for name, mean_log in zip(("width_x", "width_y"), scaling.moments[1:], strict=True):
        if name in statistics:
            alpha = fit_slopes(mean_log.reshape(*mean_log.shape[:2], -1), boxes.scales)
            found[name] = np.ptp(alpha, axis=1)
    return np.array([found[name] for name in statistics]), scaling.n_empty


def _compute(
    series: Floats,
    pairs: Ints,
    measure: Any,
    statistics: list[str],
    null: str,
    n: int,
    seed: int,
    batch: int,
) -> Arrays:
    pair = series[pairs[0]]
    observed, n_empty = measure(pair[None])
    values = np.full((len(OUTPUTS), 1, len(statistics)), np.nan)
    fitted = ~np.isnan(observed[-1])
    if fitted[0]:
        rng = np.random.default_rng(seed)
        counts = [min(batch, n - done) for done in range(0, n, batch)]
        nulls = np.hstack([measure(NULLS[null](pair, count, rng))[0] for count in counts])
        for k, name in enumerate(statistics):
            values[:, 0, k] = _compare(observed[k, 0], nulls[k], SIDES[name])
    return {**dict(zip(OUTPUTS, values, strict=True)), "n_empty": n_empty, "fitted": fitted}


def _compare(observed: float, nulls: Floats, side: int) -> tuple[float, float, float, float]:
    nulls = nulls[~np.isnan(nulls)]  # a surrogate can be left with too few usable scales
    if len(nulls) < 2:
        return observed, np.nan, np.nan, np.nan
    values = np.append(nulls, observed)
    extremeness = side * values if side else np.abs(values - values.mean())
    p_value = np.mean(extremeness >= extremeness[-1] - TIE)
    return observed, nulls.mean(), nulls.std(ddof=1), p_value
