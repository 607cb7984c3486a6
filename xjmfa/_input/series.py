"""Which series there are, and which pairs of them to analyse."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from xjmfa._core.arrays import Ints, renumber
from xjmfa._errors import Remedy, XjmfaError
from xjmfa._input.axis import find_time, order_in_time
from xjmfa._input.labels import Labels
from xjmfa._wording import label_text, listing

MAX_PAIRS = 50_000_000


@dataclass(frozen=True)
class Panel:
    """The series that a call needs, on a sorted time axis."""

    parts: list[Any]  # NumPy or Dask arrays (..., series, time), to be joined along series
    names: list[str]
    pairs: Ints  # (pair, 2), as indices into names
    times: pd.Index
    time_attrs: dict[Hashable, Any]
    sizes: dict[Hashable, int]  # of the dimensions that broadcast
    coords: dict[Hashable, xr.Variable]  # on those dimensions

    @property
    def lazy(self) -> bool:
        return any(isinstance(part, da.Array) for part in self.parts)

    def values(self) -> Any:
        """All the series as one float64 array (..., series, time)."""
        if self.lazy:
            return da.concatenate(self.parts, axis=-2).astype(np.float64)
        return np.concatenate(self.parts, axis=-2, dtype=np.float64)

    def places(self) -> Labels:
        cells = [
            self.coords[dim].values if dim in self.coords else np.arange(size)
            for dim, size in self.sizes.items()
        ]
        return Labels(tuple(self.sizes), (*cells, np.array(self.names), self.times.values))


def series_names(data: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """The variables that run along time, apart from CF bounds."""
    bounds = {variable.attrs.get("bounds") for variable in data.variables.values()}
    return [n for n in data.data_vars if dim in data.variables[n].dims and n not in bounds]


def check_numeric(variables: dict[Hashable, xr.Variable]) -> None:
    wrong = [name for name, variable in variables.items() if variable.dtype.kind not in "fiub"]
    if wrong:
        raise XjmfaError(
            f"A series must be numeric and real, which does not hold for {listing(wrong)}. "
            "Convert it with astype(float), or leave it out."
        )


def plain_array(variable: xr.Variable) -> Any:
    """A variable's Dask array, or else its values in NumPy."""
    if isinstance(variable.data, da.Array | np.ndarray):
        return variable.data
    if isinstance(variable.data, pd.api.extensions.ExtensionArray):
        return variable.data.to_numpy(np.float64, na_value=np.nan)
    return variable.to_numpy()


def select_panel(
    data: xr.Dataset | xr.DataArray,
    x: Hashable | None,
    y: Hashable | None,
    pairs: Iterable[tuple[Hashable, Hashable]] | None,
    dim: Hashable | None,
    across: Hashable | None,
    alone: bool,
) -> Panel:
    """The panel of a call. With ``alone``, a single series is paired with itself."""
    if isinstance(data, xr.DataArray):
        name = "series" if data.name is None or data.name in data.coords else data.name
        data = data.to_dataset(name=f"{name}_" if name in data.coords else name)
    if across is not None and across not in data.dims:
        raise XjmfaError(f"`across={across!r}` is not among the dimensions {listing(data.dims)}.")
    dim = find_time(data, dim, across)
    data = order_in_time(data, dim)
    if not data.sizes[dim]:
        raise XjmfaError(f"The data is empty: {dim!r} has length 0.")

    labels = variables = series_names(data, dim)
    if across is not None:
        if len(variables) != 1 or across not in data[variables[0]].dims:
            raise XjmfaError(
                f"`across=` needs one variable, along {across!r}, but there are: "
                f"{listing(variables)}. Select one, as in ds[name].jmfa."
            )
        labels = list(data.get_index(across).to_numpy())
    others = [name for name in data.dims if name not in (dim, across)]
    used, chosen = renumber(_choose_pairs(labels, x, y, pairs, others, alone))

    if across is None:
        picked = {labels[i]: data.variables[labels[i]] for i in used}
    else:
        whole = data.variables[variables[0]]
        picked = {variables[0]: whole if len(used) == len(labels) else whole.isel({across: used})}
    check_numeric(picked)
    sizes = {d: n for v in picked.values() for d, n in v.sizes.items() if d in others}
    if empty := [name for name, size in sizes.items() if not size]:
        raise XjmfaError(f"The data is empty: {empty[0]!r} has length 0.")
    series_dim = object() if across is None else across
    shape = {**sizes, series_dim: 1 if across is None else len(used), dim: data.sizes[dim]}
    return Panel(
        parts=[xr.Variable(v.dims, plain_array(v)).set_dims(shape).data for v in picked.values()],
        names=[label_text(labels[i]) for i in used],
        pairs=chosen,
        times=data.get_index(dim),
        time_attrs=dict(data.variables[dim].attrs) if dim in data.variables else {},
        sizes=sizes,
        coords={
            name: variable
            for name, variable in data.coords.variables.items()
            # A MultiIndex's tuples are left out; its levels are coordinates too, and stay.
            if set(variable.dims) <= set(sizes)
            and not (name in sizes and data.get_index(name).nlevels > 1)
        },
    )


def _choose_pairs(
    labels: list[Hashable], x: Any, y: Any, pairs: Any, others: list[Hashable], alone: bool
) -> Ints:
    texts = pd.Index([label_text(label) for label in labels])
    if texts.has_duplicates:
        raise XjmfaError(
            f"Series need distinct names, but {listing(texts[texts.duplicated()])} is repeated."
        )
    positions = {text: index for index, text in enumerate(texts)}

    def find(name: Any) -> int:
        name = name.values[()] if isinstance(name, xr.DataArray) else name
        if isinstance(name, int | float | np.number) and name in labels:
            return labels.index(name)
        if label_text(name) not in positions:
            raise XjmfaError(f"There is no series {name!r}. The series are: {listing(texts)}.")
        return positions[label_text(name)]

    if pairs is not None:
        if x is not None or y is not None:
            raise XjmfaError("Give `pairs=` or `x=` and `y=`, not both.")
        pairs = list(pairs) if isinstance(pairs, Iterable) else []
        if not pairs or any(
            not isinstance(p, tuple | list | np.ndarray) or len(p) != 2 for p in pairs
        ):
            raise XjmfaError("`pairs=` must be a list of pairs, such as [('DJIA', 'NASDAQ')].")
        return np.array([(find(first), find(second)) for first, second in pairs])
    if y is not None:
        if x is None:
            raise XjmfaError("`y=` needs `x=` too. For one series against all, give `x=` alone.")
        return np.array([(find(x), find(y))])
    first = None if x is None else find(x)
    if len(labels) == 1 and alone:
        return np.array([(0, 0)])
    if len(labels) < 2:
        hint = (
            f" If the series lie along a dimension, pass `across={others[0]!r}`." if others else ""
        )
        raise XjmfaError(
            f"A joint analysis needs two series, but the series are: {listing(texts)}.{hint} "
            "Add another or, for the ordinary spectrum of a single series,",
            remedy=Remedy("use uniorder().", "use `analysis='uniorder'`."),
        )
    if first is not None:
        return np.array([(first, other) for other in range(len(labels)) if other != first])
    if len(labels) * (len(labels) - 1) // 2 > MAX_PAIRS:
        raise XjmfaError(
            f"{len(labels):,} series make more than the limit of {MAX_PAIRS:,} pairs.",
            remedy=Remedy(
                "Choose some with `x=` or `pairs=`.", "Choose some with `x=` or `series=`."
            ),
        )
    return np.column_stack(np.triu_indices(len(labels), 1))
