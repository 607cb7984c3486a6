"""One value per pair and window. Orders at which a cell has no value are left out."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from xjmfa._core.arrays import Bools, Floats
from xjmfa._core.scratch import scratch
from xjmfa._errors import XjmfaError
from xjmfa._input.grids import describe_grid
from xjmfa._results.cells import Variables, in_one_step, labelled, over_cells, per_cell
from xjmfa._results.kinds import check_result, measure_dimension, order_dims, order_names
from xjmfa._schema import is_known, varies_with_order

WIDTHS = {"alpha_x": "width_x", "alpha_y": "width_y", "alpha": "width"}
AT_ORDER_2 = {"h": "h2", "h_x": "h2_x", "h_y": "h2_y"}
REDUCED = (*AT_ORDER_2, *WIDTHS, "f", "r2", "tau")
# A spread of alpha below this is rounding error, and has no correlation.
FLAT = 1e-10


def summary(data: xr.Dataset | xr.DataArray) -> xr.Dataset:
    result = check_result(data, "summary()")
    if not any(is_known(name) for name in result.data_vars):
        raise XjmfaError("summary() works on the result of an analysis, such as spectrum().")
    grid = order_dims(result)
    orders = {name: result[name].variable for name in order_names(result) if name in result.coords}
    variables = {name: v.variable for name, v in result.data_vars.items()}
    reduced = {name: v for name, v in variables.items() if name in REDUCED}
    # where() spreads every variable over the orders, also those that do not depend on them.
    carried = {
        name: v
        for name, v in variables.items()
        if "scale" not in v.dims
        and (not set(grid) & set(v.dims) or (is_known(name) and not varies_with_order(name)))
    }
    outputs = carried
    if reduced:
        # Whatever has the same cells goes through the one step, so that nothing else holds a block.
        first, *others = [*reduced.values(), *(v for n, v in carried.items() if n == "status")]
        along = [d for d in first.dims if d not in grid and all(d in v.dims for v in others)]
        inside = {name: v for name, v in carried.items() if set(along) <= set(v.dims)}
        reduce = _Reduction(grid, orders, measure_dimension(result), list(inside))
        outputs = in_one_step(reduce, reduced | inside, along)
        outputs |= {n: v for n, v in carried.items() if n not in outputs and n not in inside}
    for name, variable in outputs.items():
        own = carried[name].attrs if name in carried else labelled({name: variable})[name].attrs
        outputs[name] = xr.Variable(variable.dims, variable.data, own)
    grids = {f"orders_{name}": describe_grid(np.unique(v.values)) for name, v in orders.items()}
    return _with_distance(per_cell(result, outputs)).assign_attrs(grids)


def _with_distance(table: xr.Dataset) -> xr.Dataset:
    """|h - 0.5| measures the efficiency of one series, and says nothing of a pair."""
    if not {"h2", "series_x", "series_y"} <= set(table.variables):
        return table
    if not (single := table["series_x"] == table["series_y"]).any():
        return table
    distance = abs(table["h2"] - 0.5).where(single).variable
    return table.assign(labelled({"h2_distance": distance}))


@dataclass(frozen=True)
class _Reduction:
    grid: list[Hashable]
    orders: dict[str, xr.Variable]
    dimension: int  # of the measure, if it is one
    carried: list[Hashable]

    def __call__(self, block: Variables) -> Variables:
        out = self._hurst(block) | self._spectrum(block)
        carried = {name: self._without_orders(block[name]) for name in self.carried}
        for width in set(WIDTHS.values()) & out.keys() & carried.keys():
            # Limits belong to the width over all the orders that the analysis had.
            same = abs(out[width] - carried[width]) <= 1e-6
            limits = {f"{width}_low", f"{width}_high"} & carried.keys()
            carried |= {name: carried[name].where(same) for name in limits}
        return out | {name: v for name, v in carried.items() if name not in out}

    def _reduce(
        self, function: Callable[..., Sequence[Floats]], names: str, *variables: xr.Variable
    ) -> Variables:
        return over_cells(function, variables, names.split(), self.grid)

    def _without_orders(self, variable: xr.Variable) -> xr.Variable:
        if not set(self.grid) & set(variable.dims):
            return variable
        return self._reduce(_least, "value", variable)["value"]

    def _hurst(self, block: Variables) -> Variables:
        out: Variables = {}
        q = self.orders.get("q")
        for name, at_2 in AT_ORDER_2.items():
            if name in block and q is not None and (q == 2).any():
                out |= self._reduce(_least, at_2, block[name].where(q == 2))
        if "h" in block:
            if q is not None and (q > 0).any():
                out |= self._reduce(_span, "h_spread", block["h"].where(q > 0))
            out |= self._reduce(_ends, "h_min h_max", block["h"])
        return out

    def _spectrum(self, block: Variables) -> Variables:
        out: Variables = {}
        for name, width in WIDTHS.items():
            if name in block:
                out |= self._reduce(_ends, f"{name}_min {name}_max", block[name])
                out[width] = out[f"{name}_max"] - out[f"{name}_min"]
        if "f" in block:
            out |= self._reduce(_least, "f_min", block["f"])
        if "r2" in block:
            out |= self._reduce(_median, "r2_median", block["r2"])
        # Unrest and inefficiency are distances from the uniform measure, where alpha is d.
        d = self.dimension
        if "alpha_x" in block and "alpha_y" in block:
            alphas = block["alpha_x"], block["alpha_y"]
            out |= self._reduce(_correlation, "rho_alpha", *alphas)
            if d:
                out["unrest"] = d - self._reduce(_least_sum, "sum", *alphas)["sum"] / 2
        if d and "tau" in block and len(self.orders) == 2:
            uniform = d * ((self.orders["p"] + self.orders["q"]) / 2 - 1)
            out |= self._reduce(_rms_distance, "inefficiency", block["tau"], uniform)
        return out


def _least(values: Floats) -> list[Floats]:
    return [np.fmin.reduce(values, axis=1)]


def _least_sum(x: Floats, y: Floats) -> list[Floats]:
    return _least(np.add(x, y, out=scratch("summary", *x.shape)))


def _ends(values: Floats) -> list[Floats]:
    return [np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)]


def _span(values: Floats) -> list[Floats]:
    low, high = _ends(values)
    return [high - low]


def _median(values: Floats) -> list[Floats]:
    count = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    middle = np.hstack([(count - 1) // 2, count // 2])
    ordered = scratch("summary", *values.shape)
    ordered[:] = values
    ordered.sort()  # NaN sorts last
    return [np.take_along_axis(ordered, middle, axis=1).mean(axis=1)]


def _count(missing: Bools) -> Floats:
    """How many values each cell has: NaN if none."""
    count = missing.shape[1] - np.count_nonzero(missing, axis=1)
    return np.where(count, count, np.nan)


def _rms_distance(x: Floats, y: Floats) -> list[Floats]:
    distance = np.subtract(x, y, out=scratch("summary", *x.shape))
    missing = np.isnan(distance)
    distance[missing] = 0
    return [np.sqrt(np.vecdot(distance, distance) / _count(missing))]


def _correlation(x: Floats, y: Floats) -> list[Floats]:
    centred = np.stack([x, y], out=scratch("summary", 2, *x.shape))
    missing = ~(np.isfinite(x) & np.isfinite(y))
    count = _count(missing)
    np.copyto(centred, 0, where=missing)
    centred -= centred.sum(axis=2, keepdims=True) / count[:, None]
    np.copyto(centred, 0, where=missing)
    spreads = np.sqrt(np.vecdot(centred, centred) / count)
    norm = np.where(spreads > FLAT, spreads, np.nan).prod(axis=0)
    return [np.clip(np.vecdot(*centred) / count / norm, -1, 1)]
